"""A figure as a plain matplotlib script and a table of its data, which need no ecostab.

The figure is drawn first, so that the script can repeat its limits, ticks and wrapped labels.
"""

import csv
import io
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.ticker import FixedLocator

from ecostab.base.text import spreadsheet_safe
from ecostab.plots.description import Chart, HeatMap, Page, Panel, Plot, TernaryMap, panels_of
from ecostab.plots.extent import is_round, scale_extent
from ecostab.plots.limits import cropped
from ecostab.plots.printed import legend, maps
from ecostab.plots.printed.chart import lone_markers
from ecostab.plots.printed.labels import GREY, letters_across
from ecostab.plots.printed.page import draw_page, grid_of, panel_name, settings, styled
from ecostab.plots.printed.styles import PALEST, Styles
from ecostab.plots.series import apart_on_categories, outline_of
from ecostab.plots.simplex import simplex_of

HEADER = ("panel", "series", "label", "x", "y", "low", "high", "value")

_START = '''\
"""Draws a figure from the CSV file beside it, with matplotlib and NumPy."""

import csv
from collections import defaultdict
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

HERE = Path(__file__)
rows = defaultdict(list)
with open(HERE.with_name({table!r}), encoding="utf-8", newline="") as stream:
    for row in csv.DictReader(stream):
        rows[row["panel"], int(row["series"])].append(row)


def columns(panel, series, *names):
    return [np.array([float(row[name] or "nan") for row in rows[panel, series]]) for name in names]
'''
_DRAW = """

def draw(ax, panel, series, extra=None, opacity=0.2, **style):
    x, y, low, high = columns(panel, series, "x", "y", "low", "high")
    ax.plot(x, y, **style)
    if extra == "bars":
        ax.vlines(x, low, high, color=style["color"], linewidth=0.7, zorder=1.9)
    if extra == "under":
        ax.fill_between(x, y, color=style["color"], alpha=0.15, linewidth=0)
    if extra == "band":
        ax.fill_between(x, low, high, color=style["color"], alpha=opacity, linewidth=0)
"""
_WIDTH = 100


def script_and_table(plots: Sequence[Plot], page: Page, table_name: str) -> tuple[str, str]:
    """The script, which reads the table from a file of this name, and the table as CSV."""
    panels = panels_of(plots)
    rows, columns, width, height = grid_of(len(panels), page)
    table = io.StringIO()
    writer = csv.DictWriter(table, HEADER, lineterminator="\n")
    writer.writeheader()
    with styled(page):
        figure = draw_page(plots, page)
        lines = [
            _call("plt.rcParams.update", settings(page)),
            _call("figure = plt.figure", figsize=(width, height), layout="constrained"),
            f"panels = figure.subfigures({rows}, {columns}, squeeze=False).ravel()",
        ]
        if title := figure.get_suptitle():
            lines.append(_call("figure.suptitle", title, x=0.01, ha="left", weight="bold"))
        if note := figure.get_supxlabel():
            lines.append(_call("figure.supxlabel", note, x=0.01, ha="left", fontsize="small"))
        for index, (panel, part) in enumerate(zip(panels, figure.subfigs, strict=False)):
            name = panel_name(index, len(panels))
            panel = cropped(panel) if isinstance(panel, HeatMap) else panel
            lines += ["", f"# Panel {name}", f"panel = panels[{index}]", "ax = panel.add_subplot()"]
            lines += _panel_lines(panel, name, part.axes[0])
            writer.writerows({"panel": name, **row} for row in _rows(panel))
    lines += ["", 'figure.savefig(HERE.with_suffix(".pdf"))', ""]
    draws = any(line.startswith(("draw(", "    draw(")) for line in lines)
    start = _START.format(table=table_name) + (_DRAW if draws else "")
    return start + "\n\n" + "\n".join(lines), table.getvalue()


def _rows(panel: Panel) -> Iterator[dict[str, Any]]:
    """A panel's rows of the CSV. A map is series 0, whose x and y are cells or shares."""
    if isinstance(panel, TernaryMap):
        cells = simplex_of(panel)
        yield from _table(0, "", x=cells.right, y=cells.top, value=cells.values)
        return
    if isinstance(panel, HeatMap):
        for (row, column), value in np.ndenumerate(panel.values):
            names = (*panel.x.categories[column : column + 1], *panel.y.categories[row : row + 1])
            yield from _table(0, f"({', '.join(names)})", x=[column], y=[row], value=[value])
    all_series = panel.overlay if isinstance(panel, HeatMap) else apart_on_categories(panel).series
    for number, series in enumerate(all_series, 1):
        x, y = outline_of(series, panel.x.log)
        interval = dict(zip(("low", "high"), series.interval, strict=False))
        yield from _table(number, series.label.replace("$", ""), x=x, y=y, **interval)


