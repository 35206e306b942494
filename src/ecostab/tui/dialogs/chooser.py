"""Dialogs for choosing from a list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from rich.text import Text

from ecostab.tui.actions import Action
from ecostab.tui.dialogs.dialog import Dialog
from ecostab.tui.widgets.field import Field
from ecostab.tui.widgets.lines import Panel
from ecostab.tui.widgets.rows import ROW_JUMPS, ROW_STEPS, Selection, aligned, marked

T = TypeVar("T", covariant=True)

_TALLEST = 30


@dataclass(frozen=True)
class Choice(Generic[T]):
    value: T
    cells: tuple[str, ...]
    detail: str = ""


def _has(words: list[str], *texts: str) -> bool:
    text = " ".join(texts).casefold()
    return all(word in text for word in words)


class Chooser(Dialog, Generic[T]):
    """A list with the details of the selected row below, and a field that searches it."""

    WHEN_EMPTY = "Nothing matches."

    def __init__(self, heading: str, choices: Sequence[Choice[T]], hint: str) -> None:
        self.search = Field(hint, "search")
        panels = Panel(self._rows, "rows"), Panel(self.details, "details")
        super().__init__(heading, self.search, *panels)
        self.choices = choices
        self.selection = Selection()
        self._searched: tuple[object, list[str]] = None, []
        self._found: list[Choice[T]] = []

    def matching(self) -> list[Choice[T]]:
        """The choices that match the search: by their rows, or failing that their details."""
        words = self.search.value.casefold().split()
        if self._searched[0] is not self.choices or self._searched[1] != words:
            found = [choice for choice in self.choices if not words or _has(words, *choice.cells)]
            self._found = found or [c for c in self.choices if _has(words, *c.cells, c.detail)]
            self._searched = self.choices, words
        return self._found

    def selected(self) -> Choice[T] | None:
        matching = self.matching()
        self.selection.move(0, len(matching))
        return matching[self.selection.index] if matching else None

    def typed(self) -> None:
        self.selection.index = 0
        super().typed()

    def update_frame(self) -> None:
        count = len(self.matching())
        self.remark = f"{min(self.selection.index + 1, count)} of {count}"
        super().update_frame()

    def details(self, width: int, height: int) -> list[Text]:
        choice = self.selected()
        return self.appearance.wrapped(choice.detail if choice else "", width, "muted", height)

    @Action(ROW_STEPS, "Select the row {above|below}")
    @Action(ROW_JUMPS, "Jump {up|down|to the first row|to the last}")
    def step(self, step: int) -> None:
        self.selection.move(step, len(self.matching()))

    def _rows(self, width: int, height: int) -> list[Text]:
        matching = self.matching()
        if not matching:
            return self.appearance.wrapped(self.WHEN_EMPTY, width, "muted")
        window = self.selection.window(len(matching), height)
        lines = aligned(self.appearance, [matching[index].cells for index in window], width - 20)
        return [
            marked(self.appearance, line, width, index == self.selection.index)
            for index, line in zip(window, lines, strict=True)
        ]


class Menu(Chooser[Callable[[], Any]]):
    """A searchable list of things to do."""

    def __init__(
        self, heading: str, choices: Sequence[Choice[Callable[[], Any]]], stays_open: bool = False
    ) -> None:
        super().__init__(heading, choices, "Type to search")
        self._stays_open = stays_open

    def begin(self) -> None:
        detailed = self.query_one("#details").display = any(c.detail for c in self.choices)
        self.box.styles.height = min(len(self.choices) + (7 if detailed else 3), _TALLEST)
        self.set_focus(self.search)

    @Action("enter", "Do this", "Choose", when=Chooser.selected)
    def choose(self) -> Any:
        choice = self.selected()
        if not self._stays_open:
            self.close()
        return choice and choice.value()


class Checklist(Chooser[str]):
    """Names to tick. They are accepted in the order in which they were ticked."""

    def __init__(
        self,
        heading: str,
        choices: Sequence[Choice[str]],
        ticked: Sequence[str],
        accept: Callable[[list[str]], None],
    ) -> None:
        super().__init__(heading, [], "Space ticks one, and Enter accepts")
        self._unticked, self._accept = choices, accept
        self._tick(list(ticked))

    @Action("space x", "Tick this one, or untick it", "Tick")
    def toggle(self) -> None:
        name = self.choices[self.selection.index].value
        others = [other for other in self._ticked if other != name]
        self._tick(others if name in self._ticked else [*others, name])

    @Action("o", "Tick only this one", "Only this")
    def only(self) -> None:
        self._tick([self.choices[self.selection.index].value])

    @Action("a", "Tick them all", "All")
    def everything(self) -> None:
        self._tick(list(dict.fromkeys([*self._ticked, *(c.value for c in self._unticked)])))

    @Action("enter", "Accept these", "Accept", when=lambda checklist: checklist._ticked)
    def accept(self) -> None:
        self._accept(self._ticked)
        self.close()

    def _tick(self, names: list[str]) -> None:
        self._ticked = names
        self.choices = [
            replace(choice, cells=("[x]" if choice.value in names else "[ ]", *choice.cells))
            for choice in self._unticked
        ]
