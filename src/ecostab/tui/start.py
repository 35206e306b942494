"""Starting the explorer, and what is said once it has given the terminal back."""

import contextlib
import os
import sys

from textual.worker import WorkerFailed

from ecostab.api.sources import load
from ecostab.base.errors import InputError
from ecostab.base.text import counted, printable
from ecostab.jobs import history
from ecostab.runs.run import Run
from ecostab.tui.app import Explorer
from ecostab.tui.panes.models import suggested_run
from ecostab.tui.state import autosave
from ecostab.tui.state.workspace import Workspace

FIRST_PRESET = "fowler2012-fig3a"

_SWITCH_SECONDS = 0.0005
"""How long a background thread may keep the screen's thread waiting, each time it gives way."""


def explore(run: Run | None, seven_bit: bool) -> int:
    """Open a run, or with None whatever is most likely wanted. Returns the exit status."""
    if run and not (run.path or run.job or run.title):  # A model, by its name.
        run = suggested_run(run.spec.model.name)
    if not sys.stderr.isatty():  # Textual draws there.
        os.dup2(sys.stdout.fileno(), sys.stderr.fileno())
    sys.setswitchinterval(_SWITCH_SECONDS)
    app = Explorer(run or first_run(), seven_bit)
    app.run(mouse=False)  # The mouse stays the terminal's, for selecting text.
    if app.crash:
        autosave.forget_last()  # Reopening it might crash again. Unsaved changes stay listed.
        raise app.crash.error if isinstance(app.crash, WorkerFailed) else app.crash
    with contextlib.suppress(InputError, OSError):  # The terminal may have hung up.
        for error in app.unseen_errors:
            print(f"ecostab: {printable(error)}", file=sys.stderr)
        if active := sum(job.is_active for job in history.list_jobs()):
            print(f"{counted(active, 'job')} still running: `ecostab` shows it.", file=sys.stderr)
    return app.return_code or 0


def first_run() -> Run | Workspace:
    """A background job that was started since, where the user was, or else a paper's figure."""
    with contextlib.suppress(InputError, OSError):
        since = autosave.last_used()
        records = ((job, job.record()) for job in history.list_jobs())
        jobs = [job for job, record in records if record.background and record.started > since]
        for job in reversed(jobs):  # The oldest is the one that has its turn.
            if job.is_active:
                return job.run()
        for job in jobs:
            if job.record().status != "cancelled":
                return job.run()
    return autosave.last_workspace() or load(FIRST_PRESET)
