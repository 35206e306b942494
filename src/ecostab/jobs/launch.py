"""Creating a job, and starting it here, in the background or on Slurm."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ecostab.base import folders, limits
from ecostab.base.errors import InputError
from ecostab.base.files import check_writable, in_words, remove_temporaries, write_atomically
from ecostab.base.process import ONE_BLAS_THREAD, python_module
from ecostab.base.text import printable
from ecostab.compute.progress import Progress
from ecostab.compute.resources import check_memory, choose_workers
from ecostab.jobs import history, lock, slurm
from ecostab.jobs.job import Job
from ecostab.jobs.journal import journals
from ecostab.jobs.record import Record
from ecostab.jobs.slurm import Slurm
from ecostab.jobs.worker import Worker
from ecostab.runs import library
from ecostab.runs.file import write_run
from ecostab.runs.replacing import (
    OccupiedError,
    check_replaceable,
    differ_only_in_replicates,
    path_beside,
    run_in,
    write_safely,
)
from ecostab.runs.run import Run
from ecostab.runs.values import parse_count

_QUEUES_FROM_SECONDS = 3.0
"""A shorter job does not wait behind long ones."""

_SECONDS_TO_LEAVE = 20.0
"""A worker holds its lock for a moment after its job has ended, and longer on a busy machine."""

_MAY_BE_QUEUED = (
    "Slurm did not answer in time, and may have queued the job all the same. "
    "If it has not, `ecostab jobs` shows it as interrupted within a few minutes."
)


@dataclass(frozen=True)
class Launch:
    """A run to compute, afresh or from the checkpoints of an earlier job."""

    run: Run
    output: Path | None = None
    overwrite: bool = False
    workers: int | str | None = None
    samples: bool = True
    earlier: Job | None = None

    def compute(
        self,
        interrupted: Callable[[], bool] = lambda: False,
        report: Callable[[Progress], None] = lambda progress: None,
    ) -> Run:
        """Do the job in this process."""
        workers = choose_workers(self.run.spec, self.workers)
        with self._claimed(Record(status="running", workers=workers)) as (job, _):
            return Worker(job, interrupted, report).complete()

    def detach(self) -> Job:
        """Hand the job to a process that outlives this one and its terminal."""
        workers = choose_workers(self.run.spec, self.workers)
        queues = self.run.spec.seconds / workers > _QUEUES_FROM_SECONDS
        notice = slurm.allocation_notice()
        record = Record(
            status="queued", workers=workers, background=True, queues=queues, notice=notice
        )
        with self._claimed(record) as (job, held), (job.folder / "log").open("ab") as log:
            process = subprocess.Popen(
                python_module("ecostab.jobs", str(job.folder)),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[held],
                start_new_session=True,
                env=os.environ | ONE_BLAS_THREAD,
            )
        threading.Thread(target=process.wait, daemon=True).start()  # Leave no zombie.
        return Job(job.folder)

    def submit(self, options: Slurm) -> Job:
        """Hand the job to Slurm as an array, with `workers` cores for each task."""
        slurm.check_available()
        if folders.state() != folders.usual_state():
            raise InputError(
                f"Slurm tasks need a shared folder, and {folders.usual_state()} cannot be "
                "written: set XDG_STATE_HOME to one that can"
            )
        options = options.completed()
        workers = parse_count("workers", self.workers or 1, 1, limits.WORKERS)
        spec = self.run.spec
        check_memory(
            spec, workers, slurm.memory_per_task(options), "is what --memory gives each task"
        )
        # Each round of a threshold's search waits for the one before, so it takes one task.
        width = 1 if spec.threshold else min(int(options.tasks or 1), spec.size * spec.replicates)
        record = Record(status="queued", workers=workers, background=True, slurm_tasks=width)
        record = replace(record, submitted=time.time() + 2 * slurm.PATIENCE_SECONDS)
        with self._claimed(record, publish=False) as (job, _):
            missing, costs = job.ledger().missing(), job.ledger().working_spec.costs
            missing.sort(key=lambda task: -costs[task.point])
            write_atomically(job.folder / "plan.json", json.dumps(missing))
            command = python_module("ecostab.jobs", str(job.folder))
            try:
                cluster = slurm.submit(job.folder, replace(options, tasks=width), workers, command)
                job.update_record(cluster=cluster, submitted=time.time())
            except slurm.NoAnswerError:
                job.update_record(notice=_MAY_BE_QUEUED)
            except InputError as error:
                if self._resumes:
                    job.update_record(status="failed", error=str(error))
                else:
                    shutil.rmtree(job.folder, ignore_errors=True)
                raise
            self._publish(job)
        return Job(job.folder)

    @property
    def _resumes(self) -> bool:
        return self.earlier is not None and not self.earlier.stored().spec.differences(
            self.run.spec
        )

    @contextlib.contextmanager
    def _claimed(self, record: Record, publish: bool = True) -> Iterator[tuple[Job, int]]:
        """The job, ready to start, and the descriptor that holds its lock."""
        try:
            history.jobs_folder().mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"jobs cannot be kept in {in_words(error)}; XDG_STATE_HOME names another folder"
            ) from error
        with contextlib.ExitStack() as locks:
            # One start at a time, so that two cannot both find the same file or job free.
            with lock.acquire(history.jobs_folder() / "lock", 60.0) or contextlib.nullcontext():
                if self.earlier and self.earlier.is_active:
                    raise _still_running(self.earlier)
                if self.output:
                    check_no_other_writer(self.output)
                    there = run_in(self.output)
                    if not self.overwrite:
                        check_replaceable(self.run, self.output, there)
                    if there:
                        (heading,) = there.headings_seen.values()
                        record = replace(record, output_heading=heading)
                    remove_temporaries(self.output)
                job = self._job()
                if not (held := lock.acquire(job.folder / "lock", _SECONDS_TO_LEAVE)):
                    raise _still_running(job)
                locks.enter_context(held)
                self._prepare(job, record)
                if publish:
                    self._publish(job)
                history.prune()
            yield job, held.fileno()

    def _job(self) -> Job:
        if self.earlier and self._resumes:
            return Job(self.earlier.folder)
        job = history.new_job()
        # With other replicates, a threshold's search would visit other points.
        if self.earlier and not self.run.spec.threshold:
            for path in journals(self.earlier.folder):
                shutil.copyfile(path, job.folder / path.name)
        return job

    def _prepare(self, job: Job, record: Record) -> None:
        for pattern in ("cancel", "error", "*.beat", "task-*.log", ".*.part"):
            for leftover in job.folder.glob(pattern):
                leftover.unlink()
        blank = Run(self.run.spec).annotated_as(self.run)
        write_run(replace(blank, job=job.id), job.folder / "run.toml")
        job.output = self.output
        job.write_record(
            replace(
                record,
                name=replace(blank, path=self.output).name,
                host=socket.gethostname(),
                started=time.time(),
                samples=self.samples,
                fraction=job.ledger().fraction_done,
            )
        )

    def _publish(self, job: Job) -> None:
        """Put the run in its file, unless that has results to keep until the job has more."""
        if not self.output:
            return

        def annotated(run: Run, there: Run) -> Run:
            names = ("title", "note", "views")
            kept = {name: getattr(run, name) or getattr(there, name) for name in names}
            return replace(run, **kept)

        run, there = job.run(), run_in(self.output)
        # Even with `overwrite`, the same run's results stay until the job has as many.
        same_run = there and not there.stale and not there.spec.differences(run.spec)
        with contextlib.suppress(OccupiedError):  # The job tries again, and says how it went.
            write_safely(run, self.output, self.overwrite and not same_run, annotated)
        written = run.headings_seen.get(self.output.resolve(), "")
        job.update_record(output_heading=written)
        library.remember(self.output)


def continuation(run: Run, replicates: int | str | None = None) -> Launch:
    """The launch that finishes a run, or takes it to more replicates, in its own file."""
    check_current(run)
    spec = run.spec.changed(replicates=replicates)
    if spec.replicates < run.spec.replicates:
        raise InputError(
            f"replicates: the run has {run.spec.replicates:,} already, and can only gain more",
            "replicates",
        )
    earlier, run = history.job_behind(run), replace(run, spec=spec)
    path = run.path
    if not path or library.is_preset(path) or not path.parent.is_dir():
        return Launch(run, earlier=earlier)
    there = run_in(path)
    if there and differ_only_in_replicates(spec, there.definition):
        is_its_own = there.definition.replicates <= spec.replicates
        run = replace(run, headings_seen=there.headings_seen)
    else:
        is_its_own = not path.exists()
    # An old job's file may since have been given to another run.
    return Launch(run, path if is_its_own else path_beside(path, run.job or "2"), earlier=earlier)


def check_current(run: Run) -> None:
    """Raise `InputError` unless this ecostab would draw the run's replicates as they were."""
    if reasons := run.mismatches():
        raise InputError(f"{reasons[0]} Run it again first (`ecostab run`, or r in the explorer).")


def check_no_other_writer(path: Path, own_job: str = "") -> None:
    """Raise `InputError` unless the file can be written, and no other job is writing it."""
    check_writable(path)
    if (writer := history.job_writing(path)) and writer.id != own_job:
        raise InputError(f"{printable(str(path))} is being written by job {writer.id}")


def _still_running(job: Job) -> InputError:
    return InputError(f"job {job.id} is still running; `ecostab cancel {job.id}` stops it")


def recomputing_notice(launch: Launch) -> str:
    """The notice for a continuation that has no checkpoints, or goes to another file."""
    notices = []
    if launch.run.summaries and not (launch.earlier and journals(launch.earlier.folder)):
        notices.append(
            "The run's checkpoints are not here, so its replicates so far are computed again."
        )
    if launch.output and launch.output != launch.run.path:
        old, new = printable(str(launch.run.path)), printable(str(launch.output))
        notices.append(f"{old} now holds something else, so the results go to {new}.")
    return " ".join(notices)
