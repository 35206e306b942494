"""Read a vector or a matrix of any shape, for the `[data]` of a typed model."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.tables.cells import is_whole
from ecostab.tables.matrix import read_entries, read_matrix
from ecostab.tables.names import are_positions, match_names
from ecostab.tables.options import ARRAY_OPTIONS, check_options, switch
from ecostab.tables.roles import Roles
from ecostab.tables.roles.matrix import matrix_roles
from ecostab.tables.table import check_conditions
from ecostab.tables.vector import split_column, vector_cells, vector_roles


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
    if split_column(path)[1] is None and _is_square(matrix_roles(path, options)):
        matrix = read_matrix(path, **options)
        table, values, notes, axes = matrix.table, matrix.values, matrix.notes, [matrix.names]
    else:
        roles, column = vector_roles(path, options, any_shape=True)
        table, notes = roles.table, list(roles.table.notes)
        values, axes = _read_block(roles, column, notes)
    check_conditions(options.get("where"), table.filtered, table.name)
    if switch("transpose", options.get("transpose")):
        values, axes = values.T, axes[::-1]
    names, columns = ([] if are_positions(own) else own for own in [*axes, []][:2])
    return NamedArray(values, names, notes, columns)


def _is_square(roles: Roles) -> bool:
    """Whether there is a column for each row, by number or by name, or else a list of pairs."""
    table, entries = roles.table, roles["entries"]
    if not entries:
        return True
    names, headings = [table.top[c] for c in roles["names"]], [table.headings[c] for c in entries]
    if not names and headings[0] == "1" and all(map(is_whole, table.top[entries[0]])):
        return False  # The headings may be a first row of numbers.
    found = match_names(names[0], headings) if names else []
    named = len(found) - found.count(None)
    if 1 < len(entries) == len(table):
        are_others = names and all(headings) and not any(map(are_positions, (*names, headings)))
        return named > 0 or not are_others
    return 2 * named > len(table) and table.holds_text(roles["names"][0])


def _read_block(
    roles: Roles, column: str | None, notes: list[str]
) -> tuple[np.ndarray, list[list[str]]]:
    """A vector or a rectangle of numbers, and the names along each axis."""
    table, numeric, missing = roles.table, roles["entries"], roles.options.get("missing")
    if column or min(len(table), len(numeric)) < 2:
        names, cells = vector_cells(roles, column, "values", ())
        rows, columns = (part[:, None] for part in np.broadcast_arrays(*cells))
        cited = names or [f"line {line}" for line in table.lines[rows[:, 0]]], ["the value"]
        return read_entries(table, (rows, columns), cited, missing, notes)[:, 0], [names]
    names = table.distinct_names(roles["names"][0]) if roles["names"] else []
    above = [table.headings[column] for column in numeric]
    notes.append(f"Read {len(table)} rows of {len(numeric)} numbers.")
    cited = names or [f"line {n}" for n in table.lines], [f"column {c + 1}" for c in numeric]
    values = read_entries(table, (np.arange(len(table))[:, None], numeric), cited, missing, notes)
    return values, [names, above if len(set(above) - {""}) == len(above) else []]
