"""Compiling a model's kernels before anyone needs them, by computing a few replicates."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ecostab.base.errors import InputError, ReplicateError
from ecostab.compute.chunks import compute_chunk, load_kernels
from ecostab.compute.replicate import inspect_without, rebuild, single_point
from ecostab.runs import library
from ecostab.runs.chunk import Task
from ecostab.runs.file import read_run
from ecostab.runs.spec import Spec, make_spec

_SIZES = (2, 12, 40, 150)
"""Models switch kernels with the number of species."""

_SECONDS_AFFORDED = 0.05


def compile_model(name: str) -> None:
    """Compile what the model's defaults, its presets and other sizes of community need."""
    default = make_spec(name)
    load_kernels(default)
    compute_chunk(default, Task(0, 0, 1), samples=True)
    compute_chunk(default, Task(0))
    with contextlib.suppress(ReplicateError):
        inspect_without(rebuild(single_point(default, {}), 0), [])
    for spec in _variants(default):
        affordable = np.flatnonzero(spec.costs < _SECONDS_AFFORDED).tolist()
        for point in affordable[:1] + affordable[1:][-1:]:
            compute_chunk(spec, Task(point, 0, 1))


def _variants(default: Spec) -> Iterator[Spec]:
    """Each metric alone, which may have a quicker kernel; other sizes; and the presets."""
    model = default.model
    own = [metric.name for metric in model.metrics if not metric.shared]
    changes: list[dict[str, Any]] = [{"metrics": [name]} for name in own]
    for size in _SIZES:
        for metrics in (default.metrics, default.metrics[:1]):
            changes.append({"parameters": {"species": size}, "metrics": metrics})
    for change in changes:
        with contextlib.suppress(InputError):  # Not every model takes every size.
            yield default.changed(**change, replicates=1)
    for preset in library.list_presets(model.name):
        yield read_run(preset.path).spec.changed(replicates=1)
