"""The growth rates (eqs. 1 and 2) and their integration to an equilibrium, compiled.

`equations.py` has the same rates in plain NumPy.
"""

from typing import NamedTuple

import numpy as np

from ecostab.models.assembly.fast.web import Web
from ecostab.models.assembly.parameters import Parameters
from ecostab.numerics.dormand_prince import STAGES, stage_state, step_error, step_factor
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.simd.blocks import load, store, zeros
from ecostab.numerics.simd.lanes import WIDTH, fma, where
from ecostab.numerics.simd.strips import signed_products

MOVING, SETTLED, OUT_OF_TIME, OUT_OF_STEPS = range(4)

_FIRST_STEP = 0.01
_UNDERFLOW = 1e-250
"""Smaller densities become 0, since arithmetic on subnormal numbers is slow."""

CLOCK = np.dtype([("time", "f8"), ("step", "f8"), ("steps", "i8")])


class Solver(NamedTuple):
    """All that an unfinished integration needs in order to go on, and scratch space."""

    clock: np.ndarray
    slopes: np.ndarray
    trial: np.ndarray
    rates: np.ndarray
    """Per-capita growth rates."""
    saturation: np.ndarray
    """λXⱼ/(h + λXⱼ)"""
    predation: np.ndarray
    """(1 − λ)Xⱼ/(h + (1 − λ)·all j's prey)"""


def new_solver(species: int) -> Solver:
    """A solver with room for this many species."""
    return Solver(np.zeros(1, CLOCK), zeros(STAGES, species), *zeros(4, species))


@inline
def _growth_rates(web: Web, x: np.ndarray, n: int, parameters: Parameters, solver: Solver) -> None:
    h, unique = parameters.half_saturation, parameters.uniqueness
    pooled = 1.0 - unique
    exploitation = parameters.p_competition + parameters.p_mutualism < 1.0
    rates, saturation, predation = solver.rates, solver.saturation, solver.predation

    crowding = parameters.self_regulation / parameters.carrying_capacity
    for i in range(0, n, WIDTH):
        store(rates, i, fma(-crowding, load(x, i), parameters.growth_rate))

    if unique > 0.0:  # Competition and U(λX).
        unique_half = h / unique
        for i in range(0, n, WIDTH):
            store(saturation, i, load(x, i) / (unique_half + load(x, i)))
        for i in range(0, n, WIDTH):
            aid, _, competition = signed_products(web.mutual, i, n, saturation, x)
            rate = load(rates, i) + competition + aid
            if exploitation:
                food, _, attacks = signed_products(web.trophic, i, n, saturation, x)
                rate = fma(attacks, 1.0 / (unique_half + load(x, i)), rate) + food
            store(rates, i, rate)

    if pooled > 0.0:  # I((1 − λ)X), and competition unless it is in already.
        if exploitation:
            for i in range(0, n, WIDTH):
                food, prey, _ = signed_products(web.trophic, i, n, x, x)
                per_prey = pooled / fma(pooled, prey, h)
                store(rates, i, fma(food, per_prey, load(rates, i)))
                store(predation, i, load(x, i) * per_prey)
        for i in range(0, n, WIDTH):
            aid, mutualists, competition = signed_products(web.mutual, i, n, x, x)
            rate = fma(aid, pooled / fma(pooled, mutualists, h), load(rates, i))
            if unique == 0.0:
                rate = rate + competition
            if exploitation:
                _, _, attacks = signed_products(web.trophic, i, n, predation, predation)
                rate = rate + attacks
            store(rates, i, rate)


@kernel
def growth_rates(web: Web, species: int, parameters: Parameters, solver: Solver) -> None:
    """Set `solver.rates` to the per-capita growth rates at the web's densities."""
    _growth_rates(web, web.density, species, parameters, solver)


@inline
def restart(web: Web, species: int, parameters: Parameters, solver: Solver) -> None:
    """Begin a new integration from the web's densities."""
    clock = solver.clock[0]
    clock.time, clock.step, clock.steps = 0.0, _FIRST_STEP, 0
    growth_rates(web, species, parameters, solver)
    for i in range(0, species, WIDTH):
        store(solver.slopes, i, load(web.density, i) * load(solver.rates, i))


@inline
def _settled(x: np.ndarray, rates: np.ndarray, species: int, parameters: Parameters) -> bool:
    for i in range(species - 1, -1, -1):
        dying = x[i] < parameters.extinction and (rates[i] < 0.0 or x[i] == 0.0)
        if abs(rates[i]) >= parameters.settled_rate and not dying:
            return False
    return True


@kernel
def equilibrate(web: Web, species: int, parameters: Parameters, solver: Solver, steps: int) -> int:
    """Go on integrating for at most this many steps, and return one of the four states."""
    clock, x, trial, slopes = solver.clock[0], web.density, solver.trial, solver.slopes
    for _ in range(steps):
        if clock.steps >= parameters.max_steps:
            return OUT_OF_STEPS
        clock.steps += 1
        time_left = parameters.time_limit - clock.time
        step = min(clock.step, time_left)
        for stage in range(1, STAGES):
            stage_state(stage, x, slopes, step, species, trial)
            _growth_rates(web, trial, species, parameters, solver)
            for i in range(0, species, WIDTH):
                store(slopes, stage * x.size + i, load(trial, i) * load(solver.rates, i))
        error = step_error(x, trial, slopes, step, species, parameters.rtol, parameters.atol)
        clock.step = step * step_factor(error)
        if error <= 1.0:
            clock.time += step
            for i in range(0, species, WIDTH):
                density = abs(load(trial, i))
                density = where(density > _UNDERFLOW, density, 0.0)
                store(x, i, density)
                store(slopes, i, density * load(solver.rates, i))
            if _settled(x, solver.rates, species, parameters):
                return SETTLED
            if step == time_left:
                return OUT_OF_TIME
    return MOVING
