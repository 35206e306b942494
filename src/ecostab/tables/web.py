"""Read a food web, written as a matrix or as a list of links."""

from collections import Counter
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.text import counted, quoted
from ecostab.tables.grid import used_codes
from ecostab.tables.names import (
    are_positions,
    match_names,
    name_key,
    spelling_notes,
    split_names,
    words,
)
from ecostab.tables.options import one_of
from ecostab.tables.roles import Roles
from ecostab.tables.roles.headings import TRAIT
from ecostab.tables.roles.web import MARKS, MOST_NODES, web_roles
from ecostab.tables.table import Cells, Table

_UNITS = {"g", "kg", "mg", "mm", "cm", "m"}


@dataclass(frozen=True, eq=False)
class FoodWeb:
    source: str
    names: list[str]
    matrix: np.ndarray
    """1 at (i, j) if i eats j."""
    notes: list[str]
    """How the file was read, in sentences."""


def read_web(path: str | Path, **options: Any) -> FoodWeb:
    """Read a web with the options of `WEB_OPTIONS`. In a matrix, a row is eaten by a column."""
    roles = web_roles(path, options)
    if roles.doubt:
        raise roles.doubt
    table, notes = roles.table, list(roles.table.notes)
    table.check_widths()
    if roles["resource"]:
        names, links = _list(roles, notes)
        layout = f"{table.listed(roles['resource'])} is eaten by {table.listed(roles['consumer'])}"
        layout += ", reversed" if roles.transposed else ""
    else:
        names, links = _matrix(roles, notes)
        layout = "A row eats a column" if roles.transposed else "A row is eaten by a column"
    if len(names) > MOST_NODES:
        raise table.error(f"it has {len(names):,} nodes, and the limit is {MOST_NODES:,}")
    if not links:
        raise table.error("found no links")
    resources, consumers = np.array(links).T[:: -1 if roles.transposed else 1]
    matrix = np.zeros((len(names), len(names)))
    matrix[consumers, resources] = 1
    telling = np.argmax(matrix[resources, consumers] == 0)
    example = f"{names[consumers[telling]]} eats {names[resources[telling]]}"
    notes += roles.unused() + spelling_notes(names, "nodes")
    return FoodWeb(table.name, names, matrix, [f"{layout}: {example}.", *notes])


def _weights(table: Table, cells: Cells, notes: list[str]) -> np.ndarray:
    """The strength of each link, which is 0 for a gap."""
    codes, marks = table.codes[cells], np.full(len(table.texts), np.nan)
    used = used_codes(codes, len(table.texts))
    marks[used] = [MARKS.get(text.lower(), np.nan) for text in table.texts[used].tolist()]
    is_mark = ~np.isnan(marks[codes])
    weights = table.numbers(cells, lambda *_: "the link", None, is_mark, signed=False)
    if gaps := np.isnan(weights).sum():
        notes.append(f"Took {counted(gaps, 'gap')} for no link.")
    return np.nan_to_num(np.where(is_mark, marks[codes], weights))


def _list(roles: Roles, notes: list[str]) -> tuple[list[str], list[tuple[int, int]]]:
    """The nodes, and each link as (resource, consumer)."""
    table, ends = roles.table, roles["resource"] + roles["consumer"]
    table.check_computed(ends)
    numeric = list(filter(table.holds_numbers, roles.free))
    if not roles["weight"] and roles.options.get("columns") is None and len(numeric) == 1:
        for row in np.flatnonzero(table.values(table.codes[:, numeric[0]]) == 0)[:1]:
            weighted, plain = (
                roles.option("columns", *ends, *numeric),
                roles.option("columns", *ends),
            )
            advice = f"add {weighted} if this 0 means no link, or {plain} if every line is a link"
            raise table.error(advice, row, numeric[0])
    is_link = np.ones(len(table), bool)
    for column in roles["weight"]:
        weights = _weights(table, (np.arange(len(table)), column), [])
        is_link = (weights > 0) | (table.codes[:, column] == 0)
    nodes: dict[str, int] = {}
    links = []
    for linked, *pair in zip(is_link, *(table.labels(end).each() for end in ends), strict=True):
        numbers = [nodes.setdefault(name, len(nodes)) for name in pair if not table.is_gap(name)]
        if linked and len(numbers) == 2:
            links.append((numbers[0], numbers[1]))
    if lone := len(table) - len(links):
        notes.append(f"No link in {counted(lone, 'line')} with one name, a 0 or a gap.")
    if repeated := len(links) - len(set(links)):
        notes.append(f"Counted once: {counted(repeated, 'repeated link')}.")
    return list(nodes), links


