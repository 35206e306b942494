"""A table to scroll through, and sentences to put above it."""

from collections.abc import Callable, Iterable, Sequence

from rich.text import Text

from ecostab.tui.widgets.drawn import Drawn, label_border
from ecostab.tui.widgets.rows import RowList, table_lines


class Sheet(RowList):
    """Where it is narrow, the columns between the first and the last two give way in turn."""

    def __init__(self, heading: str) -> None:
        super().__init__("side")
        self.HEADING = heading
        self.header: list[str] = []
        self.rows: list[list[str]] = []

    def count(self) -> int:
        return len(self.rows)

    def lines(self, width: int, height: int) -> Iterable[Text]:
        label_border(self, self.appearance.text(self.HEADING))
        window = self.selection.window(len(self.rows), height - 1)
        rows = [self.header, *(self.rows[index] for index in window)]
        widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
        first = 1
        while first < len(widths) - 2 and widths[0] + sum(widths[first:]) - 1 > width:
            first += 1
        cells = [row[:1] + row[first:] for row in rows]
        if widths and widths[0] + sum(widths[first:]) - 1 > width:
            cells[0] = ["", *(_abbreviated(heading) for heading in cells[0][1:])]
        return table_lines(self.appearance, cells, width, self.selection.index - window.start)


def _abbreviated(heading: str) -> str:
    return heading if len(heading) <= 9 else f"{heading[:6]}."


class Prose(Drawn):
    """Paragraphs, each with its style. What does not fit is cut short."""

    def __init__(self, paragraphs: Callable[[], Sequence[tuple[str, str]]]) -> None:
        super().__init__()
        self._paragraphs = paragraphs

    def lines(self, width: int, height: int) -> Iterable[Text]:
        lines: list[Text] = []
        for text, roles in self._paragraphs():
            lines += self.appearance.wrapped(text, width, roles, height - len(lines))
        return lines
