"""The roles in a food web: resource, consumer and weight in a list, or else names and links."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ecostab.base.text import quoted
from ecostab.tables.cells import is_text
from ecostab.tables.grid import Grid, read_grid
from ecostab.tables.layout import Expected, find_table
from ecostab.tables.names import heading_key, name_key, pasted, words
from ecostab.tables.options import WEB_OPTIONS, check_options, switch
from ecostab.tables.roles import Roles, axis_titles, row_names
from ecostab.tables.roles import headings as usual
from ecostab.tables.table import Table, check_conditions

MOST_NODES = 2000
MARKS = {"x": 1.0, "true": 1.0, "yes": 1.0, "+": 1.0, "false": 0.0, "no": 0.0, "": 0.0, "-": 0.0}
"""What may stand for a link, or for none."""

_SIDES = usual.RESOURCE, usual.CONSUMER


def web_roles(path: str | Path, options: Mapping[str, Any]) -> Roles:
    """Read a file with the options of `WEB_OPTIONS`, and give its columns their roles."""
    check_options(options, WEB_OPTIONS)
    where = options.get("where")
    grid = read_grid(path, options, most_rows=1_000_000 if where else 200_000)
    too_large = grid.error(f"it is too large for a web of up to {MOST_NODES:,} nodes")
    if not grid.is_whole or grid.codes.shape[1] > 2 * MOST_NODES:
        raise too_large
    if len(table := _table(grid).where(where)) > 200_000:
        raise too_large
    check_conditions(where, table.filtered, table.name)
    roles = Roles(table, options)
    roles.give(
        "excluded", [*table.columns_among(options.get("exclude"))[0], *table.filtered.values()]
    )
    with roles.noting_doubt():
        _assign(roles)
    return roles


def _table(grid: Grid) -> Table:
    """The table. What seems to head a list is its first link, if it names a node of the others."""
    top = (cell for row in grid.rows(slice(10)) for cell in row[:40])
    known = {heading_key(cell) for cell in top if any(_is_side(cell, side) for side in _SIDES)}
    table = find_table(grid, Expected(known | usual.NAME, blank_rows=True))
    names = [column for column in range(min(table.own, 8)) if _holds_names(table, column)]
    headings = {table.headings[column] for column in names} - {""}
    is_headed = all(any(words(heading) & side for heading in headings) for side in _SIDES)
    if len(names) < 2 or is_headed or not any(headings & {*table.top[c]} for c in names):
        return table
    last = grid.lines[grid.lines < table.lines[0]][-1:]
    body = grid.only(
        (grid.lines >= last.min(initial=table.lines[0])) & (grid.lines <= table.lines[-1])
    )
    return replace(table, **vars(body), headings=[""] * table.own)


def _holds_names(table: Table, column: int) -> bool:
    cells = list(filter(None, table.top[column]))
    return 2 * sum(is_text(cell) and cell.lower() not in MARKS for cell in cells) > len(cells)


def _is_side(heading: str, side: set[str]) -> bool:
    return bool(words(heading) & side) and words(heading) <= side | usual.NAME


def _assign(roles: Roles) -> None:
    table = roles.table
    roles.transposed = switch("transpose", roles.options.get("transpose"))
    names = [column for column in roles.free if _holds_names(table, column)]
    if ends := _ends(roles, names):
        weights = [c for c in roles.free if c not in ends + names]
        weights = [c for c in weights if words(table.headings[c]) & usual.WEIGHT]
        ends += weights if len(weights) == 1 else []
        for role, column in zip(("resource", "consumer", "weight"), ends, strict=False):
            roles.give(role, [column])
        return
    label = roles.give("names", row_names(roles, names))
    links = [column for column in roles.free if column not in names]
    links = [column for column in links if label and column > label[0]] or links
    if links and not any(table.headings):  # The column of a basal node may be blank.
        margin = 0 if table.delimiter else links[0]
        start = label[0] + 1 if label and label[0] < links[0] else margin
        stop = min(table.own, max(links[-1] + 1, start + len(table)))
        links = [c for c in range(start, stop) if c in links or not table.codes[:, c].any()]
    roles.give("link", links)

    rows, columns = axis_titles(roles)
    corner = table.headings[label[0]] if label else ""
    if rows and _is_side(rows[0], usual.CONSUMER) and (rows[0] == corner or "\\" in corner):
        roles.transposed = True
    turned = [title for title in rows if _is_side(title, usual.CONSUMER)]
    turned += [title for title in columns if _is_side(title, usual.RESOURCE)]
    if turned and not roles.transposed and roles.options.get("transpose") is None:
        raise table.error(
            f"{quoted(turned[0])} suggests that each row eats the columns; add --transpose if so, "
            "or --no-transpose if each row is eaten"
        )


def _ends(roles: Roles, names: list[int]) -> list[int]:
    """The resource and the consumer, with any weight that is named, or nothing for a matrix."""
    table = roles.table
    by_verb = _ends_by_verb(table, names)
    if roles.options.get("columns") is not None:
        if len(named := table.find("columns", roles.options["columns"])) not in (2, 3):
            raise table.error("--columns takes RESOURCE,CONSUMER, and optionally a weight")
        return named
    headed = ([c for c in roles.free if _is_side(table.headings[c], side)] for side in _SIDES)
    sides = [sorted(columns, key=table.holds_numbers)[:1] for columns in headed]
    # A matrix may have the nodes plant, prey and predator.
    are_nodes = {table.headings[column] for side in sides for column in side} <= {*table.top[0]}
    if all(sides) and not are_nodes:
        return sides[0] + sides[1]
    if by_verb or not _is_list(roles, names):
        return by_verb
    if any(sides) and len(rest := [c for c in names if [c] not in sides]) == 1:
        return [(side or rest)[0] for side in sides]
    both = names if len(names) > 1 else roles.free[:2]
    first, last = both[0], both[-1]
    example = table.headings[first] or table.top[first][0]
    raise table.error(
        f"the headings do not show who eats whom; add {roles.option('columns', first, last)} if "
        f"{quoted(example)} is eaten, or {roles.option('columns', last, first)} if it eats"
    )


def _ends_by_verb(table: Table, names: list[int]) -> list[int]:
    """The resource and the consumer, if a column between two of names has a verb such as `eats`."""
    for column in range(min(table.own, 40)):
        if not set(map(name_key, set(table.top[column][:500]))) & (usual.EATS | usual.EATEN):
            continue
        verbs = table.labels(column).names
        feeding = usual.EATS if usual.EATS & set(map(name_key, verbs)) else usual.EATEN
        alike = [verb for verb in verbs if name_key(verb) in feeding]
        if len(alike) < len(verbs) and column not in table.filtered.values():
            other = quoted(next(verb for verb in verbs if verb not in alike))
            where = pasted("where", f"{table.called(column)}={alike[0]}", *alike[1:])
            raise table.error(f"{other} and {quoted(alike[0])} are different links; add {where}")
        ends = [c for c in names if c != column]
        if len(ends) == 2 and ends[0] < column < ends[1] and alike == verbs:
            return ends[::-1] if feeding is usual.EATS else ends
    return []


def _is_list(roles: Roles, names: list[int]) -> bool:
    """Whether two columns name the same nodes, or there are too few columns for a matrix."""
    table, count = roles.table, len(roles.free)
    held = [set(table.top[column]) - {""} for column in names[:8]]
    if any(a & b for index, a in enumerate(held) for b in held[:index]):
        return not set(table.headings[2:]) & held[0]
    is_numbered = not names and 0 < count <= 3 and len(table) > count + 1
    return is_numbered or (len(names) > 1 and count - len(names) < 2)
