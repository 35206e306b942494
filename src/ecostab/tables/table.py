"""A header and the rows under it, as columns of labels and of numbers."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import counted, quoted
from ecostab.tables.cells import (
    UNCOMPUTED,
    is_missing,
    is_number,
    is_text,
    is_whole,
    to_number,
    to_numbers,
    why_no_number,
)
from ecostab.tables.grid import Grid, used_codes
from ecostab.tables.labels import Labels, combinations
from ecostab.tables.names import as_name, match_names, pasted, split_names

Cells = tuple[Any, Any]
"""Indices of rows and of columns, which broadcast."""

_GAP_CODE = re.compile(r"(-9+|99+)(\.9+)?|-(888+|777+|[678]999|32768)")


@dataclass(frozen=True, eq=False, kw_only=True)
class Table(Grid):
    """The rows of data, under their headings."""

    headings: list[str]
    """Empty where the file has none."""
    banner: list[str]
    """The row above the header."""
    joined: tuple[Labels, ...] = ()
    """The last columns, if they come from a file of metadata."""
    filtered: Mapping[str, int] = field(default_factory=dict)
    """The columns that `where` has used, by the user's names for them."""
    _labels: dict[int, Labels] = field(default_factory=dict, init=False)

    @property
    def own(self) -> int:
        """The number of the file's own columns."""
        return len(self.headings) - len(self.joined)

    @cached_property
    def top(self) -> list[list[str]]:
        """Column by column, enough cells to show what each holds."""
        cells = self.codes[: min(2000, 5 + 500_000 // self.own), : self.own]
        return [*self.texts[cells.T].tolist(), *(column.names for column in self.joined)]

    def only(self, rows: np.ndarray | slice, *notes: str) -> Self:
        joined = (
            Labels.of(own.names, own.codes[rows]) if own.codes.shape[1] == 1 else own
            for own in self.joined
        )
        return replace(super().only(rows, *notes), joined=tuple(joined))

    def labels(self, column: int) -> Labels:
        if column >= self.own:
            return self.joined[column - self.own]
        if column not in self._labels:
            self._labels[column] = Labels.of(self.texts, self.codes[:, [column]])
        return self._labels[column]

    def holds_numbers(self, column: int) -> bool:
        """Whether a column has any number, or only marks of gaps."""
        cells = dict.fromkeys(self.top[column])
        return any(map(is_number, cells)) or (all(map(is_missing, cells)) and any(cells))

    def holds_text(self, column: int) -> bool:
        """Whether a column has more words than numbers."""
        cells = self.top[column][:: 1 + len(self.top[column]) // 50]
        return sum(map(is_text, cells)) > sum(map(is_number, cells))

    def called(self, column: int) -> str:
        """What an option calls a column."""
        return self.headings[column] or str(column + 1)

    def listed(self, columns: Sequence[int], most: int = 12) -> str:
        names = [
            quoted(self.headings[c], 30) if self.headings[c] else f"column {c + 1}" for c in columns
        ]
        if len(names) > most:  # Covariates mostly stand at either end.
            names[most // 2 : -most // 4] = [f"{len(names) - most // 2 - most // 4:,} others"]
        return ", ".join(names)

    def find(self, option: str, written: object) -> list[int]:
        """The columns that an option names, by their headings or else by numbers from 1."""
        names, found = split_names(written, self.headings), []
        for name, column in zip(names, match_names(names, self.headings), strict=True):
            if column is None and is_whole(name) and len(name) < 7:
                column = int(name) - 1 if 0 < int(name) <= len(self.headings) else None
            if column is None:
                known = map(self.called, range(min(30, len(self.headings))))
                raise self.error(f"--{option}: {unknown('column', name, known)}")
            if column in found:
                raise self.error(f"--{option}: the column {quoted(name)} is named twice")
            found.append(column)
        return found

    def columns_among(self, written: object) -> tuple[list[int], list[str]]:
        """The columns that some names stand for, and the other names, which may be of rows."""
        own = list(map(self.called, range(len(self.headings))))
        names = split_names(written, own)
        found = dict(zip(names, match_names(names, own), strict=True))
        return [c for c in found.values() if c is not None], [n for n in found if found[n] is None]

    def is_numeric(self, column: int) -> bool:
        """Whether every cell is a number, and none such as 2001/02 that may be a label."""
        cells = self.top[column]
        is_likely = column < self.own and all(map(is_number, cells)) and "/" not in "".join(cells)
        return is_likely and not np.isnan(self.values(self.codes[:, column])).any()

    def without_totals(self, columns: Iterable[int], words: Collection[str]) -> Self:
        """The table without the rows that have one of these words in one of these columns."""
        table = self
        for column in columns:
            labels = table.labels(column)
            totals = {name for name in labels.names if name.lower().replace(" ", "") in words}
            if 0 < (rows := labels.among(totals)[:, 0]).sum() < len(table):
                table = table.only(~rows, f"Left out the rows of {quoted(min(totals))}.")
        return table

    def check_computed(self, columns: Iterable[int]) -> None:
        """Raise `InputError` for a formula with no stored value among the labels in columns."""
        for column in columns:
            for row in np.flatnonzero(self.labels(column).among({UNCOMPUTED}))[:1]:
                raise self.error(f"the label {why_no_number(UNCOMPUTED, '')}", row, column)

    def check_widths(self) -> None:
        """Raise `InputError` for a row that runs past the header."""
        for row, column in np.argwhere(self.codes[:, self.own :])[:1]:
            raise self.error("this row has more cells than the others", row, self.own + column)

    def where(self, written: object) -> Self:
        """The table under those conditions for which it has a column."""
        table = self
        for name, listed in conditions(written):
            if (column := match_names([name], self.headings)[0]) is None:
                continue
            labels, kept = table.labels(column), set()
            values = split_names(listed, labels.names)
            for value in values:
                number = to_number(value, ".")
                same = {n for n in labels.names if n == value or self._equals(n, number)}
                if not same:
                    problem = unknown("value", value, labels.names[:30])
                    raise self.error(f"--where {name}: {problem}")
                kept |= same
            rows = labels.among(kept)[:, 0]
            note = f"Kept {counted(rows.sum(), 'row')} where {name} = {', '.join(values)}."
            table = replace(table.only(rows, note), filtered={**table.filtered, name: column})
        return table

    def _equals(self, cell: str, number: float | None) -> bool:
        return number is not None and number == to_number(cell, self.mark)

    def distinct_names(self, column: int) -> list[str]:
        """The name of each row."""
        self.check_computed([column])
        rows: dict[str, int] = {}
        for row, name in enumerate(self.labels(column).each()):
            if not name:
                raise self.error("the species has no name", row, column)
            if rows.setdefault(name, row) != row:
                twice = f"{quoted(name)} is already the name at line {self.lines[rows[name]]}"
                raise self.error(twice + self.advice_on_repeats([column]), row, column)
        return list(rows)

    def advice_on_repeats(self, keys: Sequence[int]) -> str:
        """The `--where` that picks one of several tables that share a file, if there is one."""

        def count(table: Table, *columns: int) -> int:
            return combinations(*(table.labels(column).codes for column in columns)).count

        levels = {c: len(set(self.top[c])) for c in range(self.own) if self.headings[c]}
        few = [c for c in levels if c not in keys and 2 * levels[c] <= len(self)]
        table, found = self, []
        for column in sorted(few, key=lambda c: (not self.holds_text(c), levels[c]))[:20]:
            if count(table, *keys, column) > count(table, *keys):
                value = table.labels(column).each()[0]
                table = table.only(table.labels(column).among({value})[:, 0])
                found.append(pasted("where", f"{self.headings[column]}={value}"))
        return f"; choose one set of rows, as in {' '.join(found)}" if found else ""

    def na_option(self, *cells: str) -> str:
        """The `--na` that would also take these cells for gaps."""
        return pasted("na", *self.gap_codes, *cells)

    def is_gap(self, cell: str) -> bool:
        codes = (to_number(code, ".") for code in self.gap_codes)
        return is_missing(cell) or any(self._equals(cell, code) for code in codes)

    def values(self, codes: np.ndarray) -> np.ndarray:
        """The numbers in cells, with NaN for a gap or anything else."""
        numbers, used = np.full(len(self.texts), np.nan), np.zeros(len(self.texts), bool)
        used[codes] = True
        for start in range(0, len(used), 2000):
            part = slice(start, start + 2000)
            numbers[part][used[part]] = to_numbers(self.texts[part][used[part]], self.mark)
        gaps = {to_number(code, ".") for code in self.gap_codes} - {None}
        numbers[np.isin(numbers, np.array([*gaps, np.inf, -np.inf], float))] = np.nan
        return numbers[codes]

    def numbers(
        self,
        cells: Cells,
        what: Callable[..., str],
        on_gap: str | None = "",
        skip: np.ndarray | bool = False,
        signed: bool = True,
    ) -> np.ndarray:
        """The numbers in cells, with 0 where a mask says to `skip`, or else an `InputError`.

        `what` says what the cell at an index of the result stands for. `on_gap` is the advice for
        a gap, or None to return NaN for it.
        """
        codes = self.codes[cells]

        def error(wrong: np.ndarray, problem: str) -> InputError:
            index = np.unravel_index(np.argmax(wrong & ~np.asarray(skip)), codes.shape)
            row, column = (np.broadcast_to(part, codes.shape)[index] for part in cells)
            return self.error(f"{what(*index)} {problem}", row, column)

        values = self.values(codes)
        np.copyto(values, 0, where=skip)
        if not signed and (negative := values < 0).any():
            value = f"{values[negative][0]:g}"
            advice = f"add {self.na_option(value)} if it marks a gap, or leave it out by --exclude"
            raise error(negative, f"cannot be negative ({value}); {advice}")
        if "none" not in self.gap_codes and (found := _gap_codes(values)):
            raise error(
                values == float(found[0]),
                f"is {found[0]}, unlike every other value, and looks like a code for a gap; add "
                f"{self.na_option(*found)}, or {self.na_option('none')} if it is a true value",
            )
        for code in used_codes(codes[np.isnan(values)], len(self.texts)):
            if not self.is_gap(cell := self.texts[code]):
                raise error(codes == code, why_no_number(cell, self.na_option(cell[:40])))
            if on_gap is not None:
                raise error(codes == code, f"is {quoted(cell) if cell else 'empty'}{on_gap}")
        return values


def _gap_codes(values: np.ndarray) -> list[str]:
    """Usual codes for a gap, such as −9 or 999, that dwarf the other values or differ in kind."""
    ends = (np.fmin.reduce(values, None, initial=0), np.fmax.reduce(values, None, initial=0))
    if not any(_GAP_CODE.fullmatch(f"{end:.15g}") for end in ends):
        return []
    distinct = np.unique(values[~np.isnan(values)])
    is_code = np.array([bool(_GAP_CODE.fullmatch(f"{value:.15g}")) for value in distinct.tolist()])
    codes, others = distinct[is_code], distinct[~is_code]
    # 99 is also a likely count or cover.
    dwarfs = np.abs(codes) / np.where(np.floor(codes) == 99, 10, 3) > np.abs(others).max(initial=0)
    are_fractions = 2 * np.count_nonzero(others % 1) > len(others)
    differs = (codes < others.min(initial=0)) & (are_fractions or (others >= 0).all())
    return [f"{code:.15g}" for code in codes[(dwarfs | differs) & others.any()]]


def conditions(where: object) -> list[tuple[str, Any]]:
    """The column and values of each `COLUMN=VALUE,VALUE` in a list or between `;`, or a dict's."""
    if isinstance(where, Mapping):
        return [(as_name(str(column)), values) for column, values in where.items()]
    listed = where if isinstance(where, list | tuple) else [where or ""]
    texts = [text for each in listed for text in re.split(r";(?=[^;=]+=)", str(each)) if text]
    parts = [text.partition("=") for text in texts]
    for text, (column, _, values) in zip(texts, parts, strict=True):
        if not column.strip() or not values.strip():
            raise InputError(f"--where: {quoted(text)} is not of the form COLUMN=VALUE")
    return [(as_name(column), values) for column, _, values in parts]


def check_conditions(where: object, used: Collection[str], file: str) -> None:
    """Raise `InputError` for a condition whose column is not among those `used`."""
    if unused := {name for name, _ in conditions(where)} - set(used):
        raise InputError(f"{file}: --where: there is no column {quoted(min(unused))}")
