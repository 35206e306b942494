"""How the densities of competitors in discrete time fluctuate, in plain NumPy.

`simd/fluctuations.py` and `simd/linear_variance.py` have the same functions, compiled.
"""

from typing import NamedTuple

import numpy as np

from ecostab.ecology.lotka_volterra import Competitors
from ecostab.ecology.noise import environmental_noise

TOTAL, SPECIES, PAIRS = range(3)
"""The detail of `Moments`: total biomass alone, each species too, or also each pair."""

NEGLIGIBLE = 1e-30
"""The squared norm from which a power of the Jacobian adds nothing to the variance."""
MOST_DOUBLINGS = 64
"""The rounds of `linear_variances`, each of which doubles the steps that its sum covers."""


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

    def deviations(self, equilibrium: np.ndarray) -> np.ndarray:
        """The standard deviation of each species' noise."""
        if self.scaled:
            return self.sigma * (equilibrium / equilibrium.sum(-1, keepdims=True))
        return np.full(equilibrium.shape, self.sigma)

    def noise(self, replicates: np.ndarray, equilibrium: np.ndarray) -> np.ndarray:
        """The ε of each replicate, step and species."""
        species, sd = equilibrium.shape[1], self.deviations(equilibrium)
        return environmental_noise(
            self.seed, replicates, species, self.steps, sd, self.rho, self.kappa
        )


class Moments(NamedTuple):
    """Moments in time after the burn-in, with a row for each community. Variances use n − 1."""

    mean: np.ndarray
    """The mean of total biomass."""
    variance: np.ndarray
    """The variance of total biomass."""
    species_variances: np.ndarray
    pair_covariances: np.ndarray
    """For the pairs (i, j) with j < i, in the order of `np.tril_indices`."""


def moments(
    competitors: Competitors, environment: Environment, replicates: np.ndarray, detail: int
) -> Moments:
    """The moments of each community's simulation, which starts at its equilibrium."""
    density = competitors.equilibrium
    series = np.exp(environment.noise(replicates, density))
    for time in range(environment.steps):
        density = series[:, time] = competitors.step(density) * series[:, time]

    kept = series[:, environment.burn_in :]
    total, none = kept.sum(2), np.empty((len(kept), 0))
    if detail == TOTAL:
        return Moments(total.mean(1), total.var(1, ddof=1), none, none)
    centred = kept - kept.mean(1, keepdims=True)
    covariance = centred.swapaxes(1, 2) @ centred / (kept.shape[1] - 1)
    i, j = np.tril_indices(kept.shape[2], -1)
    of_pairs = covariance[:, i, j] if detail == PAIRS else none
    return Moments(total.mean(1), total.var(1, ddof=1), covariance.diagonal(0, 1, 2), of_pairs)


def deepest_troughs(competitors: Competitors, starts: np.ndarray, steps: int) -> np.ndarray:
    """The lowest Nᵢ/Nᵢ* that any species of each community reaches, without noise."""
    density, lowest = starts, np.full(starts.shape, np.inf)
    for _ in range(steps):
        density = competitors.step(density)
        lowest = np.minimum(lowest, density)
    return (lowest / competitors.equilibrium).min(1)


def linear_variances(competitors: Competitors, environment: Environment) -> np.ndarray:
    """The stationary variance of total biomass in each linearised map, for a stable Jacobian J.

    White noise of covariance Q gives V = JVJᵀ + Q = Σₜ JᵗQJᵀᵗ. Noise with autocorrelation κ gives
    SV + VSᵀ − V, where S = (I − κJ)⁻¹. Each round doubles the terms in the sum (Smith 1968).
    """
    jacobian, identity = competitors.jacobian(), np.eye(competitors.r.shape[1])
    shock = competitors.equilibrium * environment.deviations(competitors.equilibrium)
    correlation = np.where(identity == 1, 1.0, environment.rho)
    covariance, power = shock[:, :, None] * correlation * shock[:, None, :], jacobian
    for _ in range(MOST_DOUBLINGS):
        covariance = covariance + power @ covariance @ power.swapaxes(1, 2)
        power = power @ power
        if ((power**2).sum((1, 2)) < NEGLIGIBLE).all():
            break
    s = np.linalg.inv(identity - environment.kappa * jacobian)
    return (2 * s @ covariance - covariance).sum((1, 2))
