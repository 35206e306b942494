"""Text to edit: one line, or several.

Both handle a key at once and not through their queue, so keys typed ahead keep their order.
"""

from rich.style import Style
from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.widget import Widget
from textual.widgets import Input, TextArea
from textual.widgets.input import Selection

from ecostab.base.text import printable

_LEFT_TO_THE_SCREEN = ("enter", "ctrl+c")


class Field(Input):
    """A line of text."""

    def __init__(self, placeholder: str = "", id: str | None = None) -> None:
        super().__init__(placeholder=placeholder, id=id, select_on_focus=False, compact=True)
        self.cursor_blink = False  # A blink is traffic on the link.

    def prefill(self, text: str) -> None:
        """Fill in text that typing replaces and an arrow keeps."""
        self.value = printable(text)
        self.selection = Selection(0, len(self.value))

    def type_text(self, text: str) -> None:
        self.replace(printable(text), *self.selection)

    def paste(self, text: str) -> None:
        self.type_text(" ".join(text.split()))

    async def take(self, event: events.Key) -> bool:
        """Handle an editing key, and return whether it was one."""
        if event.is_printable and event.character:
            self.type_text(event.character)
            return True
        return await _run_binding(self, event.key)


class TextBox(TextArea):
    """Numbered lines of text, with comments dimmed and a mark at an error."""

    def __init__(self) -> None:
        super().__init__(show_line_numbers=True, compact=True, highlight_cursor_line=False)
        self.cursor_blink = self.match_cursor_bracket = False
        self._error: tuple[int, int, Style] | None = None

    def paste(self, text: str) -> None:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.replace(text, *self.selection, maintain_selection_offset=False)

    async def take(self, event: events.Key) -> bool:
        """Handle an editing key, and return whether it was one."""
        if text := "\n" if event.key == "enter" else event.is_printable and event.character:
            self.paste(text)
            return True
        return await _run_binding(self, event.key)

    def mark_error(self, error: tuple[int, int, Style] | None) -> None:
        """Style the text from a row and a column, counted from 0, or with None take that away."""
        if error != self._error:
            self._error = error
            self.notify_style_update()  # Clears the cache of drawn lines.
            self.refresh()

    def get_line(self, line_index: int) -> Text:
        line = self.document.get_line(line_index)
        shown = "".join(c if c.isprintable() or c == "\t" else "?" for c in line)
        text = Text(shown, end="", no_wrap=True)
        text.highlight_regex(r"^\s*\[[\w.]+\]\s*$", "bold")
        text.highlight_regex("#.*", "dim")
        if self._error and self._error[0] == line_index:
            _, column, style = self._error
            text.stylize(style, column)
        return text


async def _run_binding(widget: Widget, key: str) -> bool:
    for binding in Binding.make_bindings(widget.BINDINGS):
        if key == binding.key and key not in _LEFT_TO_THE_SCREEN:
            await widget.run_action(binding.action)
            return True
    return False
