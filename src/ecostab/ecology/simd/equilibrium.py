"""The equilibrium of Lotka–Volterra competition, and whether it is feasible."""

import numpy as np

from ecostab.contract.community import MARGIN
from ecostab.ecology.lotka_volterra import SINGULAR
from ecostab.numerics.simd.algebra import ROUNDING, factorise, solve_for_ones, solve_transposed
from ecostab.numerics.simd.lanes import (
    LaneArray,
    Mask,
    allocating_routine,
    any_lane,
    empty_lanes,
    every_lane,
    first_lanes,
    fma,
    larger,
    routine,
    smaller,
    where,
)
from ecostab.numerics.simd.lapack import solve_positive

_ACCURACY = 1e-8
_LARGEST_IN_LANES = 120
"""Larger matrices outgrow the CPU's cache, and LAPACK is faster."""


@routine
def find_equilibrium(alpha: LaneArray, density: LaneArray, scratch: LaneArray, count: int) -> Mask:
    """Solve αN = 1 in the first `count` lanes, and tell where N is unique and feasible.

    Only there is N sure to be accurate. `scratch` is a matrix.
    """
    doubtful = first_lanes(count)
    if len(density) <= _LARGEST_IN_LANES:
        error = factorise(alpha, scratch, density)
        solve_for_ones(scratch, density)
        lowest, largest = every_lane(np.inf), every_lane(0.0)
        for i in range(len(density)):
            lowest, largest = smaller(lowest, density[i]), larger(largest, abs(density[i]))
        doubtful &= ~((error < _ACCURACY) & (abs(lowest - MARGIN) > error * largest))
        if any_lane(doubtful):
            doubtful &= ~_proved_infeasible(alpha, scratch, density)
    if any_lane(doubtful):
        solve_positive(alpha, doubtful, SINGULAR, density)

    feasible = first_lanes(count)
    for i in range(len(density)):
        feasible &= density[i] > MARGIN
    return feasible


@allocating_routine
def _proved_infeasible(alpha: LaneArray, factors: LaneArray, density: LaneArray) -> Mask:
    """Where weights y exist for which the summed equations, yᵀαN = Σy, cannot hold (Farkas).

    If no α is negative, a feasible N lies within (0, 1], so yᵀαN is at least the sum of the
    negative entries of yᵀα. The weights tried are those that pick out the negative densities.
    """
    species = len(density)
    weights = empty_lanes((species,))
    for i in range(species):
        weights[i] = where(density[i] < 0.0, 1.0, 0.0)
    solve_transposed(factors, weights)

    gap = rounding = every_lane(0.0)
    all_harmful = every_lane(True)
    for j in range(species):
        weighted = every_lane(0.0)
        for i in range(species):
            weighted = fma(weights[i], alpha[i, j], weighted)
            rounding = fma(abs(weights[i]), alpha[i, j], rounding)
            all_harmful &= alpha[i, j] >= 0.0
        gap += smaller(0.0, weighted) - weights[j]
    return all_harmful & (gap > 4 * species * ROUNDING * rounding)
