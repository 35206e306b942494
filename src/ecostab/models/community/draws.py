"""What is random in a user's community: errors in its matrix, a shuffle of it, and the noise."""

import numpy as np

from ecostab.contract.declaration import Point
from ecostab.ecology.noise import correlated_noise
from ecostab.numerics.streams import normal, positions, stream, uniform

_SHUFFLE, _FLIP, _ERROR, _NOISE = range(4)


def draw_matrices(
    matrix: np.ndarray, point: Point, seed: int, replicates: np.ndarray
) -> np.ndarray:
    """The matrix of each replicate, or one for all if nothing in it is drawn."""
    size, shuffle = len(matrix), point["shuffle"]
    between_species, drawn = ~np.eye(size, dtype=bool), matrix[None]
    if point["uncertainty"] > 0:
        errors = normal(stream(seed, replicates, _ERROR)[:, None, None], positions(size, size))
        drawn = np.where(between_species, matrix * (1 + point["uncertainty"] * errors), matrix)
    if shuffle == "none":
        return drawn
    drawn = np.broadcast_to(drawn, (len(replicates), size, size)).copy()
    i, j = np.nonzero(np.triu(between_species) if shuffle == "pairs" else between_species)
    order = _permutations(stream(seed, replicates, _SHUFFLE), len(i))
    each = np.arange(len(replicates))[:, None]
    entries, opposites = drawn[each, i[order], j[order]], drawn[each, j[order], i[order]]
    if shuffle == "pairs":
        flipped = uniform(stream(seed, replicates, _FLIP)[:, None], positions(len(i))) < 0.5
        entries, drawn[:, j, i] = np.where(flipped, [opposites, entries], [entries, opposites])
    drawn[:, i, j] = entries
    return drawn


def draw_noise(size: int, point: Point, seed: int, replicates: np.ndarray) -> np.ndarray:
    """The noise ε for each replicate, step and species."""
    keys = stream(seed, replicates, _NOISE)[:, None, None]
    normals = normal(keys, positions(point["steps"], size + 1))
    return correlated_noise(normals, point["sigma"], point["rho"], point["env_kappa"])


def _permutations(keys: np.ndarray, length: int) -> np.ndarray:
    """A random order for each key (Fisher & Yates 1938)."""
    picks = (uniform(keys[:, None], positions(length)) * np.arange(1, length + 1)).astype(int)
    orders = []
    for partners in picks.tolist():
        order = list(range(length))
        for last in reversed(range(length)):
            order[last], order[partners[last]] = order[partners[last]], order[last]
        orders.append(order)
    return np.array(orders, int).reshape(picks.shape)
