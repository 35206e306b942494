"""A background worker: `python -m ecostab.jobs FOLDER [SLURM_TASK]`.

A local one inherits the job's lock from the process that starts it.
"""

import sys
import traceback
from pathlib import Path

from ecostab.base.interrupts import stop_signals
from ecostab.base.process import collect_less_often, exit_now, lower_priority
from ecostab.compute.resources import JOB_NICENESS
from ecostab.jobs.job import Job
from ecostab.jobs.worker import Worker


def work(folder: str, slurm_task: str | None = None) -> None:
    with stop_signals() as stop:
        worker = Worker(Job(Path(folder)), stop.is_set)
        if slurm_task:
            worker.complete_share(int(slurm_task))
        else:
            lower_priority(JOB_NICENESS)
            worker.complete()


if __name__ == "__main__":
    collect_less_often()
    try:
        work(*sys.argv[1:])
    except Exception:
        traceback.print_exc()  # Into the job's log.
        exit_now(1)
    exit_now(0)
