"""A page of panels, in one style whatever the user's matplotlib settings are."""

import io
import math
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from ecostab.plots.description import Chart, HeatMap, Plot
from ecostab.plots.printed.chart import draw_chart
from ecostab.plots.printed.labels import wrapped
from ecostab.plots.printed.maps import draw_heat_map, draw_ternary_map

_PANEL_INCHES = (4.8, 3.5)
_TITLE_WIDTH = 50
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 6),
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "svg.hashsalt": "ecostab",
    "agg.path.chunksize": 5000,
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS_LOCK = threading.Lock()
"""matplotlib's settings belong to the whole process."""


def print_page(plots: Sequence[Plot], file_format: str) -> bytes:
    """The same plots always give the same bytes."""
    with _SETTINGS_LOCK, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # A letter that the font lacks, or a cramped panel, shows in the figure itself.
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        contents = io.BytesIO()
        draw_page(plots).savefig(contents, format=file_format, metadata=_UNDATED.get(file_format))
    return contents.getvalue()


def draw_page(plots: Sequence[Plot]) -> Figure:
    columns = len(plots) if len(plots) <= 3 else math.ceil(math.sqrt(len(plots)))
    rows = math.ceil(len(plots) / columns)
    figure = Figure((columns * _PANEL_INCHES[0], rows * _PANEL_INCHES[1]), layout="constrained")
    panels = figure.subfigures(rows, columns, squeeze=False).ravel()
    for index, (plot, panel) in enumerate(zip(plots, panels, strict=False)):
        axes = panel.add_subplot()
        letter = chr(ord("a") + index) if len(plots) <= 26 else index + 1
        axes.set_title(_title(f"({letter}) {plot.title}" if len(plots) > 1 else plot.title))
        if isinstance(plot, Chart):
            draw_chart(axes, plot)
        elif isinstance(plot, HeatMap):
            draw_heat_map(axes, plot)
        else:
            draw_ternary_map(axes, plot)
    return figure


def _title(text: str) -> str:
    """In two lines if need be, and then the values in brackets have the second."""
    head, bracket, values = text.rpartition(" (")
    if len(text) > _TITLE_WIDTH and bracket and max(len(head), len(values)) < _TITLE_WIDTH:
        return f"{wrapped(head, _TITLE_WIDTH, 1)}\n({wrapped(values, _TITLE_WIDTH, 1)}"
    return wrapped(text, _TITLE_WIDTH)
