"""The one place that calls plotext, which turns lines into dots.

plotext aborts the whole process on NaN, infinity or a point far outside its limits. So it gets
only positions in cells, which are checked here, and none of the user's text.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ecostab.plots.text.dots import BRAILLE_START

_FIRST_COLOUR = 16
_SHRINKAGE = 0.002
"""plotext draws up to this much of a cell inwards, which must not carry a tick to the next dot."""
_COLOURED = re.compile(r"\x1b\[(?:38;5;(\d+)|0)m")

Line = tuple[np.ndarray, np.ndarray, int]
"""Positions from the left and from the bottom, parted by NaN, and a tag from 0 to 239."""


def trace(lines: Sequence[Line], columns: int, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's pattern of dots, and the tag of the last line through it. Row 0 is the top."""
    import plotext  # It takes 0.2 s to load, which maps and clouds need not wait for.

    terminal = type(plotext.terminal)()
    terminal.limit(False, False)
    figure = type(plotext.figure)(parent=terminal)  # Private, and so safe across threads.
    figure.plot_size(columns, rows)
    figure.theme("colorless")
    figure.axes(False)
    for name, cells in (("x", columns), ("y", rows)):
        figure.ruler(name).lim(0, cells).alignment(lim="edge").frequency(0)
    for x, y, tag in lines:
        inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
        if inside.any():
            marker = plotext.marker("braille", plotext.pixel(foreground=_FIRST_COLOUR + tag))
            figure.draw(_signal(figure, x, y, inside, marker))
    return _read_cells(figure.build().string(), columns, rows)


def _signal(figure: Any, x: np.ndarray, y: np.ndarray, inside: np.ndarray, marker: Any) -> Any:
    across, up = ((values[inside] + _SHRINKAGE).tolist() for values in (x, y))
    signal = figure.signal(across, up, marker=marker).lines()
    for start in np.flatnonzero(np.diff(np.flatnonzero(inside)) > 1).tolist():
        signal.line(start + 1, False)
    return signal


def _read_cells(picture: str, columns: int, rows: int) -> tuple[np.ndarray, np.ndarray]:
    parts = _COLOURED.split(picture.replace("\n", ""))
    texts = parts[0::2]
    tags = [0, *(int(colour or _FIRST_COLOUR) - _FIRST_COLOUR for colour in parts[1::2])]
    codes = np.frombuffer("".join(texts).encode("utf-32-le"), dtype="<i4")
    patterns = np.maximum(codes - BRAILLE_START, 0).reshape(rows, columns)
    return patterns, np.repeat(tags, [len(text) for text in texts]).reshape(rows, columns)
