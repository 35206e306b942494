"""Lists and tables: a selected row, the window that follows it, and columns that line up."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from ecostab.tui.actions import Action
from ecostab.tui.appearance import Appearance
from ecostab.tui.widgets.framed import Framed
from ecostab.tui.widgets.lines import LineWidget, shortened
from ecostab.tui.widgets.screen import BaseApp, app_of

_PAGE = 10
_END = 10**9
ROW_STEPS = {"up k": -1, "down j": 1}
ROW_JUMPS = {"pageup": -_PAGE, "pagedown": _PAGE, "home": -_END, "end": _END}


class Selection:
    def __init__(self) -> None:
        self.index = 0
        self._top = 0

    def move(self, step: int, count: int) -> None:
        self.index = max(min(self.index + step, count - 1), 0)

    def window(self, count: int, height: int) -> range:
        """The rows to show, which scroll just before the selection meets an edge."""
        self.move(0, count)
        margin = int(height > 3)
        top = min(max(self._top, self.index + margin + 1 - height), self.index - margin)
        self._top = max(min(top, count - height), 0)
        return range(self._top, min(self._top + max(height, 0), count))


class RowList(LineWidget, Framed, can_focus=True):
    """A pane with a row selected."""

    HEADING = ""

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id, "pane")
        self.selection = Selection()

    @property
    def explorer(self) -> BaseApp:
        return app_of(self)

    def count(self) -> int:
        raise NotImplementedError

    @Action(ROW_STEPS, "Select the row {above|below}", focused=True)
    @Action(ROW_JUMPS, "Jump {up|down|to the first row|to the last}", focused=True)
    def step(self, step: int) -> None:
        self.selection.move(step, self.count())

    def title(self, name: str, window: range) -> Text:
        """The pane's name, and how many rows are out of sight above and below."""
        up, down = "^v" if self.appearance.seven_bit else "↑↓"
        hidden = {up: window.start, down: self.count() - window.stop}
        counts = " ".join(f"{arrow}{count}" for arrow, count in hidden.items() if count)
        more = self.appearance.text(f"  {counts} more" if counts else "", "not bold accent")
        return self.appearance.text(name) + more

    def marked(self, row: Text, index: int, width: int) -> Text:
        selected = index == self.selection.index
        return marked(self.appearance, row, width, selected, self.screen.focused is self)


def marked(appearance: Appearance, row: Text, width: int, selected: bool, lit: bool = True) -> Text:
    """A row after a margin of one cell, which holds the selection's mark."""
    line = appearance.text("›" if selected else " ", "bold primary") + row
    if selected and lit:
        return Text.assemble(
            (shortened(line, width, True).plain, appearance.style("reverse primary"))
        )
    return line


def aligned(appearance: Appearance, rows: Sequence[Sequence[str]], widest: int = 40) -> list[Text]:
    """Each row as one line, with the columns padded to match."""
    cells = [[appearance.plain(cell) for cell in row] for row in rows]
    widths = [min(max(map(cell_len, column)), widest) for column in zip(*cells, strict=True)]
    return [Text("  ".join(map(_fitted, row, widths)).rstrip()) for row in cells]


def _fitted(cell: str, width: int) -> str:
    if cell_len(cell) > width:
        return set_cell_size(cell, max(width - 1, 0)) + "…"
    return set_cell_size(cell, width)


def table_lines(
    appearance: Appearance, rows: Sequence[Sequence[str]], width: int, selected: int
) -> list[Text]:
    """A header, which is the first row, over rows of which one is selected."""
    header, *body = aligned(appearance, rows)
    header.stylize(appearance.style("bold"))
    lines = (marked(appearance, line, width, index == selected) for index, line in enumerate(body))
    return [Text(" ") + header, *lines]
