"""The verdicts on the communities of `ricker` that need no eigenvalues."""

import numpy as np

from ecostab.contract.community import MARGIN
from ecostab.ecology.lotka_volterra import Competitors
from ecostab.ecology.simd.maps import append, feedback, linearise, new_competitors
from ecostab.models.ricker import FLIP, INFEASIBLE, STABLE, UNDECIDED
from ecostab.models.ricker.fast.draws import Parameters, draw
from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.algebra import positive_definite
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Mask,
    any_lane,
    empty_lanes,
    every_lane,
    fma,
    gather,
    routine,
    scatter,
    where,
)
from ecostab.numerics.simd.radius import has_real_eigenvalue_below
from ecostab.numerics.simd.stacks import append_matrices

# Proofs clear the margin by as much again, which covers the rounding in their own matrices.
INSIDE, OUTSIDE = 1 - 2 * MARGIN, 1 + 2 * MARGIN


@kernel
def screen(
    parameters: Parameters,
    replicates: np.ndarray,
    tries_proofs: bool,
    keeps_jacobians: bool,
    stack: Competitors,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The verdicts that need no eigenvalues, the total biomass, and the undecided Jacobians.

    `stack` receives the feasible communities, unless it has room for none.
    """
    species, total = parameters.species, len(replicates)
    competitors = new_competitors(species, False, parameters.diffuse, parameters.alpha_mean)
    scratch, row = empty_lanes((species, species)), empty_lanes((species,))
    verdicts, biomasses = np.empty(total, np.int8), np.empty(total)
    jacobians, kept, stacked = np.empty((total, species, species)), 0, 0
    for first in range(0, total, WIDTH):
        count = min(WIDTH, total - first)
        feasible = draw(parameters, gather(replicates, first), count, competitors, scratch)
        biomass = every_lane(0.0)
        for i in range(species):
            biomass += competitors.equilibrium[i]
        scatter(where(feasible, biomass, np.nan), biomasses, first)

        verdict = every_lane(float(UNDECIDED))
        if tries_proofs and any_lane(feasible):
            stable = _proved_stable(competitors, scratch, row)
            verdict = where(stable, STABLE, verdict)
            if any_lane(feasible & ~stable):
                linearise(competitors, scratch)
                verdict = where(has_real_eigenvalue_below(scratch, -OUTSIDE, row), FLIP, verdict)
        scatter(where(feasible, verdict, INFEASIBLE), verdicts, first)
        undecided = feasible & (verdict == UNDECIDED)
        if keeps_jacobians and any_lane(undecided):
            linearise(competitors, scratch)
            kept = append_matrices(scratch, undecided, jacobians, kept)
        if len(stack.r) > 0:
            stacked = append(competitors, feasible, stack, stacked)
    return verdicts, biomasses, jacobians[:kept]


@routine
def _proved_stable(competitors: Competitors, scratch: LaneArray, strength: LaneArray) -> Mask:
    """Where θ²D⁻¹ − JᵀD⁻¹J is positive definite, so that all moduli are under θ (Lyapunov).

    With J = I − Dα, that matrix is α + αᵀ − αᵀDα − (1 − θ²)D⁻¹.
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
        scratch[i, i] -= (1 - INSIDE**2) / strength[i]
    return positive_definite(scratch)
