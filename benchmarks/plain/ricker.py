"""`ricker` in batched NumPy."""

import numpy as np

from benchmarks.plain.biomass import noise
from benchmarks.plain.competition import MARGIN, batches, equilibria, feasible, joined


def script(point, replicates, seed):
    """Whether each community is feasible and stable."""
    random = np.random.default_rng(seed)
    stable = []
    for size in batches(replicates):
        alpha, density, r = draw(point, size, random)
        stable.append(np.abs(spectra(alpha, density, r)).max(1) < 1 - MARGIN)
    return np.concatenate(stable).astype(float)


def default_script(point, replicates, seed):
    """The model's default metrics: shares for all communities, the rest for the feasible ones."""
    random, parts = np.random.default_rng(seed), []
    for size in batches(replicates, point["species"]):
        alpha, density, r = draw(point, size, random)
        kept, eigenvalues = feasible(density), spectra(alpha, density, r)
        leading = np.abs(eigenvalues).max(1)
        shocks = (shock.T for shock in noise(point, kept.sum(), random))
        variation = cv(alpha[kept], density[kept], r[kept], shocks)
        parts.append(
            {
                "p_stable": leading < 1 - MARGIN,
                "p_feasible": kept,
                "p_unstable": leading > 1 + MARGIN,
                "p_flip": ((eigenvalues.real < -1) & (eigenvalues.imag == 0)).any(1),
                "leading": leading[kept],
                "total_biomass": density[kept].sum(1),
                "cv": variation,
                "inv_cv": 1 / variation,
            }
        )
    return joined(parts)


def draw(point, replicates, random):
    """α, the equilibrium and the growth rates."""
    species, mean, variance = point["species"], point["alpha_mean"], point["alpha_variance"]
    shape = (replicates, species * (species - 1))
    strengths = np.full(shape, float(mean))
    if variance > 0:
        shapes = mean * (1 - mean) / variance - 1
        p, q = mean * shapes, (1 - mean) * shapes
        # Inversion is several times as fast as NumPy's own beta.
        inverts = np.isclose(p, 1)
        strengths = 1 - random.random(shape) ** (1 / q) if inverts else random.beta(p, q, shape)
    links = round(point["connectance"] * shape[1])
    if links < shape[1]:
        strengths *= random.random(shape).argsort(1) < links
    alpha = np.ones((replicates, species, species))
    alpha[:, ~np.eye(species, dtype=bool)] = strengths
    density = equilibria(alpha)

    r = random.uniform(point["r_min"], point["r_max"], density.shape)
    if point["growth"] == "even":
        r[:] = np.linspace(point["r_max"], point["r_min"], species)[::-1]
    if point["tradeoff"]:
        np.put_along_axis(r, density.argsort(1), -np.sort(-r), 1)
    return alpha, density, r


def spectra(alpha, density, r):
    """The eigenvalues, or NaN if the community is not feasible."""
    kept = feasible(density)
    result = np.full(density.shape, np.nan, complex)
    result[kept] = np.linalg.eigvals(
        np.eye(alpha.shape[1]) - (r * density)[kept, :, None] * alpha[kept]
    )
    return result


def cv(alpha, density, r, shocks):
    """The CV of total biomass, for noise of shape (steps, replicates, species)."""
    totals = []
    for shock in shocks:
        density = density * np.exp(r * (1 - np.einsum("kij,kj->ki", alpha, density)) + shock)
        totals.append(density.sum(1))
    return np.std(totals, 0, ddof=1) / np.mean(totals, 0)
