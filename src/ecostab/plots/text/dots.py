"""Patterns of 2×4 dots in a character cell, and the characters that show them.

A pattern is a byte, with the bits of Unicode's braille. Each table has a character per pattern.
"""

import numpy as np

BRAILLE_START = 0x2800

DOT_BITS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
"""By row from the top, then by column."""

QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"
"""By the sum of 1 for top left, 2 for top right, 4 for bottom left and 8 for bottom right."""


def rasterise(x: np.ndarray, y: np.ndarray, rows: int, columns: int) -> tuple[np.ndarray, ...]:
    """Each cell's pattern, and its number of points. Positions are in cells, from bottom left."""
    inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
    across, down = (2 * x[inside]).astype(int), 4 * rows - 1 - (4 * y[inside]).astype(int)
    hits = np.bincount(down * 2 * columns + across, minlength=8 * rows * columns)
    hits = hits.reshape(rows, 4, columns, 2).swapaxes(1, 2)
    return ((hits > 0) * np.array(DOT_BITS)).sum(axis=(2, 3)), hits.sum(axis=(2, 3))


def _rows(pattern: int, column: int) -> list[int]:
    return [row for row in range(4) if pattern & DOT_BITS[row][column]]


def _parted(rows: list[int]) -> bool:
    return rows[-1] - rows[0] >= len(rows)


def _block(pattern: int) -> str:
    quadrants = {2 * (row // 2) + column for column in (0, 1) for row in _rows(pattern, column)}
    return QUADRANTS[sum(1 << quadrant for quadrant in quadrants)]


def _ascii_stroke(pattern: int) -> str:
    left, right = _rows(pattern, 0), _rows(pattern, 1)
    rows = left + right
    if not rows:
        return " "
    if len(rows) > 6:
        return "#"
    if max(rows) - min(rows) < 2:
        return "''---._"[min(rows) + max(rows)]
    if left and right and (_parted(left) or _parted(right)):
        return "="
    rise = sum(left) / len(left) - sum(right) / len(right) if left and right else 0
    return "|" if abs(rise) < 1 else "/" if rise > 0 else "\\"


def _dotted(pattern: int, middle: str) -> str:
    rows = _rows(pattern, 0) + _rows(pattern, 1)
    if not rows:
        return " "
    return ":" if max(rows) - min(rows) >= 2 else f"''{middle * 3}.."[max(rows) + min(rows)]


BRAILLE = " " + "".join(chr(BRAILLE_START + pattern) for pattern in range(1, 256))
BLOCKS = "".join(map(_block, range(256)))
ASCII_STROKES = "".join(map(_ascii_stroke, range(256)))
"""Follows the slope of a line."""
ASCII_CLOUD = "".join(" .::**###"[pattern.bit_count()] for pattern in range(256))
"""Follows the number of dots."""
ASCII_DOTTED = "".join(_dotted(pattern, ".") for pattern in range(256))
DOTTED = "".join(_dotted(pattern, "·") for pattern in range(256))
"""A light, dotted line."""
WAVES = " " + "~" * 255
