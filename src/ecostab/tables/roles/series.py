"""The roles in a file of abundances: time, species, abundance, group, and plot within a group.

Without a column of species or of times, the headings are those, or else the rows' order is.
Without one of abundances, each row is an individual.
"""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import quoted
from ecostab.tables.cells import is_text, is_whole
from ecostab.tables.grid import read_grid
from ecostab.tables.labels import combinations
from ecostab.tables.layout import Expected, find_table
from ecostab.tables.metadata import join_metadata
from ecostab.tables.names import are_positions, heading_key, pasted, split_names, words
from ecostab.tables.options import SERIES_OPTIONS, check_options, switch
from ecostab.tables.roles import Roles
from ecostab.tables.roles import headings as usual
from ecostab.tables.roles.covariates import doubtful_columns, doubtful_rows, is_covariate
from ecostab.tables.table import check_conditions
from ecostab.tables.times import are_times, are_years, is_quantity, looks_like_time

_KEYWORDS = {"time": "rows", "species": "all", "abundance": "rows", "group": "none"}
_CLOCK = re.compile(r"(?i)[0-2]?[0-9](:[0-5][0-9]){1,2}( ?[ap]m)?")
_TRANSPOSE = "add --transpose if each row is a species and each column a time"


def series_roles(path: str | Path, options: Mapping[str, Any]) -> Roles:
    """Read a file with the options of `SERIES_OPTIONS`, and give its columns their roles."""
    check_options(options, SERIES_OPTIONS)
    named = [name for option in ("time", "species") for name in split_names(options.get(option))]
    known = {*usual.TIME, *usual.SPECIES, *usual.ABUNDANCE, *usual.GROUP}
    known |= {heading_key(name) for name in named if not name.isdigit()}
    table = find_table(read_grid(path, options), Expected(known, times_across=True))
    table = table.where(options.get("where"))
    if table.own < 2:
        raise table.error("it needs a header, with rows of at least two columns under it")
    samples: dict[int, bool] = {}
    if options.get("metadata"):
        table, samples = join_metadata(table, options)
    check_conditions(options.get("where"), table.filtered, table.name)
    roles = Roles(table, options)
    roles.give("not chosen", (column for column, is_kept in samples.items() if not is_kept))
    with roles.noting_doubt():
        _assign(roles, samples)
    return roles


def _says(roles: Roles, option: str, word: str) -> bool:
    """Whether an option is a word such as `rows`, which no column is called."""
    return str(roles.options.get(option)).lower() == word and word not in roles.table.headings


def _assign(roles: Roles, samples: Collection[int]) -> None:
    table, options = roles.table, roles.options
    first = roles.free[0]
    roles.give("excluded", table.columns_among(options.get("exclude"))[0])
    for role, word in _KEYWORDS.items():
        roles.give(role, [] if _says(roles, role, word) else roles.named(role))
    if len(roles["abundance"]) > 1:
        raise table.error("--abundance takes one column")
    chosen, is_certain = roles["species"], _says(roles, "species", "all")
    if len(chosen) > 1 and all(map(table.holds_numbers, chosen)) and not roles["abundance"]:
        is_certain = bool(roles.give("abundance", chosen))

    plots = [c for c in roles.free if re.sub("(id|no|number)$", "", roles.keys[c]) in usual.GROUP]
    roles.give("plot" if options.get("group") else "group", plots)
    if not options.get("time"):
        roles.give("time", _time(roles))
    if not chosen and not is_certain:
        roles.give("species", _species(roles))
    roles.transposed = switch("transpose", options.get("transpose")) or bool(samples)
    if roles["time"] == [first] and not options.get("time") and _heads_the_header(roles, first):
        roles.transposed = bool(roles.give("species", [first]))
    _refuse_mixed_records(roles)
    if not roles.transposed and not roles["time"] and not options.get("time"):
        _find_time(roles, first, is_certain)

    if roles.transposed:
        _across(roles, first, samples)
    elif _says(roles, "abundance", "rows"):
        if not roles["species"]:
            raise _lacking(roles, "species", "name it with --species")
    elif roles["species"]:
        roles.give("abundance", roles["abundance"] or _abundance(roles))
    else:
        _wide(roles, first, is_certain)
    if len(roles["species"]) == 1 and not chosen:
        _refuse_covariate_rows(roles)


