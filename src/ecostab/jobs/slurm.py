"""Talking to Slurm. A job array is known by its name, which no other job can come to have."""

import functools
import os
import re
import shlex
import shutil
import subprocess
import time
from dataclasses import dataclass, fields, replace
from pathlib import Path

from ecostab.base import settings
from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable, quoted
from ecostab.runs.values import parse_count

DEFAULT_TASKS = 16
MOST_TASKS = 1000

_PATIENCE_SECONDS = 30
_SECONDS_BETWEEN_SQUEUES = 3


@dataclass(frozen=True)
class Slurm:
    """How to submit a job array. What is left out comes from `[slurm]` in the config file.

    `tasks` is the width of the array. `time` and `memory` are per task, in Slurm's notation.
    """

    partition: str | None = None
    account: str | None = None
    time: str | None = None
    memory: str | None = None
    tasks: int | str | None = None

    def completed(self) -> "Slurm":
        """With the configured values filled in and checked."""
        names = [entry.name for entry in fields(self)]
        configured = settings.section("slurm")
        for name in configured:
            if name not in names:
                raise unknown(f"[slurm] setting in {settings.config_file()}:", name, names)
        chosen = configured | {name: getattr(self, name) for name in names if getattr(self, name)}
        for name, value in chosen.items():
            if not re.fullmatch(r"[\w.,:@+-]+", str(value)):
                raise InputError(f"{quoted(value)} is not a valid Slurm {name}", name)
        width = chosen.get("tasks", DEFAULT_TASKS) if self.tasks is None else self.tasks
        return replace(Slurm(**chosen), tasks=parse_count("tasks", width, 1, MOST_TASKS))


def is_available() -> bool:
    return shutil.which("sbatch") is not None


def check_available() -> None:
    if not is_available():
        raise InputError("Slurm is not available here: there is no sbatch on the PATH")


def submit(folder: Path, options: Slurm, cpus: int, command: list[str]) -> None:
    """Queue an array whose tasks each run the command, followed by their index."""
    script = folder / "array.sh"
    script.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$SLURM_ARRAY_TASK_ID"\n')
    flags = {
        "job-name": _name(folder),
        "array": f"1-{options.tasks}",
        "cpus-per-task": cpus,
        "chdir": folder,
        "output": "task-%a.log",
        "partition": options.partition,
        "account": options.account,
        "time": options.time,
        "mem": options.memory,
    }
    given = [f"--{flag}={value}" for flag, value in flags.items() if value]
    answer = _ask("sbatch", *given, str(script))
    if answer.returncode:
        raise InputError(f"Slurm refused the job: {printable(' '.join(answer.stderr.split()))}")


def has_tasks(folder: Path, submitted: float) -> bool | None:
    """Whether any task is waiting or running. None if Slurm does not answer.

    However many watch a job, a process asks the cluster about it only every few seconds.
    """
    return _has_tasks(folder, submitted, time.monotonic() // _SECONDS_BETWEEN_SQUEUES)


@functools.lru_cache(maxsize=256)
def _has_tasks(folder: Path, submitted: float, period: float) -> bool | None:
    answer = _ask("squeue", "--all", "--noheader", "--format=%i", *_ours(folder))
    return None if answer.returncode else bool(answer.stdout.strip())


def cancel(folder: Path) -> None:
    """Tasks that this misses still stop, when they see the job's cancel file."""
    _ask("scancel", *_ours(folder))
    _has_tasks.cache_clear()


def _name(folder: Path) -> str:
    return f"ecostab-{folder.name}"


def _ours(folder: Path) -> list[str]:
    return [f"--name={_name(folder)}", f"--user={os.getuid()}"]


def _ask(*command: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            # A user's defaults for listing or cancelling could hide the array from either.
            env={k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
