"""File locks. The system releases one when its holder dies, so no process id is ever trusted."""

import errno
import fcntl
from pathlib import Path
from typing import BinaryIO

from ecostab.base.files import wait_for_lock

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
"""How NFS without its lock service, or Lustre without `flock`, turns a lock down."""


def acquire(path: Path, seconds: float) -> BinaryIO | None:
    """An open file that holds the lock until it is closed, or None if another keeps holding it."""
    stream = path.open("a+b")
    try:
        if wait_for_lock(stream.fileno(), seconds):
            return stream
    except OSError as error:
        if error.errno in _NO_LOCKS:
            return stream
        stream.close()
        raise
    stream.close()
    return None


def is_held(path: Path) -> bool | None:
    """Whether any process holds the lock, or None where the file system has no locks."""
    try:
        with path.open("rb") as stream:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError as error:
        if error.errno in _NO_LOCKS:
            return None
    return False
