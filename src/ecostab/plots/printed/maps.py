"""Heat maps and ternary maps as panels of a figure."""

import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patches import Polygon

from ecostab.plots.description import HeatMap, Scale, Series, TernaryMap
from ecostab.plots.extent import left_off_scale, scale_extent
from ecostab.plots.limits import cropped
from ecostab.plots.printed.labels import (
    GREY,
    Units,
    name_cells,
    name_decades,
    name_width,
    wrapped,
)
from ecostab.plots.simplex import Simplex, simplex_of

CELL_PLACING: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation": "nearest"}
_MISSING = "#dcdcdc"
_MOST_SHAPES = 3000
"""More cells than this are stored as pixels, and missing ones are only grey."""
_HEIGHT = math.sqrt(3) / 2
_CORNERS = np.array([(0.5, _HEIGHT), (1, 0), (0, 0)])
"""Top, right and left."""


def draw_heat_map(axes: Axes, heat: HeatMap) -> str:
    """Draw the panel, and return its footnote."""
    heat = cropped(heat)
    values = np.asarray(heat.values, dtype=float)
    axes.set_xlabel(wrapped(heat.x.label, name_width(axes.xaxis)))
    axes.set_ylabel(wrapped(heat.y.label, name_width(axes.yaxis)))
    if not values.size:
        axes.set(xticks=[], yticks=[])
        return ""
    shades, colours = _colour_bar(axes, heat.scale, values)
    axes.imshow(shades, colours.cmap, **CELL_PLACING).set_norm(colours.norm)
    for series in heat.overlay:
        for style in overlay_styles(series):
            axes.plot(series.x, series.y, scalex=False, scaley=False, **style)
    rows, columns = np.nonzero(np.isnan(shades))
    _cross_out(axes, columns, rows, max(values.shape))
    for drawn, axis, count in zip(
        (axes.yaxis, axes.xaxis), (heat.y, heat.x), values.shape, strict=True
    ):
        name_cells(drawn, axis.categories[:count] or [str(k + 1) for k in range(count)])
    return f"{heat.caption} {_left_out(heat.scale, values)}".strip()


def overlay_styles(series: Series) -> list[dict[str, Any]]:
    """The two strokes of a line over a map: black on a wider white, which shows on any colour."""
    markers = {"marker": "o"} if series.style == "curve" else {}
    return [
        {"color": "white", "linewidth": 2, "markersize": 3.6, **markers},
        {"color": "black", "linewidth": 0.9, "markersize": 2.4, "zorder": 3, **markers},
    ]


def draw_ternary_map(axes: Axes, ternary: TernaryMap) -> str:
    """Draw the panel, and return its footnote."""
    cells = simplex_of(ternary)
    shades, colours = _colour_bar(axes, ternary.scale, cells.values)
    centres = np.column_stack([cells.across, cells.top * _HEIGHT])
    faces = colours.to_rgba(np.ma.masked_invalid(shades))
    tiles = PolyCollection(
        list(centres[:, None] + hexagon(cells)), fc=faces, ec=faces, linewidths=0.3
    )
    tiles.set_rasterized(len(centres) > _MOST_SHAPES)
    axes.add_collection(tiles)
    missing = centres[np.isnan(shades)]
    _cross_out(axes, missing[:, 0], missing[:, 1], round(1 / cells.top_step))

    # The frame stands clear of the outer cells, so that they show whole.
    margin = max(cells.top_step, cells.right_step) * 2 / 3
    outline = _CORNERS + 3 * margin * (_CORNERS - _CORNERS.mean(axis=0))
    axes.add_patch(Polygon(outline, fill=False, edgecolor="black", linewidth=0.7))
    for corner, name in enumerate(ternary.corners):
        _draw_edge(axes, corner, name, margin)
    (left, bottom), (right, top) = outline.min(axis=0), outline.max(axis=0)
    axes.set(xlim=(left - 0.02, right + 0.02), ylim=(bottom - 0.2, top + 0.01), aspect="equal")
    axes.set_axis_off()
    return _left_out(ternary.scale, cells.values)


def hexagon(cells: Simplex) -> np.ndarray:
    """The corners of a cell around its centre: the points nearest to a node of the grid."""
    thirds = np.array([(1, 1), (2, -1), (1, -2), (-1, -1), (-2, 1), (-1, 2)]) / 3
    return thirds * (cells.top_step, cells.right_step) @ _CORNERS[:2]


def _draw_edge(axes: Axes, corner: int, name: str, margin: float) -> None:
    """The ticks and the name of one share, along the edge that runs to its corner."""
    end, start, opposite = (_CORNERS[(corner + turn) % 3] for turn in range(3))
    outwards = start - opposite  # Along this, the share stays the same.
    for share in np.linspace(0, 1, 6):
        foot = start + share * (end - start) + margin * outwards
        axes.plot(*np.transpose([foot, foot + 0.025 * outwards]), color="black", linewidth=0.7)
        place = foot + 0.08 * outwards
        axes.text(place[0], place[1], f"{share:g}", fontsize="small", ha="center", va="center")
    middle = (start + end) / 2
    x, y = middle + (middle - opposite) * (margin + 0.26)
    angle = (-60, 0, 60)[corner]
    axes.text(x, y, wrapped(name, 30, lines=1), rotation=angle, ha="center", va="center")


def palette_name(scale: Scale) -> str:
    return "RdBu_r" if scale.centred else "viridis"


def _colour_bar(axes: Axes, scale: Scale, values: np.ndarray) -> tuple[np.ndarray, ScalarMappable]:
    """Draw the bar. Returns the values in its units, and their colours."""
    extent = scale_extent(scale, values)
    units = Units(extent)
    palette = matplotlib.colormaps[palette_name(scale)]
    norm = (LogNorm if units.log else Normalize)(*units.limits())
    colours = ScalarMappable(norm, palette.with_extremes(bad=_MISSING))
    label = units.name(scale.label, name_width(axes.yaxis))
    bar = axes.figure.colorbar(colours, ax=axes, label=label, shrink=0.9, pad=0.03)
    bar.ax.spines["outline"].set_linewidth(0.5)
    if units.log:
        name_decades(bar.ax.yaxis, units)
    return units.of(values), colours


def _left_out(scale: Scale, values: np.ndarray) -> str:
    extent = scale_extent(scale, values)
    missing = "Grey: no value." if np.isnan(extent.coordinates(values)).any() else ""
    return f"{missing} {left_off_scale(values, extent)}".strip()


def _cross_out(axes: Axes, x: np.ndarray, y: np.ndarray, cells_across: int) -> None:
    if 0 < x.size <= _MOST_SHAPES:
        size = min(4, 90 / cells_across)
        axes.plot(
            x, y, "x", color=GREY, markersize=size, markeredgewidth=0.6, scalex=False, scaley=False
        )
