"""Read abundances over time, in long or wide form, as one table per group."""

import math
import re
from dataclasses import dataclass
from itertools import compress, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.errors import unknown
from ecostab.base.text import counted, quoted
from ecostab.tables.grid import used_codes
from ecostab.tables.labels import Labels, combinations
from ecostab.tables.names import match_names, pasted, spelling_notes
from ecostab.tables.options import one_of
from ecostab.tables.roles import Roles
from ecostab.tables.roles.headings import STATISTICS, SUMMARIES
from ecostab.tables.roles.series import series_roles
from ecostab.tables.samples import Entries, role_labels, sample_weights
from ecostab.tables.spellings import settle_spellings
from ecostab.tables.times import month_number, read_times

_MOST_CELLS = 50_000_000
_MOST_LISTED = 60
_DIGITS = re.compile("[0-9]+")
_ADVICE = "; --missing 0 takes gaps for absences, and --missing skip leaves those times out"


@dataclass(frozen=True, eq=False)
class Abundances:
    """One plot or treatment. A species that is not listed at a time has abundance 0."""

    group: str
    times: np.ndarray
    """In order. Dates are in years, and other labels are counted from 1."""
    species: tuple[str, ...]
    values: np.ndarray
    """Shape (times, species)."""


@dataclass(frozen=True, eq=False)
class AbundanceTable:
    groups: list[Abundances]
    time_label: str
    reading: list[str]
    """How the file was read, in sentences."""
    is_ordered: bool
    """False if the order of the times is only that of the file."""


def read_abundances(path: str | Path, **options: Any) -> AbundanceTable:
    """Read a file with the options of `SERIES_OPTIONS`."""
    missing = one_of("missing", options.get("missing"), "0", "skip")
    combine = one_of("combine", options.get("combine"), "sum", "mean")
    roles = series_roles(path, options)
    if roles.doubt:
        raise roles.doubt
    roles.table.check_widths()
    # Times that are plain numbers need no labels, of which there may be a million.
    is_counted = len(roles["time"]) == 1 and roles.table.is_numeric(roles["time"][0])
    labelled = [*([] if is_counted else roles["time"]), *roles["species"], *roles["group"]]
    labelled = [column for column in labelled if column < roles.table.own]
    dated = [column for column in roles["time"] if column in labelled]
    table = roles.table.without_totals(labelled, SUMMARIES).without_totals(dated, STATISTICS)
    roles.table = table
    table.check_computed(labelled + [column for column in roles["plot"] if column < table.own])
    _check_labels(roles, labelled)
    table = roles.table = settle_spellings(roles)
    notes = [*table.notes, _describe(roles)]

    group, species = role_labels(roles, "group"), role_labels(roles, "species")
    excluded = _excluded(roles, species, notes)
    values = _values(roles, species, excluded, missing is not None)
    if is_counted:
        times, is_ordered = table.values(table.codes[:, roles["time"]]), True
    else:
        times, is_ordered = _places(role_labels(roles, "time"), roles, notes)
    # Two spellings of one time are one time.
    moment = combinations(group.codes, np.unique(times, return_inverse=True)[1])
    entries = Entries(group, species, moment, values)
    weights, kept = sample_weights(entries, roles, combine, notes)

    if (gaps := np.isnan(values)).any() and missing == "skip":
        kept[np.broadcast_to(moment.codes, gaps.shape)[gaps]] = False
        notes.append(f"Left out {counted((~kept).sum(), 'sample')} with gaps.")
    elif gaps.any():
        notes.append(f"Took {counted(gaps.sum(), 'gap')} for 0.")
    values[gaps] = 0
    if roles["species"] and roles["abundance"]:
        _refuse_total(roles, entries)
    values *= weights
    notes += roles.unused()
    notes += spelling_notes(species.names, "species") + spelling_notes(group.names, "groups")
    groups = _tabulate(roles, entries, np.where(kept, moment.of(times), np.nan), excluded, notes)
    label = " and ".join(map(table.called, roles["time"])) or "time"
    return AbundanceTable(groups, label, notes, is_ordered)


