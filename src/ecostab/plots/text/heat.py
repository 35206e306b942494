"""A heat map in a terminal."""

import math

import numpy as np

from ecostab.plots.description import Axis, HeatMap, Series
from ecostab.plots.extent import binned_extent
from ecostab.plots.limits import cropped
from ecostab.plots.text import dots, frame
from ecostab.plots.text.canvas import Canvas, shorten, shorten_title, width_of
from ecostab.plots.text.frame import Area
from ecostab.plots.text.look import BOLD
from ecostab.plots.text.shading import Shading, pitch, row_pitch
from ecostab.plots.text.ticks import Ruler, Ticks, loose_ticks
from ecostab.plots.thinning import dashes

_ROOMY = 18
_WIDEST_CELL = 16
_TALLEST_CELL = 6
_GAP = 2


def draw_heat_map(canvas: Canvas, heat: HeatMap) -> None:
    look, heat = canvas.look, cropped(heat)
    values = np.asarray(heat.values, dtype=float)
    shading = Shading(heat.scale, values, look)
    if not values.size:
        canvas.write_title(heat.title)
        canvas.write_within(canvas.height // 2, 0, canvas.width, "no values", look.muted, 0.5)
        return

    count_y, count_x = values.shape
    x_name = look.label(heat.x.label)
    roomy = canvas.height >= _ROOMY
    name_beside = not roomy and width_of(x_name) <= canvas.width // 4
    room = canvas.height - 4 - roomy + name_beside
    # The names move up beside the title if that gives each row of cells a row of its own.
    top = 1 if count_y == room + 1 and not shading.note else 2
    room += 2 - top

    height = min(row_pitch(count_y, room, look), _TALLEST_CELL)
    rows = math.ceil(count_y * height - 1e-9)
    bar_rows = max(rows, min(room, 5))
    y_ticks = _ticks(canvas, heat.y, count_y, height, upright=True)
    left = min(max(width_of(label) for _, label in y_ticks), canvas.width // 3) + 1
    right = _GAP + max(shading.bar_width(bar_rows), width_of(x_name) if name_beside else 0)
    width = min(pitch(count_x, max(canvas.width - left - right, 4)), _WIDEST_CELL)
    area = Area(top + bar_rows - rows, left, rows, math.ceil(count_x * width - 1e-9))
    x_ticks = _ticks(canvas, heat.x, count_x, width, upright=False)

    _draw_cells(canvas, area, shading, values, (width, height), numbered=not heat.overlay)
    _draw_overlay(canvas, area, shading, heat.overlay, (width, height))
    shading.draw_bar(canvas, top, area.end + _GAP, bar_rows)
    _draw_heading(canvas, heat, shading, top - 1, area.end + _GAP)
    frame.draw_y_axis(canvas, area, y_ticks)
    if roomy:
        frame.draw_x_line(canvas, area, x_ticks)
    tick_row = area.bottom + 1 + roomy
    frame.draw_x_labels(canvas, tick_row, left, area.end + 1, x_ticks)
    if name_beside:
        canvas.write(tick_row, area.end + _GAP, x_name)
    else:
        end = min(max(area.end, left + width_of(x_name)), canvas.width)
        canvas.write_within(tick_row + 1, left, end, x_name, align=0.5)

    if heat.cursor and 0 <= heat.cursor[0] < count_x and 0 <= heat.cursor[1] < count_y:
        column, row = heat.cursor
        cell = _cell(area, column, row, (width, height))
        shading.draw_cursor(canvas, cell, shading.shares[row, column])


def _ticks(canvas: Canvas, axis: Axis, count: int, size: float, upright: bool) -> Ticks:
    names = axis.categories[:count] or [str(index + 1) for index in range(count)]
    if extent := binned_extent(tuple(names)):
        ticks = loose_ticks(
            Ruler(extent, math.ceil(len(names) * size), 0, len(names) * size / extent.span), upright
        )
        if len(ticks) > 1:
            return ticks
    middles = [_middle(index, size, upright) for index in range(len(names))]
    return frame.category_ticks(names, middles, canvas.look, upright, canvas.width // 5)


def _middle(index: int, size: float, upright: bool) -> int:
    """The character in the middle of a cell: of two, the upper or the left one."""
    return int((index + 0.5) * size - (0 if upright else 1e-9))


def _draw_heading(canvas: Canvas, heat: HeatMap, shading: Shading, row: int, bar_left: int) -> None:
    """The title, and in the given row the names of the vertical axis and of the colour bar."""
    look, label_width = canvas.look, width_of(shading.label)
    room = canvas.width - min(label_width, canvas.width // 2) - _GAP
    end = canvas.write(row, 0, shorten(look.label(heat.y.label), room, look)) + _GAP
    start = max(end, min(bar_left, canvas.width - label_width))
    title = look.label(heat.title)
    if row > 0:
        canvas.write_within(row, start, canvas.width, shading.label)
        canvas.write_title(heat.title, shading.note)
    elif width_of(title) <= start - _GAP - end:
        canvas.write_within(row, start, canvas.width, shading.label)
        canvas.write_within(row, end, start - _GAP, title, BOLD, align=0.5)
    else:  # The title says what the colours mean too.
        canvas.write(row, end, shorten_title(title, canvas.width - end, look), BOLD)


def _draw_cells(
    canvas: Canvas,
    area: Area,
    shading: Shading,
    values: np.ndarray,
    size: tuple[float, float],
    numbered: bool,
) -> None:
    look, (width, height) = canvas.look, size
    split = 2 if look.half_rows else 1
    pixels = _resample(shading.shares, area.rows * split, height * split)
    pixels = _resample(pixels.T, area.columns, width).T
    pixels = np.repeat(pixels[::-1], 2 // split, axis=0)
    shading.paint(canvas, area.top, area.left, pixels)

    blank = np.isnan(pixels[0::2]) & np.isnan(pixels[1::2])
    rows, columns = np.nonzero(np.isnan(shading.shares))
    rows = area.rows - 1 - ((rows + 0.5) * height).astype(int)
    columns = ((columns + 0.5) * width - 1e-9).astype(int)
    marked = blank[rows, columns]
    if not marked.any():  # A mark then has to cover half of its neighbour.
        marked |= width >= 2 and height * split >= 1
    muted = canvas.style_number(look.muted)
    canvas.paint(area.top + rows[marked], area.left + columns[marked], look.symbols.missing, muted)

    if numbered and width >= 6 and height >= 2:
        for (row, column), share in np.ndenumerate(shading.shares):
            shading.write_value(
                canvas, _cell(area, column, row, size), values.item(row, column), share
            )


def _draw_overlay(
    canvas: Canvas,
    area: Area,
    shading: Shading,
    overlay: tuple[Series, ...],
    size: tuple[float, float],
) -> None:
    """Lines in dots over the shades, and a marker at each point of a curve."""
    (width, height), look, shape = size, canvas.look, (area.rows, area.columns)
    patterns, marked = np.zeros(shape, int), np.zeros(shape, int)
    for series in overlay:
        x, y = (series.x + 0.5) * width, (series.y + 0.5) * height
        patterns |= dots.rasterise(*dashes(x, y), *shape)[0]
        if series.style == "curve":
            marked |= dots.rasterise(x, y, *shape)[0]
    count_y, count_x = shading.shares.shape
    for down, across in np.argwhere(patterns | marked).tolist():
        row = min(int((area.rows - down - 0.5) / height), count_y - 1)
        column = min(int((across + 0.5) / width), count_x - 1)
        line = look.dot_glyphs("line")[patterns[down, across]]
        style = shading.style_over(shading.shares[row, column])._replace(bold=True)
        glyph = look.marker(0) if marked[down, across] else line
        canvas.write(area.top + down, area.left + across, glyph, style)


def _cell(area: Area, column: int, row: int, size: tuple[float, float]) -> Area:
    """The middle row of a cell's characters."""
    width, height = size
    left, end = (math.ceil(edge * width - 0.5) for edge in (column, column + 1))
    left = min(left, area.columns - 1)
    return Area(area.bottom - _middle(row, height, True), area.left + left, 1, max(end - left, 1))


def _resample(shares: np.ndarray, count: int, size: float) -> np.ndarray:
    """`count` rows in which each given row takes `size`. Rows that share one are averaged."""
    padded = np.vstack([shares, np.full(shares.shape[1], np.nan)])
    if size >= 1:
        return padded[np.minimum(((np.arange(count) + 0.5) / size).astype(int), len(shares))]
    homes = ((np.arange(len(shares)) + 0.5) * size).astype(int)
    starts = np.searchsorted(homes, np.arange(count))
    known = ~np.isnan(padded)
    totals = np.add.reduceat(np.where(known, padded, 0), starts)
    counts = np.add.reduceat(known.astype(int), starts)
    return np.divide(totals, counts, out=np.full(totals.shape, np.nan), where=counts > 0)
