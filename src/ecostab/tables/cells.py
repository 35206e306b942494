"""Numbers and gaps as people write them."""

import contextlib
import math
import re
from functools import lru_cache
from typing import Literal

import numpy as np

from ecostab.base.text import quoted

DecimalMark = Literal[".", ",", "either"]
"""`either` takes both, and refuses a number such as 1,234 that could mean two things."""

UNCOMPUTED = "#FORMULA!"
"""Stands for a workbook's formula that has no stored value."""

_ACCOUNTING = re.compile(r"\([0-9]+[.,][0-9]+\)|[0-9]+(?:[.,][0-9]+)?-")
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
_EDGES = " \t\u00a0\u200b\ufeff"


def tidy(cell: str) -> str:
    """A cell without the spaces and invisible marks around it."""
    return cell.strip().strip(_EDGES)


@lru_cache(50_000)
def is_missing(cell: str) -> bool:
    return cell.lower().translate(_SIGNS) in _MISSING


@lru_cache(50_000)
def is_number(cell: str) -> bool:
    """Whether a cell stands for a number, though `to_number` may not be sure which."""
    return (
        to_number(cell, ".") is not None or cell == UNCOMPUTED or bool(_ACCOUNTING.fullmatch(cell))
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
    with contextlib.suppress(ValueError), np.errstate(over="ignore"):
        width = np.strings.str_len(cells).max(initial=1)
        raw = cells.astype(f"S{min(width, 32)}").tobytes()
        other = {".": b",", ",": b".", "either": b""}[mark]
        if width <= 32 and b"_" not in raw and other not in raw:
            return np.frombuffer(raw.replace(b",", b"."), f"S{width}").astype(float)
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


def why_no_number(cell: str, na_option: str) -> str:
    """What is wrong with a cell that is no gap, and in which `to_number` found nothing."""
    if cell == UNCOMPUTED:
        return "is a formula with no stored value; open the workbook and save it again"
    if _ACCOUNTING.fullmatch(cell):
        return f"is {quoted(cell)}; if it is negative, put a minus sign before it"
    if is_number(cell):
        thousands, decimals = ("point", "comma") if "," in cell else ("comma", "point")
        advice = f"add --decimal {thousands} for thousands, or --decimal {decimals}"
        return f"is {quoted(cell)}, with either decimals or thousands; {advice}"
    advice = "write just the number, or " if re.search("[1-9]", cell) else ""
    advice += f"if it marks a gap, add {na_option}"
    return f"is {quoted(cell)}, which is not a finite number; {advice}"


def decimal_mark(cells: np.ndarray, codes: np.ndarray, delimiter: str | None) -> DecimalMark:
    """The mark that the cells use, going by those that can be read in only one way.

    `codes` has the index among `cells` of each place in the table.
    """

    def containing(mark: str) -> list[str]:
        some = cells[:: 1 + len(cells) // 500_000]
        return some[np.flatnonzero(np.strings.find(some, mark) >= 0)[:20_000]].tolist()

    if not (commas := containing(",")) and delimiter not in (";", "\t"):
        return "."
    certain: set[str] = set()
    doubtful: set[str] = set()
    for cell in commas + containing("."):
        if (found := _ONE_MARK.fullmatch(cell)) and cell.count(found[1]) == 1:
            unsure = _TWO_MEANINGS.fullmatch(cell.translate(_SIGNS))
            (doubtful if unsure else certain).add(found[1])
        elif (found := _GROUPED.fullmatch(cell)) and found[1] != " ":  # As in 1.234.567.
            certain.add("," if found[1] == "." else ".")
    marks = certain or doubtful
    if not certain and marks == {"."} and delimiter in (";", "\t"):
        # In a column with 959, a German spreadsheet's 6.987 is in the thousands.
        hundreds = (np.strings.str_len(cells) == 3) & np.strings.isdigit(cells)
        dotted = np.strings.find(cells, ".") > 0
        return "either" if (hundreds[codes].any(axis=0) & dotted[codes].any(axis=0)).any() else "."
    if marks <= {"."}:
        return "."
    return "," if marks == {","} and (certain or delimiter == ";") else "either"
