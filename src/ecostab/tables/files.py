"""Open a file of any format as a `Grid`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import printable
from ecostab.tables.binary import read_binary
from ecostab.tables.cells import (
    decimal_mark,
    is_number,
    split_names,
    tidy,
)
from ecostab.tables.grid import FileOptions, Grid, Row
from ecostab.tables.text import COMMENT, MOST_COLUMNS, SPACES, TEXT, Batch, read_text

MOST_BYTES = 100_000_000


def read_grid(path: str | Path, options: FileOptions, most_rows: int | None = None) -> Grid:
    """Read text, a workbook or a file of arrays. The caller applies `where`.

    Reading stops soon after `most_rows`, or after as many cells as they could fairly have.
    """
    contents = _contents(path)
    name = printable(Path(path).name)
    sheet, variable = (None if o is None else str(o) for o in (options.sheet, options.object))
    try:
        if binary := read_binary(contents, sheet, variable):
            delimiter, (batches, notes) = None, binary
        else:
            notes, (delimiter, batches) = (), read_text(contents)
        del contents
        grid = _collect(name, batches, most_rows)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__
    grid = _without_comments(replace(grid, path=str(path), delimiter=delimiter, notes=notes))
    if not len(grid):
        raise grid.error("the file holds no data")
    codes = split_names(options.na)
    if words := {code.casefold() for code in codes if not is_number(code)} - {"none"}:
        grid.texts[[text.casefold() in words for text in grid.texts.tolist()]] = "NA"
    commas = _containing(grid.texts, ",")
    points = _containing(grid.texts, ".") if commas else []
    mark = decimal_mark([*commas, *points], semicolons=delimiter == ";") if commas else "."
    return replace(grid, mark=mark, gap_codes=tuple(codes))


def _containing(texts: np.ndarray, mark: str) -> list[str]:
    return texts[np.flatnonzero(np.strings.find(texts, mark) >= 0)[:20_000]].tolist()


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


def _collect(name: str, batches: Iterator[Batch], most_rows: int | None) -> Grid:
    texts, count, whole = [np.array([""], TEXT)], 1, True
    codes, lengths, lines = ([np.zeros(0, np.int32)] for _ in range(3))
    for batch in batches:
        rows, size = sum(map(len, lines)), sum(map(len, codes))
        if most_rows and (rows > most_rows or size > 600_000 + 20 * most_rows):
            whole = False
            break
        if (widest := batch.lengths.max(initial=0)) > MOST_COLUMNS:
            raise InputError(f"a row has {widest:,} cells, and the limit is {MOST_COLUMNS:,}")
        places = np.arange(count, count := count + len(batch.texts), dtype=np.int32)
        codes.append(np.where(batch.texts != "", places, 0)[batch.codes])
        lengths.append(batch.lengths.astype(np.int32))
        lines.append(batch.lines.astype(np.int32))
        texts.append(batch.texts)
    cells, sizes = np.concatenate(codes), np.concatenate(lengths)
    grid = Grid(
        name, np.concatenate(texts), cells, np.cumsum(sizes) - sizes, sizes, np.concatenate(lines)
    )
    grid = grid.only(sizes > 0)
    filled = np.maximum.reduceat(cells, grid.starts) > 0
    return replace(grid.only(filled), whole=whole)


def _are_comments(texts: np.ndarray) -> np.ndarray:
    marked = np.isin(texts.astype("U1"), ["#", "%", "/"])
    marked[marked] = [bool(COMMENT.match(f"{text} ")) for text in texts[marked].tolist()]
    return marked


def _without_comments(grid: Grid) -> Grid:
    comments = grid.rows_where(0, _are_comments)
    if comments.any() and grid.delimiter != SPACES:  # A lone # may head a column of row numbers.
        comments &= ~(grid.rows_where(0, lambda texts: texts == "#") & (grid.cells([1])[:, 0] > 0))
    if comments.all() or not comments[0]:
        return grid.only(~comments)
    last = grid.row(int(np.argmin(comments)) - 1)
    first = tidy(last[0].lstrip("#%/"))
    cells = [first, *last.cells[1:]] if first or grid.delimiter != SPACES else last.cells[1:]
    return replace(grid.only(~comments), commented=Row(last.line, cells))
