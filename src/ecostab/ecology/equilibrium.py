"""Equilibria: of linear rates by one solve, and of any others by Newton's method."""

import numpy as np

from ecostab.ecology.system import Equations

_WORST_CONDITION = 1e13
"""Beyond this, rounding in the last digits of the entries decides the solution."""

_ITERATIONS, _HALVINGS = 60, 10
_CONVERGED, _VANISHED = 1e-10, 1e-13
_GREATEST_FACTOR = 10.0
"""The factor by which one of Newton's steps may change a population."""


def solve_balanced(matrices: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The solutions of a stack of linear systems, with NaN where one is exactly singular."""
    rows = _largest(matrices, axis=-1)
    balanced, targets = matrices / rows, targets[..., None] / rows
    try:
        return np.linalg.solve(balanced, targets)[..., 0]
    except np.linalg.LinAlgError:
        regular = np.linalg.slogdet(balanced).sign != 0
        solutions = np.full(targets.shape[:-1], np.nan)
        solutions[regular] = np.linalg.solve(balanced[regular], targets[regular])[..., 0]
        return solutions


def is_regular(matrices: np.ndarray) -> np.ndarray:
    """Whether each of a stack is far enough from singular, once its units are divided out."""
    if not len(matrices):
        return np.zeros(0, bool)
    balanced = matrices / _largest(matrices, axis=-1)
    return np.linalg.cond(balanced / _largest(balanced, axis=-2), 1) < _WORST_CONDITION


def _largest(matrices: np.ndarray, axis: int) -> np.ndarray:
    """The power of two just above the largest entry of each row or column: it divides exactly."""
    return np.ldexp(1.0, np.frexp(np.abs(matrices).max(axis=axis, keepdims=True))[1])


@np.errstate(all="ignore")
def find_equilibria(equations: Equations, guesses: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """For each replicate, the isolated equilibrium that its guess leads to, or NaN.

    A population that is 0 in the guess stays out. The others stay positive, unless the rates are
    linear. `usual` gives a typical size for each entry.
    """
    system = equations.system
    found = np.full(guesses.shape, np.nan)
    rows = np.flatnonzero(np.isfinite(guesses).all(axis=1) & (not system.is_forced))
    state = guesses[rows]
    for _ in range(_ITERATIONS):
        if not rows.size:
            break
        some, absent = equations.subset(rows), system.is_living & (state == 0)
        rates = np.where(absent, 0.0, some.value(system.growth, state))
        slopes = some.jacobians(system.growth, state)
        slopes = np.where(absent[:, None] | absent[..., None], np.eye(state.shape[1]), slopes)
        step = solve_balanced(slopes, -rates)
        scale = np.abs(state) + np.where(system.is_living, 0.0, 1e-3 * usual[rows])
        done = (np.abs(step) <= _CONVERGED * scale).all(axis=1) | system.is_lotka_volterra
        done &= np.isfinite(step).all(axis=1)
        isolated = np.flatnonzero(done)[is_regular(slopes[done])]
        found[rows[isolated]] = (state + step)[isolated]

        relative = np.where(system.is_living & ~absent, step / state, 0.0)
        excess = np.maximum(
            relative / (_GREATEST_FACTOR - 1), relative / (1 / _GREATEST_FACTOR - 1)
        )
        step /= np.maximum(excess.max(axis=1, keepdims=True), 1.0)
        for _ in range(_HALVINGS if system.discrete else 0):
            # Where a map gives a negative density, its per-capita rate has no value.
            too_far = (np.isnan(some.value(system.growth, state + step)) & ~absent).any(axis=1)
            if not too_far.any():
                break
            step[too_far] /= 2
        state = state + step
        vanished = system.is_living & ~absent & (state < _VANISHED * usual[rows])
        going = ~done & np.isfinite(state).all(axis=1) & ~vanished.any(axis=1)
        rows, state = rows[going], state[going]
    return found
