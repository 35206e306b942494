"""Draw ANSI text, such as `tmux capture-pane -e -p` prints, cell by cell as a terminal would.

Usage: python scripts/ansi_to_png.py IN.ansi OUT.png [--light]
"""

import argparse
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.ansi import AnsiDecoder
from rich.cells import cell_len
from rich.console import Console
from rich.style import Style
from rich.terminal_theme import TerminalTheme

from ecostab.plots.text.dots import BRAILLE_START, DOT_BITS, QUADRANTS

WIDTH, HEIGHT = 10, 20
"""Of a cell, in pixels."""
_DETAIL = 4
"""Glyphs are drawn this much larger, and then reduced."""
_W, _H = WIDTH * _DETAIL, HEIGHT * _DETAIL
_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"

Colour = tuple[int, int, int]

# xterm's colours.
_NORMAL = [(0, 0, 0), (205, 0, 0), (0, 205, 0), (205, 205, 0)]
_NORMAL += [(0, 0, 238), (205, 0, 205), (0, 205, 205), (229, 229, 229)]
_BRIGHT = [(127, 127, 127), (255, 0, 0), (0, 255, 0), (255, 255, 0)]
_BRIGHT += [(92, 92, 255), (255, 0, 255), (0, 255, 255), (255, 255, 255)]
DARK = TerminalTheme((20, 24, 31), (221, 227, 236), _NORMAL, _BRIGHT)
LIGHT = TerminalTheme((252, 252, 250), (31, 38, 48), _NORMAL, _BRIGHT)


def ansi_to_image(ansi: str, terminal: TerminalTheme = DARK) -> Image.Image:
    """A picture of the text, `WIDTH` by `HEIGHT` pixels to a cell."""
    cells = list(_cells(ansi))
    columns = max((column + cell_len(glyph) for _, column, glyph, _ in cells), default=1)
    rows = ansi.removesuffix("\n").count("\n") + 1
    image = Image.new("RGB", (columns * WIDTH, rows * HEIGHT), terminal.background_color)
    for row, column, glyph, style in cells:
        colour, background = _colours(style, terminal)
        mask = _mask(glyph, bool(style.bold), bool(style.italic))
        left, top = column * WIDTH, row * HEIGHT
        box = (left, top, left + mask.width, top + HEIGHT)
        image.paste(background, box)
        image.paste(colour, box, mask)
        if style.underline:
            image.paste(colour, (left, top + HEIGHT - 2, left + mask.width, top + HEIGHT - 1))
    return image


def ansi_to_png(ansi: str, path: Path, terminal: TerminalTheme = DARK) -> None:
    ansi_to_image(ansi, terminal).save(path, format="PNG", optimize=True)


def _cells(ansi: str) -> Iterator[tuple[int, int, str, Style]]:
    """Each character, with its accents, after its row and column."""
    console, decoder = Console(), AnsiDecoder()
    for row, line in enumerate(ansi.removesuffix("\n").split("\n")):
        text = decoder.decode_line(line.removesuffix("\r"))
        text.expand_tabs(8)
        glyphs: list[tuple[str, Style]] = []
        for segment in text.render(console):
            for letter in segment.text:
                if cell_len(letter):
                    glyphs.append((letter, segment.style or Style.null()))
                elif glyphs and unicodedata.combining(letter):
                    glyphs[-1] = (glyphs[-1][0] + letter, glyphs[-1][1])
        column = 0
        for glyph, style in glyphs:
            yield row, column, glyph, style
            column += cell_len(glyph)


