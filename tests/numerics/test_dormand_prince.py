import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import RK45, solve_ivp

from ecostab.numerics.dormand_prince import STAGES, stage_state, step_error, step_factor
from ecostab.numerics.simd.blocks import zeros


def attempt(equation, start, step, rtol=1e-8, atol=1e-12):
    """The state after one step, and its error."""
    size = len(start)
    state, trial, slopes = zeros(size), zeros(size), zeros(STAGES, size)
    state[:size], slopes[0, :size] = start, equation(start)
    for stage in range(1, STAGES):
        stage_state(stage, state, slopes, step, size, trial)
        slopes[stage, :size] = equation(trial[:size])
    return trial[:size], step_error(state, trial, slopes, step, size, rtol, atol)


def integrate(equation, state, duration):
    step = 1.0
    while duration > 0:
        step = min(step, duration)
        trial, error = attempt(equation, state, step)
        if error <= 1:
            state, duration = trial, duration - step
        step *= step_factor(error)
    return state


def lotka_volterra(size):
    rng = np.random.default_rng(size)
    matrix = np.eye(size) + rng.random((size, size)) / size
    return lambda x: x * (1 - matrix @ x), rng.random(size)


@pytest.mark.parametrize("size", [1, 15, 16, 17, 40])
def test_a_step_and_the_size_of_the_next_are_those_of_scipy(size):
    equation, start = lotka_volterra(size)
    solver = RK45(lambda t, x: equation(x), 0, start, 1, first_step=0.125, rtol=1e-6, atol=1e-7)
    solver.step()
    state, error = attempt(equation, start, 0.125, 1e-6, 1e-7)
    assert solver.t == 0.125
    assert_allclose(state, solver.y, rtol=1e-14)
    solver.step()
    assert 0.125 * step_factor(error) == pytest.approx(solver.step_size, rel=1e-6)


def test_the_method_is_of_fifth_order_and_its_estimate_of_fourth():
    def errors(step):
        state, estimate = attempt(lambda x: -x, np.ones(1), step, rtol=0.0, atol=1.0)
        return np.array([abs(state[0] - np.exp(-step)), estimate])

    assert_allclose(np.log2(errors(0.1) / errors(0.05)), [6, 5], atol=0.05)


def test_a_predator_prey_cycle_follows_solve_ivp():
    def equation(x):
        return x * np.array([1 - x[1], x[0] - 1])

    start = np.array([3.0, 0.5])
    exact = solve_ivp(lambda t, x: equation(x), (0, 20), start, "DOP853", rtol=1e-12, atol=1e-14)
    assert_allclose(integrate(equation, start, 20.0), exact.y[:, -1], rtol=1e-6)


@pytest.mark.parametrize(("error", "factor"), [(0.0, 10), (1.0, 0.9), (np.inf, 0.2), (np.nan, 0.2)])
def test_the_step_changes_within_bounds_whatever_the_error(error, factor):
    assert step_factor(error) == factor
