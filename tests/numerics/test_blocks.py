"""Blocks of plain arrays, and matrices stored in strips, against NumPy."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ecostab.numerics.simd import blocks, strips
from ecostab.numerics.simd.lanes import WIDTH, every_lane


@numba.njit
def every_operation(left, right, results):
    a, b = blocks.load(left, 3), blocks.load(right, 0)
    found = a + b, blocks.repeat(right, 5), every_lane(blocks.total(b))
    for row in range(len(found)):
        blocks.store(results, row * WIDTH, found[row])


@numba.njit
def all_signed_products(matrix, size, u, v, results):
    for row in range(0, size, WIDTH):
        sums = strips.signed_products(matrix, row, size, u, v)
        for which in range(3):
            blocks.store(results[which], row, sums[which])


def test_operations_match_numpy_at_any_offset():
    generator = np.random.default_rng(1)
    left, b = generator.normal(size=WIDTH + 3), generator.integers(1, 9, WIDTH) / 8
    a, results = left[3:], blocks.zeros(3, WIDTH)
    every_operation(left, b, results)
    assert_array_equal(results, np.broadcast_arrays(a + b, b[5], b.sum()))


@pytest.mark.parametrize(("length", "padded"), [(1, 16), (16, 16), (17, 32)])
def test_zeros_are_padded_and_aligned(length, padded):
    array = blocks.zeros(3, length)
    assert (array.shape, array.ctypes.data % 64, array.any()) == ((3, padded), 0, False)


@pytest.mark.parametrize("size", [1, 15, 16, 17, 40])
def test_strips_hold_a_matrix_and_multiply_each_sign_apart(size):
    generator = np.random.default_rng(size)
    matrix = generator.normal(size=(size, size)) * (generator.random((size, size)) < 0.7)
    stored, (u, v), results = strips.empty_strips(40), blocks.zeros(2, 40), blocks.zeros(3, 40)
    for (i, j), value in np.ndenumerate(matrix):
        stored[strips.entry.py_func(i, j)] = value
    assert_array_equal(strips.corner(stored, size), matrix)

    u[:size], v[:size] = generator.random((2, size))
    all_signed_products(stored, size, u, v, results)
    expected = matrix.clip(0) @ u[:size], (matrix > 0) @ u[:size], matrix.clip(None, 0) @ v[:size]
    assert_allclose(results[:, :size], expected, atol=1e-13)
