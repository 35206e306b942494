"""The streams of `ecostab.numerics.random` with one key per lane, and further distributions."""

import math

import numpy as np

from ecostab.numerics.random import mix, pair
from ecostab.numerics.simd.lanes import (
    LaneArray,
    Lanes,
    Words,
    any_lane,
    as_floats,
    as_words,
    every_lane,
    formula,
    larger,
    low_halves,
    routine,
    view_as_halves,
    where,
)
from ecostab.numerics.simd.math import exp, log
from ecostab.numerics.simd.normals import coordinates, normal_pairs, signed_radius
from ecostab.numerics.streams import GOLDEN

_BITS_OF_ONE = np.float64(1).view(np.uint64)


@formula
def _bits(keys: Words, position: Words) -> Words:
    return mix(keys + (every_lane(1) + position) * GOLDEN)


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
    return as_floats((_bits(keys, position) >> 12) | _BITS_OF_ONE) - (1 - 2.0**-53)


@formula
def fill_normals(keys: Words, row: int, normals: LaneArray) -> None:
    """Independent N(0, 1) draws at the positions of one row. Their number must be even."""
    # This is `normal_pairs` in three loops, whose short turns the processor can overlap.
    pairs, halves = len(normals) // 2, view_as_halves(normals)
    for k in range(pairs):
        words = _bits(keys, pair(row, k))
        halves[4 * k], halves[4 * k + 1] = low_halves(words >> 32), low_halves(words)
    for k in range(pairs):
        halves[4 * k] = as_words(signed_radius(halves[4 * k]))
    for k in range(pairs):
        radius = as_floats(halves[4 * k])
        normals[2 * k], normals[2 * k + 1] = coordinates(radius, halves[4 * k + 1])


@routine
def fill_betas(keys: Words, p: float, q: float, matrix: LaneArray) -> None:
    """Beta(p, q) draws off the diagonal of a matrix, each at the position of its entry."""
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            if j != i and p == 1.0:
                matrix[i, j] = log(uniforms(keys, pair(i, j))) * (1.0 / q)
            elif j != i:
                matrix[i, j] = _betas_from_gammas(substreams(keys, pair(i, j)), p, q)
        for j in range(len(matrix)):
            if j != i and p == 1.0:  # The distribution function 1 − (1 − x)^q can be inverted.
                matrix[i, j] = 1.0 - exp(matrix[i, j])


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
        normal, _ = normal_pairs(_bits(normal_keys, attempt))
        root = 1.0 + normal / math.sqrt(9 * centre)
        log_cube = 3.0 * log(larger(root, 1e-100))
        threshold = 0.5 * normal * normal + centre * (1.0 - root * root * root + log_cube)
        accepted = waiting & (log(uniforms(keys, 2 + attempt)) < threshold)
        result += where(accepted, log_cube, 0.0)
        waiting &= ~accepted
        attempt += 1
    return result
