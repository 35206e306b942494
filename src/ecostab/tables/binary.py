"""Workbooks and NumPy arrays as rows of text."""

import datetime
import io
import math
import warnings
import zipfile
from typing import Any

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable, quoted

ZIP = b"PK\x03\x04"
NPY = b"\x93NUMPY"

MOST_CELLS = 5_000_000
_MOST_UNPACKED = 300_000_000

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed, or R data; unpack it, or save it with write.csv",
    b"MATLAB": "a MATLAB file; save it with writematrix",
    b"%PDF": "a PDF file, not a table",
}


def refuse_other_formats(contents: bytes) -> None:
    """Raise `InputError` for a known format that cannot be read."""
    for magic, what in _OTHER_FORMATS.items():
        if contents.startswith(magic):
            raise InputError(f"this is {what}")


def read_array(contents: bytes) -> list[list[str]]:
    """The rows of a .npy file. Pickled objects are never loaded."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Of files that Python 2 saved.
            array = np.load(io.BytesIO(contents), allow_pickle=False)
    except Exception as error:  # A damaged header fails in many ways.
        raise InputError(f"this is not an array of numbers ({quoted(error)})") from error
    if array.dtype.kind not in "biuf" or array.ndim > 2 or not 0 < array.size <= MOST_CELLS:
        raise InputError(
            f"it holds {array.dtype.name} values of shape {array.shape}, and must hold 1 to "
            f"{MOST_CELLS:,} real numbers in one or two dimensions"
        )
    columns = array.shape[1] if array.ndim == 2 else 1
    return [list(map(repr, row)) for row in array.astype(float).reshape(-1, columns).tolist()]


def read_sheet(contents: bytes, wanted: str | None) -> tuple[list[list[str]], tuple[str, ...]]:
    """The rows of a sheet, by default the first with a table of numbers, and a note on which."""
    import openpyxl  # Slow to import.

    try:
        with zipfile.ZipFile(io.BytesIO(contents)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED:
                raise InputError(f"it unpacks to over {_MOST_UNPACKED // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(contents), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            title, rows = _choose(sheets, wanted)
    except InputError:
        raise
    except Exception as error:  # So does a damaged workbook.
        raise InputError("this is not an .xlsx workbook, or it is damaged") from error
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
        rows.append([_as_text(value) for value in values])
    return rows


def _as_text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, float) and math.isfinite(value):
        # The exponent keeps a true number from being read with a thousands mark.
        text = repr(value).removesuffix(".0")
        return f"{text}e0" if text[-4:-3] == "." and "e" not in text else text
    return "" if value is None else str(value)
