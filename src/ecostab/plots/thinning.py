"""Long series, cut down to what a screen can show. Positions are in cells, and NaN parts a line."""

from typing import NamedTuple

import numpy as np

_SWING = 3
"""The columns given to one swing of an oscillation that is too fast to draw."""
_HALVINGS = 4
_TOLERANCE = 0.1
"""How far, in dots, each halving may move a line."""


class Thinned(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    widened: bool
    """Its cycles look slower than they are."""


def thin(x: np.ndarray, y: np.ndarray) -> Thinned:
    """A line that looks the same, and reaches the same highs and lows, with few points.

    An oscillation too fast for the screen becomes a zigzag between its extremes. Drawn in full it
    would be a solid band that hides the other series.
    """
    shown = ~np.isnan(x + y)
    pieces = np.cumsum(~shown)[shown]
    x, y, widened = x[shown], y[shown], False
    if x.size > 2 and (np.diff(x) >= 0).all():
        if x.size > 0.7 * (x[-1] - x[0]):
            x, y, pieces = _zigzag(x, y, pieces)
            widened = x.size < shown.sum()
        if x.size > 2 * (x[-1] - x[0]):
            x, y, pieces = _extremes(x, y, pieces)
    for _ in range(_HALVINGS):
        kept = ~_straight(x, y) | _piece_ends(pieces)
        x, y, pieces = x[kept], y[kept], pieces[kept]
    gaps = np.flatnonzero(np.diff(pieces)) + 1
    return Thinned(np.insert(x, gaps, np.nan), np.insert(y, gaps, np.nan), widened)


def segment_lengths(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The dots that each takes, which are none across a gap."""
    return np.nan_to_num(np.maximum(2 * np.abs(np.diff(x)), 4 * np.abs(np.diff(y))))


def dashes(
    x: np.ndarray, y: np.ndarray, on: float = 1, off: float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Points along a line, for `on` dots and then not for `off` dots, in turn."""
    lengths = segment_lengths(x, y)
    travelled = np.concatenate([[0], np.cumsum(lengths)])
    along = np.arange(0, travelled[-1], max(1.0, travelled[-1] / 20_000))
    along = along[along % (on + off) < on]
    segment = np.searchsorted(travelled, along, side="right") - 1
    share = (along - travelled[segment]) / lengths[segment]
    return x[segment] + share * np.diff(x)[segment], y[segment] + share * np.diff(y)[segment]


def alone(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Which points have no neighbour to be joined to."""
    shown = np.pad(~np.isnan(x + y), 1)
    return shown[1:-1] & ~shown[:-2] & ~shown[2:]


def _groups(x: np.ndarray, pieces: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """The first point of each stretch of columns, and the stretch of each point."""
    begins = np.concatenate([[True], (np.diff(x // width) != 0) | (np.diff(pieces) != 0)])
    return np.flatnonzero(begins), np.cumsum(begins) - 1


def _zigzag(x: np.ndarray, y: np.ndarray, pieces: np.ndarray) -> tuple[np.ndarray, ...]:
    starts, group = _groups(x, pieces, _SWING)
    low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
    moves = np.abs(np.diff(y, prepend=y[0]))
    moves[starts] = 0
    # Noise must not pass for a cycle: only steps across most of the range count.
    steps = np.diff(starts, append=x.size) - 1
    swings = np.add.reduceat(moves, starts) / np.maximum(high - low, 0.75)
    busy = swings > np.maximum(2.5, 0.6 * steps)
    if busy.sum() < 3 or 3 * busy.sum() < (high - low > 0.75).sum():
        return x, y, pieces
    busy |= swings > 1.5  # Chaos is then drawn in one way throughout.
    first, last = starts[busy], np.append(starts[1:], x.size)[busy] - 1
    width = x[last] - x[first]
    kept = ~busy[group]
    x, y = x.copy(), y.copy()
    x[first], x[last] = x[first] + width / 4, x[last] - width / 4
    y[first], y[last] = low[busy], high[busy]
    kept[first] = kept[last] = True
    return x[kept], y[kept], pieces[kept]


def _extremes(x: np.ndarray, y: np.ndarray, pieces: np.ndarray) -> tuple[np.ndarray, ...]:
    """The lowest and the highest point of each column, and the ends of each piece."""
    starts, group = _groups(x, pieces, 1)
    kept = _piece_ends(pieces)
    for extreme in (np.minimum, np.maximum):
        hits = np.flatnonzero(y == extreme.reduceat(y, starts)[group])
        kept[hits[np.diff(group[hits], prepend=-1) > 0]] = True
    return x[kept], y[kept], pieces[kept]


def _piece_ends(pieces: np.ndarray) -> np.ndarray:
    return (np.diff(pieces, prepend=-1) != 0) | (np.diff(pieces, append=-1) != 0)


def _straight(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Which of every second point lie on the way between their neighbours."""
    steps = np.diff(2 * x + 4j * y)
    before, after = steps[:-1:2], steps[1::2]
    turn = after * before.conj()
    straight = np.zeros(x.size, dtype=bool)
    straight[1:-1:2] = (turn.real >= 0) & (abs(turn.imag) <= _TOLERANCE * abs(before + after))
    return straight
