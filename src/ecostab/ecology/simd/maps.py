"""The maps of `lotka_volterra.py` on lanes. Here `Competitors` has a community in each lane."""

import numpy as np

from ecostab.ecology.lotka_volterra import Competitors
from ecostab.numerics.simd.lanes import (
    LaneArray,
    Lanes,
    Mask,
    allocating_routine,
    empty_lanes,
    every_lane,
    first_lanes,
    fma,
    formula,
    larger,
    routine,
)
from ecostab.numerics.simd.math import exp, exp_near_zero, exp_parts, log
from ecostab.numerics.simd.stacks import (
    append_matrices,
    append_vectors,
    load_matrices,
    load_vectors,
)


@allocating_routine
def new_competitors(species: int, mss: bool, diffuse: bool, alpha: float) -> Competitors:
    """Lanes of communities with this α between all species, K = 1, and r and N* yet to be set."""
    matrix, inverse_capacity = empty_lanes((species, species)), empty_lanes((species,))
    r, b, equilibrium = empty_lanes((species,)), empty_lanes((species,)), empty_lanes((species,))
    for i in range(species):
        for j in range(species):
            matrix[i, j] = every_lane(1.0 if i == j else alpha)
        inverse_capacity[i] = b[i] = every_lane(1.0)
    return Competitors(matrix, r, b, inverse_capacity, equilibrium, mss, diffuse and species > 1)


def empty_stack(count: int, species: int, mss: bool, diffuse: bool) -> Competitors:
    """Plain arrays for `append` to fill with up to `count` communities."""
    alpha = np.empty((1 if diffuse else count, species, species))
    r, b, inverse_capacity, equilibrium = np.empty((4, count, species))
    return Competitors(alpha, r, b, inverse_capacity, equilibrium, mss, diffuse)


@routine
def append(competitors: Competitors, chosen: Mask, stack: Competitors, filled: int) -> int:
    """Write the chosen lanes after the first `filled` communities, and return their new number."""
    if not stack.diffuse:
        append_matrices(competitors.alpha, chosen, stack.alpha, filled)
    elif filled == 0:
        append_matrices(competitors.alpha, first_lanes(1), stack.alpha, filled)
    append_vectors(competitors.r, chosen, stack.r, filled)
    append_vectors(competitors.b, chosen, stack.b, filled)
    append_vectors(competitors.inverse_capacity, chosen, stack.inverse_capacity, filled)
    return append_vectors(competitors.equilibrium, chosen, stack.equilibrium, filled)


@routine
def load(stack: Competitors, first: int, competitors: Competitors) -> None:
    """Fill the lanes with the communities from `first` on. Go through a stack from its start."""
    if first == 0 or not stack.diffuse:
        load_matrices(stack.alpha, first, competitors.alpha)
    load_vectors(stack.r, first, competitors.r)
    load_vectors(stack.b, first, competitors.b)
    load_vectors(stack.inverse_capacity, first, competitors.inverse_capacity)
    load_vectors(stack.equilibrium, first, competitors.equilibrium)


@formula
def feedback(competitors: Competitors, i: int) -> Lanes:
    """The dᵢ of the Jacobian J = I − diag(d)·α."""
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
    competitors: Competitors, density: LaneArray, total: Lanes, noise: LaneArray, scratch: LaneArray
) -> Lanes:
    """Advance densities that sum to `total`, and return their new sum. `scratch` has two rows."""
    _, r, b, inverse_capacity, _, mss, _ = competitors
    harm, rest, power_of_two = scratch[0], scratch[0], scratch[1]
    _sum_harm(competitors, density, total, harm)
    # One exp is taken in two loops, whose short turns the processor can overlap.
    for i in range(len(density)):
        crowding = harm[i] * inverse_capacity[i]
        if mss:
            exponent = b[i] * log(larger(1e-300, crowding))
        else:
            exponent = fma(r[i], 1.0 - crowding, noise[i])
        rest[i], power_of_two[i] = exp_parts(exponent)
    total = every_lane(0.0)
    for i in range(len(density)):
        exponential = exp_near_zero(rest[i]) * power_of_two[i]
        if mss:
            density[i] *= r[i] * exp(noise[i]) / fma(r[i] - 1.0, exponential, 1.0)
        else:
            density[i] *= exponential
        total += density[i]
    return total


@formula
def _sum_harm(competitors: Competitors, density: LaneArray, total: Lanes, harm: LaneArray) -> None:
    """Σⱼ αᵢⱼNⱼ for each species."""
    alpha, species = competitors.alpha, len(density)
    if competitors.diffuse:
        for i in range(species):
            harm[i] = fma(alpha[0, 1], total - density[i], density[i])
        return
    # Three rows at a time share their loads. The last row stands in for any that are missing.
    for i in range(0, species, 3):
        second, third = min(i + 1, species - 1), min(i + 2, species - 1)
        upper = middle = lower = every_lane(0.0)
        for j in range(species):
            upper = fma(alpha[i, j], density[j], upper)
            middle = fma(alpha[second, j], density[j], middle)
            lower = fma(alpha[third, j], density[j], lower)
        harm[i], harm[second], harm[third] = upper, middle, lower
