"""Text for terminals that show only ASCII."""

import re
import unicodedata
from functools import cache

from rich.cells import cell_len

from ecostab.plots.text import dots


def _pairs(*groups: str) -> dict[str, str]:
    """A table from groups of characters, each of which ends in the one that stands for it."""
    return {letter: group[-1] for group in groups for letter in group[:-1]}


_LOOKALIKES = {
    **dict(zip("αβγδεζηθικλμνξοπρςστυφχψω", "abgdezhtiklmnxoprsstufcyw", strict=True)),
    **dict(zip("ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", "ABGDEZHTIKLMNXOPRSTYFXYW", strict=True)),
    **dict(zip("ßæÆœŒøØłŁđĐðþı∑∏∂∆∫√∞∈", "saAoOoOlLdDdtiSPdDSV8E", strict=True)),
    **_pairs("→⇒↦⟶▶▷▸▹►›»❯≥≫⟩⏵>", "←⇐⟵◀◁◂◃◄‹«❮≤≪⟨↵⏎⌫<", "↑⇑⇧▲△▴▵^", "↓⇓▼▽▾▿v"),
    **_pairs("−–—‐‑‒―↔⇔▔⎯╌┄┈-", "●○◉◯◦°⭘o", "•∙★☆∗◆◇✱*", "·⋅…⋯.", "×✕✖✗✘╳x", "■□▪▫◼#"),
    **_pairs("±∓✚†✓✔+", "≈∼≃∝~", "≡═=", "≠⚠!", "÷⁄∕╱↗↙/", "╲↘↖\\", "‘’‚′'", '“”„″"'),
    **_pairs("▏▎▍▌▐▕▊‖∣¦|", "▁▂_", "░⋮┊:", "▒+", "▓%", "⇥>", "␣_"),
}
"""One cell for one cell."""

_WORDS = {
    **{"±": "+/-", "∓": "-/+", "≤": "<=", "≥": ">=", "≠": "!=", "≪": "<<", "≫": ">>"},
    **{"→": "->", "←": "<-", "↔": "<->", "⇒": "=>", "…": "...", "⋯": "...", "—": "--"},
    **{"∞": "inf", "√": "sqrt", "∑": "sum", "Σ": "sum", "∏": "prod", "∈": "in", "°": "deg"},
    **{"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "λ": "lambda", "Λ": "Lambda"},
    **{"·": "*", "⋅": "*", "ς": "sigma"},
}

_SUBSCRIPTS = "₀-₎ₐ-ₜᵢ-ᵪⱼ"
_SUPERSCRIPTS = "²³¹⁰-ⁿᴬ-ᵡʰ-ʸ"
_SCRIPTS = re.compile(f"([{_SUBSCRIPTS}]+)|([{_SUPERSCRIPTS}]+)")
_NAMED = "Α-Ωα-ωϑϕϵµ∑∏√"
_WORD_JOINTS = re.compile(
    f"(?<=[{_NAMED}])(?=[A-Za-z0-9{_NAMED}])|(?<=[A-Za-z0-9{_SUPERSCRIPTS}])(?=[{_NAMED}])"
    f"|(?<=[{_SUBSCRIPTS}])(?=[A-Za-z{_NAMED}])|(?<=[{_SUPERSCRIPTS}])(?=[A-Za-z])"
)


def _bare(letter: str) -> str:
    """Without accents, and on the baseline."""
    parts = unicodedata.normalize("NFKD", letter)
    return "".join(part for part in parts if not unicodedata.combining(part))


def _box_line(letter: str) -> str:
    words = set(unicodedata.name(letter).split())
    upright = words & {"VERTICAL", "UP", "DOWN"}
    level = words & {"HORIZONTAL", "LEFT", "RIGHT"}
    if upright:
        return "+" if level else "|"
    return "=" if "HEAVY" in words else "-"


def _lookalike(letter: str) -> str:
    if letter in _LOOKALIKES:
        return _LOOKALIKES[letter]
    if "─" <= letter <= "╿":
        return _box_line(letter)
    if "▀" <= letter <= "▟":
        return "#"
    if 0 <= (pattern := ord(letter) - dots.BRAILLE_START) < 256:
        return dots.ASCII_STROKES[pattern]
    plain = "".join(_LOOKALIKES.get(part, part) for part in _bare(letter))
    return plain if plain.isascii() and plain.isprintable() and plain else "?"


@cache
def _same_width(letter: str) -> str:
    if letter.isascii():
        return letter
    width, plain = cell_len(letter), _lookalike(letter)
    return plain[:width].ljust(width, "?" if plain == "?" else " ")


@cache
def _word(letter: str) -> str:
    if letter in _WORDS or letter.isascii():
        return _WORDS.get(letter, letter)
    if (bare := _bare(letter)) != letter and len(bare) == 1 and letter not in _LOOKALIKES:
        return _word(bare)
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return _lookalike(letter) if cell_len(letter) else ""


def _script(match: re.Match[str]) -> str:
    plain = _spelled(match[0])
    return f"_{plain}" if match[1] else f"^{plain}"


def _spelled(text: str) -> str:
    return "".join(map(_word, text))


def to_ascii(text: str) -> str:
    """The nearest ASCII that takes the same cells, so that a screen keeps its layout."""
    if text.isascii():
        return text
    plain = "".join(map(_same_width, text))
    if "\u200d" in text or "\ufe0f" in text:  # These join or widen emoji.
        width = cell_len(text)
        return plain[:width].ljust(width)
    return plain


def spell_out(text: str) -> str:
    """ASCII for prose and equations, which may grow: `σ² ± 1` becomes `sigma^2 +/- 1`."""
    if text.isascii():
        return text
    spaced = _WORD_JOINTS.sub(" ", text.replace(" · ", " - "))
    return _spelled(_SCRIPTS.sub(_script, spaced))