def _colours(style: Style, terminal: TerminalTheme) -> tuple[Colour, Colour]:
    colour, background = terminal.foreground_color, terminal.background_color
    if style.color:
        colour = style.color.get_truecolor(terminal)
    if style.bgcolor:
        background = style.bgcolor.get_truecolor(terminal, foreground=False)
    if style.dim:
        colour = tuple((2 * a + b) // 3 for a, b in zip(colour, background, strict=True))
    return (background, colour) if style.reverse else (colour, background)


@cache
def _mask(glyph: str, bold: bool, italic: bool) -> Image.Image:
    """How much of each pixel the glyph covers."""
    mask = Image.new("L", (_W * cell_len(glyph), _H))
    pen, letter = ImageDraw.Draw(mask), glyph[0]
    if 0 <= ord(letter) - BRAILLE_START < 256:
        _draw_braille(pen, ord(letter) - BRAILLE_START)
    elif "▀" <= letter <= "▟":
        _draw_block(pen, letter)
    elif "─" <= letter <= "╿" and not {"DOUBLE", "DIAGONAL", "SINGLE"} & _line_words(letter):
        _draw_box_line(pen, letter)
    else:
        font = _font(letter, bold, italic)
        pen.text((mask.width / 2, 0.77 * _H), glyph, fill=255, font=font, anchor="ms")
    return mask.reduce(_DETAIL)


@cache
def _load_font(name: str) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(_FONTS / f"{name}.ttf", round(_W / 0.602))


def _font(letter: str, bold: bool, italic: bool) -> ImageFont.FreeTypeFont:
    """The fixed-width font, or its proportional sibling for a letter that it lacks."""
    face = "Bold" * bold + "Oblique" * italic
    for name in (f"DejaVuSansMono-{face}".rstrip("-"), "DejaVuSansMono"):
        font = _load_font(name)
        if bytes(font.getmask(letter)) != bytes(font.getmask("\uffff")):
            return font
    return _load_font("DejaVuSans")


def _fill(
    pen: ImageDraw.ImageDraw, left: float, top: float, right: float, bottom: float, shade: int = 255
) -> None:
    """A rectangle, given in shares of the cell."""
    pen.rectangle((left * _W, top * _H, right * _W - 1, bottom * _H - 1), fill=shade)


def _draw_braille(pen: ImageDraw.ImageDraw, pattern: int) -> None:
    for row, bits in enumerate(DOT_BITS):
        for column, bit in enumerate(bits):
            if pattern & bit:
                pen.circle(((column + 0.5) * _W / 2, (row + 0.5) * _H / 4), _W * 0.15, fill=255)


def _draw_block(pen: ImageDraw.ImageDraw, letter: str) -> None:
    if letter in QUADRANTS:
        for quadrant in range(4):
            if QUADRANTS.index(letter) >> quadrant & 1:
                left, top = quadrant % 2 / 2, quadrant // 2 / 2
                _fill(pen, left, top, left + 0.5, top + 0.5)
    elif letter in "░▒▓":
        _fill(pen, 0, 0, 1, 1, shade=64 * ("░▒▓".index(letter) + 1))
    elif "▁" <= letter <= "▇":
        _fill(pen, 0, (ord("█") - ord(letter)) / 8, 1, 1)
    elif "▉" <= letter <= "▏":
        _fill(pen, 0, 0, 1 - (ord(letter) - ord("█")) / 8, 1)
    else:
        _fill(pen, *{"▔": (0, 0, 1, 1 / 8), "▕": (7 / 8, 0, 1, 1)}[letter])


def _line_words(letter: str) -> set[str]:
    return set(unicodedata.name(letter).replace("DOUBLE DASH", "DASH").split())


def _draw_box_line(pen: ImageDraw.ImageDraw, letter: str) -> None:
    """Arms from the middle of the cell to its edges, as the character's name lists them."""
    words = _line_words(letter)
    x, y = (_W + _DETAIL) // 2, (_H + _DETAIL) // 2
    if "ARC" in words:
        _draw_arc(pen, x, y, down="DOWN" in words, right="RIGHT" in words)
        return
    parts = unicodedata.name(letter).split(" AND ")
    half = _DETAIL // 2
    for part in map(str.split, parts):
        if {"LIGHT", "HEAVY"} & set(part):
            half = _DETAIL * 3 // 2 if "HEAVY" in part else _DETAIL // 2
        arms = {
            ("LEFT", "HORIZONTAL"): (0, y - half, x + half - 1, y + half - 1),
            ("RIGHT", "HORIZONTAL"): (x - half, y - half, _W, y + half - 1),
            ("UP", "VERTICAL"): (x - half, 0, x + half - 1, y + half - 1),
            ("DOWN", "VERTICAL"): (x - half, y - half, x + half - 1, _H),
        }
        for names, box in arms.items():
            if set(names) & set(part):
                pen.rectangle(box, fill=255)
    if "DASH" in words:
        count = 4 if "QUADRUPLE" in words else 3 if "TRIPLE" in words else 2
        for dash in range(count):
            start, end = (dash + 0.6) / count, (dash + 1) / count
            _fill(
                pen, *((0, start, 1, end) if "VERTICAL" in words else (start, 0, end, 1)), shade=0
            )


def _draw_arc(pen: ImageDraw.ImageDraw, x: int, y: int, down: bool, right: bool) -> None:
    """One corner of a rounded rectangle that lies mostly outside the cell."""
    half = _DETAIL // 2
    left, end = (x - half, 3 * _W) if right else (-2 * _W, x + half - 1)
    top, bottom = (y - half, 3 * _H) if down else (-2 * _H, y + half - 1)
    pen.rounded_rectangle((left, top, end, bottom), _W // 2, outline=255, width=_DETAIL)


def main() -> None:
    parser = argparse.ArgumentParser(description="Draw ANSI text as a terminal would.")
    parser.add_argument("source", type=Path, metavar="IN.ansi")
    parser.add_argument("target", type=Path, metavar="OUT.png")
    parser.add_argument("--light", action="store_true", help="a terminal with a light background")
    arguments = parser.parse_args()
    try:
        ansi = arguments.source.read_bytes().decode(errors="replace")
        ansi_to_png(ansi, arguments.target, LIGHT if arguments.light else DARK)
    except OSError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
