"""The axes around a chart or a heat map, with their ticks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ecostab.plots.extent import NUMBER, oddness
from ecostab.plots.text.canvas import Canvas, shorten, width_of
from ecostab.plots.text.look import Look
from ecostab.plots.text.ticks import Ticks


@dataclass(frozen=True)
class Area:
    """The cells that hold the data."""

    top: int
    left: int
    rows: int
    columns: int

    @property
    def bottom(self) -> int:
        """The last row."""
        return self.top + self.rows - 1

    @property
    def end(self) -> int:
        """The column after the last."""
        return self.left + self.columns


def draw_y_axis(canvas: Canvas, area: Area, ticks: Ticks) -> None:
    symbols, muted = canvas.look.symbols, canvas.look.muted
    for row in range(area.top, area.bottom + 1):
        canvas.write(row, area.left - 1, symbols.upright, muted)
    for cell, label in ticks:
        row = area.bottom - cell
        canvas.write_within(row, 0, area.left - 1, label, muted, align=1)
        canvas.write(row, area.left - 1, symbols.y_tick, muted)


def draw_x_line(canvas: Canvas, area: Area, ticks: Ticks) -> None:
    symbols, muted = canvas.look.symbols, canvas.look.muted
    line = [symbols.level] * area.columns
    for cell, _ in ticks:
        line[cell] = symbols.x_tick
    canvas.write(area.bottom + 1, area.left - 1, symbols.corner + "".join(line), muted)


def draw_x_labels(canvas: Canvas, row: int, left: int, end: int, ticks: Ticks) -> None:
    """Centre each label on its tick, or as near as fits before the column `end`."""
    free = 0
    for cell, label in ticks:
        width = width_of(label)
        start = max(0, min(left + cell - (width - 1) // 2, end - width))
        if start >= free and start + width <= end:
            free = canvas.write(row, start, label, canvas.look.muted) + 1


def category_ticks(
    names: Sequence[str], cells: Sequence[int], look: Look, upright: bool, longest: int
) -> Ticks:
    """Name all the categories, or evenly spaced ones whose names are the roundest numbers.

    Names that are not numbers are shortened to `longest`, or further if then all of them fit.
    """
    if not names:
        return ()

    def ticks(first: int, stride: int, longest: int = longest) -> Ticks:
        labels = [look.label(name) for name in names[first::stride]]
        labels = [
            text if NUMBER.fullmatch(text) else shorten(text, longest, look) for text in labels
        ]
        return tuple(zip(cells[first::stride], labels, strict=True))

    def fits(chosen: Ticks, stride: int) -> bool:
        gap = 1 if stride == 1 else 2
        return all(
            b - a >= (1 if upright else width_of(left) // 2 + (width_of(right) + 1) // 2 + gap)
            for (a, left), (b, right) in pairwise(chosen)
        )

    if not upright and len(names) <= 30:
        for limit in range(min(cells[-1] + 1, 30), 3, -1):
            if fits(everything := ticks(0, 1, limit), 1) and not _numeric(everything):
                return everything
    stride = max(1, len(names) // (cells[-1] - cells[0] + 1))
    while not fits(ticks(0, stride), stride):
        stride += 1 + stride // 8
    if not _numeric(ticks(0, stride)) or (stride == 1 and len(names) <= 13):
        return ticks(0, stride)
    stride = max(stride, len(names) // 12)
    choices = [
        (oddness([label for _, label in chosen]) + 0.25 * wider / stride + 0.02 * first, chosen)
        for wider in range(stride, min(3 * stride, stride + 8) + 1)
        for first in range(min(wider, 10))
        if len(chosen := ticks(first, wider)) > 2 and fits(chosen, wider)
    ]
    return min(choices)[1] if choices else ticks(0, stride)


def _numeric(ticks: Ticks) -> bool:
    return all(NUMBER.fullmatch(label) for _, label in ticks)
