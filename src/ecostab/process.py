"""Starting, interrupting and leaving ecostab's own processes."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import NoReturn

ONE_BLAS_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def python_module(module: str, *arguments: str) -> list[str]:
    """The command that runs a module, with no import from the working folder."""
    return [sys.executable, "-P", "-m", module, *arguments]


@contextlib.contextmanager
def stop_signals() -> Iterator[threading.Event]:
    """Turn Ctrl+C, a hang-up and a polite kill into an event, so that work can stop in order."""
    stop = threading.Event()
    stopping = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # Honour nohup.
        stopping.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in stopping}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def exit_now(status: int) -> NoReturn:
    """Leave without unloading compiled code, which is slow, and unsafe under a busy thread."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    os._exit(status)
