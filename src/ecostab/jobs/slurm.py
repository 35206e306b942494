"""Submitting job arrays to Slurm, and finding out what became of them.

An array is known by its name, which no other job can come to have.
"""

import contextlib
import functools
import os
import re
import shlex
import shutil
import subprocess
import threading
import time
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from ecostab.base import settings
from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable, quoted

DEFAULT_TASKS = 16
MOST_TASKS = 1000
SECONDS_BETWEEN_SQUEUES = 30.0
PATIENCE_SECONDS = 60.0

_SECONDS_FOR_OTHER_COMMANDS = 5.0
_SET_BY_ECOSTAB = (
    "array", "chdir", "cpus-per-task", "error", "job-name", "open-mode", "output", "parsable",
    "test-only", "wait", "wrap",
)  # fmt: skip
_NEEDED_BY_TASKS = re.compile(
    r"HOME|LD_LIBRARY_PATH|PYTHON(PATH|HOME|USERBASE)|XDG_[A-Z]+_HOME|(ECOSTAB|NUMBA)_[A-Z_]+"
)
"""Variables that the script sets itself, since some sites pass none on."""


def _option(help_text: str) -> Any:
    return field(default=None, metadata={"help": help_text})


@dataclass(frozen=True)
class Slurm:
    """How to submit a job array. What is left out comes from `[slurm]` in the config file.

    `tasks` is the width of the array, and `throttle` how many of them may run at once. `time` and
    `memory` are per task, in Slurm's notation. `sbatch` holds any other options, as in a shell.
    """

    partition: str | None = _option("The partition, if not the cluster's default")
    account: str | None = _option("The account to charge")
    time: str | None = _option("The time limit of each task, as in 2:00:00")
    memory: str | None = _option("The memory of each task, as in 2G")
    tasks: int | str | None = _option(f"The width of the array, by default {DEFAULT_TASKS}")
    throttle: int | str | None = _option("The most tasks to run at once")
    qos: str | None = _option("The quality of service")
    constraint: str | None = _option("The features that nodes must have, as in avx512")
    reservation: str | None = _option("The reservation to use")
    sbatch: str | None = _option("Other options for sbatch, as in --nice=100 --exclusive")

    def completed(self) -> "Slurm":
        """These options, with the values from the config file filled in, and all checked."""
        from ecostab.runs.values import parse_count  # It loads NumPy, which `--help` does without.

        names = [entry.name for entry in fields(self)]
        configured = settings.section("slurm")
        for name in configured:
            if name not in names:
                raise unknown(f"[slurm] setting in {settings.config_file()}:", name, names)
        given = {name: value for name in names if (value := getattr(self, name)) not in (None, "")}
        chosen: dict[str, Any] = {"tasks": DEFAULT_TASKS} | configured | given
        for name, value in chosen.items():
            if name in ("tasks", "throttle"):
                chosen[name] = parse_count(name, value, 1, MOST_TASKS)
            elif name == "sbatch":
                chosen[name] = shlex.join(_other_options(value))
            elif not re.fullmatch(r"[\w.,:@+&|*()\[\]-]+", str(value)):
                raise InputError(f"{quoted(value)} is not a valid Slurm {name}", name)
        return replace(self, **chosen)


def memory_per_task(options: Slurm) -> float:
    """The bytes that `memory` gives a task. It is infinite if that is unset, or 0 for all."""
    if not (match := re.fullmatch(r"(\d+)([KMGT]?)B?", str(options.memory).upper())):
        return float("inf")
    return int(match[1]) * 1024.0 ** " KMGT".index(match[2] or "M") or float("inf")


def _other_options(written: Any) -> list[str]:
    try:
        words = list(map(str, written)) if isinstance(written, list) else shlex.split(str(written))
    except ValueError as error:
        raise InputError(f"sbatch: {quoted(written)} has an unclosed quote", "sbatch") from error
    for word in words:
        if not (match := re.fullmatch(r"--([a-z][a-z-]*)(=[^\0]*)?", word)):
            raise InputError(f"sbatch: write {quoted(word)} as --NAME or --NAME=VALUE", "sbatch")
        if any(name.startswith(match[1]) for name in _SET_BY_ECOSTAB):  # It takes abbreviations.
            raise InputError(f"sbatch: --{match[1]} is for ecostab to set", "sbatch")
    return words


def is_available() -> bool:
    """Whether this host has Slurm's commands."""
    return shutil.which("sbatch") is not None


def check_available() -> None:
    """Raise `InputError` unless this host has Slurm's commands."""
    if not is_available():
        raise InputError("Slurm is not available here: there is no sbatch on the PATH")


def allocation_notice() -> str:
    """A warning for a background process that is started inside `srun`, `salloc` or `sbatch`."""
    if not (allocation := os.environ.get("SLURM_JOB_ID")):
        return ""
    return (
        f"This job was started inside Slurm allocation {printable(allocation)}, and may end with "
        "it. `ecostab resume` would finish it; --slurm gives a job an allocation of its own."
    )


class NoAnswerError(Exception):
    """`sbatch` got no answer, so the array may or may not be queued."""


