"""Proofs about where the eigenvalues of matrices in lanes lie, far cheaper than finding them."""

import numpy as np

from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.algebra import ROUNDING, factorise, multiply
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Mask,
    any_lane,
    empty_lanes,
    every_lane,
    fma,
    routine,
    scatter,
    sqrt,
    where,
)
from ecostab.numerics.simd.stacks import load_matrices

_LARGEST_TO_SQUARE = 100
_MOST_SQUARINGS = 24


@routine
def has_real_eigenvalue_below(matrix: LaneArray, bound: float, scratch: LaneArray) -> Mask:
    """Where det(matrix − bound·I) < 0 is proved. Destroys `matrix`; `scratch` is a vector."""
    for i in range(len(matrix)):
        matrix[i, i] -= bound
    error = factorise(matrix, matrix, scratch)
    negative = every_lane(False)
    for i in range(len(matrix)):
        negative ^= matrix[i, i] < 0.0
    return negative & (error < 0.1)


@kernel
def bracket_radii(matrices: np.ndarray, low: float, high: float) -> np.ndarray:
    """`bracket_radius` for a stack: −1 where it is proved under `low`, 1 over `high`, else 0."""
    total, size, _ = matrices.shape
    shape, sides = (size, size), np.empty(total)
    matrix, power, square = empty_lanes(shape), empty_lanes(shape), empty_lanes(shape)
    for first in range(0, total, WIDTH):
        load_matrices(matrices, first, matrix)
        inside, outside = bracket_radius(matrix, low, high, every_lane(True), power, square)
        scatter(where(inside, -1.0, where(outside, 1.0, 0.0)), sides, first)
    return sides


@routine
def bracket_radius(
    matrix: LaneArray, low: float, high: float, wanted: Mask, power: LaneArray, square: LaneArray
) -> tuple[Mask, Mask]:
    """Among the wanted lanes, where the spectral radius is proved under `low`, and over `high`.

    Powers of matrix/low come by repeated squaring, with a running bound on their error. A norm
    under 1 proves the first. A trace larger than `size` eigenvalues within `high` could give proves
    the second. `power` and `square` are scratch.
    """
    size = len(matrix)
    inside = outside = every_lane(False)
    if size > _LARGEST_TO_SQUARE:
        return inside, outside
    for i in range(size):
        for j in range(size):
            power[i, j] = matrix[i, j] * (1.0 / low)
    ceiling = high / low
    error = every_lane(0.0)
    for _ in range(_MOST_SQUARINGS):
        trace = squares = every_lane(0.0)
        for i in range(size):
            row = every_lane(0.0)
            for j in range(size):
                row = fma(power[i, j], power[i, j], row)
            trace, squares = trace + power[i, i], squares + row
        norm = sqrt(squares)
        error += (size + 2) * ROUNDING * norm
        inside |= wanted & (norm + error < 1.0)
        outside |= wanted & (abs(trace) > size * (ceiling + error))
        wanted &= ~(inside | outside) & (error < norm)
        if not any_lane(wanted):
            break
        multiply(power, power, square)
        power, square = square, power
        error = error * (2.0 * norm + error) + size * ROUNDING * squares
        ceiling *= ceiling
    return inside, outside
