"""Plots cut down to the limits that a user has set on their axes."""

from dataclasses import replace

import numpy as np

from ecostab.plots.description import Axis, Chart, HeatMap, Series


def outside(axis: Axis, values: np.ndarray) -> np.ndarray:
    """Which values lie beyond the axis's limits."""
    low, high = axis.limits or (np.nan, np.nan)
    return (values < low) | (values > high)


def within_limits(chart: Chart) -> Chart:
    """The chart with NaN for its points beyond the limits. A histogram keeps its bins."""
    if not (chart.x.limits or chart.y.limits):
        return chart

    def cut(series: Series) -> Series:
        beyond = outside(chart.x, series.x)
        if series.style != "steps":
            beyond |= outside(chart.y, series.y)
        y, *interval = (np.where(beyond, np.nan, each) for each in (series.y, *series.interval))
        low, high = interval or (None, None)
        return replace(series, y=y, low=low, high=high)

    def guide(axis: Axis, value: float | None) -> float | None:
        return None if value is None or outside(axis, np.array(value)) else value

    cursor = chart.cursor if chart.cursor and guide(chart.x, chart.cursor[0]) is not None else None
    return replace(
        chart,
        series=tuple(map(cut, chart.series)),
        vertical=guide(chart.x, chart.vertical),
        horizontal=guide(chart.y, chart.horizontal),
        cursor=cursor,
    )


def cropped(heat: HeatMap) -> HeatMap:
    """The map without the columns and rows whose names are numbers beyond the limits."""
    if not (heat.x.limits or heat.y.limits):
        return heat
    rows, columns = heat.values.shape
    (x, across), (y, up) = _kept(heat.x, columns), _kept(heat.y, rows)
    return replace(
        heat,
        x=x,
        y=y,
        values=heat.values[up, across],
        cursor=heat.cursor and (heat.cursor[0] - across.start, heat.cursor[1] - up.start),
        overlay=tuple(replace(s, x=s.x - across.start, y=s.y - up.start) for s in heat.overlay),
    )


def _kept(axis: Axis, count: int) -> tuple[Axis, slice]:
    try:
        inside = np.flatnonzero(~outside(axis, np.array(axis.categories, float)))
    except ValueError:  # Words have no range.
        return axis, slice(0, count)
    if not axis.categories:
        return axis, slice(0, count)
    kept = slice(int(inside[0]), int(inside[-1]) + 1) if inside.size else slice(0, 0)
    return replace(axis, categories=axis.categories[kept]), kept
