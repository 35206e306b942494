"""The top of a file with each column's role, and the options that give a column another role."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ecostab.tables.cells import is_number
from ecostab.tables.matrix import keys_beside
from ecostab.tables.names import heading_key, split_names
from ecostab.tables.options import ARRAY_OPTIONS, SERIES_OPTIONS, WEB_OPTIONS
from ecostab.tables.roles.headings import PER_SPECIES
from ecostab.tables.roles.matrix import matrix_roles
from ecostab.tables.roles.series import series_roles
from ecostab.tables.roles.web import web_roles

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

    def among(own: Collection[str]) -> dict[str, str]:
        return {name: text for name, text in options.items() if name in own}

    choices: tuple[str, ...]
    if SERIES_OPTIONS.keys() <= set(known):
        roles = series_roles(path, among(SERIES_OPTIONS))
        choices = ("time", "species", "abundance", "group", "plot")
        if not roles["species"] and not roles.transposed:
            roles.give("species", roles["abundance"])
    elif WEB_OPTIONS.keys() <= set(known):
        roles, choices = web_roles(path, among(WEB_OPTIONS)), (*_LINK, "link")
    elif ARRAY_OPTIONS.keys() <= set(known):
        roles = matrix_roles(path, among(ARRAY_OPTIONS), keys_beside(among(_TRAITS).values()))
        choices = (*_PAIR, *(trait for trait in _TRAITS if trait in known), "entries")
        for trait in _TRAITS:
            keys = {heading_key(options[trait])} if trait in options else PER_SPECIES[trait]
            roles.give(trait, [column for column in roles["beside"] if roles.keys[column] in keys])
    else:
        return None
    table, found = roles.table, roles.by_column()
    shown = {*choices, "names"}
    first: dict[str, int] = {}
    names = [
        table.called(column)
        if "," not in name and first.setdefault(name, column) == column
        else str(column + 1)
        for column, name in enumerate(table.headings)
    ]
    return Preview(
        names,
        [[row.at(column) for column in range(len(names))] for row in table.rows(slice(_ROWS))],
        [found[c] if found.get(c) in shown else UNUSED for c in range(len(names))],
        (*choices, UNUSED),
    )