def _describe(roles: Roles) -> str:
    table, values = roles.table, roles["abundance"]
    is_wide = not roles["species"] and not roles.transposed
    parts = {"time": roles["time"], "species": values if is_wide else roles["species"]}
    if roles.transposed:
        across = counted(len(values), "sample" if roles["time"] else "time")
        form = f"Wide form: {across} across the columns"
    else:
        form = "Wide form" if is_wide else "Long form" if values else "A row per individual"
        form += "" if roles["time"] else ", a row for each time"
        parts["abundance"] = [] if is_wide else values
    parts |= {"group": roles["group"], "pooled": roles["plot"], "excluded": roles["excluded"]}
    # Only by this list can a user see that a covariate was taken for a species.
    listed = "; ".join(
        f"{role} = {table.listed(found, _MOST_LISTED)}" for role, found in parts.items() if found
    )
    return f"{form}: {listed or 'a row for each species'}."


def _check_labels(roles: Roles, columns: list[int]) -> None:
    """Raise `InputError` for a row without its time, group or species, but for an epithet."""
    table = roles.table
    for column in (column for column in columns if column not in roles["species"][1:]):
        labels = table.labels(column)
        gaps = filter(table.is_gap, labels.names if column in roles["time"] else ())
        if not (lacking := labels.among({"", *gaps})).any():
            continue
        where = "--where"
        for other in [c for c in roles.free if c < table.own][:30]:  # One may mark just these rows.
            kinds = table.labels(other)
            good = Labels.of(kinds.names, kinds.codes[~lacking]).names
            if 0 < len(good) < 5 and not kinds.among(good)[lacking].any():
                where = pasted("where", f"{table.called(other)}={good[0]}", *good[1:])
                break
        problem = f"{quoted(table.called(column))} has no value here; fill it in"
        row = int(lacking.argmax())
        raise table.error(f"{problem}, or leave such rows out with {where}", row, column)


def _excluded(roles: Roles, species: Labels, notes: list[str]) -> set[str]:
    """The species among the names in `exclude`. They still show which times were sampled."""
    table, written = roles.table, roles.options.get("exclude")
    names = table.columns_among([written] if written in species.names else written)[1]
    found = match_names(names, species.names)
    if None in found:
        known = [*filter(None, table.headings), *species.names][:40]
        problem = unknown("column or species", names[found.index(None)], known)
        raise table.error(f"--exclude: {problem}")
    excluded = {species.names[index] for index in found if index is not None}
    if excluded:
        notes.append(f"Left out the species {', '.join(map(quoted, sorted(excluded)))}.")
    return excluded


def _values(roles: Roles, species: Labels, excluded: set[str], has_gaps: bool) -> np.ndarray:
    """The abundances, with 0 for the excluded species."""
    table, is_excluded = roles.table, species.among(excluded)
    if not roles["abundance"]:
        return 1.0 - is_excluded

    def what(row: int, column: int) -> str:
        code = np.broadcast_to(species.codes, (len(table), len(roles["abundance"])))[row, column]
        return f"the abundance of {quoted(species.names[code])}"

    cells = np.arange(len(table))[:, None], roles["abundance"]
    values = table.numbers(cells, what, None if has_gaps else _ADVICE, is_excluded, signed=False)
    if np.fmax.reduce(values, None, initial=0) > 1e150:
        raise table.error("an abundance is above 1e150")
    return values


def _refuse_total(roles: Roles, entries: Entries) -> None:
    """Raise `InputError` for a species that is the sum of several others at every time."""
    names, values = entries.species.names, entries.values
    species, moment = (
        np.broadcast_to(each.codes, values.shape).ravel()
        for each in (entries.species, entries.moment)
    )
    sums = np.bincount(species, values.ravel())
    is_half = np.isclose(2 * sums.max(), sums.sum(), 1e-3, 0)
    if not is_half or np.count_nonzero(sums) < 3:
        return
    totals = np.bincount(moment, values.ravel())
    own = np.bincount(moment, values.ravel() * (species == sums.argmax()))
    if len(np.unique(totals)) > 3 and np.allclose(2 * own, totals, 1e-3, 0):
        name = names[sums.argmax()]
        advice = f"add {roles.exclusion([name])}"
        raise roles.table.error(f"{quoted(name)} is the total of the other species; {advice}")


