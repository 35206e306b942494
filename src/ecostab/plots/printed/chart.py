"""A chart as a panel of a figure."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.ticker import MaxNLocator

from ecostab.plots.description import Axis, Chart, Series
from ecostab.plots.extent import chart_extents, is_round, left_out
from ecostab.plots.limits import within_limits
from ecostab.plots.printed.labels import (
    GREY,
    Units,
    letters_across,
    name_categories,
    name_decades,
    name_width,
    tick_count,
    wrapped,
)
from ecostab.plots.printed.legend import draw_legend
from ecostab.plots.printed.styles import Styles
from ecostab.plots.series import apart_on_categories, outline_of
from ecostab.plots.thinning import alone

_MOST_VECTOR_POINTS = 60_000
"""A series with more is stored as pixels, to keep the file small."""
_MARGIN = 0.04


def draw_chart(axes: Axes, chart: Chart) -> str:
    """Draw the panel, and return its footnote."""
    if chart.remark:
        height = 0.25 if chart.series else 0.5  # Flat lines lie in the middle or at the top.
        text = wrapped(chart.remark, letters_across(axes, 0.75), lines=6)
        axes.text(0.5, height, text, ha="center", va="center", transform=axes.transAxes)
        if not chart.series:
            axes.set_axis_off()
            return ""
    x, y = (Units(extent) for extent in chart_extents(within_limits(chart)))
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    axes.set(xlim=_ends(chart.x, x, _MARGIN), ylim=_ends(chart.y, y, _MARGIN))
    if chart.x.categories and not (x.log or chart.x.limits):
        axes.set_xlim(x.limits(0.4 / x.extent.span))
    _name_axis(axes.xaxis, chart.x, x)
    _name_axis(axes.yaxis, chart.y, y)
    if is_round(chart):
        _make_round(axes, x, y)
    for draw, units, value in (
        (axes.axvline, x, chart.vertical),
        (axes.axhline, y, chart.horizontal),
    ):
        if value is not None and not np.isnan(place := float(units.of(value))):
            draw(place, color=GREY, linewidth=0.6, zorder=1)

    limits = axes.get_xlim(), axes.get_ylim()
    styles = Styles(chart)
    for series in apart_on_categories(chart).series:
        style = styles.of(series)
        _draw_series(axes, series, x, y, style)
        if series.interval:
            opacity = styles.band_opacity if styles.has_band(series) else 0
            _draw_interval(axes, x.of(series.x), series.interval, y, style["color"], opacity)
    axes.set(xlim=limits[0], ylim=limits[1])
    draw_legend(axes, chart)
    return _footnote(chart, styles)


def _footnote(chart: Chart, styles: Styles) -> str:
    """What the bars and bands mean, and what is left out."""
    caption = chart.caption
    curves = [each for each in chart.series if each.style == "curve" and each.interval]
    if caption and curves:
        shapes = {"bands" if styles.has_band(each) else "bars" for each in curves}
        caption = f"{' and '.join(sorted(shapes)).capitalize()}: {caption}."
    note = chart.note and f"{chart.note[0].upper()}{chart.note[1:]}."
    return " ".join(filter(None, [caption, chart.glossary, note, left_out(chart)]))


def _ends(axis: Axis, units: Units, margin: float) -> tuple[float, float]:
    """The axis's limits, with a margin at each end that the user has not set."""
    is_set = np.isfinite(axis.limits or (np.nan, np.nan))
    low, high = np.where(is_set, units.limits(), units.limits(margin))
    return float(low), float(high)


def _name_axis(drawn: DrawnAxis, axis: Axis, units: Units) -> None:
    drawn.set_label_text(units.name(axis.label, name_width(drawn)))
    if axis.categories and not axis.log:
        name_categories(drawn, axis.categories)
    elif units.log:
        name_decades(drawn, units)
    else:
        extent, count = units.extent, tick_count(drawn)
        if drawn is drawn.axes.xaxis:  # Close values need long labels.
            letters = 5 + math.log10(max(-extent.low, extent.high) / extent.span)
            count = min(count, max(int(name_width(drawn) / letters), 2))
        locator = MaxNLocator(count, steps=[1, 2, 5, 10], integer=extent.whole)
        drawn.set_major_locator(locator)


def _make_round(axes: Axes, x: Units, y: Units) -> None:
    """Give both axes one scale, and keep the panel from being a sliver."""
    spans = x.extent.span, y.extent.span
    for set_limits, units, least in ((axes.set_xlim, x, 1.25), (axes.set_ylim, y, 0.6)):
        span = max(units.extent.span, least * max(spans))
        set_limits(units.limits((span * (1 + 2 * _MARGIN) / units.extent.span - 1) / 2))
    axes.set_aspect("equal")


def lone_markers(
    series: Series, x: np.ndarray, y: np.ndarray, style: dict[str, Any]
) -> dict[str, Any]:
    """The style that marks a line's points that have no neighbour to be joined to."""
    if "marker" in style or not (lone := alone(x, y)).any():
        return {}
    crosses = series.style in ("theory", "boundary")
    marker = {"marker": "+", "markersize": 6} if crosses else {"marker": "."}
    return marker | {"markevery": np.flatnonzero(lone).tolist()}


def _draw_series(axes: Axes, series: Series, x: Units, y: Units, style: dict[str, Any]) -> None:
    across, up = outline_of(series, x.extent.log)
    across, up = x.of(across), y.of(up)
    heavy = across.size > _MOST_VECTOR_POINTS
    axes.plot(across, up, rasterized=heavy, **style | lone_markers(series, across, up, style))
    if series.style == "steps" and not y.extent.log:
        axes.fill_between(across, up, color=style["color"], alpha=0.15, lw=0, rasterized=heavy)


def _draw_interval(
    axes: Axes,
    across: np.ndarray,
    interval: tuple[np.ndarray, ...],
    y: Units,
    colour: str,
    opacity: float,
) -> None:
    """A band of this opacity, or at 0 bars. An end without a place runs to the frame."""
    (bottom, top), (low, high) = y.limits(_MARGIN), interval
    low = np.where(low <= 0 if y.extent.log else np.isneginf(low), bottom, y.of(low))
    high = np.where(np.isposinf(high), top, y.of(high))
    if opacity:
        heavy = across.size > _MOST_VECTOR_POINTS
        axes.fill_between(across, low, high, color=colour, alpha=opacity, lw=0, rasterized=heavy)
    else:
        axes.vlines(across, low, high, color=colour, linewidth=0.7, zorder=1.9)
