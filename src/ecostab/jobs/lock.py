"""File locks. The system releases one when its holder dies, so no process id is ever trusted."""

import errno
import fcntl
import time
from pathlib import Path
from typing import BinaryIO

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
"""How NFS without its lock service, or Lustre without `flock`, turns a lock down."""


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
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                stream.close()
                raise
            return stream


def is_held(path: Path) -> bool | None:
    """None where the file system has no locks."""
    try:
        with path.open("rb") as stream:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError as error:
        if error.errno in _NO_LOCKS:
            return None
    return False
