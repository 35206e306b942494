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

from ecostab.numerics.butcher_tableau import (
    ERROR_WEIGHTS,
    GREATEST_FACTOR,
    LEAST_FACTOR,
    SAFETY,
    STAGES,
    WEIGHTS,
)
from ecostab.numerics.jit import inline
from ecostab.numerics.simd.blocks import load, store, total
from ecostab.numerics.simd.lanes import WIDTH, every_lane, fma, larger


@inline
def stage_state(
    stage: int, state: np.ndarray, slopes: np.ndarray, step: float, size: int, trial: np.ndarray
) -> None:
    """Fill `trial` with the state at which a stage takes its slope."""
    for i in range(0, size, WIDTH):
        value = load(state, i)
        for earlier in range(stage):
            slope = load(slopes, earlier * slopes.shape[1] + i)
            value = fma(step * WEIGHTS[stage, earlier], slope, value)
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
            error = fma(ERROR_WEIGHTS[stage], load(slopes, stage * slopes.shape[1] + i), error)
        magnitude = larger(abs(load(state, i)), abs(load(trial, i)))
        error = error * (step / fma(rtol, magnitude, atol))
        squares = fma(error, error, squares)
    return np.sqrt(total(squares) / size)


@inline
def step_factor(error: float) -> float:
    """By how much to scale the step after one with this error, which may be NaN."""
    factor = SAFETY * error**-0.2
    return min(factor, GREATEST_FACTOR) if factor > LEAST_FACTOR else LEAST_FACTOR
