"""Read an interaction matrix, written as a square or as a list of pairs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import counted, quoted
from ecostab.tables.cells import is_missing, to_number
from ecostab.tables.names import are_positions, heading_key, match_names, pasted, spelling_notes
from ecostab.tables.roles import Roles
from ecostab.tables.roles.headings import PER_SPECIES, TOTAL
from ecostab.tables.roles.matrix import MOST_SPECIES, matrix_roles
from ecostab.tables.table import Cells, Table

_ADVICE = "; write a number there, or say what gaps stand for with --missing"


@dataclass(frozen=True, eq=False)
class MatrixTable:
    """A matrix as its file has it, with the columns in the order of the rows."""

    table: Table
    names: list[str]
    """Numbers from 1 if the file has none."""
    values: np.ndarray
    extras: dict[str, Cells]
    """The other columns or rows, such as growth rates, by heading."""
    orientation: tuple[str, ...]
    """What the file calls the first and the second index."""
    notes: list[str]


class _Layout(NamedTuple):
    names: list[str]
    cells: Cells
    """Of the entries. The row is −1 where no line gives one."""
    extras: dict[str, Cells]


def keys_beside(expected: Collection[str] = ()) -> set[str]:
    """The keys of the headings that may stand beside a matrix."""
    return {*map(heading_key, expected)}.union(TOTAL, *PER_SPECIES.values())


def read_matrix(path: str | Path, expected: Collection[str] = (), **options: Any) -> MatrixTable:
    """Read a matrix with the options of `ARRAY_OPTIONS`, but leave transposing to the caller.

    `expected` names columns beside it. The caller checks that every condition was used.
    """
    known = keys_beside(expected)
    roles = matrix_roles(path, options, known)
    if roles.doubt:
        raise roles.doubt
    table, notes = roles.table, list(roles.table.notes)
    table.check_widths()
    names, cells, extras = _pairs(roles, known) if roles["value"] else _square(roles, known, notes)
    values = read_entries(table, cells, (names, names), options.get("missing"), notes)
    notes += spelling_notes(names, "species")
    ends = (*roles["affected"], *roles["source"])
    orientation = tuple(f"column {table.listed([end]).removeprefix('column ')}" for end in ends)
    return MatrixTable(table, names, values, extras, orientation or ("row", "column"), notes)


def read_entries(
    table: Table, cells: Cells, names: Sequence[Sequence[str]], missing: object, notes: list[str]
) -> np.ndarray:
    """The numbers in a matrix of cells, with `missing` for gaps. `names` has those of each axis."""
    filler = None if missing is None else to_number(str(missing).strip(), ".")
    if missing is not None and filler is None:
        raise InputError(f"missing: {quoted(missing)} is not a finite number")

    def what(row: int, column: int) -> str:
        return f"the entry for {quoted(names[0][row])} and {quoted(names[1][column])}"

    is_absent = np.asarray(cells[0]) < 0
    values = table.numbers(cells, what, _ADVICE if filler is None else None, is_absent)
    if is_absent.any() and filler is None:
        lacking = what(*np.argwhere(is_absent)[0])
        raise table.error(f"no line gives {lacking}; add it, or use --missing")
    if (gaps := np.isnan(values) | is_absent).any():
        notes.append(f"Took {counted(gaps.sum(), 'gap')} for {filler:g}.")
    return np.where(gaps, filler or 0.0, values)


def _square(roles: Roles, known: set[str], notes: list[str]) -> _Layout:
    """Columns go with rows by name, or by position if no column is named after a row."""
    table, columns = roles.table, roles["entries"]
    headings = [table.headings[column] for column in columns]
    names = table.distinct_names(roles["names"][0]) if roles["names"] else []
    found = dict(zip(names, match_names(names, headings), strict=True))
    aside = [row for row, n in enumerate(names) if heading_key(n) in known and found[n] is None]
    aside = aside[::-1][: max(0, len(table) - len(columns))]
    rows = [row for row in range(len(table)) if row not in aside]
    if len(rows) > MOST_SPECIES:
        raise table.error(f"it has {len(rows):,} rows, and the limit is {MOST_SPECIES} species")
    for index, heading in enumerate(headings):
        if heading and heading in headings[:index] and (heading in names or not names):
            raise table.error(f"two columns are named {quoted(heading)}")

    own = [names[row] for row in rows if names]
    own = [] if are_positions(own) else own
    matched = {row: found[names[row]] for row in rows if names}
    if set(matched.values()) - {None} and (own or not are_positions(headings)):
        columns = _by_name(roles, matched, names)
        if columns != sorted(columns):
            notes.append("The columns are put in the order of the rows.")
    elif len(rows) != len(columns):
        raise _not_square(table, len(rows), columns)
    elif all(headings) and not are_positions(headings):
        if own:
            notes.append("The columns' names differ from the rows', so they go by position.")
        own = own or headings
    extras: dict[str, Cells] = {table.called(column): (rows, column) for column in roles["beside"]}
    extras |= {names[row]: (row, columns) for row in aside}
    numbers = [str(index + 1) for index in range(len(rows))]
    return _Layout(own or numbers, (np.array(rows)[:, None], columns), extras)


def _by_name(roles: Roles, matched: dict[int, int | None], names: list[str]) -> list[int]:
    """Each row's column, given its index among the entries. Neither may be left over."""
    table = roles.table
    columns = [roles["entries"][index] for index in matched.values() if index is not None]
    spare = sorted(set(roles["entries"]) - set(columns))
    for row in (row for row in matched if matched[row] is None):
        hint = f"; the header has {table.listed(spare[:1])} and no such row" if spare else ""
        raise table.error(f"{quoted(names[row])} has a row but no column{hint}", row)
    if spare:
        raise table.error(
            f"{table.listed(spare[:1])} has a column but no row; the matrix must be square, so "
            f"leave it out with {roles.exclusion(spare)}, or use it, as in "
            f"{roles.option('growth', spare[0])} or {roles.option('capacity', spare[0])}"
        )
    return columns


