"""A grid of character cells to draw on, which becomes Rich text."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len
from rich.style import Style
from rich.text import Span, Text

from ecostab.plots.text.look import BOLD, PLAIN, CellStyle, Look

_RIGHT_HALF = ""
"""What the second cell of a wide character holds."""


def width_of(text: str) -> int:
    """The cells that `Canvas.write` fills."""
    return len(text) if text.isascii() else sum(map(cell_len, text))


def shorten(text: str, width: int, look: Look) -> str:
    """The text, or as much of its start as fits with an ellipsis."""
    if width_of(text) <= width:
        return text
    if width < 1:
        return ""
    kept = text[: 2 * width]
    while width_of(kept) >= width:
        kept = kept[:-1]
    return kept.rstrip() + look.symbols.ellipsis


def shorten_title(title: str, width: int, look: Look) -> str:
    """A title cut to a width. Its values, as in `Stability (rho 0.9)`, are cut last."""
    head, bracket, tail = title.rpartition(" (")
    if width_of(title) <= width or not bracket or not tail.endswith(")"):
        return shorten(title, width, look)
    pairs = [pair.rpartition(" ") for pair in tail[:-1].split(", ")]
    for longest in range(24, 6, -1):
        values = ", ".join(
            _abridge(name, longest, look) + gap + value for name, gap, value in pairs
        )
        room = width - width_of(values) - 3
        if room >= min(width_of(head), 24):
            return f"{shorten(head, room, look)} ({values})"
    return shorten(title, width, look)


def _abridge(name: str, width: int, look: Look) -> str:
    """A name cut before its last two letters, which tell alpha_ij from alpha_ji."""
    return name if width_of(name) <= width else shorten(name[:-2], width - 2, look) + name[-2:]


@lru_cache(maxsize=4096)
def _rich_style(style: CellStyle) -> Style:
    return Style(color=style.colour, bgcolor=style.background, bold=style.bold or None)


class Canvas:
    """A grid of characters and their styles, with row 0 at the top. Text outside is dropped."""

    def __init__(self, width: int, height: int, look: Look) -> None:
        self.width, self.height, self.look = width, height, look
        self._glyphs = np.full((height, width), " ", dtype=object)
        self._numbers = np.zeros((height, width), dtype=np.intp)
        self._style_numbers = {PLAIN: 0}

    def style_number(self, style: CellStyle) -> int:
        return self._style_numbers.setdefault(style, len(self._style_numbers))

    def paint(
        self, rows: np.ndarray, columns: np.ndarray, glyphs: ArrayLike, numbers: ArrayLike
    ) -> None:
        """Set many cells, all inside the grid, to narrow characters and numbered styles."""
        self._glyphs[rows, columns] = glyphs
        self._numbers[rows, columns] = numbers

    def paste(self, part: "Canvas", top: int, left: int) -> None:
        """Copy a smaller canvas into this one."""
        cells = np.s_[top : top + part.height, left : left + part.width]
        numbers = np.array([self.style_number(style) for style in part._style_numbers])
        self._glyphs[cells], self._numbers[cells] = part._glyphs, numbers[part._numbers]

    def tint(self, rows: np.ndarray, columns: np.ndarray, background: str) -> None:
        """Give cells a background, and keep what they hold."""
        known = list(self._style_numbers)
        used, which = np.unique(self._numbers[rows, columns], return_inverse=True)
        tinted = [self.style_number(known[k]._replace(background=background)) for k in used]
        self._numbers[rows, columns] = np.array(tinted, int)[which]

    def filled_cells(self, left: int, end: int) -> np.ndarray:
        """For each row, how many of the cells between two columns hold something."""
        return (self._glyphs[:, left:end] != " ").sum(axis=1)

    def is_blank(self, row: int, column: int) -> bool:
        return self._glyphs[row, column] == " "

    def write(self, row: int, column: int, text: str, style: CellStyle = PLAIN) -> int:
        """Write text that has been through `Look.label`. Returns the column after it."""
        if not 0 <= row < self.height:
            return column + width_of(text)
        cells, number = self._glyphs[row], self.style_number(style)
        latest = None
        for letter in text:
            width = cell_len(letter)
            if width == 0:
                if latest is not None:
                    cells[latest] += letter
                continue
            latest = column if 0 <= column <= self.width - width else None
            if latest is not None:
                self._clear_halves(cells, column, column + width)
                cells[column : column + width] = _RIGHT_HALF
                cells[column] = letter
                self._numbers[row, column : column + width] = number
            column += width
        return column

    def write_within(
        self, row: int, start: int, end: int, text: str, style: CellStyle = PLAIN, align: float = 0
    ) -> None:
        """Write between two columns, shortened to fit: left at `align` 0, right at 1."""
        text = shorten(text, end - start, self.look)
        self.write(row, start + int(align * (end - start - width_of(text))), text, style)

    def write_title(self, title: str, note: str = "") -> None:
        """Fill the first row. A note on what is left out goes before the title's end."""
        note = shorten(self.look.label(note), self.width * 2 // 3, self.look)
        end = self.width - width_of(note) - 1 if note else self.width
        self.write(0, 0, shorten_title(self.look.label(title), end, self.look), BOLD)
        self.write_within(0, end, self.width, note, self.look.muted, align=1)

    def to_text(self) -> Text:
        known = list(self._style_numbers)
        filled = np.array([style.background is not None for style in known])[self._numbers]
        visible = filled | (self._glyphs != " ")
        lines, spans, offset = [], [], 0
        for row in range(self.height):
            line = ""
            cells = self._glyphs[row].tolist()
            done = 0
            for start, end in _runs(self._numbers[row], visible[row], filled[row]):
                line += " " * (start - done)
                piece, style = "".join(cells[start:end]), known[self._numbers[row, start]]
                if style != PLAIN:
                    first = offset + len(line)
                    spans.append(Span(first, first + len(piece), _rich_style(style)))
                line += piece
                done = end
            lines.append(line)
            offset += len(line) + 1
        return Text("\n".join(lines), spans=spans, no_wrap=True, overflow="crop")

    def _clear_halves(self, cells: np.ndarray, start: int, end: int) -> None:
        """Blank what would remain of wide characters that these cells cut through."""
        if cells[start] == _RIGHT_HALF:
            cells[start - 1] = " "
        if end < self.width and cells[end] == _RIGHT_HALF:
            cells[end] = " "


def _runs(numbers: np.ndarray, visible: np.ndarray, filled: np.ndarray) -> list[tuple[int, int]]:
    """Stretches of one style. They pass over blanks, which saves changes of style on the link."""
    columns = np.flatnonzero(visible)
    if not columns.size:
        return []
    before, after = columns[:-1], columns[1:]
    breaks = (numbers[before] != numbers[after]) | (filled[before] & (after - before > 1))
    starts = [int(columns[0]), *after[breaks].tolist()]
    ends = [*(before[breaks] + 1).tolist(), int(columns[-1]) + 1]
    return list(zip(starts, ends, strict=True))