def _headed(roles: Roles, keys: tuple[str, ...]) -> list[int]:
    """The free column with the most usual heading for a role, if there is one."""
    found = [column for column in roles.free if roles.keys[column] in keys]
    found.sort(key=lambda c: (roles.table.headings[c] == "T", keys.index(roles.keys[c])))
    return found[:1]  # Beside another time, T is a temperature.


def _time(roles: Roles) -> list[int]:
    """The column that is headed as times, unless it has only the hours of surveys on other days."""
    found, top = _headed(roles, usual.TIME), roles.table.top
    if found and _CLOCK.fullmatch(top[found[0]][0]):
        others = _headed(roles, tuple(key for key in usual.TIME if key != roles.keys[found[0]]))
        return [column for column in others if len(set(top[column])) > 1] or found
    return found


def _numeric(roles: Roles) -> list[int]:
    """The file's own free columns that could hold abundances."""
    table, others = roles.table, {*usual.NOT_SPECIES, *usual.SUMMARIES, *usual.TIME}
    others -= set() if any(table.headings) else {""}
    own = (column for column in roles.free if column < table.own)
    return [c for c in own if roles.keys[c] not in others and table.holds_numbers(c)]


def _lacking(roles: Roles, what: str, advice: str) -> InputError:
    among = roles.table.listed(range(len(roles.keys)))
    return roles.table.error(f"found no column of {what} among {among}; {advice}")


def _lacking_times(roles: Roles, may_be_across: bool) -> InputError:
    """The error for a file with no usual heading of times, with the likeliest reading first."""
    table, rows = roles.table, "add --time rows if each row is the next time"
    own = [column for column in roles.free[:30] if column < table.own]
    if dated := [column for column in own if are_years(table.top[column])]:
        return _lacking(
            roles, "times", f"name it, as in {roles.option('time', dated[0])}, or {rows}"
        )
    counted = [column for column in own[:1] if are_times(table.top[column])]
    named = f"name it, as in {roles.option('time', *counted)}" if counted else "name it with --time"
    across = f"{_TRANSPOSE}; or " if may_be_across else ""
    return _lacking(roles, "times", f"{across}{named}, or {rows}")


def _genus(roles: Roles) -> list[int]:
    others = (column for column in roles.free if roles.keys[column] not in usual.SPECIES)
    return [column for column in others if words(roles.table.headings[column]) & usual.GENUS][:1]


def _species(roles: Roles) -> list[int]:
    """The column of species, after that of genera if it does not tell the species apart."""
    genus = _genus(roles)
    species = _headed(roles, usual.SPECIES + usual.EPITHET if genus else usual.SPECIES)
    if genus and species:
        genera, epithets = map(roles.table.labels, genus + species)
        known = ~genera.among({""})
        pairs = combinations(genera.codes[known], epithets.codes[known])
        if pairs.count > len(np.unique(epithets.codes[known])) or "" in epithets.names:
            return genus + species
    return species


def _heads_the_header(roles: Roles, first: int) -> bool:
    """Whether a first heading such as `year` names the headings beside it, above the species."""
    side, across = roles.table.top[first], roles.table.headings[first + 1 :]
    if roles["species"] or are_times(side) or not all(map(is_text, side)):
        return False
    return are_years(across) or (roles.transposed and are_times(across))


def _refuse_mixed_records(roles: Roles) -> None:
    """Raise `InputError` if a column says that only some of the rows are abundances."""
    table, amounts = roles.table, {*usual.ABUNDANCE} - {"n"}
    known = {*usual.MEASURE, *usual.QUALIFIER, *usual.SPECIES}
    for column in set(roles.free) - set(table.filtered.values()):
        if words(table.headings[column]) & usual.RECORD and not table.holds_numbers(column):
            kinds = table.labels(column).names
            counts = [kind for kind in kinds if words(kind) <= known and words(kind) & amounts]
            if 0 < len(counts) < len(kinds) < 20:
                where = pasted("where", f"{table.called(column)}={counts[0]}")
                other = quoted(next(kind for kind in kinds if kind not in counts))
                raise table.error(f"the rows of {other} may not be abundances; add {where}")


