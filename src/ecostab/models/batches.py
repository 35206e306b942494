"""Measuring replicates in batches, so that their stacks of matrices take little memory."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ecostab.contract.community import Measurements, Request
from ecostab.models.costs import BATCH

Measure = Callable[[Request], Measurements]

BATCH_ENTRIES = 250_000
"""The numbers in a batch's largest array."""
IN_LANES = 4 * BATCH
"""The `multiple` for kernels: enough groups of lanes to pay for a kernel's scratch space."""

# Once glibc has freed so large a block, it keeps smaller ones for reuse. Otherwise it may hand each
# batch's arrays back to the system, and fetching their pages again takes a tenth of a run.
np.empty(30_000_000, np.uint8)


def in_batches(
    measure: Measure, request: Request, entries: float, multiple: int = 1
) -> Measurements:
    """Measure a request a batch at a time, where each replicate needs so many `entries`."""
    size = max(int(BATCH_ENTRIES / entries / multiple), 1) * multiple
    if request.count <= size:
        return measure(request)
    parts = []
    for start in range(request.start, request.stop, size):
        request.pulse(None)
        parts.append(measure(replace(request, start=start, stop=min(start + size, request.stop))))
    return Measurements(
        {name: np.concatenate([part.values[name] for part in parts]) for name in request.metrics},
        {why: np.concatenate([part.failures[why] for part in parts]) for why in parts[0].failures},
    )


def expand(values: np.ndarray, defined: np.ndarray) -> np.ndarray:
    """The values of some replicates, such as the feasible ones, among NaN for the rest."""
    expanded = np.full((len(defined), *values.shape[1:]), np.nan)
    expanded[defined] = values
    return expanded
