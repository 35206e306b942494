"""The parts of a Dormand–Prince 5(4) step (Hairer, Nørsett & Wanner 1993, section II.4–5).

The caller owns the loop, so that its equation is compiled into it. With
the slope at `state` in `slopes[0]`, a step is

    for stage in range(1, STAGES):
        stage_state(stage, state, slopes, step, size, trial)
        slopes[stage] = equation(trial)
    error = step_error(state, trial, slopes, step, size, rtol, atol)

If the error is at most 1, `trial` is the new state and the last slope is the next first one. Arrays
come from `blocks.zeros`, and hold zeros beyond `size`.
"""

import numpy as np

from ecostab.numerics.jit import inline
from ecostab.numerics.simd.blocks import load, store, total
from ecostab.numerics.simd.lanes import WIDTH, every_lane, fma, larger

STAGES = 7

_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR_WEIGHTS = np.array(
    [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40]
)

_SAFETY, _LEAST_FACTOR, _GREATEST_FACTOR = 0.9, 0.2, 10.0


@inline
def stage_state(
    stage: int, state: np.ndarray, slopes: np.ndarray, step: float, size: int, trial: np.ndarray
) -> None:
    """Fill `trial` with the state at which a stage takes its slope."""
    for i in range(0, size, WIDTH):
        value = load(state, i)
        for earlier in range(stage):
            slope = load(slopes, earlier * slopes.shape[1] + i)
            value = fma(step * _WEIGHTS[stage, earlier], slope, value)
        store(trial, i, value)


@inline
def step_error(
    state: np.ndarray,
    trial: np.ndarray,
    slopes: np.ndarray,
    step: float,
    size: int,
    rtol: float,
    atol: float,
) -> float:
    """The root mean square of the local errors, each in units of its tolerance."""
    squares = every_lane(0.0)
    for i in range(0, size, WIDTH):
        error = every_lane(0.0)
        for stage in range(STAGES):
            error = fma(_ERROR_WEIGHTS[stage], load(slopes, stage * slopes.shape[1] + i), error)
        magnitude = larger(abs(load(state, i)), abs(load(trial, i)))
        error = error * (step / fma(rtol, magnitude, atol))
        squares = fma(error, error, squares)
    return np.sqrt(total(squares) / size)


@inline
def step_factor(error: float) -> float:
    """By how much to scale the step after one with this error, which may be NaN."""
    factor = _SAFETY * error**-0.2
    return min(factor, _GREATEST_FACTOR) if factor > _LEAST_FACTOR else _LEAST_FACTOR
