"""Read an interaction matrix, written as a square or as a list of pairs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import counted, quoted
from ecostab.tables.block import HEADINGS, TOTALS, Block, find_block
from ecostab.tables.cells import (
    are_positions,
    as_name,
    heading_key,
    is_missing,
    is_number,
    is_whole,
    match_names,
    name_key,
    pasted,
    to_number,
)
from ecostab.tables.files import read_grid
from ecostab.tables.grid import TOP_ROWS, Cell, FileOptions, Grid, Row
from ecostab.tables.options import ARRAY_OPTIONS, check_options
from ecostab.tables.pairs import find_pairs, pair_cells, side_of

MOST_SPECIES = 500

_NAME_HEADINGS = {"", "species", "sp", "id", "name", "taxon", "index", "row", "unnamed0", "otu"}
_ADVICE = "; write a number there, or say what gaps stand for with --missing"


@dataclass(frozen=True, eq=False)
class MatrixTable:
    """A matrix as its file has it, with the columns in the order of the rows."""

    grid: Grid
    names: list[str]
    """Numbers from 1 if the file has none."""
    values: np.ndarray
    extras: dict[str, list[Cell]]
    """The other columns or rows, such as growth rates, by heading."""
    orientation: tuple[str, str]
    """What the file calls the first and the second index."""
    notes: list[str]
    roles: dict[int, str]
    """What each of the file's columns holds, but for those in `extras`."""


@dataclass
class _Layout:
    names: list[str]
    cells: list[list[Cell | None]]
    extras: dict[str, list[Cell]]
    roles: dict[int, str]
    orientation: tuple[str, str] = ("row", "column")
    notes: list[str] = field(default_factory=list)


def read_matrix(path: str | Path, expected: Collection[str] = (), **options: Any) -> MatrixTable:
    """Read a matrix with the options of `ARRAY_OPTIONS`, but leave transposing to the caller.

    `expected` names columns beside it. The caller checks that every condition was used.
    """
    check_options(options, ARRAY_OPTIONS)
    block = matrix_block(path, options)
    known = {*map(heading_key, expected)}.union(TOTALS, *HEADINGS.values())
    if pairs := find_pairs(block, options.get("columns")):
        layout = _Layout(*pair_cells(*pairs, known, MOST_SPECIES))
    else:
        layout = _square(block, known)
    grid, names = block.grid, layout.names
    notes = [*grid.notes, *layout.notes]
    values = read_entries(grid, layout.cells, (names, names), options.get("missing"), notes)
    return MatrixTable(grid, names, values, layout.extras, layout.orientation, notes, layout.roles)


def matrix_block(path: str | Path, options: dict[str, Any]) -> Block:
    """The block of numbers. A file too long or wide for a matrix is refused from its top."""
    file = FileOptions.among(options)
    grid = read_grid(path, file, most_rows=TOP_ROWS)
    limit = f"and the limit is {MOST_SPECIES} species"
    if grid.lengths.max() > 2 * MOST_SPECIES:
        raise grid.error(f"a row has {grid.lengths.max():,} cells, {limit}")
    if len(grid) > MOST_SPECIES + 100:
        top = find_block(grid.only(slice(2 * MOST_SPECIES if grid.lengths.max() < 50 else 100)))
        is_stacked = file.conditions() and len(top.columns) > 2
        if not is_stacked and not find_pairs(top, options.get("columns")):
            count = f"{len(grid):,}" if grid.whole else f"over {len(grid):,}"
            advice = top.advice_on_repeats([c for c in top.columns if top.holds_text(c)][:1])
            raise grid.error(f"it has {count} rows and is no list of pairs, {limit}{advice}")
    most = MOST_SPECIES * (MOST_SPECIES + 10)
    if not grid.whole:
        grid = read_grid(path, file, most_rows=10 * most if file.conditions() else most)
    if not grid.whole or len(grid := grid.where(file)) > most:
        raise grid.error(f"it has over {most:,} rows, {limit}; --where can choose some")
    return find_block(grid.without(options.get("exclude")))


def read_entries(
    grid: Grid,
    cells: Sequence[Sequence[Cell | None]],
    names: tuple[Sequence[str], Sequence[str]],
    missing: object,
    notes: list[str],
) -> np.ndarray:
    """The numbers in rows of cells, with `missing` for gaps. `names` are the rows' and columns'."""
    filler = None if missing is None else to_number(str(missing).strip(), ".")
    if missing is not None and filler is None:
        raise InputError(f"missing: {quoted(missing)} is not a finite number")
    values = np.full((len(names[0]), len(names[1])), np.nan)
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            text = cell[0][cell[1]] if cell else ""
            if (value := grid.value(text)) is not None:
                values[i, j] = value
            elif filler is None or not grid.is_gap(text):
                what = f"the entry for {quoted(names[0][i])} and {quoted(names[1][j])}"
                if cell is None:
                    raise grid.error(f"no line gives {what}; add it, or use --missing")
                grid.number(*cell, what, _ADVICE)
    notes += grid.check_gap_codes(values)
    if gaps := int(np.isnan(values).sum()):
        notes.append(f"Took {counted(gaps, 'gap')} for {filler:g}.")
    return np.nan_to_num(values, nan=filler or 0.0)


