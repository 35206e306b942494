"""What the screens that fill the terminal have in common."""

from collections.abc import Iterable

from textual.widget import Widget

from ecostab.tui.actions import action
from ecostab.tui.dialogs.help import key_help, palette
from ecostab.tui.widgets.bars import Header
from ecostab.tui.widgets.plot_tabs import PictureView, PlotTabs, message
from ecostab.tui.widgets.screen import BaseScreen

SMALLEST = (60, 16)


class FullScreen(BaseScreen):
    """A header, panes around plots that can be zoomed, and a footer."""

    def __init__(self, plot_tabs: PlotTabs) -> None:
        super().__init__()
        self.plot_tabs = plot_tabs
        self._too_small = PictureView("too-small")
        self._focus_before_zoom: Widget | None = None

    def header_words(self) -> tuple[list[str], list[str]]:
        raise NotImplementedError

    def panes(self) -> Iterable[Widget]:
        raise NotImplementedError

    def parts(self) -> Iterable[Widget]:
        return [Header(self.header_words), *self.panes(), self._too_small]

    def on_resize(self) -> None:
        width, height = self.app.size
        too_small = width < SMALLEST[0] or height < SMALLEST[1]
        self._too_small.display = too_small
        self._too_small.picture = message(
            f"This window is {width}×{height}. Please make it {SMALLEST[0]}×{SMALLEST[1]} or "
            "larger. Jobs keep running, and q quits."
        )
        self._too_small.redraw()
        self.set_class(width >= 120, "wide")
        self.set_class(width < 120, "narrow")
        self.set_class(height >= 36, "tall")
        self.redraw()

    @action("z", "Zoom the plot to the full screen, or back", "Zoom", 6)
    def zoom(self) -> None:
        self.toggle_class("zoomed")
        if self.plot_tabs.zoomed:
            self._focus_before_zoom = self.focused
        self.set_focus(self.plot_tabs if self.plot_tabs.zoomed else self._focus_before_zoom)

    @action("t", "Switch to the next theme")
    def next_theme(self) -> None:
        appearance = self.explorer.appearance
        appearance.next_theme()
        self.explorer.apply_theme()
        self.footer.say(f"Theme: {appearance.look.theme.name}")

    @action("T", "Draw plots in braille, blocks or ASCII", when=lambda s: not s._seven_bit)
    def next_glyphs(self) -> None:
        self.explorer.appearance.next_glyphs()
        self.footer.say(f"Plots are drawn in {self.explorer.appearance.look.glyphs}.")

    @action("ctrl+p :", "Search all actions", "Actions", 20)
    def open_palette(self) -> None:
        self.explorer.open(palette(self.available_actions()))

    @action("? f1", "List the keys", "Help", -2)
    def open_help(self) -> None:
        self.explorer.open(key_help(self.available_actions()))

    @property
    def _seven_bit(self) -> bool:
        return self.explorer.appearance.seven_bit
