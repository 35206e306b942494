"""TOML text: read with clear errors, and written with each row of numbers on one line."""

import codecs
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli
import tomli_w

from ecostab.base import limits
from ecostab.base.errors import InputError
from ecostab.base.text import printable, quoted

_DEPTH = 12
_TOO_DEEP = f"a key or a list is nested too deeply: the limit is {_DEPTH} levels"
_TOO_LONG = "a number has too many digits: the limit is 300"
_UNQUOTED = re.compile(r"""\s*\w+\s*=[^"'\[{=]*[*/:(^][^"'=]*""")
_BARE_POINT = re.compile(r"(?<!\w)\.\d|\d\.(?!\w)")


def read_text(path: Path) -> str:
    """The text of a file, in any common encoding and with any line endings."""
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
    """The table of a TOML text. Sizes that would hang or crash a later step are refused."""
    _check_lists(text)
    try:
        # tomli is compiled, so only a call back into Python lets other threads run meanwhile.
        table = tomli.loads(text, parse_float=lambda number: float(number))
    except tomli.TOMLDecodeError as error:
        raise InputError(f"broken TOML: {printable(str(error))}{_fault_in_words(error)}") from error
    except RecursionError as error:
        raise InputError(_TOO_DEEP) from error
    except ValueError as error:  # Python refuses to convert thousands of digits.
        raise InputError(_TOO_LONG) from error
    _check_values(table)
    return table


def _check_lists(text: str) -> None:
    """Refuse a huge list by its commas, since parsing it would take many seconds."""
    for stretch in re.finditer(r"[^\[\]]+", text):
        if (commas := text.count(",", *stretch.span())) > limits.POINTS:
            line = text.count("\n", 0, text.index(",", stretch.start())) + 1
            raise InputError(
                f"the list at line {line} has about {commas:,} values, "
                f"and the limit is {limits.POINTS:,}"
            )


def _check_values(container: dict[str, Any] | list[Any], depth: int = 1) -> None:
    if depth > _DEPTH:
        raise InputError(_TOO_DEEP)
    for value in container.values() if isinstance(container, dict) else container:
        if isinstance(value, dict | list):
            _check_values(value, depth + 1)
        elif isinstance(value, int) and value.bit_length() > 1024:
            raise InputError(_TOO_LONG)


def _fault_in_words(error: tomli.TOMLDecodeError) -> str:
    """The line at fault, and the name of a character that only looks like a space or a quote."""
    line = error.doc.split("\n")[error.lineno - 1]
    letter = error.doc[error.pos : error.pos + 1]
    name = "" if letter.isascii() else unicodedata.name(letter, "").lower()
    where = f" in {quoted(line)}" if line.strip() else ""
    if name:
        return f"{where}, at a {name}"
    if _UNQUOTED.fullmatch(line.partition("#")[0]):
        return f"{where}; an expression or a sweep goes in quotes"
    if _BARE_POINT.search(line.partition("#")[0]):
        return f"{where}; a number needs a digit on each side of its point, as in 0.5"
    return where


def lines(table: Mapping[str, Any]) -> list[str]:
    """The TOML lines of a table's entries. A list of lists gets a line for each row."""
    written = []
    for key, value in table.items():
        if isinstance(value, list) and value and isinstance(value[0], list):
            written += [f"{_key(key)} = [", *(f"  {inline(row)}," for row in value), "]"]
        else:
            written.append(f"{_key(key)} = {inline(value)}")
    return written


def section(name: str, table: Mapping[str, Any]) -> list[str]:
    """The TOML lines of a table under its heading, and of each table inside it."""
    inner = {key: value for key, value in table.items() if isinstance(value, Mapping)}
    plain = {key: value for key, value in table.items() if key not in inner}
    written = ["", f"[{name}]", *lines(plain)] if plain else []
    for key, entries in inner.items():
        written += ["", f"[{name}.{_key(key)}]", *lines(entries)]
    return written


def multiline(key: str, text: str) -> str:
    """A TOML entry for a text, with its line breaks kept."""
    return tomli_w.dumps({key: text}, multiline_strings="\r" not in text).removesuffix("\n")


def inline(value: Any) -> str:
    """A value as TOML, on one line."""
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