def _square(block: Block, known: set[str]) -> _Layout:
    grid = block.grid
    block = without_numbered_header(block)
    label = _name_column(block)
    names = block.names(label) if label is not None else []
    if len(block.body) > MOST_SPECIES + len(HEADINGS):
        raise grid.error(
            f"it has {len(block.body):,} rows, and the limit is {MOST_SPECIES} species"
        )
    columns = [c for c in block.columns if c != label and not _is_aside(block, c, label)]
    header = _header(block, names, columns)
    if header and label is not None:
        lacking = set(map(as_name, header.cells[label + 1 :])) - {"", *names}
        for row in grid.rows:
            name = as_name(row[label])
            if name in lacking and name.lower() not in TOTALS and row.line != header.line:
                raise grid.error(f"the row of {quoted(name)} has too few numbers", row)
    if header:
        # A heading over nothing but gaps is still a column.
        last = min(header.width, max(len(row.cells) for row in block.body))
        blank = set(range((label or 0) + 1, last)) - set(block.columns)
        columns = sorted({*columns, *(c for c in blank if header[c])})
    headings = [_heading(block, header, column) for column in columns]

    rows, rows_aside = list(block.body), {}
    for name, row, match in zip(names[:], block.body, match_names(names, headings), strict=False):
        if heading_key(name) in known and match is None and len(rows) > len(columns):
            rows_aside[name] = row
            rows.remove(row)
            names.remove(name)

    notes: list[str] = []
    if header and label is not None and side_of(header[label]) == "source":
        notes.append(f"If {quoted(header[label])} names the rows, this needs --transpose.")
    if names and not (are_positions(names) and are_positions(headings)):
        order = _by_name(grid, rows, names, headings, header, known)
    else:
        order = None
    if order is None:
        order = _by_position(block, rows, columns, headings, known)
        own = [headings[index] for index in order]
        if all(own) and not are_positions(own):
            if not names or are_positions(names):
                names = _distinct(grid, own, header)
            else:
                notes.append("The columns' names differ from the rows', so they go by position.")
    elif order != sorted(order):
        notes.append("The columns are put in the order of the rows.")
    if not names or are_positions(names):
        names = [str(index + 1) for index in range(len(rows))]

    spare = sorted(set(range(len(columns))) - set(order))
    expected = any(heading_key(headings[index]) in known for index in spare)
    for index in spare:
        heading = headings[index]
        if heading_key(heading) not in known and (not expected or min(order) < index < max(order)):
            problem = f"{quoted(heading)} has a column but no row" if heading else "a stray column"
            where = header if heading else next(row for row in rows if row[columns[index]])
            others = [
                headings[index] for index in spare if heading_key(headings[index]) not in known
            ]
            uses = f"{pasted('exclude', *others)}, or use it, as in {pasted('growth', heading)}"
            advice = f", so leave it out with {uses}" if heading else ""
            raise grid.error(f"{problem}; the matrix must be square{advice}", where, columns[index])
    extras = {headings[index]: [(row, columns[index]) for row in rows] for index in spare}
    extras |= {name: [(row, columns[i]) for i in order] for name, row in rows_aside.items()}
    cells: list[list[Cell | None]] = [[(row, columns[index]) for index in order] for row in rows]
    roles = {columns[index]: "entries" for index in order}
    return _Layout(
        names, cells, extras, roles | ({} if label is None else {label: "names"}), notes=notes
    )


def without_numbered_header(block: Block) -> Block:
    first = block.body[0]
    has_corner = not first[0] and first.width > 1 and are_positions(first.cells[1 : first.width])
    is_header = _starts_with_numbered_header(block) or (has_corner and block.body[-1][0] != "")
    return block.without_first_row() if is_header and len(block.body) > 1 else block


