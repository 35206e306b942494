"""What every screen and dialog has in common: keys by the registry, a footer, and redrawing."""

import asyncio
import inspect
from collections.abc import Callable, Coroutine, Iterable
from typing import TYPE_CHECKING, Any, cast

from textual import events
from textual.app import ComposeResult
from textual.screen import Screen
from textual.widget import Widget

from ecostab.base.errors import InputError
from ecostab.base.files import in_words
from ecostab.tui.actions import Actor, Offer, offers
from ecostab.tui.widgets.bars import Footer
from ecostab.tui.widgets.drawn import Drawn
from ecostab.tui.widgets.field import Field
from ecostab.tui.widgets.gallery import Easel, Gallery

if TYPE_CHECKING:
    from ecostab.tui.app import Explorer


class Layer(Screen[None], inherit_bindings=False):
    """An action only changes state. The layer then redraws, and what is the same is not sent."""

    AUTO_FOCUS = ""
    HEADING = ""

    def __init__(self) -> None:
        super().__init__()
        self.footer = Footer(self.offers)
        self.ready = asyncio.Event()
        self.closed = False
        self._redraw_due = False

    @property
    def explorer(self) -> "Explorer":
        return cast("Explorer", self.app)

    def parts(self) -> Iterable[Widget]:
        """The widgets above the footer."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield from (*self.parts(), Widget(id="spare"), self.footer)

    def actors(self) -> list[Actor]:
        """Whose actions are on offer here."""
        return [self]

    def offers(self) -> list[Offer]:
        return offers([*self.actors(), self.explorer], self.focused)

    def begin(self) -> None:
        """Called once the widgets are there, before any key."""

    def on_mount(self) -> None:
        self.begin()
        self.ready.set()

    def on_screen_resume(self) -> None:
        self.redraw()

    async def press(self, event: events.Key) -> None:
        if self.footer.notice:
            self.footer.say("")
        if isinstance(self.focused, Field) and await self.focused.take(event):
            self.typed()
            return
        key = event.character if event.is_printable and event.key != "space" else event.key
        for offer in self.offers():
            for keys, call in offer.calls():
                if key in keys:
                    await self.attempt(call)
                    return

    def typed(self) -> None:
        """The text of the focused field may have changed."""
        self.redraw()

    async def attempt(self, call: Callable[[], Any]) -> None:
        """Carry out an action, and turn bad input or a failing disk into a notice."""
        explorer = self.explorer
        try:
            if inspect.isawaitable(result := call()):
                await result
        except InputError as error:
            explorer.layer.refuse(error)
        except OSError as error:
            explorer.layer.refuse(InputError(in_words(error)))
        explorer.layer.redraw()

    def meanwhile(self, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        """Attempt something that may take seconds, while keys go on being answered."""
        self.run_worker(self.attempt(work))

    def refuse(self, error: InputError) -> None:
        self.footer.say(str(error), complaint=True)

    def redraw(self) -> None:
        """Soon, and once for any number of calls until then."""
        if not self._redraw_due:
            self._redraw_due = True
            self.call_later(self._redraw_now)

    def update_frame(self) -> None:
        """Bring anything but the drawn widgets up to date."""

    def _redraw_now(self) -> None:
        self._redraw_due = False
        if self.is_active and self.ready.is_set():
            self.update_frame()
            for widget in self.walk_children():
                if isinstance(widget, Drawn | Gallery) and not isinstance(widget, Easel):
                    widget.redraw()
