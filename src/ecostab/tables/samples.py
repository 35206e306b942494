"""Sum or average the abundances that share a group, a time and a species, if that is safe."""

import re
from typing import NamedTuple

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import counted, quoted
from ecostab.tables.cells import is_text, is_whole
from ecostab.tables.labels import Combinations, Labels, combinations, join_labels
from ecostab.tables.names import pasted, words
from ecostab.tables.roles import Roles
from ecostab.tables.roles import headings as usual
from ecostab.tables.times import are_years

_SPECIES_NAME = re.compile(r"[A-Z][a-z]+[ ._][a-z]{2,}\.?|(?i:sp|species|otu|asv)[ ._]?[0-9A-Z]+")
_CHOICE = "--combine sum or --combine mean"


class Entries(NamedTuple):
    """Every abundance with its labels, each of which runs down the rows or across the columns."""

    group: Labels
    species: Labels
    moment: Combinations
    """A time in a group."""
    values: np.ndarray
    """Shape (rows, columns of abundances), with NaN for a gap."""


def role_labels(roles: Roles, role: str) -> Labels:
    """The labels of the columns with a role, or else the headings or the numbers of the rows."""
    table, values = roles.table, roles["abundance"]
    if roles[role]:
        parts = [_column_labels(roles, column) for column in roles[role]]
        return join_labels(parts, " " if role == "species" else " / ")
    if role == "group":
        return Labels(["all"], np.zeros((1, 1), int))
    if roles.transposed == (role == "time"):
        return Labels.of(list(map(table.called, values)), np.arange(len(values))[None])
    return Labels([str(row + 1) for row in range(len(table))], np.arange(len(table))[:, None])


def _column_labels(roles: Roles, column: int) -> Labels:
    """A column's labels, in a shape that broadcasts against the abundances."""
    labels = roles.table.labels(column)
    if labels.codes.shape[1] == 1:
        return labels
    return Labels.of(labels.names, labels.codes[:, roles["abundance"]])


