"""Making jobs, and setting them going."""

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
from ecostab.base.files import check_writable, in_words, remove_drafts, write_atomically
from ecostab.base.process import ONE_BLAS_THREAD, python_module
from ecostab.base.text import printable
from ecostab.compute.progress import Progress
from ecostab.compute.resources import choose_workers
from ecostab.jobs import history, lock, slurm
from ecostab.jobs.job import Job, Record
from ecostab.jobs.journal import journals
from ecostab.jobs.slurm import Slurm
from ecostab.jobs.worker import Worker
from ecostab.runs import library
from ecostab.runs.file import read_run, write_run
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.values import parse_count

_QUEUES_FROM_SECONDS = 3.0
"""A shorter job does not wait behind long ones."""

_SECONDS_TO_LEAVE = 20.0
"""A worker holds its lock for a moment after its job has ended, and longer on a busy machine."""


class OccupiedError(InputError):
    """The file holds something else, and is replaced only on request."""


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
        record = Record(status="queued", workers=workers, background=True, queues=queues)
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
        choose_workers(self.run.spec, 1)
        width = min(int(options.tasks or 1), self.run.spec.size * self.run.spec.replicates)
        record = Record(status="queued", workers=workers, background=True, slurm_tasks=width)
        with self._claimed(record, publish=False) as (job, _):
            missing = sorted(job.ledger().missing(), key=lambda t: -self.run.spec.costs[t.point])
            write_atomically(job.folder / "plan.json", json.dumps(missing))
            command = python_module("ecostab.jobs", str(job.folder))
            try:
                slurm.submit(job.folder, replace(options, tasks=width), workers, command)
            except InputError as error:
                if self._resumes:
                    job.write_record(replace(job.record(), status="failed", error=str(error)))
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
                    check_output(self.output, self.run.spec, self.overwrite)
                    remove_drafts(self.output)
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
        for path in journals(self.earlier.folder) if self.earlier else ():
            shutil.copyfile(path, job.folder / path.name)
        return job

    def _prepare(self, job: Job, record: Record) -> None:
        for pattern in ("cancel", "error", "*.beat", ".*.part"):
            for leftover in job.folder.glob(pattern):
                leftover.unlink()
        blank = Run(self.run.spec, title=self.run.title, note=self.run.note, views=self.run.views)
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
                to_surpass=self._replicates_in_output(job),
            )
        )

    def _publish(self, job: Job) -> None:
        if self.output:
            if not job.record().to_surpass:
                write_run(_keeping_notes(job.run(), self.output), self.output)
            library.remember(self.output)

    def _replicates_in_output(self, job: Job) -> int:
        """Results of this run that the file holds already, and keeps until the job has more."""
        there = _run_in(self.output) if self.output else None
        if (
            there is None
            or there.stale
            or set(self.run.spec.differences(there.spec)) - {"replicates"}
        ):
            return 0
        return there.replicates_done if there.replicates_done > job.ledger().replicates_done else 0


def continuation(run: Run, replicates: int | str | None = None) -> Launch:
    """The order that finishes a run, or takes it to more replicates, in its own file."""
    check_current(run)
    spec = run.spec.changed(replicates=replicates)
    if spec.replicates < run.spec.replicates:
        raise InputError(
            f"replicates: the run has {run.spec.replicates:,} already, and can only gain more",
            "replicates",
        )
    output = run.path if run.path and _is_its_own(run.path, run) else None
    return Launch(replace(run, spec=spec), output, overwrite=True, earlier=history.job_behind(run))


def _is_its_own(path: Path, run: Run) -> bool:
    """An old job's file may since have gone, with its folder, or been given to another run."""
    if library.is_preset(path) or not path.parent.is_dir():
        return False
    there = _run_in(path)
    return not (run.spec.differences(there.definition) if there else path.exists())


def check_current(run: Run) -> None:
    """Raise `InputError` unless this ecostab would draw the run's replicates as they were."""
    if doubts := run.mismatches():
        raise InputError(f"{doubts[0]} Run it again first (`ecostab run`, or r in the explorer).")


def check_output(path: Path, spec: Spec, overwrite: bool, own_job: str = "") -> None:
    """Raise `InputError` unless the file is free, or holds this same run and no other work."""
    check_writable(path)
    if (writer := history.job_writing(path)) and writer.id != own_job:
        raise InputError(f"{printable(str(path))} is being written by job {writer.id}")
    if overwrite or not path.exists() or path.stat().st_size == 0:
        return
    there = _run_in(path)
    if there is None or spec.differences(there.definition):
        holds = "another run" if there else "something that is not a run"
        raise OccupiedError(f"{printable(str(path))} holds {holds}")


def check_no_loss(path: Path, run: Run) -> None:
    """Raise `OccupiedError` if the file has more of this run's results than the run itself."""
    there = _run_in(path) if path.is_file() else None
    same_job = there and run.job and there.job == run.job
    if there and not same_job and there.replicates_done > run.replicates_done:
        raise OccupiedError(f"{printable(str(path))} holds more results than this run has")


def _run_in(path: Path) -> Run | None:
    try:
        return read_run(path)
    except InputError:
        return None


def _keeping_notes(run: Run, path: Path) -> Run:
    there = _run_in(path)
    if there is None or run.spec.differences(there.definition):
        return run
    names = ("title", "note", "views")
    return replace(run, **{name: getattr(run, name) or getattr(there, name) for name in names})


def _still_running(job: Job) -> InputError:
    return InputError(f"job {job.id} is still running; `ecostab cancel {job.id}` stops it")


def recomputing_notice(order: Launch) -> str:
    """What to tell the user when a continuation has to start from nothing."""
    if order.run.summaries and not (order.earlier and journals(order.earlier.folder)):
        return "The run's checkpoints are not here, so its replicates so far are computed again."
    return ""
