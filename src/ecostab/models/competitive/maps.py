"""Competitors in discrete time: the Ricker and the Maynard Smith–Slatkin map.

With crowding cᵢ = Σⱼ αᵢⱼNⱼ/Kᵢ and noise εᵢ, one step multiplies Nᵢ by

    Ricker:  exp(rᵢ(1 − cᵢ) + εᵢ)
    MSS:     rᵢ exp(εᵢ) / (1 + (rᵢ − 1)cᵢ^bᵢ)
"""

from typing import NamedTuple

from ecostab.numerics.simd.lanes import (
    LaneArray,
    Lanes,
    allocating_routine,
    empty_lanes,
    every_lane,
    fma,
    formula,
    larger,
    routine,
)
from ecostab.numerics.simd.math import exp, log


class Competitors(NamedTuple):
    """One community in each lane."""

    mss: bool
    diffuse: bool
    """All α off the diagonal are equal, so a step takes time in proportion to the species."""
    alpha: LaneArray
    r: LaneArray
    b: LaneArray
    inverse_capacity: LaneArray
    equilibrium: LaneArray


@allocating_routine
def new_competitors(species: int, mss: bool, diffuse: bool, alpha: float) -> Competitors:
    """Room for communities. They start with this α between all species, and with K = 1."""
    matrix, inverse_capacity = empty_lanes((species, species)), empty_lanes((species,))
    for i in range(species):
        for j in range(species):
            matrix[i, j] = every_lane(1.0 if i == j else alpha)
        inverse_capacity[i] = every_lane(1.0)
    r, b, equilibrium = empty_lanes((species,)), empty_lanes((species,)), empty_lanes((species,))
    return Competitors(mss, diffuse and species > 1, matrix, r, b, inverse_capacity, equilibrium)


@formula
def feedback(competitors: Competitors, i: int) -> Lanes:
    """dᵢ in the Jacobian J = I − diag(d)·α."""
    r = competitors.r[i]
    steepness = competitors.b[i] * (r - 1.0) / r if competitors.mss else r
    return steepness * competitors.equilibrium[i] * competitors.inverse_capacity[i]


@routine
def linearise(competitors: Competitors, jacobian: LaneArray) -> None:
    """The Jacobian at the equilibrium."""
    for i in range(len(jacobian)):
        strength = feedback(competitors, i)
        for j in range(len(jacobian)):
            jacobian[i, j] = -strength * competitors.alpha[i, j]
        jacobian[i, i] += 1.0


@formula
def step(
    competitors: Competitors, density: LaneArray, total: Lanes, noise: LaneArray, load: LaneArray
) -> Lanes:
    """Advance densities that sum to `total`, and return their new sum. `load` is scratch."""
    mss, diffuse, alpha, r, b, inverse_capacity, _ = competitors
    species = len(density)
    if diffuse:
        for i in range(species):
            load[i] = fma(alpha[0, 1], total - density[i], density[i])
    else:
        for i in range(species):
            weighted = every_lane(0.0)
            for j in range(species):
                weighted = fma(alpha[i, j], density[j], weighted)
            load[i] = weighted

    total = every_lane(0.0)
    for i in range(species):
        crowding = load[i] * inverse_capacity[i]
        if mss:
            pressure = exp(b[i] * log(larger(1e-300, crowding)))
            density[i] *= r[i] * exp(noise[i]) / fma(r[i] - 1.0, pressure, 1.0)
        else:
            density[i] *= exp(fma(r[i], 1.0 - crowding, noise[i]))
        total += density[i]
    return total
