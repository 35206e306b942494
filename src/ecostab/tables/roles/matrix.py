"""The roles in a file of interactions.

A square has names and entries, and a list of pairs has the affected species, the source and the
value. Columns of values per species, such as growth rates, stand beside either.
"""

import re
from collections.abc import Collection, Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

from ecostab.base.text import quoted
from ecostab.tables.cells import is_missing, is_whole
from ecostab.tables.grid import read_grid
from ecostab.tables.layout import Expected, find_table
from ecostab.tables.names import (
    are_positions,
    heading_key,
    match_names,
    name_key,
    split_names,
    words,
)
from ecostab.tables.options import ARRAY_OPTIONS, check_options
from ecostab.tables.roles import Roles, axis_titles, row_names
from ecostab.tables.roles import headings as usual
from ecostab.tables.table import Table

MOST_SPECIES = 500

_LIMIT = f"and the limit is {MOST_SPECIES} species"
_NEUTRAL = {*usual.NAME, "var", "v", "effect"}


def matrix_roles(
    path: str | Path, options: Mapping[str, Any], beside: Collection[str] = ()
) -> Roles:
    """Read a file with the options of `ARRAY_OPTIONS`, and give its columns their roles.

    `beside` has the keys of the headings of values per species. A file that is too long or too
    wide is refused from its top.
    """
    check_options(options, ARRAY_OPTIONS)
    named = (name for name in split_names(options.get("columns")) if not name.isdigit())
    known = {*usual.NAME, *usual.AFFECTED, *usual.SOURCE, *usual.COEFFICIENT, *beside}
    expected = Expected({*(key for key in known if len(key) > 2), *map(heading_key, named)})
    table = find_table(read_grid(path, options, 2 * MOST_SPECIES), expected)
    if table.own > 2 * MOST_SPECIES:
        raise table.error(f"a row has {table.own:,} cells, {_LIMIT}")
    most, where = MOST_SPECIES * (MOST_SPECIES + 10), options.get("where")
    is_stacked = where and table.own > 2
    if len(table) > MOST_SPECIES + 100 and not is_stacked and not _ends(Roles(table, options)):
        count = f"{len(table):,}" if table.is_whole else f"over {len(table):,}"
        names = list(filter(table.holds_text, range(table.own)))[:1]
        advice = table.advice_on_repeats(names) if names else ""
        raise table.error(f"it has {count} rows and is no list of pairs, {_LIMIT}{advice}")
    if not table.is_whole:
        table = find_table(read_grid(path, options, 10 * most if where else most), expected)
    if not table.is_whole or len(table := table.where(where)) > most:
        raise table.error(f"it has over {most:,} rows, {_LIMIT}; --where can choose some")

    roles = array_roles(table, options)
    with roles.noting_doubt():
        if ends := _ends(roles):
            _pairs(roles, ends, beside)
        else:
            _square(roles, beside)
    return roles


def array_roles(table: Table, options: Mapping[str, Any]) -> Roles:
    """A table without its totals, and with no roles but for the columns that are left out."""
    table = table.without_totals(Roles(table, options).free[:1], usual.TOTAL)
    excluded = table.find("exclude", options.get("exclude"))
    notes = [f"Left out {table.listed(excluded)}."] if excluded else []
    roles = Roles(table.only(slice(None), *notes), options)
    constant = [column for column in table.filtered.values() if len(table.labels(column).names) < 2]
    roles.give("excluded", excluded + constant)
    if not roles.free:
        raise table.error("no column is left")
    return roles


def side_of(heading: str) -> str:
    """Which species of a pair a heading such as `focal_sp` stands for, if it says."""
    own = {word.removeprefix("species").removesuffix("species") for word in words(heading)}
    own = {word.removesuffix("s") if len(word) > 5 else word for word in own - {"", *_NEUTRAL}}
    if own & {"by", "on"} and len(own) > 1:  # As in `affected_by` and `acting_on`.
        return "source" if "by" in own else "affected"
    if len(own) > 1:  # Short words, such as `of`, say nothing beside others.
        own = {word for word in own if len(word) > 3}
    affected, source = own & usual.AFFECTED, own & usual.SOURCE
    return "" if bool(affected) == bool(source) else "affected" if affected else "source"


def _ends(roles: Roles) -> list[int]:
    """The affected species and the source, with the value if it is named, in a list of pairs."""
    table, columns = roles.table, roles.free
    if roles.options.get("columns") is not None:
        if len(named := roles.named("columns")) not in (2, 3):
            raise table.error("--columns takes AFFECTED,SOURCE,VALUE")
        return named
    sides = {column: side_of(table.headings[column]) for column in columns}
    has_both = {"affected", "source"} <= set(sides.values())
    headed = [column for column in columns if has_both and sides[column]]

    def holds_labels(column: int) -> bool:
        """Whether it has names that recur, or whole numbers in a table too long for a square."""
        cells = table.top[column]
        too_long = len(cells) > len(columns) and (len(columns) <= 4 or column in headed)
        is_label = table.holds_text(column) or (too_long and all(map(is_whole, cells)))
        return bool(is_label) and (len(set(cells)) < len(cells) or len(cells) < len(table))

    labels = list(filter(holds_labels, columns))[:12]
    held = {c: {name_key(cell) for cell in table.top[c] if not is_missing(cell)} for c in labels}
    if headed and labels:
        ends = [
            min((c for c in columns if sides[c] == side), key=lambda c: not table.holds_text(c))
            for side in ("affected", "source")
        ]
    else:
        pairs = [[a, b] for a, b in combinations(labels, 2) if held[a] & held[b]]
        ends = max(pairs, key=lambda pair: sum(bool(sides[c]) for c in pair), default=[])
        if ends and (sides[ends[0]] == "source" or sides[ends[1]] == "affected"):
            ends.reverse()
    return ends if any(c not in ends and not table.holds_text(c) for c in columns) else []


