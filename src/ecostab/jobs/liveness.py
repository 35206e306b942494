"""Whether a job's processes still live, judged from its lock, its heartbeats and Slurm's queue."""

import contextlib
import math
import socket
import time
from pathlib import Path

from ecostab.base.text import printable
from ecostab.jobs import lock, slurm
from ecostab.jobs.record import SILENCE_SECONDS, Heartbeat, Record
from ecostab.runs.run import Status

_SECONDS_BETWEEN_LAST_SQUEUES = 3.0
"""The shorter pause between calls of `squeue` once a job's tasks are stopping."""


def cancel_asked(folder: Path) -> bool:
    """Whether the job's workers have been told to stop."""
    return (folder / "cancel").exists()


def is_alive(folder: Path, record: Record, beats: list[Heartbeat]) -> bool:
    """Whether any process computes the job in this folder, or is still to start."""
    if locked := lock.is_held(folder / "lock"):
        return True
    if record.slurm_tasks:
        return _array_is_alive(folder, record, beats)
    # Not every network file system has locks, or shows one host's to another.
    if locked is not None and record.host == socket.gethostname():
        return False
    just_started = time.time() - record.started < SILENCE_SECONDS
    return just_started or any(beat.is_fresh for beat in beats)


def unrecorded_end(folder: Path, record: Record, beats: list[Heartbeat]) -> tuple[Status, str]:
    """The status of a job whose processes ended without recording one, and any known cause."""
    with contextlib.suppress(FileNotFoundError):
        return "failed", (folder / "error").read_text()
    if cancel_asked(folder):
        return "cancelled", ""
    if not record.slurm_tasks:
        return "interrupted", ""
    logged = slurm.last_logged(folder)
    if beats:
        return "interrupted", logged
    if logged:
        return "failed", f"no task started: {logged}"
    return "interrupted", (
        "no task started or left a log: the array was cancelled or never queued, "
        f"or the nodes cannot write to {printable(str(folder))}"
    )


def _array_is_alive(folder: Path, record: Record, beats: list[Heartbeat]) -> bool:
    """Whether a Slurm array has a fresh heartbeat, or else is in its cluster's queue."""
    if any(beat.is_fresh for beat in beats):
        return True
    heard_from = len({beat.task or -index for index, beat in enumerate(beats)})
    none_to_come = heard_from >= record.slurm_tasks or cancel_asked(folder)
    in_queue = None
    if slurm.is_available():
        just_stopped = none_to_come and all(beat.ended for beat in beats)
        just_stopped &= _seconds_since_change(folder) < SILENCE_SECONDS
        pause = _SECONDS_BETWEEN_LAST_SQUEUES if just_stopped else slurm.SECONDS_BETWEEN_SQUEUES
        submitted = record.submitted or record.started
        in_queue = slurm.queue().has(folder, record.cluster, submitted, pause)
    return not none_to_come if in_queue is None else in_queue


def _seconds_since_change(folder: Path) -> float:
    try:
        return time.time() - folder.stat().st_mtime
    except OSError:
        return math.inf
