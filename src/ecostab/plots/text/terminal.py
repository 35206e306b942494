"""Plots as text for a terminal."""

import textwrap

from rich.text import Text

from ecostab.plots.description import Chart, HeatMap, Panel, Panels, Plot
from ecostab.plots.text.canvas import Canvas
from ecostab.plots.text.chart import draw_chart
from ecostab.plots.text.frame import Area
from ecostab.plots.text.heat import draw_heat_map
from ecostab.plots.text.look import Look
from ecostab.plots.text.panels import LOWEST, NARROWEST, arrange
from ecostab.plots.text.ternary import draw_ternary_map

__all__ = ["Look", "render"]

_WIDEST, _TALLEST = 500, 200


def render(plot: Plot, width: int, height: int, look: Look) -> Text:
    """The whole plot in exactly `height` lines of at most `width` cells. Safe across threads."""
    canvas = Canvas(min(max(width, 0), _WIDEST), min(max(height, 0), _TALLEST), look)
    if width < NARROWEST or height < LOWEST:
        canvas.write_title(plot.title)
        canvas.write_within(1, 0, canvas.width, "too small to plot", look.muted)
    elif isinstance(plot, Panels):
        _draw_panels(canvas, plot)
    else:
        _draw_panel(canvas, plot)
    text = canvas.to_text()
    text.append("\n" * (height - _TALLEST))
    return text


def _draw_panel(canvas: Canvas, plot: Panel) -> None:
    if isinstance(plot, Chart):
        draw_chart(canvas, plot)
    elif isinstance(plot, HeatMap):
        draw_heat_map(canvas, plot)
    else:
        draw_ternary_map(canvas, plot)


def _title_lines(panels: Panels, width: int, look: Look) -> list[str]:
    """The title on one line if either form of it fits, and else broken between clauses."""
    title = look.label(panels.title)
    if len(title) > width and panels.short_title:
        parts = [look.label(part) for part in panels.short_title.split("\n")]
        title = " ".join(parts)
        if len(title) > width >= max(map(len, parts)):
            return parts
    lines = textwrap.wrap(title, width)
    head, _, _ = title[: width + 1].rpartition("; ")
    if len(lines) == 2 and head and len(title) - len(head) <= width:
        return [f"{head};", title[len(head) + 2 :]]
    return lines


def _draw_panels(canvas: Canvas, panels: Panels) -> None:
    look = canvas.look
    room = min(2, canvas.height - LOWEST)
    lines = _title_lines(panels, canvas.width, look)
    if len(lines) > room:
        lines = [*lines[: room - 1], " ".join(lines[room - 1 :])] if room else []
    for row, line in enumerate(lines):
        canvas.write_within(row, 0, canvas.width, line, look.accent)
    top = len(lines) + (1 if lines and canvas.height > 4 * LOWEST else 0)
    placed = arrange(panels, Area(top, 0, canvas.height - top, canvas.width))
    for plot, area in placed:
        part = Canvas(area.columns, area.rows, look)
        _draw_panel(part, plot)
        canvas.paste(part, area.top, area.left)
    if lacking := max(len(panels.plots) - len(panels.optional) - len(placed), 0):
        note = f" {lacking} more if larger"
        canvas.write_within(canvas.height - 1, 0, canvas.width, note, look.muted, align=1)
