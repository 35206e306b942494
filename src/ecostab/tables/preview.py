"""The top of a file with each column's role, and the options that give a column another role."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.tables.abundances import abundance_roles
from ecostab.tables.block import HEADINGS
from ecostab.tables.cells import heading_key, is_number, split_names
from ecostab.tables.columns import Table, find_table
from ecostab.tables.files import read_grid
from ecostab.tables.grid import TOP_ROWS, FileOptions, Row
from ecostab.tables.matrix import matrix_block, read_matrix
from ecostab.tables.options import ARRAY_OPTIONS, SERIES_OPTIONS, WEB_OPTIONS
from ecostab.tables.pairs import find_pairs
from ecostab.tables.web import web_roles

UNUSED = "not used"

_ROWS = 12
_PAIR, _LINK = ("affected", "source", "value"), ("resource", "consumer", "weight")
_TRAITS = ("growth", "capacity")


@dataclass(frozen=True)
class Preview:
    names: list[str]
    """What an option calls each column."""
    rows: list[list[str]]
    roles: list[str]
    choices: tuple[str, ...]
    """The roles that the user can give."""

    def assign(
        self, options: Mapping[str, str], column: int, role: str
    ) -> tuple["Preview", dict[str, str]]:
        """The preview and the options once a column has this role."""
        roles, old = list(self.roles), self.roles[column]
        ends = _LINK if "resource" in self.choices else _PAIR
        is_numeric = [any(is_number(row[c]) for row in self.rows) for c in range(len(roles))]
        for other, held in enumerate(self.roles):
            if held == role and role in (*ends, *_TRAITS, "abundance"):
                roles[other] = old if {old, role} <= set(ends) else UNUSED
            elif held == "species" and is_numeric[other]:  # Wide form gives way to long form.
                is_long = role == "abundance" or (role == "species" and not is_numeric[column])
                roles[other] = UNUSED if is_long else held
        roles[column] = role

        def having(*wanted: str) -> str:
            return ",".join(
                self.names[c] for w in wanted for c in range(len(roles)) if roles[c] == w
            )

        changed = {old, role} | {a for a, b in zip(self.roles, roles, strict=True) if a != b}
        if role != "species" and not options.get("species"):
            changed.discard("species")
        if self.roles.count("abundance") > 1:  # The times run across the columns.
            changed.discard("abundance")
        new = {name: having(name) for name in changed & {*SERIES_OPTIONS, *_TRAITS}}
        if new.get("group") == "":
            new["group"] = "none"
        if changed & set(ends):
            new["columns"] = having(*ends)
        excluded = [n for n in split_names(options.get("exclude")) if n != self.names[column]]
        new["exclude"] = ",".join([*excluded, self.names[column]] if role == UNUSED else excluded)
        merged = {name: text for name, text in {**options, **new}.items() if text}
        return replace(self, roles=roles), merged


def preview(path: str | Path, known: Collection[str], options: Mapping[str, str]) -> Preview | None:
    """The preview for the reader that has the `known` options, or None if none has them."""
    choices: tuple[str, ...]
    if SERIES_OPTIONS.keys() <= set(known):
        found, _ = abundance_roles(path, **_among(options, SERIES_OPTIONS))
        table, roles = found.table, found.by_column()
        choices = ("time", "species", "abundance", "group", "plot")
    elif WEB_OPTIONS.keys() <= set(known):
        table, roles = web_roles(path, **_among(options, WEB_OPTIONS))
        choices = (*_LINK, "link")
    elif ARRAY_OPTIONS.keys() <= set(known):
        table, roles = _matrix_roles(path, options)
        choices = (*_PAIR, *(trait for trait in _TRAITS if trait in known), "entries")
    else:
        return None
    columns = range(len(table.headings))
    is_plain = [
        "," not in name and table.headings.index(name) == c for c, name in enumerate(table.headings)
    ]
    return Preview(
        [table.name(column) if is_plain[column] else str(column + 1) for column in columns],
        [[row[column] for column in columns] for row in table.body.top(_ROWS)],
        [roles.get(column, UNUSED) for column in columns],
        (*choices, UNUSED),
    )


def _among(options: Mapping[str, str], known: Collection[str]) -> dict[str, str]:
    return {name: text for name, text in options.items() if name in known}


def _matrix_roles(path: str | Path, options: Mapping[str, str]) -> tuple[Table, dict[int, str]]:
    file, own = FileOptions.among(options), _among(options, ARRAY_OPTIONS)
    table = find_table(read_grid(path, file, TOP_ROWS), ())
    named = {heading_key(options[trait]): trait for trait in _TRAITS if trait in options}
    usual = {key: trait for trait in _TRAITS if trait not in options for key in HEADINGS[trait]}
    headings = dict(enumerate(table.headings))
    try:
        matrix = read_matrix(path, list(named), **own)
    except InputError:
        block = matrix_block(path, own)
        if pairs := find_pairs(block, options.get("columns")):
            roles = {c: end for c, end in zip(pairs[1][1:4], _PAIR, strict=True) if c is not None}
        else:
            roles = {c: "names" if block.holds_text(c) else "entries" for c in block.columns}
        beside = [column for column in headings if roles.get(column, "entries") == "entries"]
    else:
        # The headings may stand below the matrix, or in a banner.
        roles, extras = matrix.roles, {cells[0][1]: name for name, cells in matrix.extras.items()}
        beside = [column for column in extras if column not in roles]
        headings |= {column: extras[column] for column in beside}
        table = Table(Row(0, [headings[column] for column in sorted(headings)]), table.body)
    traits = {column: (usual | named).get(heading_key(headings[column])) for column in beside}
    return table, roles | {column: trait for column, trait in traits.items() if trait}
