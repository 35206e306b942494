"""The shades of a map in a terminal, and the colour bar that explains them."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np
from rich.color import Color, ColorSystem

from ecostab.base.text import number
from ecostab.plots.description import Scale
from ecostab.plots.extent import left_off_scale, scale_extent
from ecostab.plots.text.canvas import Canvas
from ecostab.plots.text.frame import Area
from ecostab.plots.text.look import PLAIN, CellStyle, Look
from ecostab.plots.text.ticks import Ruler, number_ruler
from ecostab.plots.themes import rich_colour

_SIGNED_SHADES = "===--.++###"
"""As many steps as a theme has colours, so that small values keep their sign."""
_BAR_WIDTH = 2
_TALLEST_BAR = 31


@lru_cache(maxsize=1024)
def _standard(colour: str) -> str:
    """The nearest of the 256 standard colours, whose codes are half as long as true colour's."""
    if not colour.startswith("#"):
        return rich_colour(colour)
    levels = np.array([0, 95, 135, 175, 215, 255])
    cube = np.stack(np.meshgrid(levels, levels, levels, indexing="ij"), axis=-1).reshape(-1, 3)
    greys = np.repeat(np.arange(8, 248, 10), 3).reshape(-1, 3)
    distances = ((np.vstack([cube, greys]) - Color.parse(colour).get_truecolor()) ** 2).sum(axis=1)
    return f"color({16 + distances.argmin()})"


class Shading:
    """Turns values into shares of the scale, from 0 to 1, and shares into shaded cells."""

    def __init__(self, scale: Scale, values: np.ndarray, look: Look) -> None:
        self.look = look
        self.label = look.label(scale.label)
        self._extent = extent = scale_extent(scale, values)
        self.note = left_off_scale(values, extent)
        self.shares = extent.shares(values)
        colours = look.theme.diverging if scale.centred else look.theme.sequential
        self._colours = [_standard(colour) for colour in colours]
        self._shades = _SIGNED_SHADES if scale.centred else look.symbols.shades

    def paint(self, canvas: Canvas, top: int, left: int, pixels: np.ndarray) -> None:
        """Shade cells by shares, with NaN left blank. There are two rows of them to a cell."""
        count = len(self._colours if self.look.colour else self._shades)
        steps = np.nan_to_num(np.minimum(pixels * count + 1e-9, count - 1), nan=-1).astype(int) + 1
        pairs = steps[0::2] * (count + 1) + steps[1::2]
        rows, columns = np.nonzero(pairs)
        kinds, kind = np.unique(pairs[rows, columns], return_inverse=True)
        cells = [self._cell(*divmod(pair, count + 1)) for pair in kinds.tolist()]
        glyphs = np.array([glyph for glyph, _ in cells], dtype=object)
        numbers = np.array([canvas.style_number(style) for _, style in cells], dtype=int)
        canvas.paint(rows + top, columns + left, glyphs[kind], numbers[kind])

    def write_value(self, canvas: Canvas, cell: Area, value: float, share: float) -> None:
        """Print a value on its cell, if there is room for it between the cursor's brackets."""
        full, brief = (number(value, digits + (abs(value) >= 10)) for digits in (2, 1))
        texts = (full, *(re.sub(r"^(-?)0\.", r"\1.", text) for text in (full, brief)))
        text = next((text for text in texts if len(text) <= cell.columns - 2), None)
        if text and not np.isnan(share):
            # Beside a shade such as `-`, a number would seem to have that sign.
            text = text if self.look.colour else f" {text} "
            canvas.write_within(cell.top, cell.left, cell.end, text, self.style_over(share), 0.5)

    def draw_cursor(self, canvas: Canvas, cell: Area, share: float) -> None:
        """Brackets on a wide cell, which keep its shade in view, or else around a narrow one."""
        if cell.columns >= (2 if self.look.colour else 3):
            style = (
                self.look.accent if np.isnan(share) else self.style_over(share)._replace(bold=True)
            )
            left, right = cell.left, cell.end - 1
        else:
            style, left, right = self.look.accent, cell.left - 1, cell.end
        canvas.write(cell.top, left, "[", style)
        canvas.write(cell.top, right, "]", style)

    def bar_width(self, rows: int) -> int:
        marks_missing = np.isnan(self.shares).any()
        return _BAR_WIDTH + 1 + max(self._bar_ruler(rows).label_width, 4 if marks_missing else 0)

    def draw_bar(self, canvas: Canvas, top: int, left: int, rows: int) -> None:
        """The colour bar, and under it the mark for missing cells if there are any."""
        look, ruler = self.look, self._bar_ruler(rows)
        length = self._extent.span * ruler.scale
        halves = np.arange(ruler.cells - 0.25, 0, -0.5)
        middles = np.floor(halves) + 0.5
        first, last = int(ruler.origin), int(ruler.origin + length + 1e-6)
        places = halves if look.half_rows else middles
        shares = np.clip((places - ruler.origin) / max(length, 1e-9), 0, 1)
        shares = shares[(first < middles) & (middles < last + 1)]
        self.paint(canvas, top, left, np.repeat(shares[:, None], _BAR_WIDTH, axis=1))
        last = min(last, ruler.cells - 1)
        for cell, label in ruler.ticks:
            # No tick mark, which would read as a minus sign.
            canvas.write(top + last - cell, left + _BAR_WIDTH + 1, label, look.muted)
        if np.isnan(self.shares).any():
            canvas.write(top + last - first + 1, left, f"{look.symbols.missing}  none", look.muted)

    def style_over(self, share: float) -> CellStyle:
        """For text on a shaded cell."""
        if not self.look.colour or np.isnan(share):
            return PLAIN
        colour = self._colours[min(int(share * len(self._colours) + 1e-9), len(self._colours) - 1)]
        parsed = Color.parse(colour)
        red, green, blue = parsed.get_truecolor()
        light = 0.3 * red + 0.59 * green + 0.11 * blue > 110
        if parsed.system == ColorSystem.STANDARD:
            return CellStyle("black" if light else "bright_white", colour)
        return CellStyle("color(16)" if light else "color(231)", colour)

    def _bar_ruler(self, rows: int) -> Ruler:
        cells = max(1, min(rows - int(np.isnan(self.shares).any()), _TALLEST_BAR))
        ruler = number_ruler(self._extent, cells, upright=True)
        first, last = int(ruler.origin), int(ruler.origin + self._extent.span * ruler.scale + 1e-6)
        return replace(ruler, ticks=tuple(t for t in ruler.ticks if first <= t[0] <= last))

    def _cell(self, upper: int, lower: int) -> tuple[str, CellStyle]:
        """The cell that shows two steps, counted from 1. Step 0 is blank."""
        if not self.look.colour:
            return self._shades[max(upper, lower) - 1], PLAIN
        above, below = (self._colours[step - 1] if step else None for step in (upper, lower))
        if upper == lower or not self.look.half_rows:
            return " ", CellStyle(background=above or below)
        return ("▀", CellStyle(above, below)) if above else ("▄", CellStyle(below))


def pitch(count: float, room: int) -> float:
    """The size of each of `count` tiles: whole, so that they are equal, unless much is wasted."""
    exact = room / count
    return float(int(exact)) if int(exact) >= 0.7 * exact else exact


def row_pitch(count: float, rows: int, look: Look) -> float:
    """The height of each of `count` tiles, which may be in half rows."""
    whole = pitch(count, rows)
    return whole if whole.is_integer() or not look.half_rows else pitch(count, 2 * rows) / 2
