"""Read a food web, written as a matrix or as a list of links."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.text import counted, quoted
from ecostab.tables.cells import (
    are_positions,
    as_name,
    heading_key,
    is_number,
    is_text,
    match_names,
    name_key,
    pasted,
    spelling_notes,
    split_names,
    words,
)
from ecostab.tables.columns import Table, find_table
from ecostab.tables.grid import FileOptions, Grid, Row, check_conditions, read_grid
from ecostab.tables.options import WEB_OPTIONS, check_options, one_of, switch

MOST_NODES = 2000

_RESOURCE = {"resource", "resources", "res", "prey", "food", "eaten", "host", "victim", "diet"}
_CONSUMER = {"consumer", "consumers", "con", "predator", "predators", "pred", "eater", "herbivore"}
_CONSUMER |= {"parasite", "parasitoid", "grazer"}
_NAME = {"name", "species", "sp", "taxon", "taxonomy", "id", "node", "code"}
_WEIGHT = {"weight", "value", "link", "freq", "strength", "flow", "flux", "share", "proportion"}
_TRAIT = {
    "biomass", "mass", "size", "body", "weight", "length", "abundance", "density", "trophic",
    "level", "tl", "total", "sum", "mean", "production", "respiration", "export", "exports",
}  # fmt: skip
_UNITS = {"g", "kg", "mg", "mm", "cm", "m"}
_EATS = {"eats", "eat", "preyson", "preysupon", "feedson", "consumes", "grazes", "grazeson"}
_EATEN = {"eatenby", "iseatenby", "preyeduponby", "preyedonby", "consumedby", "isconsumedby"}
_MARKS = {"x": 1.0, "true": 1.0, "yes": 1.0, "+": 1.0, "false": 0.0, "no": 0.0, "": 0.0, "-": 0.0}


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
    table, roles = web_roles(path, **options)
    grid, columns = table.body, list(roles)
    transposed = switch("transpose", options.get("transpose", False))
    notes = [*grid.notes, *table.notes]
    if "resource" in roles.values():
        names, links, layout = _list(table, roles, options.get("columns") is not None, notes)
    elif "link" in roles.values():
        transposed = transposed or _rows_eat(table, [c for c in columns if roles[c] == "names"])
        names, links = _matrix(table, roles, options, transposed, notes)
        layout = "A row eats a column" if transposed else "A row is eaten by a column"
    else:
        texts = [table.name(c) for c in columns if not table.holds_numbers(c)] or ["1", "2"]
        first, last = texts[0], texts[-1] if len(texts) > 1 else "2"
        example = first if table.header.line else table.top[0][int(first) - 1]
        raise table.error(
            f"the headings do not show who eats whom; add {pasted('columns', first, last)} if "
            f"{quoted(example)} is eaten, or {pasted('columns', last, first)} if it eats"
        )
    if len(names) > MOST_NODES:
        raise grid.error(f"it has {len(names):,} nodes, and the limit is {MOST_NODES:,}")
    if not links:
        raise grid.error("found no links")
    if transposed and "resource" in roles.values():
        layout += ", reversed"
    resources, consumers = np.array(links).T[:: -1 if transposed else 1]
    matrix = np.zeros((len(names), len(names)))
    matrix[consumers, resources] = 1
    telling = np.argmax(matrix[resources, consumers] == 0)
    example = f"{names[consumers[telling]]} eats {names[resources[telling]]}"
    if unused := [c for c in columns if roles[c] == "not used" and table.headings[c]]:
        notes.append(f"Not used: {table.listed(unused)}.")
    notes += spelling_notes(names, "nodes")
    return FoodWeb(grid.name, names, matrix, [f"{layout}: {example}.", *notes])


def _rows_eat(table: Table, label: list[int]) -> bool:
    """Whether the corner of a matrix calls its rows consumers."""
    corner = table.headings[label[0]] if label else ""
    first, *second = map(words, re.split(r"[/\\|]| vs?\.? ", corner))
    rows_eat = bool(first & _CONSUMER) and first <= _CONSUMER | _NAME
    if rows_eat and second and "\\" not in corner:
        raise table.error(
            f"the corner {quoted(corner)} may call the rows consumers; add --transpose if each row "
            "eats the columns, or else empty that cell"
        )
    return rows_eat


def web_roles(path: str | Path, **options: Any) -> tuple[Table, dict[int, str]]:
    """The table, and each column's role: resource, consumer and weight, or names and link."""
    check_options(options, WEB_OPTIONS)
    file = FileOptions.among(options)
    grid = read_grid(path, file, most_rows=1_000_000 if file.conditions() else 200_000).where(file)
    check_conditions(file, grid.filtered, grid.name)
    if not grid.whole or len(grid) > 200_000 or grid.lengths.max() > 2 * MOST_NODES:
        raise grid.error(f"it is too large for a web of up to {MOST_NODES:,} nodes")
    table = find_table(grid, _list_headings(grid))
    if _is_first_link(table):
        table = Table(Row(0, [""] * table.own), grid.only(grid.lines >= table.header.line))
    roles = dict.fromkeys(range(len(table.headings)), "not used")
    excluded = table.excluded(options.get("exclude"))[0]
    free = [c for c in roles if c not in excluded and c not in grid.filtered.values()]
    names = [c for c in free if _holds_names(table, c)]
    sides = [_side(table, free, _RESOURCE), _side(table, free, _CONSUMER)]
    by_verb = _ends_by_verb(table, names)
    if options.get("columns") is not None:
        ends = grid.find_columns("columns", options["columns"], table.headings)
        if len(ends) not in (2, 3):
            raise grid.error("--columns takes RESOURCE,CONSUMER, and optionally a weight")
    elif all(sides) and sides[0] != sides[1] and not _are_rows(table, sides[0] + sides[1]):
        ends = sides[0] + sides[1]
    elif by_verb:
        ends = by_verb
    elif _is_list(table, free, names):
        rest = [c for c in names if [c] not in sides]
        ends = [(side or rest)[0] for side in sides] if any(sides) and len(rest) == 1 else []
    else:
        label = _label(table, free, names)
        filled = [c for c in free if table.headings[c] or table.body.cells([c]).any()]
        start = label[0] if label and label != filled[-1:] else -1
        links = [c for c in filled if c not in names and c > start]
        return table, roles | dict.fromkeys(links, "link") | dict.fromkeys(label, "names")
    weights = [c for c in free if c not in ends + names and words(table.headings[c]) & _WEIGHT]
    ends += weights if len(ends) == 2 and len(weights) == 1 else []
    return table, roles | dict(zip(ends, ("resource", "consumer", "weight"), strict=False))


