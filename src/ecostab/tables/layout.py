"""Find the table in a grid: its header and its rows, among titles, units and footnotes."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from statistics import median_low, multimode

import numpy as np

from ecostab.base.text import quoted
from ecostab.tables.cells import is_missing, is_number, is_text, is_whole, to_number
from ecostab.tables.formats.text import SPACES
from ecostab.tables.grid import Grid, Row, used_codes
from ecostab.tables.names import are_positions, as_name, heading_key, name_key
from ecostab.tables.table import Table
from ecostab.tables.times import are_years, is_quantity

_UNIT = re.compile(r"|-+|[mµk]?g|[cm]?m|years?|yr|days?|n|(?![0-9#]|[Nn]/[Aa]$).*[()\[\]/%²].*")
_SLIP = re.compile(r"(?i)^#[a-z]|^-?inf$|(?<![\w.])[0-9]+[.,][0-9]")
"""A cell that was meant for a number."""
_SEEN = 200
"""So many cells are enough to tell what kind of row they are in."""


@dataclass(frozen=True)
class Expected:
    """What a reader knows of its tables."""

    headings: Collection[str] = ()
    """The usual ones, as `heading_key` gives them."""
    times_across: bool = False
    """Any rising numbers may be headings."""
    blank_rows: bool = False
    """A row may have a name and nothing else."""
    is_square: bool = True
    """A first row that counts from 1 is a header if the rest is square."""


def find_table(grid: Grid, expected: Expected) -> Table:
    """The rows of data, without titles, units, footnotes and repeats of the header."""
    data = _Data(grid, expected)
    top = grid.rows(slice(min(100, 5 + 200_000 // grid.codes.shape[1])))
    header, start = _find_header(data, top)
    notes, end, written = [], len(grid), top[start - 1] if start else Row()
    banner = top[start - 2] if header and start > 1 else Row()
    if _count(bool, banner) > 1 and data.likeness(banner) and not header[0]:
        header = _completed(header, banner)
    while header and start < len(top) - 1 and data.is_units(top[start], header):
        notes.append(f"Took line {grid.lines[start]} for units.")
        start += 1
    for last in reversed(data.bottom):
        if end - 1 <= start:
            break
        if data.names_rows(last) and not data.names_rows(header):  # The names stand below.
            header = _completed(last, header)
        elif last != written and data.is_note(last, header):
            notes.append(f"Took line {grid.lines[end - 1]} for a note.")
        else:
            break
        end -= 1
    body = _without_repeats(grid.only(slice(start, end), *notes), written)
    if not len(body):
        raise grid.error(f"found no numbers or names under {quoted(' '.join(header))}")
    columns = range(grid.codes.shape[1])[: max(header.width, data.width) if header else None]
    headings = [as_name(header.at(column)) for column in columns]
    return Table(**vars(body), headings=headings, banner=banner)


class _Data:
    """What the rows of data look like, going by the last rows, and how another row compares."""

    def __init__(self, grid: Grid, expected: Expected) -> None:
        self.grid, self.expected = grid, expected
        self.bottom = grid.rows(slice(-min(600, 10 + 20_000 // grid.codes.shape[1]), None))
        counts = [_count(is_quantity, row) for row in self.bottom]
        several = [row for row in self.bottom if _count(bool, row) > 1]
        # A list of links has no numbers, though its title may.
        has_numbers = 3 * np.count_nonzero(counts) >= max(1, len(several))
        self.quantities = _commonest(filter(None, counts)) if has_numbers else 0
        usual = (row for row, n in zip(self.bottom, counts, strict=True) if n == self.quantities)
        self.words = median_low([_count(_is_word, row) for row in usual] or [0])
        self.rows = list(filter(self.has, self.bottom)) or several or self.bottom
        self.width = _commonest(row.width for row in self.rows)
        self.length = _commonest(map(len, self.rows))
        columns = list(zip_longest(*(row[:_SEEN] for row in self.rows), fillvalue=""))
        self.numeric = [
            column
            for column, cells in enumerate(columns if has_numbers else ())
            if sum(map(is_quantity, cells)) > sum(map(_is_word, cells))
        ]
        self.first = next((column for column, cells in enumerate(columns) if any(cells)), 0)
        named = [column for column in range(len(columns)) if column not in self.numeric][:3]
        self.keys = set(map(name_key, set(grid.texts[grid.codes[:1200, named]].flat)))

    def has(self, row: Row) -> bool:
        """Whether a row has most of the usual numbers, and few more words."""
        is_wordy = _count(_is_word, row) > self.words + max(1, self.quantities // 2)
        return 2 * _count(is_quantity, row) > self.quantities > 0 and not is_wordy

    def over_numbers(self, row: Row) -> list[str]:
        """The cells that stand where the data has numbers."""
        return [row.at(column) for column in self.numeric]

    def likeness(self, row: Row) -> int:
        """How much the words of a row suggest a header."""
        known = {heading_key(cell) for cell in row[:40]}.intersection(self.expected.headings)
        return len(known) + 40 * self.names_rows(row)

    def names_rows(self, row: Row) -> bool:
        """Whether most columns are named after rows, as in a matrix."""
        cells = set(filter(is_text, self.over_numbers(row) or row[1:_SEEN]))
        named = sum(name_key(cell) in self.keys for cell in cells)
        return named > 1 and 2 * named >= len(cells) and bool(self.numeric or self.width > 3)

    def is_named(self, row: Row, header: Row) -> bool:
        """Whether a row starts with a name that the header or another row of data has too."""
        column, name = next((column, cell) for column, cell in enumerate(row) if cell)
        recurs = any(other.at(column) == name and other != row for other in self.rows)
        return recurs or name_key(name) in map(name_key, header[column + 1 : 5000])

    def is_note(self, row: Row, header: Row) -> bool:
        """Whether a row next to the data is none. A gap or a slip is data, for an error to name."""
        values, filled = list(filter(None, self.over_numbers(row))), list(filter(None, row))
        is_spaced = self.grid.delimiter == SPACES
        if self.is_named(row, header):
            return False
        if is_spaced and row.width != self.width and is_text(row[0]) and not self.has(row):
            return True
        if any(not _is_word(cell) or _SLIP.match(cell) for cell in values):
            return False
        is_prose = len(filled[0].split()) > 3 or ":" in filled[0] or filled[0][0] in "*†"
        if len(filled) == 1:
            is_blank_row = self.expected.blank_rows and len(row) == self.length > 1 and not values
            return is_prose or not is_blank_row
        return bool(self.numeric) and (is_prose or is_spaced or row.width != self.width)

    def is_units(self, row: Row, header: Row) -> bool:
        """Whether a row under the header has units or words wherever the data has numbers."""
        values = self.over_numbers(row)
        if not values or _count(is_quantity, row) or any(map(_SLIP.match, values)):
            return False
        are_words = any(map(is_text, values)) and (len(values) > 1 or _count(is_text, row) == 1)
        return (are_words or all(map(_UNIT.fullmatch, row))) and not self.is_named(row, header)

    def aligned(self, row: Row) -> Row:
        """A header, moved right if it leaves out the heading of the row names, as R does."""
        side = [other[0] for other in self.rows if other != row]
        if row.width != self.width - 1 or not row.at(0) or len(set(side)) < len(side):
            return row
        is_short = len(row) == self.length - 1 and self.grid.delimiter is not None
        is_in_place = are_years(side) and heading_key(row[0]) in self.expected.headings
        are_names = all(is_whole(cell) or not is_number(cell) for cell in side)
        is_moved = (is_short and are_names and not is_in_place) or row[0] in side
        return Row(["", *row]) if is_moved else row

    def may_head(self, row: Row, below: list[Row]) -> bool:
        """Whether a row could be the header of those below it."""
        likeness, filled = self.likeness(row), _count(bool, row)
        side = [other.at(self.first) for other in below if self.has(other)]
        words = list(filter(_is_word, self.over_numbers(row)))
        fits = row.width >= self.width - 1 and 2 * filled >= min(self.width, _SEEN) - self.first
        is_sentence = self.grid.delimiter == SPACES and row.width > self.length
        is_slip = bool(words) and all(map(_SLIP.search, words))
        if not likeness and (not fits or is_sentence or is_slip):
            return False
        if filled == 1 and len(self.numeric) != 1 and not (side and are_positions(side)):
            return False
        if self.numeric and len(words) <= _count(is_quantity, row):
            return bool(side) and self._are_headings(row, words, side)
        return True

    def _are_headings(self, row: Row, words: list[str], side: list[str]) -> bool:
        """Whether the numbers in a row name its columns. `side` is the first column under it."""
        corner, labels = row.at(self.first), list(filter(is_quantity, row))
        is_time, is_known = self.expected.times_across, self.likeness(row) > 0
        has_names = self.first not in self.numeric or (is_known and not words)
        if is_time and has_names and len(labels) > 1 and are_years(labels):
            return not are_years(list(filter(is_quantity, self.rows[-1])))
        if not labels or len(set(labels)) < len(labels) or (corner and is_missing(corner)):
            return bool(labels) and not corner and has_names
        if not corner and all(side) and (is_time or has_names or {*labels} == {*side}):
            return True
        if not any(map(is_number, labels)):  # Dates head columns of numbers.
            return any(is_number(self.rows[-1].at(row.index(label))) for label in labels)
        numbers = np.array([to_number(label, self.grid.mark) for label in labels], float)
        rise, are_whole = bool((np.diff(numbers) > 0).all()), all(map(is_whole, labels))
        if words and row.index(words[0]) < row.index(labels[0]):
            return are_whole or (rise and len(labels) > 1)
        if not are_whole or (len(labels) < 2 and corner):
            return False
        if rise and has_names and (is_time or is_known):
            return True
        if is_time:
            are_many = len(labels) > 5 or (len(labels) > 2 and are_positions(labels))
            return rise and (are_many or are_years(labels))
        if not is_number(corner) and 2 * len({*labels} & {*side}) > len(labels):
            return len(set(side)) == len(side)
        # pandas and R number the columns that have no names.
        is_square = len(labels) in (len(side), len(self.grid) - 1) and not has_names
        is_square &= self.expected.is_square or labels[0] == "0"
        return are_positions(labels) and (is_square or (not corner and all(side)))

    def rank(self, row: Row) -> tuple[bool, bool, int, bool]:
        """A key by which the best of several possible headers is the largest."""
        is_banner = any(a == b and is_text(a) for a, b in pairwise(row[:40]))
        is_plain = self.names_rows(row) or not (is_banner or all(map(_UNIT.fullmatch, row)))
        covers = all(self.over_numbers(row)[1:]) and row.width <= self.length
        return is_plain, covers, self.likeness(row), not _count(is_quantity, row)


def _find_header(data: _Data, top: list[Row]) -> tuple[Row, int]:
    """The header, which is empty if there is none, and the index of the row after it."""
    if data.numeric:
        full = [index for index, row in enumerate(top) if data.has(row) and row.width >= data.width]
        # A title with a year in it stands above the usual headings.
        while full[1:] and full[0] + 1 not in full and data.likeness(top[full[0] + 1]) > 1:
            del full[0]
        start = full[0] if full else len(top) - 1
        rows = {index + 1: top[index] for index in range(start, -1, -1)}
    else:
        start, rows = 0, dict(enumerate(top[:10], 1))
    comment = data.grid.comment
    is_remark = data.grid.delimiter == SPACES and not data.likeness(comment)
    if not start and not is_remark and data.numeric and comment.width >= data.width - 1:
        rows[0] = comment
    rows = {after: data.aligned(row) for after, row in rows.items()}
    rows = {after: row for after, row in rows.items() if data.may_head(row, top[after:])}
    if not data.numeric:  # Among words alone, a later row with a name that recurs is data.
        rows = {a: row for a, row in rows.items() if a == min(rows) or not data.is_named(row, row)}
    if rows:
        after = max(rows, key=lambda after: data.rank(rows[after]))
        return rows[after], after
    while start and not data.is_note(top[start - 1], Row()):
        start -= 1
    return Row(), start


def _completed(header: Row, banner: Row) -> Row:
    """A header whose empty cells take the words above them."""
    return Row(own or above for own, above in zip_longest(header, banner, fillvalue=""))


def _without_repeats(body: Grid, header: Row) -> Grid:
    """Files that were joined repeat the header."""
    for column in [column for column, cell in enumerate(header) if is_text(cell)][:1]:
        codes = body.codes[:, column]
        used = used_codes(codes, len(body.texts))
        alike = np.flatnonzero(np.isin(codes, used[body.texts[used] == header[column]]))[:5000]
        if repeats := [row for row in alike if body.rows(slice(row, row + 1)) == [header]]:
            return body.only(np.delete(np.arange(len(body)), repeats))
    return body


def _commonest(values: Iterable[int]) -> int:
    """The most frequent value, or the largest of several."""
    return max(multimode(values))


def _count(test: Callable[[str], bool], row: Row) -> int:
    return sum(map(test, row[:_SEEN]))


def _is_word(cell: str) -> bool:
    return not is_quantity(cell) and not is_missing(cell)
