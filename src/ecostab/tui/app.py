"""The explorer's app, which holds the screens and routes keys and news to them."""

import asyncio
import contextlib
import gc
import signal
from collections.abc import Callable, Sequence
from typing import Any

from textual import events
from textual.app import App
from textual.filter import LineFilter

from ecostab.runs.run import Run
from ecostab.tui.actions import action
from ecostab.tui.appearance import Appearance, SevenBit, textual_theme
from ecostab.tui.assistant.client import Assistant
from ecostab.tui.screens.layer import Layer
from ecostab.tui.screens.main import MainScreen
from ecostab.tui.state.desk import Desk
from ecostab.tui.state.watcher import Watcher
from ecostab.tui.widgets.field import Field


class Explorer(App[None], inherit_bindings=False):
    CSS_PATH = "explorer.tcss"
    ENABLE_COMMAND_PALETTE = False  # Ours comes from the registry of actions.
    HEADING = "Leaving"

    def __init__(self, run: Run, seven_bit: bool = False) -> None:
        super().__init__(ansi_color=True)
        self.animation_level = "none"
        self.appearance = Appearance(seven_bit, self.console.color_system == "standard")
        self.assistant = Assistant(self._schedule, self._news)
        self.watcher = Watcher(lambda *news: self._schedule(self.desk.jobs_changed, *news))
        self.desk: Desk = Desk(run, self.assistant, self.watcher, self._news)
        self.data_folder = ""
        """Where the file picker last found something, as it was typed."""
        self.crash: Exception | None = None
        self._seven_bit_filters = [SevenBit()] if self.appearance.seven_bit else []
        self.apply_theme()

    @property
    def layer(self) -> Layer:
        """The screen or dialog in front."""
        assert isinstance(self.screen, Layer)
        return self.screen

    def get_default_screen(self) -> MainScreen:
        return MainScreen(self.desk)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._seven_bit_filters]

    def on_mount(self) -> None:
        for number in () if self.is_headless else (signal.SIGHUP, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, self.exit)
        self.watcher.start()
        self.call_after_refresh(self._begin)

    def on_unmount(self) -> None:
        self.watcher.stop()
        self.assistant.close()

    async def on_event(self, event: events.Event) -> None:
        """Each key is dealt with in full before the next, so that typing ahead is safe."""
        if not isinstance(event, events.Key | events.Paste):
            await super().on_event(event)
            return
        await self.layer.ready.wait()
        if isinstance(event, events.Key):
            await self.layer.press(event)
        elif isinstance(field := self.layer.focused, Field):
            field.type_text(" ".join(event.text.split()))
            self.layer.typed()

    def open(self, layer: Layer) -> None:
        self.push_screen(layer)

    def close(self, layer: Layer) -> None:
        """Take a layer away: now, or if another lies over it, along with that one."""
        layer.closed = True
        while self.layer.closed:
            self.pop_screen()

    def say(self, notice: str, complaint: bool = False) -> None:
        """In the footer of the screen in front, and of the dialogs over it."""
        for layer in reversed(self.screen_stack):
            if isinstance(layer, Layer) and layer.ready.is_set():
                layer.footer.say(notice, complaint)
                if not layer.styles.background.is_transparent:
                    return

    def apply_theme(self) -> None:
        theme = textual_theme(self.appearance.look.theme)
        self.register_theme(theme)
        self.theme = theme.name

    @action("ctrl+c ctrl+q", "Quit from anywhere. Jobs keep running")
    def quit_now(self) -> None:
        self.exit()

    @action("ctrl+z", "Suspend to the shell; fg comes back")
    def pause(self) -> None:
        self.action_suspend_process()

    def _begin(self) -> None:
        if not gc.isenabled():
            gc.freeze()
            gc.enable()
        self.desk.begin()
        self._news(" ".join(self.appearance.complaints))

    def _schedule(self, call: Callable[..., Any], *arguments: Any) -> None:
        """From any thread."""
        with contextlib.suppress(RuntimeError):  # The app has ended.
            self.call_later(call, *arguments)

    def _news(self, complaint: str = "") -> None:
        if self.screen_stack:
            if complaint:
                self.say(complaint, complaint=True)
            self.layer.redraw()

    def _fatal_error(self) -> None:
        """Textual would print a traceback. `start` writes a crash file in its place."""
        self.crash = self._exception
        self._close_messages_no_wait()
