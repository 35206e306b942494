"""The nullclines and equilibria of a system of two variables."""

import itertools

import numpy as np

from ecostab.ecology.equilibrium import find_equilibria
from ecostab.ecology.stability import local_stability
from ecostab.ecology.system import Equations

_GRID, _GUESSES = 121, 5


def equilibria_of(equations: Equations, path: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The equilibria that are found from around a path, as rows, and whether each is stable."""
    system, (low, high) = equations.system, bounds(equations, path)
    levels = [
        np.append(np.linspace(a, b, _GUESSES + 1)[1:], 0.0) for a, b in zip(low, high, strict=True)
    ]
    guesses = np.array(list(itertools.product(*levels)))
    found = find_equilibria(equations, guesses, np.broadcast_to(high - low, guesses.shape))
    found = found[((found >= 0) | ~system.is_living).all(axis=1) & np.isfinite(found).all(axis=1)]
    # A species is absent at an equilibrium only if nothing flows into it.
    change = equations.value(system.rule, found) - (found if system.discrete else 0.0)
    found = found[((found != 0) | (np.abs(change) <= 1e-12 * (high - low))).all(axis=1)]
    _, distinct = np.unique(np.round(found / (high - low), 6) + 0.0, axis=0, return_index=True)
    jacobians = equations.jacobians(system.rule, found[distinct])
    return found[distinct], local_stability(jacobians, system.discrete, relative=True)[0]


def nullclines(equations: Equations, points: np.ndarray) -> tuple[np.ndarray, ...]:
    """Where each variable stands still, around these points: rows of x and y, parted by NaN."""
    import contourpy  # Only this plot needs it.

    low, high = bounds(equations, points)
    x, y = np.meshgrid(*np.linspace(low + 1e-9 * (high - low), high, _GRID).T)
    growth = equations.value(equations.system.growth, np.column_stack([x.ravel(), y.ravel()]))
    found = []
    for rates in growth.T:
        contours = contourpy.contour_generator(x, y, np.ma.masked_invalid(rates.reshape(x.shape)))
        pieces = [np.vstack([np.asarray(piece), [np.nan] * 2]) for piece in contours.lines(0.0)]
        found.append(np.vstack([np.empty((0, 2)), *pieces]).T)
    return tuple(found)


def bounds(equations: Equations, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corners of a box around the origin and these points."""
    low, high = np.minimum(points.min(axis=0), 0), np.maximum(points.max(axis=0), 0)
    margin = np.where(high > low, 0.15 * (high - low), 1.0)
    return np.where(equations.system.is_living | (low == 0), 0.0, low - margin), high + margin
