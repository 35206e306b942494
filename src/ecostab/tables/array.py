"""Read a vector or a matrix of any shape, for the `[data]` of a typed model."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.tables.block import Block, find_block
from ecostab.tables.cells import are_positions, as_name, match_names
from ecostab.tables.grid import FileOptions, Grid, check_conditions
from ecostab.tables.matrix import matrix_block, read_entries, read_matrix, without_numbered_header
from ecostab.tables.options import ARRAY_OPTIONS, check_options, switch
from ecostab.tables.pairs import find_pairs
from ecostab.tables.vector import is_entry, split_column, vector_cells, vector_grid


@dataclass(frozen=True, eq=False)
class NamedArray:
    values: np.ndarray
    names: list[str]
    """Those of the rows, or none."""
    notes: list[str]
    columns: list[str] = field(default_factory=list)
    """The names of a matrix's columns, unless they are those of its rows."""


def read_array(path: str | Path, **options: Any) -> NamedArray:
    """Read `FILE` or `FILE:COLUMN` with the options of `ARRAY_OPTIONS`."""
    check_options(options, ARRAY_OPTIONS)
    grid, array, is_square = _read(path, options)
    check_conditions(FileOptions.among(options), grid.filtered, grid.name)
    names, columns = ([] if are_positions(own) else own for own in (array.names, array.columns))
    is_turned = switch("transpose", options.get("transpose", False)) and array.values.ndim > 1
    if is_turned and not is_square:
        names, columns = columns, names
    return NamedArray(array.values.T if is_turned else array.values, names, array.notes, columns)


def _read(path: str | Path, options: dict[str, Any]) -> tuple[Grid, NamedArray, bool]:
    """The grid, its array, and whether the columns are the same species as the rows."""
    file, missing = FileOptions.among(options), options.get("missing")
    name, column = split_column(path)
    if column is None:
        block = without_numbered_header(matrix_block(name, options))
        if find_pairs(block, options.get("columns")) or _is_square(block):
            table = read_matrix(name, **options)
            return table.grid, NamedArray(table.values, table.names, table.notes), True
    grid, column = vector_grid(path, file)
    grid = grid.without(options.get("exclude"))
    block, notes = without_numbered_header(find_block(grid)), list(grid.notes)
    label, numeric = _columns(block)
    if column or min(len(block.body), len(numeric)) == 1:
        (names, found), above = vector_cells(grid, column, "values", ()), []
        cells = [[cell] for cell in found]
    else:
        block = block.widened(partial(is_entry, block=block, species=()))
        names = [] if label is None else block.names(label)
        cells = [[(row, column) for column in numeric] for row in block.body]
        above = [as_name(header[c]) for header in block.headers()[:1] for c in numeric]
        above = above if len(set(above) - {""}) == len(numeric) else []
        notes.append(f"Read {len(cells)} rows of {len(numeric)} numbers.")
    rows = names or [f"line {row[0][0].line}" for row in cells]
    columns = [f"column {column + 1}" for _, column in cells[0]]
    values = read_entries(grid, cells, (rows, columns), missing, notes)
    return (
        grid,
        NamedArray(values if len(columns) > 1 else values[:, 0], names, notes, above),
        False,
    )


def _columns(block: Block) -> tuple[int | None, list[int]]:
    """The column of names or row numbers, if there is one, and the columns of numbers."""
    label = next(filter(block.holds_text, block.columns), None)
    first, header = block.columns[0], next(iter(block.headers()), None)
    if label is None and header and not header[first] and len(block.columns) > 1:
        label = first
    return label, [c for c in block.columns if c != label and not block.holds_text(c)]


def _is_square(block: Block) -> bool:
    """Whether there is a column for each row, by their number or their names."""
    label, numeric = _columns(block)
    if label is None or not block.above:
        return len(numeric) == len(block.body) > 1
    names = [row[label] for row in block.body]
    named = len(names) - match_names(names, block.above[0].cells).count(None)
    headings = [block.headers()[0][column] for column in numeric]
    are_others = not named and all(headings) and not any(map(are_positions, (names, headings)))
    if 1 < len(numeric) == len(names):
        return not are_others
    return block.holds_text(label) and 2 * named > len(names)
