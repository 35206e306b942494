"""Find the block of numbers among a file's titles, headers and footnotes."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import filterfalse, takewhile

from ecostab.base.text import quoted
from ecostab.tables.cells import as_name, is_missing, is_number, is_text, pasted
from ecostab.tables.grid import Grid, Row
from ecostab.tables.text import SPACES

HEADINGS = {
    "growth": {
        "r", "ri", "growth", "growthrate", "growthrates", "intrinsicgrowth",
        "intrinsicgrowthrate", "rate", "mu", "μ",
    },
    "capacity": {"k", "ki", "capacity", "capacities", "carryingcapacity", "carryingcapacities"},
    "fecundity": {"lambda", "lambdai", "λ", "fecundity"},
    "start": {"start", "n0", "initial", "initialdensity"},
}  # fmt: skip
"""The headings under which each value per species is found without being asked for."""

TOTALS = {"total", "totals", "sum", "grand total"}

FOR_ANNUALS = "for annual plants, add --dynamics beverton-holt"


@dataclass(frozen=True)
class Block:
    grid: Grid
    above: list[Row]
    """The rows that may be its header, nearest first."""
    body: list[Row]
    below: list[Row]

    @cached_property
    def columns(self) -> list[int]:
        """Those in which the body has anything."""
        return sorted({index for row in self.body for index, cell in enumerate(row) if cell})

    def holds_text(self, column: int) -> bool:
        top = self.body[:2000]
        return 2 * sum(is_text(row[column]) for row in top) > len(top)

    def headers(self) -> list[Row]:
        """The possible headers, each moved right if it is a cell short, as R writes them."""
        length = Counter(len(row.cells) for row in self.body).most_common(1)[0][0]
        return [
            Row(row.line, ["", *row.cells]) if len(row.cells) == length - 1 else row
            for row in self.above
        ]

    def without_first_row(self) -> "Block":
        """The block once its first row turns out to be a header of numbers."""
        return Block(self.grid, [self.body[0], *self.above], self.body[1:], self.below)

    def widened(self, belongs: Callable[[Row], bool]) -> "Block":
        """The block with the rows next to it that are data, though a slip left them no number."""
        rows = self.grid.rows
        first, last = rows.index(self.body[0]), rows.index(self.body[-1])
        before = list(takewhile(belongs, reversed(rows[:first])))[::-1]
        after = list(takewhile(belongs, filterfalse(_is_total, rows[last + 1 :])))
        above = rows[: first - len(before)][::-1][:3] if before else self.above
        return Block(self.grid, above, [*before, *self.body, *after], self.below[len(after) :])

    def names(self, column: int) -> list[str]:
        """The distinct names in a column."""
        lines: dict[str, int] = {}
        for row in self.body:
            name = as_name(row[column])
            if not name:
                raise self.grid.error("the species has no name", row, column)
            if name in lines:
                message = f"{quoted(name)} is already the name at line {lines[name]}"
                raise self.grid.error(message + self.advice_on_repeats([column]), row, column)
            lines[name] = row.line
        return list(lines)

    def advice_on_repeats(self, keys: Sequence[int]) -> str:
        """The `--where` that picks one of several tables that share a file, if there is one."""
        header = next(iter(self.headers()), Row(0, []))
        levels = {c: {row[c] for row in self.body} for c in self.columns if c not in keys}
        few = [c for c in levels if header[c] and 2 * len(levels[c]) <= len(self.body)]
        rows, conditions = self.body, []
        for column in sorted(few, key=lambda c: (not self.holds_text(c), len(levels[c])))[:20]:
            distinct = {tuple(row[c] for c in keys) for row in rows}
            if len({tuple(row[c] for c in (*keys, column)) for row in rows}) > len(distinct):
                value = rows[0][column]
                rows = [row for row in rows if row[column] == value]
                conditions.append(pasted("where", f"{header[column]}={value}"))
        return f"; choose one set of rows, as in {' '.join(conditions)}" if conditions else ""


def _is_total(row: Row) -> bool:
    return next(filter(None, row), "").lower() in TOTALS


def find_block(grid: Grid) -> Block:
    """The rows from the first to the last that are mostly numbers, and their like around them."""
    rows = grid.rows
    numeric = cache(is_number)
    counts = [sum(map(numeric, row.cells[:60])) for row in rows]
    if not any(counts):
        raise grid.error("found no numbers; the first row is " + quoted(" ".join(rows[0].cells)))
    tally = Counter(filter(None, counts))
    usual = max(tally, key=lambda count: (tally[count], count))
    widths = Counter(row.width for row, count in zip(rows, counts, strict=True) if count == usual)
    width = widths.most_common(1)[0][0]
    worded = cache(is_text)
    words = min(sum(map(worded, row.cells[:60])) for row in rows if row.width == width)

    def is_like_data(index: int) -> bool:
        """A row with gaps or slips must stay in the block, so that the error can name them."""
        cells = rows[index].cells[:60]
        gaps = sum(is_missing(cell) for cell in cells if cell)
        too_wordy = sum(map(is_text, cells)) > words + max(1, usual // 2)
        return counts[index] + gaps > 0 and not too_wordy

    full = [
        index
        for index, count in enumerate(counts)
        if 2 * count > usual and (rows[index].width == width or is_like_data(index))
    ]
    # A title with a year in it stands apart, above the header.
    while len(full) > 1 and rows[full[0]].width < width and not counts[full[0] + 1]:
        del full[0]
    first, last = full[0], full[-1]
    while first > 0 and counts[first - 1] and is_like_data(first - 1):
        if (
            grid.delimiter == SPACES
            and rows[first - 1].width < width
            and is_text(rows[first - 1][0])
        ):
            break
        first -= 1
    while last + 1 < len(rows) and is_like_data(last + 1):
        last += 1
    above = rows[:first][::-1][:3]
    if not above and grid.commented and grid.delimiter != SPACES:
        above = [grid.commented]
    header = above[0].cells if above else None
    body = [row for row in rows[first : last + 1] if row.cells != header]
    kept = list(filterfalse(_is_total, body)) or body
    if len(kept) < len(body):
        grid, body = replace(grid, notes=(*grid.notes, "Left out the row of totals.")), kept
    return Block(grid, above, body, rows[last + 1 : last + 2])
