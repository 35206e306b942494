"""Read one number per species, such as growth rates, from a file of its own."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecostab.base.text import counted, quoted
from ecostab.tables.block import HEADINGS, Block, find_block
from ecostab.tables.cells import (
    are_positions,
    as_name,
    heading_key,
    is_number,
    is_text,
    is_whole,
    match_names,
)
from ecostab.tables.grid import Cell, Grid, Row, read_grid


def read_vector(path: str | Path, quantity: str, species: Sequence[str]) -> np.ndarray:
    """The `quantity` (a key of `HEADINGS`) of each species: by name if the file has names."""
    grid = _rejoin_decimal_commas(read_grid(path))
    block = find_block(grid)
    if len(block.body) == 1 and sum(map(is_number, block.body[0])) >= len(species):
        names, cells = _along_row(block, len(species))
    else:
        block = block.widened(lambda row: _is_entry(row, block, species))
        names, cells = _down_column(block, quantity, len(species))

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
    return np.array(
        [
            grid.number(*cell, f"the {quantity} of {quoted(name)}")
            for cell, name in zip(cells, species, strict=True)
        ]
    )


def _is_entry(row: Row, block: Block, species: Sequence[str]) -> bool:
    """Whether a row has a species' name where the others have theirs."""
    label = next(filter(block.holds_text, block.columns), None)
    return label is not None and as_name(row[label]) in species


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
    joined = [Row(row.line, [",".join(row.cells[: row.width])]) for row in grid.rows]
    return replace(grid, rows=joined, mark=",")


def _along_row(block: Block, count: int) -> tuple[list[str], list[Cell]]:
    row, columns = block.body[0], block.columns
    header = next((above for above in block.headers() if above.width == row.width), None)
    if is_text(row[columns[0]]) or (
        len(columns) == count + 1 and header and not header[columns[0]]
    ):
        columns = columns[1:]
    names = [as_name(header[column]) for column in columns] if header and count > 1 else []
    return names if all(names) else [], [(row, column) for column in columns]


def _down_column(block: Block, quantity: str, count: int) -> tuple[list[str], list[Cell]]:
    # pandas heads a lone column with 0.
    if len(block.body) == count + 1 and block.body[0].cells in (["0"], ["", "0"]):
        block = block.without_first_row()
    columns = block.columns
    label = next((column for column in columns if block.holds_text(column)), None)
    header = next(iter(block.headers()), Row(0, []))
    numbers = [column for column in columns if not block.holds_text(column)]
    headed = [c for c in numbers if heading_key(header[c]) in HEADINGS[quantity]]
    first = [row[columns[0]] for row in block.body]
    if len(numbers) > 1 and columns[0] not in headed and all(map(is_whole, first)):
        distinct = len(set(first)) == len(first)
        if are_positions(first) or (distinct and label is None):
            numbers, label = numbers[1:], columns[0] if label is None else label
    if len(headed or numbers) != 1:
        raise block.grid.error(
            f"it has {len(numbers)} columns of numbers; keep one, or head it {quoted(quantity)}"
        )
    names = [] if label is None else block.names(label)
    return names, [(row, (headed or numbers)[0]) for row in block.body]
