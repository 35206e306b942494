"""What is observed on the communities of `biomass`, given each replicate's accepted draw."""

import numpy as np

from ecostab.models.biomass.draws import Ensemble, draw, room_for
from ecostab.models.biomass.theory import linear_variance
from ecostab.models.competitive.fluctuations import PAIRS, Environment, fluctuate
from ecostab.models.competitive.maps import linearise
from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.algebra import scatter_matrices, scatter_vectors
from ecostab.numerics.simd.lanes import WIDTH, empty_lanes, every_lane, gather, scatter, sqrt
from ecostab.numerics.simd.lapack import lane_spectrum


@kernel
def simulate(
    ensemble: Ensemble,
    environment: Environment,
    replicates: np.ndarray,
    draws: np.ndarray,
    detail: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Moments, and with enough `detail` the correlation of each pair (i, j) with j < i.

    The rows of moments are the mean and the variance of total biomass, then the sums of the
    species' variances and of their standard deviations.
    """
    species, total = ensemble.species, len(replicates)
    competitors, covariance = room_for(ensemble), empty_lanes((species, species))
    deviation = empty_lanes((species,))
    correlation = empty_lanes((species * (species - 1) // 2 if detail == PAIRS else 0,))
    moments, correlations = np.empty((4, total)), np.empty((total, len(correlation)))
    for first in range(0, total, WIDTH):
        group = gather(replicates, first)
        draw(ensemble, group, gather(draws, first), competitors, covariance)
        mean, variance = fluctuate(competitors, environment, group, detail, covariance)
        variances = deviations = every_lane(0.0)
        for i in range(species):
            deviation[i] = sqrt(covariance[i, i])
            variances, deviations = variances + covariance[i, i], deviations + deviation[i]
            for j in range(i if detail == PAIRS else 0):
                correlation[i * (i - 1) // 2 + j] = covariance[i, j] / (deviation[i] * deviation[j])
        for row, moment in enumerate((mean, variance, variances, deviations)):
            scatter(moment, moments[row], first)
        scatter_vectors(correlation, correlations, first)
    return moments, correlations


@kernel
def linear_variances(
    ensemble: Ensemble, environment: Environment, replicates: np.ndarray, draws: np.ndarray
) -> np.ndarray:
    """The variance of total biomass that the linearised map predicts."""
    competitors, scratch = room_for(ensemble), empty_lanes((ensemble.species, ensemble.species))
    variances = np.empty(len(replicates))
    for first in range(0, len(replicates), WIDTH):
        draw(ensemble, gather(replicates, first), gather(draws, first), competitors, scratch)
        scatter(linear_variance(competitors, environment), variances, first)
    return variances


@kernel
def traits(
    ensemble: Ensemble, replicates: np.ndarray, draws: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each species' r and b."""
    species, total = ensemble.species, len(replicates)
    competitors, scratch = room_for(ensemble), empty_lanes((species, species))
    r, b = np.empty((total, species)), np.empty((total, species))
    for first in range(0, total, WIDTH):
        draw(ensemble, gather(replicates, first), gather(draws, first), competitors, scratch)
        scatter_vectors(competitors.r, r, first)
        scatter_vectors(competitors.b, b, first)
    return r, b


@kernel
def real_parts(ensemble: Ensemble, replicates: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """The real parts of the Jacobian's eigenvalues."""
    species, total = ensemble.species, len(replicates)
    competitors, jacobian = room_for(ensemble), empty_lanes((species, species))
    parts = np.empty((total, species))
    for first in range(0, total, WIDTH):
        draw(ensemble, gather(replicates, first), gather(draws, first), competitors, jacobian)
        linearise(competitors, jacobian)
        for lane in range(min(WIDTH, total - first)):
            for i, part in enumerate(lane_spectrum(jacobian, lane)[0]):
                parts[first + lane, i] = part
    return parts


@kernel
def rebuild(
    ensemble: Ensemble, replicates: np.ndarray, draws: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The matrix α, 1/K and the equilibrium."""
    species, total = ensemble.species, len(replicates)
    competitors, scratch = room_for(ensemble), empty_lanes((species, species))
    alphas = np.empty((total, species, species))
    inverse_capacities, densities = np.empty((total, species)), np.empty((total, species))
    for first in range(0, total, WIDTH):
        draw(ensemble, gather(replicates, first), gather(draws, first), competitors, scratch)
        scatter_matrices(competitors.alpha, alphas, first)
        scatter_vectors(competitors.inverse_capacity, inverse_capacities, first)
        scatter_vectors(competitors.equilibrium, densities, first)
    return alphas, inverse_capacities, densities