def _find_time(roles: Roles, first: int, is_certain: bool) -> None:
    """With no column headed as time, it runs across the header or down the first column."""
    table, numeric, side = roles.table, _numeric(roles), roles.table.top[first]
    numbers = table.values(table.codes[: len(side), first])
    steps = np.diff(numbers[~np.isnan(numbers)])
    if not any(table.headings):
        counts = (len(side) > 3 and (steps > 0).all()) or are_positions(side) or are_years(side)
        if not is_certain and (counts or numeric != roles.free):
            raise table.error(
                f"there is no header; give columns by number, as in --time 1, or {_TRANSPOSE}, or "
                "--time rows if every column is a species"
            )
        return
    across = [table.headings[c] for c in numeric if looks_like_time(table.headings[c])]
    has_corner = first in roles.free and not table.headings[first]
    if len(across) > 1 and 2 * len(across) > len(numeric) and not is_certain:
        is_named = bool(roles["species"]) or (has_corner and not is_quantity(side[0]))
        if has_corner and are_years(across):
            is_named = not are_years(side)
        if is_named and not (has_corner and are_times(side) and is_text(side[0])):
            roles.transposed = True
            return
        # R calls unnamed columns X1, X2 and so on.
        is_from_r = across[0] == "X1" and are_positions(across) and len(set(steps)) < 2
        if not (has_corner and (is_from_r or (are_years(side) and not are_years(across)))):
            advice = f"{_TRANSPOSE}, or else name their column with --time"
            raise table.error(f"the times may run either way; {advice}")
    if roles["species"] or not has_corner:
        many = len(numeric) > 1 and len(set(side)) == len(side) and not is_quantity(side[0])
        raise _lacking_times(roles, may_be_across=many)
    if are_positions(side) and any(is_text(cells[0]) for cells in table.top[first + 1 :]):
        raise _lacking_times(roles, may_be_across=False)
    are_codes = ((steps < 0).any() or (numbers > 5000).any()) and not are_years(side)
    if (are_codes or not are_times(side)) and not is_certain:
        time = roles.option("time", first)
        raise table.error(f"the first column may hold times ({time}), or species: {_TRANSPOSE}")
    roles.give("time", [first])


def _across(roles: Roles, first: int, samples: Collection[int]) -> None:
    """Each row is a species, and each column of numbers a time or one of the `samples`."""
    table = roles.table
    free = [column for column in roles.free if column < table.own]
    if not roles["species"] and free and (any(table.headings) or not table.holds_numbers(first)):
        labels = [column for column in free[:2] if not table.holds_numbers(column)]
        if labels or not looks_like_time(table.headings[free[0]]):
            roles.give("species", labels[:1] or free[:1])
    numeric = _numeric(roles)
    dated = [column for column in numeric if looks_like_time(table.headings[column])]
    are_dated = 2 * len(dated) > len(numeric) and not samples
    if not roles.give("abundance", dated if are_dated else numeric):
        raise _lacking(roles, "abundances", "leave out --transpose")
    if samples and (lacking := [table.called(c) for c in numeric if c not in samples]):
        advice = f"add one, or {roles.exclusion(lacking)}"
        raise table.error(f"the metadata has no row for the sample {quoted(lacking[0])}; {advice}")
    if samples and not roles["time"]:
        raise _lacking(roles, "times", "name the metadata's column of times with --time")


