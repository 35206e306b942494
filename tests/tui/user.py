"""Driving the explorer with Textual's pilot, and reading its screen."""

import asyncio
import re
import time

from textual import events

from tests.harness import PATIENCE


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot, self.session = app, pilot, app.session
        self.main = app.screen_stack[0]

    async def press(self, *keys):
        """Type ahead, as the explorer allows. The pilot would sleep twice after each key."""
        for key in keys:
            character = " " if key == "space" else key if len(key) == 1 else None
            self.app.post_message(events.Key("space" if key == " " else key, character))
        handled = asyncio.Event()
        self.app.call_later(handled.set)
        await self.until(handled.is_set, pause=0.002)
        await self.pilot.pause()

    async def enter(self, text):
        """Type over a field's text, and accept it."""
        await self.press(*text, "enter")

    async def select(self, name):
        """Select a row of the form, unfolding it if need be."""
        await self.press("2", "home")
        form = self.main.form
        for _ in range(60):
            if form.selected == name:
                return
            if form.selected.startswith("…") and not form._is_unfolded(form.selected):
                await self.press("enter")
            await self.press("down")
        raise AssertionError(f"the form has no row {name}")

    async def set(self, name, text):
        await self.select(name)
        await self.press("enter")
        await self.enter(text)

    @property
    def plot(self):
        """The description of the plot in front."""
        pane = self.main.plots
        return pane.front().make(*pane.size)

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.strips)

    def words_in(self, selector):
        """A widget's text without its frame and its line breaks."""
        widget = self.app.screen.query(selector).last()
        return " ".join(
            " ".join(widget.render_line(y).text for y in range(widget.size.height)).split()
        )

    async def until(self, condition, pause=0.03):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            assert time.monotonic() < deadline and self.app.is_running, self.text
            await asyncio.sleep(pause)
        return found

    async def sees(self, pattern, selector=None):
        """Wait for a match on the screen, or in one widget."""
        return await self.until(
            lambda: re.search(pattern, self.words_in(selector) if selector else self.text)
        )
