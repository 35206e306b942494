"""Rulers: where values fall on a row or column of cells, and the round ticks that say so."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ecostab.plots.extent import Extent
from ecostab.plots.text.canvas import width_of

Ticks = tuple[tuple[int, str], ...]
"""Cells, in rising order, and their labels."""

_NUDGE = 1e-4
"""The middle of a cell is the edge of a dot. This keeps rounding errors to one side of it."""


@dataclass(frozen=True)
class Ruler:
    """Cell k holds the positions from k to k + 1, counted from the left or from the bottom."""

    extent: Extent
    cells: int
    origin: float
    """The position of `extent.low`."""
    scale: float
    """Cells per unit of the coordinate."""
    ticks: Ticks = ()

    def place(self, values: ArrayLike) -> np.ndarray:
        """Positions on the ruler, or NaN. A value beyond an end stays at that end."""
        with np.errstate(over="ignore"):
            offsets = (self.extent.coordinates(values) - self.extent.low) * self.scale
        return np.clip(self.origin + _NUDGE + offsets, 0.01, self.cells - 0.01)

    @property
    def label_width(self) -> int:
        return max((width_of(label) for _, label in self.ticks), default=0)


@dataclass(frozen=True)
class _Step:
    """The distance between ticks: `digits * 10**power`."""

    digits: int
    power: int

    @property
    def size(self) -> float:
        return self.digits * 10.0**self.power

    def times(self, count: int, exponent: int = 0) -> Decimal:
        return Decimal(count * self.digits).scaleb(self.power + exponent)


def number_ruler(extent: Extent, cells: int, upright: bool) -> Ruler:
    """A ruler whose round ticks are evenly spaced, each in the very middle of its cell."""
    ideal = min(max(cells / 5, 2), 5) if upright else min(max(cells / 7, 7), 15)
    best, best_score = None, -math.inf
    for step in _steps(extent, cells):
        ruler = _snapped(extent, cells, step, upright)
        if ruler is None or len(ruler.ticks) < 2 or not _legible(ruler.ticks, upright):
            continue
        spacing = ruler.scale * step.size
        used = min(extent.span * ruler.scale / (cells - 1), 1)
        crowding = 0 if extent.log and step.size == 1 and spacing > ideal else spacing / ideal
        score = used - 0.17 * abs(math.log(crowding or 1))
        score -= 0.06 * (step.digits == 25) + 0.12 * (len(ruler.ticks) == 2)
        score -= 0.1 * (spacing < 1.5 and len(ruler.ticks) > 5)
        if extent.whole and not upright and abs(ruler.scale - round(ruler.scale)) < 1e-9:
            score += 0.08  # Whole numbers then stand evenly, not only the ticks.
        if used > 0.55 and score > best_score:
            best, best_score = ruler, score
    if best is None:
        best = Ruler(extent, cells, 0.5, (cells - 1) / extent.span)
    return replace(best, ticks=_finer_ticks(best, upright))


def round_rulers(x: Extent, y: Extent, columns: int, rows: int) -> tuple[Ruler, Ruler]:
    """Rulers with one scale, given that a cell is twice as tall as it is wide."""
    spare = max(0.0, x.span * 2 * rows / max(columns - 2, 1) * 1.001 - y.span) / 2
    tall = replace(y, low=y.low - spare, high=y.high + spare, whole=False)
    if tall.span < 1e-9 * max(abs(x.low), abs(x.high), abs(y.low), abs(y.high)):
        return number_ruler(x, columns, False), number_ruler(y, rows, True)
    y_ruler = number_ruler(tall, rows, True)
    scale = 2 * y_ruler.scale
    if scale == 0:
        return number_ruler(x, columns, False), y_ruler
    # Put 0, and so the ticks, in the middle of a cell.
    first = math.floor((x.low + x.high) / 2 * scale - columns / 2 + 1)
    wide = replace(x, low=(first - 0.5) / scale, high=(first - 0.5 + columns) / scale, whole=False)
    x_ruler = Ruler(wide, columns, 0.0, scale)
    return replace(x_ruler, ticks=loose_ticks(x_ruler, False)), y_ruler


def category_ruler(extent: Extent, cells: int) -> Ruler:
    """A ruler, still without ticks, that gives the positions 0, 1, 2 and so on equal slots."""
    scale = cells / (extent.span + 1)
    scale = math.floor(scale) if scale >= 3 else scale
    return Ruler(extent, cells, (cells - extent.span * scale) / 2, scale)


def number_labels(values: Sequence[Decimal]) -> list[str]:
    """Exact labels, all in the plain form or all with exponents."""
    values = [value.normalize() for value in values]
    plain = [f"{value:f}" for value in values]
    short = [f"{value:e}".replace("+", "") if value else "0" for value in values]
    longest_plain, longest_short = (max(map(len, form), default=0) for form in (plain, short))
    return short if longest_plain > max(6, longest_short + 1) else plain


def _steps(extent: Extent, cells: int) -> Iterator[_Step]:
    """Round steps that give from one tick in each cell to one in all, from fine to coarse."""
    finest = extent.span / max(min(cells, 24), 1)
    for power in range(math.floor(math.log10(finest)), math.ceil(math.log10(extent.span)) + 1):
        for step in (_Step(1, power), _Step(2, power), _Step(25, power - 1), _Step(5, power)):
            if extent.log and step == _Step(25, -1):
                step = _Step(3, 0)
            fractional = step.power < 0 and (extent.log or extent.whole)
            if finest <= step.size <= 1.5 * extent.span and not fractional:
                yield step


def _labels(extent: Extent, step: _Step, counts: Sequence[int]) -> list[str]:
    if extent.log:
        return number_labels([Decimal(1).scaleb(int(step.times(count))) for count in counts])
    return number_labels([step.times(count, extent.exponent) for count in counts])


def _snapped(extent: Extent, cells: int, step: _Step, upright: bool) -> Ruler | None:
    """The ruler with the most whole cells per step that holds the extent."""
    low, high = extent.low / step.size, extent.high / step.size
    for spacing in range(int(cells / (high - low)), 0, -1):
        first, last = math.floor(low * spacing + 0.51), math.floor(high * spacing + 0.52)
        first -= low * spacing + 0.5 < first
        if (spare := cells - (last - first + 1)) >= 0:
            break
    else:
        return None
    if not (upright and extent.low == 0):  # A range from 0 stands on the axis.
        first -= spare // 2
    counts = range(math.floor(low + 1e-6), math.ceil(high - 1e-6) + 1)
    shown = [count for count in counts if 0 <= count * spacing - first < cells]
    places = [count * spacing - first for count in shown]
    ticks = tuple(zip(places, _labels(extent, step, shown), strict=True))
    return Ruler(extent, cells, low * spacing - first + 0.5, spacing / step.size, ticks)


def _legible(ticks: Ticks, upright: bool, gap: int = 1) -> bool:
    return all(
        b - a >= (gap if upright else (width_of(left) + width_of(right)) / 2 + gap + 0.5)
        for (a, left), (b, right) in pairwise(ticks)
    )


def _ticks_at(ruler: Ruler, values: Sequence[Decimal]) -> Ticks:
    """Ticks at those of the values that lie on the ruler."""
    extent = ruler.extent
    kept, places = [], []
    for value in values:
        coordinate = float(value.log10() if extent.log else value.scaleb(-extent.exponent))
        place = ruler.origin + _NUDGE + (coordinate - extent.low) * ruler.scale
        if 0 <= place < ruler.cells:
            kept.append(value)
            places.append(int(place))
    return tuple(zip(places, number_labels(kept), strict=True))


def _finer_ticks(ruler: Ruler, upright: bool) -> Ticks:
    """The ruler's ticks, with more where a logarithmic one has few decades or any has none."""
    extent = ruler.extent
    if extent.log and extent.span < 4:
        decades = range(math.floor(extent.low), math.ceil(extent.high) + 1)
        for digits in ((1, 2, 5), (1, 3)):
            ticks = _ticks_at(ruler, [Decimal(d).scaleb(k) for k in decades for d in digits])
            if len(ticks) > 2 and _legible(ticks, upright, gap=2 if upright else 3):
                return ticks
    return ruler.ticks or loose_ticks(ruler, upright)


def loose_ticks(ruler: Ruler, upright: bool) -> Ticks:
    """Round ticks on a ruler whose scale is already fixed."""
    extent = ruler.extent
    if extent.log and extent.span < 1.5:
        decade = math.floor(extent.low)
        extent = Extent(10 ** (extent.low - decade), 10 ** (extent.high - decade), exponent=decade)
    fallback: Ticks = ()
    for step in _steps(extent, ruler.cells):
        counts = range(math.floor(extent.low / step.size), math.ceil(extent.high / step.size) + 1)
        values = [step.times(count, extent.exponent) for count in counts]
        ticks = _ticks_at(ruler, [10**value for value in values] if extent.log else values)
        if step.digits != 25 and ticks and _legible(ticks, upright):
            if len(ticks) <= 10 and _legible(ticks, upright, gap=2 if upright else 3):
                return ticks if len(ticks) > 1 else fallback or ticks
            fallback = ticks
    return fallback
