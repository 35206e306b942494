"""Keeping BLAS on one thread while replicates are computed."""

import contextlib
from collections.abc import Iterator

from threadpoolctl import threadpool_limits

from ecostab.compute.chunks import load_kernels
from ecostab.runs.spec import Spec


@contextlib.contextmanager
def one_blas_thread(*specs: Spec) -> Iterator[None]:
    """Load these runs' kernels, and limit BLAS: more threads would change the order of its sums."""
    for spec in specs:
        load_kernels(spec)
    with threadpool_limits(1):
        yield
