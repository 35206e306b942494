"""The role of each column in a file of abundances: the user's word first, usual headings next."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import quoted
from ecostab.tables import headings as usual
from ecostab.tables.cells import (
    are_positions,
    heading_key,
    is_text,
    is_whole,
    pasted,
    split_names,
    words,
)
from ecostab.tables.columns import Table, combinations, is_quantity
from ecostab.tables.options import switch
from ecostab.tables.times import are_times, are_years, looks_like_time


@dataclass
class Roles:
    """Columns by role. A role without a column is taken by the headings, or by the rows' order."""

    table: Table
    free: list[int]
    """The columns that have no role."""
    time: list[int] = field(default_factory=list)
    species: list[int] = field(default_factory=list)
    """Several make one name, as genus and epithet do."""
    values: list[int] = field(default_factory=list)
    """The abundances. Without any, each row counts as one individual."""
    group: list[int] = field(default_factory=list)
    plots: list[int] = field(default_factory=list)
    """Plots within a group."""
    excluded: list[int] = field(default_factory=list)
    numbered: list[int] = field(default_factory=list)
    """Free columns of whole numbers that tell apart the rows of one time."""
    transposed: bool = False
    """Each row is a species, and each column of values a time or a sample."""
    doubt: InputError | None = None
    """Why the file cannot be read with these roles."""

    def __post_init__(self) -> None:
        self.keys = [heading_key(heading) for heading in self.table.headings]

    def by_column(self) -> dict[int, str]:
        """Every column's role, in a word."""
        wide = not self.species and not self.transposed
        named = {"species" if wide else "abundance": self.values, "time": self.time}
        named |= {"group": self.group, "plot": self.plots}
        named.setdefault("species", self.species)
        found = {column: role for role, columns in named.items() for column in columns}
        return {column: found.get(column, "not used") for column in range(len(self.keys))}

    def claim(self, columns: list[int]) -> list[int]:
        taken = set(columns)
        self.free = [column for column in self.free if column not in taken]
        return columns

    def named(self, option: str, written: Any) -> list[int]:
        """Claim the columns that the user names."""
        columns = self.table.body.find_columns(option, written, self.table.headings)
        if taken := set(columns) - set(self.free):
            name = quoted(self.table.name(min(taken)))
            raise self.table.body.error(f"--{option}: the column {name} has a role already")
        return self.claim(columns)

    def headed(self, keys: tuple[str, ...]) -> list[int]:
        """Claim the column with the most usual heading for a role, if there is one."""
        found = [column for column in self.free if self.keys[column] in keys]
        return self.claim(sorted(found, key=lambda column: keys.index(self.keys[column]))[:1])

    def numeric(self) -> list[int]:
        """The free columns that could hold abundances."""
        others = {*usual.NOT_SPECIES, *usual.SUMMARIES, *usual.TIME}
        if not self.table.header.line:
            others.remove("")
        return [c for c in self.free if self.keys[c] not in others and self.table.holds_numbers(c)]

    def lacking(self, what: str, advice: str) -> InputError:
        among = self.table.listed(range(len(self.keys)))
        return self.table.error(f"found no column of {what} among {among}; {advice}")


def find_roles(table: Table, options: Mapping[str, Any], samples: Collection[str] = ()) -> Roles:
    """Give each column a role. `samples` are the names of samples that the metadata has."""
    roles = Roles(table, list(range(len(table.headings))))
    try:
        _assign(roles, options, samples)
    except InputError as error:
        roles.doubt = error
    return roles


