"""The frame of every dialog, and the two simplest: a page to read, and a question."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rich.text import Text
from textual.widget import Widget

from ecostab.tui.actions import Action
from ecostab.tui.appearance import Appearance
from ecostab.tui.widgets.framed import Framed
from ecostab.tui.widgets.lines import Panel
from ecostab.tui.widgets.rows import ROW_JUMPS, ROW_STEPS
from ecostab.tui.widgets.screen import BaseScreen

_WIDEST_BOX = 100
"""As in the style sheet."""


class Dialog(BaseScreen):
    HEADING = "This dialog"

    def __init__(self, heading: str, *parts: Widget) -> None:
        super().__init__()
        self.heading, self.remark = heading, ""
        self.box = Framed(*parts, id="box")

    @property
    def appearance(self) -> Appearance:
        return self.explorer.appearance

    def parts(self) -> Iterable[Widget]:
        return [self.box]

    def update_frame(self) -> None:
        text = self.appearance.text
        self.box.label(text(self.heading), text(self.remark) if self.remark else None)

    @Action("escape q", "Close this", "Close", rank=-1)
    def close(self) -> None:
        self.explorer.close(self)


class Reader(Dialog):
    """Text to scroll through. `write` lays it out for a width."""

    def __init__(self, heading: str, write: Callable[[Appearance, int], Iterable[Text]]) -> None:
        self._panel = Panel(self._visible_lines)
        super().__init__(heading, self._panel)
        self._lines = functools.cache(lambda width: list(write(self.appearance, width)))
        self._top = 0

    def update_frame(self) -> None:
        width, height = self._panel.size
        count = len(self._lines(width or min(self.app.size.width, _WIDEST_BOX) - 4))
        self.box.styles.height = count + 2
        self._top = max(min(self._top, count - (height or count)), 0)
        self.remark = "more below" if height and self._top + height < count else ""
        super().update_frame()

    def on_resize(self) -> None:
        self.call_after_refresh(self.redraw)

    @Action(ROW_STEPS, "Scroll", "Scroll")
    @Action(ROW_JUMPS | {"space": 10}, "Scroll by pages")
    def scroll_text(self, step: int) -> None:
        self._top += step

    @Action("escape q enter ? a y", "Close this", "Close", rank=-1)
    def close(self) -> None:
        super().close()

    def _visible_lines(self, width: int, height: int) -> list[Text]:
        return self._lines(width)[max(self._top, 0) :]


def paragraphs(heading: str, texts: Sequence[str]) -> Reader:
    return Reader(heading, lambda a, width: [x for text in texts for x in a.wrapped(text, width)])


class Confirm(Dialog):
    """A yes-or-no question. Only `y` goes ahead, so that a stray Enter destroys nothing."""

    def __init__(self, heading: str, question: str, proceed: Callable[[], Any]) -> None:
        super().__init__(heading, Panel(lambda width, _: self.appearance.wrapped(question, width)))
        self._proceed = proceed

    @Action("y", "Go ahead", "Yes")
    def agree(self) -> Any:
        self.close()
        return self._proceed()

    @Action("n escape q", "Leave it", "No", rank=-1)
    def close(self) -> None:
        super().close()
