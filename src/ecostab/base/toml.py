"""TOML text: read with clear errors, and written with each row of numbers on one line."""

import codecs
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli
import tomli_w

from ecostab.base import limits
from ecostab.base.errors import InputError
from ecostab.base.text import printable, quoted


def read_text(path: Path) -> str:
    """A file as an editor on any system may have saved it."""
    if "\0" in str(path):
        raise InputError("its name has a null character")
    try:
        if path.exists() and not path.is_file():
            raise InputError("it is not a regular file")
        if (size := path.stat().st_size) > limits.FILE_BYTES:
            raise InputError(
                f"it has {size / 1e6:,.0f} MB, and the limit is {limits.FILE_BYTES / 1e6:,.0f} MB"
            )
        contents = path.read_bytes()
    except OSError as error:
        raise InputError(error.strerror or str(error)) from error
    if contents.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif contents.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return contents.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeError:
            continue
    raise InputError("it is not a text file")


def parse(text: str) -> dict[str, Any]:
    try:
        return tomli.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"broken TOML: {printable(str(error))}{_culprit(error)}") from error


def _culprit(error: Exception) -> str:
    """The line at fault, and the name of a character that only looks like a space or a quote."""
    if not isinstance(error, tomli.TOMLDecodeError):
        return ""
    line = error.doc.split("\n")[error.lineno - 1]
    letter = error.doc[error.pos : error.pos + 1]
    name = "" if letter.isascii() else unicodedata.name(letter, "").lower()
    return f" in {quoted(line)}" * bool(line.strip()) + f", at a {name}" * bool(name)


def lines(table: Mapping[str, Any]) -> list[str]:
    """The entries of a table. A list of lists gets a line for each."""
    written = []
    for key, value in table.items():
        if isinstance(value, list) and value and isinstance(value[0], list):
            written += [f"{_key(key)} = [", *(f"  {inline(row)}," for row in value), "]"]
        else:
            written.append(f"{_key(key)} = {inline(value)}")
    return written


def inline(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, Mapping):
        entries = (f"{_key(key)} = {inline(entry)}" for key, entry in value.items())
        return f"{{{', '.join(entries)}}}"
    if type(value) is int:
        return str(value)
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")
