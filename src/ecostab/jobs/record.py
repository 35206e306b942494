"""The files that report on a job: one record for the job, and a heartbeat from each process."""

import contextlib
import json
import time
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar, get_args

from ecostab.base.files import write_atomically
from ecostab.runs.run import Status

SILENCE_SECONDS = 30
"""A process on another host is taken for dead after this long without a heartbeat."""

_LARGEST_NUMBER = 1e11
"""Any time below this is a valid date."""


@dataclass(frozen=True)
class Record:
    """A job's settings, host and status, as job.json has them."""

    name: str = ""
    status: Status = "interrupted"
    host: str = ""
    started: float = 0.0
    workers: int = 1
    samples: bool = True
    background: bool = False
    queues: bool = False
    """Whether it waits for the earlier jobs on its host, and later ones wait for it."""
    slurm_tasks: int = 0
    cluster: str = ""
    submitted: float = 0.0
    """The time from which Slurm's queue lists the array, if it has it."""
    fraction: float = 0.0
    """The share that was done before the present workers began."""
    seconds: float = 0.0
    """The job's CPU time, once it has ended."""
    error: str = ""
    notice: str = ""
    """What the user should know though nothing failed, such as where the results went."""
    output_heading: str = ""
    """The `heading_digest` of the output file when the job began."""


@dataclass(frozen=True)
class Heartbeat:
    """One process's progress, rewritten while it lives."""

    waiting: bool = False
    fraction: float = 0.0
    pace: float = 0.0
    compiling: bool = False
    busy: bool = False
    assembling: list[dict[str, Any]] = field(default_factory=list)
    task: int = 0
    """The index of a Slurm task."""
    ended: bool = False
    age: float = 0.0
    """The seconds since it was written."""

    @property
    def is_fresh(self) -> bool:
        return self.age < SILENCE_SECONDS and not self.ended


Stored = TypeVar("Stored", Record, Heartbeat)


def write(path: Path, stored: Record | Heartbeat) -> None:
    """Replace the file. Only a record has to survive a power cut."""
    write_atomically(path, json.dumps(asdict(stored)), sync=isinstance(stored, Record))


def read_record(folder: Path) -> Record:
    """A job's record. One that cannot be read is that of an interrupted job."""
    try:
        return _checked(Record, json.loads((folder / "job.json").read_text()))
    except (OSError, ValueError, TypeError, RecursionError):
        return Record()


def read_heartbeats(folder: Path) -> list[Heartbeat]:
    """The last heartbeat of each process that has worked on a job since it was started."""
    beats = []
    for path in folder.glob("*.beat"):
        with contextlib.suppress(OSError, ValueError, TypeError, RecursionError):
            age = time.time() - path.stat().st_mtime
            beats.append(_checked(Heartbeat, json.loads(path.read_text()) | {"age": age}))
    return beats


def _checked(kind: type[Stored], stored: Any) -> Stored:
    """The entries that have the right type. The others keep their defaults."""
    defaults, valid = kind(), {}
    for name in (entry.name for entry in fields(kind) if entry.name in stored):
        value, expected = stored[name], type(getattr(defaults, name))
        if expected is float and type(value) in (int, float):
            fits = abs(value) < _LARGEST_NUMBER
        else:
            fits = type(value) is expected and (name != "status" or value in get_args(Status))
        if fits:
            valid[name] = value
    return kind(**valid)
