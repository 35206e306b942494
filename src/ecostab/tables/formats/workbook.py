"""A sheet of an .xlsx workbook as rows of text."""

import datetime
import io
import math
import re
from typing import Any

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable, quoted
from ecostab.tables.cells import UNCOMPUTED

MOST_CELLS = 5_000_000

_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*>'
    rb"\s*<f\b[^<]*(?:</f>)?\s*(?:<v ?/>|<v></v>)?\s*</c>"
)


def read_sheet(contents: bytes, wanted: str | None) -> tuple[list[list[str]], tuple[str, ...]]:
    """The rows of a sheet, by default the first with a table of numbers, and a note on which."""
    import openpyxl  # Slow to import.

    book = openpyxl.load_workbook(io.BytesIO(contents), read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    title, rows = _choose(sheets, wanted)
    if len(sheets) == 1:
        return rows, ()
    return rows, (f"Read the sheet {quoted(title)}, of {len(sheets)}; --sheet chooses another.",)


def _choose(sheets: dict[str, Any], wanted: str | None) -> tuple[str, list[list[str]]]:
    if wanted is not None:
        if wanted not in sheets:
            raise unknown("sheet", wanted, map(printable, sheets))
        return wanted, _rows(sheets[wanted])
    visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
    for title in visible:
        rows = _rows(sheets[title])
        if sum(any(cell.lstrip("-−")[:1].isdigit() for cell in row[1:]) for row in rows) > 1:
            return title, rows
    return visible[0], _rows(sheets[visible[0]])


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs record a wrong size.
    rows, cells = [], 0
    for values in sheet.iter_rows(values_only=True):
        cells += len(values) + 1
        if cells > MOST_CELLS:
            raise InputError(f"the sheet has over {MOST_CELLS:,} cells")
        rows.append([as_text(value) for value in values])
    _restore(sheet, rows)
    return rows


def _restore(sheet: Any, rows: list[list[str]]) -> None:
    """Put back what openpyxl's fast mode leaves empty: uncomputed formulas and merged cells."""
    from openpyxl.utils import range_boundaries

    def put(row: list[str], left: int, right: int, text: str) -> None:
        row += [""] * (right - len(row))
        row[left - 1 : right] = [text] * (right - left + 1)

    with sheet._get_source() as stream:
        source = stream.read()
    for place in _UNCOMPUTED.findall(source):
        column, line, _, _ = range_boundaries(place.decode())
        put(rows[line - 1], column, column, UNCOMPUTED)
    width = max(map(len, rows), default=0)
    for area in _MERGED.findall(source):
        left, top, right, bottom = range_boundaries(area.decode())
        first = rows[top - 1] if top <= len(rows) else []
        is_title = sum(map(bool, first)) < 2 and right > left
        if left <= len(first) and not is_title:
            for row in rows[top - 1 : bottom]:
                put(row, left, min(right, width), first[left - 1])


def as_text(value: object) -> str:
    """A stored value as the cell that a text file would have."""
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, float) and math.isfinite(value):
        # The exponent keeps a true number from being read with a thousands mark.
        text = repr(value).removesuffix(".0")
        return f"{text}e0" if text[-4:-3] == "." and "e" not in text else text
    return "" if value is None else str(value)
