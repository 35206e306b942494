"""Files that are not text, as rows of text: workbooks, and the variables of NumPy, MATLAB and R."""

import bz2
import datetime
import gzip
import io
import itertools
import lzma
import math
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable, quoted
from ecostab.tables.formats.text import MOST_COLUMNS, Batch
from ecostab.tables.formats.workbook import MOST_CELLS, as_text, read_sheet
from ecostab.tables.names import pasted

_MOST_UNPACKED = 300_000_000
_PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_R_DATA, _R_OBJECT = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"), b"X\n\0\0\0"
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    b"MATLAB 7.3": "a MATLAB 7.3 file; save it with the option -v7",
    b"%PDF": "a PDF file, not a table",
}


def read_binary(
    contents: bytes, sheet: str | None, variable: str | None
) -> tuple[Iterator[Batch], tuple[str, ...], tuple[str, ...]] | None:
    """The rows, a note on where they came from, and the other variables; or None for text."""
    rows: Iterable[list[str]]
    others: tuple[str, ...] = ()
    try:
        with warnings.catch_warnings(action="ignore"):
            load = _loader(contents)
            is_workbook = load is None and contents.startswith(b"PK\x03\x04")
            if sheet is not None and not is_workbook:
                raise InputError("only an .xlsx file has sheets")
            if variable is not None and load is None:
                raise InputError("only a .mat, .RData, .rds or .npz file has objects")
            if load is not None:
                tables = dict(_tables(load(contents)))
                chosen = _choose(tables, variable)
                rows, others = _rows(tables[chosen]), tuple(n for n in tables if n != chosen)
                note = f"Read the object {quoted(chosen)}, of {len(tables)}"
                notes: tuple[str, ...] = (f"{note}; --object chooses another.",) if others else ()
            elif is_workbook:
                rows, notes = read_sheet(contents, sheet)
            else:
                return None
    except InputError:
        raise
    except Exception as error:  # The libraries fail in many ways.
        raise InputError(f"it is damaged, or not an array of numbers ({quoted(error)})") from error
    return _batches(iter(rows)), notes, others


def _loader(contents: bytes) -> Callable[[bytes], Any] | None:
    """What reads the variables of a file that has them. Pickled objects are never loaded."""
    for magic, what in _UNREADABLE.items():
        if contents.startswith(magic):
            raise InputError(f"this is {what}")
    if contents.startswith(b"PK\x03\x04"):
        entries = zipfile.ZipFile(io.BytesIO(contents)).infolist()
        _check_unpacked(sum(entry.file_size for entry in entries))
        return _load_numpy if all(entry.filename.endswith(".npy") for entry in entries) else None
    if contents.startswith((*_PACKED, *_R_DATA, _R_OBJECT)):
        return _load_r
    return {b"\x93NUMPY": _load_numpy, b"MATLAB": _load_matlab}.get(
        contents[:6] if b"\0" in contents[:200] else b""
    )


def _check_unpacked(size: int) -> None:
    if size > _MOST_UNPACKED:
        raise InputError(f"it unpacks to over {_MOST_UNPACKED // 10**6} MB")


def _load_numpy(contents: bytes) -> Any:
    return np.load(io.BytesIO(contents), allow_pickle=False)


def _load_matlab(contents: bytes) -> Any:
    from scipy.io import loadmat, whosmat

    _check_unpacked(sum(8 * math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(contents))))
    found = loadmat(io.BytesIO(contents), simplify_cells=True)
    return {name: value for name, value in found.items() if not name.startswith("__")}


def _load_r(contents: bytes) -> Any:
    for magic, unpack in _PACKED.items():
        if contents.startswith(magic):
            contents = unpack(io.BytesIO(contents)).read(_MOST_UNPACKED + 1)
    _check_unpacked(len(contents))
    if not contents.startswith((*_R_DATA, _R_OBJECT, b"A\n")):
        raise InputError("this is compressed; unpack it first")
    import rdata  # Slow to import.

    def dates(seconds: int) -> Callable[[Any, Any], np.ndarray]:
        def spell(time: float) -> str:
            start = datetime.datetime(1970, 1, 1)
            return as_text(start + datetime.timedelta(0, seconds * time)) if time == time else "NA"

        return lambda times, _: np.array([spell(time) for time in _filled(times).tolist()])

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates(86400), "POSIXct": dates(1)}
    return rdata.conversion.convert(rdata.parser.parse_data(contents), classes)


def _filled(values: Any) -> np.ndarray:
    """Numbers, with NaN for R's NA."""
    return np.ma.filled(np.ma.asanyarray(values).astype(float), np.nan)


def _tables(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """The data frames, matrices and vectors in a variable, with those of lists and structs."""
    if isinstance(value, Mapping):
        for key in value:
            try:
                yield from _tables(value[key], f"{name}.{key}" if name else str(key))
            except ValueError:  # A pickled entry of an .npz file.
                continue
    elif hasattr(value, "toarray"):
        yield name, value.toarray()
    elif hasattr(value, "columns") or (hasattr(value, "dtype") and value.dtype.kind in "biuf"):
        yield name, value


def _choose(tables: dict[str, Any], wanted: str | None) -> str:
    """The name of the table asked for, or else of the only one, vectors aside."""
    if not tables:
        raise InputError("it holds no table, and is not an array of numbers")
    if wanted is None:
        names = [name for name, table in tables.items() if sum(n > 1 for n in table.shape) > 1]
        wanted, *others = names or tables
        if others:
            listed = ", ".join(map(quoted, list(tables)[:20]))
            raise InputError(f"it holds {listed}; choose one, as in {pasted('object', wanted)}")
    elif wanted not in tables:
        raise unknown("object", wanted, map(printable, tables))
    table = tables[wanted]
    if (
        table.ndim > 2
        or not 0 < table.size <= MOST_CELLS
        or max((0, *table.shape[1:])) > MOST_COLUMNS
    ):
        raise InputError(
            f"it holds values of shape {table.shape}, and must hold 1 to {MOST_CELLS:,} in one or "
            f"two dimensions, with up to {MOST_COLUMNS:,} columns"
        )
    return wanted


def _rows(table: Any) -> Iterator[list[str]]:
    """A pandas DataFrame, an xarray DataArray or an array, as R's write.csv would save it."""
    if hasattr(table, "columns"):
        names = table.index if table.index.dtype.kind not in "iu" else None
        headings, values = table.columns, table.to_numpy(object)
    else:
        labels = [table.indexes.get(axis) for axis in getattr(table, "dims", ())]
        names, headings = [*labels, None, None][:2]
        values = np.atleast_1d(_filled(getattr(table, "values", table)))
    if headings is not None:
        yield ([] if names is None else [""]) + list(map(str, headings))
    for index, row in enumerate(values.reshape(len(values), -1)):
        # Written with decimals, a first row of numbers cannot pass for a header.
        cells = [as_text(v) if headings is not None else _exact(v) for v in row.tolist()]
        yield cells if names is None else [str(names[index]), *cells]


def _exact(value: float) -> str:
    text = as_text(value)
    return f"{text}.0" if text.isdigit() else text


def _batches(rows: Iterator[list[str]]) -> Iterator[Batch]:
    first = 1
    while some := list(itertools.islice(rows, 100)):
        yield Batch.of(range(first, first + len(some)), some)
        first += len(some)
