"""Read one number per species, such as growth rates, from a file of its own."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.text import counted, printable, quoted
from ecostab.tables.cells import is_number, is_whole
from ecostab.tables.grid import Grid, read_grid
from ecostab.tables.layout import Expected, find_table
from ecostab.tables.names import are_positions, heading_key, match_names
from ecostab.tables.roles import Roles
from ecostab.tables.roles.headings import NAME, PER_SPECIES
from ecostab.tables.roles.matrix import array_roles
from ecostab.tables.table import Cells, Table

FOR_ANNUALS = "for annual plants, add --dynamics beverton-holt"

_DECIMAL = re.compile("[-−]?[0-9]+(,[0-9][^.,]*)?")
_MOST_VALUES = 24_000
_OBJECT_FILES = (".mat", ".npz", ".rdata", ".rda", ".rds")


def split_column(written: str | Path) -> tuple[str, str | None]:
    """The two parts of `FILE:COLUMN`. A file's own name may hold a colon too."""
    text = os.fspath(written)
    path, _, column = text.rpartition(":")
    exists = [os.path.lexists(os.path.expanduser(p)) for p in (text, path)]  # noqa: PTH111
    return (path, column) if exists == [False, True] else (text, None)


def vector_roles(
    written: str | Path, options: Mapping[str, Any], any_shape: bool = False
) -> tuple[Roles, str | None]:
    """The names and entries in `FILE` or `FILE:COLUMN`, and the column, which may be an object."""
    path, column = split_column(written)
    if column and path.lower().endswith(_OBJECT_FILES) and options.get("object") is None:
        variable, _, column = column.partition("$")
        options = {**options, "object": variable}
    grid = read_grid(path, options, (10 if options.get("where") else 1) * _MOST_VALUES)
    known = {heading_key(column or "name"), *NAME}.union(*PER_SPECIES.values())
    expected = Expected(known, blank_rows=any_shape, is_square=False)
    table = find_table(_with_decimal_commas(grid, any_shape), expected).where(options.get("where"))
    if not table.is_whole or max(len(table), table.own) > _MOST_VALUES:
        raise table.error("it is too large to hold one value for each species")
    table.check_widths()
    roles = array_roles(table, options)
    if not roles.give("names", filter(table.holds_text, roles.free)) and roles.free[1:]:
        has_corner = not table.headings[roles.free[0]] and table.headings[roles.free[1]]
        roles.give("names", roles.free[:1] if has_corner else [])
    if not roles.give("entries", (c for c in roles.free if any(table.top[c]) or len(table) == 1)):
        raise table.error("found no numbers")
    return roles, column or None


def refuse_unused_object(matrix: Table, quantity: str, option: str) -> None:
    """Raise `InputError` if a variable saved with a matrix is named as this `quantity` is."""
    for name in matrix.other_objects:
        if heading_key(name.rpartition(".")[2]) in PER_SPECIES[quantity]:
            source = shlex.quote(printable(f"{matrix.path}:{name}"))
            advice = f"add {option} {source} to use it, or {option} 1"
            raise matrix.error(f"its object {quoted(name)} may be the {quantity}; {advice}")


def _with_decimal_commas(grid: Grid, any_shape: bool) -> Grid:
    """One column of decimal commas looks like two of whole numbers, with no header over them."""
    rows = grid.rows(slice(None)) if grid.delimiter == "," and grid.codes.shape[1] < 50 else []
    texts = [",".join(row[: row.width]) for row in rows]
    numeric = [index for index, row in enumerate(rows) if is_number(row[0])]
    if len(numeric) < 2 or not all(_DECIMAL.fullmatch(texts[index]) for index in numeric):
        return grid
    above = rows[numeric[0] - 1]
    if numeric[0] and above.width > 1 and len(above[0].split()) < 4:  # A header, not a title.
        return grid
    first, is_full = [rows[i][0] for i in numeric], all(rows[i].width > 1 for i in numeric)
    if is_full and any_shape and "0" not in first:
        return grid
    if is_full and are_positions(first):
        doubt = f"{quoted(texts[numeric[0]])} may be one number, or an index and a value"
        raise grid.error(f"{doubt}; write decimals with a point", numeric[0])
    cells, ones = np.array(["", *texts], grid.texts.dtype), np.ones(len(grid), int)
    return replace(grid, texts=cells, codes=ones.cumsum()[:, None], lengths=ones, mark=",")


def read_vector(
    roles: Roles, column: str | None, quantity: str, species: Sequence[str]
) -> np.ndarray:
    """The `quantity` (a key of `PER_SPECIES`) of each species: by name if the file has names."""
    names, cells = vector_cells(roles, column, quantity, species)
    rows, columns = np.broadcast_arrays(*cells)
    found = match_names(species, names)
    if None in found and names and not are_positions(names) and not are_positions(species):
        raise roles.table.error(f"there is no {quantity} for {quoted(species[found.index(None)])}")
    if None not in found and not are_positions(names):
        rows, columns = rows[np.array(found)], columns[np.array(found)]
    elif len(rows) != len(species):
        raise roles.table.error(f"it has {counted(len(rows), 'value')} for {len(species)} species")
    return read_cells(roles.table, (rows, columns), quantity, species)


def read_cells(table: Table, cells: Cells, quantity: str, species: Sequence[str]) -> np.ndarray:
    """The number in each species' cell."""
    return table.numbers(cells, lambda index: f"the {quantity} of {quoted(species[index])}")


def vector_cells(
    roles: Roles, column: str | None, quantity: str, species: Sequence[str]
) -> tuple[list[str], Cells]:
    """The names, if the file has any, and the cells of the values: along a row or down a column."""
    table, numeric = roles.table, roles["entries"]
    if len(table) == 1 and len(numeric) >= (len(species) or 2) and not column:
        names = [table.headings[c] for c in numeric if len(species) != 1]
        return names if all(names) else [], (0, numeric)

    labels = sorted(roles["names"], key=lambda c: match_names(species, table.top[c]).count(None))
    headed = [c for c in numeric if roles.keys[c] in PER_SPECIES.get(quantity, ())]
    headed = table.find(quantity, [column]) if column else headed
    first = table.top[numeric[0]]
    may_number = len(numeric) > 1 and numeric[0] not in headed and all(map(is_whole, first))
    if may_number and (are_positions(first) or (len(set(first)) == len(first) and not labels)):
        labels, numeric = labels or numeric[:1], numeric[1:]
    if len(headed or numeric) != 1:
        likely = [c for c in numeric if roles.keys[c] in PER_SPECIES["fecundity"]] or numeric
        example = shlex.quote(printable(f"{table.path}:{table.called(likely[-1])}"))
        raise table.error(
            f"it has {len(numeric)} columns of numbers ({table.listed(numeric)}); choose the "
            f"{quantity} after a colon, as in {example}"
        )
    if not headed and roles.keys[numeric[0]] in PER_SPECIES["fecundity"]:
        raise table.error(f"{table.listed(numeric)} is not the {quantity}; {FOR_ANNUALS}")
    # pandas heads a lone column with 0.
    start = not labels and first[0] == "0" and len(table) == len(species) + 1
    names = table.distinct_names(labels[0]) if labels else []
    return names, (np.arange(int(start), len(table)), (headed or numeric)[0])