def _table(number: int, label: str, **columns: Any) -> Iterator[dict[str, Any]]:
    """A series' rows, which lack the numbers that are not finite."""
    for row in zip(*(np.ravel(column).tolist() for column in columns.values()), strict=True):
        finite = {name: v for name, v in zip(columns, row, strict=True) if np.isfinite(v)}
        yield {"series": number, "label": spreadsheet_safe(label), **finite}


def _panel_lines(panel: Panel, name: str, axes: Axes) -> Iterator[str]:
    if isinstance(panel, Chart):
        yield from _chart_lines(panel, name, axes)
    else:
        yield from _map_lines(panel, name, axes)
    for text in axes.texts:
        style = {"ha": "center", "va": "center", "size": text.get_fontsize()}
        style |= {"rotation": text.get_rotation()} if text.get_rotation() else {}
        style |= {"transform": _Code("ax.transAxes")} if isinstance(panel, Chart) else {}
        yield _call("ax.text", *text.get_position(), text.get_text(), **style)
    if axes.axison:
        yield _call("ax.set", xlabel=axes.get_xlabel(), ylabel=axes.get_ylabel())
        yield from _ticks("ax.xaxis", axes.xaxis)
        yield from _ticks("ax.yaxis", axes.yaxis)
    else:
        yield "ax.set_axis_off()"
    yield _call("ax.set", xlim=axes.get_xlim(), ylim=axes.get_ylim())
    if title := axes.figure.get_suptitle():
        yield _call("panel.suptitle", title, x=0.015, ha="left")


def _chart_lines(chart: Chart, name: str, axes: Axes) -> Iterator[str]:
    styles = Styles(chart)
    keys = legend.keys_of(chart, letters_across(axes))
    all_series = apart_on_categories(chart).series
    ordered = all_series[: len(keys.shades)]
    plain = not (chart.variants or styles.theories) and all(s.style == "curve" for s in ordered)
    looped = len(ordered) if plain else 0
    if keys.shades:
        yield (
            "colours = plt.matplotlib.colors.ListedColormap("
            f"plt.cm.viridis(np.linspace(0, {PALEST}, 256)))"
        )
    if looped:
        yield f"for k in range({looped}):"
        band = f"'band', {styles.band_opacity}"
        yield f"    draw(ax, {name!r}, k + 1, {band}, color=colours(k / {looped - 1}))"
    for number, series in enumerate(all_series[looped:], looped + 1):
        style = styles.of(series)
        style |= lone_markers(series, *outline_of(series, chart.x.log), style)
        shape = ["band" if styles.has_band(series) else "bars"]
        if not series.interval:
            shape = ["under"] if series.style == "steps" and not chart.y.log else []
        yield _call("draw", _Code("ax"), name, number, *shape, **style)
    for method, value in (("axvline", chart.vertical), ("axhline", chart.horizontal)):
        if value is not None:
            yield _call(f"ax.{method}", value, color=GREY, linewidth=0.6, zorder=1)
    scales = {f"{key}scale": "log" for key, axis in (("x", chart.x), ("y", chart.y)) if axis.log}
    if scales or is_round(chart):
        yield _call("ax.set", **scales, **({"aspect": "equal"} if is_round(chart) else {}))
    if keys.shades:
        yield f"scale = plt.cm.ScalarMappable(plt.Normalize(0, {len(keys.shades) - 1}), colours)"
        yield "bar = panel.colorbar(scale, ax=ax, pad=0.03, shrink=0.9)"
        yield _call("bar.ax.set_title", keys.heading)
        yield from _ticks("bar.ax.yaxis", axes.figure.axes[1].yaxis)
    beside = {"title": keys.heading, "ncols": legend.columns_beside(keys), **legend.BESIDE}
    if keys.beside:
        yield from _legend_lines(keys.beside, beside)
    if keys.beside and keys.above:
        yield "ax.add_artist(legend).set_clip_on(False)"
    if keys.above:
        yield from _legend_lines(keys.above, {"ncols": keys.columns_above, **legend.ABOVE})


def _legend_lines(keys: list[legend.Key], placing: dict[str, Any]) -> Iterator[str]:
    yield "keys = ["
    for label, style in keys:
        yield textwrap.indent(_call("plt.Line2D", [], [], label=label, **style), "    ") + ","
    yield "]"
    yield _call("legend = ax.legend", handles=_Code("keys"), **placing)


