"""How much of the machine a run may take."""

import math
import os

from ecostab.base import limits
from ecostab.base.errors import InputError
from ecostab.runs.run import Run, column_names
from ecostab.runs.spec import Spec
from ecostab.runs.values import parse_count

DEFAULT_WORKERS_CAP = 8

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
    if (allocated := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdecimal():
        caps.append(int(allocated))
    return max(min(caps), 1)


def choose_workers(spec: Spec, asked: int | str | None = None) -> int:
    """The number of workers, or an `InputError` with the estimate if the run cannot fit."""
    estimates = spec.size * sum(
        math.prod(axis.count for axis in spec.bins(name, 0)) for name in spec.metrics
    )
    _check_file_size(estimates)
    available = limits.available_memory()
    medians = sum(spec.model.metric(name).kind == "median" for name in spec.metrics)
    # A median keeps its values, and sorts a copy of one point's at a time.
    values = 8.0 * spec.replicates * (medians * spec.size + 2 * bool(medians))
    kept = values + estimates * _MEMORY_PER_ESTIMATE
    each = max(spec.model.memory(spec.point(point)) for point in range(spec.size))
    if asked is None:
        fitting = int((available - kept) // max(each, 1.0))
        workers = max(min(allowed_cores(), DEFAULT_WORKERS_CAP, fitting), 1)
    else:
        workers = parse_count("workers", asked, 1, limits.WORKERS)
    if (needed := kept + workers * each) > available:
        results = "the values behind its medians" if 2 * values > kept else "its results"
        cause = results if kept > workers * each else "its communities"
        raise InputError(
            f"this run needs about {needed / 1e9:,.1f} GB for {cause}, "
            f"and {available / 1e9:,.1f} GB of memory is free"
        )
    return workers


def check_table_size(run: Run) -> None:
    """Refuse to hold a row per replicate where memory cannot."""
    columns = (
        len(run.spec.swept) + 3 + sum(len(column_names(run.spec, m)) for m in run.spec.metrics)
    )
    needed, available = 16.0 * columns * run.replicates_done, limits.available_memory()
    if needed > available:
        raise InputError(
            f"a row per replicate needs about {needed / 1e9:,.1f} GB, and "
            f"{available / 1e9:,.1f} GB of memory is free: export them to a CSV file instead"
        )


def _check_file_size(estimates: int) -> None:
    """Refuse a run whose results no run file could hold."""
    if (size := estimates * _TEXT_PER_ESTIMATE) > limits.FILE_BYTES:
        raise InputError(
            f"the results would take about {size / 1e6:,.0f} MB, and the limit is "
            f"{limits.FILE_BYTES / 1e6:,.0f} MB: ask for fewer points or metrics",
            "metrics",
        )