def _abundance(roles: Roles) -> list[int]:
    """The column of abundances in long form: by its heading, or the only one of numbers."""
    numeric = _numeric(roles)
    likely = [column for column in numeric if not _is_effort(roles.table.headings[column])]
    if found := _headed(roles, usual.ABUNDANCE):
        _refuse_sample_size_or_trait(roles, found[0], likely)
        return found
    if len(numeric) == len(likely) == 1:
        return numeric
    measures = [c for c in likely if words(roles.table.headings[c]) & {*usual.ABUNDANCE}]
    option = roles.option("abundance", *(measures[:1] or likely[-1:]))
    named = f"name it, as in {option}" if likely else "name it with --abundance"
    advice = f"{named}, or add --abundance rows if each row is one individual"
    raise _lacking(roles, "abundances", advice)


def _refuse_sample_size_or_trait(roles: Roles, column: int, likely: list[int]) -> None:
    """Raise `InputError` if `n` may count the samples of a mean, or `mass` be that of one body."""
    table = roles.table
    if roles.keys[column] == "n":
        amounts = {*usual.ABUNDANCE, "mean", "avg", "cov", "cpue"} - {"mass", "n"}
        headed = (c for c in roles.free if words(table.headings[c]) & amounts)
        rivals = [
            c for c in headed if table.holds_numbers(c) and not is_covariate(table.headings[c])
        ]
    elif roles.keys[column] == "mass":
        species = combinations(*(table.labels(c).codes for c in roles["species"]))
        is_trait = combinations(species.codes, table.labels(column).codes).count == species.count
        rivals = [c for c in likely if c != column and is_trait]
    else:
        return
    if rivals:
        other, own = (roles.option("abundance", c) for c in (rivals[-1], column))
        doubt = f"either of {table.listed([rivals[-1], column])} could hold the abundances"
        raise table.error(f"{doubt}; add {other} or {own}")


def _is_effort(heading: str) -> bool:
    """Whether a heading is that of a covariate, and of none that may also measure a species."""
    own = words(heading)
    is_known = own <= usual.ALWAYS_COVARIATE | usual.COVARIATE and own & usual.ALWAYS_COVARIATE
    return bool(is_known) and not own & {"area", "volume", "size", "length", "total"}


