"""The variance of total biomass under weak noise: `fluctuations.linear_variances` on lanes."""

import numpy as np

from ecostab.ecology.fluctuations import MOST_DOUBLINGS, NEGLIGIBLE, Environment
from ecostab.ecology.lotka_volterra import Competitors
from ecostab.ecology.simd.fluctuations import noise_deviations
from ecostab.ecology.simd.maps import linearise, load, new_competitors
from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.algebra import multiply
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    allocating_routine,
    any_lane,
    empty_lanes,
    every_lane,
    fma,
    routine,
    scatter,
    where,
)


@kernel
def linear_variances(stack: Competitors, environment: Environment) -> np.ndarray:
    """The stationary variance of total biomass in each community's linearised map."""
    total, species = stack.r.shape
    competitors = new_competitors(species, stack.mss, stack.diffuse, 0.0)
    variances = np.empty(total)
    for first in range(0, total, WIDTH):
        load(stack, first, competitors)
        scatter(_linear_variance(competitors, environment), variances, first)
    return variances


@allocating_routine
def _linear_variance(competitors: Competitors, environment: Environment) -> Lanes:
    species = len(competitors.r)
    shape = (species, species)
    power, scratch, covariance = empty_lanes(shape), empty_lanes(shape), empty_lanes(shape)
    weights, previous = empty_lanes((species,)), empty_lanes((species,))  # The column sums of S.
    linearise(competitors, power)
    _noise_covariance(competitors.equilibrium, environment, covariance)
    for i in range(species):
        weights[i] = every_lane(1.0)

    kappa = environment.kappa
    for _ in range(MOST_DOUBLINGS):
        multiply(power, covariance, scratch)
        for i in range(species):
            previous[i] = weights[i]
            for j in range(i + 1):
                entry = covariance[i, j]
                for k in range(species):
                    entry = fma(scratch[i, k], power[j, k], entry)
                covariance[i, j] = covariance[j, i] = entry
        for i in range(species):
            for j in range(species):
                weights[j] = fma(kappa * previous[i], power[i, j], weights[j])
        kappa *= kappa
        multiply(power, power, scratch)
        if not _copy_unless_negligible(scratch, power):
            break

    variance = every_lane(0.0)
    for i in range(species):
        for j in range(species):
            variance = fma(2.0 * weights[i] - 1.0, covariance[i, j], variance)
    return variance


@allocating_routine
def _noise_covariance(equilibrium: LaneArray, environment: Environment, q: LaneArray) -> None:
    """Noise on the growth rate moves Nᵢ by Nᵢ*εᵢ."""
    deviation = noise_deviations(environment, equilibrium)
    for i in range(len(q)):
        for j in range(len(q)):
            correlation = 1.0 if i == j else environment.rho
            q[i, j] = correlation * equilibrium[i] * deviation[i] * equilibrium[j] * deviation[j]


@routine
def _copy_unless_negligible(source: LaneArray, target: LaneArray) -> bool:
    """Copy, and tell whether any lane matters. The rest become 0, which further rounds keep."""
    squares = every_lane(0.0)
    for i in range(len(source)):
        for j in range(len(source)):
            squares = fma(source[i, j], source[i, j], squares)
    matters = squares > NEGLIGIBLE
    for i in range(len(source)):
        for j in range(len(source)):
            target[i, j] = where(matters, source[i, j], 0.0)
    return any_lane(matters)