def _map_lines(plot: HeatMap | TernaryMap, name: str, axes: Axes) -> Iterator[str]:
    if len(axes.figure.axes) < 2:  # It has no cells.
        return
    bar = axes.figure.axes[1]
    norm = "LogNorm" if scale_extent(plot.scale, plot.values).log else "Normalize"
    yield _call(f"norm = plt.matplotlib.colors.{norm}", *bar.get_ylim())
    yield f'colours = plt.get_cmap("{maps.palette_name(plot.scale)}").with_extremes(bad="#dcdcdc")'
    yield f'x, y, value = columns({name!r}, 0, "x", "y", "value")'
    if isinstance(plot, HeatMap):
        yield f"grid = value.reshape{plot.values.shape}"
        yield _call("cells = ax.imshow", _Code("grid, colours, norm"), **maps.CELL_PLACING)
        for number, series in enumerate(plot.overlay, 1):
            for style in maps.overlay_styles(series):
                yield _call("draw", _Code("ax"), name, number, **style)
    else:
        yield "centres = np.column_stack([x + y / 2, y * np.sqrt(3) / 2])"
        yield _call("hexagon = np.array", maps.hexagon(simplex_of(plot)).round(6).tolist())
        yield "cells = plt.matplotlib.collections.PolyCollection(centres[:, None] + hexagon)"
        yield 'cells.set(array=value, cmap=colours, norm=norm, edgecolor="face", linewidth=0.3)'
        yield "ax.add_collection(cells)"
        frame = np.transpose(axes.patches[0].get_path().vertices).tolist()
        yield _call("ax.plot", *frame, color="black", linewidth=0.7)
        ticks = [line.get_xydata() for line in axes.lines if line.get_marker() == "None"]
        yield _call("ticks = np.array", np.array(ticks).round(3).tolist())
        yield 'ax.plot(*ticks.T, color="black", linewidth=0.7)'
        yield 'ax.set_aspect("equal")'
    yield f"bar = panel.colorbar(cells, ax=ax, shrink=0.9, pad=0.03, label={bar.get_ylabel()!r})"
    yield from _ticks("bar.ax.yaxis", bar.yaxis)


def _ticks(name: str, axis: DrawnAxis) -> Iterator[str]:
    """Ticks that were placed or written out by hand. matplotlib finds the others again."""
    low, high = axis.get_view_interval()
    if isinstance(axis.get_major_locator(), FixedLocator) or axis.get_scale() == "log":
        pairs = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
        shown = [(float(place), text) for place, text in pairs if low <= place <= high]
        slanted = any(text.get_rotation() for _, text in shown)
        style = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
        places, labels = [place for place, _ in shown], [text.get_text() for _, text in shown]
        yield _call(f"{name}.set_ticks", places, labels, **style)
        if axis.get_scale() == "log":
            yield f"{name}.set_minor_formatter(plt.NullFormatter())"
    else:
        count = len([place for place in axis.get_majorticklocs() if low <= place <= high])
        yield f"{name}.set_major_locator(plt.MaxNLocator({count + 1}, steps=[1, 2, 5, 10]))"


class _Code(str):
    """An argument that is written as it stands."""


def _call(function: str, *arguments: Any, **keywords: Any) -> str:
    """A call as source code. Users' text reaches the script only through `repr`."""
    written = [_literal(value) for value in arguments]
    written += [f"{key}={_literal(value)}" for key, value in keywords.items()]
    line = f"{function}({', '.join(written)})"
    if len(line) <= _WIDTH:
        return line
    if len(arguments) == 1 and isinstance(arguments[0], dict):
        items = [f"{key!r}: {_literal(value)}" for key, value in arguments[0].items()]
        return f"{function}({{\n{_filled(items)}\n}})"
    return f"{function}(\n{_filled(written)})"


def _filled(items: list[str]) -> str:
    lines = [items[0]]
    for item in items[1:]:
        if len(lines[-1]) + len(item) + 7 <= _WIDTH:
            lines[-1] += f", {item}"
        else:
            lines[-1:] = [f"{lines[-1]},", item]
    return textwrap.indent("\n".join(lines), "    ")


def _literal(value: Any) -> str:
    if isinstance(value, _Code):
        return str(value)
    if isinstance(value, list | tuple):
        inside = ", ".join(map(_literal, value))
        return f"[{inside}]" if isinstance(value, list) else f"({inside})"
    if isinstance(value, float):
        return f"{value:.9g}" if np.isfinite(value) else "np.nan"
    return repr(value.item() if isinstance(value, np.generic) else value)
