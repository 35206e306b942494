"""How large a run may be. Each model limits its own species and steps."""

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


def available_memory() -> float:
    """The bytes that this process can still take, within the machine and its cgroup."""
    import psutil  # Not needed to open a saved run.

    caps = [
        int(cap) for cap in cgroup_settings("memory.max", "memory/memory.limit_in_bytes")
        if cap.isdigit()
    ]  # fmt: skip
    return min([psutil.virtual_memory().available, *caps])


def cgroup_settings(*names: str) -> Iterator[str]:
    """The contents of these files in this process's cgroup and in each one above it.

    A version 1 name starts with its controller, as in `memory/memory.limit_in_bytes`.
    """
    groups = {"/"}
    with contextlib.suppress(OSError):
        groups |= {line.split(":", 2)[2] for line in _MEMBERSHIP.read_text().splitlines()}
    relative = [Path(group.lstrip("/")) for group in groups]
    for folder in sorted({above for group in relative for above in (group, *group.parents)}):
        for name in map(Path, names):
            with contextlib.suppress(OSError):
                yield (_CGROUPS / name.parent / folder / name.name).read_text().strip()
