"""The role of each column of a table: the user's word first, and then what the file shows."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import quoted
from ecostab.tables.cells import is_whole
from ecostab.tables.names import are_positions, heading_key, match_names, pasted, split_names, words
from ecostab.tables.roles import headings as usual
from ecostab.tables.table import Table


class Roles:
    """Columns by role, as in `roles["time"]`."""

    def __init__(self, table: Table, options: Mapping[str, Any]) -> None:
        self.table, self.options = table, options
        self.keys = [heading_key(heading) for heading in table.headings]
        filled = np.ravel(table.codes.any(axis=0))
        self.free = [c for c, heading in enumerate(table.headings) if heading or filled[c]]
        """The columns that have no role, but for those that are empty."""
        self.transposed = False
        self.doubt: InputError | None = None
        """Why the file cannot be read with these roles."""
        self._held: dict[str, list[int]] = {}

    def __getitem__(self, role: str) -> list[int]:
        return self._held.get(role, [])

    def by_column(self) -> dict[int, str]:
        return {column: role for role, columns in self._held.items() for column in columns}

    def give(self, role: str, columns: Iterable[int]) -> list[int]:
        """Give columns a role, in place of any other."""
        columns = list(columns)
        taken = set(columns)
        self._held = {own: [c for c in self[own] if c not in taken] for own in self._held}
        self._held[role] = self[role] + columns
        self.free = [column for column in self.free if column not in taken]
        return columns

    def named(self, option: str) -> list[int]:
        """The columns that an option names, none of which may have a role yet."""
        columns = self.table.find(option, self.options.get(option))
        if taken := set(columns) & set(self.by_column()):
            name = quoted(self.table.called(min(taken)))
            raise self.table.error(f"--{option}: the column {name} has a role already")
        return columns

    def exclusion(self, others: Iterable[int | str]) -> str:
        """The `--exclude` that would also leave out these columns or names."""
        names = (other if isinstance(other, str) else self.table.called(other) for other in others)
        return pasted("exclude", *split_names(self.options.get("exclude")), *names)

    def option(self, name: str, *columns: int) -> str:
        """An option that names these columns, ready to paste."""
        return pasted(name, *map(self.table.called, columns))

    def unused(self) -> list[str]:
        """A note on the headed columns that have no role."""
        unused = [column for column in self.free if self.table.headings[column]]
        return [f"Not used: {self.table.listed(unused)}."] if unused else []

    @contextmanager
    def noting_doubt(self) -> Iterator[None]:
        """Keep an error as `doubt`, so that the roles found before it can still be shown."""
        try:
            yield
        except InputError as error:
            self.doubt = error


def axis_titles(roles: Roles) -> tuple[list[str], list[str]]:
    """What a matrix calls its rows and its columns: beside, above, or in a corner such as `a/b`."""
    table = roles.table
    if not roles["names"]:
        return [], []
    label = roles["names"][0]
    rows, *columns = re.split(r"[/\\|]| vs?\.? ", table.headings[label])
    beside = [cells[0] for cells in table.top[:label] if len(set(cells) - {""}) == 1]
    return [rows.strip(), *beside], [*map(str.strip, columns), *table.banner[label + 1 :]]


def row_names(roles: Roles, texts: list[int]) -> list[int]:
    """The column that names a matrix's rows, if any: one of the `texts`, or else an index."""
    table = roles.table
    above = list(filter(None, table.headings))

    def matches(column: int) -> int:
        return len(found := match_names(table.top[column], above)) - found.count(None)

    if texts := [column for column in texts[:20] if 2 * sum(map(bool, table.top[column])) > 1]:
        best = max(texts, key=matches)
        if matches(best) or best == roles.free[0] or len(roles.free) > len(table):
            return [best]
    for first in roles.free[:1]:
        cells = table.top[first]
        if len(set(cells)) < len(cells) or len(roles.free) < 2:
            continue
        if not above:
            is_index = len(roles.free) > len(cells) > 2 and are_positions(cells)
        elif not table.headings[first]:
            is_index = all(table.headings[column] for column in roles.free[1:2])
        else:
            is_headed = words(table.headings[first]) <= usual.NAME or matches(first) == len(cells)
            is_index = is_headed and len(roles.free) > len(cells) and all(map(is_whole, cells))
        if is_index and not (are_positions(above) and table.headings[first]):
            return [first]
    return []
