"""A table to scroll through, and sentences to put above it."""

from collections.abc import Callable, Iterable, Sequence

from rich.text import Text

from ecostab.tui.widgets.lines import LineWidget
from ecostab.tui.widgets.rows import RowList, table_lines


class TablePane(RowList):
    """A table with a selected row. If it is too narrow, inner columns are left out."""

    def __init__(self, heading: str) -> None:
        super().__init__("side")
        self.HEADING = heading
        self.header: list[str] = []
        self.rows: list[list[str]] = []

    def count(self) -> int:
        return len(self.rows)

    def lines(self, width: int, height: int) -> Iterable[Text]:
        self.label(self.appearance.text(self.HEADING))
        window = self.selection.window(len(self.rows), height - 1)
        cells = [self.header, *(self.rows[index] for index in window)]
        while len(cells[0]) > 2 and _width_of(cells) > width:
            spare = max(range(1, len(cells[0]) - 1), key=lambda column: len(cells[0][column]))
            cells = [row[:spare] + row[spare + 1 :] for row in cells]
        return table_lines(self.appearance, cells, width, self.selection.index - window.start)


def _width_of(rows: list[list[str]]) -> int:
    return sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) - 1


class Paragraphs(LineWidget):
    """Paragraphs, each with its style. What does not fit is cut short."""

    def __init__(self, paragraphs: Callable[[], Sequence[tuple[str, str]]]) -> None:
        super().__init__()
        self._paragraphs = paragraphs

    def lines(self, width: int, height: int) -> Iterable[Text]:
        lines: list[Text] = []
        for text, roles in self._paragraphs():
            lines += self.appearance.wrapped(text, width, roles, height - len(lines))
        return lines
