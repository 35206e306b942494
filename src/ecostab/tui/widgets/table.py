"""A table to scroll through."""

from collections.abc import Iterable, Sequence

from rich.text import Text

from ecostab.tui.widgets.rows import RowList, table_lines


class TablePane(RowList):
    """A table with a selected row. If it is too narrow, it says which columns it leaves out."""

    def __init__(self, heading: str, essential: Sequence[str] = ()) -> None:
        super().__init__("side")
        self.HEADING, self._essential = heading, essential
        self.header: list[str] = []
        self.rows: list[list[str]] = []

    def count(self) -> int:
        return len(self.rows)

    def essential_width(self) -> int:
        """The width, with the border, that the columns which are never left out need."""
        kept = [index for index, name in enumerate(self.header) if name in self._essential]
        return _width_of([[row[index] for index in kept] for row in (self.header, *self.rows)]) + 2

    def lines(self, width: int, height: int) -> Iterable[Text]:
        window = self.selection.window(len(self.rows), height - 1)
        cells = [self.header, *(self.rows[index] for index in window)]
        spare = [name for name in self.header[1:] if name not in self._essential]
        while spare and _width_of(cells) > width:
            column = cells[0].index(spare.pop())
            cells = [row[:column] + row[column + 1 :] for row in cells]
        left_out = ", ".join(name for name in self.header if name not in cells[0])
        remark = self.appearance.text(f"a shows {left_out}", "muted") if left_out else None
        self.label(self.title(self.HEADING, window), remark)
        return table_lines(self.appearance, cells, width, self.selection.index - window.start)


def _width_of(rows: list[list[str]]) -> int:
    return sum(max(map(len, column)) + 2 for column in zip(*rows, strict=True)) - 1