def _assign(roles: Roles, options: Mapping[str, Any], samples: Collection[str]) -> None:
    table = roles.table

    def keyword(option: str, word: str) -> bool:
        """Whether an option is a word such as `rows`, which no column is called."""
        return str(options.get(option)).lower() == word and word not in table.headings

    def named(option: str, word: str) -> list[int]:
        return [] if keyword(option, word) else roles.named(option, options.get(option))

    roles.excluded = roles.claim(table.excluded(options.get("exclude"))[0])
    roles.time, chosen = named("time", "rows"), named("species", "all")
    roles.values, roles.group = named("abundance", "rows"), named("group", "none")
    if len(roles.values) > 1:
        raise table.error("--abundance takes one column")
    plots = [c for c in roles.free if re.sub("(id|no|number)$", "", roles.keys[c]) in usual.GROUP]
    if options.get("group"):
        roles.plots = roles.claim(plots)
    else:
        roles.group = roles.claim(plots)
    if not roles.time and not keyword("time", "rows"):
        roles.time = roles.headed(usual.TIME)
    is_listed = len(chosen) > 1 and all(map(table.holds_numbers, chosen)) and not roles.values
    if is_listed:
        roles.values = chosen
    elif not keyword("species", "all"):
        roles.species = chosen or _species(roles)

    roles.transposed = switch("transpose", options.get("transpose", False)) or bool(samples)
    is_certain = is_listed or keyword("species", "all")
    if roles.time == [0] and not options.get("time") and _heads_the_header(roles):
        roles.time, roles.species, roles.transposed = [], [0], True
    _refuse_mixed_records(roles)
    if not roles.transposed and not roles.time and not keyword("time", "rows"):
        _find_time(roles, is_certain)
    if roles.transposed:
        _transposed(roles, samples)
    elif keyword("abundance", "rows"):
        if not roles.species:
            raise roles.lacking("species", "name it with --species")
    elif roles.species:
        roles.values = roles.values or _abundance(roles)
    else:
        _wide(roles, is_certain)
    if len(roles.species) == 1 and not chosen:
        _refuse_covariate_rows(roles, split_names(options.get("exclude")))


def _heads_the_header(roles: Roles) -> bool:
    """Whether a first heading such as `year` names the headings beside it, above the species."""
    table = roles.table
    first, across = [row[0] for row in table.top], table.headings[1:]
    if roles.species or are_times(first) or not all(map(is_text, first)):
        return False
    return are_years(across) or (roles.transposed and are_times(across))


def _refuse_mixed_records(roles: Roles) -> None:
    """Raise `InputError` if a column says that only some of the rows are abundances."""
    table, amounts = roles.table, {*usual.ABUNDANCE} - {"n"}
    known = {*usual.MEASURE, *usual.QUALIFIER, *usual.SPECIES}
    for column in set(roles.free) - set(table.body.filtered.values()):
        if words(table.headings[column]) & usual.RECORD and not table.holds_numbers(column):
            kinds = table.column(column).labels
            counts = [kind for kind in kinds if words(kind) <= known and words(kind) & amounts]
            if 0 < len(counts) < len(kinds) < 20:
                where = pasted("where", f"{table.name(column)}={counts[0]}")
                other = quoted(next(kind for kind in kinds if kind not in counts))
                raise table.error(f"the rows of {other} may not be abundances; add {where}")


def _refuse_covariate_rows(roles: Roles, excluded: list[str]) -> None:
    """Raise `InputError` for weather or effort among the names of species."""
    (column,) = roles.species
    known = usual.ALWAYS_COVARIATE | usual.COVARIATE | usual.QUALIFIER
    telling = {word for word in usual.ALWAYS_COVARIATE if len(word) > 4}  # The short may be codes.
    others = [
        name
        for name in roles.table.column(column).labels[:5000]
        if words(name) & telling and words(name) <= known and name not in excluded
    ]
    if others:
        exclude = pasted("exclude", *excluded, *others)
        keep = pasted("species", roles.table.name(column))
        raise roles.table.error(
            f"{quoted(others[0])} would count as a species; add {exclude}, or {keep}"
        )


def _species(roles: Roles) -> list[int]:
    """The column of species, after that of genera if it does not tell the species apart."""
    others = (column for column in roles.free if roles.keys[column] not in usual.SPECIES)
    genus = [column for column in others if words(roles.table.headings[column]) & usual.GENUS][:1]
    species = roles.headed(usual.SPECIES + usual.EPITHET if genus else usual.SPECIES)
    if genus and species:
        genera, epithets = (roles.table.column(column) for column in genus + species)
        known = ~genera.among({""})
        pairs = combinations(genera.codes[known], epithets.codes[known])[1]
        if len(pairs) > len(set(epithets.codes[known].tolist())) or "" in epithets.labels:
            return roles.claim(genus) + species
    return species


