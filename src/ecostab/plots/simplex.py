"""The cells of a ternary map, checked and measured."""

from dataclasses import dataclass

import numpy as np

from ecostab.plots.description import TernaryMap

_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Simplex:
    """The cells whose shares lie inside the triangle."""

    indices: np.ndarray
    """Their places in the map's own arrays."""
    top: np.ndarray
    right: np.ndarray
    values: np.ndarray
    top_step: float
    right_step: float
    """The spacing of the grid."""

    @property
    def across(self) -> np.ndarray:
        """From 0 at the left corner to 1 at the right one."""
        return self.right + self.top / 2


def simplex_of(ternary: TernaryMap) -> Simplex:
    top, right, values = np.array([ternary.top, ternary.right, ternary.values], dtype=float)
    with np.errstate(all="ignore"):
        inside = (np.minimum(top, right) >= -_TOLERANCE) & (top + right <= 1 + _TOLERANCE)
    top, right = np.clip(top[inside], 0, 1), np.clip(right[inside], 0, 1)
    steps = _step(top), _step(right)
    default = min(filter(None, steps), default=0.1)
    top_step, right_step = (step or default for step in steps)
    return Simplex(np.flatnonzero(inside), top, right, values[inside], top_step, right_step)


def _step(shares: np.ndarray) -> float | None:
    """The spacing of shares on a grid, or a size that suits scattered ones."""
    gaps = np.diff(np.sort(shares))
    gaps = gaps[gaps > _TOLERANCE]
    if not gaps.size:
        return None
    step = float(gaps.min())
    regular = step >= 1e-3 and np.allclose(gaps / step, np.rint(gaps / step), atol=0.01, rtol=0)
    return min(step, 0.5) if regular else 1 / max(10, round(np.sqrt(2 * shares.size)))
