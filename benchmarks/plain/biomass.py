"""`biomass` in batched NumPy, for the Ricker map in diffuse competition, with O(m) steps."""

import itertools

import numpy as np

from benchmarks.plain.competition import batches, joined


def script(point, replicates, seed):
    """1/σ of total biomass in each community."""
    random = np.random.default_rng(seed)
    rates = np.split(stable_rates(point, replicates, random), np.cumsum(batches(replicates))[:-1])
    return np.concatenate([inv_sd(point, r.T.copy(), noise(point, len(r), random)) for r in rates])


def default_script(point, replicates, seed):
    """The model's default metrics for each community, but for the share of draws accepted."""
    random, parts = np.random.default_rng(seed), []
    species, (i, j) = point["species"], np.tril_indices(point["species"], -1)
    rates = stable_rates(point, replicates, random)
    for r in np.split(rates, range(500, replicates, 500)):
        steps = densities(point, r.T.copy(), noise(point, len(r), random))
        series = np.array([each.copy() for each in itertools.islice(steps, point["burn_in"], None)])
        means = series.mean(0)
        centred = np.ascontiguousarray((series - means).transpose(2, 0, 1))
        covariance = centred.swapaxes(1, 2) @ centred / (len(series) - 1)
        variance, own = covariance.sum((1, 2)), covariance.diagonal(0, 1, 2)
        correlation = covariance[:, i, j] / np.sqrt(own[:, i] * own[:, j])
        parts.append(
            {
                "inv_sd": variance**-0.5,
                "cv": variance**0.5 / means.sum(0),
                "inv_cv": means.sum(0) / variance**0.5,
                "sum_variance": own.sum(1),
                "sum_covariance": variance - own.sum(1),
                "mean_biomass": means.sum(0),
                "synchrony": variance / np.sqrt(own).sum(1) ** 2,
                "inv_sd_theory": linear_variance(point, r) ** -0.5,
                "p_stable_alone": (r < 2).sum(1) / species,
                "p_pairs_negative": (correlation < 0).mean(1),
                "p_pairs_synchronous": (correlation > 0.5).mean(1),
            }
        )
    return joined(parts)


def jacobians(point, r):
    species, alpha = point["species"], point["alpha"]
    shares = (alpha + (1 - alpha) * np.eye(species)) / (1 + (species - 1) * alpha)
    return np.eye(species) - r[:, :, None] * shares


def linear_variance(point, r):
    """The sum of V = JVJᵀ + Q, by doubling. Moduli under 0.95 need nine rounds."""
    species, rho, power = point["species"], point["rho"], jacobians(point, r)
    covariance = (point["sigma"] / species) ** 2 * (rho + (1 - rho) * np.eye(species))
    for _ in range(9):
        covariance, power = covariance + power @ covariance @ power.swapaxes(1, 2), power @ power
    return covariance.sum((1, 2))


def stable_rates(point, replicates, random):
    """The growth rates of communities whose leading modulus is small enough."""
    species = point["species"]
    kept = np.empty((0, species))
    while len(kept) < replicates:
        r = random.uniform(point["r_min"], point["r_max"], (500, species))
        leading = np.abs(np.linalg.eigvals(jacobians(point, r))).max(1)
        kept = np.vstack([kept, r[leading < point["max_leading"]]])
    return kept[:replicates]


def noise(point, replicates, random):
    """White noise of shape (species, replicates) for each step."""
    sigma, rho = point["sigma"], point["rho"]
    for _ in range(point["steps"]):
        own = random.normal(0, sigma * np.sqrt(1 - rho), (point["species"], replicates))
        yield own + random.normal(0, sigma * np.sqrt(rho), replicates) if rho else own


def inv_sd(point, r, shocks):
    totals = [density.sum(0) for density in densities(point, r, shocks)]
    return 1 / np.std(totals[point["burn_in"] :], 0, ddof=1)


def densities(point, r, shocks):
    """The densities after each step from the equilibrium. `r` is of shape (species, replicates)."""
    species, alpha = point["species"], point["alpha"]
    capacity = (1 + (species - 1) * alpha) / species
    own, others = r * (1 - alpha) / capacity, r * alpha / capacity
    density = np.full(r.shape, 1 / species)
    for shock in shocks:
        density *= np.exp(r - own * density - others * density.sum(0) + shock)
        yield density
