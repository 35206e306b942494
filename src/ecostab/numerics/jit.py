"""The decorators that compile kernels, and the disk cache behind them.

Numba checks only a kernel's own file for changes, and would go on using an old version of whatever
it calls. So each module caches in a folder named after the hash of its source and of its imports.
"""

import ast
import contextlib
import functools
import hashlib
import os
import pickle
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from ecostab.base import folders
from ecostab.base.cache import read_cached, write_cached

Function = TypeVar("Function", bound=Callable[..., Any])

DAYS_KEPT = 30
"""Other versions of a module are cleared once they have been unused for so long."""

_NEVER_COMPILED = ("ecostab.base", "ecostab.contract.declaration")

# No fastmath: it drops NaN checks and lets the order of sums vary. Division by zero gives inf.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function, cached on disk. It releases the GIL, so workers can be threads."""
    compiled = numba.njit(**_OPTIONS)(function)
    folder = _cache_folder(function.__module__)
    if folder is not None and not numba.config.DISABLE_JIT and not function.__closure__:
        compiled._cache = _KernelCache(folder, function.__qualname__)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small helper into each kernel that calls it, so that loops over it vectorise."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


class _KernelCache(NullCache):
    """One file for each signature and processor, so that hosts sharing a home never mix them."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        context.refresh()
        code = read_cached(self._file(signature, context.codegen()))
        return CompileResult._rebuild(context, *pickle.loads(code)) if code else None

    def save_overload(self, signature: Any, compiled: CompileResult) -> None:
        if not compiled.library.has_dynamic_globals:  # Those are addresses in this process.
            write_cached(
                self._file(signature, compiled.codegen), serialize.dumps(compiled._reduce())
            )

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = hashlib.sha256(f"{signature} {codegen.magic_tuple()}".encode())
        return self._folder / f"{self._name}-{key.hexdigest()[:16]}"


@functools.cache
def _cache_folder(module: str) -> Path | None:
    """The module's folder within the cache, or None if its source cannot be read."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    folder = folders.cache() / "kernels" / module
    try:
        for source in sorted(_sources(module, set())):
            digest.update(source.read_bytes())
    except OSError:
        return None
    current = folder / digest.hexdigest()[:16]
    with contextlib.suppress(OSError):
        current.mkdir(parents=True, exist_ok=True)
        os.utime(current)
        for version in folder.iterdir():
            if time.time() - version.stat().st_mtime > DAYS_KEPT * 86_400:
                shutil.rmtree(version, ignore_errors=True)
    return Path("kernels", module, current.name)


def _sources(module: str, found: set[Path]) -> set[Path]:
    """The files of a module and of all that it imports from ecostab or from its own package."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if file and file.endswith(".py") and Path(file) not in found:
        found.add(Path(file))
        for imported in _imports(module, Path(file)):
            ours = imported.partition(".")[0] in ("ecostab", module.partition(".")[0])
            if ours and not imported.startswith(_NEVER_COMPILED):
                _sources(imported, found)
    return found


@functools.cache
def _imports(module: str, file: Path) -> list[str]:
    package = (sys.modules[module].__package__ or "").split(".")
    names: list[str] = []
    for statement in ast.parse(file.read_bytes()).body:
        if isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            parents = package[: len(package) + 1 - statement.level] if statement.level else []
            base = ".".join(filter(None, [*parents, statement.module]))
            for alias in statement.names:
                submodule = f"{base}.{alias.name}"
                names.append(submodule if submodule in sys.modules else base)
    return names
