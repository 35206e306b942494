"""The one way to compute: from a run, a point and a range of replicates to a chunk of results."""

import importlib
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ecostab.analysis.measuring import measure_shared
from ecostab.analysis.registry import conditions_at
from ecostab.contract.community import Community, Measurements, Pulse, Request, kernels_of, no_pulse
from ecostab.contract.declaration import Model
from ecostab.runs.chunk import SLOW_SECONDS, Chunk, Task
from ecostab.runs.estimates import tally
from ecostab.runs.sample import SAMPLED_REPLICATES, sampled_points
from ecostab.runs.spec import Spec


def load_kernels(spec: Spec) -> None:
    """Import the model's kernels, and SciPy's BLAS: only once loaded can its threads be limited."""
    kernels_of(spec.model)
    own_measure(spec.model)
    importlib.import_module("scipy.linalg")


def compute_chunk(spec: Spec, task: Task, pulse: Pulse = no_pulse, samples: bool = False) -> Chunk:
    """Do one task. With `samples`, a community that the model hands over becomes one."""
    if samples or task.start == task.stop:
        from ecostab.compute import sampling  # The simulator is slow to load, and seldom needed.

    began = time.thread_time()
    if task.start == task.stop:
        drawn = sampling.draw_sample(spec, task.point, pulse)
        return Chunk(task, time.thread_time() - began, sample=drawn)

    measured = measure(spec, task, pulse)
    sample = None
    wanted = samples and task.start < SAMPLED_REPLICATES
    if wanted and measured.first and task.point in sampled_points(spec.size):
        sample = sampling.sample_of(spec, task.point, task.start, measured.first, pulse)
    is_slow = spec.costs[task.point] > SLOW_SECONDS
    tallies = {
        name: tally(spec.model.metric(name), values) for name, values in measured.values.items()
    }
    return Chunk(
        task,
        time.thread_time() - began,
        {reason: int(mask.sum()) for reason, mask in measured.failures.items()},
        tallies,
        dict(measured.values) if is_slow and task.stop - task.start == 1 else {},
        sample,
    )


def measure(spec: Spec, task: Task, pulse: Pulse = no_pulse) -> Measurements:
    """The run's metrics per replicate. A failed replicate has one reason, and NaN for values."""
    request = Request(
        spec.point(task.point), spec.seed, task.start, task.stop, frozenset(spec.metrics), pulse
    )
    measured = _measure_all(spec.model, request)
    failed = np.zeros(request.count, bool)
    failures = {}
    for reason, mask in measured.failures.items():
        if (fresh := np.logical_and(mask, ~failed)).any():
            failures[reason] = fresh
            failed |= fresh
    values = {name: np.asarray(measured.values[name], float) for name in spec.metrics}
    for name, array in values.items():
        if len(array) != request.count:
            raise ValueError(f"{name} has {len(array)} values for {request.count} replicates")
        if failures:
            values[name] = np.where(failed, np.nan, array.T).T
    return Measurements(values, failures, measured.first)


def _measure_all(model: Model, request: Request) -> Measurements:
    """The model's own metrics from its kernels, and the shared ones from its communities."""
    groups: dict[tuple[bool, bool], set[str]] = {}
    for name in request.metrics:
        kind = model.metric(name).shared, model.is_exact(name, request.point)
        groups.setdefault(kind, set()).add(name)
    values: dict[str, np.ndarray] = {}
    failures: dict[str, np.ndarray] = {}
    first: Community | None = None
    for (shared, exact), names in sorted(groups.items()):
        # Where nothing is random, one replicate stands for all.
        stop, copies = (request.start + 1, request.count) if exact else (request.stop, 1)
        part = replace(request, metrics=frozenset(names), stop=stop)
        if shared:
            conditions = conditions_at(model, request.point)
            known = {request.start: first} if first else {}
            found = measure_shared(kernels_of(model), part, conditions, known)
        else:
            found = own_measure(model)(part)
            first = found.first
        values |= {name: _repeated(found.values[name], copies) for name in names}
        for reason, mask in found.failures.items():
            failures[reason] = np.logical_or(_repeated(mask, copies), failures.get(reason, False))
    return Measurements(values, failures, first)


def _repeated(values: np.ndarray, copies: int) -> np.ndarray:
    return values if copies == 1 else np.repeat(values, copies, axis=0)


def own_measure(model: Model) -> Callable[[Request], Measurements]:
    """The function that measures the metrics that a model defines itself."""
    return importlib.import_module(model.fast).measure if model.fast else kernels_of(model).measure
