"""The theme and the characters that the explorer draws with."""

import textwrap
from dataclasses import replace
from typing import Any

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme as TextualTheme

from ecostab.base import settings, terminal
from ecostab.base.text import printable
from ecostab.plots.text.seven_bit import spell_out, to_ascii
from ecostab.plots.text.terminal import Look
from ecostab.plots.themes import DEFAULT_THEME, Theme, available_themes, rich_colour

GLYPHS = ("braille", "blocks", "ascii")

_LONGEST_TEXT = 20_000


class Appearance:
    """The current theme and glyphs. All text is styled here, so none is taken for markup."""

    def __init__(self, seven_bit: bool, few_colours: bool) -> None:
        self.themes, self.errors = available_themes()
        self.seven_bit = seven_bit or terminal.is_seven_bit()
        colour = terminal.has_colour()
        plainest = next((name for name, theme in self.themes.items() if theme.ansi), DEFAULT_THEME)
        theme = settings.remembered("theme") if colour else plainest
        if theme not in list(self.themes):
            theme = plainest if few_colours else DEFAULT_THEME
        glyphs: Any = "ascii" if self.seven_bit else settings.remembered("glyphs")
        self.look = Look(self.themes[theme], glyphs if glyphs in GLYPHS else "braille", colour)

    def next_theme(self) -> None:
        names = list(self.themes)
        name = names[(names.index(self.look.theme.name) + 1) % len(names)]
        self.look = replace(self.look, theme=self.themes[name])
        settings.remember("theme", name)

    def next_glyphs(self) -> None:
        glyphs: Any = GLYPHS[(GLYPHS.index(self.look.glyphs) + 1) % len(GLYPHS)]
        self.look = replace(self.look, glyphs=glyphs)
        settings.remember("glyphs", glyphs)

    def style(self, roles: str) -> Style:
        """The style of words such as `bold accent`, where colours are the theme's."""
        words = (rich_colour(getattr(self.look.theme, word, word)) for word in roles.split())
        return Style.parse(" ".join(words))

    def plain(self, text: str) -> str:
        text = printable(text[:_LONGEST_TEXT])
        return spell_out(text) if self.seven_bit else text

    def text(self, text: str, roles: str = "") -> Text:
        """One styled line."""
        return Text.assemble((self.plain(text), self.style(roles)))

    def wrapped(
        self, text: str, width: int, roles: str = "", most: int | None = None, indent: str = ""
    ) -> list[Text]:
        """A paragraph in at most `most` lines, with `indent` before all but the first."""
        if most is not None and most < 1:
            return []
        lines = textwrap.wrap(
            self.plain(text),
            max(width, len(indent) + 8),
            subsequent_indent=indent,
            max_lines=most,
            placeholder="..." if self.seven_bit else "…",
        )
        return [self.text(line, roles) for line in lines]


class SevenBit(LineFilter):
    """Turns whatever is left, such as borders, into ASCII."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment._replace(text=to_ascii(segment.text.replace("…", "~"))) for segment in segments
        ]


def textual_theme(theme: Theme) -> TextualTheme:
    """The theme as Textual's style sheets need it."""
    ink = "ansi_black" if theme.ansi else theme.background
    return TextualTheme(
        f"ecostab-{theme.name}",
        primary=theme.primary,
        accent=theme.accent,
        success=theme.success,
        warning=theme.warning,
        error=theme.error,
        foreground=theme.foreground,
        background=theme.background,
        surface=theme.surface,
        dark=theme.dark,
        ansi=theme.ansi,
        variables={
            "ansi-background": theme.background,
            "ansi-foreground": theme.foreground,
            "border-blurred": theme.muted,
            "input-cursor-background": theme.surface,
            "input-cursor-foreground": theme.foreground,
            "input-cursor-text-style": "reverse",
            "input-selection-background": theme.primary,
            "input-selection-foreground": ink,
        },
    )
