"""Environmental noise: the normal ε for which each density is multiplied by exp(ε) at each step."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ecostab.numerics.streams import normal_pairs, pair, stream

NOISE = 100
"""The purpose of the noise's random stream."""


def environmental_noise(
    seed: int,
    replicates: ArrayLike,
    size: int,
    steps: int,
    sd: np.ndarray | float,
    rho: float = 0.0,
    kappa: float = 0.0,
) -> np.ndarray:
    """The noise of each replicate, of shape (replicates, steps, size), stationary from the start.

    It has the correlation `rho` between populations, down to −1/(size − 1), and `kappa` between
    successive steps. `sd` may give a value for each population, or each replicate and population.
    """
    keys = stream(seed, replicates, NOISE)[..., None, None]
    pairs = normal_pairs(keys, pair(np.arange(steps)[:, None], np.arange(size // 2 + 1)))
    normals = np.stack(pairs, -1).reshape(*pairs[0].shape[:-1], size // 2 * 2 + 2)
    own = normals[..., 1 : size + 1]
    shared = normals[..., :1] if rho >= 0 else own.sum(-1, keepdims=True)
    own_weight, shared_weight = noise_weights(size, rho)
    noise = (own_weight * own + shared_weight * shared) * np.atleast_1d(sd)[..., None, :]
    if kappa != 0:
        noise[..., 1:, :] *= math.sqrt(1 - kappa * kappa)
        for time in range(1, steps):
            noise[..., time, :] += kappa * noise[..., time - 1, :]
    return noise


def noise_weights(size: int, rho: float) -> tuple[float, float]:
    """The weights of a population's own draw and of the shared one, for unit variance.

    No independent draw can make a correlation negative, so for ρ < 0 the shared one is the sum of
    the populations' own.
    """
    own = math.sqrt(1 - rho)
    if rho >= 0:
        return own, math.sqrt(rho)
    return own, (math.sqrt(max(1 + (size - 1) * rho, 0.0)) - own) / size
