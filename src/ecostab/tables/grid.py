"""Any file of rows and columns as text cells."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import printable
from ecostab.tables.cells import DecimalMark, decimal_mark, is_number, tidy
from ecostab.tables.formats.binary import read_binary
from ecostab.tables.formats.text import COMMENT, MOST_COLUMNS, SPACES, Batch, read_text
from ecostab.tables.names import split_names
from ecostab.tables.options import one_of

MOST_BYTES = 100_000_000

_MARKS: dict[str, DecimalMark] = {"point": ".", "comma": ","}


class Row(list[str]):
    """The cells of a line. Beyond its end they are empty."""

    def at(self, column: int) -> str:
        return self[column] if column < len(self) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not empty."""
        return next((width for width in range(len(self), 0, -1) if self[width - 1]), 0)


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of a file that are neither blank nor comments."""

    path: str
    texts: np.ndarray
    """Of dtype `TEXT`. Nearby cells that are alike share one, and the first is the empty cell's."""
    codes: np.ndarray
    """Each cell's index in `texts`, with shape (rows, columns)."""
    lengths: np.ndarray
    lines: np.ndarray
    """Each row's number of cells, and its line in the file."""
    delimiter: str | None
    """None for a file that is not text."""
    comment: Row
    """The comment just above the first row, where NumPy and QIIME put a header."""
    is_whole: bool
    """False if only the top of a longer file was read."""
    mark: DecimalMark = "."
    gap_codes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """How the file was read, in sentences."""
    other_objects: tuple[str, ...] = ()
    """The variables that were not read, in a file that has several."""

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def name(self) -> str:
        return printable(Path(self.path).name)

    def rows(self, chosen: slice) -> list[Row]:
        found = zip(self.texts[self.codes[chosen]].tolist(), self.lengths[chosen], strict=True)
        return [Row(cells[:length]) for cells, length in found]

    def only(self, rows: np.ndarray | slice, *notes: str) -> Self:
        """With just these rows, and the notes that say why."""
        kept: dict[str, Any] = {a: getattr(self, a)[rows] for a in ("codes", "lengths", "lines")}
        return replace(self, **kept, notes=(*self.notes, *notes))

    def error(self, message: str, row: int | None = None, column: int | None = None) -> InputError:
        """An error that names the file, and the line and column if their indices are given."""
        line = "" if row is None else f", {'line' if self.delimiter else 'row'} {self.lines[row]}"
        place = line if column is None else f"{line}, column {column + 1}"
        return InputError(f"{self.name}{place}: {message}")


def used_codes(codes: np.ndarray, count: int) -> np.ndarray:
    """The distinct codes, which are all under `count`, in order."""
    used = np.zeros(count, bool)
    used[codes] = True
    return np.flatnonzero(used)


def read_grid(path: str | Path, options: Mapping[str, Any], most_rows: int | None = None) -> Grid:
    """Read text, a workbook or a file of arrays, with the options of `FILE_OPTIONS` but `where`.

    Reading stops soon after `most_rows`, or after as many cells as they could fairly have.
    """
    contents = _contents(path)
    sheet, variable = (None if o is None else str(o) for o in map(options.get, ("sheet", "object")))
    try:
        if binary := read_binary(contents, sheet, variable):
            delimiter, (batches, notes, others) = None, binary
        else:
            notes, others, (delimiter, batches) = (), (), read_text(contents)
        del contents
        grid = _as_grid(str(path), delimiter, *_collect(batches, most_rows))
    except InputError as error:
        raise InputError(f"{printable(Path(path).name)}: {error}") from error.__cause__
    codes = split_names(options.get("na"))
    if words := {code.casefold() for code in codes if not is_number(code)} - {"none"}:
        grid.texts[[text.casefold() in words for text in grid.texts.tolist()]] = "NA"
    decimal = one_of("decimal", options.get("decimal"), *_MARKS)
    mark = _MARKS[decimal] if decimal else decimal_mark(grid.texts, grid.codes, delimiter)
    return replace(grid, mark=mark, gap_codes=tuple(codes), notes=notes, other_objects=others)


def _contents(path: str | Path) -> bytes:
    shown = printable(str(path))
    try:
        file = Path(path).expanduser()
        if file.exists() and not file.is_file():
            raise OSError(0, "it is a folder" if file.is_dir() else "it is not a regular file")
        with file.open("rb") as stream:
            contents = stream.read(MOST_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {shown}: {getattr(error, 'strerror', error)}") from error
    if len(contents) > MOST_BYTES:
        raise InputError(f"cannot read {shown}: it is over {MOST_BYTES // 10**6} MB")
    return contents


def _collect(batches: Iterator[Batch], most_rows: int | None) -> tuple[Batch, bool]:
    """The batches as one, in which every empty cell has the code 0, and whether that is all."""
    parts = [Batch.of([0], [[""]])]
    texts, rows, cells, is_whole = 1, 0, 0, True
    for batch in batches:
        is_enough = most_rows and (rows > most_rows or cells > 600_000 + 20 * most_rows)
        if is_enough or cells == rows > 100_000:  # No reader takes so long a single column.
            is_whole = False
            break
        if (widest := batch.lengths.max(initial=0)) > MOST_COLUMNS:
            raise InputError(f"a row has {widest:,} cells, and the limit is {MOST_COLUMNS:,}")
        places = np.arange(texts, texts := texts + len(batch.texts), dtype=np.int32)
        parts.append(batch._replace(codes=np.where(batch.texts != "", places, 0)[batch.codes]))
        rows, cells = rows + len(batch.lines), cells + len(batch.codes)
    return Batch(*map(np.concatenate, zip(*parts, strict=True))), is_whole


def _as_grid(path: str, delimiter: str | None, batch: Batch, is_whole: bool) -> Grid:
    """The rows that are neither blank nor comments, as a rectangle."""
    lines, lengths, texts, cells = batch
    starts = np.cumsum(lengths) - lengths
    first, second = (cells.take(starts + column, mode="clip") for column in (0, 1))
    used = used_codes(first, len(texts))
    marked = used[np.isin(texts[used].astype("U1"), ["#", "%", "/"])]
    comments = np.isin(first, [code for code in marked if COMMENT.match(f"{texts[code]} ")])
    if delimiter != SPACES:  # A lone # may head a column of row numbers.
        comments &= ~(np.isin(first, marked[texts[marked] == "#"]) & (lengths > 1) & (second > 0))
    kept = ~comments & (np.maximum.reduceat(cells, starts) > 0)
    if not kept.any():
        raise InputError("the file holds no data")
    if (width := lengths[kept].max()) * kept.sum() > MOST_BYTES:
        line = lines[kept][lengths[kept].argmax()]
        raise InputError(f"line {line} has {width:,} cells, far more than the others")
    codes = np.zeros((kept.sum(), width), np.int32)
    codes[np.arange(width) < lengths[kept, None]] = cells[np.repeat(kept, lengths)]

    comment = Row()
    for row in np.flatnonzero(comments[: kept.argmax()])[-1:]:
        comment = Row(texts[cells[starts[row] :][: lengths[row]]].tolist())
        opening = tidy(comment[0].lstrip("#%/"))
        comment[:1] = [opening] if opening or delimiter != SPACES else []
    return Grid(path, texts, codes, lengths[kept], lines[kept], delimiter, comment, is_whole)
