"""Writing files so that a crash or a full disk leaves the old contents whole."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from ecostab.errors import InputError
from ecostab.text import printable


def write_atomically(path: Path, contents: str | bytes | Iterable[str], sync: bool = True) -> None:
    """Replace the file in one step, following a symbolic link and keeping its permissions.

    Without `sync` it is quicker, but may not survive a power cut.
    """
    path = path.resolve()
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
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
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: Path) -> None:
    """Raise `InputError` unless a file can be put at this path."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {printable(str(path))}: it is not a regular file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {printable(str(path))}: it is read-only")
        probe = path.resolve().with_name(f".{secrets.token_hex(6)}.part")
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {printable(str(path))}: {error.strerror}") from error
