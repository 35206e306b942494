"""Read one number per species, such as growth rates, from a file of its own."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ecostab.base.text import counted, printable, quoted
from ecostab.tables.block import FOR_ANNUALS, HEADINGS, Block, find_block
from ecostab.tables.cells import (
    are_positions,
    as_name,
    heading_key,
    is_missing,
    is_number,
    is_text,
    is_whole,
    match_names,
)
from ecostab.tables.files import read_grid
from ecostab.tables.grid import TOP_ROWS, Cell, FileOptions, Grid, Row
from ecostab.tables.text import TEXT

_SLIP = re.compile(r"(?i)^#|^-?inf$|[0-9][.,][0-9]")
_OBJECT_FILES = (".mat", ".npz", ".rdata", ".rda")


def split_column(written: str | Path) -> tuple[str, str | None]:
    """The two parts of `FILE:COLUMN`. A file's own name may hold a colon too."""
    text = os.fspath(written)
    path, _, column = text.rpartition(":")
    exists = [os.path.lexists(os.path.expanduser(p)) for p in (text, path)]  # noqa: PTH111
    return (path, column) if exists == [False, True] else (text, None)


def vector_grid(written: str | Path, options: FileOptions) -> tuple[Grid, str | None]:
    """The grid of `FILE` or `FILE:COLUMN`, and the column. It may also name a file's object."""
    path, column = split_column(written)
    if column and path.lower().endswith(_OBJECT_FILES) and options.object is None:
        variable, _, column = column.partition("$")
        options = replace(options, object=variable)
    grid = read_grid(
        path, options, most_rows=200 * TOP_ROWS if options.conditions() else 20 * TOP_ROWS
    ).where(options)
    if not grid.whole or len(grid) > 20 * TOP_ROWS or grid.lengths.max() > 20 * TOP_ROWS:
        raise grid.error("it is too large to hold one value for each species")
    return _rejoin_decimal_commas(grid.without(None)), column or None


def vector_cells(
    grid: Grid, column: str | None, quantity: str, species: Sequence[str]
) -> tuple[list[str], list[Cell]]:
    """The names, if the file has any, and the cell of each value."""
    block = find_block(grid)
    numbers = sum(map(is_number, block.body[0]))
    if len(block.body) == 1 and numbers >= (len(species) or 2) and not column:
        return _along_row(block, len(species))
    block = block.widened(partial(is_entry, block=block, species=species))
    return _down_column(block, column, quantity, species)


def read_vector(
    grid: Grid, column: str | None, quantity: str, species: Sequence[str]
) -> np.ndarray:
    """The `quantity` (a key of `HEADINGS`) of each species: by name if the file has names."""
    names, cells = vector_cells(grid, column, quantity, species)
    found = match_names(species, names)
    unnamed = not names or are_positions(names) or are_positions(species)
    if None in found and not unnamed:
        raise grid.error(f"there is no {quantity} for {quoted(species[found.index(None)])}")
    if None not in found and not are_positions(names):
        cells = [cells[index] for index in found if index is not None]
    elif len(cells) != len(species):
        raise grid.error(f"it has {counted(len(cells), 'value')} for {len(species)} species")
    return read_cells(grid, cells, quantity, species)


def read_cells(grid: Grid, cells: list[Cell], quantity: str, species: Sequence[str]) -> np.ndarray:
    """The number in each species' cell."""
    whats = (f"the {quantity} of {quoted(name)}" for name in species)
    values = np.array([grid.number(*cell, what) for cell, what in zip(cells, whats, strict=True)])
    grid.check_gap_codes(values)
    return values


def is_entry(row: Row, block: Block, species: Sequence[str]) -> bool:
    """Whether a row without a number is a species': by its name, or else by a gap or a slip."""
    label = _label(block, species)
    if species:
        return label is not None and as_name(row[label]) in species
    cells = [row[column] for column in block.columns if not block.holds_text(column)]
    is_named = label is None or 0 < len(row[label].split()) < 4
    has_slips = all(is_missing(cell) or _SLIP.search(cell) for cell in cells)
    return is_named and has_slips and len(row.cells) == len(block.body[0].cells)


