"""Mougi & Kondoh 2016 in batched NumPy, with uniform draws and a linear functional response."""

import numpy as np

BATCH = 50


def jacobians(density, regulation, attack, efficiency, movement):
    """The arguments are indexed by replicate and habitat, and then as in `FoodWebs`."""
    count, habitats, species = density.shape
    each_habitat, each_species = np.arange(habitats), np.arange(species)
    local = density[..., None] * (efficiency * attack - attack.swapaxes(-1, -2))
    immigration = np.einsum("rlki,rki->rli", movement, density)
    local[..., each_species, each_species] = -regulation * density - immigration / density
    matrices = np.zeros((count, habitats, species, habitats, species))
    matrices[:, :, each_species, :, each_species] = movement.transpose(3, 0, 1, 2)
    matrices[:, each_habitat, :, each_habitat, :] = local.swapaxes(0, 1)
    return matrices.reshape(count, habitats * species, habitats * species)


def leading(matrices):
    return np.linalg.eigvals(matrices).real.max(axis=-1)


def draw(point, count, generator):
    habitats, species = point["habitats"], point["species"]
    topologies = (count, 1 if point["shared_web"] else habitats, species, species)
    linked = np.tril(generator.random(topologies) < point["connectance"], -1)
    flipped = generator.random(topologies) < (0.5 if point["web"] == "random" else 0)
    eats = (linked & ~flipped) | (linked & flipped).swapaxes(-1, -2)
    attack, efficiency = generator.random((2, count, habitats, species, species))
    density, regulation = generator.random((2, count, habitats, species))
    chance = generator.random((count, habitats, habitats))
    corridors = np.tril(chance < point["habitat_connectance"], -1)
    one_way = corridors[..., None] * generator.random((count, habitats, habitats, species))
    movement = point["migration"] * (one_way + one_way.swapaxes(1, 2))
    return density, point["self_regulation"] * regulation, eats * attack, efficiency, movement


def default_script(point, replicates, seed):
    """Whether each replicate is stable, and its leading eigenvalue."""
    generator = np.random.default_rng(seed)
    counts = [min(BATCH, replicates - done) for done in range(0, replicates, BATCH)]
    parts = np.concatenate([leading(jacobians(*draw(point, count, generator))) for count in counts])
    return {"p_stable": parts < -1e-9, "leading": parts}


def script(point, replicates, seed):
    """Whether each replicate is stable."""
    return default_script(point, replicates, seed)["p_stable"]
