"""Writing files so that a crash or a full disk leaves the old contents whole."""

import contextlib
import errno
import fcntl
import os
import secrets
import shutil
import stat
import time
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.base.text import printable

_SECONDS_TO_AWAIT_FOLDER = 2.0


class FileChangedError(Exception):
    """The file was changed by another writer before it could be replaced."""


def file_version(path: Path) -> tuple[int, ...]:
    """Numbers that change whenever the file does. They are empty if there is no file."""
    try:
        found = path.stat()
    except FileNotFoundError:
        return ()
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def write_atomically(
    path: Path,
    contents: str | bytes | Iterable[str],
    sync: bool = True,
    replacing: tuple[int, ...] | None = None,
) -> None:
    """Replace the file in one step, following a symbolic link and keeping its group and mode.

    Without `sync` it is quicker, but may not survive a power cut. If the file no longer has the
    `file_version` given as `replacing`, it is left alone and `FileChangedError` is raised.
    """
    path = path.resolve()
    temporary = _temporary_for(path)
    try:
        with temporary.open("wb") as stream:
            _copy_access(path, temporary)
            for part in [contents] if isinstance(contents, str | bytes) else contents:
                stream.write(part.encode(errors="replace") if isinstance(part, str) else part)
            if sync:
                stream.flush()
                os.fsync(stream.fileno())
        if replacing is None:
            temporary.replace(path)
            return
        with _one_writer_in(path.parent):
            if file_version(path) != replacing:
                raise FileChangedError(path)
            temporary.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def remove_temporaries(path: Path) -> None:
    """Delete the temporary copies that killed writers left beside a file."""
    for temporary in path.resolve().parent.glob(_temporary_for(path.resolve(), "*").name):
        with contextlib.suppress(OSError):
            temporary.unlink()


def check_writable(path: Path) -> None:
    """Raise `InputError` unless a file can be put at this path."""
    try:
        with contextlib.suppress(FileNotFoundError):
            if not stat.S_ISREG(path.stat().st_mode):
                raise OSError(errno.EINVAL, "it is not a regular file")
            if not os.access(path, os.W_OK):
                raise OSError(errno.EACCES, "it is read-only")
        probe = _temporary_for(path.resolve())
        probe.touch()
        probe.unlink()
    except (OSError, ValueError) as error:  # The latter for a null character.
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(printable(f"cannot write {path}: {cause}")) from error


def in_words(error: OSError) -> str:
    """An error of the system as a message: the file's name, and the cause."""
    cause = error.strerror or str(error)
    return printable(f"{error.filename}: {cause}" if error.filename else cause)


def _copy_access(old: Path, new: Path) -> None:
    """Give a file another's group, owner, mode and access list, as far as this user may."""
    with contextlib.suppress(FileNotFoundError):
        found = old.stat()
        for owner, group in ((-1, found.st_gid), (found.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(new, owner, group)
        with contextlib.suppress(PermissionError):  # Some mounts fix the mode of every file.
            shutil.copystat(old, new)
            os.utime(new)


@contextlib.contextmanager
def _one_writer_in(folder: Path) -> Iterator[None]:
    """Lock a folder, where its file system allows. A lock that someone else keeps is ignored."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            held.callback(os.close, descriptor)
            wait_for_lock(descriptor, _SECONDS_TO_AWAIT_FOLDER)
        yield


def wait_for_lock(descriptor: int, seconds: float) -> bool:
    """Lock an open file until it is closed. False if another holds it for so long."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        except BlockingIOError:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.01)


def _temporary_for(path: Path, mark: str = "") -> Path:
    owner = zlib.crc32(os.fsencode(path.name))
    return path.with_name(f".{owner:08x}-{mark or secrets.token_hex(4)}.part")
