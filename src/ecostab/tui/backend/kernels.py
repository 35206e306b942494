"""Compiling a model's fast kernels in another process, so that previews go on meanwhile."""

import threading

from ecostab.compute.compiling import needs_stand_in
from ecostab.runs.spec import Spec
from ecostab.tui.backend.client import Backend

_ready: dict[object, threading.Event] = {}
_checking, _compiling = threading.Lock(), threading.Lock()


def compile_elsewhere(spec: Spec) -> threading.Event:
    """An event that is set once the run's kernels are cached. If they are not, that is begun."""
    sizes = [max(spec.values[p.name]) for p in spec.model.parameters if p.type is int and p.basic]
    key = (spec.model.fast, spec.metrics, *sizes)
    with _checking:
        if key not in _ready:
            ready = threading.Event()
            if needs_stand_in(spec):
                _start_compiler(spec, ready)
            else:
                ready.set()
            _ready[key] = ready
        return _ready[key]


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
