"""A dialog of text fields."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass

from rich.text import Text
from textual.containers import Horizontal
from textual.widgets import Label

from ecostab.base.errors import InputError
from ecostab.tui.actions import Action
from ecostab.tui.dialogs.dialog import Dialog
from ecostab.tui.widgets.field import Field
from ecostab.tui.widgets.lines import Panel

_EXPLANATION_LINES = 5


@dataclass(frozen=True)
class Question:
    name: str
    default: str
    help: str


class Prompt(Dialog):
    """A form of questions. It stays open with its text while `accept` raises `InputError`."""

    def __init__(
        self,
        heading: str,
        questions: Sequence[Question],
        accept: Callable[[dict[str, str]], Awaitable[None]],
    ) -> None:
        self._questions, self._accept, self._error = questions, accept, ""
        self._fields = [Field() for _ in questions]
        rows = (
            Horizontal(Label(question.name, markup=False), field, classes="question")
            for question, field in zip(questions, self._fields, strict=True)
        )
        super().__init__(heading, *rows, Panel(self._explanation))
        self._current = 0

    def begin(self) -> None:
        self.box.styles.height = len(self._fields) + _EXPLANATION_LINES + 3
        for question, field in zip(self._questions, self._fields, strict=True):
            field.prefill(question.default)
        self.step(0)

    def typed(self) -> None:
        self._error = ""
        super().typed()

    def refuse(self, error: InputError) -> None:
        self._error = str(error)
        names = [question.name for question in self._questions]
        if error.field in names:
            self.step(names.index(error.field) - self._current)

    @Action("enter", "Accept these", "Accept")
    async def accept(self) -> None:
        pairs = zip(self._questions, self._fields, strict=True)
        await self._accept({question.name: field.value.strip() for question, field in pairs})
        self.close()

    @Action(
        {"up shift+tab": -1, "down tab": 1},
        "Go to another field",
        "Fields",
        when=lambda ask: len(ask._fields) > 1,
    )
    def step(self, step: int) -> None:
        self._current = (self._current + step) % len(self._fields)
        self.set_focus(self._fields[self._current])

    def _explanation(self, width: int, height: int) -> list[Text]:
        wrapped = self.appearance.wrapped
        error = wrapped(self._error, width, "bold error", height - 1)
        help_lines = wrapped(self._questions[self._current].help, width, "muted")
        return [Text(), *error, *help_lines]
