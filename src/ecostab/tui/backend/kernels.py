"""Compiling a model's fast kernels in another process, so that previews go on meanwhile."""

import contextlib
import threading

from numba.core import event

from ecostab.base.errors import ReplicateError
from ecostab.compute.chunks import measure
from ecostab.runs.chunk import Task
from ecostab.runs.spec import Spec
from ecostab.tui.backend.client import Backend

_SLOWEST_PREVIEWED = 0.1
"""The seconds for a replicate past which the plain kernels would show nothing in time."""


class _NotCompiled(BaseException):
    """A kernel is not in the cache. As a `BaseException`, it passes numba's own handlers."""


class _Refusal(event.Listener):
    """Stops a compilation before it starts, in the threads that ask for that."""

    def __init__(self) -> None:
        self.threads: set[int] = set()

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() in self.threads:
            raise _NotCompiled

    def on_end(self, _: event.Event) -> None:
        """Nothing to undo."""


_REFUSAL = _Refusal()
event.register("numba:compile", _REFUSAL)

_ready: dict[object, threading.Event] = {}
_checking, _compiling = threading.Lock(), threading.Lock()


def compile_elsewhere(spec: Spec) -> threading.Event:
    """An event that is set once the run's kernels are cached. If they are not, that is begun."""
    sizes = [max(spec.values[p.name]) for p in spec.model.parameters if p.type is int and p.basic]
    key = (spec.model.fast, spec.metrics, *sizes)
    with _checking:
        if key not in _ready:
            ready = threading.Event()
            if _is_cached(spec):
                ready.set()
            else:
                _start_compiler(spec, ready)
            _ready[key] = ready
        return _ready[key]


def use_kernels(spec: Spec) -> None:
    """Compute a replicate at the cheapest and the dearest point, which may differ in kernels."""
    for point in {int(spec.costs.argmin()), int(spec.costs.argmax())}:
        with contextlib.suppress(ReplicateError):
            measure(spec, Task(point, 0, 1))


def _is_cached(spec: Spec) -> bool:
    """Whether there is nothing to compile ahead. A slow model compiles when it is run."""
    if not spec.model.fast or spec.costs.max() > _SLOWEST_PREVIEWED:
        return True
    _REFUSAL.threads.add(threading.get_ident())
    try:
        use_kernels(spec)
    except _NotCompiled:
        return False
    finally:
        _REFUSAL.threads.discard(threading.get_ident())
    return True


def _start_compiler(spec: Spec, ready: threading.Event) -> None:
    """The compiler is another backend, so it ends when this one does. One works at a time."""

    def finish(_: object) -> None:
        ready.set()

    def compile_in_turn() -> None:
        with _compiling:
            compiler = Backend(lambda call, *arguments: call(*arguments), lambda: None)
            compiler.request("compile_kernels", spec, arrived=finish, failed=finish)
            ready.wait()
            compiler.close()

    threading.Thread(target=compile_in_turn, daemon=True).start()
