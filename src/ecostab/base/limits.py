"""The limits on the size of a run, and the memory and cgroup limits of this process."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

POINTS = 100_000
REPLICATES = 1_000_000_000
SEED = 2**63 - 1
FILE_BYTES = 200_000_000
WORKERS = 1024

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
_MEMORY_FILES = (
    ("", "memory.max", "memory.current"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes"),
)
"""The controller, and its files for the limit and the usage, in cgroups of version 2 and 1."""


def available_memory() -> float:
    """The bytes that this process can still take, within the machine and its cgroup."""
    import psutil  # Not needed to open a saved run.

    free = [psutil.virtual_memory().available]
    for controller, limit, usage in _MEMORY_FILES:
        for folder in _cgroup_folders(controller):
            with contextlib.suppress(OSError, ValueError):  # No such file, or "max".
                free.append(int((folder / limit).read_text()) - _memory_in_use(folder, usage))
    return max(min(free), 0)


def _memory_in_use(cgroup: Path, usage: str) -> int:
    """The bytes that a cgroup uses, without the cache of files, which is given up on demand."""
    used = cached = 0
    with contextlib.suppress(OSError, ValueError):
        used = int((cgroup / usage).read_text())
        counts = dict(map(str.split, (cgroup / "memory.stat").read_text().splitlines()))
        for name in ("active_file", "inactive_file"):
            cached += int(counts.get(f"total_{name}", counts.get(name, 0)))
    return max(used - cached, 0)


def cgroup_settings(*names: str) -> Iterator[str]:
    """The contents of these files in this process's cgroup and in each one above it.

    A version 1 name starts with its controller, as in `cpu/cpu.cfs_quota_us`.
    """
    for folder in _cgroup_folders(str(Path(names[0]).parent)):
        for name in names:
            with contextlib.suppress(OSError):
                yield (folder / Path(name).name).read_text().strip()


def _cgroup_folders(controller: str) -> list[Path]:
    groups = {"/"}
    with contextlib.suppress(OSError):
        groups |= {line.split(":", 2)[2] for line in _MEMBERSHIP.read_text().splitlines()}
    relative = [Path(group.lstrip("/")) for group in groups]
    folders = {above for group in relative for above in (group, *group.parents)}
    return [_CGROUPS / controller / folder for folder in sorted(folders)]