def _wide(roles: Roles, first: int, is_certain: bool) -> None:
    """Each column of numbers is a species, unless something says that it is not."""
    table, was_named = roles.table, bool(roles["abundance"])
    spent = table.filtered.values()
    numeric = [column for column in _numeric(roles) if column not in spent]
    scattered = [] if was_named else _scattered_plots(roles)
    if is_certain:
        numeric = sorted(numeric + scattered)
    headed, recurring = ([], []) if is_certain else _sample_numbers(roles, first, numeric)
    species = (column for column in numeric if column not in headed + recurring)
    values = roles["abundance"] or roles.give("abundance", species)
    if scattered and not is_certain and not roles.options.get("group"):
        doubt = f"{table.listed(scattered)} may hold counts: as groups, some have only one time"
        grouping = roles.option("group", *roles["group"])
        advice = f"add --species all, or {roles.exclusion(scattered)}, or {grouping}"
        raise table.error(f"{doubt}; {advice}")
    if not values:
        advice = "name it with --abundance; for a row per individual, add --abundance rows"
        raise _lacking(roles, "abundances", advice)
    if is_certain:
        return
    labels = [c for c in roles.free if c < table.own and c not in spent]
    labels = [c for c in labels if roles.keys[c] not in usual.NOT_SPECIES]
    labels = [c for c in labels if is_text(table.top[c][0]) or c in recurring]
    headings = [table.headings[column] for column in values]
    are_measures = any(roles.keys[column] in {*usual.ABUNDANCE} - {"n"} for column in values)
    if labels:  # Beside a column of names, height is a measure of each.
        are_measures |= any(words(h) & {"height", "weight"} and is_covariate(h) for h in headings)
    if (len(values) == 1 and labels) or (are_measures and len(values) > 1):
        genus = _genus(roles)
        others = [column for column in labels if column not in genus]
        others.sort(key=lambda column: _likeness_to_species(table.top[column]), reverse=True)
        option = roles.option("species", *genus, *others[:1]) if labels else "--species"
        advice = f"name it, as in {option}, or add --species all if each column is a species"
        raise _lacking(roles, "species", advice)
    top = np.nan_to_num(table.values(table.codes[: min(50, 1 + 50_000 // len(values)), values]))
    if not was_named and (others := [values[i] for i in doubtful_columns(headings, top)]):
        advice = f"add {roles.exclusion(others)}, or --species all"
        raise table.error(f"{table.listed(others)} would count as species; {advice}")


def _scattered_plots(roles: Roles) -> list[int]:
    """Numbers headed as plots that tell no rows apart, and split off groups of a single time."""
    table = roles.table
    keys = [*roles["group"], *roles["plot"]]
    if not roles["time"] or max(keys + roles["time"]) >= table.own:
        return []
    guessed = roles["plot" if roles.options.get("group") else "group"]
    numbered = [column for column in guessed if table.holds_numbers(column)]
    codes = {column: table.labels(column).codes for column in keys + roles["time"]}

    def lone_rows(columns: list[int]) -> int:
        groups = combinations(np.zeros((len(table), 1), int), *map(codes.__getitem__, columns))
        return int((np.bincount(groups.codes.ravel()) == 1).sum())

    needed = keys
    for column in sorted(numbered, key=lambda column: -codes[column].max()):
        others = [key for key in needed if key != column]
        if lone_rows(others + roles["time"]) == len(table):
            needed = others
    return [c for c in numbered if c not in needed and lone_rows([*needed, c]) > lone_rows(needed)]


def _likeness_to_species(cells: list[str]) -> tuple[bool, int]:
    """Plots are more often numbered than species are, and are mostly fewer."""
    return not re.search("[0-9]|^.$", cells[0]), len(set(cells))


def _sample_numbers(roles: Roles, first: int, numeric: list[int]) -> tuple[list[int], list[int]]:
    """The columns that are headed as numbers of samples, and one whose few codes recur."""
    table = roles.table
    headed = [column for column in numeric if _is_sample_heading(table.headings[column])]
    if first in numeric and roles["time"] and are_positions(table.top[first]):
        headed += [first] if len(table) > 3 or roles.keys[first] == "x" else []  # Row numbers.
    keys = [*roles["time"], *roles["group"], *roles["plot"]]
    if not roles["time"] or max(keys) >= table.own:
        return headed, []
    for column in [column for column in numeric if column not in headed][:2]:
        if not all(is_whole(cell) and cell != "0" for cell in table.top[column]):
            continue
        moment = combinations(*(table.labels(key).codes for key in keys + headed)).codes
        sizes, own = np.bincount(moment.ravel()), table.labels(column)
        recur = len(own.names) <= min(1.5 * sizes.max(), len(table) / 2.5) and (sizes > 1).sum() > 2
        if recur and combinations(moment, own.codes).count == len(table):
            return headed, [column]
    return headed, []


def _is_sample_heading(heading: str) -> bool:
    own = words(heading) - usual.NUMBER
    known = (usual.SAMPLE | usual.ROW) - {"t"}
    return bool(own) and own <= known and not re.search("[0-9]", heading)


def _refuse_covariate_rows(roles: Roles) -> None:
    """Raise `InputError` for weather, effort or a summary among the names of species."""
    table, (column,) = roles.table, roles["species"]
    labels, passed = table.labels(column), split_names(roles.options.get("exclude"))
    rows = [i for i, n in enumerate(labels.names[:5000]) if n not in passed]
    rows = [i for i in rows if labels.names[i].lower() not in usual.SUMMARIES]
    names = [labels.names[row] for row in rows]
    if roles.transposed and len(labels.names) == len(table) <= 200:  # Each row is a whole series.
        cells = table.codes[np.argsort(labels.codes[:, 0])[rows]][:, roles["abundance"][:50]]
        doubtful = doubtful_columns(names, np.nan_to_num(table.values(cells.T)))
    else:
        doubtful = doubtful_rows(names)
    if others := [names[index] for index in doubtful]:
        advice = f"add {roles.exclusion(others)}, or {roles.option('species', column)}"
        raise table.error(f"{quoted(others[0])} would count as a species; {advice}")
