"""A chart in a terminal: the layout of its title, legend and axes around the data."""

import textwrap
from dataclasses import dataclass, field, replace

import numpy as np

from ecostab.plots.description import Axis, Chart
from ecostab.plots.extent import Extent, chart_extents, is_round, left_out
from ecostab.plots.limits import within_limits
from ecostab.plots.series import apart_on_categories
from ecostab.plots.text import frame, legend
from ecostab.plots.text.canvas import Canvas, shorten, width_of
from ecostab.plots.text.frame import Area
from ecostab.plots.text.legend import Entry
from ecostab.plots.text.look import Look
from ecostab.plots.text.marks import Marks
from ecostab.plots.text.styles import SeriesStyles
from ecostab.plots.text.ticks import Ruler, category_ruler, number_ruler, round_rulers

_ROOMY = 18
"""The height from which rows are no longer scarce."""
_HEIGHT_FOR_FAINT = 12
"""In less, or without colour, background lines would smother the line in front."""
_WIDENED, _WIDENED_IN_SHORT = "(cycles widened)", "(widened)"


@dataclass
class _Margins:
    """What stands around the frame."""

    y_name: str
    x_name: str
    above: list[list[Entry]] = field(default_factory=list)
    """Rows of the legend. The first shares its row with the name of y."""
    beside: list[Entry] = field(default_factory=list)
    x_name_beside: bool = False
    below: list[list[Entry]] = field(default_factory=list)
    """The last rows: the keys of compared runs, and a note too long for the title's row."""

    @property
    def top(self) -> int:
        return 1 + max(len(self.above), bool(self.y_name))

    @property
    def bottom(self) -> int:
        return 2 + bool(self.x_name and not self.x_name_beside) + len(self.below)

    @property
    def right(self) -> int:
        widths = [entry.width + 2 for entry in self.beside]
        return max([1, *widths, width_of(self.x_name) + 1 if self.x_name_beside else 0])


def draw_chart(canvas: Canvas, chart: Chart) -> None:
    if chart.remark and not chart.series:
        canvas.write_title(chart.title)
        _write_remark(canvas, Area(1, 0, canvas.height - 1, canvas.width), chart.remark)
        return
    has_line = any(series.style == "line" for series in chart.series)
    if has_line and (canvas.height < _HEIGHT_FOR_FAINT or not canvas.look.colour):
        chart = replace(chart, series=tuple(s for s in chart.series if s.style != "faint"))
    chart = within_limits(chart)
    extents = chart_extents(chart)
    styles = SeriesStyles(chart, extents, canvas.look, canvas.width, canvas.height)
    note = " ".join(filter(None, [chart.note, left_out(chart)]))
    below = _rows_below(canvas, legend.variant_entries(chart, styles))
    if chart.note and width_of(f"{chart.title} {note}") > canvas.width and canvas.height > 9:
        below.append([Entry(shorten(canvas.look.label(note), canvas.width, canvas.look))])
        note = ""
    margins = _margins(canvas, chart, legend.entries_of(chart, styles), below)
    area, x, y = _rulers(canvas, chart, extents, margins)

    canvas.write(1, 0, margins.y_name)
    for row, entry in enumerate(margins.beside, start=area.top):
        legend.draw_entries(canvas, row, area.end + 2, [entry])
    for row, entries in [
        *enumerate(margins.above, 1),
        *enumerate(below, canvas.height - len(below)),
    ]:
        legend.draw_entries(canvas, row, max(canvas.width - legend.row_width(entries), 0), entries)
    frame.draw_y_axis(canvas, area, y.ticks)
    frame.draw_x_line(canvas, area, x.ticks)
    frame.draw_x_labels(canvas, area.bottom + 2, area.left, canvas.width, x.ticks)
    if margins.x_name_beside:
        canvas.write(area.bottom + 1, area.end + 1, margins.x_name)
    else:
        canvas.write_within(area.bottom + 3, area.left, area.end, margins.x_name, align=0.5)

    marks = Marks(canvas, area, x, y, styles)
    marks.draw(apart_on_categories(chart))
    if marks.cycles_widened:
        fits = width_of(f"{chart.title} {note}{_WIDENED}") < canvas.width
        note = f"{_WIDENED if fits else _WIDENED_IN_SHORT} {note}".strip()
    canvas.write_title(chart.title, note)
    if chart.remark:
        _write_remark(canvas, area, chart.remark)
    elif not any(np.isfinite(series.y).any() for series in chart.series):
        middle = area.top + (area.rows - 1) // 2
        canvas.write_within(middle, area.left, area.end, "no values", canvas.look.muted, 0.5)


