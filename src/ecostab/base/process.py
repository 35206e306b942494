"""Starting and leaving ecostab's own processes."""

import contextlib
import gc
import io
import os
import sys
from pathlib import Path
from typing import NoReturn

ONE_BLAS_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def python_module(module: str, *arguments: str) -> list[str]:
    """The command that runs a module, with no import from the working folder."""
    return [sys.executable, "-P", "-m", module, *arguments]


def collect_less_often() -> None:
    """Make garbage collection rarer, since numba and SciPy load very many objects."""
    gc.set_threshold(50_000)


def lower_priority(niceness: int) -> None:
    """Lower the priority of this process, which leads a session of its own."""
    os.nice(niceness)
    # Linux may weigh whole sessions against each other, and then only this has an effect.
    with contextlib.suppress(OSError), Path("/proc/self/autogroup").open("r+") as session:
        session.write(str(niceness))


def open_standard_streams() -> None:
    """Put the null device where a stream was closed, so that no file is opened in its place."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def exit_now(status: int) -> NoReturn:
    """Leave without unloading compiled code, which is slow, and unsafe under a busy thread."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    os._exit(status)
