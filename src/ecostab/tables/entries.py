"""Every abundance in a table with its group, time and species, whatever the table's form."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecostab.base.errors import unknown
from ecostab.base.text import counted, quoted
from ecostab.tables.cells import match_names, pasted
from ecostab.tables.columns import Column, join_labels
from ecostab.tables.headings import SUMMARIES
from ecostab.tables.roles import Roles

_ADVICE = "; --missing 0 takes gaps for absences, and --missing skip leaves those times out"


class Entries(NamedTuple):
    """Flat arrays, with one item for each abundance."""

    group: Column
    time: Column
    species: Column
    value: np.ndarray
    """NaN for a gap."""
    row: np.ndarray
    column: np.ndarray
    """Its row in the table's body, and its column in the file."""
    excluded: set[str]
    """Species that only show which times were sampled. Their values are 0."""

    def codes_of(self, column: Column) -> np.ndarray:
        """Each entry's code in a column of the table or of its metadata."""
        across = column.codes.shape[1] > 1
        return column.codes[0, self.column] if across else column.codes[self.row, 0]


def find_entries(roles: Roles, kept: np.ndarray, exclude: object, notes: list[str]) -> Entries:
    """The entries, but for totals and for the samples that are not `kept`."""
    grid = roles.table.body
    rows = np.arange(len(grid), dtype=np.int32)[:, None]
    across = np.array(roles.values or [0], np.int32)[None]
    keep = np.ones((rows.size, across.size), bool) & _data_rows(roles, notes)
    keep &= kept[0, across] if kept.shape[1] > 1 else kept
    if not keep.any():
        raise roles.table.error("there are no abundances under the header")

    def flat(values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(values, keep.shape)[keep]

    group, time, species = (
        Column.of(column.heading, column.labels, flat(column.codes))
        for column in _labels(roles, rows, across)
    )
    excluded = _excluded(roles, species, exclude)
    if excluded:
        notes.append(f"Left out the species {', '.join(map(quoted, sorted(excluded)))}.")
    values = flat(grid.values(grid.cells(roles.values)) if roles.values else np.ones(1))
    values[species.among(excluded)] = 0
    return Entries(group, time, species, values, flat(rows), flat(across), excluded)


def _labels(roles: Roles, rows: np.ndarray, across: np.ndarray) -> tuple[Column, Column, Column]:
    """The group, time and species. Each runs either down the rows or across the values."""
    table = roles.table

    def joined(columns: list[int], separator: str) -> Column:
        parts = [table.column(column) for column in columns]
        parts = [replace(p, codes=p.codes[0, across]) if p.codes.shape[1] > 1 else p for p in parts]
        return join_labels(parts, separator) if len(parts) > 1 else parts[0]

    def implied(heading: str, is_across: bool) -> Column:
        if is_across:
            return Column(heading, [table.name(column) for column in range(table.own)], across)
        return Column(heading, [str(row + 1) for row in range(rows.size)], rows)

    return (
        joined(roles.group, " / ") if roles.group else Column("", ["all"], np.zeros(1, int)),
        joined(roles.time, " / ") if roles.time else implied("time", roles.transposed),
        joined(roles.species, " ") if roles.species else implied("species", not roles.transposed),
    )


def _data_rows(roles: Roles, notes: list[str]) -> np.ndarray:
    """A mask of the rows that are no totals. One that lacks a label raises `InputError`."""
    table, grid = roles.table, roles.table.body
    own = [column for column in (*roles.time, *roles.species, *roles.group) if column < table.own]
    keep = np.ones((len(grid), 1), bool)
    for column in map(table.column, own):
        totals = {label for label in column.labels if label.lower() in SUMMARIES}
        if (rows := column.among(totals) & keep).any():
            notes.append(f"Left out {counted(rows.sum(), 'row')} of {quoted(min(totals))}.")
            keep &= ~rows
    for index in own:
        column = table.column(index)
        gaps = {label for label in column.labels if index in roles.time and grid.is_gap(label)}
        lacking = np.flatnonzero(column.among({"", *gaps}) & keep)
        if lacking.size and index not in roles.species[1:]:  # An epithet may be unknown.
            advice = f"fill it in, or leave such rows out with {_where(roles, lacking)}"
            problem = f"{quoted(column.heading)} has no value here; {advice}"
            raise grid.error(problem, grid.row(lacking[0]), index)
    return keep


def _where(roles: Roles, rows: np.ndarray) -> str:
    """The `--where` that leaves out just these rows, if a column of few labels marks them."""
    table = roles.table
    for column in map(table.column, [c for c in roles.free if c < table.own][:30]):
        others = np.unique(np.delete(column.codes, rows))
        if 0 < len(others) < 5 and not np.isin(column.codes[rows], others).any():
            return pasted(
                "where",
                f"{column.heading}={column.labels[others[0]]}",
                *(column.labels[code] for code in others[1:]),
            )
    return "--where"


def _excluded(roles: Roles, species: Column, exclude: object) -> set[str]:
    """The species among the names in `exclude`."""
    table = roles.table
    names = table.excluded([exclude] if exclude in species.labels else exclude)[1]
    found = match_names(names, species.labels)
    if None in found:
        known = [*filter(None, table.headings), *species.labels][:40]
        problem = unknown("column or species", names[found.index(None)], known)
        raise table.body.error(f"--exclude: {problem}")
    return {species.labels[index] for index in found if index is not None}


def check_values(entries: Entries, roles: Roles, gaps_allowed: bool, notes: list[str]) -> None:
    """Raise `InputError` for the first entry that is no abundance."""
    grid = roles.table.body
    odd = np.flatnonzero(~(entries.value >= 0))
    texts = grid.codes_at(entries.row[odd], entries.column[odd])
    for entry in odd[np.sort(np.unique(texts, return_index=True)[1])]:
        row, column = grid.row(entries.row[entry]), int(entries.column[entry])
        if entries.value[entry] < 0:
            problem = (
                f"an abundance cannot be negative ({row[column]}); add "
                f"{grid.na_option(f'{entries.value[entry]:g}')} if it marks a gap, or leave out "
                "its column or species with --exclude"
            )
            raise grid.error(problem, row, column)
        if not (gaps_allowed and grid.is_gap(row[column])):
            name = entries.species.labels[entries.species.codes[entry]]
            grid.number(row, column, f"the abundance of {quoted(name)}", _ADVICE)
    notes += grid.check_gap_codes(entries.value)
    if np.nanmax(entries.value, initial=0) > 1e150:
        raise grid.error("an abundance is above 1e150")
