"""Environmental noise, and the fluctuations that it drives in a map of competitors."""

import math
from typing import NamedTuple

import numpy as np

from ecostab.models.competitive.maps import Competitors, step
from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.lanes import (
    LaneArray,
    Lanes,
    Words,
    allocating_routine,
    empty_lanes,
    every_lane,
    fma,
    formula,
)
from ecostab.numerics.simd.random import fill_normals, streams

NOISE = 100
"""The purpose of the noise's random stream."""

TOTAL, SPECIES, PAIRS = range(3)
"""How much of the covariance matrix a simulation records: none, the diagonal, the lower half."""


class Environment(NamedTuple):
    """Normal noise on the growth rates, and how long it acts."""

    seed: int
    sigma: float
    scaled: bool
    """Each species gets σ times its share of the biomass at equilibrium."""
    rho: float
    """The correlation between species."""
    kappa: float
    """The correlation between successive steps."""
    steps: int
    burn_in: int


@allocating_routine
def noise_deviations(environment: Environment, equilibrium: LaneArray) -> LaneArray:
    """The standard deviation of each species' noise."""
    deviation = empty_lanes((len(equilibrium),))
    total = every_lane(0.0)
    for i in range(len(equilibrium)):
        total += equilibrium[i]
    for i in range(len(equilibrium)):
        share = equilibrium[i] / total if environment.scaled else every_lane(1.0)
        deviation[i] = environment.sigma * share
    return deviation


@formula
def _next_noise(
    environment: Environment,
    keys: Words,
    time: int,
    deviation: LaneArray,
    noise: LaneArray,
    normals: LaneArray,
) -> None:
    """ε′ = κε + √(1 − κ²)·σ·(√ρ·shared + √(1 − ρ)·own), which starts out stationary."""
    fill_normals(keys, time, normals)
    kappa = environment.kappa if time > 0 else 0.0
    shared = math.sqrt((1 - kappa * kappa) * environment.rho) * normals[0]
    own = math.sqrt((1 - kappa * kappa) * (1 - environment.rho))
    for i in range(len(noise)):
        fresh = deviation[i] * fma(own, normals[i + 1], shared)
        noise[i] = fresh if kappa == 0 else fma(kappa, noise[i], fresh)


@allocating_routine
def fluctuate(
    competitors: Competitors,
    environment: Environment,
    replicates: Words,
    detail: int,
    covariance: LaneArray,
) -> tuple[Lanes, Lanes]:
    """Simulate from the equilibrium: the mean and variance of total biomass after the burn-in.

    Also fills in as much of the species' `covariance` as `detail` asks for.
    """
    species = len(covariance)
    keys = streams(environment.seed, replicates, NOISE)
    deviation = noise_deviations(environment, competitors.equilibrium)
    density, noise, load = empty_lanes((species,)), empty_lanes((species,)), empty_lanes((species,))
    origin, sums = empty_lanes((species,)), empty_lanes((species,))
    normals = empty_lanes((species // 2 * 2 + 2,))
    total = total_origin = total_sum = total_squares = every_lane(0.0)
    for i in range(species):
        density[i] = competitors.equilibrium[i]
        total += density[i]
        sums[i] = every_lane(0.0)
        for j in range(species):
            covariance[i, j] = every_lane(0.0)

    for time in range(environment.steps):
        _next_noise(environment, keys, time, deviation, noise, normals)
        total = step(competitors, density, total, noise, load)
        if time == environment.burn_in:
            # Sums are taken about the first values kept, or tiny fluctuations would round away.
            total_origin = total
            for i in range(species):
                origin[i] = density[i]
        elif time > environment.burn_in:
            change = total - total_origin
            total_sum, total_squares = total_sum + change, fma(change, change, total_squares)
            for i in range(0 if detail == TOTAL else species):
                load[i] = change = density[i] - origin[i]
                sums[i] += change
                for j in range(0 if detail == PAIRS else i, i + 1):
                    covariance[i, j] = fma(change, load[j], covariance[i, j])

    kept = environment.steps - environment.burn_in
    for i in range(0 if detail == TOTAL else species):
        for j in range(0 if detail == PAIRS else i, i + 1):
            covariance[i, j] = (covariance[i, j] - sums[i] * sums[j] / kept) / (kept - 1)
    variance = (total_squares - total_sum * total_sum / kept) / (kept - 1)
    return total_origin + total_sum / kept, variance


@kernel
def noise_series(environment: Environment, replicate: int, equilibrium: np.ndarray) -> np.ndarray:
    """The noise that `fluctuate` gives one replicate, with a row for each step."""
    species = len(equilibrium)
    keys = streams(environment.seed, every_lane(replicate), NOISE)
    noise, normals = empty_lanes((species,)), empty_lanes((species // 2 * 2 + 2,))
    density = empty_lanes((species,))
    for i in range(species):
        density[i] = every_lane(equilibrium[i])
    deviation = noise_deviations(environment, density)
    series = np.empty((environment.steps, species))
    for time in range(environment.steps):
        _next_noise(environment, keys, time, deviation, noise, normals)
        for i in range(species):
            series[time, i] = noise[i][0]
    return series