def _pairs(roles: Roles, ends: list[int], beside: Collection[str]) -> None:
    table = roles.table
    for role, column in zip(("affected", "source", "value"), ends, strict=False):
        roles.give(role, [column])
    numeric = [column for column in roles.free if not table.holds_text(column)]
    if not roles["value"]:
        others = [column for column in numeric if roles.keys[column] not in beside]
        roles.give("value", [_value(roles, others or numeric)])
    roles.give("beside", (c for c in roles.free if c in numeric and roles.keys[c] in beside))
    if roles.options.get("columns") is None:
        _check_direction(roles)


def _value(roles: Roles, candidates: list[int]) -> int:
    """The one column that is headed as the coefficient, or is headed, or is there at all."""
    table = roles.table
    named = [column for column in candidates if roles.keys[column] in usual.COEFFICIENT]
    if named and {roles.keys[column] for column in named} <= {"weight", "freq"}:
        named = [c for c in candidates if c in named or words(table.headings[c]) & usual.ESTIMATE]
    headed = [column for column in candidates if table.headings[column]]
    for found in (named, headed, candidates):
        if len(found) == 1:
            return found[0]
    choices = named or headed or candidates or [table.own - 1]
    choices.sort(key=lambda c: not words(table.headings[c]) & (usual.ESTIMATE | usual.COEFFICIENT))
    option = roles.option("columns", *roles["affected"], *roles["source"], choices[0])
    doubt = f"any of {table.listed(choices)} could hold the coefficients"
    raise table.error(f"{doubt}; choose, as in {option}")


def _check_direction(roles: Roles) -> None:
    """Numbered headings, such as `sp1` and `sp2`, mean row and column. Other words must say.

    A symmetric matrix is the same either way.
    """
    table, ends = roles.table, [*roles["affected"], *roles["source"]]
    first, second = (table.headings[column] for column in ends)
    is_numbered = words(f"{first} {second}") <= _NEUTRAL | {"a", "b", "x", "y"}
    is_numbered |= first[:-1] == second[:-1] and first[-1:] in "aA1"
    is_numbered &= not (first.endswith("2") and second.endswith("1"))
    said = table.headings[roles["value"][0]]  # As in `effect of A on B`.
    is_numbered &= not (first and re.search(rf"(?i){re.escape(first[-1])}[ _.]on[ _.]", said))
    if is_numbered or side_of(first) != side_of(second):
        return
    entries = set(map(tuple, table.texts[table.codes[:, ends + roles["value"]]].tolist()))
    if any((source, affected, value) not in entries for affected, source, value in entries):
        either, other = (roles.option("columns", *e, *roles["value"]) for e in (ends, ends[::-1]))
        raise table.error(
            "the headings do not show which species is affected; add "
            f"{either} if it is {quoted(first)}, or {other}"
        )


def _square(roles: Roles, beside: Collection[str]) -> None:
    """The entries are the columns of numbers, but for an index and the values per species."""
    table = roles.table
    texts = list(filter(table.holds_text, roles.free))
    label = roles.give("names", row_names(roles, texts))
    names = table.top[label[0]] if label else []
    found = match_names(names, [table.headings[column] for column in roles.free])
    named = {roles.free[index] for index in found if index is not None}

    def is_entry(column: int) -> bool:
        """Whether it holds numbers or their gaps, and is no index before the names."""
        if not any(table.top[column]):
            return len(roles.free) <= len(table)
        is_index = label and column < label[0] and are_positions(table.top[column])
        return table.holds_numbers(column) and not is_index

    if not (columns := roles.give("entries", (c for c in roles.free if c in named or is_entry(c)))):
        first = " ".join(cells[0] for cells in table.top)
        raise table.error(f"found no numbers; the first row is {quoted(first)}")
    if named or len(columns) > len(table):
        roles.give("beside", (c for c in columns if c not in named and roles.keys[c] in beside))
    if named and roles["beside"]:  # Beside growth rates, other values per species are no surprise.
        roles.give("beside", (c for c in roles["entries"] if not min(named) <= c <= max(named)))
    for titles, side in zip(axis_titles(roles), ("source", "affected"), strict=True):
        turned = [title for title in titles if len(words(title)) < 4 and side_of(title) == side]
        if turned and roles.options.get("transpose") is None:
            raise table.error(
                f"{quoted(turned[0])} suggests that each row acts on the columns; add --transpose "
                "if so, or --no-transpose if each row is an affected species"
            )
