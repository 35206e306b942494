"""Numbers and names as people write them."""

import contextlib
import math
import re
import shlex
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import Literal

import numpy as np

from ecostab.base.text import printable, quoted

DecimalMark = Literal[".", ",", "either"]
"""`either` takes both, and refuses a number such as 1,234 that could mean two things."""

UNCOMPUTED = "#FORMULA!"
"""Stands for a workbook's formula that has no stored value."""

ACCOUNTING = re.compile(r"\([0-9]+[.,][0-9]+\)|[0-9]+(?:[.,][0-9]+)?-")
"""How accountants write a negative number. In a paper, brackets may mean something else."""

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "missing", "nd", "-", ".", "?"}
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑﹣－", "-")
    | dict.fromkeys("\u00a0\u202f\u2009'’", " ")
    | dict(zip("０１２３４５６７８９．", "0123456789.", strict=True))
)
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_PLAIN_COMMA = re.compile(r"-?[0-9]+(?:,[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ .,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_TWO_MEANINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_FRACTION = re.compile(r"([+-]?[0-9]{1,9})/([1-9][0-9]{0,8})")
_ONE_MARK = re.compile(r"[-+−]?[0-9. ,]*([.,])[0-9]+(?:[eE][-+−]?[0-9]+)?")
_NUMBERED = re.compile(r"(?:v|x|var|col|column|row|unnamed)?([0-9]{1,9})")
_EDGES = " \t\u00a0\u200b\ufeff"


def tidy(cell: str) -> str:
    """A cell without the spaces and invisible marks around it."""
    return cell.strip().strip(_EDGES)


def is_missing(cell: str) -> bool:
    return cell.lower().translate(_SIGNS) in _MISSING


def is_number(cell: str) -> bool:
    """Whether a cell stands for a number, though `to_number` may not be sure which."""
    return (
        to_number(cell, ".") is not None or cell == UNCOMPUTED or bool(ACCOUNTING.fullmatch(cell))
    )


def is_text(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit()


def to_number(cell: str, mark: DecimalMark) -> float | None:
    """The finite number in a cell, or None."""
    value: float | None
    if mark == "." and _PLAIN.fullmatch(cell):
        value = float(cell)
    elif mark == "," and _PLAIN_COMMA.fullmatch(cell):
        value = float(cell.replace(",", "."))
    else:
        value = _spelled(cell, mark)
    return value if value is not None and math.isfinite(value) else None


def to_numbers(cells: np.ndarray, mark: DecimalMark) -> np.ndarray:
    """`to_number` for an array of strings, with NaN or an infinity where it has none."""
    unusual = {".": "_", ",": "_.", "either": None}[mark]
    if unusual and not any((np.strings.find(cells, sign) >= 0).any() for sign in unusual):
        with contextlib.suppress(ValueError), np.errstate(over="ignore"):
            return (cells if mark == "." else np.strings.replace(cells, ",", ".")).astype(float)
    return np.array([to_number(cell, mark) for cell in cells.tolist()], float)


def _spelled(cell: str, mark: DecimalMark) -> float | None:
    text = cell.translate(_SIGNS).strip()
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    if fraction := _FRACTION.fullmatch(text):
        text = repr(int(fraction[1]) / int(fraction[2]))
    elif _TWO_MEANINGS.fullmatch(text):
        if mark == "either":
            return None
        text = text.replace("," if mark == "." else ".", "")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if text.endswith(",") or not _PLAIN.fullmatch(text := text.replace(",", ".")):
        return None
    return float(text) / (100 if percent else 1)


def decimal_mark(cells: Iterable[str], semicolons: bool) -> DecimalMark:
    """The mark that the cells use, going by those that can be read in only one way."""
    certain: set[str] = set()
    doubtful: set[str] = set()
    for cell in cells:
        if (found := _ONE_MARK.fullmatch(cell)) and cell.count(found[1]) == 1:
            unsure = _TWO_MEANINGS.fullmatch(cell.translate(_SIGNS))
            (doubtful if unsure else certain).add(found[1])
    marks = certain or doubtful
    if marks <= {"."}:
        return "."
    return "," if marks == {","} and (certain or semicolons) else "either"


def as_name(cell: str) -> str:
    """A name in one spelling, and safe to show."""
    return printable(" ".join(unicodedata.normalize("NFC", cell).split()))


def name_key(name: str) -> str:
    """What is left of a name whatever its case, and after R has made `Poa.annua` or `X1` of it."""
    key = re.sub(r"[\W_]+", "", as_name(name).casefold())
    return re.sub(r"^x(?=[0-9])", "", key) or name


def heading_key(heading: str) -> str:
    """The key of a column's heading, without a unit in brackets. A formula is only a name."""
    if heading.startswith("="):
        return heading
    return name_key(re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$", "", heading))


def words(heading: str) -> set[str]:
    """The words of a heading such as `focal_sp`, `trapNights` or `Rain (mm)`, in lower case."""
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))


def split_names(written: object, whole: Collection[str] = ()) -> list[str]:
    """The names in a list or in `a,b,c`. One of `whole` may itself hold a comma."""
    if isinstance(written, list | tuple):
        parts = list(map(str, written))
    else:
        text = "" if written is None else str(written)
        parts = [text] if text in whole else text.split(",")
    return [name for name in map(as_name, parts) if name]


def pasted(option: str, *values: str) -> str:
    """An option with its values, ready to paste into a shell."""
    text = shlex.quote(",".join(map(as_name, values)))
    return f"--{option}={text}" if text.startswith("-") else f"--{option} {text}"


def are_positions(names: Sequence[str]) -> bool:
    """Whether the names only count from 0 or 1, as do those that R and pandas make up."""
    found = [_NUMBERED.fullmatch(name_key(name)) for name in names]
    numbers = [int(match[1]) if match else -1 for match in found]
    return any(numbers == list(range(first, first + len(names))) for first in (0, 1))


def spelling_notes(names: Iterable[str], what: str) -> list[str]:
    """A warning for names that differ only in case, punctuation or the width of letters."""
    seen: dict[str, str] = {}
    for name in sorted(names):
        key = " ".join(re.findall(r"\w+|[+-]", unicodedata.normalize("NFKC", name).casefold()))
        if (first := seen.setdefault(key.replace("_", " ") or name, name)) != name:
            return [f"{quoted(first)} and {quoted(name)} count as two {what}."]
    return []


def match_names(wanted: Sequence[str], offered: Sequence[str]) -> list[int | None]:
    """The index among `offered` of each wanted name: its own, or else one spelled much alike."""
    exact: dict[str, int] = {}
    alike: dict[str, list[int]] = {}
    taken = set(wanted)
    for index, name in enumerate(map(as_name, offered)):
        exact.setdefault(name, index)
        if name and name not in taken:
            alike.setdefault(name_key(name), []).append(index)
    found: list[int | None] = []
    for name in wanted:
        near = alike.get(name_key(name), [])
        found.append(exact[name] if name in exact else near.pop() if len(near) == 1 else None)
    return found
