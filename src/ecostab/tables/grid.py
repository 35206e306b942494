"""Any file of rows and columns as text cells, each of which knows where it stands."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import counted, quoted
from ecostab.tables.cells import (
    ACCOUNTING,
    UNCOMPUTED,
    DecimalMark,
    as_name,
    is_missing,
    is_number,
    is_whole,
    match_names,
    pasted,
    split_names,
    to_number,
    to_numbers,
)
from ecostab.tables.options import FILE_OPTIONS

TOP_ROWS = 1200

_NINES = re.compile(r"(-9+|999+)(\.9+)?")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        """A cell, which is empty beyond the row's ends."""
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    def __iter__(self) -> Iterator[str]:
        return iter(self.cells)

    @property
    def width(self) -> int:
        """The number of cells up to the last that is not empty."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


Cell = tuple[Row, int]
"""A row and the index of a column."""


@dataclass(frozen=True)
class FileOptions:
    """The options that every reader takes, as in `options.FILE_OPTIONS`."""

    where: Any = None
    """`COLUMN=VALUE,VALUE`, several parted by semicolons or in a list, or a dict."""
    na: Any = None
    sheet: str | None = None
    object: str | None = None

    @classmethod
    def among(cls, options: Mapping[str, Any]) -> "FileOptions":
        return cls(**{name: options.get(name) for name in FILE_OPTIONS})

    def conditions(self) -> list[tuple[str, Any]]:
        """The column and the values of each condition."""
        if isinstance(self.where, Mapping):
            return [(as_name(str(column)), values) for column, values in self.where.items()]
        listed = self.where if isinstance(self.where, list | tuple) else [self.where or ""]
        texts = [text for each in listed for text in re.split(r";(?=[^;=]+=)", str(each)) if text]
        parts = [text.partition("=") for text in texts]
        for text, (column, _, values) in zip(texts, parts, strict=True):
            if not column.strip() or not values.strip():
                raise InputError(f"--where: {quoted(text)} is not of the form COLUMN=VALUE")
        return [(as_name(column), values) for column, _, values in parts]


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of a file that are neither blank nor comments.

    Cells are indices of texts, which nearby rows share, so that a million rows stay small.
    """

    name: str
    texts: np.ndarray
    """Of dtype `TEXT`. The first is that of every empty cell."""
    codes: np.ndarray
    """The index in `texts` of every cell in the file, row after row."""
    starts: np.ndarray
    lengths: np.ndarray
    lines: np.ndarray
    """Each row's first place in `codes`, number of cells, and line in the file."""
    path: str = ""
    """As the user gave it. `name` is its last part."""
    mark: DecimalMark = "."
    delimiter: str | None = None
    """None for a file that is not text."""
    commented: Row | None = None
    """The comment just above the first row, where NumPy and QIIME put a header."""
    gap_codes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    filtered: Mapping[str, int] = field(default_factory=dict)
    """The columns that `where` has used, by the user's names for them."""
    whole: bool = True
    """False if only the top of a longer file was read."""

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> Row:
        codes = self.codes[self.starts[index] :][: self.lengths[index]]
        return Row(int(self.lines[index]), self.texts[codes].tolist())

    def top(self, count: int) -> list[Row]:
        return [self.row(index) for index in range(min(count, len(self)))]

    @cached_property
    def rows(self) -> list[Row]:
        return self.top(len(self))

    def cells(self, columns: Sequence[int]) -> np.ndarray:
        """The codes in some columns, with shape (rows, columns)."""
        return self.codes_at(np.s_[:, None], np.array(columns, int))

    def codes_at(self, rows: Any, columns: np.ndarray) -> np.ndarray:
        """The codes at these indices, which broadcast. Beyond a row's end they are 0."""
        found = self.codes.take(self.starts[rows] + columns, mode="clip")
        found[columns >= self.lengths[rows]] = 0
        return found

    def rows_where(self, column: int, test: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """A mask of the rows whose cell in this column passes a test, which takes many texts."""
        codes = self.cells([column])[:, 0]
        used = used_codes(codes, len(self.texts))
        passes = np.zeros(len(self.texts), bool)
        passes[used] = test(self.texts[used])
        return passes[codes]

    def only(self, rows: np.ndarray | slice) -> "Grid":
        """The grid with just these rows."""
        return replace(
            self, starts=self.starts[rows], lengths=self.lengths[rows], lines=self.lines[rows]
        )

    def _locate(self, name: str) -> tuple[Row, int, int] | None:
        """The row with this heading, the heading's place in it, and the column under it."""
        top = [*self.top(min(100, 5 + 200_000 // self.lengths.max())), self.commented]
        usual = Counter(self.lengths[:TOP_ROWS][::-1].tolist()).most_common(1)[0][0]
        rows = sorted(filter(None, top), key=lambda row: 2 * sum(map(bool, row)) <= usual)
        if is_number(name):  # It must not be found among the values.
            rows = [row for row in rows[:1] if not all(map(is_number, row))]
        for row in rows:
            if (place := match_names([name], row.cells)[0]) is not None:
                return row, place, place + (len(row.cells) == usual - 1)  # R omits a heading.
        return None

    def without(self, written: object) -> "Grid":
        """The grid with these columns emptied, and those in which `where` left one value."""
        codes, excluded = self.codes.copy(), split_names(written, self.texts[:5000].tolist())
        for name in [*excluded, *self.filtered]:
            found = self._locate(name)
            if (
                not found
                and is_whole(name)
                and len(name) < 7
                and 0 < int(name) <= self.lengths.max()
            ):
                found = Row(0, []), 0, int(name) - 1
            if not found:
                raise self.error(f"--exclude: there is no column {quoted(name)}")
            header, place, column = found
            cells = self.starts[(self.lines > header.line) & (self.lengths > column)] + column
            if name in excluded or len({self.texts[c] for c in set(codes[cells].tolist())}) == 1:
                codes[cells] = codes[self.starts[self.lines == header.line] + place] = 0
        notes = [f"Left out {', '.join(map(quoted, excluded))}."] if excluded else []
        return replace(self, codes=codes, notes=(*self.notes, *notes))

    def where(self, options: FileOptions) -> "Grid":
        """The grid under those conditions for which it has a column."""
        grid = self
        for name, written in options.conditions():
            if not (found := self._locate(name)):
                continue
            header, _, column = found
            codes, below = grid.cells([column])[:, 0], grid.lines > header.line
            held = {code: as_name(self.texts[code]) for code in np.unique(codes[below]).tolist()}
            names = list(dict.fromkeys(held.values()))
            kept: set[str] = set()
            values = split_names(written, names)
            for value in values:
                if not (same := {text for text in names if self._same(text, value)}):
                    raise self.error(f"--where {name}: {unknown('value', value, names[:30])}")
                kept |= same
            chosen = below & np.isin(codes, [code for code in held if held[code] in kept])
            note = f"Kept {counted(chosen.sum(), 'row')} where {name} = {', '.join(values)}."
            grid = replace(
                grid.only(chosen | ~below),
                notes=(*grid.notes, note),
                filtered={**grid.filtered, name: column},
            )
        return grid

    def _same(self, cell: str, written: str) -> bool:
        value = to_number(written, ".")
        return cell == written or (value is not None and value == to_number(cell, self.mark))

    def find_columns(self, option: str, written: object, headings: Sequence[str]) -> list[int]:
        """The columns that an option names, by their headings or else by numbers from 1."""
        names, found = split_names(written, headings), []
        for name, column in zip(names, match_names(names, headings), strict=True):
            if column is None and is_whole(name) and len(name) < 7:
                column = int(name) - 1 if 0 < int(name) <= len(headings) else None
            if column is None:
                known = [as_name(heading) or str(n) for n, heading in enumerate(headings[:30], 1)]
                raise self.error(f"--{option}: {unknown('column', name, known)}")
            if column in found:
                raise self.error(f"--{option}: the column {quoted(name)} is named twice")
            found.append(column)
        return found

    def error(self, message: str, row: Row | None = None, column: int | None = None) -> InputError:
        """An error that names the file, and the line and column if they are given."""
        place = [self.name]
        if row is not None:
            place.append(f"{'line' if self.delimiter else 'row'} {row.line}")
        if column is not None:
            place.append(f"column {column + 1}")
        return InputError(f"{', '.join(place)}: {message}")

    @cached_property
    def _gap_values(self) -> set[float | None]:
        return {None, *(to_number(code, ".") for code in self.gap_codes)}

    def value(self, cell: str) -> float | None:
        """The number in a cell, or None for a gap or anything else."""
        value = to_number(cell, self.mark)
        return None if value in self._gap_values else value

    def values(self, codes: np.ndarray) -> np.ndarray:
        """The numbers in many cells, with NaN where `value` has none."""
        used = used_codes(codes, len(self.texts))
        numbers = np.full(len(self.texts), np.nan)
        for start in range(0, len(used), 1000):
            some = used[start : start + 1000]
            numbers[some] = to_numbers(self.texts[some], self.mark)
        gaps = [value for value in self._gap_values if value is not None]
        numbers[np.isin(numbers, [*gaps, np.inf, -np.inf])] = np.nan
        return numbers[codes]

    def is_gap(self, cell: str) -> bool:
        number = to_number(cell, self.mark)
        return is_missing(cell) if number is None else number in self._gap_values

    def number(self, row: Row, column: int, what: str, advice: str = "") -> float:
        """The number in a cell. An error says `what` it stands for, with `advice` for a gap."""
        cell = row[column]
        if (value := self.value(cell)) is not None:
            return value
        if self.is_gap(cell):
            problem = f"is {quoted(cell) if cell else 'empty'}{advice}"
        elif cell == UNCOMPUTED:
            problem = "is a formula with no stored value; open the workbook and save it again"
        elif ACCOUNTING.fullmatch(cell):
            problem = f"is {quoted(cell)}; if it is negative, put a minus sign before it"
        elif is_number(cell):
            problem = f"is {quoted(cell)}, with either decimals or thousands; write it plainly"
        else:
            problem = f"is {quoted(cell)}, which is not a finite number"
            problem += f"; if it marks a gap, add {self.na_option(cell[:40])}"
        raise self.error(f"{what} {problem}", row, column)

    def na_option(self, *cells: str) -> str:
        """The `--na` that would also take these cells for gaps."""
        return pasted("na", *self.gap_codes, *cells)

    def check_gap_codes(self, values: np.ndarray) -> list[str]:
        """Refuse a run of nines, such as −99, that dwarfs all other values, or else warn of it."""
        ends = (np.fmin.reduce(values, None, initial=0), np.fmax.reduce(values, None, initial=0))
        if "none" in self.gap_codes or not any(_NINES.fullmatch(f"{end:.15g}") for end in ends):
            return []
        distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
        nines = np.array([bool(_NINES.fullmatch(f"{value:.15g}")) for value in distinct.tolist()])
        others = np.abs(distinct[~nines]).max(initial=0)
        far = nines & (np.abs(distinct) > 3 * others) & (others > 0)
        # One count of 999 may be an outbreak, and −9 a strong interaction.
        least = np.where((distinct == 999) & (counts == 1), 100, 10) * others
        certain = far & ((distinct < -10) | (distinct > least))
        codes = [f"{value:.15g}" for value in distinct[certain if certain.any() else far]]
        if certain.any():
            raise self.error(
                f"{codes[0]} is far from every other value, and looks like a code for a gap; add "
                f"{self.na_option(*codes)}, or {self.na_option('none')} if it is a true value"
            )
        return [
            f"Took {c} for a true value; if it marks a gap, add {self.na_option(c)}." for c in codes
        ]


def used_codes(codes: np.ndarray, count: int) -> np.ndarray:
    """The distinct codes, which are all under `count`, in order."""
    used = np.zeros(count, bool)
    used[codes] = True
    return np.flatnonzero(used)


def check_conditions(options: FileOptions, used: Iterable[str], file: str) -> None:
    """Raise `InputError` for a condition whose column is not among those `used`."""
    if unused := {name for name, _ in options.conditions()} - set(used):
        raise InputError(f"{file}: --where: there is no column {quoted(min(unused))}")