def _find_time(roles: Roles, is_certain: bool) -> None:
    """With no column headed as time, it runs across the header or down the first column."""
    table, numeric = roles.table, roles.numeric()
    first = [row[0] for row in table.top]
    numbers = [number for number in map(table.body.value, first) if number is not None]
    advice = "name it with --time, or add --time rows if each row is the next time"
    transpose = "add --transpose if each row is a species and each column a time"
    if not table.header.line:
        rises = len(first) > 3 and numbers == sorted(set(numbers))
        counts = rises or are_positions(first) or are_years(first) or not table.holds_numbers(0)
        if not is_certain and (counts or len(numeric) < len(roles.free)):
            raise table.error(
                f"there is no header; give columns by number, as in --time 1, or {transpose}, or "
                "--time rows if every column is a species"
            )
        return
    across = [table.headings[c] for c in numeric if looks_like_time(table.headings[c])]
    has_corner = 0 in roles.free and not table.headings[0]
    if len(across) > 1 and 2 * len(across) > len(numeric) and not is_certain:
        named = bool(roles.species) or (has_corner and not is_quantity(first[0]))
        if has_corner and are_years(across):
            named = not are_years(first)
        if named and not (has_corner and are_times(first) and is_text(first[0])):
            roles.transposed = True
            return
        # R calls unnamed columns X1, X2 and so on.
        is_from_r = across[0] == "X1" and are_positions(across) and len(set(np.diff(numbers))) < 2
        if not (has_corner and (is_from_r or (are_years(first) and not are_years(across)))):
            raise table.error(
                f"the times may run either way; {transpose}, or else name their column with --time"
            )
    if roles.species or not has_corner:
        many = len(numeric) > 1 and len(set(first)) == len(first) and not is_quantity(first[0])
        raise roles.lacking("times", f"{transpose}; or {advice}" if many else advice)
    if are_positions(first) and any(map(is_text, table.top[0].cells[1:])):
        raise roles.lacking("times", advice)
    are_codes = (numbers != sorted(numbers) or max(numbers, default=0) > 5000) and not are_years(
        first
    )
    if (are_codes or not are_times(first)) and not is_certain:
        raise table.error(f"the first column may hold times (--time 1), or species: {transpose}")
    roles.time = roles.claim([0])


def _transposed(roles: Roles, samples: Collection[str]) -> None:
    table = roles.table
    is_named = table.header.line or not table.holds_numbers(0)
    if not roles.species and is_named and (free := [c for c in roles.free if c < table.own]):
        labels = [c for c in free[:2] if not table.holds_numbers(c)]
        if labels or not looks_like_time(table.headings[free[0]]):
            roles.species = roles.claim(labels[:1] or free[:1])
    numeric = [column for column in roles.numeric() if column < table.own]
    dated = [
        c for c in numeric if table.headings[c] in samples or looks_like_time(table.headings[c])
    ]
    roles.values = roles.claim(dated if 2 * len(dated) > len(numeric) and not samples else numeric)
    if not roles.values:
        raise roles.lacking("abundances", "leave out --transpose")
    if samples and (lacking := [c for c in roles.values if table.headings[c] not in samples]):
        exclude = pasted("exclude", *map(table.name, roles.excluded + lacking))
        name = quoted(table.name(lacking[0]))
        raise table.error(f"the metadata has no row for the sample {name}; add one, or {exclude}")
    if samples and not roles.time:
        raise roles.lacking("times", "name the metadata's column of times with --time")


def _abundance(roles: Roles) -> list[int]:
    numeric = roles.numeric()
    if found := roles.headed(usual.ABUNDANCE):
        return found
    own = words(roles.table.headings[numeric[0]]) if numeric else set()
    is_effort = own <= usual.ALWAYS_COVARIATE | usual.COVARIATE and own & usual.ALWAYS_COVARIATE
    if len(numeric) != 1 or (is_effort and not own & {"area", "volume", "size", "length"}):
        advice = "name it with --abundance, or add --abundance rows if each row is one individual"
        raise roles.lacking("abundances", advice)
    return roles.claim(numeric)


