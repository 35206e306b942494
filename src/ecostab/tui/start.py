"""Starting the explorer, and what is said once it has given the terminal back."""

import contextlib
import sys

from textual.worker import WorkerFailed

from ecostab import settings
from ecostab.errors import InputError
from ecostab.jobs import history
from ecostab.runs.run import Run
from ecostab.sources import load
from ecostab.text import counted
from ecostab.tui.app import Explorer
from ecostab.tui.panes.models import suggested_run

FIRST_PRESET = "fowler2012-fig3a"


def explore(run: Run | None, seven_bit: bool) -> int:
    """Open a run, or with None whatever is most likely wanted. Returns the exit status."""
    if run and not (run.path or run.job):
        run = suggested_run(run.spec.model.name)
    app = Explorer(run or first_run(), seven_bit)
    app.run(mouse=False)  # The mouse stays the terminal's, for selecting text.
    if app.crash:
        raise app.crash.error if isinstance(app.crash, WorkerFailed) else app.crash
    if active := sum(row.is_active for row in app.desk.jobs):
        with contextlib.suppress(OSError):  # The terminal may have hung up.
            print(f"{counted(active, 'job')} still running: `ecostab` shows it.", file=sys.stderr)
    return app.return_code or 0


def first_run() -> Run:
    """The latest background job until its end has been seen, or else a paper's figure."""
    with contextlib.suppress(InputError, OSError):
        jobs = [job for job in history.list_jobs() if job.record().background]
        if jobs and (jobs[0].is_active or jobs[0].id != settings.remembered("seen")):
            return jobs[0].run()
    return load(FIRST_PRESET)