def submit(folder: Path, options: Slurm, cpus: int, command: list[str]) -> str:
    """Queue an array whose tasks each run the command, followed by their index.

    Returns the name of the cluster, if Slurm gives it. A refusal raises `InputError`.
    """
    script = folder / "array.sh"
    script.write_bytes(os.fsencode(_script(folder, command)))
    # Slurm expands % in the whole path of a log, and cannot be given one with a backslash.
    log = os.devnull if "\\" in str(folder) else f"{str(folder).replace('%', '%%')}/task-%a.log"
    flags = {
        "job-name": _name(folder),
        "array": f"1-{options.tasks}%{options.throttle}"
        if options.throttle
        else f"1-{options.tasks}",
        "cpus-per-task": cpus,
        "chdir": folder,
        "output": log,
        "open-mode": "append",
        "partition": options.partition,
        "account": options.account,
        "time": options.time,
        "mem": options.memory,
        "qos": options.qos,
        "constraint": options.constraint,
        "reservation": options.reservation,
    }
    given = [f"--{flag}={value}" for flag, value in flags.items() if value]
    others = shlex.split(options.sbatch or "")
    answer = _ask(PATIENCE_SECONDS, "sbatch", "--parsable", *others, *given, str(script))
    if answer.returncode == 0:
        return answer.stdout.strip().partition(";")[2] or cluster_name()
    if "timed out" in answer.stderr:
        raise NoAnswerError
    raise InputError(f"Slurm refused the job: {printable(' '.join(answer.stderr.split()))}")


def _script(folder: Path, command: list[str]) -> str:
    needed = filter(_NEEDED_BY_TASKS.fullmatch, sorted(os.environ))
    lines = [
        "#!/bin/sh",
        f'exec >>{shlex.quote(str(folder))}/"task-$SLURM_ARRAY_TASK_ID.log" 2>&1',
        *(f"export {name}={shlex.quote(os.environ[name])}" for name in needed),
        f'exec {shlex.join(command)} "$SLURM_ARRAY_TASK_ID"',
    ]
    return "\n".join(lines) + "\n"


def last_logged(folder: Path) -> str:
    """The last line that a task or Slurm wrote to a task's log, with the log's path."""
    for log in sorted(folder.glob("task-*.log")):
        with contextlib.suppress(OSError), log.open("rb") as stream:
            stream.seek(max(log.stat().st_size - 1000, 0))
            if lines := stream.read().decode(errors="replace").strip().splitlines():
                return printable(f"{lines[-1]} (from {log})")
    return ""


def cancel(folder: Path) -> None:
    """Cancel the array. Tasks that this misses still stop, when they see the job's cancel file."""
    _ask(_SECONDS_FOR_OTHER_COMMANDS, "scancel", f"--name={_name(folder)}", f"--user={os.getuid()}")


def cluster_name() -> str:
    """The name of the cluster that this host submits to, or an empty text if it does not say."""
    scontrol = Path(shutil.which("squeue") or os.devnull).with_name("scontrol")
    answer = _ask(_SECONDS_FOR_OTHER_COMMANDS, str(scontrol), "show", "config")
    match = re.search(r"(?m)^ClusterName\s*=\s*(\S+)", answer.stdout)
    return match[1] if match else ""


class Queue:
    """The user's jobs in the queue, as `squeue` last gave them.

    One call serves every job, and a slow answer arrives in the background.
    """

    seconds_to_wait = 5.0
    """How long the caller that starts a call waits for it. A screen cannot afford this long."""

    def __init__(self) -> None:
        self._names: frozenset[str] = frozenset()
        self._listed = self._tried = 0.0
        """When the last call that was answered began, and when the last of any kind ended."""
        self._cluster = ""
        self._asking: threading.Thread | None = None
        self._starting = threading.Lock()

    def has(self, folder: Path, cluster: str, submitted: float, max_age: float) -> bool | None:
        """Whether any task of a job is waiting or running. None if this host cannot tell."""
        known_gone = self._listed > submitted and _name(folder) not in self._names
        if not known_gone and time.time() - self._tried > max_age:
            self._refresh()
        if self._listed <= submitted or (cluster and self._cluster not in ("", cluster)):
            return None
        return _name(folder) in self._names

    def _refresh(self) -> None:
        with self._starting:
            if self._asking and self._asking.is_alive():
                return
            self._asking = threading.Thread(target=self._list, daemon=True)
            self._asking.start()
        self._asking.join(self.seconds_to_wait)

    def _list(self) -> None:
        began = time.time()
        options = ("--all", "--noheader", "--format=%j", f"--user={os.getuid()}")
        answer = _ask(PATIENCE_SECONDS, "squeue", *options)
        if answer.returncode == 0:
            self._cluster = self._cluster or cluster_name()
            self._names = frozenset(answer.stdout.split())
            self._listed = began
        self._tried = time.time()


def queue() -> Queue:
    """The queue of the cluster that this process reaches."""
    return _queue_of(shutil.which("squeue"), os.environ.get("SLURM_CONF"))


@functools.cache
def _queue_of(program: str | None, configuration: str | None) -> Queue:
    return Queue()


def _name(folder: Path) -> str:
    return f"ecostab-{folder.name}"


def _ask(seconds: float, *command: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            # A user's defaults for listing or cancelling could hide the array from either.
            env={k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
