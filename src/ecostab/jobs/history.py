"""The jobs in the state folder, and how long they stay there."""

import contextlib
import re
import secrets
import shutil
import time
from pathlib import Path

from ecostab.base import folders
from ecostab.base.errors import InputError
from ecostab.base.text import quoted
from ecostab.jobs.job import Job
from ecostab.jobs.journal import journals
from ecostab.runs.run import ACTIVE, Run

JOBS_KEPT = 50
DAYS_KEPT_IF_COSTLY = 90
COSTLY_SECONDS = 60
CHECKPOINT_BYTES_KEPT = 1_000_000_000

_DAY = 86400
_ID = re.compile("[0-9a-f]{6}")


def jobs_folder() -> Path:
    return folders.state() / "jobs"


def new_job() -> Job:
    """Make a job's empty folder. The job is listed once it has a record."""
    jobs_folder().mkdir(parents=True, exist_ok=True)
    while True:
        # A leading letter keeps spreadsheets from reading an id as a number.
        folder = jobs_folder() / (secrets.choice("abcdf") + secrets.token_hex(3)[1:])
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            return Job(folder)


def job_ids() -> list[str]:
    return [path.parent.name for path in jobs_folder().glob("*/job.json")]


def list_jobs() -> list[Job]:
    """The jobs under way and the recent ones that have ended, newest first."""
    jobs = [Job(jobs_folder() / name) for name in job_ids()]
    return sorted(jobs, key=lambda job: job.record().started, reverse=True)


def find_job(name: str) -> Job | None:
    exists = _ID.fullmatch(name) and (jobs_folder() / name / "job.json").exists()
    return Job(jobs_folder() / name) if exists else None


def get_job(name: str) -> Job:
    """The job with this id."""
    if job := find_job(name):
        return job
    raise InputError(f"there is no job {quoted(name)}; `ecostab jobs` lists them")


def job_behind(run: Run) -> Job | None:
    """The job that holds this run's checkpoints, if it is still here."""
    job = find_job(run.job)
    with contextlib.suppress(InputError):
        if job and not job.stored().spec.differences(run.spec):
            return job if job.stored().revision == run.revision else None
    return None


def job_writing(path: Path) -> Job | None:
    """The live job that keeps this file up to date."""
    for job in list_jobs():
        if job.output and job.output.resolve() == path.resolve() and job.is_active:
            return job
    return None


def prune() -> None:
    """Forget old jobs, sparing those that took real time, and cap finished jobs' checkpoints."""
    for folder in jobs_folder().glob("*/"):
        with contextlib.suppress(OSError):
            never_started = _ID.fullmatch(folder.name) and not (folder / "job.json").exists()
            if never_started and time.time() - folder.stat().st_mtime > _DAY:
                shutil.rmtree(folder)
    kept_bytes = 0
    for rank, job in enumerate(list_jobs()):
        record = job.record()
        with contextlib.suppress(OSError):  # Another process may be pruning too.
            if record.status == "done":
                kept_bytes += sum(path.stat().st_size for path in journals(job.folder))
                if kept_bytes > CHECKPOINT_BYTES_KEPT and rank > 0:
                    for path in journals(job.folder):
                        path.unlink()
            ended_cheaply = record.status not in ACTIVE and record.seconds < COSTLY_SECONDS
            old = time.time() - record.started > DAYS_KEPT_IF_COSTLY * _DAY
            if rank >= JOBS_KEPT and (ended_cheaply or old) and not job.is_active:
                shutil.rmtree(job.folder)
