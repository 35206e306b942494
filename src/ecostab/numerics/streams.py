"""The random streams of `numerics.random` in plain NumPy, for whole arrays of keys and positions.

Keys and positions broadcast against each other. Uniform draws equal the compiled ones exactly, and
normal draws to rounding.
"""

import numpy as np
from numpy.typing import ArrayLike

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
MIXING = (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)

_WORDS_IN_CACHE = 8192


def _mixed(words: ArrayLike) -> np.ndarray:
    """A new array of words, scrambled in place as in SplitMix64 (Steele, Lea & Flood 2014)."""
    words = np.require(words, requirements=["C", "W"])
    flat = words.reshape(-1)
    for first in range(0, flat.size, _WORDS_IN_CACHE):
        block = flat[first : first + _WORDS_IN_CACHE]
        for shift, factor in MIXING:
            block ^= block >> np.uint64(shift)
            if factor != 1:
                block *= np.uint64(factor)
    return words


@np.errstate(over="ignore")
def bits(keys: ArrayLike, positions: ArrayLike) -> np.ndarray:
    """64 random bits for each key and position."""
    return _mixed(_words(keys) + (_words(positions) + np.uint64(1)) * GOLDEN)


@np.errstate(over="ignore")
def substream(keys: ArrayLike, index: ArrayLike) -> np.ndarray:
    """The keys of independent streams."""
    return _mixed(bits(keys, index))


def stream(seed: int, replicates: ArrayLike, purpose: ArrayLike) -> np.ndarray:
    """The key of the stream that each replicate uses for one purpose."""
    return substream(substream(substream(seed, 0), purpose), replicates)


def pair(i: ArrayLike, j: ArrayLike) -> np.ndarray:
    """The position for matrix entry (i, j), whatever the size: a community grows by extension."""
    return (np.asarray(i, np.int64) << 24) + np.asarray(j, np.int64)


def positions(*shape: int) -> np.ndarray:
    """The position of each entry of a number, a vector or a matrix."""
    if len(shape) == 2:
        return pair(np.arange(shape[0])[:, None], np.arange(shape[1]))
    return np.arange(shape[0]) if shape else np.zeros((), np.int64)


def uniform(keys: ArrayLike, positions: ArrayLike) -> np.ndarray:
    """U(0, 1) draws, without either end."""
    words = bits(keys, positions)
    words >>= np.uint64(12)
    words |= np.float64(1).view(np.uint64)  # The bits of a float between 1 and 2.
    draws = words.view(float)
    draws -= 1 - 2.0**-53
    return draws[()]


def normal(keys: ArrayLike, positions: ArrayLike) -> np.ndarray:
    """N(0, 1) draws (Box & Muller 1958). Give normal and uniform draws separate streams."""
    first = 2 * np.asarray(positions)
    radius = np.sqrt(-2.0 * np.log(uniform(keys, first)))
    return radius * np.cos(2.0 * np.pi * uniform(keys, first + 1))


def normal_pairs(keys: ArrayLike, positions: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Two N(0, 1) draws from each word. `simd.normals` gives the same to about six digits."""
    words = bits(keys, positions)
    high, low = (words >> np.uint64(32)).astype(np.uint32), words.astype(np.uint32)
    share = ((high >> 1).astype(np.float32) * 2.0**-31 + 2.0**-32).astype(float)
    radius = np.sqrt(-2.0 * np.log(share)) * np.where(high & 1, -1.0, 1.0)
    angle = low.view(np.int32) * (np.pi / 2 * 2.0**-31)
    return radius * np.cos(angle), radius * np.sin(angle)


def _words(values: ArrayLike) -> np.ndarray:
    return np.asarray(values).astype(np.uint64)
