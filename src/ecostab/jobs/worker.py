"""Computing a job: in the foreground, in a detached process, or as one task of a Slurm array."""

import contextlib
import json
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.base.files import in_words, write_atomically
from ecostab.compute.computation import Computation
from ecostab.compute.progress import Every, Progress
from ecostab.compute.resources import choose_workers
from ecostab.jobs import lock
from ecostab.jobs.history import list_jobs
from ecostab.jobs.job import Job
from ecostab.jobs.journal import JournalWriter
from ecostab.jobs.record import Heartbeat, write
from ecostab.runs.chunk import Task
from ecostab.runs.run import ACTIVE, Run, Status

_BEAT_SECONDS = 0.25
_CHECKPOINT_SECONDS = 3.0
_SECONDS_TO_AWAIT_LOCK = 600


class Worker:
    """A process that computes a job, or one Slurm task's share of it."""

    def __init__(
        self,
        job: Job,
        interrupted: Callable[[], bool] = lambda: False,
        report: Callable[[Progress], None] = lambda progress: None,
    ) -> None:
        self._job, self._record = job, job.record()
        self._interrupted, self._report = interrupted, report
        self._ledger = job.ledger()
        self._fraction_before = self._ledger.fraction_done
        self._journal = JournalWriter(job.folder, self._ledger.spec)
        self._heartbeat = Heartbeat()

    def complete(self) -> Run:
        """Compute all that is missing. The caller holds the job's lock.

        An error, a full disk among them, is recorded where that is possible, and raised again.
        """
        try:
            if self._record.queues:
                self._await_turn()
            if not self._should_stop():
                self._compute(None)
            return self._job.conclude(self._ending(), ledger=self._ledger)
        except Exception as error:
            self._record_failure(error)
            raise

    def complete_share(self, index: int) -> None:
        """Compute one Slurm task's share. Whichever task finds the run whole concludes the job."""
        if not self._record.slurm_tasks or self._record.status not in ACTIVE:
            return  # The job was cancelled or resumed elsewhere while this task was queued.
        self._heartbeat = Heartbeat(task=index)
        try:
            choose_workers(self._ledger.spec, self._record.workers)  # For this node's memory.
            self._compute(self._share(index))
            self._beat(Progress("running", self._ledger.fraction_done), 0.0)
            held = lock.acquire(self._job.folder / "lock", _SECONDS_TO_AWAIT_LOCK)
            with held or contextlib.nullcontext():
                self._conclude_if_whole()
        except Exception as error:
            self._record_failure(error)
            raise
        finally:
            with contextlib.suppress(OSError):
                write(self._heartbeat_file, replace(self._heartbeat, ended=True))

    def _share(self, index: int) -> list[Task] | None:
        """A Slurm task's replicates, or None if it is the only task and does all there is."""
        if self._record.slurm_tasks == 1:
            return None
        planned = [Task(*task) for task in json.loads((self._job.folder / "plan.json").read_text())]
        return overlap(share_of(planned, index, self._record.slurm_tasks), self._ledger.missing())

    def _conclude_if_whole(self) -> None:
        if self._job.record().status not in ACTIVE:
            return
        if not self._job.ledger().missing() and self._ending() != "done":
            self._compute(None)  # Only samples are lacking, and their task may have been lost.
        if self._ending() == "done":
            self._job.conclude("done")
        else:
            self._write_output()

    def _should_stop(self) -> bool:
        return self._interrupted() or self._job.cancel_asked

    def _ending(self) -> Status:
        if not (self._ledger.missing() or (self._record.samples and self._ledger.unsampled())):
            return "done"
        return "cancelled" if self._job.cancel_asked else "interrupted"

    def _await_turn(self) -> None:
        ours = self._record
        for job in list_jobs():
            theirs = job.record()
            ahead = theirs.queues and theirs.host == ours.host and theirs.started < ours.started
            while ahead and job.is_active and job.record().started == theirs.started:
                if self._should_stop():
                    return
                self._beat(Progress("queued", self._fraction_before), 0.0)
                time.sleep(_BEAT_SECONDS)

    def _compute(self, tasks: list[Task] | None) -> None:
        self._beat(Progress("running", self._fraction_before), 0.0)
        record, began = self._record, time.monotonic()
        computation = Computation(self._ledger, record.workers, record.samples, tasks)

        def beat() -> None:
            self._report(progress := computation.progress())
            self._beat(progress, computation.pace.per_second)

        checkpoint = Every(_BEAT_SECONDS, self._journal.flush, share=1.0)
        periodic = [checkpoint, Every(_BEAT_SECONDS * (8 if record.slurm_tasks else 1), beat)]
        if not record.slurm_tasks:
            periodic.append(Every(_CHECKPOINT_SECONDS, self._write_output))
        try:
            with contextlib.closing(computation.chunks(self._should_stop)) as chunks:
                for chunk in chunks:
                    if chunk:
                        self._journal.add(chunk)
                    # Often at first, while someone is likely to be watching the plot fill in.
                    elapsed = time.monotonic() - began
                    checkpoint.seconds = min(_BEAT_SECONDS + elapsed / 30, _CHECKPOINT_SECONDS)
                    for action in periodic:
                        action.tick()
        finally:
            self._journal.flush()

    def _write_output(self) -> None:
        if not self._job.output:  # The user may name one at any time.
            return
        run = self._ledger.fill(self._job.stored())
        # The checkpoints are safe, and at the end the results are saved in any case.
        with contextlib.suppress(OSError, InputError):
            self._job.write_output(replace(run, status="running", job=self._job.id))

    def _beat(self, progress: Progress, pace: float) -> None:
        self._heartbeat = replace(
            self._heartbeat,
            waiting=progress.status == "queued",
            fraction=progress.fraction - self._fraction_before,
            pace=pace,
            compiling=progress.compiling,
            busy=progress.busy,
            assembling=[sample.as_table() for sample in progress.assembling],
        )
        write(self._heartbeat_file, self._heartbeat)

    @property
    def _heartbeat_file(self) -> Path:
        return self._journal.path.with_suffix(".beat")

    def _record_failure(self, error: Exception) -> None:
        """Record the error. With no room to write even that, the job shows as interrupted."""
        cause = _cause_of(error)
        failed = replace(
            self._record,
            status="failed",
            error=cause,
            fraction=self._ledger.fraction_done,
            seconds=self._ledger.seconds,
        )
        with contextlib.suppress(OSError, InputError):
            if self._record.slurm_tasks:  # The other tasks carry on.
                write_atomically(self._job.folder / "error", cause)
                return
            self._job.write_record(failed)
            self._job.conclude("failed", cause, self._ledger)


def _cause_of(error: Exception) -> str:
    if isinstance(error, OSError):
        return in_words(error)
    return str(error) if isinstance(error, InputError) else repr(error)


def share_of(tasks: list[Task], index: int, count: int) -> list[Task]:
    """One of `count` even shares of the tasks. Short ranges go to the shares in turn."""
    share, handed_out = [], 0
    for point, start, stop in tasks:
        slices = min(count, stop - start)
        if (mine := (index - handed_out) % count) < slices:
            first, last = (start + (stop - start) * cut // slices for cut in (mine, mine + 1))
            share.append(Task(point, first, last))
        handed_out += slices + 1 if slices == count else slices  # So that no share is always first.
    return share


def overlap(tasks: list[Task], others: list[Task]) -> list[Task]:
    """The replicates that are in both."""
    by_point: dict[int, list[Task]] = {}
    for other in others:
        by_point.setdefault(other.point, []).append(other)
    common = (
        Task(point, max(start, other.start), min(stop, other.stop))
        for point, start, stop in tasks
        for other in by_point.get(point, [])
    )
    return [task for task in common if task.start < task.stop]