def _places(time: Labels, roles: Roles, notes: list[str]) -> tuple[np.ndarray, bool]:
    """The place of each time on an axis, and whether their order is certain."""
    table, labels, first = roles.table, time.names, combinations(time.codes).first
    if len(roles["time"]) > 1:
        notes.append("The times are counted from 1.")
        parts = ([str(month_number(p) or p) for p in label.split(" / ")] for label in labels)
        keys = [_natural(" / ".join(part)) for part in parts]
        order = sorted(range(len(labels)), key=keys.__getitem__)
        is_ordered = all(re.fullmatch("[0-9 /]+", name) for _, name in keys)
        return (np.argsort(order) + 1.0)[time.codes], is_ordered
    times = read_times(labels, table.mark)
    unread = [index for index, place in enumerate(times or ()) if math.isnan(place)]
    if times is not None and not unread:
        return np.array(times)[time.codes], True
    if times is not None and 2 * len(unread) < len(labels):
        is_down = roles["time"] and roles["time"][0] < table.own
        place = (first[unread[0]], roles["time"][0]) if is_down else ()
        problem = "is not a number or a date, as the others are"
        raise table.error(f"the time {quoted(labels[unread[0]])} {problem}", *place)
    why = "times are not numbers or dates" if unread else "dates may have day or month first"
    notes.append(f"The {why}, so they keep the file's order.")
    return (np.argsort(np.argsort(first)) + 1.0)[time.codes], False


def _tabulate(
    roles: Roles, entries: Entries, times: np.ndarray, excluded: set[str], notes: list[str]
) -> list[Abundances]:
    """Each group's table, without the moments whose time is NaN.

    All are filled at once, as parts of one flat array.
    """
    group, species, moment, values = entries
    names = np.array(sorted(species.names), object)
    rank = np.argsort(np.argsort(np.array(species.names, object))).astype(np.int32)[species.codes]
    column = combinations(group.codes, rank)
    widths, heights = (np.bincount(each.of(group.codes)) for each in (column, moment))
    if (cells := int(widths @ heights)) > _MOST_CELLS:
        raise roles.table.error(f"the groups' times and species make over {_MOST_CELLS:,} cells")
    row_widths = np.repeat(widths, heights)
    origins = np.cumsum(row_widths) - row_widths - np.repeat(np.cumsum(widths) - widths, heights)
    place = np.broadcast_to(origins[moment.codes] + column.codes, values.shape).ravel()
    sums = np.bincount(place, values.ravel(), cells)
    if 2 * (listed := len(used_codes(place, cells))) < cells:
        notes.append(
            f"{1 - listed / cells:.0%} of the cells (a species at a time in a group) are absent "
            "from the file, and were taken for 0."
        )

    def parts(values: Any, sizes: np.ndarray) -> list[Any]:
        return [values[start:stop] for start, stop in pairwise([0, *np.cumsum(sizes).tolist()])]

    shapes = zip(heights.tolist(), widths.tolist(), strict=True)
    tables = map(np.ndarray.reshape, parts(sums, widths * heights), shapes)
    held = parts(tuple(names[column.of(rank)]), widths)
    groups = list(map(Abundances, group.names, parts(times, heights), held, tables))
    if excluded or np.isnan(times).any():
        groups = [_without(each, excluded) for each in groups]
    return sorted(groups, key=lambda group: _natural(group.group))


def _without(group: Abundances, excluded: set[str]) -> Abundances:
    rows, columns = ~np.isnan(group.times), [name not in excluded for name in group.species]
    species = tuple(compress(group.species, columns))
    return Abundances(group.group, group.times[rows], species, group.values[np.ix_(rows, columns)])


def _natural(name: str) -> tuple[str, str]:
    """A key that puts plot 2 before plot 10."""
    return _DIGITS.sub(lambda found: f"\0{len(found[0]):03}{found[0]}", name.casefold()), name
