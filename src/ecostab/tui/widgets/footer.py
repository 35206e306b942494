"""The line at the bottom of a screen."""

from collections.abc import Callable, Iterable

from rich.text import Text
from textual.timer import Timer

from ecostab.tui.actions import BoundAction
from ecostab.tui.widgets.lines import LineWidget

_NOTICE_LINES = 5
_NOTICE_SECONDS = 8


class Footer(LineWidget):
    """Any work in the background and the keys that fit, or in their place a notice."""

    def __init__(
        self, available_actions: Callable[[], list[BoundAction]], doing: Callable[[], set[str]]
    ) -> None:
        super().__init__()
        self._available_actions, self._doing = available_actions, doing
        self.notice, self.is_error = "", False
        self._timer: Timer | None = None

    def say(self, notice: str, error: bool = False) -> None:
        self.notice, self.is_error = notice, error
        self.styles.height = max(len(self._notice_lines(self.app.size.width)), 1)
        if self._timer:
            self._timer.stop()
        if notice and not error:
            self._timer = self.set_timer(_NOTICE_SECONDS, lambda: self.say(""))
        self.redraw()

    def lines(self, width: int, height: int) -> Iterable[Text]:
        return self._notice_lines(width) or [self._keys(width)]

    def _notice_lines(self, width: int) -> list[Text]:
        roles = "bold error" if self.is_error else "success"
        lines = self.appearance.wrapped(self.notice, width - 2, roles, _NOTICE_LINES)
        return [Text(" ") + line for line in lines]

    def _keys(self, width: int) -> Text:
        text = self.appearance.text
        labelled = [bound.action for bound in self._available_actions() if bound.action.footer]
        # Of two actions that show the same key, the earlier has it.
        actions = {action.shown_keys: action for action in reversed(labelled)}.values()
        doing = Text().join(text(f" {words}… ", "warning") for words in sorted(self._doing()))
        kept, width = [(False, doing)], width - doing.cell_len
        for action in sorted(actions, key=lambda action: (action.rank, action.footer)):
            hint = text(f" {action.shown_keys}", "bold accent") + text(f" {action.footer} ")
            if hint.cell_len <= width:
                width -= hint.cell_len
                kept.append((action.rank < 0, hint))
        # Quit, Help and Close are dropped last, and shown at the end.
        return Text().join(hint for _, hint in sorted(kept, key=lambda pair: pair[0]))
