"""Sum or average the entries that share a group, a time and a species, if that is safe."""

import re

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import counted, quoted
from ecostab.tables import headings as usual
from ecostab.tables.cells import is_text, is_whole, pasted, words
from ecostab.tables.columns import combinations
from ecostab.tables.entries import Entries
from ecostab.tables.roles import Roles

_SPECIES_NAME = re.compile(r"[A-Z][a-z]+[ ._][a-z]{2,}\.?|(?i:sp|species|otu|asv)[ ._]?[0-9A-Z]+")
_CHOICE = "--combine sum or --combine mean"


def sample_weights(
    entries: Entries, roles: Roles, combine: str | None, may_sum: bool, notes: list[str]
) -> np.ndarray | float:
    """What each entry is multiplied by before they are summed.

    A sample is a plot or a visit within a group and a time. A sum follows the number of samples,
    so without `combine` that must be constant. In a mean, a species that a sample lacks is 0.
    """
    table = roles.table
    moment, first = combinations(entries.group.codes, entries.time.codes)
    sample, columns, repeats = _samples(entries, roles, moment)
    counts = np.bincount(moment[combinations(sample)[1] if columns else first])
    groups = entries.group.codes[first]
    most = np.zeros(len(entries.group.labels), int)
    np.maximum.at(most, groups, counts)
    listed = table.listed(columns) if columns else "repeated rows"

    unknown = [c for c in columns if c not in roles.plots and not _is_sample(roles, c)]
    kinds = [column for column in unknown if words(table.headings[column]) & usual.KIND]
    if combine is None and kinds:
        where = pasted("where", f"{table.name(kinds[0])}={table.column(kinds[0]).labels[0]}")
        raise table.error(f"{listed} may part different measures; add {where}, or {_CHOICE}")
    if combine is None and unknown and not roles.species and not _are_species(roles, unknown):
        option = pasted("species", table.name(unknown[0]))
        raise table.error(
            f"several rows share a time, and differ in {table.listed(unknown)}; add {option} if it "
            f"holds species, or else name it in --group, or add {_CHOICE}"
        )
    if combine is None and (uneven := np.flatnonzero(counts < most[groups])).size:
        entry, group = first[uneven[0]], groups[uneven[0]]
        raise table.body.error(
            f"{quoted(entries.group.labels[group])} has {counted(counts[uneven[0]], 'sample')} "
            f"(by {listed}) at {quoted(entries.time.labels[entries.time.codes[entry]])} and "
            f"{most[group]} at another time, so a sum would follow the effort; add {_CHOICE}, or "
            "name more columns in --time or --group"
        )
    if combine is None and repeats.max() > 1:
        raise _repeated(entries, roles, sample, "")
    if combine is None and not may_sum and roles.values and counts.max() > 1:
        raise _repeated(entries, roles, moment, f", with another {listed}")
    if counts.max() > 1 or repeats.max() > 1:
        done = "averaged" if combine == "mean" else "summed"
        notes.append(f"Within a group, abundances are {done} over {listed}.")
    return 1 / (counts[moment] * repeats) if combine == "mean" else 1.0


def _samples(
    entries: Entries, roles: Roles, moment: np.ndarray
) -> tuple[np.ndarray, list[int], np.ndarray]:
    """Each entry's sample, the columns that part samples, and how often each entry is repeated."""
    table, species, columns = roles.table, entries.species.codes, list(roles.plots)
    plots = [entries.codes_of(table.column(column)) for column in columns]
    sample = combinations(moment, *plots)[0] if plots else moment
    cell, distinct = combinations(sample, species)
    candidates = [
        c for c in roles.free if table.headings[c] and roles.keys[c] not in usual.NOT_SPECIES
    ]
    for column in sorted(candidates, key=lambda column: not _is_sample(roles, column))[:30]:
        if len(distinct) == len(cell):
            break
        is_sample = bool(words(table.headings[column]) & usual.SAMPLE)
        if not is_sample and not (roles.values and _holds_labels(roles, column)):
            continue
        finer, samples = combinations(sample, entries.codes_of(table.column(column)))
        finer_cell, finer_distinct = combinations(finer, species)
        # A measurement, such as height, also parts rows, but species do not share its values.
        is_shared = is_sample or len(samples) < len(cell) * (
            0.8 if table.holds_numbers(column) else 1
        )
        if len(finer_distinct) > len(distinct) and is_shared:
            sample, cell, distinct = finer, finer_cell, finer_distinct
            columns.append(column)
    is_repeated = roles.values and len(distinct) < len(cell)
    return sample, columns, np.bincount(cell)[cell] if is_repeated else np.ones(1)


def _holds_labels(roles: Roles, column: int) -> bool:
    cells = [row[column] for row in roles.table.top[:200] if row[column]]
    are_few = 5 * len(set(cells)) <= len(cells)  # As depths of 0.5 and 1.5 are.
    return are_few or all(is_whole(cell) or is_text(cell) for cell in cells)


def _is_sample(roles: Roles, column: int) -> bool:
    """Whether a column is headed as samples, or comes from metadata."""
    return column >= roles.table.own or bool(words(roles.table.headings[column]) & usual.SAMPLE)


def _are_species(roles: Roles, unknown: list[int]) -> bool:
    """Whether the columns of values must be species, and not measures of those in `unknown`."""
    headings = [roles.table.headings[column] for column in roles.values]
    labels = [label for column in unknown for label in roles.table.column(column).labels]
    if any(words(h) & usual.MEASURE for h in headings) or any(map(_SPECIES_NAME.fullmatch, labels)):
        return False
    if all(map(_SPECIES_NAME.fullmatch, headings)):
        return True
    return (len(headings) > 3 and not roles.numbered) or all(
        re.fullmatch("[A-Za-z][0-9]+", label) or set() < words(label) <= usual.PLACE | usual.SAMPLE
        for label in labels
    )


def _repeated(entries: Entries, roles: Roles, key: np.ndarray, difference: str) -> InputError:
    grid = roles.table.body
    cell, first = combinations(key, entries.species.codes)
    entry = np.argmax(first[cell] != np.arange(len(cell)))
    name, time = (quoted(c.labels[c.codes[entry]]) for c in (entries.species, entries.time))
    is_long = roles.species and not roles.transposed
    rows = ", or --abundance rows if each is one individual" if is_long else ""
    return grid.error(
        f"{name} at {time} is at line {grid.lines[entries.row[first[cell[entry]]]]} already"
        f"{difference}; name other plots or times with --group or --time, or add {_CHOICE}{rows}",
        grid.row(entries.row[entry]),
    )
