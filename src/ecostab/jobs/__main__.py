"""A background worker: `python -m ecostab.jobs FOLDER [SLURM_TASK]`.

A local one inherits the job's lock from the process that starts it.
"""

import sys
from pathlib import Path

from ecostab.jobs.job import Job
from ecostab.jobs.worker import NICENESS, Worker
from ecostab.process import collect_less_often, exit_now, give_way, stop_signals

if __name__ == "__main__":
    collect_less_often()
    with stop_signals() as stop:
        job = Job(Path(sys.argv[1]))
        if len(sys.argv) > 2:
            Worker(job, stop.is_set).complete_share(int(sys.argv[2]))
        else:
            give_way(NICENESS)
            Worker(job, stop.is_set).complete()
    exit_now(0)
