"""Square matrices stored for fast products with a vector, in which the two signs act differently.

A matrix is an array of shape (strips, columns, WIDTH): strips of `WIDTH` rows, each column by
column. Its top left corner can grow and shrink in place.
"""

import numpy as np

from ecostab.numerics.jit import inline
from ecostab.numerics.simd.blocks import load, padded, repeat, zeros
from ecostab.numerics.simd.lanes import WIDTH, Lanes, every_lane, fma, larger, smaller, where


def empty_strips(size: int) -> np.ndarray:
    """A matrix of zeros with room for this many rows and columns."""
    return zeros(padded(size) // WIDTH, padded(size), WIDTH)


def corner(strips: np.ndarray, size: int) -> np.ndarray:
    """The first rows and columns, as an ordinary matrix."""
    used = strips[: padded(size) // WIDTH, :size]
    return used.transpose(0, 2, 1).reshape(padded(size), size)[:size].copy()


@inline
def entry(i: int, j: int) -> tuple[int, int, int]:
    """The index of row i and column j."""
    return i // WIDTH, j, i % WIDTH


@inline
def signed_products(
    strips: np.ndarray, row: int, size: int, u: np.ndarray, v: np.ndarray
) -> tuple[Lanes, Lanes, Lanes]:
    """For the block of rows i from `row` on: Σ aᵢⱼuⱼ and Σ uⱼ over aᵢⱼ > 0, Σ aᵢⱼvⱼ over aᵢⱼ < 0.

    A sum that the caller ignores is not computed. The vectors hold zeros beyond `size`.
    """
    # Two sets of sums, so that one addition need not wait for the last.
    even = odd = (every_lane(0.0), every_lane(0.0), every_lane(0.0))
    start = row * strips.shape[1]
    for j in range(0, size, 2):
        k = j + 1
        even = _add_column(even, load(strips, start + j * WIDTH), repeat(u, j), repeat(v, j))
        odd = _add_column(odd, load(strips, start + k * WIDTH), repeat(u, k), repeat(v, k))
    return even[0] + odd[0], even[1] + odd[1], even[2] + odd[2]


@inline
def _add_column(
    sums: tuple[Lanes, Lanes, Lanes], a: Lanes, u: Lanes, v: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    return (
        fma(larger(a, 0.0), u, sums[0]),
        where(a > 0.0, sums[1] + u, sums[1]),
        fma(smaller(a, 0.0), v, sums[2]),
    )
