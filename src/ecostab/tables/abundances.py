"""Read abundances over time, in long or wide form, as one table per group."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.text import counted, quoted
from ecostab.tables import headings as usual
from ecostab.tables.cells import heading_key, is_text, spelling_notes, split_names
from ecostab.tables.columns import Column, Table, combinations, find_table
from ecostab.tables.entries import Entries, check_values, find_entries
from ecostab.tables.files import read_grid
from ecostab.tables.grid import FileOptions, Row, check_conditions, used_codes
from ecostab.tables.metadata import join_metadata
from ecostab.tables.options import SERIES_OPTIONS, check_options, one_of
from ecostab.tables.roles import Roles, find_roles
from ecostab.tables.samples import sample_weights
from ecostab.tables.times import month_number, read_times

_MOST_CELLS = 50_000_000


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
    roles, kept = abundance_roles(path, **options)
    missing = one_of("missing", options.get("missing"), "0", "skip")
    combine = one_of("combine", options.get("combine"), "sum", "mean")
    if roles.doubt:
        raise roles.doubt
    table = roles.table
    table.check_lengths()
    notes = [*table.body.notes, *table.notes, _describe(roles)]
    entries = find_entries(roles, kept, options.get("exclude"), notes)
    check_values(entries, roles, missing is not None, notes)
    moments, is_ordered = _moments(entries, roles, notes)
    # Two spellings of one time are one time.
    times, first, codes = np.unique(moments, return_index=True, return_inverse=True)
    labels = [entries.time.labels[index] for index in first]
    entries = entries._replace(time=Column(entries.time.heading, labels, codes[entries.time.codes]))

    gaps, values = np.isnan(entries.value), entries.value
    values[gaps] = 0
    values *= sample_weights(entries, roles, combine, bool(options.get("group")), notes)
    chosen = np.ones(len(values), bool)
    if gaps.any() and missing == "skip":
        moment = combinations(entries.group.codes, entries.time.codes)[0]
        chosen = ~np.isin(moment, moment[gaps])
        notes.append(f"Left out {counted(len(set(moment[gaps])), 'sample')} with gaps.")
    elif gaps.any():
        notes.append(f"Took {counted(gaps.sum(), 'gap')} for 0.")
    if unused := [column for column in roles.free if table.headings[column]]:
        notes.append(f"Not used: {table.listed(unused)}.")
    notes += spelling_notes(entries.species.labels, "species")
    notes += spelling_notes(entries.group.labels, "groups")
    groups = _tabulate(entries, chosen, times, table, notes)
    return AbundanceTable(groups, entries.time.heading, notes, is_ordered)


def abundance_roles(path: str | Path, **options: Any) -> tuple[Roles, np.ndarray]:
    """The columns' roles, and a mask of the samples that the metadata's conditions keep."""
    check_options(options, SERIES_OPTIONS)
    file = FileOptions.among(options)
    grid = read_grid(path, file).where(file)
    named = (split_names(options.get(option)) for option in ("time", "species"))
    known = [heading_key(name) for names in named for name in names if not name.isdigit()]
    table = find_table(grid, (*usual.TIME, *usual.SPECIES, *usual.ABUNDANCE, *usual.GROUP, *known))
    body, end = table.body, len(table.body)
    while end > 1 and _is_footnote(body.row(end - 1), table.top[0]):
        end -= 1
    notes = [f"Took {counted(len(body) - end, 'last line')} for notes."] if end < len(body) else []
    table = Table(table.header, body.only(slice(end)), (*table.notes, *notes))
    samples: list[str] = []
    kept = np.ones((1, 1), bool)
    if options.get("metadata"):
        table, samples, kept = join_metadata(table, options["metadata"], file)
    check_conditions(file, table.body.filtered, grid.name)
    return find_roles(table, options, samples), kept


def _is_footnote(row: Row, first: Row) -> bool:
    lone = sum(map(bool, row)) == 1 and is_text(row[row.width - 1])
    return lone or (row.width != first.width and not any(cell[:1].isdigit() for cell in row))


def _describe(roles: Roles) -> str:
    table, is_wide = roles.table, not roles.species and not roles.transposed
    parts = {"time": roles.time, "species": roles.values if is_wide else roles.species}
    if roles.transposed:
        across = counted(len(roles.values), "sample" if roles.time else "time")
        form = f"Wide form: {across} across the columns"
    else:
        form = "Wide form" if is_wide else "Long form" if roles.values else "A row per individual"
        form += "" if roles.time else ", a row for each time"
        parts["abundance"] = [] if is_wide else roles.values
    parts |= {"group": roles.group, "excluded": roles.excluded}
    listed = "; ".join(f"{role} = {table.listed(found)}" for role, found in parts.items() if found)
    return f"{form}: {listed or 'a row for each species'}."


def _moments(entries: Entries, roles: Roles, notes: list[str]) -> tuple[np.ndarray, bool]:
    """The place of each time label on an axis, and whether their order is certain."""
    grid, labels = roles.table.body, entries.time.labels
    first = combinations(entries.time.codes)[1]
    if len(roles.time) > 1:
        notes.append("The times are counted from 1.")
        parts = (
            [str(month_number(part) or part) for part in label.split(" / ")] for label in labels
        )
        keys = [_natural(" / ".join(part)) for part in parts]
        order = sorted(range(len(labels)), key=keys.__getitem__)
        return np.argsort(order) + 1.0, all(re.fullmatch("[0-9 /]+", key[1]) for key in keys)
    times = read_times(labels, grid.mark)
    unread = [index for index, time in enumerate(times or ()) if math.isnan(time)]
    if times is not None and not unread:
        return np.array(times), True
    if times is not None and 2 * len(unread) < len(labels):
        entry = first[unread[0]]
        place = (roles.table.header, entries.column[entry])
        if roles.time:
            place = (grid.row(entries.row[entry]), roles.time[0])
        message = (
            f"the time {quoted(labels[unread[0]])} is not a number or a date, as the others are"
        )
        raise grid.error(message, *place)
    why = "times are not numbers or dates" if unread else "dates may have day or month first"
    notes.append(f"The {why}, so they keep the file's order.")
    return np.argsort(np.argsort(first)) + 1.0, False


def _tabulate(
    entries: Entries, chosen: np.ndarray, times: np.ndarray, table: Table, notes: list[str]
) -> list[Abundances]:
    """Each group's table. All are filled at once, as parts of one flat array."""
    names = np.array(entries.species.labels, object)
    rank = np.argsort(np.argsort(names))
    group, count = entries.group.codes, len(entries.group.labels)
    column, of_columns = combinations(group, rank[entries.species.codes])
    row, of_rows = combinations(group[chosen], entries.time.codes[chosen])
    widths = np.bincount(group[of_columns], minlength=count)
    heights = np.bincount(group[chosen][of_rows], minlength=count)
    if (cells := int(widths @ heights)) > _MOST_CELLS:
        raise table.error(f"the groups' times and species make over {_MOST_CELLS:,} cells")
    row_widths = np.repeat(widths, heights)
    origins = np.cumsum(row_widths) - row_widths - np.repeat(np.cumsum(widths) - widths, heights)
    place = origins[row] + column[chosen]
    listed = len(used_codes(place, cells))
    species = entries.species.codes[of_columns]
    is_species = np.array([name not in entries.excluded for name in names])
    groups = []
    for label, moments, own, values in zip(
        entries.group.labels,
        np.split(times[entries.time.codes[chosen][of_rows]], np.cumsum(heights)[:-1]),
        np.split(species, np.cumsum(widths)[:-1]),
        np.split(
            np.bincount(place, entries.value[chosen], cells), np.cumsum(widths * heights)[:-1]
        ),
        strict=True,
    ):
        kept, values = is_species[own], values.reshape(len(moments), len(own))
        groups.append(Abundances(label, moments, tuple(names[own[kept]]), values[:, kept]))
    if 2 * listed < cells:
        notes.append(
            f"{1 - listed / cells:.0%} of the cells (a species at a time in a group) are absent "
            "from the file, and were taken for 0."
        )
    return sorted(groups, key=lambda group: _natural(group.group))


def _natural(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key that puts plot 2 before plot 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)], name
