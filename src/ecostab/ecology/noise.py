"""Environmental noise: the normal ε for which each density is multiplied by exp(ε) at each step."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecostab.base.errors import InputError
from ecostab.numerics.streams import normal_pairs, pair, stream

NOISE = 100
"""The purpose of the noise's random stream."""


@dataclass(frozen=True, eq=False)
class Noise:
    """The noise of some replicates, which is drawn as it is needed."""

    keys: np.ndarray
    """The key of each replicate's random stream."""
    sd: float
    rho: float = 0.0
    kappa: float = 0.0

    def __getitem__(self, rows: Any) -> "Noise":
        return replace(self, keys=self.keys[rows])

    def series(self, size: int, steps: int) -> np.ndarray:
        """The noise at every step, of shape (replicates, steps, size)."""
        return correlated_noise(_normals(self.keys, size, steps), self.sd, self.rho, self.kappa)


def environmental_noise(
    seed: int,
    replicates: ArrayLike,
    size: int,
    steps: int,
    sd: np.ndarray | float,
    rho: float = 0.0,
    kappa: float = 0.0,
) -> np.ndarray:
    """The noise of each replicate, of shape (replicates, steps, size)."""
    return correlated_noise(_normals(stream(seed, replicates, NOISE), size, steps), sd, rho, kappa)


def correlated_noise(
    normals: np.ndarray, sd: np.ndarray | float, rho: float, kappa: float
) -> np.ndarray:
    """Noise from independent N(0, 1) draws: for each step a shared one, then each population's own.

    It has the correlation `rho` between populations and `kappa` between successive steps, and is
    stationary from the start. `sd` may differ between populations and between replicates.
    """
    weights = noise_weights(normals.shape[-1] - 1, rho)
    noise = white_noise(normals, rho, *weights) * np.atleast_1d(sd)[..., None, :]
    for time in range(1, noise.shape[-2] if kappa != 0 else 0):
        noise[..., time, :] = autocorrelated(noise[..., time - 1, :], noise[..., time, :], kappa)
    return noise


def white_noise(normals: Any, rho: Any, own_weight: Any, shared_weight: Any) -> Any:
    """One step's noise of unit variance, in arrays or in a graph, given the `noise_weights`."""
    own = normals[..., 1:]
    shared = np.where(rho < 0, own.sum(-1, keepdims=True), normals[..., :1])
    return own_weight * own + shared_weight * shared


def autocorrelated(previous: Any, white: Any, kappa: Any) -> Any:
    """The next noise, εₜ = κεₜ₋₁ + √(1 − κ²)wₜ, which has the variance of the white noise w."""
    return kappa * previous + np.sqrt(1 - kappa * kappa) * white


def noise_weights(size: int, rho: float, variance: float = 1.0) -> tuple[float, float]:
    """The weights of a population's own draw and of the shared one, for this variance.

    No independent draw can make a correlation negative, so for ρ < 0 the shared one is the sum of
    the populations' own.
    """
    own = math.sqrt(variance * (1 - rho))
    if rho >= 0:
        return own, math.sqrt(variance * rho)
    return own, (math.sqrt(variance * max(1 + (size - 1) * rho, 0.0)) - own) / size


def is_possible_correlation(size: int, rho: float) -> bool:
    """Whether the noise of so many populations can have this correlation."""
    return (size - 1) * rho >= -1 - 1e-9


def check_correlation(size: int, rho: float, name: str = "env_rho") -> None:
    """Refuse a correlation so negative that no noise of so many populations can have it."""
    if not is_possible_correlation(size, rho):
        raise InputError(
            f"{name} must be at least −1/{size - 1} = −{1 / (size - 1):.4g} "
            f"with {size} populations, not −{-rho:g}",
            name,
        )


def _normals(keys: np.ndarray, size: int, steps: int) -> np.ndarray:
    positions = pair(np.arange(steps)[:, None], np.arange(size // 2 + 1))
    pairs = np.stack(normal_pairs(keys[..., None, None], positions), -1)
    return pairs.reshape(*pairs.shape[:-2], size // 2 * 2 + 2)[..., : size + 1]
