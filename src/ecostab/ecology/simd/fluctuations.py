"""Competitors under environmental noise: `ecology/fluctuations.py` on lanes."""

import numpy as np

from ecostab.ecology.fluctuations import PAIRS, TOTAL, Environment, Moments
from ecostab.ecology.lotka_volterra import Competitors
from ecostab.ecology.noise import NOISE, noise_weights
from ecostab.ecology.simd.maps import load, new_competitors, step
from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    Words,
    allocating_routine,
    empty_lanes,
    every_lane,
    fma,
    formula,
    gather,
    scatter,
    smaller,
)
from ecostab.numerics.simd.random import fill_normals, streams
from ecostab.numerics.simd.stacks import load_vectors, store_vectors

formula(noise_weights)  # Kernels can then call it too.


@kernel
def moments(
    stack: Competitors, environment: Environment, replicates: np.ndarray, detail: int
) -> Moments:
    """The moments of each community's simulation, in as much `detail` as is asked for."""
    total, species = stack.r.shape
    competitors = new_competitors(species, stack.mss, stack.diffuse, 0.0)
    covariance = empty_lanes((species, species))
    diagonal = empty_lanes((0 if detail == TOTAL else species,))
    lower_half = empty_lanes((species * (species - 1) // 2 if detail == PAIRS else 0,))
    means, variances = np.empty(total), np.empty(total)
    of_species, of_pairs = np.empty((total, len(diagonal))), np.empty((total, len(lower_half)))
    for first in range(0, total, WIDTH):
        load(stack, first, competitors)
        group = gather(replicates, first)
        mean, variance = _simulate(competitors, environment, group, detail, covariance)
        for i in range(len(diagonal)):
            diagonal[i] = covariance[i, i]
            for j in range(i if detail == PAIRS else 0):
                lower_half[i * (i - 1) // 2 + j] = covariance[i, j]
        scatter(mean, means, first)
        scatter(variance, variances, first)
        store_vectors(diagonal, of_species, first)
        store_vectors(lower_half, of_pairs, first)
    return Moments(means, variances, of_species, of_pairs)


@kernel
def deepest_troughs(stack: Competitors, starts: np.ndarray, steps: int) -> np.ndarray:
    """The lowest Nᵢ/Nᵢ* that any species of each community reaches, without noise."""
    total, species = stack.r.shape
    competitors = new_competitors(species, stack.mss, stack.diffuse, 0.0)
    density, noise = empty_lanes((species,)), empty_lanes((species,))
    scratch = empty_lanes((2, species))
    troughs = np.empty(total)
    for first in range(0, total, WIDTH):
        load(stack, first, competitors)
        load_vectors(starts, first, density)
        biomass, lowest = every_lane(0.0), every_lane(np.inf)
        for i in range(species):
            biomass, noise[i] = biomass + density[i], every_lane(0.0)
        for _ in range(steps):
            biomass = step(competitors, density, biomass, noise, scratch)
            for i in range(species):
                lowest = smaller(density[i] / competitors.equilibrium[i], lowest)
        scatter(lowest, troughs, first)
    return troughs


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
    """One step of `noise.environmental_noise`, written into `noise`."""
    fill_normals(keys, time, normals)
    kappa = environment.kappa if time > 0 else 0.0
    species, shared = len(noise), normals[0]
    own, shared_weight = noise_weights(species, environment.rho, 1 - kappa * kappa)
    if environment.rho < 0:
        shared = every_lane(0.0)
        for i in range(species):
            shared += normals[i + 1]
    shared *= shared_weight
    for i in range(species):
        fresh = deviation[i] * fma(own, normals[i + 1], shared)
        noise[i] = fresh if kappa == 0 else fma(kappa, noise[i], fresh)


@allocating_routine
def _simulate(
    competitors: Competitors,
    environment: Environment,
    replicates: Words,
    detail: int,
    covariance: LaneArray,
) -> tuple[Lanes, Lanes]:
    """The mean and variance of total biomass after the burn-in, from a start at equilibrium.

    Also fills in as much of the species' `covariance` as `detail` asks for.
    """
    species = len(covariance)
    keys = streams(environment.seed, replicates, NOISE)
    deviation = noise_deviations(environment, competitors.equilibrium)
    density, noise = empty_lanes((species,)), empty_lanes((species,))
    origin, sums = empty_lanes((species,)), empty_lanes((species,))
    normals, scratch = empty_lanes((species // 2 * 2 + 2,)), empty_lanes((2, species))
    changes = scratch[0]
    total = total_origin = total_sum = total_squares = every_lane(0.0)
    for i in range(species):
        density[i] = competitors.equilibrium[i]
        total += density[i]
        sums[i] = every_lane(0.0)
        for j in range(species):
            covariance[i, j] = every_lane(0.0)

    for time in range(environment.steps):
        _next_noise(environment, keys, time, deviation, noise, normals)
        total = step(competitors, density, total, noise, scratch)
        if time == environment.burn_in:
            # Sums are taken about the first values kept, or tiny fluctuations would round away.
            total_origin = total
            for i in range(species):
                origin[i] = density[i]
        elif time > environment.burn_in:
            change = total - total_origin
            total_sum, total_squares = total_sum + change, fma(change, change, total_squares)
            for i in range(0 if detail == TOTAL else species):
                changes[i] = change = density[i] - origin[i]
                sums[i] += change
                for j in range(0 if detail == PAIRS else i, i + 1):
                    covariance[i, j] = fma(change, changes[j], covariance[i, j])

    kept = environment.steps - environment.burn_in
    for i in range(0 if detail == TOTAL else species):
        for j in range(0 if detail == PAIRS else i, i + 1):
            covariance[i, j] = (covariance[i, j] - sums[i] * sums[j] / kept) / (kept - 1)
    variance = (total_squares - total_sum * total_sum / kept) / (kept - 1)
    return total_origin + total_sum / kept, variance