def _starts_with_numbered_header(block: Block) -> bool:
    """Whether the first row of numbers only names the columns, as pandas and R do."""
    first, rest = block.body[0], block.body[1:]
    corner = block.columns[0]
    cells = first.cells[corner : first.width]
    labels = cells if is_number(cells[0]) else cells[1:]
    labels = labels[: len(rest)]
    if len(rest) < 2 or len(labels) != len(rest) or not all(map(is_whole, labels)):
        return False
    if len(set(labels)) < len(labels) or (cells[0] and is_missing(cells[0])):
        return False
    has_corner = not is_number(cells[0]) or first.width < rest[0].width
    if has_corner and set(labels) == {row[corner] for row in rest}:
        return True
    numbers = sum(map(is_number, rest[0]))
    return are_positions(labels) and (not cells[0] or len(rest) == numbers)


def _name_column(block: Block) -> int | None:
    """The column with the species' names: words if there are any, or else an index."""
    columns = block.columns
    above = {name_key(cell) for row in block.above for cell in row}
    for column in filter(block.holds_text, columns[:5]):
        if all(name_key(row[column]) in above for row in block.body):
            return column
    for column in (*columns[:3], columns[-1]):
        if block.holds_text(column) and (column == columns[0] or len(columns) > len(block.body)):
            return column
    first = [row[columns[0]] for row in block.body]
    if len(columns) <= len(first) or not all(map(is_whole, first)) or len(set(first)) < len(first):
        return None
    headers = [header for header in block.headers() if header.width > columns[-1] - 1]
    if not headers:
        return columns[0] if are_positions(first) and len(first) > 2 else None
    corner = headers[0][columns[0]]
    named = None not in match_names(first, headers[0].cells[columns[0] + 1 :])
    return columns[0] if named or name_key(corner) in _NAME_HEADINGS else None


def _is_aside(block: Block, column: int, label: int | None) -> bool:
    """Whether a column holds remarks, or an index before the names."""
    cells = [row[column] for row in block.body]
    if label is not None and column < label < block.columns[0] + 3 and are_positions(cells):
        return True
    return not any(map(is_number, cells)) and not all(map(is_missing, cells))


def _header(block: Block, names: list[str], columns: list[int]) -> Row | None:
    """The row that names most species, above or below, or else the nearest that fills the top."""
    candidates = [*block.headers(), *block.below]
    candidates += [Row(row.line, ["", *row.cells]) for row in candidates]

    def matches(row: Row) -> int:
        return len(names) - match_names(names, [row[c] for c in columns]).count(None)

    best = max(candidates, key=matches, default=None)
    if best is not None and 2 * matches(best) >= len(names) > 0:
        return best
    for row in block.headers():
        labels = [row[column] for column in columns]
        if all(labels) and row.width <= block.columns[-1] + 1:
            return row
    return None


def _heading(block: Block, header: Row | None, column: int) -> str:
    """A column's heading, which for one beside the matrix may stand in a banner above."""
    if header is None:
        return ""
    return as_name(next((row[column] for row in (header, *block.above) if row[column]), ""))


def _by_name(
    grid: Grid,
    rows: list[Row],
    names: list[str],
    headings: list[str],
    header: Row | None,
    known: set[str],
) -> list[int] | None:
    """The position of each species' column, or None if no column is named after a row."""
    found = match_names(names, headings)
    order = [index for index in found if index is not None]
    if not order:
        return None
    _distinct(grid, [heading for heading in headings if heading in names], header)
    if None in found:
        lacking = found.index(None)
        spare = [heading for index, heading in enumerate(headings) if index not in order]
        unmatched = [heading for heading in spare if heading and heading_key(heading) not in known]
        hint = f"; the header has {quoted(unmatched[0])} and no such row" if unmatched else ""
        raise grid.error(f"{quoted(names[lacking])} has a row but no column{hint}", rows[lacking])
    return order


def _by_position(
    block: Block, rows: list[Row], columns: list[int], headings: list[str], known: set[str]
) -> list[int]:
    order = list(range(len(columns)))
    if len(order) > len(rows):
        order = [index for index in order if heading_key(headings[index]) not in known]
    if len(order) == len(rows):
        return order
    widths = [row.width for row in rows]
    if len(order) > len(rows) and widths.count(max(widths)) == 1 and len(rows) > 1:
        row = rows[widths.index(max(widths))]
        raise block.grid.error("this row has more cells than the others", row, row.width - 1)
    raise block.grid.error(
        f"the matrix must be square, but lines {rows[0].line} to {rows[-1].line} hold "
        f"{counted(len(rows), 'row')} and {counted(len(order), 'column')} of numbers; for a "
        "list of pairs, add --columns AFFECTED,SOURCE,VALUE"
    )


def _distinct(grid: Grid, headings: Sequence[str], header: Row | None) -> list[str]:
    for index, heading in enumerate(headings):
        if heading in headings[:index]:
            raise grid.error(f"two columns are named {quoted(heading)}", header)
    return list(headings)
