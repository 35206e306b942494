"""Whether the communities of `ricker` are feasible and stable, from the cheapest proof upwards."""

import numpy as np

from ecostab.contract.community import MARGIN
from ecostab.models.competitive.maps import Competitors, feedback, linearise
from ecostab.models.ricker.draws import Ensemble, draw, room_for
from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.algebra import positive_definite
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Mask,
    allocating_routine,
    any_lane,
    empty_lanes,
    every_lane,
    first_lanes,
    fma,
    gather,
    routine,
    scatter,
    where,
)
from ecostab.numerics.simd.lapack import lane_spectrum
from ecostab.numerics.simd.radius import bracket_radius, has_real_eigenvalue_below

INFEASIBLE, UNDECIDED, STABLE, MARGINAL, UNSTABLE, FLIP = range(6)
"""UNDECIDED is feasible, and a FLIP is unstable with a real eigenvalue below −1."""

# Proofs clear the margin by as much again, which covers the rounding in their own matrices.
_INSIDE, _OUTSIDE = 1 - 2 * MARGIN, 1 + 2 * MARGIN

REAL = 1e-7
"""Rounding can split a repeated real eigenvalue into a pair with imaginary parts up to this."""


@kernel
def screen(
    ensemble: Ensemble, replicates: np.ndarray, wants_stability: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The verdicts that one factorisation proves, and the total biomass where it is feasible."""
    species, total = ensemble.species, len(replicates)
    competitors = room_for(ensemble)
    scratch, row = empty_lanes((species, species)), empty_lanes((species,))
    verdicts, biomasses = np.empty(total, np.int8), np.empty(total)
    for first in range(0, total, WIDTH):
        count = min(WIDTH, total - first)
        feasible = draw(ensemble, gather(replicates, first), count, competitors, scratch)
        biomass = every_lane(0.0)
        for i in range(species):
            biomass += competitors.equilibrium[i]
        scatter(where(feasible, biomass, np.nan), biomasses, first)

        verdict = every_lane(float(UNDECIDED))
        if wants_stability and any_lane(feasible):
            stable = _proved_stable(competitors, scratch, row)
            verdict = where(stable, STABLE, verdict)
            if any_lane(feasible & ~stable):
                linearise(competitors, scratch)
                verdict = where(has_real_eigenvalue_below(scratch, -_OUTSIDE, row), FLIP, verdict)
        scatter(where(feasible, verdict, INFEASIBLE), verdicts, first)
    return verdicts, biomasses


@kernel
def settle(ensemble: Ensemble, replicates: np.ndarray, wants_flip: bool) -> np.ndarray:
    """The verdicts of feasible replicates. A FLIP may pass as UNSTABLE, unless it is wanted."""
    species, total = ensemble.species, len(replicates)
    competitors = room_for(ensemble)
    jacobian = empty_lanes((species, species))
    power, square = empty_lanes((species, species)), empty_lanes((species, species))
    verdicts = np.empty(total, np.int8)
    for first in range(0, total, WIDTH):
        count = min(WIDTH, total - first)
        draw(ensemble, gather(replicates, first), count, competitors, power)
        linearise(competitors, jacobian)
        stable, unstable = bracket_radius(
            jacobian, _INSIDE, _OUTSIDE, first_lanes(count), power, square
        )
        for lane in range(count):
            if stable[lane]:
                verdicts[first + lane] = STABLE
            elif unstable[lane] and not wants_flip:
                verdicts[first + lane] = UNSTABLE
            else:
                verdicts[first + lane] = _verdict_from_spectrum(jacobian, lane)
    return verdicts


@routine
def _proved_stable(competitors: Competitors, scratch: LaneArray, strength: LaneArray) -> Mask:
    """Lyapunov: with J = I − Dα, all moduli are under θ if θ²D⁻¹ − JᵀD⁻¹J is positive definite.

    That matrix is α + αᵀ − αᵀDα − (1 − θ²)D⁻¹.
    """
    alpha, species = competitors.alpha, len(strength)
    for k in range(species):
        strength[k] = feedback(competitors, k)
    # Two rows at a time halve the loads. With an odd size the last row is done twice.
    for i in range(0, species, 2):
        after = min(i + 1, species - 1)
        for j in range(after + 1):
            upper, lower = alpha[i, j] + alpha[j, i], alpha[after, j] + alpha[j, after]
            for k in range(species):
                weighted = -strength[k] * alpha[k, j]
                upper = fma(alpha[k, i], weighted, upper)
                lower = fma(alpha[k, after], weighted, lower)
            scratch[i, j], scratch[after, j] = upper, lower
    for i in range(species):
        scratch[i, i] -= (1 - _INSIDE**2) / strength[i]
    return positive_definite(scratch)


@allocating_routine
def _verdict_from_spectrum(jacobian: LaneArray, lane: int) -> int:
    real, imaginary = lane_spectrum(jacobian, lane)
    if np.isnan(real[0]):
        return UNDECIDED
    radius = 0.0
    for i in range(len(real)):
        if real[i] < -1 - MARGIN and abs(imaginary[i]) < REAL:
            return FLIP
        radius = max(radius, np.hypot(real[i], imaginary[i]))
    if radius < 1 - MARGIN:
        return STABLE
    return UNSTABLE if radius > 1 + MARGIN else MARGINAL
