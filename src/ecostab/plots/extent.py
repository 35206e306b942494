"""The range that an axis or a colour scale must cover, safe to calculate with whatever the data."""

import functools
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ecostab.base.text import counted
from ecostab.plots.description import Axis, Chart, Scale
from ecostab.plots.series import outline_of

_FINEST = 1e-10
"""Values that differ by less than this share of their size count as constant."""
NUMBER = re.compile(r"-?([\d.]+)(e[-+]?\d+)?")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,17})?(e[-+]?[0-9]{1,2})?")
_MOST_NAMED_CELLS = 12


@dataclass(frozen=True)
class Extent:
    """A range of coordinates, with `low < high`.

    A value's coordinate is its logarithm, or else the value in units of `10**exponent`. The
    exponent is 0 unless the values are so large or small that arithmetic on them would overflow.
    """

    low: float
    high: float
    log: bool = False
    exponent: int = 0
    whole: bool = False
    """All the values are whole numbers."""

    @property
    def span(self) -> float:
        return self.high - self.low

    def coordinates(self, values: ArrayLike) -> np.ndarray:
        """The values' coordinates, with NaN for those that have no place on the axis."""
        values = np.asarray(values, dtype=float)
        values = np.where(showable(values, self.log), values, np.nan)
        with np.errstate(over="ignore", under="ignore"):
            return np.log10(values) if self.log else values / 10.0**self.exponent

    def shares(self, values: ArrayLike) -> np.ndarray:
        """How far along the range the values lie, from 0 to 1, or NaN."""
        with np.errstate(over="ignore"):
            return np.clip((self.coordinates(values) - self.low) / self.span, 0, 1)


def showable(values: np.ndarray, log: bool) -> np.ndarray:
    """Which values have a place on a linear or a logarithmic axis."""
    return np.isfinite(values) & (values > 0) if log else np.isfinite(values)


