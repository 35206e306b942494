"""The variance of total biomass under weak noise, from the linearised map."""

from ecostab.models.competitive.fluctuations import Environment, noise_deviations
from ecostab.models.competitive.maps import Competitors, linearise
from ecostab.numerics.simd.algebra import multiply
from ecostab.numerics.simd.lanes import (
    LaneArray,
    Lanes,
    allocating_routine,
    any_lane,
    empty_lanes,
    every_lane,
    fma,
    routine,
    where,
)

_NEGLIGIBLE = 1e-30
_MOST_DOUBLINGS = 64


@allocating_routine
def linear_variance(competitors: Competitors, environment: Environment) -> Lanes:
    """The stationary variance of ΣN in each lane, for a stable Jacobian J.

    White noise of covariance Q gives V = JVJᵀ + Q = Σₜ JᵗQJᵀᵗ. Noise with autocorrelation κ gives
    SV + VSᵀ − V, where S = Σₜ (κJ)ᵗ. Each round doubles the terms in both sums (Smith 1968).
    """
    species = len(competitors.r)
    shape = (species, species)
    power, scratch, covariance = empty_lanes(shape), empty_lanes(shape), empty_lanes(shape)
    weights, previous = empty_lanes((species,)), empty_lanes((species,))  # The column sums of S.
    linearise(competitors, power)
    _noise_covariance(competitors.equilibrium, environment, covariance)
    for i in range(species):
        weights[i] = every_lane(1.0)

    kappa = environment.kappa
    for _ in range(_MOST_DOUBLINGS):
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
    """Lanes that are done become exactly 0, so waiting for the others changes nothing in them."""
    squares = every_lane(0.0)
    for i in range(len(source)):
        for j in range(len(source)):
            squares = fma(source[i, j], source[i, j], squares)
    matters = squares > _NEGLIGIBLE
    for i in range(len(source)):
        for j in range(len(source)):
            target[i, j] = where(matters, source[i, j], 0.0)
    return any_lane(matters)
