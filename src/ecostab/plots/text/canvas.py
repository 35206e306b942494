"""A grid of character cells to draw on, which becomes Rich text."""

from functools import lru_cache

import numpy as np
from rich.cells import cell_len
from rich.style import Style
from rich.text import Span, Text

from ecostab.plots.text.look import BOLD, PLAIN, Ink, Look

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
    """The values in `Stability (rho 0.9, steps 20)` tell plots apart, so they are cut last."""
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
    """Names such as alpha_ij and alpha_ji differ at the end, so the cut is before that."""
    return name if width_of(name) <= width else shorten(name[:-2], width - 2, look) + name[-2:]


@lru_cache(maxsize=4096)
def _style(ink: Ink) -> Style:
    return Style(color=ink.colour, bgcolor=ink.background, bold=ink.bold or None)


class Canvas:
    """Row 0 is at the top. Whatever is written outside the grid is dropped."""

    def __init__(self, width: int, height: int, look: Look) -> None:
        self.width, self.height, self.look = width, height, look
        self._glyphs = np.full((height, width), " ", dtype=object)
        self._inks = np.zeros((height, width), dtype=np.intp)
        self._ink_numbers = {PLAIN: 0}

    def ink_number(self, ink: Ink) -> int:
        return self._ink_numbers.setdefault(ink, len(self._ink_numbers))

    def paint(
        self,
        rows: np.ndarray,
        columns: np.ndarray,
        glyphs: np.ndarray | str,
        inks: np.ndarray | int,
    ) -> None:
        """Set many cells, all inside the grid, to narrow characters and numbered inks."""
        self._glyphs[rows, columns] = glyphs
        self._inks[rows, columns] = inks

    def paste(self, part: "Canvas", top: int, left: int) -> None:
        """Copy a smaller canvas into this one."""
        cells = np.s_[top : top + part.height, left : left + part.width]
        numbers = np.array([self.ink_number(ink) for ink in part._ink_numbers])
        self._glyphs[cells], self._inks[cells] = part._glyphs, numbers[part._inks]

    def tint(self, rows: np.ndarray, columns: np.ndarray, background: str) -> None:
        """Give cells a background, and keep what they hold."""
        inks = list(self._ink_numbers)
        used, which = np.unique(self._inks[rows, columns], return_inverse=True)
        tinted = [self.ink_number(inks[number]._replace(background=background)) for number in used]
        self._inks[rows, columns] = np.array(tinted, int)[which]

    def filled_cells(self, left: int, end: int) -> np.ndarray:
        """For each row, how many of the cells between two columns hold something."""
        return (self._glyphs[:, left:end] != " ").sum(axis=1)

    def is_blank(self, row: int, column: int) -> bool:
        return self._glyphs[row, column] == " "

    def write(self, row: int, column: int, text: str, ink: Ink = PLAIN) -> int:
        """Write text that has been through `Look.label`. Returns the column after it."""
        if not 0 <= row < self.height:
            return column + width_of(text)
        cells, number = self._glyphs[row], self.ink_number(ink)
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
                self._inks[row, column : column + width] = number
            column += width
        return column

    def write_within(
        self, row: int, start: int, end: int, text: str, ink: Ink = PLAIN, align: float = 0.0
    ) -> None:
        """Write between two columns, shortened to fit: left at `align` 0, right at 1."""
        text = shorten(text, end - start, self.look)
        self.write(row, start + int(align * (end - start - width_of(text))), text, ink)

    def write_title(self, title: str, note: str = "") -> None:
        """Fill the first row. A note on what is left out goes before the title's end."""
        note = shorten(self.look.label(note), self.width * 2 // 3, self.look)
        end = self.width - width_of(note) - 1 if note else self.width
        self.write(0, 0, shorten_title(self.look.label(title), end, self.look), BOLD)
        self.write_within(0, end, self.width, note, self.look.muted, align=1)

    def to_text(self) -> Text:
        inks = list(self._ink_numbers)
        filled = np.array([ink.background is not None for ink in inks])[self._inks]
        visible = filled | (self._glyphs != " ")
        lines, spans, offset = [], [], 0
        for row in range(self.height):
            line = ""
            cells = self._glyphs[row].tolist()
            done = 0
            for start, end in _runs(self._inks[row], visible[row], filled[row]):
                line += " " * (start - done)
                piece, ink = "".join(cells[start:end]), inks[self._inks[row, start]]
                if ink != PLAIN:
                    first = offset + len(line)
                    spans.append(Span(first, first + len(piece), _style(ink)))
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


def _runs(inks: np.ndarray, visible: np.ndarray, filled: np.ndarray) -> list[tuple[int, int]]:
    """Stretches of one ink. They pass over blanks, which saves changes of style on the link."""
    columns = np.flatnonzero(visible)
    if not columns.size:
        return []
    before, after = columns[:-1], columns[1:]
    breaks = (inks[before] != inks[after]) | (filled[before] & (after - before > 1))
    starts = [int(columns[0]), *after[breaks].tolist()]
    ends = [*(before[breaks] + 1).tolist(), int(columns[-1]) + 1]
    return list(zip(starts, ends, strict=True))
