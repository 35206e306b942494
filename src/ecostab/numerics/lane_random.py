"""The streams of `ecostab.numerics.random` with one key per lane, and further distributions."""

import math

import numpy as np

from ecostab.numerics.lane_math import exp, log, sine_and_cosine
from ecostab.numerics.lanes import (
    Lanes,
    Words,
    any_lane,
    as_floats,
    as_words,
    every_lane,
    fma,
    formula,
    larger,
    routine,
    sqrt,
    where,
)
from ecostab.numerics.random import GOLDEN, mix

_BITS_OF_ONE = np.float64(1).view(np.uint64)


@formula
def _bits(keys: Words, position: Words) -> Words:
    return mix(keys + (every_lane(1) + position) * GOLDEN)


@formula
def _to_uniform(words: Words) -> Lanes:
    return as_floats((words >> 12) | _BITS_OF_ONE) - (1 - 2.0**-53)


@formula
def substreams(keys: Words, index: Words) -> Words:
    """`substream` in each lane. Either argument may be a plain integer."""
    return mix(_bits(keys, index))


@formula
def streams(seed: int, replicates: Words, purpose: int) -> Words:
    """`stream` in each lane."""
    return substreams(substreams(substreams(every_lane(seed), 0), purpose), replicates)


@formula
def uniforms(keys: Words, position: int) -> Lanes:
    """`uniform` in each lane."""
    return _to_uniform(_bits(keys, position))


@formula
def normal_pairs(keys: Words, position: int) -> tuple[Lanes, Lanes]:
    """Two independent N(0, 1) draws in each lane (Box & Muller 1958)."""
    radius = sqrt(-2.0 * log(uniforms(keys, 2 * position)))
    # Doubling an angle within ±π/4 covers half the circle, and a spare bit picks the half.
    words = _bits(keys, 2 * position + 1)
    sine, cosine = sine_and_cosine((_to_uniform(words) - 0.5) * (math.pi / 2))
    radius = as_floats(as_words(radius) ^ (words << 63))
    twice_sine = sine + sine
    return radius * fma(-twice_sine, sine, 1.0), radius * (twice_sine * cosine)


@formula
def betas(keys: Words, position: int, p: float, q: float) -> Lanes:
    """A Beta(p, q) draw in each lane."""
    if p == 1.0:
        return 1.0 - exp(log(uniforms(keys, position)) * (1.0 / q))
    return _betas_from_gammas(substreams(keys, position), p, q)


@routine
def _betas_from_gammas(keys: Words, p: float, q: float) -> Lanes:
    log_odds = _log_gammas(substreams(keys, 1), q) - _log_gammas(substreams(keys, 0), p)
    return 1.0 / (1.0 + exp(log_odds))


@routine
def _log_gammas(keys: Words, shape: float) -> Lanes:
    """The logarithm of a Gamma(shape) draw, which small shapes would underflow.

    Gamma(shape + 1) comes by rejection, and is then scaled down (Marsaglia & Tsang 2000).
    """
    normal_keys = substreams(keys, 0)
    centre = shape + 2 / 3
    result = log(uniforms(keys, 1)) / shape + math.log(centre)
    waiting = every_lane(True)
    attempt = 0
    while any_lane(waiting):
        normal, _ = normal_pairs(normal_keys, attempt)
        root = 1.0 + normal / math.sqrt(9 * centre)
        log_cube = 3.0 * log(larger(root, 1e-100))
        threshold = 0.5 * normal * normal + centre * (1.0 - root * root * root + log_cube)
        accepted = waiting & (log(uniforms(keys, 2 + attempt)) < threshold)
        result += where(accepted, log_cube, 0.0)
        waiting &= ~accepted
        attempt += 1
    return result