def _not_square(table: Table, rows: int, columns: list[int]) -> InputError:
    if len(columns) > rows > 1 and len(long := table.codes[:, columns[-1]].nonzero()[0]) == 1:
        return table.error("this row has more cells than the others", long[0], columns[-1])
    return table.error(
        f"the matrix must be square, but lines {table.lines[0]} to {table.lines[-1]} hold "
        f"{counted(rows, 'row')} and {counted(len(columns), 'column')} of numbers; for a list of "
        "pairs, add --columns AFFECTED,SOURCE,VALUE"
    )


def _pairs(roles: Roles, known: set[str]) -> _Layout:
    table, ends, (value,) = roles.table, [*roles["affected"], *roles["source"]], roles["value"]
    table.check_computed(ends)
    affected, sources = map(table.labels, ends)
    # As in a square, R may have spelled the sources `Poa.annua`.
    strangers = sorted(set(sources.names) - set(affected.names))
    found = zip(strangers, match_names(strangers, affected.names), strict=True)
    alike = {name: affected.names[index] for name, index in found if index is not None}
    respelled = (alike.get(name, name) for name in sources.each())
    pairs = dict(enumerate(zip(affected.each(), respelled, strict=True)))
    own_values = _own_values(roles, pairs, known)
    lines: dict[tuple[str, ...], int] = {}
    first: dict[str, int] = {}
    for row, pair in pairs.items():
        if "" in pair:
            raise table.error("the species has no name", row, ends[pair.index("")])
        if lines.setdefault(pair, row) != row:
            twice = (
                f"{' and '.join(map(quoted, pair))} are paired at line {table.lines[lines[pair]]}"
            )
            raise table.error(f"{twice} already{table.advice_on_repeats(ends)}", row)
        first.setdefault(pair[0], row)
    for row, (_, source) in pairs.items():
        if source not in first:
            alone = f"{quoted(source)} acts on others, but no line affects it"
            raise table.error(alone, row, ends[1])
    if not 0 < len(names := list(first)) <= MOST_SPECIES:
        raise table.error(f"it has {len(names):,} species, and the limit is {MOST_SPECIES}")

    extras: dict[str, Cells] = {}
    for column in roles["beside"]:
        heading, cells = table.headings[column], table.labels(column).each()
        extras[heading] = list(first.values()), column
        for row, (name, _) in pairs.items():
            if cells[row] != cells[first[name]]:
                differs = f"{quoted(heading)} differs from line {table.lines[first[name]]}"
                advice = f"for the same species; {pasted('exclude', heading)} leaves it out"
                raise table.error(f"{differs}, {advice}", row, column)
    for kind, rows in own_values.items():
        if lacking := [name for name in names if name not in rows]:
            raise table.error(f"no line gives the {quoted(kind)} of {quoted(lacking[0])}")
        extras[kind] = [rows[name] for name in names], value
    entries = np.array([[lines.get((i, j), -1) for j in names] for i in names])
    return _Layout(names, (entries, value), extras)


def _own_values(
    roles: Roles, pairs: dict[int, tuple[str, str]], known: set[str]
) -> dict[str, dict[str, int]]:
    """Take out of `pairs` the rows with one species' own value, and return them by kind and name.

    Such a row names one species, once or twice, and says in another column what it holds.
    """
    table = roles.table
    named = {row: {name for name in pair if not is_missing(name)} for row, pair in pairs.items()}
    single = {row: names.pop() for row, names in named.items() if len(names) == 1}
    for column in (c for c in roles.free if table.holds_text(c) and len(table.labels(c).names) > 1):
        kinds = table.labels(column).each()
        if len(set(kinds)) > 9 or not any(heading_key(kinds[row]) in known for row in single):
            continue
        found: dict[str, dict[str, int]] = {}
        for row, name in single.items():
            is_known = heading_key(kinds[row]) in known
            if is_known and found.setdefault(kinds[row], {}).setdefault(name, row) != row:
                advice = table.advice_on_repeats([*roles["affected"], *roles["source"], column])
                raise table.error(f"{quoted(name)} has a {quoted(kinds[row])} already{advice}", row)
            if is_known or pairs[row] != (name, name):
                del pairs[row]
        return found
    return {}
