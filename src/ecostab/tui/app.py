"""The explorer's app, which holds the screens and routes keys and results to them."""

import asyncio
import contextlib
import gc
import importlib
import signal
import threading
from collections.abc import Callable, Sequence
from typing import Any

from textual import events
from textual.filter import LineFilter

from ecostab.runs.run import Run
from ecostab.tui.actions import Action
from ecostab.tui.appearance import Appearance, SevenBit
from ecostab.tui.backend.client import Backend
from ecostab.tui.main_screen import MainScreen
from ecostab.tui.state.session import Session
from ecostab.tui.state.watcher import JobWatcher
from ecostab.tui.state.workspace import Workspace
from ecostab.tui.widgets.field import Field, TextBox
from ecostab.tui.widgets.screen import BaseApp


def _freeze_survivors(phase: str, _: object) -> None:
    """Exempt what outlives a collection from the next: a scan of 100,000 results takes 0.1 s."""
    if phase == "stop":
        gc.freeze()


class Explorer(BaseApp, inherit_bindings=False):
    CSS_PATH = "explorer.tcss"
    ENABLE_COMMAND_PALETTE = False  # Ours comes from the registry of actions.
    HEADING = "Leaving"

    def __init__(self, start: Run | Workspace, seven_bit: bool = False) -> None:
        super().__init__()
        self.animation_level = "none"
        self.appearance = Appearance(seven_bit, self.console.color_system == "standard")
        self.backend = Backend(self._schedule, self._state_changed)
        self.watcher = JobWatcher(lambda *news: self._schedule(self.session.jobs_changed, *news))
        workspace = Workspace.of(start) if isinstance(start, Run) else start
        self.session: Session = Session(workspace, self.backend, self.watcher, self._state_changed)
        self.crash: Exception | None = None
        self._seven_bit_filters = [SevenBit()] if self.appearance.seven_bit else []
        self.apply_theme()

    def get_default_screen(self) -> MainScreen:
        return MainScreen(self.session)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._seven_bit_filters]

    def on_mount(self) -> None:
        for number in () if self.is_headless else (signal.SIGHUP, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, self._hang_up)
        if self.session.origin == "nothing":
            self.backend.start()  # It loads while the first frame is drawn.
        self.watcher.start()
        self.call_after_refresh(self._begin)

    def on_unmount(self) -> None:
        self.session.autosave.save_soon(self.session.workspace)
        self.session.autosave.flush()
        self.watcher.stop()
        self.backend.close()

    async def on_event(self, event: events.Event) -> None:
        """Handle each key in full before the next, so that typing ahead is safe."""
        if not isinstance(event, events.Key | events.Paste):
            await super().on_event(event)
            return
        await self.front_screen.ready.wait()
        if isinstance(event, events.Key):
            await self.front_screen.press(event)
        elif isinstance(field := self.front_screen.focused, Field | TextBox):
            field.paste(event.text)
            self.front_screen.typed()
        self.session.autosave.save_soon(self.session.workspace)

    @Action("ctrl+c ctrl+q", "Quit from anywhere. Jobs keep running")
    def quit_now(self) -> None:
        self.leave()

    @Action("ctrl+z", "Suspend to the shell; fg comes back")
    def pause(self) -> None:
        self.action_suspend_process()

    def _hang_up(self) -> None:
        self._begin_batch()  # There may be no terminal to draw on.
        if not self.is_leaving:  # A shell passes the signal on, so it may come twice.
            self.leave()

    def _begin(self) -> None:
        if not gc.isenabled():
            gc.freeze()
            gc.callbacks.append(_freeze_survivors)
            gc.enable()
        self.session.begin()
        # The first frame needs no plotext, and later plots should not wait for it.
        threading.Thread(target=importlib.import_module, args=["plotext"], daemon=True).start()
        self._state_changed(" ".join(self.appearance.errors))

    def _schedule(self, call: Callable[..., Any], *arguments: Any) -> None:
        """Call a function on the screen's thread, from any thread."""
        with contextlib.suppress(RuntimeError, IndexError):  # The app has ended.
            # The app's own queue stands still while a key is being handled.
            self.screen_stack[0].call_later(call, *arguments)

    def _state_changed(self, error: str = "") -> None:
        if self.screen_stack:
            if error:
                self.say(error, error=True)
            self.front_screen.redraw()
            self.session.autosave.save_soon(self.session.workspace)

    def _fatal_error(self) -> None:
        """Keep the error for a crash file, where Textual would print a traceback."""
        self.crash = self._exception
        self._close_messages_no_wait()
