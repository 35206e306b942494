"""Read a food web, written as a matrix or as a list of links."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.text import counted, quoted
from ecostab.tables.cells import (
    as_name,
    heading_key,
    is_text,
    name_key,
    pasted,
    spelling_notes,
    words,
)
from ecostab.tables.columns import Table, find_table
from ecostab.tables.files import read_grid
from ecostab.tables.grid import FileOptions, Grid, Row, check_conditions
from ecostab.tables.options import WEB_OPTIONS, check_options, switch
from ecostab.tables.web_matrix import MARKS, MOST_NODES, link_weight, matrix_links

_RESOURCE = {"resource", "resources", "res", "prey", "food", "eaten", "host", "victim", "diet"}
_CONSUMER = {"consumer", "consumers", "con", "predator", "predators", "pred", "eater", "herbivore"}
_CONSUMER |= {"parasite", "parasitoid", "grazer"}
_NAME = {"name", "species", "sp", "taxon", "taxonomy", "id", "node", "code"}
_WEIGHT = {"weight", "value", "link", "freq", "strength", "flow", "flux", "share", "proportion"}
_EATS = {"eats", "eat", "preyson", "preysupon", "feedson", "consumes", "grazes", "grazeson"}
_EATEN = {"eatenby", "iseatenby", "preyeduponby", "preyedonby", "consumedby", "isconsumedby"}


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
        names, links = matrix_links(table, roles, options, transposed, notes)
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
    return 2 * sum(is_text(cell) and cell.lower() not in MARKS for cell in cells) > len(cells)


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
        if len(pair) == 2 and (weight is None or not row[weight] or link_weight(grid, row, weight)):
            links.append((numbers[0], numbers[1]))
        else:
            lone += 1
    if lone:
        notes.append(f"No link in {counted(lone, 'line')} with one name, a 0 or a gap.")
    if repeated := len(links) - len(set(links)):
        notes.append(f"Counted once: {counted(repeated, 'repeated link')}.")
    return list(nodes), links, f"{table.listed(ends[:1])} is eaten by {table.listed(ends[1:])}"