def _rows_below(canvas: Canvas, variants: list[Entry]) -> list[list[Entry]]:
    if not variants:
        return []
    return legend.in_rows(variants, [canvas.width] * (2 if canvas.height > 12 else 1), canvas.look)


def _write_remark(canvas: Canvas, area: Area, remark: str) -> None:
    """Write a remark, centred in the emptiest rows that are nearest to the middle."""
    lines = textwrap.wrap(canvas.look.label(remark), min(area.columns, 56))[: area.rows]
    filled = canvas.filled_cells(area.left, area.end)
    tops = range(area.top, area.bottom + 2 - len(lines))
    middle = (tops[0] + tops[-1]) / 2
    top = min(tops, key=lambda row: (filled[row : row + len(lines)].sum(), abs(row - middle)))
    for row, line in enumerate(lines, start=top):
        canvas.write_within(row, area.left, area.end, line, align=0.5)


def _margins(
    canvas: Canvas, chart: Chart, entries: list[Entry], below: list[list[Entry]]
) -> _Margins:
    look, width, height = canvas.look, canvas.width, canvas.height - len(below)
    tight = height < _ROOMY
    y_name = shorten(_name(chart.y, look), width, look)
    margins = _Margins(y_name, _name(chart.x, look), below=below)
    title_names_y = margins.y_name.casefold() in look.label(chart.title)[:width].casefold()
    if height < 9 or (tight and title_names_y):
        margins.y_name = ""
    if entries:
        _place_legend(margins, entries, canvas, is_round(chart))
    room = max(margins.right - 1, width // 3 if is_round(chart) or height < 9 else width // 6)
    if tight and (width_of(margins.x_name) <= room or height < 9):
        margins.x_name, margins.x_name_beside = shorten(margins.x_name, room, look), True
    return margins


def _name(axis: Axis, look: Look) -> str:
    return look.label(f"{axis.label} (log)".lstrip() if axis.log else axis.label)


def _place_legend(margins: _Margins, entries: list[Entry], canvas: Canvas, round: bool) -> None:
    """Put the legend where it takes least from the data."""
    look, width, height = canvas.look, canvas.width, canvas.height - len(margins.below)
    first_row = width - width_of(margins.y_name) - 3 if margins.y_name else width
    rows = height - margins.top - 2 - (height >= _ROOMY)
    widest = max(entry.width for entry in entries)
    one_row = legend.row_width(entries) <= first_row
    one_column = len(entries) <= rows and widest <= width // (3 if round else 4)
    if one_row and (margins.y_name or not (one_column and round)):
        margins.above = [entries]
    elif one_column or height < 9:
        margins.beside = legend.in_column(entries, width // 3, rows, look)
    else:
        extra_rows = 1 + (height >= 14) + (height >= 24) - (not margins.y_name and height >= 14)
        margins.above = legend.in_rows(entries, [first_row] + [width] * extra_rows, look)


def _rulers(
    canvas: Canvas, chart: Chart, extents: tuple[Extent, Extent], margins: _Margins
) -> tuple[Area, Ruler, Ruler]:
    x_extent, y_extent = extents
    rows = canvas.height - margins.top - margins.bottom
    y = _ruler(chart.y, y_extent, rows, True, canvas)
    label_width = y.label_width
    while True:
        left = min(label_width, canvas.width // 3) + 1
        area = Area(margins.top, left, rows, canvas.width - left - margins.right)
        if not is_round(chart):
            return area, _ruler(chart.x, x_extent, area.columns, False, canvas), y
        # Here the scale depends on the width, which depends on the labels, which depend on it.
        x, y = round_rulers(x_extent, y_extent, area.columns, rows)
        if y.label_width <= label_width:
            return area, x, y
        label_width = y.label_width


def _ruler(axis: Axis, extent: Extent, cells: int, upright: bool, canvas: Canvas) -> Ruler:
    if not axis.categories or axis.log:
        return number_ruler(extent, cells, upright)
    # A lone category with limits, as in a food web, needs no further half place on each side.
    is_whole = len(axis.categories) == 1 and axis.limits
    ruler = number_ruler(extent, cells, upright) if is_whole else category_ruler(extent, cells)
    places = ruler.place(np.arange(len(axis.categories))).astype(int).tolist()
    ticks = frame.category_ticks(axis.categories, places, canvas.look, upright, canvas.width // 5)
    return replace(ruler, ticks=ticks)
