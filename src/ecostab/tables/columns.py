"""A table with a header, as columns: the step between a file's cells and their roles."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import quoted
from ecostab.tables.cells import (
    are_positions,
    as_name,
    heading_key,
    is_missing,
    is_number,
    is_text,
    is_whole,
    match_names,
    split_names,
)
from ecostab.tables.grid import TOP_ROWS, Grid, Row, used_codes
from ecostab.tables.times import are_years

_DATE = re.compile(r"[0-9]{1,4}[-./ ]\w{1,9}[-./ ][0-9]{1,4}\b.*|[0-9]{4}-[0-9]{2}")
_UNIT = re.compile(r"|-|[mµk]?g|[cm]?m|years?|yr|days?|n|(?![0-9#]|[Nn]/[Aa]$).*[()\[\]/%²].*")


@dataclass(frozen=True, eq=False)
class Column:
    """A label for each row of a table, or for each of its columns of values."""

    heading: str
    labels: list[str]
    """Each distinct one once."""
    codes: np.ndarray
    """Indices of labels, with shape (rows, 1) or (1, columns), so that they broadcast."""

    @classmethod
    def of(cls, heading: str, texts: Sequence[str] | np.ndarray, codes: np.ndarray) -> "Column":
        """The column whose cells are these indices of texts."""
        used = used_codes(codes, len(texts))
        index: dict[str, int] = {}
        places = np.zeros(len(texts), np.int32)
        found = texts[used].tolist() if isinstance(texts, np.ndarray) else [texts[c] for c in used]
        place = {text: index.setdefault(as_name(text), len(index)) for text in dict.fromkeys(found)}
        places[used] = list(map(place.__getitem__, found))
        return cls(heading, list(index), places[codes])

    def among(self, labels: Collection[str]) -> np.ndarray:
        """Where it has one of these labels."""
        return np.array([label in labels for label in self.labels], bool)[self.codes]


def combinations(*codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each entry's combination of codes, and the first entry with each number."""
    key = np.zeros(np.broadcast_shapes(*(each.shape for each in codes)), np.int64)
    for each in codes:
        if int(key.max(initial=0)) * (size := int(each.max(initial=0)) + 1) > 2**60:
            key = np.unique(key, return_inverse=True)[1].reshape(key.shape)
        key *= size
        key += each
    if (size := int(key.max(initial=0)) + 1) > 4 * key.size:
        _, first, numbers = np.unique(key, return_index=True, return_inverse=True)
        return numbers.reshape(key.shape).astype(np.int32), first
    # Few combinations are possible, so a table of them all is faster than sorting.
    first = np.full(size, key.size, np.int32)
    np.minimum.at(first, key.ravel(), np.arange(key.size, dtype=np.int32))
    used = first < key.size
    return (np.cumsum(used, dtype=np.int32) - 1)[key], first[used]


def join_labels(columns: Sequence[Column], separator: str) -> Column:
    """Several columns as one, with labels such as `north / plot 2`."""
    codes, first = combinations(*(column.codes for column in columns))
    parts = (
        [column.labels[code] for code in np.broadcast_to(column.codes, codes.shape).flat[first]]
        for column in columns
    )
    texts = [separator.join(part) for part in zip(*parts, strict=True)]
    return Column.of(" and ".join(column.heading for column in columns), texts, codes)