def _wide(roles: Roles, is_certain: bool) -> None:
    """Each column of numbers is a species, unless something says that it is not."""
    table, was_named = roles.table, bool(roles.values)
    filtered = table.body.filtered.values()
    numeric = [c for c in roles.numeric() if c < table.own and c not in filtered]
    if not is_certain and not was_named:
        samples = _sample_numbers(roles, numeric)
        numeric = [column for column in numeric if column not in samples]
    roles.values = roles.values or roles.claim(numeric)
    labels = [c for c in roles.free if c < table.own and c not in filtered]
    labels = [c for c in labels if roles.keys[c] not in usual.NOT_SPECIES]
    labels = [c for c in labels if is_text(table.top[0][c]) or c in roles.numbered]
    labels.sort(key=lambda column: -len({row[column] for row in table.top}))
    option = pasted("species", table.name(labels[0])) if labels else "--species"
    if not roles.values:
        rows = "for a row per individual, add --abundance rows"
        raise roles.lacking("abundances", f"name it with --abundance; {rows}")
    if is_certain:
        return
    measures = [
        c for c in roles.values if roles.keys[c] in usual.ABUNDANCE and roles.keys[c] != "n"
    ]
    others = [column for column in roles.values if _is_covariate(table.headings[column])]
    if labels:  # Beside a column of names, height is a measure of each.
        measures += [c for c in others if words(table.headings[c]) & {"height", "weight"}]
    if (len(roles.values) == 1 and labels) or (measures and len(roles.values) > 1):
        advice = f"name it, as in {option}, or add --species all if each column is a species"
        raise roles.lacking("species", advice)
    if not was_named and (others := others or _totals(roles)):
        exclude = pasted("exclude", *map(table.name, roles.excluded + others))
        raise table.error(
            f"{table.listed(others)} would count as species; add {exclude}, or --species all"
        )


def _totals(roles: Roles) -> list[int]:
    """The column that is the sum of the others, whatever its heading."""
    grid = roles.table.body.only(slice(50))
    values = np.nan_to_num(grid.values(grid.cells(roles.values)))
    half = values.sum(axis=1, keepdims=True) / 2
    if len(roles.values) < 3 or len(np.unique(half)) < 4:
        return []
    found = np.flatnonzero(np.isclose(values, half, rtol=1e-3, atol=0).all(axis=0))
    return [roles.values[found[0]]] if len(found) == 1 else []


def _sample_numbers(roles: Roles, numeric: list[int]) -> list[int]:
    """The columns that number samples: by their headings, or as the same few recur at each time."""
    table = roles.table
    headed = [column for column in numeric if _is_sample_heading(table.headings[column])]
    if 0 in numeric and roles.time and are_positions([row[0] for row in table.top]):
        headed += [0] if len(table.top) > 3 or roles.keys[0] == "x" else []  # Row numbers.
    keys = [column for column in (*roles.time, *roles.group, *roles.plots) if column < table.own]
    if not roles.time or len(keys) < len(roles.time + roles.group + roles.plots):
        return headed
    moment = combinations(*(table.column(column).codes for column in keys + headed))[0]
    sizes = np.bincount(moment.ravel())
    if np.count_nonzero(sizes > 1) > 2:
        for column in [column for column in numeric if column not in headed][:2]:
            own = table.column(column)
            are_codes = all(is_whole(label) and label != "0" for label in own.labels)
            recur = len(own.labels) <= min(1.5 * sizes.max(), len(moment) / 2.5)
            if are_codes and recur and len(combinations(moment, own.codes)[1]) == len(moment):
                roles.numbered = [column]
                break
    return headed + roles.numbered


def _is_sample_heading(heading: str) -> bool:
    own = words(heading) - usual.NUMBER
    return (
        bool(own) and own <= (usual.SAMPLE | usual.ROW) - {"t"} and not re.search("[0-9]", heading)
    )


def _is_covariate(heading: str) -> bool:
    """Whether a heading names effort, weather or a place, as `water vole` does not."""
    own = {"ph"} if heading_key(heading) == "ph" else words(heading)
    own |= {word[1:] for word in own if word[0] == "n"} & usual.ALWAYS_COVARIATE  # As in ntraps.
    measured = own & usual.COVARIATE and own <= usual.COVARIATE | usual.QUALIFIER
    return bool(measured or own & usual.ALWAYS_COVARIATE or "°" in heading)
