"""What the screens that fill the terminal have in common."""

from collections.abc import Iterable

from textual.widget import Widget

from ecostab.tui.actions import action
from ecostab.tui.dialogs.help import key_help, palette
from ecostab.tui.screens.layer import Layer
from ecostab.tui.widgets.bars import Header
from ecostab.tui.widgets.gallery import Easel, Gallery, message

SMALLEST = (60, 16)


class FullScreen(Layer):
    """A header, panes around a gallery that can be zoomed, and a footer."""

    def __init__(self, gallery: Gallery) -> None:
        super().__init__()
        self.gallery = gallery
        self._apology = Easel("too-small")
        self._focus_before_zoom: Widget | None = None

    def header_words(self) -> tuple[list[str], list[str]]:
        raise NotImplementedError

    def panes(self) -> Iterable[Widget]:
        raise NotImplementedError

    def parts(self) -> Iterable[Widget]:
        return [Header(self.header_words), *self.panes(), self._apology]

    def on_resize(self) -> None:
        width, height = self.app.size
        too_small = width < SMALLEST[0] or height < SMALLEST[1]
        self._apology.display = too_small
        self._apology.picture = message(
            f"This window is {width}×{height}. Please make it {SMALLEST[0]}×{SMALLEST[1]} or "
            "larger. Jobs keep running, and q quits."
        )
        self._apology.redraw()
        self.set_class(width >= 120, "wide")
        self.set_class(height >= 36, "tall")
        self.redraw()

    @action("z", "Zoom the plot to the full screen, or back", "Zoom", 6)
    def zoom(self) -> None:
        self.gallery.zoomed = not self.gallery.zoomed
        self.set_class(self.gallery.zoomed, "zoomed")
        if self.gallery.zoomed:
            self._focus_before_zoom = self.focused
        self.set_focus(self.gallery if self.gallery.zoomed else self._focus_before_zoom)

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
        self.explorer.open(palette(self.offers()))

    @action("? f1", "List the keys", "Help", -2)
    def open_help(self) -> None:
        self.explorer.open(key_help(self.offers()))

    @property
    def _seven_bit(self) -> bool:
        return self.explorer.appearance.seven_bit
