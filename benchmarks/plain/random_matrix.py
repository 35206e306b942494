"""May 1972 and Allesina & Tang 2012 in batched NumPy."""

import numpy as np

from benchmarks.plain.metacommunity import leading

BATCH = 200


def draw(point, count, generator):
    species = point["species"]
    shape = (count, species, species)
    strengths = generator.normal(0, point["sigma"], shape)
    linked = generator.random(shape) < point["connectance"]
    if point["interactions"] == "random":
        matrices = linked * strengths
    else:
        coin = generator.choice([-1, 1], shape)
        below, above = {
            "predator-prey": (coin, -coin),
            "competition": (-1, -1),
            "mutualism": (1, 1),
            "mixture": (coin, coin),
        }[point["interactions"]]
        linked = np.tril(linked, -1)
        matrices = np.abs(strengths) * (linked * below + (linked * above).swapaxes(1, 2))
    matrices[:, np.arange(species), np.arange(species)] = -point["self_regulation"]
    return matrices


def default_script(point, replicates, seed):
    """Whether each replicate is stable, and its leading eigenvalue."""
    generator = np.random.default_rng(seed)
    counts = [min(BATCH, replicates - done) for done in range(0, replicates, BATCH)]
    parts = np.concatenate([leading(draw(point, count, generator)) for count in counts])
    return {"p_stable": parts < -1e-9, "leading": parts}


def script(point, replicates, seed):
    """Whether each replicate is stable."""
    return default_script(point, replicates, seed)["p_stable"]
