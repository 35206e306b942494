"""Ctrl+C: ending a command at once, or letting work stop in good order."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

_SECONDS_TO_UNWIND = 1.0

pressed = threading.Event()
"""Whether Ctrl+C was pressed. A library may turn its `KeyboardInterrupt` into another error."""


def end_on_ctrl_c(leave: Callable[[], object]) -> None:
    """Raise `KeyboardInterrupt` once, and call `leave` if the process has not ended a moment later.

    Python handles a signal only between two of its own steps, and one call to LAPACK can take
    minutes. So another thread hears of it too.
    """
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:  # A shell started it in the background.
        return
    reading, writing = os.pipe()

    def interrupt(*_: object) -> None:
        if not pressed.is_set():
            pressed.set()
            raise KeyboardInterrupt

    def watch() -> None:
        while True:
            if (
                os.read(reading, 1)[0] == signal.SIGINT
                and signal.getsignal(signal.SIGINT) is interrupt
            ):
                time.sleep(_SECONDS_TO_UNWIND)
                leave()

    def report_unless_interrupted(unraisable: "sys.UnraisableHookArgs") -> None:
        if not pressed.is_set():
            sys.__unraisablehook__(unraisable)

    sys.unraisablehook = report_unless_interrupted  # As when it is raised in a finalizer.
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, interrupt)
    threading.Thread(target=watch, daemon=True).start()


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
