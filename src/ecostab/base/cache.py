"""Compiled code on disk. A file that is damaged, or cannot be written, costs only a compilation."""

import contextlib
import hashlib
from pathlib import Path

from ecostab.base import folders
from ecostab.base.files import write_atomically

_CHECKSUM_BYTES = 32


def read_cached(name: Path) -> bytes | None:
    """The contents of this file of the user's cache, or else of the one that all users share."""
    for folder in (folders.cache(), folders.shared_cache()):
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, contents = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(contents).digest() == checksum:
                return contents
    return None


def write_cached(name: Path, contents: bytes) -> None:
    """Keep a file in the user's cache, in one step, if that can be done."""
    file = folders.cache() / name
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(file, hashlib.sha256(contents).digest() + contents, sync=False)