def sample_weights(
    entries: Entries, roles: Roles, combine: str | None, notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """What each entry is multiplied by before they are summed, and the moments that have a result.

    A sample is a plot or a visit within a moment. A sum follows the number of samples, so without
    `combine` that must be constant. In a mean, a species that a sample lacks is 0.
    """
    table, moment = roles.table, entries.moment
    sample, cell, columns = _samples(entries, roles)
    listed = table.listed(columns) if columns else "repeated rows"
    is_taken = _are_taken(entries, sample) | (roles.options.get("missing") == "skip")
    taken = np.bincount(sample.codes[is_taken], minlength=sample.count) > 0
    counts = np.bincount(sample.of(moment.codes)[taken], minlength=moment.count)
    repeats = np.ones(1)
    if roles["abundance"] and cell.count < cell.codes.size:
        weights = np.broadcast_to(is_taken, cell.codes.shape).ravel()
        repeats = np.bincount(cell.codes.ravel(), weights)[cell.codes]

    if combine is None:
        _refuse_unknown_columns(roles, columns)
        _refuse_uneven_effort(entries, roles, counts, is_taken, listed)
        if repeats.max() > 1:
            raise _repeated(entries, roles, sample, [])
        if not roles.options.get("group") and roles["abundance"] and counts.max() > 1:
            raise _repeated(entries, roles, moment, columns)
    if counts.max() > 1 or repeats.max() > 1:
        done = "averaged" if combine == "mean" else "summed"
        notes.append(f"Within a group, abundances are {done} over {listed}.")
    if combine != "mean":
        return np.ones(1), np.ones(moment.count, bool)
    if not taken.all():
        notes.append(f"Left out {counted((~taken).sum(), 'sample')} with nothing but gaps.")
    return 1 / np.maximum(counts[moment.codes] * repeats, 1), counts > 0


def _are_taken(entries: Entries, sample: Combinations) -> np.ndarray:
    """Where there is a sample. One with nothing but gaps, of several species, may not exist."""
    is_number = ~np.isnan(entries.values)
    if is_number.all() or len(entries.species.names) < 2:
        return np.ones(sample.codes.shape, bool)
    if entries.species.codes.shape[1] > 1:  # Each row is one.
        return np.broadcast_to(is_number.any(axis=1, keepdims=True), sample.codes.shape)
    codes = np.broadcast_to(sample.codes, is_number.shape)
    return (np.bincount(codes[is_number], minlength=sample.count) > 0)[sample.codes]


def _samples(entries: Entries, roles: Roles) -> tuple[Combinations, Combinations, list[int]]:
    """Each entry's sample, its species within that, and the columns that part samples."""
    table, columns, species = roles.table, list(roles["plot"]), entries.species.codes
    species = np.broadcast_to(species, entries.values.shape)
    if entries.species.codes.shape == (1, len(entries.species.names)):
        species = species[:, :1]  # With a column for each species, only whole rows can repeat.
    plots = [_column_labels(roles, column).codes for column in columns]
    sample = combinations(entries.moment.codes, *plots) if plots else entries.moment
    cell = combinations(sample.codes, species)
    free = [column for column in roles.free if roles.keys[column] not in usual.NOT_SPECIES]
    for column in sorted(free, key=lambda column: not _is_sample(roles, column))[:30]:
        if cell.count == cell.codes.size:
            break
        is_sample = bool(words(table.headings[column]) & usual.SAMPLE)
        if not is_sample and not (roles["abundance"] and _holds_labels(table.top[column])):
            continue
        finer = combinations(sample.codes, _column_labels(roles, column).codes)
        finer_cell = combinations(finer.codes, species)
        # A measurement, such as height, also parts rows, but species do not share its values.
        most = entries.values.size * (0.8 if table.holds_numbers(column) else 1)
        if finer_cell.count > cell.count and (is_sample or finer.count < most):
            sample, cell = finer, finer_cell
            columns.append(column)
    return sample, cell, columns


def _holds_labels(top: list[str]) -> bool:
    cells = list(filter(None, top[:200]))
    are_few = 5 * len(set(cells)) <= len(cells)  # As depths of 0.5 and 1.5 are.
    return are_few or all(is_whole(cell) or is_text(cell) for cell in cells)


def _is_sample(roles: Roles, column: int) -> bool:
    """Whether a column is headed as samples, or comes from metadata."""
    return column >= roles.table.own or bool(words(roles.table.headings[column]) & usual.SAMPLE)


def _refuse_unknown_columns(roles: Roles, columns: list[int]) -> None:
    """Raise `InputError` if the columns that part samples may part measures or species instead."""
    table = roles.table
    unknown = [c for c in columns if c not in roles["plot"] and not _is_sample(roles, c)]
    for column in (c for c in unknown if words(table.headings[c]) & usual.KIND):
        where = pasted("where", f"{table.called(column)}={table.labels(column).names[0]}")
        doubt = f"{table.listed(columns)} may part different measures"
        raise table.error(f"{doubt}; add {where}, or {_CHOICE}")
    if unknown and not roles["species"] and not _are_species(roles, unknown):
        raise table.error(
            f"several rows share a time, and differ in {table.listed(unknown)}; add "
            f"{roles.option('species', unknown[0])} if it holds species, or "
            f"{_parting_options(roles, unknown)}, or {_CHOICE}"
        )


def _are_species(roles: Roles, unknown: list[int]) -> bool:
    """Whether the columns of values must be species, and not measures of those in `unknown`."""
    headings = [roles.table.headings[column] for column in roles["abundance"]]
    labels = [label for column in unknown for label in roles.table.labels(column).names]
    if any(words(h) & usual.MEASURE for h in headings) or any(map(_SPECIES_NAME.fullmatch, labels)):
        return False
    if all(map(_SPECIES_NAME.fullmatch, headings)):
        return True
    return (len(headings) > 3 and not all(map(is_whole, labels))) or all(
        re.fullmatch("[A-Za-z][0-9]+", label) or set() < words(label) <= usual.PLACE | usual.SAMPLE
        for label in labels
    )


def _refuse_uneven_effort(
    entries: Entries, roles: Roles, counts: np.ndarray, is_taken: np.ndarray, listed: str
) -> None:
    """Raise `InputError` if a group has fewer samples at one time than at another."""
    moment, groups = entries.moment, entries.moment.of(entries.group.codes)
    most = np.ones(len(entries.group.names), int)
    np.maximum.at(most, groups, counts)
    for index in np.flatnonzero(counts < most[groups])[:1]:
        times = role_labels(roles, "time")
        group, time = entries.group.names[groups[index]], times.names[moment.of(times.codes)[index]]
        if (~is_taken & (moment.codes == index)).any():
            raise roles.table.error(
                f"{quoted(group)} has a sample with nothing but gaps at {quoted(time)}, which may "
                "not have been taken; add --combine mean to leave such samples out, or --combine "
                "sum to count them as 0"
            )
        raise roles.table.error(
            f"{quoted(group)} has {counted(counts[index], 'sample')} (by {listed}) at "
            f"{quoted(time)} and {most[groups[index]]} at another time, so a sum would follow the "
            "effort; add --combine mean or --combine sum, or name more columns in --time or --group"
        )


def _repeated(
    entries: Entries, roles: Roles, within: Combinations, columns: list[int]
) -> InputError:
    """The error for a species that is twice in a sample, or in a moment that `columns` part."""
    table, shape = roles.table, entries.values.shape
    cell = combinations(np.broadcast_to(within.codes, shape), entries.species.codes)
    firsts = cell.first[cell.codes.ravel()]
    entry = np.argmax(firsts != np.arange(firsts.size))
    name, time = (
        quoted(labels.names[np.broadcast_to(labels.codes, shape).flat[entry]])
        for labels in (entries.species, role_labels(roles, "time"))
    )
    is_long = roles["species"] and not roles.transposed
    rows = ", or --abundance rows if each is one individual" if is_long else ""
    row, earlier = int(entry // shape[1]), firsts[entry] // shape[1]
    if row == earlier and roles.transposed:
        return table.error(
            f"several columns are for the time {time}; add {_CHOICE} to pool them, or give each "
            "plot its own rows"
        )
    problem = f"{name} at {time} is at line {table.lines[earlier]} already"
    if columns:
        problem += f", with another {table.listed(columns)}"
        advice = f"add {_parting_options(roles, columns)} to keep them apart, or {_CHOICE}"
    else:
        advice = f"name other plots or times with --group or --time, or add {_CHOICE}"
    return table.error(f"{problem}; {advice}{rows}", row)


def _parting_options(roles: Roles, columns: list[int]) -> str:
    """The options under which rows that differ in these columns are no repeats."""
    added: dict[str, list[int]] = {}
    for column in columns:
        own = words(roles.table.headings[column])
        role = "time" if own & {*usual.TIME} else "species" if own & usual.GENUS else "group"
        added.setdefault(role, []).append(column)
    named = {role: sorted(roles[role] + new) for role, new in added.items()}
    if "time" in added:  # A date needs no year before it.
        dates = [column for column in added["time"] if are_years(roles.table.top[column])]
        named["time"] = dates[:1] or roles["time"] + added["time"]
    return " ".join(roles.option(role, *held) for role, held in named.items())