@dataclass(frozen=True, eq=False)
class Table:
    """A header, and the rows under it."""

    header: Row
    """Its headings are empty if the file has none."""
    body: Grid
    notes: tuple[str, ...] = ()
    joined: tuple["Column", ...] = ()
    """The last columns, if they come from a file of metadata."""
    _columns: dict[int, Column] = field(default_factory=dict, init=False)

    @property
    def own(self) -> int:
        """The number of the file's own columns."""
        return len(self.header.cells)

    def column(self, index: int) -> "Column":
        if index >= self.own:
            return self.joined[index - self.own]
        if index not in self._columns:
            codes = self.body.cells([index])
            self._columns[index] = Column.of(self.name(index), self.body.texts, codes)
        return self._columns[index]

    @cached_property
    def headings(self) -> list[str]:
        return [*map(as_name, self.header), *(column.heading for column in self.joined)]

    @cached_property
    def top(self) -> list[Row]:
        """Enough rows to show what each column holds."""
        return self.body.top(min(2000, 5 + 500_000 // len(self.headings)))

    def name(self, column: int) -> str:
        """What an option calls a column."""
        return self.headings[column] or str(column + 1)

    def excluded(self, written: object) -> tuple[list[int], list[str]]:
        """The columns that `exclude` names, and its other names, which may be those of rows."""
        own = [self.name(column) for column in range(len(self.headings))]
        names = split_names(written, own)
        found = dict(zip(names, match_names(names, own), strict=True))
        return [c for c in found.values() if c is not None], [n for n in found if found[n] is None]

    def listed(self, columns: Sequence[int]) -> str:
        names = [
            quoted(self.headings[c], 30) if self.headings[c] else f"column {c + 1}" for c in columns
        ]
        return ", ".join(names if len(names) <= 12 else [*names[:8], "...", names[-1]])

    def holds_numbers(self, column: int) -> bool:
        cells = (
            {row[column] for row in self.top} if column < self.own else self.column(column).labels
        )
        return any(map(is_number, cells)) or (all(map(is_missing, cells)) and any(cells))

    def error(self, message: str) -> InputError:
        return self.body.error(message, self.header if self.header.line else None)

    def check_lengths(self) -> None:
        """Raise `InputError` for a row that runs past the header."""
        width, body = self.own, self.body
        for column in range(width, min(body.lengths.max(), width + 50)):
            if (filled := np.flatnonzero(body.cells([column]))).size:
                row = body.row(filled[0])
                raise body.error("this row has more cells than the header", row, row.width - 1)


def find_table(grid: Grid, known: Collection[str]) -> Table:
    """Find the header, which is the full row with most `known` headings or else the first."""
    sample = grid.only(slice(-min(TOP_ROWS, 5 + 200_000 // grid.lengths.max()), None)).rows[::-1]
    length = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
    width = Counter(row.width for row in sample).most_common(1)[0][0]
    top = grid.top(min(100, 5 + 200_000 // length))
    most = max(sum(map(bool, row)) for row in top[-len(sample) // 2 :])
    full = [r for r in top if sum(map(bool, r)) >= max(2, most // 2) and r.width >= width - 1]
    if not full:
        raise grid.error("it needs a header, with rows of at least two columns under it")
    has_numbers = any(map(is_quantity, full[0].cells[:200]))
    if grid.commented and has_numbers and length - 1 <= grid.commented.width <= length:
        is_header = _is_data(full) or sum(map(is_quantity, grid.commented.cells[:200])) > 1
        full.insert(0 if is_header else len(full), grid.commented)

    def likeness(row: Row) -> float:
        fits = row.width <= length or grid.lengths.max() <= row.width
        is_banner = any(a == b and is_text(a) for a, b in pairwise(row.cells[:40]))
        found = len({heading_key(cell) for cell in row.cells[:40]} & {*known})
        return found / (1 if row.width <= length else 2) if fits and not is_banner else 0

    header = max(full, key=likeness)
    if not likeness(header) and header is not grid.commented and _is_data(full):
        columns = max(row.width for row in sample)
        return Table(Row(0, [""] * columns), grid.only(grid.lines >= header.line))

    body = _without_repeats(grid.only(grid.lines > header.line), header)
    notes = []
    while len(body) > 1 and _is_units(body.row(0), body.top(4)[-1]):
        notes.append(f"Took line {body.lines[0]} for units.")
        body = body.only(slice(1, None))
    if not len(body):
        raise grid.error("found no numbers or names under the header", header)
    cells = header.cells[: max(header.width, width)]
    if header.width == width - 1 and len(header.cells) == length - 1:
        cells = ["", *cells]  # R leaves out the heading of the row names.
    return Table(Row(header.line, cells), body, tuple(notes))


def _without_repeats(body: Grid, header: Row) -> Grid:
    """Files that were joined repeat the header."""
    column = next(column for column, cell in enumerate(header) if cell)
    alike = np.flatnonzero(body.rows_where(column, lambda texts: texts == header[column]))[:5000]
    repeats = [index for index in alike if body.row(index).cells == header.cells]
    return body.only(np.delete(np.arange(len(body)), repeats)) if repeats else body


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return is_number(cell) or bool(_DATE.fullmatch(cell))


def _is_data(rows: list[Row]) -> bool:
    """Whether the first row has its numbers where the second has, and is so no header."""
    first, second = (row.cells[:200] for row in (rows * 2)[:2])
    numbers = [cell for cell in first if is_quantity(cell)]
    if not numbers or not first[0] or _are_times(numbers, after_a_name=not is_number(first[0])):
        return False
    pairs = [pair for pair in zip(first, second, strict=False) if not any(map(is_missing, pair))]
    return all((is_quantity(a), is_number(a)) == (is_quantity(b), is_number(b)) for a, b in pairs)


def _are_times(cells: list[str], after_a_name: bool) -> bool:
    """Whether whole numbers rise in a way that abundances seldom do."""
    if len(cells) < 2 or not all(is_whole(cell) and len(cell) < 9 for cell in cells):
        return False
    numbers = list(map(int, cells))
    are_labels = are_years(cells) or len(cells) > 5 or (len(cells) > 2 and are_positions(cells))
    return numbers == sorted(set(numbers)) and (are_labels or after_a_name)


def _is_units(row: Row, later: Row) -> bool:
    """Whether a row has words or units wherever a later one has numbers."""
    above = [row[column] for column, cell in enumerate(later.cells[:200]) if is_quantity(cell)]
    if not above or any(map(is_quantity, row.cells[:200])):
        return False
    worded = len(above) > 1 and any(map(is_text, above))
    return worded or all(map(_UNIT.fullmatch, row.cells[:200]))
