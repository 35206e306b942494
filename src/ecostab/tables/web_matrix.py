"""The nodes and links of a food web that is written as a matrix."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from ecostab.base.text import counted, quoted
from ecostab.tables.cells import (
    are_positions,
    as_name,
    is_number,
    match_names,
    name_key,
    pasted,
    split_names,
    words,
)
from ecostab.tables.columns import Table
from ecostab.tables.grid import Grid, Row
from ecostab.tables.options import one_of

MOST_NODES = 2000
MARKS = {"x": 1.0, "true": 1.0, "yes": 1.0, "+": 1.0, "false": 0.0, "no": 0.0, "": 0.0, "-": 0.0}

_TRAIT = {
    "biomass", "mass", "size", "body", "weight", "length", "abundance", "density", "trophic",
    "level", "tl", "total", "sum", "mean", "production", "respiration", "export", "exports",
}  # fmt: skip
_UNITS = {"g", "kg", "mg", "mm", "cm", "m"}


def link_weight(grid: Grid, row: Row, column: int) -> float:
    """The strength of a link, which is 0 for a gap."""
    cell = row[column]
    if cell.lower() in MARKS or grid.is_gap(cell):
        return MARKS.get(cell.lower(), 0.0)
    if (weight := grid.number(row, column, "the link")) < 0:
        advice = f"if it marks a gap, add {grid.na_option(f'{weight:g}')}"
        raise grid.error(f"a link cannot be negative ({cell}); {advice}", row, column)
    return weight


def matrix_links(
    table: Table, roles: dict[int, str], options: dict[str, Any], transposed: bool, notes: list[str]
) -> tuple[list[str], list[tuple[int, int]]]:
    """The nodes, and each link as (the row's node, the column's node)."""
    grid = table.body
    table.check_lengths()
    if len(grid) > 2 * MOST_NODES:
        raise grid.error(f"it has {len(grid):,} rows, and the limit is {MOST_NODES:,} nodes")
    label = next((column for column in roles if roles[column] == "names"), None)
    columns = {c: table.headings[c] for c in roles if roles[c] == "link"}
    rows = [(row, "" if label is None else as_name(row[label])) for row in grid.rows]
    known = {name_key(name) for _, name in rows} & set(map(name_key, columns.values()))
    excluded = split_names(options.get("exclude"), [*table.headings, *(name for _, name in rows)])
    for name in table.excluded(excluded)[1]:
        if match_names([name], [name for _, name in rows]) == [None]:
            raise grid.error(f"--exclude: there is no column or row {quoted(name)}")

    def is_node(name: str) -> bool:
        own = words(name.partition("(")[0])
        is_trait = own & _TRAIT and own <= _TRAIT | _UNITS
        return name_key(name) not in map(name_key, excluded) and (
            not is_trait or name_key(name) in known
        )

    if aside := [name for name in [*columns.values(), *(n for _, n in rows)] if not is_node(name)]:
        notes.append(f"Left out, as no nodes: {', '.join(map(quoted, dict.fromkeys(aside)))}.")
    columns = {column: name for column, name in columns.items() if is_node(name)}
    rows = [(row, name) for row, name in rows if is_node(name)]
    while len(rows) > max(1, len(columns) if not known else 0) and _is_footnote(*rows[-1], known):
        if len(rows) == len(columns):
            break
        notes.append(f"Took line {rows.pop()[0].line} for a footnote.")

    shape = len(rows), len(columns)
    weights = np.array([link_weight(grid, row, c) for row, _ in rows for c in columns]).reshape(
        shape
    )
    notes += grid.check_gap_codes(weights)
    if gaps := sum(row[c] not in MARKS and grid.is_gap(row[c]) for row, _ in rows for c in columns):
        notes.append(f"Took {counted(gaps, 'gap')} for no link.")
    beside, above = [name for _, name in rows], list(columns.values())
    for column in (column for column in roles if roles[column] == "not used"):
        by_number = {row[column]: name for row, name in rows}
        if label is not None and set(above) <= set(by_number):
            above = [by_number[heading] for heading in above]
    stems = [name if name in beside else name.partition("(")[0].strip() for name in above]
    if options.get("match") is None and sorted(stems) == sorted(beside):
        above = stems  # The columns only add remarks, such as the number of guts.
    match = one_of("match", options.get("match"), "name", "position")
    if not all(beside) or not all(above):
        match = "position"
    match = match or _matching(table, _distinct(grid, beside), above, weights, transposed)
    if match == "name":
        names = _distinct(grid, beside)
        found = match_names(_distinct(grid, above), names)
        names += [name for name, index in zip(above, found, strict=True) if index is None]
        nodes = [names.index(n) if i is None else i for n, i in zip(above, found, strict=True)]
    elif len(beside) != len(above):
        raise grid.error(
            f"it has {counted(shape[0], 'row')} and {counted(shape[1], 'column')} of links, so "
            "each needs a name; for a list of links, add --columns RESOURCE,CONSUMER"
        )
    else:
        given = [names for names in (beside, above) if all(names) and not are_positions(names)]
        names = _distinct(grid, given[0] if given else [str(n + 1) for n in range(len(above))])
        nodes = list(range(len(names)))
        if len(given) == 2 and beside != above:
            notes.append("The columns' names differ from the rows', so they go by position.")
    return names, [(row, nodes[column]) for row, column in np.argwhere(weights).tolist()]


def _is_footnote(row: Row, name: str, nodes: set[str]) -> bool:
    return not any(map(is_number, row)) and row.width <= 1 and name_key(name) not in nodes


def _matching(
    table: Table, rows: list[str], columns: list[str], weights: np.ndarray, transposed: bool
) -> str:
    """Whether the columns go with the rows by name or by position, if the file leaves no doubt."""
    found = match_names(columns, rows)
    new = [index for index, row in enumerate(found) if row is None]
    _refuse_traits(table, rows, columns, weights, transposed)
    if not new:
        return "name"
    if len(rows) == len(columns) and all(row in (None, i) for i, row in enumerate(found)):
        renamed = sum(_resemble(rows[index], columns[index]) for index in new)
        if 2 * renamed > len(new) or are_positions(rows) or are_positions(columns):
            return "position"
        doubt = f"column {quoted(columns[new[0]])} may be the node of row {quoted(rows[new[0]])}"
        raise table.error(f"{doubt} (--match position), or another (--match name)")
    unmatched = [name_key(row) for index, row in enumerate(rows) if index not in found]
    for index in new:
        stem = name_key(columns[index].partition("(")[0])
        if stem in unmatched:
            doubt = f"column {quoted(columns[index])} has a row with nearly its name"
            raise table.error(f"{doubt}; spell them alike, or add --match name if they differ")
    return "name"


def _refuse_traits(
    table: Table, rows: list[str], columns: list[str], weights: np.ndarray, transposed: bool
) -> None:
    """Raise `InputError` for a name on one side only that may be a trait, and not a node."""
    new_columns = [i for i, found in enumerate(match_names(columns, rows)) if found is None]
    new_rows = [i for i, found in enumerate(match_names(rows, columns)) if found is None]
    if new_columns and not new_rows and not transposed:  # Even basal nodes have their columns.
        doubtful = [columns[index] for index in new_columns]
    elif new_rows and not new_columns and len(columns) > 2 and weights[new_rows].all():
        doubtful = [rows[index] for index in new_rows]
    else:
        # A consumer seldom eats everything, or has counts where the others have 0 or 1.
        nodes = np.delete(weights, new_columns, axis=1)
        most = 1 if nodes.any() and np.isin(nodes, (0, 1)).all() else np.inf
        odd = (weights.max(axis=0, initial=0) > most) | (weights.all(axis=0) & (len(rows) > 3))
        doubtful = [columns[index] for index in new_columns if odd[index]]
    if doubtful:
        raise table.error(
            f"{quoted(doubtful[0])} is on one side of the matrix only; add "
            f"{pasted('exclude', *doubtful)} if it is a trait, or --match name if it is a node"
        )


def _resemble(first: str, second: str) -> bool:
    short, long = sorted((name_key(first), name_key(second)), key=len)
    return short in long or SequenceMatcher(None, short, long).ratio() > 0.6


def _distinct(grid: Grid, names: Sequence[str]) -> list[str]:
    if len(set(names)) < len(names):
        name = next(name for index, name in enumerate(names) if name in names[:index])
        raise grid.error(
            f"two nodes are named {quoted(name)}; --where can choose one of several webs"
        )
    return list(names)
