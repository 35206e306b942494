"""A widget that draws itself as lines of text."""

from collections.abc import Callable, Iterable
from itertools import islice, zip_longest
from typing import Protocol, cast

from rich.cells import cell_len
from rich.segment import Segment
from rich.text import Text
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from ecostab.tui.appearance import Appearance


class _HasAppearance(Protocol):
    appearance: Appearance


class LineWidget(Widget):
    """A widget made of `lines`. It repaints only those that changed, to spare a slow link."""

    ALLOW_SELECT = False

    def __init__(self, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._strips: list[Strip] = []
        self._last: object = None
        self._drawn_size = (0, 0)

    @property
    def appearance(self) -> Appearance:
        return cast(_HasAppearance, self.app).appearance

    def lines(self, width: int, height: int) -> Iterable[Text]:
        raise NotImplementedError

    def redraw(self) -> None:
        width, height = self._drawn_size = self.size
        lines = list(islice(self.lines(width, height), height)) if width and height else []
        state = (lines, width, self.appearance.look)
        if state != self._last:
            self._last, before = state, self._strips
            self._strips = [self._strip(line, width) for line in lines]
            for y, (old, new) in enumerate(zip_longest(before, self._strips)):
                if old is None or new is None or old != new:
                    self.refresh(Region(0, y, width, 1))

    def render_line(self, y: int) -> Strip:
        if self.size != self._drawn_size:
            self.redraw()
        strip = self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width)
        return strip.apply_style(self.visual_style.rich_style)

    def _strip(self, line: Text, width: int) -> Strip:
        segments = Segment.simplify(shortened(line, width).render(self.app.console))
        return Strip(segments).adjust_cell_length(width)


class Panel(LineWidget):
    """Lines that a function draws, given a width and a height."""

    def __init__(self, draw: Callable[[int, int], Iterable[Text]], id: str | None = None) -> None:
        super().__init__(id)
        self._draw = draw

    def lines(self, width: int, height: int) -> Iterable[Text]:
        return self._draw(width, height)


def shortened(line: Text, width: int, pad: bool = False) -> Text:
    line = line.copy()
    line.truncate(max(width, 1), overflow="ellipsis", pad=pad)
    return line


def spread(left: Text, right: Text, width: int) -> Text:
    """One line with these at its two ends. The left gives way."""
    return shortened(left, width - cell_len(right.plain) - 1, pad=True) + " " + right
