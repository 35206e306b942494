"""`biomass` in batched NumPy, for the Ricker map in diffuse competition, with O(m) steps."""

import numpy as np

from benchmarks.plain.competition import batches


def script(point, replicates, seed):
    """1/σ of total biomass in each community."""
    random = np.random.default_rng(seed)
    rates = np.split(stable_rates(point, replicates, random), np.cumsum(batches(replicates))[:-1])
    return np.concatenate([inv_sd(point, r.T.copy(), noise(point, len(r), random)) for r in rates])


def stable_rates(point, replicates, random):
    """The growth rates of communities whose leading modulus is small enough."""
    species, alpha = point["species"], point["alpha"]
    shares = (alpha + (1 - alpha) * np.eye(species)) / (1 + (species - 1) * alpha)
    kept = np.empty((0, species))
    while len(kept) < replicates:
        r = random.uniform(point["r_min"], point["r_max"], (500, species))
        leading = np.abs(np.linalg.eigvals(np.eye(species) - r[:, :, None] * shares)).max(1)
        kept = np.vstack([kept, r[leading < point["max_leading"]]])
    return kept[:replicates]


def noise(point, replicates, random):
    """White noise of shape (species, replicates) for each step."""
    sigma, rho = point["sigma"], point["rho"]
    for _ in range(point["steps"]):
        shared = random.normal(0, sigma * np.sqrt(rho), replicates)
        yield shared + random.normal(0, sigma * np.sqrt(1 - rho), (point["species"], replicates))


def inv_sd(point, r, shocks):
    """Simulate from the equilibrium. `r` has the shape (species, replicates)."""
    species, alpha = point["species"], point["alpha"]
    capacity = (1 + (species - 1) * alpha) / species
    own, others = r * (1 - alpha) / capacity, r * alpha / capacity
    density = np.full(r.shape, 1 / species)
    totals = [density.sum(0)]
    for shock in shocks:
        density *= np.exp(r - own * density - others * totals[-1] + shock)
        totals.append(density.sum(0))
    return 1 / np.std(totals[1 + point["burn_in"] :], 0, ddof=1)
