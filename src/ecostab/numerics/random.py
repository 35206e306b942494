"""Counter-based random numbers: a draw is a pure function of a stream and a position in it.

The generator is SplitMix64 (Steele, Lea & Flood 2014). With no state to carry, any replicate can be
rebuilt alone, and loops across replicates vectorise.
"""

import math

import numpy as np

from ecostab.numerics.jit import inline
from ecostab.numerics.streams import GOLDEN


@inline
def mix(word: np.uint64) -> np.uint64:
    """Scramble a word, one to one."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inline
def bits(key: int, position: int) -> np.uint64:
    """64 random bits."""
    return mix(np.uint64(key) + (np.uint64(position) + np.uint64(1)) * GOLDEN)


@inline
def substream(key: int, index: int) -> int:
    """The key of an independent stream. Keys are signed, so they pass through Python unchanged."""
    return np.int64(mix(bits(key, index)))  # type: ignore[return-value]


@inline
def stream(seed: int, replicate: int, purpose: int) -> int:
    """The key of the stream that one replicate uses for one purpose."""
    return substream(substream(substream(seed, 0), purpose), replicate)


@inline
def pair(i: int, j: int) -> int:
    """The position for matrix entry (i, j), whatever the size: a community grows by extension."""
    return (i << 24) + j


@inline
def uniform(key: int, position: int) -> float:
    """U(0, 1), without either end."""
    return (float(np.int64(bits(key, position) >> np.uint64(12))) + 0.5) * 2.0**-52


@inline
def normal(key: int, position: int) -> float:
    """N(0, 1). Give normal and uniform draws separate streams."""
    radius = math.sqrt(-2.0 * math.log(uniform(key, 2 * position)))
    return radius * math.cos(2.0 * math.pi * uniform(key, 2 * position + 1))
