"""Whether numba is compiling, and whether a run would have to wait for it."""

import contextlib
import threading
from dataclasses import replace

from numba.core import event

from ecostab.base.errors import ReplicateError
from ecostab.compute.chunks import measure
from ecostab.contract.declaration import Point
from ecostab.runs.chunk import Task
from ecostab.runs.spec import Spec

_SLOWEST_PREVIEWED = 0.1
"""The seconds for a replicate past which the plain kernels would show nothing in time."""
_PLAIN_SLOWDOWN = 20


class _NotCompiled(BaseException):
    """A kernel is not in the cache. As a `BaseException`, it passes numba's own handlers."""


class CompilerWatch(event.Listener):
    """A count of the compilations under way in any thread. Loading from the cache is none."""

    def __init__(self) -> None:
        self.depth = 0
        self.refused_threads: set[int] = set()

    def on_start(self, _: event.Event) -> None:
        self.depth += 1
        if threading.get_ident() in self.refused_threads:
            raise _NotCompiled

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1


WATCH = CompilerWatch()
event.register("numba:compile", WATCH)


def needs_stand_in(spec: Spec) -> bool:
    """Whether the run's fast kernels are yet to be compiled, and plain ones can be shown first."""
    if not spec.model.fast or spec.costs.max() > _SLOWEST_PREVIEWED:
        return False
    WATCH.refused_threads.add(threading.get_ident())
    try:
        use_kernels(spec)
    except _NotCompiled:
        return True
    finally:
        WATCH.refused_threads.discard(threading.get_ident())
    return False


def use_kernels(spec: Spec) -> None:
    """Compute a replicate at the cheapest and the dearest point, which may differ in kernels."""
    for point in {int(spec.costs.argmin()), int(spec.costs.argmax())}:
        with contextlib.suppress(ReplicateError):
            measure(spec, Task(point, 0, 1))


def with_plain_kernels(spec: Spec) -> Spec:
    """The same run in plain NumPy. Its rounding may differ, so its results are never saved."""

    def seconds(point: Point, metrics: frozenset[str]) -> float:
        return _PLAIN_SLOWDOWN * spec.model.seconds(point, metrics)

    return replace(spec, model=replace(spec.model, fast=None, seconds=seconds))
