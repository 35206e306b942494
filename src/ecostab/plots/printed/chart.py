"""A chart as a panel of a figure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ecostab.plots.description import Axis, Chart, Series
from ecostab.plots.extent import (
    apart_on_categories,
    chart_extents,
    interval_of,
    is_joined,
    is_round,
    left_out,
    outline_of,
    points_of,
    theory_colours,
)
from ecostab.plots.printed.labels import (
    GREY,
    Units,
    name_categories,
    name_decades,
    one_line,
    write_note,
)
from ecostab.plots.text.legend import split_heading
from ecostab.plots.thinning import alone

# After Okabe & Ito (2008), with indigo in place of their yellow, which is faint on paper.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#40208c", "#56b4e9", "#4a4a4a")
_MARKERS = "o^sDvPX<>p*h"
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 1.5)))
_MOST_MARKERS = 30
_MOST_VECTOR_POINTS = 5000
"""A series with more is stored as pixels, to keep the file small."""
_MOST_ENTRIES = 16
_MARGIN = 0.04


def draw_chart(axes: Axes, chart: Chart) -> None:
    x, y = (Units(extent) for extent in chart_extents(chart))
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    axes.set(xlim=x.limits(_MARGIN), ylim=y.limits(_MARGIN))
    if chart.x.categories and not x.log:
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
            draw(place, color=GREY, linewidth=0.7, zorder=1)

    legend: dict[tuple[str, str, int], Line2D] = {}
    theories = theory_colours(chart)
    for series in apart_on_categories(chart).series:
        line = _draw_series(axes, series, x, y, theories)
        if series.style == "theory":  # Its key stands for the theories of every colour.
            line = Line2D([], [], color="black", linestyle="--")
        if series.label:
            legend.setdefault((series.label, series.style, series.colour), line)
    guides = [key for key in legend if key[1] in ("theory", "boundary")]
    data = [key for key in legend if key not in guides]
    heading, labels = split_heading([label for label, _, _ in data])
    labels += [label for label, _, _ in guides]
    _draw_legend(
        axes, heading, list(zip(labels, map(legend.__getitem__, data + guides), strict=True))
    )
    write_note(axes, left_out(chart))


def _name_axis(drawn: DrawnAxis, axis: Axis, units: Units) -> None:
    drawn.set_label_text(units.name(axis.label))
    if axis.categories and not axis.log:
        name_categories(drawn, axis.categories)
    elif units.log:
        name_decades(drawn, units)
    else:
        drawn.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=units.extent.whole))


def _make_round(axes: Axes, x: Units, y: Units) -> None:
    """Give both axes one scale, and keep the panel from being a sliver."""
    spans = x.extent.span, y.extent.span
    for set_limits, units, least in ((axes.set_xlim, x, 0.8), (axes.set_ylim, y, 0.6)):
        span = max(units.extent.span, least * max(spans))
        set_limits(units.limits((span * (1 + 2 * _MARGIN) / units.extent.span - 1) / 2))
    axes.set_aspect("equal")


def _draw_series(
    axes: Axes, series: Series, x: Units, y: Units, theories: frozenset[int]
) -> Line2D:
    across, up = outline_of(series, x.extent.log)
    across, up = x.of(across), y.of(up)
    style = _style(series, across.size, len(theories) > 1)
    if series.style == "curve" and not is_joined(series, theories):
        style["linestyle"] = "none"
    if series.style in ("line", "theory", "boundary") or (series.style == "steps" and up.size == 1):
        lone = alone(across, up)
        if lone.any():
            style |= {
                "marker": "+" if series.style in ("theory", "boundary") else ".",
                "markevery": lone,
            }
    heavy = across.size > _MOST_VECTOR_POINTS
    (line,) = axes.plot(across, up, rasterized=heavy, **style)
    if series.style == "steps" and not y.extent.log:
        axes.fill_between(across, up, color=style["color"], alpha=0.15, lw=0, rasterized=heavy)
    if interval := interval_of(series):
        _draw_interval(axes, x.of(points_of(series)[0]), interval, y, style["color"])
    return line


def _style(series: Series, count: int, many_theories: bool) -> dict[str, Any]:
    colour = _COLOURS[series.colour % len(_COLOURS)]
    marker = _MARKERS[series.colour % len(_MARKERS)]
    match series.style:
        case "boundary":
            return {"color": GREY, "linewidth": 0.8, "zorder": 1}
        case "theory":
            return {"color": colour if many_theories else "black", "linestyle": "--", "zorder": 3}
        case "points":
            size = 4 if count <= 60 else 2.5 if count <= 1500 else 1.3
            dots = {"markersize": size, "markeredgewidth": 0, "alpha": 1 if count <= 60 else 0.7}
            return {"color": colour, "marker": marker, "linestyle": "none", **dots}
        case "curve":
            every = max(1, count // _MOST_MARKERS)
            return {"color": colour, "marker": marker, "markevery": every, "linewidth": 1}
    # Lines have no markers, so dashes tell them apart once the colours are used up.
    turn = series.colour if series.style == "steps" else series.colour // len(_COLOURS)
    width = 1.1 if count < 500 else 0.6
    return {"color": colour, "linestyle": _DASHES[turn % len(_DASHES)], "linewidth": width}


def _draw_interval(
    axes: Axes, across: np.ndarray, interval: tuple[np.ndarray, np.ndarray], y: Units, colour: str
) -> None:
    """Bars for a few points and a band for many. An end without a place runs to the frame."""
    (bottom, top), (low, high) = y.limits(_MARGIN), interval
    low = np.where(low <= 0 if y.extent.log else np.isneginf(low), bottom, y.of(low))
    high = np.where(np.isposinf(high), top, y.of(high))
    if across.size <= 2 * _MOST_MARKERS:
        axes.vlines(across, low, high, color=colour, linewidth=0.8)
    else:
        heavy = across.size > _MOST_VECTOR_POINTS
        axes.fill_between(across, low, high, color=colour, alpha=0.2, lw=0, rasterized=heavy)


def _draw_legend(axes: Axes, heading: str, entries: list[tuple[str, Line2D]]) -> None:
    """Beside the frame, or under it where the labels are long."""
    if len(entries) > _MOST_ENTRIES:
        more = f"and {len(entries) - _MOST_ENTRIES + 1} more"
        entries = [*entries[: _MOST_ENTRIES - 1], (more, Line2D([], [], linestyle="none"))]
    if not entries:
        return
    labels, lines = zip(*entries, strict=True)
    longest = max(map(len, labels))
    blank = [" "] * len(lines)  # matplotlib would drop a label that starts with an underscore.
    if longest <= 16 or len(entries) > 8:
        legend, longest = axes.figure.legend(lines, blank, loc="outside right center"), 24
    else:
        columns = 2 if longest <= 28 else 1
        legend = axes.figure.legend(lines, blank, loc="outside lower left", ncols=columns)
    legend.set_title(one_line(heading, 24))
    legend.set_alignment("left")
    for key in legend.get_lines():  # The dots of a cloud are too small to tell their colour.
        key.set(markersize=4, alpha=1)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(one_line(label, min(longest, 60)))