def _list_headings(grid: Grid) -> list[str]:
    """The headings of a row that names both ends of a link, and so is no title."""
    top = grid.top(200)
    for row in top[:10]:
        ends = [cell for side in (_RESOURCE, _CONSUMER) for cell in row if words(cell) & side]
        if len(ends) > 1 and not any(ends[0] in other for other in top if other is not row):
            return list(map(heading_key, ends))
    return []


def _is_first_link(table: Table) -> bool:
    """Whether the supposed header of a list is its first link, as it names a node of the others."""
    names = [column for column in range(min(table.own, 8)) if _holds_names(table, column)]
    headings = [table.headings[column] for column in names]
    if len(names) < 2 or all(
        any(words(h) & side for h in headings) for side in (_RESOURCE, _CONSUMER)
    ):
        return False
    return any({*headings} - {""} & {as_name(row[c]) for row in table.top} for c in names)


def _ends_by_verb(table: Table, names: list[int]) -> list[int]:
    """The resource and the consumer, if a column between two of names has a verb such as `eats`."""
    for column in range(min(table.own, 40)):
        if not any(name_key(row[column]) in _EATS | _EATEN for row in table.top[:500]):
            continue
        verbs = table.column(column).labels
        feeding = _EATS if _EATS & set(map(name_key, verbs)) else _EATEN
        alike = [verb for verb in verbs if name_key(verb) in feeding]
        if len(alike) < len(verbs) and column not in table.body.filtered.values():
            other = quoted(next(verb for verb in verbs if verb not in alike))
            where = pasted("where", f"{table.name(column)}={alike[0]}", *alike[1:])
            raise table.error(f"{other} and {quoted(alike[0])} are different links; add {where}")
        ends = [c for c in names if c != column]
        if len(ends) == 2 and ends[0] < column < ends[1] and alike == verbs:
            return ends[::-1] if feeding is _EATS else ends
    return []


def _holds_names(table: Table, column: int) -> bool:
    cells = [row[column] for row in table.top if row[column]]
    return 2 * sum(is_text(cell) and cell.lower() not in _MARKS for cell in cells) > len(cells)


