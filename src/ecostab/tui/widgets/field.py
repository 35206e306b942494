"""A line of text to edit."""

from textual import events
from textual.binding import Binding
from textual.widgets import Input
from textual.widgets.input import Selection

from ecostab.base.text import printable

_LEFT_TO_THE_SCREEN = ("enter", "ctrl+c")


class Field(Input):
    """A one-line input that handles keys without a queue, so those typed ahead stay in order."""

    def __init__(self, placeholder: str = "", id: str | None = None) -> None:
        super().__init__(placeholder=placeholder, id=id, select_on_focus=False, compact=True)
        self.cursor_blink = False  # A blink is traffic on the link.

    def prefill(self, text: str) -> None:
        """Fill in text that typing replaces and an arrow keeps."""
        self.value = printable(text)
        self.selection = Selection(0, len(self.value))

    def type_text(self, text: str) -> None:
        self.replace(printable(text), *self.selection)

    async def take(self, event: events.Key) -> bool:
        """Handle an editing key, and return whether it was one."""
        if event.is_printable and event.character:
            self.type_text(event.character)
            return True
        for binding in Binding.make_bindings(Input.BINDINGS):
            if event.key == binding.key and event.key not in _LEFT_TO_THE_SCREEN:
                await self.run_action(binding.action)
                return True
        return False