def extent_of(
    arrays: Iterable[ArrayLike], log: bool = False, exponent: int | None = None
) -> Extent:
    """The range of the showable values, widened if they are constant."""
    values = np.concatenate([[], *(np.asarray(array, dtype=float).ravel() for array in arrays)])
    values = values[showable(values, log)]
    if not values.size:
        return Extent(0.0, 1.0, log, exponent or 0)
    if exponent is None:
        largest = float(np.abs(values).max())
        exponent = 0 if log else 250 if largest > 1e150 else -250 if 0 < largest < 1e-150 else 0
    whole = not log and exponent == 0 and bool((values == np.rint(values)).all())
    extent = Extent(0.0, 1.0, log, exponent, whole)
    low, high = extent.coordinates([values.min(), values.max()]).tolist()
    size = max(abs(low), abs(high), 1.0 if log else 0.0)
    if high - low <= max(_FINEST * size, 1e-200):
        if size < 1e-190:
            return extent
        margin = 1.0 if log else max(1.0, size // 10) if whole else size / 10
        low, high = low - margin, high + margin
    return replace(extent, low=low, high=high)


def chart_extents(chart: Chart) -> tuple[Extent, Extent]:
    """The ranges of x and y. Both have one unit where the chart is round."""
    xs = _required(chart.x, chart.vertical)
    ys = _required(chart.y, chart.horizontal)
    bounds: list[ArrayLike] = []
    for series in chart.series:
        x, y = outline_of(series, chart.x.log)
        # A sweep keeps its whole axis while results are still to come.
        xs.append(x if series.style == "curve" else x[showable(y, chart.y.log)])
        ys.append(y[showable(x, chart.x.log)])
        if series.style == "steps":
            ys.append([0.0])
        (ys if series.style == "line" else bounds).extend(series.interval)
    x_extent, y_extent = extent_of(xs, chart.x.log), extent_of(ys, chart.y.log)
    if is_round(chart):
        exponent = extent_of(xs + ys).exponent
        return extent_of(xs, exponent=exponent), extent_of(ys, exponent=exponent)
    return _limited(x_extent, chart.x), _limited(_with_intervals(y_extent, bounds), chart.y)


def is_round(chart: Chart) -> bool:
    """Whether its axes can have the one scale that it asks for."""
    axes = (chart.x, chart.y)
    return chart.round and not any(axis.log or axis.categories or axis.limits for axis in axes)


@functools.lru_cache(maxsize=8)
def binned_extent(names: tuple[str, ...]) -> Extent | None:
    """The range of a map's cells, if round ticks suit them better than their names.

    They do where the names are evenly spaced numbers or logarithms, and awkward or many.
    """
    if len(names) < 4 or not all(_PLAIN_NUMBER.fullmatch(name) for name in names):
        return None
    digits = (name.partition("e")[0].replace(".", "").lstrip("-0") for name in names if "." in name)
    if len(names) <= _MOST_NAMED_CELLS and 3 * sum(len(d) > 2 for d in digits) < 1.5 * len(names):
        return None
    values = np.array(names, dtype=float)
    for log in (False, True) if (values > 0).all() else (False,):
        centres = np.log10(values) if log else values
        even, step = np.linspace(centres[0], centres[-1], len(names), retstep=True)
        slack = step * max(0.1, len(names) / 300)  # The names were rounded.
        if step > _FINEST * np.abs(centres).max() and (np.abs(centres - even) < slack).all():
            whole = not log and bool((values == np.rint(values)).all())
            return Extent(centres[0] - step / 2, centres[-1] + step / 2, log, whole=whole)
    return None


def oddness(numbers: Iterable[str]) -> float:
    """The mean number of significant digits. A last 5, or an even one, counts for less."""
    digits = [re.sub(r"e.*|\D", "", number).strip("0") for number in numbers]
    discounts = {"5": 0.7, "2": 0.2, "4": 0.2, "6": 0.2, "8": 0.2}
    total = sum(max(len(text) - discounts.get(text[-1:], 0), 0.8) for text in digits)
    return round(total / len(digits), 9)  # So that equally round ticks tie.


def scale_extent(scale: Scale, values: np.ndarray) -> Extent:
    """The range of a colour scale."""
    log = scale.log and not scale.centred
    limits = np.array(scale.limits or (np.nan,), dtype=float)
    covered = limits if showable(limits, log).all() else np.append(values, limits)
    if not scale.centred:
        extent = extent_of([covered], log)
        return replace(extent, whole=extent.whole and extent.span > 2 and extent_of([values]).whole)
    reach = np.abs(covered[np.isfinite(covered)]).max(initial=0) or 1
    return replace(extent_of([[-reach, reach]]), whole=False)


def left_out(chart: Chart) -> str:
    """A note on the points that have no place on the axes, or nothing."""
    infinite = not_positive = 0
    for series in chart.series:
        if series.style in ("theory", "boundary", "faint"):
            continue
        x, y = series.x, series.y
        if series.style == "steps":  # An empty bin is no loss.
            x, y = x[y != 0], y[y != 0]
        defined = ~np.isnan(x) & ~np.isnan(y)
        finite = np.isfinite(x) & np.isfinite(y)
        infinite += int((defined & ~finite).sum())
        not_positive += int((finite & ~(showable(x, chart.x.log) & showable(y, chart.y.log))).sum())
    return _note(infinite, not_positive)


def left_off_scale(values: np.ndarray, extent: Extent) -> str:
    """The same note for the cells of a map."""
    not_positive = np.isfinite(values) & ~showable(values, extent.log)
    return _note(int(np.isinf(values).sum()), int(not_positive.sum()))


def _note(infinite: int, not_positive: int) -> str:
    parts = [f"{counted(not_positive, 'value')} ≤ 0"] if not_positive else []
    parts += [f"{infinite:,} infinite"] if infinite else []
    return f"({', '.join(parts)} left out)" if parts else ""


def _required(axis: Axis, guide: float | None) -> list[ArrayLike]:
    ends = [0, len(axis.categories) - 1] if axis.categories else []
    return [axis.include, ends, [math.nan if guide is None else guide]]


def _limited(extent: Extent, axis: Axis) -> Extent:
    """The extent with the ends that the axis's limits set."""
    given = np.array(axis.limits or (np.nan, np.nan))
    if not (is_set := showable(given, extent.log)).any():
        return extent
    ends = np.array([extent.low, extent.high])
    with np.errstate(over="ignore"):
        ends = 10**ends if extent.log else ends * 10.0**extent.exponent
    low, high = np.where(is_set, given, ends)
    limited = extent_of([[low, high] if low < high else given], extent.log)
    return replace(limited, whole=limited.whole and extent.whole)


def _with_intervals(extent: Extent, bounds: list[ArrayLike]) -> Extent:
    """Make room for intervals, but not so much that one wide interval flattens the curves."""
    reach = extent.coordinates(np.concatenate([[], *bounds]))
    reach = reach[~np.isnan(reach)]
    if not reach.size:
        return extent
    low = min(extent.low, max(float(reach.min()), extent.low - extent.span))
    high = max(extent.high, min(float(reach.max()), extent.high + extent.span))
    return replace(extent, low=low, high=high)