def _side(table: Table, columns: list[int], usual: set[str]) -> list[int]:
    """The first column that is headed as one end of a link, preferring names to numbers."""
    headed = [
        c for c in columns if (own := words(table.headings[c])) & usual and own <= usual | _NAME
    ]
    return sorted(headed, key=table.holds_numbers)[:1]


def _are_rows(table: Table, columns: list[int]) -> bool:
    """Whether these headings also name rows, as in a matrix of plant, prey and predator."""
    return {table.headings[column] for column in columns} <= {row[0] for row in table.top}


def _is_list(table: Table, columns: list[int], names: list[int]) -> bool:
    """Whether two columns name the same nodes, or there are too few columns for a matrix."""
    held = [{row[column] for row in table.top} - {""} for column in names[:8]]
    if any(a & b for index, a in enumerate(held) for b in held[:index]):
        return not set(table.headings[2:]) & held[0]
    numbered = not names and len(columns) <= 3 and len(table.top) > len(columns) + 1
    return numbered or (len(names) > 1 and len(columns) - len(names) < 2)


def _label(table: Table, columns: list[int], names: list[int]) -> list[int]:
    """The column that names the rows of a matrix, if there is one."""
    if names:
        headings = set(table.headings)
        return [max(names, key=lambda c: sum(row[c] in headings for row in table.top))]
    first = next((c for c in columns if table.body.cells([c]).any()), 0)
    corner = table.header.line and words(table.headings[first]) <= _NAME
    is_extra = len(columns) - first != len(table.body)
    return [first] if corner and (is_extra or not table.headings[first]) else []


def _list(
    table: Table, roles: dict[int, str], is_named: bool, notes: list[str]
) -> tuple[list[str], list[tuple[int, int]], str]:
    """The nodes, each link as (resource, consumer), and the layout in words."""
    grid, column = table.body, {role: column for column, role in roles.items()}
    ends, rows = (column["resource"], column["consumer"]), list(table.body.rows)
    table.check_lengths()
    while len(rows) > 1 and len(rows[-1].cells) == 1:
        notes.append(f"Took line {rows.pop().line} for a footnote.")
    numeric = [c for c in roles if roles[c] == "not used" and table.holds_numbers(c)]
    if "weight" not in column and not is_named and len(numeric) == 1:
        zero = next((row for row in rows if grid.value(row[numeric[0]]) == 0), None)
        both = [table.name(end) for end in ends]
        if zero is not None:
            raise grid.error(
                f"add {pasted('columns', *both, table.name(numeric[0]))} if this 0 means no link, "
                f"or {pasted('columns', *both)} if every line is a link",
                zero,
                numeric[0],
            )
    nodes: dict[str, int] = {}
    links, lone = [], 0
    for row in rows:
        pair = [as_name(row[end]) for end in ends if not grid.is_gap(row[end])]
        numbers = [nodes.setdefault(name, len(nodes)) for name in pair]
        weight = column.get("weight")
        if len(pair) == 2 and (weight is None or not row[weight] or _weight(grid, row, weight)):
            links.append((numbers[0], numbers[1]))
        else:
            lone += 1
    if lone:
        notes.append(f"No link in {counted(lone, 'line')} with one name, a 0 or a gap.")
    if repeated := len(links) - len(set(links)):
        notes.append(f"Counted once: {counted(repeated, 'repeated link')}.")
    return list(nodes), links, f"{table.listed(ends[:1])} is eaten by {table.listed(ends[1:])}"


def _weight(grid: Grid, row: Row, column: int) -> float:
    """The strength of a link, which is 0 for a gap."""
    cell = row[column]
    if cell.lower() in _MARKS or grid.is_gap(cell):
        return _MARKS.get(cell.lower(), 0.0)
    if (weight := grid.number(row, column, "the link")) < 0:
        advice = f"if it marks a gap, add {grid.na_option(f'{weight:g}')}"
        raise grid.error(f"a link cannot be negative ({cell}); {advice}", row, column)
    return weight


def _matrix(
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
    weights = np.array([_weight(grid, row, c) for row, _ in rows for c in columns]).reshape(shape)
    notes += grid.check_gap_codes(weights)
    if gaps := sum(
        row[c] not in _MARKS and grid.is_gap(row[c]) for row, _ in rows for c in columns
    ):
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
