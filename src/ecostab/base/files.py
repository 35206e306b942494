"""Writing files so that a crash or a full disk leaves the old contents whole."""

import contextlib
import errno
import os
import secrets
import shutil
import stat
import zlib
from collections.abc import Iterable
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.base.text import printable


def write_atomically(path: Path, contents: str | bytes | Iterable[str], sync: bool = True) -> None:
    """Replace the file in one step, following a symbolic link and keeping its permissions.

    Without `sync` it is quicker, but may not survive a power cut.
    """
    path = path.resolve()
    draft = _draft_of(path)
    try:
        with draft.open("wb") as stream:
            for part in [contents] if isinstance(contents, str | bytes) else contents:
                stream.write(part.encode(errors="replace") if isinstance(part, str) else part)
            if sync:
                stream.flush()
                os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def remove_drafts(path: Path) -> None:
    """Clear away what killed processes left beside a file that nobody is writing now."""
    for draft in path.resolve().parent.glob(_draft_of(path.resolve(), "*").name):
        with contextlib.suppress(OSError):
            draft.unlink()


def check_writable(path: Path) -> None:
    """Raise `InputError` unless a file can be put at this path."""
    try:
        with contextlib.suppress(FileNotFoundError):
            if not stat.S_ISREG(path.stat().st_mode):
                raise OSError(errno.EINVAL, "it is not a regular file")
            if not os.access(path, os.W_OK):
                raise OSError(errno.EACCES, "it is read-only")
        probe = _draft_of(path.resolve())
        probe.touch()
        probe.unlink()
    except (OSError, ValueError) as error:  # The latter for a null character.
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(printable(f"cannot write {path}: {cause}")) from error


def in_words(error: OSError) -> str:
    """The file and what went wrong with it."""
    return printable(f"{error.filename}: " * bool(error.filename) + (error.strerror or str(error)))


def _draft_of(path: Path, mark: str = "") -> Path:
    owner = zlib.crc32(os.fsencode(path.name))
    return path.with_name(f".{owner:08x}-{mark or secrets.token_hex(4)}.part")
