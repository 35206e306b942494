"""What the screens that fill the terminal have in common."""

from collections.abc import Callable, Iterable

from rich.text import Text
from textual.widget import Widget

from ecostab.tui.actions import Action
from ecostab.tui.dialogs.help import key_help, palette
from ecostab.tui.widgets.lines import Panel, spread
from ecostab.tui.widgets.plot_tabs import ContentView, PlotTabs, message
from ecostab.tui.widgets.screen import BaseScreen

SMALLEST = (60, 16)


class FullScreen(BaseScreen):
    """A header, panes around plots that can be zoomed, and a footer."""

    def __init__(self, plot_tabs: PlotTabs) -> None:
        super().__init__()
        self.plot_tabs = plot_tabs
        self._too_small = ContentView("too-small")
        self._focus_before_zoom: Widget | None = None

    def header_words(self) -> tuple[list[str], list[str]]:
        """The parts of the top line's left end, and of its right."""
        raise NotImplementedError

    def panes(self) -> Iterable[Widget]:
        raise NotImplementedError

    def parts(self) -> Iterable[Widget]:
        return [Panel(self._header, "header"), *self.panes(), self._too_small]

    def summary(self, paragraphs: Callable[[], Iterable[tuple[str, str]]]) -> Panel:
        """A panel of paragraphs, each with its style. What does not fit is cut short."""

        def draw(width: int, height: int) -> list[Text]:
            lines: list[Text] = []
            for text, roles in paragraphs():
                lines += self.explorer.appearance.wrapped(text, width, roles, height - len(lines))
            return lines

        return Panel(draw, "summary")

    def on_resize(self) -> None:
        width, height = self.app.size
        too_small = width < SMALLEST[0] or height < SMALLEST[1]
        self._too_small.display = too_small
        self._too_small.content = message(
            f"This window is {width}×{height}. Please make it {SMALLEST[0]}×{SMALLEST[1]} or "
            "larger. Jobs keep running, and q quits."
        )
        self._too_small.redraw()
        self.set_class(width >= 120, "wide")
        self.set_class(width < 120, "narrow")
        self.set_class(height >= 36, "tall")
        self.redraw()

    @Action("z", "Zoom the plot to the full screen, or back", "Zoom", 6)
    def zoom(self) -> None:
        self.toggle_class("zoomed")
        if self.plot_tabs.zoomed:
            self._focus_before_zoom = self.focused
        self.set_focus(self.plot_tabs if self.plot_tabs.zoomed else self._focus_before_zoom)

    @Action("t", "Switch to the next theme")
    def next_theme(self) -> None:
        appearance = self.explorer.appearance
        appearance.next_theme()
        self.explorer.apply_theme()
        self.footer.say(f"Theme: {appearance.look.theme.name}")

    @Action(
        "T",
        "Draw plots in braille, blocks or ASCII",
        when=lambda screen: not screen.explorer.appearance.seven_bit,
    )
    def next_glyphs(self) -> None:
        self.explorer.appearance.next_glyphs()
        self.footer.say(f"Plots are drawn in {self.explorer.appearance.look.glyphs}.")

    @Action("ctrl+p :", "Search all actions", "Actions", 20)
    def open_palette(self) -> None:
        self.explorer.open(palette(self.available_actions()))

    @Action("? f1", "List the keys", "Help", -2)
    def open_help(self) -> None:
        self.explorer.open(key_help(self.available_actions()))

    def _header(self, width: int, height: int) -> Iterable[Text]:
        text = self.explorer.appearance.text
        left, right = (" · ".join(filter(None, parts)) for parts in self.header_words())
        name = text(" ecostab", "bold primary") + text(f" · {left}")
        yield spread(name, text(f"{right[-width // 2 :]} ", "muted"), width)
