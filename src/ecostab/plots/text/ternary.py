"""A ternary map in a terminal: a triangle of tiles, each row set in by half a tile.

The ticks of each share run along one edge, anticlockwise, and reach 1 at the corner of its name.
"""

import math
import textwrap
from dataclasses import dataclass

import numpy as np

from ecostab.plots.description import TernaryMap
from ecostab.plots.simplex import Simplex, simplex_of
from ecostab.plots.text import frame
from ecostab.plots.text.canvas import Canvas, shorten, width_of
from ecostab.plots.text.frame import Area
from ecostab.plots.text.look import BOLD
from ecostab.plots.text.shading import Shading, pitch, row_pitch

_MARGIN = 3
"""The columns beside each lower corner, for its tick."""
_WIDTH_PER_HEIGHT = 3.1
"""At most. An equilateral triangle has 2.3, but a wider one has room for more ticks."""


@dataclass(frozen=True)
class _Triangle:
    area: Area
    tile_width: float
    tile_height: float
    base: float
    rise: float
    """From the middle of one corner's tile to the next, in columns and in rows."""

    def columns(self, across: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """A tile's first column in the area, and the one after its last."""
        return _span(np.asarray(across) * self.base, self.tile_width, self.area.columns)

    def heights(self, top: np.ndarray | float, split: int) -> tuple[np.ndarray, np.ndarray]:
        """The same from the bottom up, in rows that are split into parts."""
        start = np.asarray(top) * self.rise * split
        return _span(start, self.tile_height * split, self.area.rows * split)

    def tile(self, top: float, across: float) -> Area:
        """The middle row of a tile's characters."""
        left, end = map(int, self.columns(across))
        up = min(int(top * self.rise + self.tile_height / 2 + 1e-6), self.area.rows - 1)
        return Area(self.area.bottom - up, self.area.left + left, 1, end - left)


def _span(start: np.ndarray, size: float, limit: int) -> tuple[np.ndarray, np.ndarray]:
    first = np.minimum(np.floor(start + min(size, 1) / 2 + 1e-6).astype(int), limit - 1)
    return first, np.clip(np.floor(start + size + 0.5 + 1e-6).astype(int), first + 1, limit)


def draw_ternary_map(canvas: Canvas, ternary: TernaryMap) -> None:
    look, cells = canvas.look, simplex_of(ternary)
    shading = Shading(ternary.scale, cells.values, look)
    top_name, right_name, left_name = (look.label(name) for name in ternary.corners)

    # To give each row of tiles a row of its own, the lower ticks give way, and then the title.
    lacking = round(1 / cells.top_step + 1) - (canvas.height - 3)
    lacking = lacking if lacking in (1, 2) and canvas.height >= 10 else 0
    top = 0 if lacking == 2 else 1
    room = canvas.height - top - (1 if lacking else 2)
    bar_top = 3 if lacking == 2 else 2
    bar_rows = top + room - bar_top
    bar_width = min(shading.bar_width(bar_rows), canvas.width // 3)
    triangle = _fit(canvas, cells, top, room, canvas.width - bar_width - 2 * _MARGIN, lacking == 2)
    area = triangle.area

    _draw_tiles(canvas, triangle, cells, shading)
    apex_end = _draw_side_ticks(canvas, triangle, cells.top_step)
    if not lacking:
        _draw_base_ticks(canvas, triangle, cells.right_step)
    bar_left = min(area.end + _MARGIN + 3, canvas.width - bar_width)
    shading.draw_bar(canvas, bar_top, bar_left, bar_rows)

    top_name = shorten(top_name, canvas.width - apex_end - 1, look)
    name_end = canvas.write(area.top, apex_end + 1, top_name) + 2
    if lacking == 2:
        _draw_title_beside(canvas, f"{ternary.title} {shading.note}", name_end)
    else:
        canvas.write_title(ternary.title, shading.note)
    # The name of the colour bar stands above it, in the nearest row that has room.
    label_width = width_of(shading.label)
    start = min(bar_left, canvas.width - label_width)
    for row in range(bar_top - 1, -1, -1):
        if start > 1 and all(
            canvas.is_blank(row, column) for column in range(start - 2, canvas.width)
        ):
            canvas.write(row, start, shading.label)
            break
    _draw_lower_names(canvas, area, area.bottom + (1 if lacking else 2), left_name, right_name)

    for index in np.flatnonzero(cells.indices == ternary.cursor):
        tile = triangle.tile(cells.top[index], cells.across[index])
        shading.draw_cursor(canvas, tile, shading.shares[index])


def _fit(
    canvas: Canvas, cells: Simplex, top: int, rows: int, columns: int, slim: bool
) -> _Triangle:
    count_up, count_across = 1 / cells.top_step + 1, 1 / cells.right_step + 1
    height = row_pitch(count_up, min(rows, max(columns // 2, math.ceil(count_up))), canvas.look)
    widest = min(columns, round(count_up * height * (2.2 if slim else _WIDTH_PER_HEIGHT)))
    width = pitch(count_across, max(widest, 1))
    if width > 3 and width % 2 == 1:  # Each row is set in by half a tile.
        width -= 1
    used_rows = math.ceil(count_up * height - 1e-6)
    used_columns = math.ceil(count_across * width - 1e-6)
    left = _MARGIN + (0 if slim else min((columns - used_columns) // 2, 12))
    area = Area(top, left, used_rows, used_columns)
    return _Triangle(area, width, height, width / cells.right_step, height / cells.top_step)


def _draw_tiles(canvas: Canvas, triangle: _Triangle, cells: Simplex, shading: Shading) -> None:
    look, area = canvas.look, triangle.area
    split = 2 if look.half_rows else 1
    left, right = triangle.columns(cells.across)
    low, high = triangle.heights(cells.top, split)
    known = ~np.isnan(shading.shares)

    def summed(weights: np.ndarray) -> np.ndarray:
        """The weights of the tiles over each pixel, by adding up their corners."""
        corners = np.zeros((area.rows * split + 1, area.columns + 1))
        for up, sign in ((low, 1), (high, -1)):
            np.add.at(corners, (up, left), sign * weights)
            np.add.at(corners, (up, right), -sign * weights)
        return corners.cumsum(axis=0).cumsum(axis=1)[-2::-1, :-1]

    totals, counts = summed(np.nan_to_num(shading.shares)), summed(known.astype(float))
    pixels = np.divide(totals, counts, out=np.full(totals.shape, np.nan), where=counts > 0)
    _draw_lattice(canvas, triangle, cells)
    shading.paint(canvas, area.top, area.left, np.repeat(pixels.clip(0, 1), 2 // split, axis=0))

    rows = area.rows - 1 - (low + high)[~known] // 2 // split
    columns = (left + right - 1)[~known] // 2
    blank = np.isnan(pixels[rows * split, columns] + pixels[rows * split + split - 1, columns])
    muted = canvas.style_number(look.muted)
    canvas.paint(area.top + rows[blank], area.left + columns[blank], look.symbols.missing, muted)

    if triangle.tile_width >= 6 and triangle.tile_height >= 2:
        for index in np.flatnonzero(known)[: area.rows * area.columns // 12]:
            tile = triangle.tile(cells.top[index], cells.across[index])
            shading.write_value(canvas, tile, cells.values[index], shading.shares[index])


def _draw_lattice(canvas: Canvas, triangle: _Triangle, cells: Simplex) -> None:
    """Dots that show the whole triangle where the map has no cells."""
    look = canvas.look
    top_step, right_step = (max(step, 0.1) for step in (cells.top_step, cells.right_step))
    for top in np.arange(0, 1 + 1e-6, top_step):
        for right in np.arange(0, 1 - top + 1e-6, right_step):
            tile = triangle.tile(top, right + top / 2)
            canvas.write(
                tile.top, tile.left + (tile.columns - 1) // 2, look.symbols.absent, look.muted
            )


def _tick_shares(step: float, length: float, gap: float) -> list[float]:
    """Round shares at least `gap` apart on an edge, which fall on the grid if they can."""
    fitting = [count for count in (10, 5, 4, 2) if length / count >= gap - 1e-6]
    on_grid = [count for count in fitting if abs(1 / count / step - round(1 / count / step)) < 0.01]
    count = (on_grid or fitting or [1])[0]
    return [index / count for index in range(count + 1)]


def _draw_side_ticks(canvas: Canvas, triangle: _Triangle, step: float) -> int:
    """Tick the two sloping edges, and return the column after the tick at the apex."""
    muted, end = canvas.look.muted, 0
    for share in _tick_shares(step, triangle.rise, 1.5):
        # Stand clear of the wider row below, where two rows of tiles share a row of text.
        below = max(share if triangle.tile_height.is_integer() else share - step, 0)
        row = triangle.tile(share, 0).top
        first, last = triangle.tile(below, below / 2), triangle.tile(below, 1 - below / 2)
        label = f"{1 - share:.2g}"
        canvas.write(row, first.left - 1 - len(label), label, muted)
        end = canvas.write(row, last.end + 1, f"{share:g}", muted)
    return end


def _draw_base_ticks(canvas: Canvas, triangle: _Triangle, step: float) -> None:
    shares = _tick_shares(step, triangle.base, 4.5)
    tiles = [triangle.tile(0, share) for share in shares]
    ticks = tuple(
        (tile.left + (tile.columns - 1) // 2, f"{share:g}")
        for tile, share in zip(tiles, shares, strict=True)
    )
    frame.draw_x_labels(canvas, triangle.area.bottom + 1, 0, canvas.width, ticks)


def _draw_lower_names(canvas: Canvas, area: Area, row: int, left: str, right: str) -> None:
    left = shorten(left, canvas.width // 2 - 1, canvas.look)
    free = canvas.write(row, max(area.left - width_of(left) // 2, 0), left) + 2
    start = min(area.end - (width_of(right) + 1) // 2, canvas.width - width_of(right))
    canvas.write_within(row, max(start, free), canvas.width, right)


def _draw_title_beside(canvas: Canvas, title: str, start: int) -> None:
    lines = textwrap.wrap(canvas.look.label(title), max(canvas.width - start, 1))
    for row, line in enumerate([*lines[:1], " ".join(lines[1:])]):
        canvas.write_within(row, start, canvas.width, line, BOLD, align=1)
