"""A job: a folder of files that its workers write and any number of other processes read.

job.json    the `Record`: who computes it, and how it ended
run.toml    the run, with its results once the job has ended
*.chunks    checkpoints, one file per process
*.beat      each process's `Heartbeat`
lock        held by the process that computes it
output      the path of the run file to keep up to date
cancel      asks the workers to stop
plan.json   the ranges that a Slurm array divides among its tasks
error       why a Slurm task failed
*log        what its processes printed
"""

import math
import os
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from ecostab.base.errors import InputError
from ecostab.base.files import write_atomically
from ecostab.base.text import printable
from ecostab.base.threads import with_pauses
from ecostab.compute.progress import Progress
from ecostab.jobs import liveness, lock, slurm
from ecostab.jobs.journal import JournalReader
from ecostab.jobs.record import (
    Record,
    read_heartbeats,
    read_record,
    write,
)
from ecostab.runs import library
from ecostab.runs.file import read_run, write_run
from ecostab.runs.ledger import Ledger
from ecostab.runs.replacing import FewerResultsError, path_beside, write_safely
from ecostab.runs.run import ACTIVE, Run, Status
from ecostab.runs.sample import Sample

_SECONDS_TO_CANCEL = 10


class Job:
    """A run that is, or was, computed in the background. `id` names it in the shell."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.id = folder.name
        self._reader = JournalReader(folder)
        self._ledger: Ledger | None = None
        self._stored: tuple[int, Run] | None = None

    def progress(self) -> Progress:
        """Its status and how far it is. This is quick, and reads no results."""
        record, beats = self.record(), read_heartbeats(self.folder)
        fraction = min(record.fraction + sum(beat.fraction for beat in beats), 1.0)
        if record.status in ACTIVE and not liveness.is_alive(self.folder, record, beats):
            record = self.record()  # It may have ended in good order just now.
            if record.status in ACTIVE:
                status, cause = liveness.unrecorded_end(self.folder, record, beats)
                return Progress(status, fraction, error=cause)
        if record.status not in ACTIVE:
            return Progress(record.status, record.fraction, error=record.error)
        live = [beat for beat in beats if beat.is_fresh]
        pace = sum(beat.pace for beat in live)
        return Progress(
            "running" if any(not beat.waiting for beat in beats) else record.status,
            fraction,
            (1 - fraction) / pace if pace else None,
            any(beat.compiling for beat in live),
            assembling=tuple(Sample.from_table(s) for beat in live for s in beat.assembling),
            busy=any(beat.busy for beat in live),
        )

    def run(self) -> Run:
        """The run, with its results so far."""
        status = self.progress().status
        run = self.stored()
        if run.status != "done":
            run = replace(self.ledger().fill(run), revision=run.revision, status=status)
        return replace(run, job=self.id, path=self.output, headings_seen=self._headings_seen())

    def wait(self, timeout: float | None = None) -> Run:
        """The run, once the job has ended or the time is up."""
        self._await_end(math.inf if timeout is None else timeout)
        if not self.is_active and (notice := self.record().notice):
            warnings.warn(notice, stacklevel=2)
        return self.run()

    def cancel(self) -> None:
        """Stop it and keep what is done, which `resume` can finish."""
        if not self.is_active:
            return
        (self.folder / "cancel").touch()
        if self.record().slurm_tasks:
            slurm.cancel(self.folder)
        self._await_end(_SECONDS_TO_CANCEL)
        # Slurm tasks that never started leave nobody to record the end.
        if not self.is_active and (held := lock.acquire(self.folder / "lock", 1.0)):
            with held:
                if self.record().status in ACTIVE and self.cancel_asked:
                    self.conclude("cancelled")

    def __repr__(self) -> str:
        return f"<Job {self.id}: {self.record().name}, {self.progress()}>"

    # What follows is for ecostab's own use.

    @property
    def is_active(self) -> bool:
        """Whether it is queued or running."""
        return self.progress().status in ACTIVE

    @property
    def cancel_asked(self) -> bool:
        """Whether its workers have been told to stop."""
        return liveness.cancel_asked(self.folder)

    @property
    def output(self) -> Path | None:
        """The run file that it keeps up to date."""
        try:
            return Path(os.fsdecode((self.folder / "output").read_bytes()))
        except OSError:
            return None

    @output.setter
    def output(self, path: Path | None) -> None:
        if path:
            write_atomically(self.folder / "output", os.fsencode(path.absolute()))
        else:
            (self.folder / "output").unlink(missing_ok=True)

    def record(self) -> Record:
        """The contents of job.json. A dead worker's still says that it is running."""
        return read_record(self.folder)

    def write_record(self, record: Record) -> None:
        """Replace job.json. The caller holds the job's lock."""
        write(self.folder / "job.json", record)

    def update_record(self, **changes: Any) -> None:
        """Change some fields of job.json. The caller holds the job's lock."""
        self.write_record(replace(self.record(), **changes))

    def stored(self) -> Run:
        """The contents of run.toml."""
        path = self.folder / "run.toml"
        try:
            modified = path.stat().st_mtime_ns
        except OSError as error:
            raise InputError(f"the files of job {self.id} are gone") from error
        if self._stored is None or self._stored[0] != modified:
            self._stored = modified, replace(read_run(path), path=None)
        return self._stored[1]

    def ledger(self) -> Ledger:
        """All checkpoints so far, merged."""
        self._ledger = self._ledger or Ledger(self.stored().spec)
        for chunk in with_pauses(self._reader.new_chunks()):
            self._ledger.add(chunk)
        return self._ledger

    def write_output(self, run: Run) -> None:
        """Bring the user's file up to date, keeping the title, note and plots they gave it.

        Raises `InputError` if the file may not be replaced.
        """

        if path := self.output:
            run = replace(run, headings_seen=self._headings_seen())
            write_safely(run, path, merge=Run.annotated_as)

    def conclude(self, status: Status, error: str = "", ledger: Ledger | None = None) -> Run:
        """Record how the job ended. The caller holds its lock."""
        ledger = ledger or self.ledger()
        run = replace(ledger.fill(self.stored()), status=status, job=self.id)
        notice = self._write_last_output(run)
        write_run(run, self.folder / "run.toml")
        fraction = 1.0 if status == "done" else ledger.fraction_done
        self.update_record(
            status=status, error=error, notice=notice, fraction=fraction, seconds=run.seconds
        )
        return replace(run, path=self.output, headings_seen=self._headings_seen())

    def _write_last_output(self, run: Run) -> str:
        """Write the user's file, or else one beside it. Returns what the user should be told."""
        if not (path := self.output):
            return ""
        try:
            self.write_output(run)
            return ""
        except InputError as refusal:
            if isinstance(refusal, FewerResultsError) and run.status != "done":
                return f"{printable(str(path))} keeps its earlier results until this job is done."
            if not run.summaries:
                return f"{refusal}, so it was left alone."
            beside = path_beside(path, self.id)
            try:
                write_safely(run, beside)
            except InputError:  # The whole folder is gone or read-only.
                raise refusal from None
            self.output = beside
            library.remember(beside)
            return f"{refusal}, so the results are in {printable(str(beside))}."

    def _headings_seen(self) -> dict[Path, str]:
        return {path.resolve(): self.record().output_heading} if (path := self.output) else {}

    def _await_end(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self.is_active and time.monotonic() < deadline:
            time.sleep(0.05)
