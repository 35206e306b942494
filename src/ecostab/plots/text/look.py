"""The characters and colours that a terminal plot is drawn with."""

import unicodedata
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from rich.color import Color, blend_rgb

from ecostab.base.text import printable
from ecostab.plots.text import dots
from ecostab.plots.text.seven_bit import spell_out
from ecostab.plots.themes import Theme, rich_colour

_LONGEST_LABEL = 400
_VARIATION_SELECTORS = dict.fromkeys(range(0xFE00, 0xFE10))


class CellStyle(NamedTuple):
    """Colours as Rich spells them. None is the terminal's or the pane's own."""

    colour: str | None = None
    background: str | None = None
    bold: bool = False


PLAIN = CellStyle()
BOLD = CellStyle(bold=True)

Stroke = Literal["line", "light", "cloud", "theory"]

_DOT_GLYPHS = {
    "braille": dict.fromkeys(get_args(Stroke), dots.BRAILLE),
    # Blocks would drown the markers that a light line joins.
    "blocks": dict.fromkeys(get_args(Stroke), dots.BLOCKS) | {"light": dots.DOTTED},
    "ascii": {
        "line": dots.ASCII_STROKES,
        "light": dots.ASCII_DOTTED,
        "cloud": dots.ASCII_CLOUD,
        "theory": dots.WAVES,
    },
}


@dataclass(frozen=True)
class Symbols:
    markers: str = "●▲■◆▼○△□◇▽×+"
    upright: str = "│"
    level: str = "─"
    corner: str = "└"
    x_tick: str = "┬"
    y_tick: str = "┤"
    guides: str = "╎╌┼"
    """Upright, level, and their crossing."""
    interval: str = "╵│╷"
    """The upper half of a cell, all of it, and the lower half."""
    cursor_line: str = "┊"
    missing: str = "×"
    absent: str = "·"
    ellipsis: str = "…"
    shades: str = ":░▒▓█"
    """The steps of a map without colour."""


_UNICODE = Symbols()
_ASCII = Symbols(
    markers="ox#*v@%&s^z+",
    upright="|",
    level="-",
    corner="+",
    x_tick="+",
    y_tick="+",
    guides="|-+",
    interval="|||",
    cursor_line=":",
    missing="?",
    absent="`",
    ellipsis="~",
    shades=".:-=+*%#@",
)


@dataclass(frozen=True)
class Look:
    """How plots appear in a terminal. Without `colour`, the characters alone tell everything."""

    theme: Theme
    glyphs: Literal["braille", "blocks", "ascii"] = "braille"
    colour: bool = True

    @property
    def symbols(self) -> Symbols:
        return _ASCII if self.glyphs == "ascii" else _UNICODE

    @property
    def half_rows(self) -> bool:
        """Whether a cell can show two colours, one above the other."""
        return self.colour and self.glyphs != "ascii"

    @property
    def muted(self) -> CellStyle:
        return self._style(self.theme.muted)

    @property
    def accent(self) -> CellStyle:
        return self._style(self.theme.accent)._replace(bold=True)

    def series_style(self, index: int) -> CellStyle:
        return self._style(self.theme.series[index % len(self.theme.series)])

    def shade_style(self, shade: float) -> CellStyle:
        """From the theme's ordered colours, without the end that is lost in the background."""
        colours = self.theme.sequential
        faintest = 0 if self.theme.ansi else len(colours) // 4
        usable = colours[faintest:] if self.theme.dark else colours[: len(colours) - faintest]
        return self._style(usable[round(shade * (len(usable) - 1))])

    def tint_of(self, style: CellStyle) -> str | None:
        """A pale background in the style's hue, if the theme's colours are known."""
        colours = (style.colour or "", self.theme.background)
        if not all(colour.startswith("#") for colour in colours):
            return None
        front, back = (Color.parse(colour).get_truecolor() for colour in colours)
        return blend_rgb(back, front, 0.22).hex

    def marker(self, index: int) -> str:
        return self.symbols.markers[index % len(self.symbols.markers)]

    def dot_glyphs(self, stroke: Stroke) -> str:
        """The character for each pattern of dots."""
        if stroke == "theory" and not self.colour:
            return dots.WAVES
        return _DOT_GLYPHS[self.glyphs][stroke]

    def label(self, text: str) -> str:
        """Anyone's text as one harmless line in this character set."""
        text = printable(unicodedata.normalize("NFC", text[:_LONGEST_LABEL]))
        text = text.translate(_VARIATION_SELECTORS)
        return spell_out(text) if self.glyphs == "ascii" else text

    def _style(self, colour: str) -> CellStyle:
        return CellStyle(rich_colour(colour)) if self.colour else PLAIN
