"""File names that the user types, and those that the explorer offers."""

import itertools
import os
import re
from collections.abc import Container
from pathlib import Path

from ecostab.base.errors import InputError


def typed_path(text: str, folder: Path, suffix: str) -> Path:
    """The path of a typed name: in `folder`, or with a slash as in the shell."""
    if not text or text.endswith(("/", ".")) or text == "~":
        raise InputError("give the file a name")
    if not text.lower().endswith(suffix):
        text += suffix
    if "/" in text:
        return Path(os.path.expanduser(text)).absolute()  # noqa: PTH111 (Path's raises for ~nobody)
    return folder / text


def free_name(words: str, folder: Path, suffix: str, taken: Container[str] = ()) -> str:
    """A name made of these words, with a number if a file has it already."""
    stem = re.sub(r"[^\w.]+", "-", words).strip("-.")[:80] or "run"
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(
        name
        for name in names
        if name not in taken and not os.path.lexists(folder / f"{name}{suffix}")
    )
