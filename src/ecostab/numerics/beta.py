"""Beta draws on the streams of `streams.py`, as `simd.random.fill_betas` makes them."""

import math

import numpy as np

from ecostab.numerics.streams import normal_pairs, substream, uniform


def beta(keys: np.ndarray, positions: np.ndarray, p: float, q: float) -> np.ndarray:
    """Beta(p, q) draws. They equal the compiled ones to rounding if p = 1, else to six digits."""
    if p == 1:  # The distribution function 1 − (1 − x)^q can be inverted.
        return 1 - uniform(keys, positions) ** (1 / q)
    keys = substream(keys, positions)
    log_odds = _log_gamma(substream(keys, 1), q) - _log_gamma(substream(keys, 0), p)
    with np.errstate(over="ignore"):
        return 1 / (1 + np.exp(log_odds))


def _log_gamma(keys: np.ndarray, shape: float) -> np.ndarray:
    """The logarithms of Gamma(shape) draws, which small shapes would underflow.

    Gamma(shape + 1) comes by rejection, and is then scaled down (Marsaglia & Tsang 2000).
    """
    normal_keys, centre = substream(keys, 0), shape + 2 / 3
    result = np.log(uniform(keys, 1)) / shape + math.log(centre)
    waiting, attempt = np.ones(keys.shape, bool), 0
    while waiting.any():
        normal, _ = normal_pairs(normal_keys, attempt)
        root = 1 + normal / math.sqrt(9 * centre)
        log_cube = 3 * np.log(np.maximum(root, 1e-100))
        threshold = normal**2 / 2 + centre * (1 - root**3 + log_cube)
        accepted = waiting & (np.log(uniform(keys, 2 + attempt)) < threshold)
        result += np.where(accepted, log_cube, 0.0)
        waiting &= ~accepted
        attempt += 1
    return result
