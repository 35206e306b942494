"""`competition` in batched NumPy."""

import numpy as np

MARGIN = 1e-9
BATCH = 2000


def script(point, replicates, seed):
    """Whether each community is feasible and stable."""
    random = np.random.default_rng(seed)
    stable = []
    for size in batches(replicates):
        alpha = draw(point, size, random)
        stable.append(leading(alpha, equilibria(alpha)) < -MARGIN)
    return np.concatenate(stable).astype(float)


def default_script(point, replicates, seed):
    """The model's default metrics for each community."""
    random, parts = np.random.default_rng(seed), []
    for size in batches(replicates, point["species"]):
        alpha = draw(point, size, random)
        found = leading(alpha, equilibria(alpha))
        parts.append(
            {"p_stable": found < -MARGIN, "p_feasible": ~np.isnan(found), "leading": found}
        )
    return joined(parts)


def joined(parts):
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def batches(replicates, species=12):
    """Sizes that keep the arrays in the CPU's cache."""
    size = max(BATCH * 12**2 // max(species, 12) ** 2, 1)
    return [min(size, replicates - start) for start in range(0, replicates, size)]


def draw(point, replicates, random):
    species = point["species"]
    shape = (replicates, species, species)
    alpha = point["strength"] * (random.random(shape) < point["connectance"])
    if point["noise"] > 0:
        alpha *= 1 + point["noise"] * random.uniform(-1, 1, shape)
    alpha[:, range(species), range(species)] = 1
    return alpha


def equilibria(alpha):
    """Solve αN = 1. Fails on a singular matrix, which weak links never give."""
    return np.linalg.solve(alpha, np.ones((*alpha.shape[:2], 1)))[..., 0]


def feasible(density):
    return (density > MARGIN).all(1)


def leading(alpha, density):
    """The largest real part of an eigenvalue, or NaN if the community is not feasible."""
    kept = feasible(density)
    result = np.full(len(alpha), np.nan)
    result[kept] = np.linalg.eigvals(-density[kept, :, None] * alpha[kept]).real.max(1)
    return result