def _label(block: Block, species: Sequence[str]) -> int | None:
    """The column of text that names most of the species."""

    def unmatched(column: int) -> int:
        return match_names(species, [row[column] for row in block.body]).count(None)

    return min(filter(block.holds_text, block.columns), key=unmatched, default=None)


def _rejoin_decimal_commas(grid: Grid) -> Grid:
    """One column of decimal commas looks like two columns of whole numbers."""
    rows = [row for row in grid.rows if is_number(row[0])]
    split = all(
        row.width <= 2 and is_whole(row[0].lstrip("-−") + row[1][:1]) and "." not in row[1]
        for row in rows
    )
    if grid.delimiter != "," or len(rows) < 2 or not split:
        return grid
    above = [row for row in grid.rows if row.line < rows[0].line]
    if above and above[-1].width > 1 and len(above[-1][0].split()) < 4:  # A header, not a title.
        return grid
    if all(row[1] for row in rows) and are_positions([row[0] for row in rows]):
        doubt = f"{quoted(','.join(rows[0].cells[:2]))} may be one number, or an index and a value"
        raise grid.error(f"{doubt}; write decimals with a point", rows[0])
    texts = np.array(["", *(",".join(row.cells[: row.width]) for row in grid.rows)], TEXT)
    places, ones = np.arange(len(grid)), np.ones(len(grid), int)
    return replace(grid, texts=texts, codes=places + 1, starts=places, lengths=ones, mark=",")


def _along_row(block: Block, count: int) -> tuple[list[str], list[Cell]]:
    row, columns = block.body[0], block.columns
    header = next((above for above in block.headers() if above.width == row.width), None)
    if is_text(row[columns[0]]) or (
        len(columns) == count + 1 and header and not header[columns[0]]
    ):
        columns = columns[1:]
    names = [as_name(header[column]) for column in columns] if header and count != 1 else []
    return names if all(names) else [], [(row, column) for column in columns]


def _down_column(
    block: Block, column: str | None, quantity: str, species: Sequence[str]
) -> tuple[list[str], list[Cell]]:
    # pandas heads a lone column with 0.
    top = block.body[0].cells
    if top == ["", "0"] or (top == ["0"] and len(block.body) == len(species) + 1):
        block = block.without_first_row()
    columns, label = block.columns, _label(block, species)
    wanted = {heading_key(column)} if column else HEADINGS.get(quantity, set())
    header = max(  # A row of units may stand under it.
        block.headers(),
        key=lambda row: not wanted.isdisjoint(map(heading_key, row)),
        default=Row(0, [""] * (columns[-1] + 1)),
    )
    numbers = [column for column in columns if not block.holds_text(column)]
    headed = [c for c in numbers if heading_key(header[c]) in HEADINGS.get(quantity, ())]
    if column:
        headed = block.grid.find_columns(quantity, [column], header.cells)
    first = [row[columns[0]] for row in block.body]
    if len(numbers) > 1 and columns[0] not in headed and all(map(is_whole, first)):
        distinct = len(set(first)) == len(first)
        if are_positions(first) or (distinct and label is None):
            numbers, label = numbers[1:], columns[0] if label is None else label
    if len(headed or numbers) != 1:
        choices = [as_name(header[c]) or str(c + 1) for c in numbers] or ["COLUMN"]
        likely = [c for c in choices if heading_key(c) in HEADINGS["fecundity"]] or choices
        example = shlex.quote(printable(f"{block.grid.path}:{likely[-1]}"))
        raise block.grid.error(
            f"it has {len(numbers)} columns of numbers ({', '.join(choices[:12])}); choose the "
            f"{quantity} after a colon, as in {example}"
        )
    if column is None and not headed and heading_key(header[numbers[0]]) in HEADINGS["fecundity"]:
        raise block.grid.error(f"{quoted(header[numbers[0]])} is not the {quantity}; {FOR_ANNUALS}")
    names = [] if label is None else block.names(label)
    return names, [(row, (headed or numbers)[0]) for row in block.body]
