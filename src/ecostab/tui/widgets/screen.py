"""The base classes of the app and of its screens and dialogs."""

import asyncio
import inspect
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from textual import events
from textual.app import App, ComposeResult
from textual.screen import Screen
from textual.widget import Widget

from ecostab.base.errors import InputError
from ecostab.base.files import in_words
from ecostab.tui.actions import ActionProvider, BoundAction, available_actions
from ecostab.tui.appearance import Appearance, textual_theme
from ecostab.tui.backend.client import Backend
from ecostab.tui.widgets.field import Field, TextBox
from ecostab.tui.widgets.footer import Footer
from ecostab.tui.widgets.lines import LineWidget
from ecostab.tui.widgets.plot_tabs import ContentView, PlotTabs

T = TypeVar("T")

_WORKING = "Working…"
_SECONDS_BEFORE_WORKING = 0.06


class BaseScreen(Screen[None], inherit_bindings=False):
    """A screen or dialog with a footer, whose keys come from the registry of actions.

    An action only changes state. The screen then redraws, and sends only what changed.
    """

    AUTO_FOCUS = ""
    HEADING = ""

    def __init__(self) -> None:
        super().__init__()
        self.footer = Footer(self.available_actions, lambda: self.explorer.doing)
        self.ready = asyncio.Event()
        self.closed = False
        self._refusal = ""
        """Why a prompt did not open. Until it is dismissed, keys meant for that do nothing."""
        self._redraw_due = False

    @property
    def explorer(self) -> "BaseApp":
        return app_of(self)

    def parts(self) -> Iterable[Widget]:
        """The widgets above the footer."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield from (*self.parts(), Widget(id="spare"), self.footer)

    def providers(self) -> list[ActionProvider]:
        """The objects whose actions are available here."""
        return [self]

    def available_actions(self) -> list[BoundAction]:
        return available_actions([*self.providers(), self.explorer], self.focused)

    def begin(self) -> None:
        """Called once the widgets are there, before any key."""

    def on_mount(self) -> None:
        self.begin()
        self.ready.set()

    def on_screen_resume(self) -> None:
        self.redraw()

    async def press(self, event: events.Key) -> None:
        if (self._refusal or self.explorer.is_leaving) and event.key not in ("ctrl+c", "ctrl+q"):
            if event.key in ("enter", "escape"):
                self._refusal = ""
                self.footer.say("")
            return
        if self.footer.notice:
            self.footer.say("")
        if isinstance(self.focused, Field | TextBox) and await self.focused.take(event):
            self.typed()
            return
        key = event.character if event.is_printable and event.key != "space" else event.key
        for bound in self.available_actions():
            for keys, call in bound.calls():
                if key in keys:
                    await self._carry_out(call, bound.action.takes_text)
                    return

    def typed(self) -> None:
        """Called when the text of the focused field may have changed."""
        self.redraw()

    async def _carry_out(self, call: Callable[[], Any], takes_text: bool) -> None:
        """Start an action. The next key waits until it ends, or goes on in the background."""
        explorer = self.explorer
        answered = explorer.key_answered = asyncio.Event()

        async def attempt() -> None:
            try:
                if inspect.isawaitable(result := call()):
                    await result
            except (InputError, OSError) as error:
                refusal = InputError(in_words(error)) if isinstance(error, OSError) else error
                if explorer.is_leaving:
                    explorer.say(str(refusal), error=True)
                elif takes_text and not answered.is_set():
                    explorer.front_screen._refusal = f"{refusal} (Enter or Esc goes on)"
                    refusal = InputError(explorer.front_screen._refusal)
                explorer.front_screen.refuse(refusal)
            finally:
                answered.set()
            explorer.front_screen.redraw()

        explorer.run_worker(attempt())
        try:
            await asyncio.wait_for(answered.wait(), _SECONDS_BEFORE_WORKING)
        except TimeoutError:
            self.footer.say(self.footer.notice or _WORKING)
            await answered.wait()
            if self.footer.notice == _WORKING:
                self.footer.say("")

    def refuse(self, error: InputError) -> None:
        self.footer.say(str(error), error=True)

    def redraw(self) -> None:
        """Schedule one redraw, however often this is called before it happens."""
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
                if isinstance(widget, LineWidget | PlotTabs) and not isinstance(
                    widget, ContentView
                ):
                    widget.redraw()


class BaseApp(App[None], inherit_bindings=False):
    """The part of the app that screens, dialogs and panes use."""

    HEADING = ""
    appearance: Appearance
    backend: Backend

    def __init__(self) -> None:
        super().__init__(ansi_color=True)
        self.data_folder = ""
        """Where the file picker last found something, as it was typed."""
        self.key_answered = asyncio.Event()
        self.doing: set[str] = set()
        """The work in the background, in words."""
        self.is_leaving = False
        self.unseen_errors: list[str] = []
        """Those of the work that ended while the explorer was leaving."""

    @property
    def front_screen(self) -> BaseScreen:
        """The screen or dialog in front."""
        assert isinstance(self.screen, BaseScreen)
        return self.screen

    def open(self, screen: BaseScreen) -> None:
        self.push_screen(screen)

    def close(self, screen: BaseScreen) -> None:
        """Close a screen: now if it is in front, and otherwise with the one over it."""
        screen.closed = True
        while self.front_screen.closed:
            self.pop_screen()

    def say(self, notice: str, error: bool = False) -> None:
        """Show a notice in the footer of the full screen in front, and of its dialogs."""
        if error and notice and self.is_leaving:
            self.unseen_errors.append(notice)
        for screen in reversed(self.screen_stack):
            if isinstance(screen, BaseScreen) and screen.ready.is_set():
                screen.footer.say(notice, error)
                if not screen.styles.background.is_transparent:
                    return

    def leave(self) -> None:
        """Quit once the work in the background has ended, or at once if asked again."""
        if self.is_leaving or not self.doing:
            self.exit()
            return

        async def wait() -> None:
            while self.doing:
                await asyncio.sleep(_SECONDS_BEFORE_WORKING)
            self.exit()

        self.is_leaving = True
        self.say(f"Quitting after {' and '.join(sorted(self.doing))}. Ctrl+C does not wait.")
        self.run_worker(wait())

    async def in_thread(self, doing: str, work: Callable[[], T], is_long: bool) -> T:
        """The result of an action's work. If that is long, keys are answered meanwhile.

        The action then goes on once the user is not in the middle of something else.
        """
        if doing in self.doing:
            raise InputError(f"still {doing}")
        screen, result = self.front_screen, asyncio.get_running_loop().run_in_executor(None, work)
        self.doing.add(doing)
        try:
            if is_long:
                self.key_answered.set()
                screen.redraw()
                await asyncio.wait([result])
                while not (self.is_leaving or self._is_free_for(screen)):
                    await asyncio.sleep(_SECONDS_BEFORE_WORKING)
            return await result
        finally:
            self.doing.remove(doing)

    def _is_free_for(self, screen: BaseScreen) -> bool:
        """Whether the dialog that began some work is in front, or else no dialog or editor."""
        if not self.key_answered.is_set():
            return False
        if len(self.screen_stack) > 1:
            return self.front_screen is screen
        return not isinstance(self.focused, Field | TextBox)

    def apply_theme(self) -> None:
        theme = textual_theme(self.appearance.look.theme)
        self.register_theme(theme)
        self.theme = theme.name


def app_of(widget: Widget) -> BaseApp:
    return cast(BaseApp, widget.app)
