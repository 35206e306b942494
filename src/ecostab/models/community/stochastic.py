"""The compiled parts: drawing matrices, and simulating with environmental noise."""

import math

import numpy as np

from ecostab.numerics.dormand_prince import STAGES, stage_state, step_error, step_factor
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.random import normal, pair, stream, uniform

_SHUFFLE, _FLIP, _ERROR, _NOISE = range(4)

RUNNING, FINISHED, UNBOUNDED, TOO_STIFF = range(4)
STATUS, STEP, STEP_SIZE, MEAN, SQUARES = range(5)
"""The columns of a simulation's progress."""

_TOLERANCE = 1e-7
_MOST_SUBSTEPS = 5000


@kernel
def draw_matrices(
    matrix: np.ndarray, shuffle: int, uncertainty: float, seed: int, start: int, drawn: np.ndarray
) -> None:
    """Fill `drawn` with replicates. `shuffle` is 0 for none, 1 for entries and 2 for pairs."""
    n = len(matrix)
    places = [(i, j) for i in range(n) for j in range(n) if (i < j if shuffle == 2 else i != j)]
    for index in range(len(drawn)):
        a = drawn[index]
        order, flips = stream(seed, start + index, _SHUFFLE), stream(seed, start + index, _FLIP)
        errors = stream(seed, start + index, _ERROR)
        for i in range(n):
            for j in range(n):
                a[i, j] = matrix[i, j]
                if uncertainty > 0 and i != j:
                    a[i, j] *= 1 + uncertainty * normal(errors, pair(i, j))
        for last in range(len(places) - 1 if shuffle else -1, -1, -1):
            i, j = places[last]
            k, m = places[int(uniform(order, last) * (last + 1))]
            a[i, j], a[k, m] = a[k, m], a[i, j]
            if shuffle == 2:
                a[j, i], a[m, k] = a[m, k], a[j, i]
                if uniform(flips, last) < 0.5:
                    a[i, j], a[j, i] = a[j, i], a[i, j]


@inline
def _step_noise(key: int, step: int, sigma: float, rho: float, noise: np.ndarray) -> None:
    shared = math.sqrt(rho) * normal(key, pair(step, 0))
    for i in range(len(noise)):
        noise[i] = sigma * (shared + math.sqrt(1 - rho) * normal(key, pair(step, i + 1)))


@kernel
def draw_noise(seed: int, replicate: int, sigma: float, rho: float, noise: np.ndarray) -> None:
    """Fill in the noise of each step and species."""
    for step in range(len(noise)):
        _step_noise(stream(seed, replicate, _NOISE), step, sigma, rho, noise[step])


@inline
def _per_capita(
    growth: np.ndarray, effects: np.ndarray, densities: np.ndarray, rates: np.ndarray
) -> None:
    for i in range(len(growth)):
        rate = growth[i]
        for j in range(len(growth)):
            rate += effects[i, j] * densities[j]
        rates[i] = rate if densities[i] > 0 else 0.0


@kernel
def _flow(
    growth: np.ndarray,
    effects: np.ndarray,
    densities: np.ndarray,
    threshold: np.ndarray,
    ceiling: np.ndarray,
    work: np.ndarray,
    progress: np.ndarray,
) -> int:
    """Integrate log densities over one unit of time. Return the number of solver steps."""
    n = len(growth)
    slopes, logs, trial, moved = work[:STAGES], work[STAGES], work[STAGES + 1], work[STAGES + 2]
    logs[:] = 0.0  # Of the change in each density, over one solver step.
    _per_capita(growth, effects, densities, slopes[0])
    left = 1.0
    for substep in range(1, _MOST_SUBSTEPS):
        size = min(progress[STEP_SIZE], left)
        for stage in range(1, STAGES):
            stage_state(stage, logs, slopes, size, n, trial)
            for i in range(n):
                moved[i] = densities[i] * math.exp(trial[i])
            _per_capita(growth, effects, moved, slopes[stage])
        error = step_error(logs, trial, slopes, size, n, 0.0, _TOLERANCE)
        if size < left or not error <= 1:
            progress[STEP_SIZE] = size * step_factor(error)
        if not error <= 1:
            continue
        left -= size
        for i in range(n):
            densities[i] = moved[i] if moved[i] >= threshold[i] else 0.0
            slopes[0, i] = slopes[STAGES - 1, i]
            if densities[i] > ceiling[i]:
                progress[STATUS] = UNBOUNDED
        if left <= 0 or progress[STATUS] != RUNNING:
            return substep
    progress[STATUS] = TOO_STIFF
    return _MOST_SUBSTEPS


@inline
def _ricker(
    growth: np.ndarray,
    effects: np.ndarray,
    densities: np.ndarray,
    ceiling: np.ndarray,
    rates: np.ndarray,
    progress: np.ndarray,
) -> None:
    _per_capita(growth, effects, densities, rates)
    for i in range(len(growth)):
        following = densities[i] * math.exp(rates[i])
        if not following < np.inf or following > densities[i] > ceiling[i]:
            progress[STATUS] = UNBOUNDED
        densities[i] = following


@kernel
def advance(
    growth: np.ndarray,
    effects: np.ndarray,
    densities: np.ndarray,
    thresholds: np.ndarray,
    ceilings: np.ndarray,
    progress: np.ndarray,
    work: np.ndarray,
    settings: tuple[bool, int, int, float, float],
    seed: int,
    start: int,
    budget: int,
) -> bool:
    """Carry on each replicate's simulation. False if the budget of evaluations ran out first."""
    discrete, steps, burn_in, sigma, rho = settings
    noise = np.zeros(len(growth))
    for index in range(len(effects)):
        a, state, own = effects[index], densities[index], progress[index]
        key = stream(seed, start + index, _NOISE)
        while own[STATUS] == RUNNING:
            if budget <= 0:
                return False
            if discrete:
                _ricker(growth, a, state, ceilings[index], work[0], own)
                budget -= 1
            else:
                substeps = _flow(growth, a, state, thresholds[index], ceilings[index], work, own)
                budget -= STAGES * substeps
            if sigma > 0:
                _step_noise(key, int(own[STEP]), sigma, rho, noise)
            total = 0.0
            for i in range(len(state)):
                density = state[i] * math.exp(noise[i]) if sigma > 0 else state[i]
                state[i] = density if density >= thresholds[index, i] else 0.0
                total += state[i]
            own[STEP] += 1
            if own[STEP] > burn_in:  # Welford's running mean and sum of squares.
                change = total - own[MEAN]
                own[MEAN] += change / (own[STEP] - burn_in)
                own[SQUARES] += change * (total - own[MEAN])
            if own[STEP] == steps and own[STATUS] == RUNNING:
                own[STATUS] = FINISHED
    return True
