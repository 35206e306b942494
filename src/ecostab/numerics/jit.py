"""The decorators that compile kernels, and the disk cache behind them.

Numba checks only a kernel's own file for changes, and would go on using an old version of whatever
it calls. So each module caches in a folder named after the hash of its source and of its imports.
"""

import ast
import contextlib
import functools
import hashlib
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from ecostab.base import folders

Function = TypeVar("Function", bound=Callable[..., Any])

VERSIONS_KEPT = 3

# No fastmath: it drops NaN checks and lets the order of sums vary. Division by zero gives inf.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function, cached on disk. It releases the GIL, so workers can be threads."""
    compiled = numba.njit(**_OPTIONS)(function)
    folder = _cache_folder(function.__module__)
    if folder is not None and not numba.config.DISABLE_JIT:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small helper into each kernel that calls it, so that loops over it vectorise."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


@functools.cache
def _cache_folder(module: str) -> Path | None:
    """The module's cache folder, or None if there can be none and it must compile each time."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    folder = folders.cache() / "kernels" / module
    try:
        for source in sorted(_sources(module, set())):
            digest.update(source.read_bytes())
        current = folder / digest.hexdigest()[:16]
        current.mkdir(parents=True, exist_ok=True)
        os.utime(current)
    except OSError:
        return None
    with contextlib.suppress(OSError):
        for old in sorted(folder.iterdir(), key=os.path.getmtime)[:-VERSIONS_KEPT]:
            shutil.rmtree(old, ignore_errors=True)
    return current


def _sources(module: str, found: set[Path]) -> set[Path]:
    """The files of a module and of all that it imports from ecostab or from its own package."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if file and file.endswith(".py") and Path(file) not in found:
        found.add(Path(file))
        for imported in _imports(module, Path(file)):
            if imported.partition(".")[0] in ("ecostab", module.partition(".")[0]):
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
