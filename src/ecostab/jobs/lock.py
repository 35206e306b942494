"""File locks. The system releases one when its holder dies, so no process id is ever trusted."""

import fcntl
import time
from pathlib import Path
from typing import BinaryIO


def acquire(path: Path, patience: float) -> BinaryIO | None:
    """An open file that holds the lock until it is closed, or None if another keeps holding it."""
    stream = path.open("a+b")
    deadline = time.monotonic() + patience
    while True:
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return stream
        except BlockingIOError:
            if time.monotonic() > deadline:
                stream.close()
                return None
            time.sleep(0.01)


def is_held(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except FileNotFoundError:
        pass
    return False
