"""Formatting users' text and numbers for display."""

import math
import unicodedata

_INVISIBLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def printable(text: str) -> str:
    """Spell out control characters, so that text cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in _INVISIBLE else letter
        for letter in text
    )


def quoted(value: object, limit: int = 60) -> str:
    """A value as an error message cites it."""
    text = printable(str(value))
    return f"'{text if len(text) <= limit else text[: limit - 3] + '...'}'"


def spreadsheet_safe(text: str) -> str:
    """Text for a CSV cell that a spreadsheet will not run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def number(value: float | None, digits: int = 4) -> str:
    """A number for reading, or a dash where it is undefined."""
    if value is None or math.isnan(value):
        return "-"
    if 10**digits <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in `1 point` or `2,000 points`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def gigabytes(size: float) -> str:
    """A number of bytes, as in `1.5 GB`."""
    return f"{size / 1e9:,.1f} GB"


def duration(seconds: float) -> str:
    """A time in the unit that suits it."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.1f} s"
