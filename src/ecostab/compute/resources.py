"""How much of the machine a run may take."""

import contextlib
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ecostab.base import limits
from ecostab.base.errors import InputError
from ecostab.base.text import counted, duration, gigabytes
from ecostab.runs.run import Run, column_names
from ecostab.runs.spec import Spec
from ecostab.runs.values import parse_count

DEFAULT_WORKERS_CAP = 8
JOB_NICENESS = 10
MEMORY_PER_MEDIAN_VALUE = 32
"""Bytes: 8 for the value, and the rest for the copies that merging and checkpoints leave."""

_BUSY_FROM = 1.4
"""The threads per core from which a machine counts as busy."""
_WEIGHT_PER_NICENESS = 1.25
"""Linux divides a thread's claim on a core by this for each step of niceness."""
_TEXT_PER_ESTIMATE = 110
_MEMORY_PER_ESTIMATE = 1000
"""Bytes for one metric, or one bin of a histogram, at one point."""


def allowed_cores() -> int:
    """The cores that affinity, the cgroup and Slurm leave to this process."""
    affinity = getattr(os, "sched_getaffinity", None)
    caps = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    quotas = [text.split() for text in limits.cgroup_settings("cpu.max")]
    version_1 = list(limits.cgroup_settings("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))
    for quota, period in [*quotas, *zip(version_1[::2], version_1[1::2], strict=False)]:
        if quota.isdigit():
            caps.append(int(quota) // int(period))
    # Without -c, Slurm gives only the cores of the node, or of each node, as in `4(x2),3`.
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE"):
        if allocated := re.match(r"[0-9]{1,6}", os.environ.get(name, "")):
            caps.append(int(allocated[0]))
            break
    return max(min(caps), 1)


def choose_workers(spec: Spec, asked: int | str | None = None) -> int:
    """The number of workers, or an `InputError` with the estimate if the run cannot fit."""
    available, needs = limits.available_memory(), _memory_needs(spec)
    if asked is None:
        fitting = int((available - needs.results - needs.medians) // max(needs.each_worker, 1.0))
        workers = max(min(allowed_cores(), DEFAULT_WORKERS_CAP, fitting), 1)
    else:
        workers = parse_count("workers", asked, 1, limits.WORKERS)
    needs.check(workers, available, "of memory is free")
    return workers


def check_memory(spec: Spec, workers: int, available: float, which: str) -> None:
    """Raise `InputError` unless the run fits in another machine's memory, described by `which`."""
    _memory_needs(spec).check(workers, available, which)


class _MemoryNeeds(NamedTuple):
    """The bytes that a run needs, by what they are for."""

    results: float
    medians: float
    each_worker: float

    def check(self, workers: int, available: float, which: str) -> None:
        parts = {
            "its results": self.results,
            "the values behind its medians": self.medians,
            "its communities": workers * self.each_worker,
        }
        if (needed := sum(parts.values())) > available:
            raise InputError(
                f"this run needs about {gigabytes(needed)} for "
                f"{max(parts, key=parts.__getitem__)}, and {gigabytes(available)} {which}"
            )


def _memory_needs(spec: Spec) -> _MemoryNeeds:
    estimates = spec.size * sum(
        math.prod(axis.count for axis in spec.bins(name, 0)) for name in spec.metrics
    )
    _check_file_size(estimates)
    medians = sum(spec.model.metric(name).kind == "median" for name in spec.metrics)
    # One median at a time is sorted, in a copy.
    values = spec.replicates * (medians * spec.size + 1) if medians else 0
    return _MemoryNeeds(
        estimates * _MEMORY_PER_ESTIMATE,
        values * MEMORY_PER_MEDIAN_VALUE,
        max(spec.model.memory(spec.point(point)) for point in range(spec.size)),
    )


def load() -> float:
    """How many other threads want a core. The load average alone lags a minute behind."""
    average = os.getloadavg()[0]
    with contextlib.suppress(OSError, ValueError, IndexError):
        runnable = int(Path("/proc/loadavg").read_text().split()[3].partition("/")[0])
        return min(average, runnable - 1)
    return average


def is_busy() -> bool:
    """Whether the machine has clearly more work than cores."""
    return load() > _BUSY_FROM * (os.cpu_count() or 1)


@dataclass(frozen=True)
class TimeEstimate:
    """How long a run would take if it started now. As text, it says if the machine is busy."""

    idle_seconds: float
    workers: int
    load: float
    cores: int
    is_job: bool

    @property
    def seconds(self) -> float:
        """The time if the cores are shared evenly among all the threads that want one."""
        return self.idle_seconds * max((self.load + self.workers) / self.cores, 1.0)

    @property
    def longest(self) -> float:
        """The time if all the other threads have priority, as they may over a job."""
        if not self.is_job:
            return self.seconds
        weight = _WEIGHT_PER_NICENESS**-JOB_NICENESS
        cores = max(self.cores - self.load, self.cores * weight / (self.load + weight))
        return max(self.idle_seconds * self.workers / cores, self.seconds)

    @property
    def is_delayed(self) -> bool:
        """Whether the machine's other work makes a difference that is worth telling."""
        return self.load >= 1 and self.longest >= max(_BUSY_FROM * self.idle_seconds, 1)

    def __str__(self) -> str:
        if not self.is_delayed:
            return "under 1 s" if self.seconds < 1 else f"about {duration(self.seconds)}"
        time, why = duration(self.longest), f"load {self.load:.0f} on {counted(self.cores, 'core')}"
        if self.longest < _BUSY_FROM * self.seconds:
            return f"about {time} (machine busy: {why})"
        return f"{duration(self.seconds)} to {time} (machine busy: {why}, and jobs give way)"


def estimate(
    spec: Spec, workers: int, cpu_seconds: float | None = None, *, is_job: bool = False
) -> TimeEstimate:
    """The time for a run, or for so many CPU seconds of it, on this machine as it is now."""
    work = spec.seconds if cpu_seconds is None else cpu_seconds
    return TimeEstimate(work / workers, workers, load(), os.cpu_count() or 1, is_job)


def check_table_size(run: Run) -> None:
    """Refuse to hold a row per replicate where memory cannot."""
    columns = (
        len(run.spec.swept) + 3 + sum(len(column_names(run.spec, m)) for m in run.spec.metrics)
    )
    needed, available = 16.0 * columns * run.replicates_done, limits.available_memory()
    if needed > available:
        raise InputError(
            f"a row per replicate needs about {gigabytes(needed)}, and "
            f"{gigabytes(available)} of memory is free: export them to a CSV file instead"
        )


def _check_file_size(estimates: int) -> None:
    """Refuse a run whose results no run file could hold."""
    if (size := estimates * _TEXT_PER_ESTIMATE) > limits.FILE_BYTES:
        raise InputError(
            f"the results would take about {size / 1e6:,.0f} MB, and the limit is "
            f"{limits.FILE_BYTES / 1e6:,.0f} MB: ask for fewer points or metrics",
            "metrics",
        )
