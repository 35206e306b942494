"""Watching the jobs' files from a thread, so that a slow disk never holds up a key."""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from ecostab.base.errors import InputError
from ecostab.compute.progress import Progress
from ecostab.jobs import history
from ecostab.jobs.job import Job, Record
from ecostab.runs.run import ACTIVE, Run

_SECONDS_WHILE_BUSY = 0.4
_SECONDS_WHILE_IDLE = 2.0
_PAUSE_PER_EFFORT = 5


@dataclass(frozen=True)
class JobRow:
    id: str
    record: Record
    progress: Progress
    file_name: str = ""

    @property
    def is_active(self) -> bool:
        return self.progress.status in ACTIVE

    @property
    def remark(self) -> str:
        """Why the job stopped, and any notice such as that it saved under another name."""
        status, error = self.progress.status, self.progress.error
        return " ".join(
            filter(None, [error and f"Job {self.id} {status}: {error}", self.record.notice])
        )

    @property
    def name(self) -> str:
        return self.file_name or self.record.name


class JobWatcher:
    """Reports the jobs, newest first, and the run of the one that is followed, on any change."""

    def __init__(self, report: Callable[[list[JobRow], Run | None], None]) -> None:
        self._report = report
        self._followed = ""
        self._jobs: dict[str, Job] = {}
        self._ended: dict[str, tuple[int, JobRow]] = {}
        self._wake = threading.Event()
        self._stopping = False

    def start(self) -> None:
        threading.Thread(target=self._watch, daemon=True).start()

    def stop(self) -> None:
        self._stopping = True
        self._wake.set()

    def follow(self, job_id: str) -> None:
        self._followed = job_id
        self.refresh()

    def refresh(self) -> None:
        self._wake.set()

    def _watch(self) -> None:
        last: list[JobRow] | None = None
        woken = True
        while not self._stopping:
            began = time.thread_time()
            rows = self._rows()
            busy = any(row.is_active for row in rows)
            if busy or woken or rows != last:
                self._report(last := rows, self._followed_run())
            pause = _SECONDS_WHILE_BUSY if busy else _SECONDS_WHILE_IDLE
            woken = self._wake.wait(max(pause, _PAUSE_PER_EFFORT * (time.thread_time() - began)))
            self._wake.clear()

    def _rows(self) -> list[JobRow]:
        rows = []
        with contextlib.suppress(OSError):
            for job_id in history.job_ids():
                with contextlib.suppress(OSError, InputError):  # It was pruned just now.
                    rows.append(self._row(job_id))
        return sorted(rows, key=lambda row: row.record.started, reverse=True)

    def _row(self, job_id: str) -> JobRow:
        """A job's row. One that has ended is read again only when its folder changes."""
        if job_id not in self._jobs:
            self._jobs[job_id] = Job(history.jobs_folder() / job_id)
        job = self._jobs[job_id]
        modified = job.folder.stat().st_mtime_ns
        if job_id in self._ended and self._ended[job_id][0] == modified:
            return self._ended[job_id][1]
        progress, output = job.progress(), job.output
        row = JobRow(job_id, job.record(), progress, output.stem if output else "")
        if not row.is_active:
            self._ended[job_id] = modified, row
        return row

    def _followed_run(self) -> Run | None:
        job = self._jobs.get(self._followed)
        self._jobs = {job.id: job} if job else {}  # Let go of the others' results.
        with contextlib.suppress(OSError, InputError):
            return job.run() if job else None
        return None