def _matrix(roles: Roles, notes: list[str]) -> tuple[list[str], list[tuple[int, int]]]:
    """The nodes, and each link as (the row's node, the column's node)."""
    table = roles.table
    if len(table) > 2 * MOST_NODES:
        raise table.error(f"it has {len(table):,} rows, and the limit is {MOST_NODES:,} nodes")
    rows, columns = _nodes(roles, notes)
    weights = _weights(table, (np.array(list(rows), int)[:, None], list(columns)), notes)
    beside, above = list(rows.values()), list(columns.values())
    for column in roles.free if roles["names"] else ():  # The headings may be the rows' numbers.
        numbers = table.labels(column).each()
        if set(above) <= (by_number := {numbers[row]: rows[row] for row in rows}).keys():
            above = [by_number[heading] for heading in above]
    match = one_of("match", roles.options.get("match"), "name", "position")
    stems = [name if name in beside else name.partition("(")[0].strip() for name in above]
    if match is None and sorted(stems) == sorted(beside):
        above = stems  # The columns only add remarks, such as the number of guts.
    if not all(beside) or not all(above):
        match = "position"
    match = match or _matching(roles, _distinct(table, beside), above, weights)
    if match == "name":
        names = _distinct(table, beside)
        found = match_names(_distinct(table, above), names)
        names += [name for name, index in zip(above, found, strict=True) if index is None]
        nodes = [names.index(n) if i is None else i for n, i in zip(above, found, strict=True)]
    elif len(beside) != len(above):
        raise table.error(
            f"it has {counted(len(beside), 'row')} and {counted(len(above), 'column')} of links, "
            "so each needs a name; for a list of links, add --columns RESOURCE,CONSUMER"
        )
    else:
        given = [names for names in (beside, above) if all(names) and not are_positions(names)]
        names = _distinct(table, given[0] if given else [str(n + 1) for n in range(len(above))])
        nodes = list(range(len(names)))
        if len(given) == 2 and beside != above:
            notes.append("The columns' names differ from the rows', so they go by position.")
    return names, [(row, nodes[column]) for row, column in np.argwhere(weights).tolist()]


def _nodes(roles: Roles, notes: list[str]) -> tuple[dict[int, str], dict[int, str]]:
    """The names of the rows and of the columns that are nodes, and no traits or footnotes."""
    table = roles.table
    beside = table.labels(roles["names"][0]).each() if roles["names"] else [""] * len(table)
    columns = {column: table.headings[column] for column in roles["link"]}
    excluded = split_names(roles.options.get("exclude"), [*table.headings, *beside])
    for name in table.columns_among(excluded)[1]:
        if match_names([name], beside) == [None]:
            raise table.error(f"--exclude: there is no column or row {quoted(name)}")
    both = set(map(name_key, beside)) & set(map(name_key, columns.values()))

    def is_node(name: str) -> bool:
        own = words(name.partition("(")[0])
        is_trait = own & TRAIT and own <= TRAIT | _UNITS and name_key(name) not in both
        return not is_trait and name_key(name) not in map(name_key, excluded)

    columns = {column: name for column, name in columns.items() if is_node(name)}
    rows = {row: name for row, name in enumerate(beside) if is_node(name)}
    has_cells = np.count_nonzero(table.codes[:, list(columns)], axis=1)
    titles = takewhile(lambda row: not has_cells[row], [] if any(table.headings) else rows)
    for row in dict.fromkeys([*titles, *takewhile(lambda r: not has_cells[r], reversed(rows))]):
        if len(rows) != len(columns) and name_key(rows[row]) not in both:
            del rows[row]
    aside = [table.headings[c] for c in roles["link"] if c not in columns]
    if aside := aside + [name for row, name in enumerate(beside) if row not in rows]:
        notes.append(f"Left out, as no nodes: {', '.join(map(quoted, dict.fromkeys(aside)))}.")
    return rows, columns


def _matching(roles: Roles, rows: list[str], columns: list[str], weights: np.ndarray) -> str:
    """Whether the columns go with the rows by name or by position, if the file leaves no doubt."""
    table, found = roles.table, match_names(columns, rows)
    new = [index for index, row in enumerate(found) if row is None]
    _refuse_traits(roles, rows, columns, weights)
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


def _refuse_traits(roles: Roles, rows: list[str], columns: list[str], weights: np.ndarray) -> None:
    """Raise `InputError` for a name on one side only that may be a trait, and not a node."""
    new_columns = [i for i, found in enumerate(match_names(columns, rows)) if found is None]
    new_rows = [i for i, found in enumerate(match_names(rows, columns)) if found is None]
    if new_columns and not new_rows and not roles.transposed:  # Basal nodes have columns too.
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
        raise roles.table.error(
            f"{quoted(doubtful[0])} is on one side of the matrix only; add "
            f"{roles.exclusion(doubtful)} if it is a trait, or --match name if it is a node"
        )


def _resemble(first: str, second: str) -> bool:
    short, long = sorted((name_key(first), name_key(second)), key=len)
    return short in long or SequenceMatcher(None, short, long).ratio() > 0.6


def _distinct(table: Table, names: list[str]) -> list[str]:
    for name, count in Counter(names).items():
        if count > 1:
            advice = "--where can choose one of several webs"
            raise table.error(f"two nodes are named {quoted(name)}; {advice}")
    return list(names)
