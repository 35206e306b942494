"""Read abundances over time, in long or wide form, as one table per group."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import counted, quoted
from ecostab.tables.cells import as_name, is_missing, to_number
from ecostab.tables.grid import Grid, Row, read_grid
from ecostab.tables.survey import Survey, find_survey
from ecostab.tables.times import read_times

_MOST_CELLS = 50_000_000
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


def read_abundances(
    path: str | Path,
    time: str | None = None,
    species: str | None = None,
    abundance: str | None = None,
    group: str | None = None,
    missing: str | None = None,
    sheet: str | None = None,
) -> AbundanceTable:
    """Read a file, finding the columns that are not named by their headings."""
    if missing not in (None, "0", "skip"):
        raise InputError(f"missing must be 0 or skip, not {quoted(missing)}", "missing")
    grid = read_grid(path, sheet)
    survey = find_survey(grid, time, species, abundance, group)
    notes = [*grid.notes, *survey.reading]
    moments = _moments(grid, survey, notes)

    records: dict[str, dict[tuple[float, str], float]] = {}
    lines: dict[tuple[object, ...], Row] = {}
    gaps: list[tuple[str, float]] = []
    for row, label, name, column in _entries(grid, survey):
        plot = " / ".join(_label(grid, survey, row, c) for c in survey.group) or "all"
        moment = moments[label]
        if missing is not None and is_missing(row[column]):
            value = 0.0
            gaps.append((plot, moment))
        else:
            value = to_number(row[column], grid.mark) or _zero(grid, row, column, name)
        if value < 0:
            raise grid.error(f"an abundance cannot be negative ({row[column]})", row, column)
        key = (plot, moment, name, *(row[c] for c in survey.pooled))
        if key in lines:
            raise grid.error(
                f"{quoted(name)} at {quoted(label)} is at line {lines[key].line} already; "
                "if these are different plots or times, name the columns with --group or --time",
                row,
            )
        lines[key] = row
        found = records.setdefault(plot, {})
        found[moment, name] = found.get((moment, name), 0.0) + value

    if not records:
        raise grid.error("there are no abundances under the header", survey.header)
    if gaps and missing == "skip":
        notes.append(f"Left out {counted(len(set(gaps)), 'sample')} with gaps.")
    elif gaps:
        notes.append(f"Took {counted(len(gaps), 'gap')} for 0.")
    skipped = set(gaps) if missing == "skip" else set()
    notes += _spellings({name for found in records.values() for _, name in found}, "species")
    notes += _spellings(set(records), "groups")
    groups = [
        _tabulate(grid, plot, records[plot], skipped) for plot in sorted(records, key=_natural)
    ]
    return AbundanceTable(groups, survey.time_label, notes)


def _entries(grid: Grid, survey: Survey) -> Iterator[tuple[Row, str, str, int]]:
    """The row, time, species and column of each abundance."""
    header = survey.header
    headings = {column: as_name(header[column]) for column in survey.values}
    for row in survey.body:
        time = _time_label(grid, survey, row)
        name = None if survey.species is None else _label(grid, survey, row, survey.species)
        for column, heading in headings.items():
            yield row, time or heading, name or heading, column


def _time_label(grid: Grid, survey: Survey, row: Row) -> str:
    return " / ".join(_label(grid, survey, row, column) for column in survey.time)


def _label(grid: Grid, survey: Survey, row: Row, column: int) -> str:
    cell = row[column]
    if not cell or (column in survey.time and is_missing(cell)):
        raise grid.error(f"{quoted(survey.header[column])} has no value here", row, column)
    return cell if cell.isascii() and cell.isalnum() else as_name(cell)


def _zero(grid: Grid, row: Row, column: int, name: str) -> float:
    """0 if the cell says so, and otherwise the error that explains it."""
    return grid.number(row, column, f"the abundance of {quoted(name)}", _ADVICE)


def _moments(grid: Grid, survey: Survey, notes: list[str]) -> dict[str, float]:
    """The place of each time label on an axis."""
    if not survey.time:
        places = {as_name(survey.header[c]): (survey.header, c) for c in survey.values}
    else:
        places = {}
        for row in survey.body:
            places.setdefault(_time_label(grid, survey, row), (row, survey.time[0]))
    labels = list(places)
    if len(survey.time) > 1:
        notes.append("Plots count the times from 1.")
        return _counted(sorted(labels, key=_natural))
    times = read_times(labels, grid.mark)
    if times is None:
        notes.append("The dates may have day or month first, so plots keep the file's order.")
        return _counted(labels)
    unread = [label for label, time in zip(labels, times, strict=True) if math.isnan(time)]
    if unread and 2 * len(unread) < len(labels):
        message = f"the time {quoted(unread[0])} is not a number or a date, as the others are"
        raise grid.error(message, *places[unread[0]])
    if unread:
        notes.append("The times are not numbers or dates, so plots keep the file's order.")
        return _counted(labels)
    return dict(zip(labels, times, strict=True))


def _counted(labels: list[str]) -> dict[str, float]:
    return {label: float(place) for place, label in enumerate(labels, start=1)}


def _tabulate(
    grid: Grid, plot: str, found: dict[tuple[float, str], float], skipped: set[tuple[str, float]]
) -> Abundances:
    times = sorted({moment for moment, _ in found if (plot, moment) not in skipped})
    names = sorted({name for _, name in found})
    if len(times) * len(names) > _MOST_CELLS:
        raise grid.error(f"{len(times):,} times of {len(names):,} species are too many for a group")
    rows = {moment: index for index, moment in enumerate(times)}
    columns = {name: index for index, name in enumerate(names)}
    values = np.zeros((len(times), len(names)))
    for (moment, name), value in found.items():
        if moment in rows:
            values[rows[moment], columns[name]] = value
    if values.max(initial=0) > 1e150:
        raise grid.error(f"an abundance in {quoted(plot)} is above 1e150")
    return Abundances(plot, np.array(times), tuple(names), values)


def _spellings(names: set[str], what: str) -> list[str]:
    """A warning for names that differ only in case."""
    folded = Counter(name.casefold() for name in names)
    alike = sorted((name for name in names if folded[name.casefold()] > 1), key=_natural)
    return [f"{quoted(alike[0])} and {quoted(alike[1])} count as two {what}."] if alike else []


def _natural(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key that puts plot 2 before plot 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)], name
