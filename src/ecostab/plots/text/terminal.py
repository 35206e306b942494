"""Plots as text for a terminal."""

from rich.text import Text

from ecostab.plots.description import Chart, HeatMap, Plot
from ecostab.plots.text.canvas import Canvas
from ecostab.plots.text.chart import draw_chart
from ecostab.plots.text.heat import draw_heat_map
from ecostab.plots.text.look import Look
from ecostab.plots.text.ternary import draw_ternary_map

__all__ = ["Look", "render"]

_NARROWEST, _LOWEST = 24, 7
_WIDEST, _TALLEST = 500, 200


def render(plot: Plot, width: int, height: int, look: Look) -> Text:
    """The whole plot in exactly `height` lines of at most `width` cells. Safe across threads."""
    canvas = Canvas(min(max(width, 0), _WIDEST), min(max(height, 0), _TALLEST), look)
    if width < _NARROWEST or height < _LOWEST:
        canvas.write_title(plot.title)
        canvas.write_within(1, 0, canvas.width, "too small to plot", look.muted)
    elif isinstance(plot, Chart):
        draw_chart(canvas, plot)
    elif isinstance(plot, HeatMap):
        draw_heat_map(canvas, plot)
    else:
        draw_ternary_map(canvas, plot)
    text = canvas.to_text()
    text.append("\n" * (height - _TALLEST))
    return text
