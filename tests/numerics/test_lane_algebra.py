"""Linear algebra on lanes against LAPACK: results are accurate, and no proof is ever wrong."""

import numpy as np
import pytest

from ecostab.numerics.jit import kernel
from ecostab.numerics.simd import algebra
from ecostab.numerics.simd.eigenvalues import leading_eigenvalues
from ecostab.numerics.simd.lanes import (
    WIDTH,
    empty_lanes,
    every_lane,
    gather,
    routine,
    scatter,
    where,
)
from ecostab.numerics.simd.radius import bracket_radius, has_real_eigenvalue_below
from ecostab.numerics.simd.stacks import store_vectors

SIZES = (1, 2, 3, 4, 7, 12)


@routine
def load(entries, first, matrix):
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            matrix[i, j] = gather(entries[i, j], first)


@kernel
def solutions(entries):
    size, _, total = entries.shape
    matrix, vector = empty_lanes((size, size)), empty_lanes((size,))
    errors, plain, transposed = np.empty(total), np.empty((total, size)), np.empty((total, size))
    for first in range(0, total, WIDTH):
        load(entries, first, matrix)
        scatter(algebra.factorise(matrix, matrix, vector), errors, first)
        algebra.solve_for_ones(matrix, vector)
        store_vectors(vector, plain, first)
        for i in range(size):
            vector[i] = every_lane(float(i))
        algebra.solve_transposed(matrix, vector)
        store_vectors(vector, transposed, first)
    return errors, plain, transposed


@kernel
def proofs(entries):
    """Radius under 1, radius over 1, a real eigenvalue below −1, positive definite."""
    size, _, total = entries.shape
    shape = (size, size)
    matrix, power, square = empty_lanes(shape), empty_lanes(shape), empty_lanes(shape)
    proved = np.empty((4, total))
    for first in range(0, total, WIDTH):
        load(entries, first, matrix)
        inside, outside = bracket_radius(matrix, 1.0, 1.0, every_lane(True), power, square)
        flips = has_real_eigenvalue_below(matrix, -1.0, power[0])
        load(entries, first, matrix)
        for row, mask in enumerate((inside, outside, flips, algebra.positive_definite(matrix))):
            scatter(where(mask, 1.0, 0.0), proved[row], first)
    return proved == 1


def leading(matrices, by_modulus):
    found = leading_eigenvalues(matrices, by_modulus)
    return np.abs(found) if by_modulus else found.real


def by_entry(matrices):
    return np.ascontiguousarray(np.moveaxis(matrices, 0, 2), float)


def normal(size, count=500):
    return np.random.default_rng(size).normal(size=(count, size, size)) / np.sqrt(size)


def whole(size, count=2000):
    """Sparse matrices of −1, 0 and 1, many of them singular or with repeated eigenvalues."""
    return np.random.default_rng(size).choice([-1.0, 0, 0, 0, 1], (count, size, size))


def radius(matrices):
    return np.abs(np.linalg.eigvals(matrices)).max(1)


@pytest.mark.parametrize("size", SIZES)
def test_solutions_lie_within_their_error_bound(size):
    matrices = np.eye(size) + 0.6 * normal(size)
    errors, plain, transposed = solutions(by_entry(matrices))
    expected = np.linalg.solve(matrices, np.ones(size))
    assert (np.abs(plain - expected).max(1) <= errors * np.abs(expected).max(1)).all()
    assert np.median(errors) < 1e-11
    expected = np.linalg.solve(matrices.swapaxes(1, 2), np.arange(size))
    np.testing.assert_allclose(transposed, expected, 1e-7, 1e-9)


@pytest.mark.parametrize("size", SIZES)
def test_a_singular_matrix_never_gets_a_small_error_bound(size):
    matrices = np.eye(size) + whole(size)
    singular = matrices[np.linalg.matrix_rank(matrices) < size] / 3
    assert len(singular) > 20
    assert not (solutions(by_entry(singular))[0] < 1).any()


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("distance", [0.1, 1e-4, 1e-11])
def test_the_radius_is_bracketed_rightly_however_close_to_the_bound(size, distance):
    matrices = normal(size)
    matrices /= radius(matrices)[:, None, None]
    inside, outside, _, _ = proofs(by_entry(matrices * (1 - distance)))
    assert not outside.any()
    assert distance < 0.1 or inside.mean() > 0.9
    inside, outside, _, _ = proofs(by_entry(matrices * (1 + distance)))
    assert not inside.any()
    assert distance < 0.1 or outside.mean() > 0.9


@pytest.mark.parametrize("size", SIZES)
def test_a_radius_of_exactly_one_is_left_undecided(size):
    generator = np.random.default_rng(size)
    permutations = np.array([generator.permutation(np.eye(size)) for _ in range(50)])
    triangles = np.triu(whole(size, 50), 1) - np.eye(size)
    assert not proofs(by_entry(np.concatenate([permutations, triangles])))[:3].any()


@pytest.mark.parametrize("size", SIZES)
def test_an_odd_number_of_eigenvalues_below_the_bound_is_found(size):
    matrices = 1.2 * normal(size)
    spectra = np.linalg.eigvals(matrices)
    odd = ((spectra.imag == 0) & (spectra.real < -1)).sum(1) % 2 == 1
    flips = proofs(by_entry(matrices))[2]
    assert not (flips & ~odd).any()
    assert flips.sum() > 0.95 * odd.sum() > 0


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize(("lowest", "expected"), [(1e-10, True), (-1e-13, False)])
def test_positive_definite_matrices_are_told_from_the_rest(size, lowest, expected):
    matrices = normal(size) + normal(size).swapaxes(1, 2)
    shift = lowest - np.linalg.eigvalsh(matrices)[:, 0]
    assert (proofs(by_entry(matrices + shift[:, None, None] * np.eye(size)))[3] == expected).all()


@pytest.mark.parametrize("size", SIZES)
def test_an_exactly_singular_matrix_is_not_proved_positive_definite(size):
    factors = np.random.default_rng(size).integers(-9, 10, (500, size, size - 1))
    assert not proofs(by_entry(factors @ factors.swapaxes(1, 2)))[3].any()


@pytest.mark.parametrize("size", [*SIZES, 40, 170, 171])
@pytest.mark.parametrize("by_modulus", [False, True])
def test_the_leading_eigenvalue_is_lapacks(size, by_modulus):
    matrices = normal(size, 500 if size < 40 else 19)
    spectra = np.linalg.eigvals(matrices)
    expected = (np.abs(spectra) if by_modulus else spectra.real).max(1)
    np.testing.assert_allclose(leading(matrices, by_modulus), expected, 0, 1e-10)


@pytest.mark.parametrize("size", SIZES)
def test_cycles_triangles_and_zeros_have_their_exact_leading_eigenvalue(size):
    cycle, chain = np.roll(np.eye(size), 1, 0), np.eye(size, k=-1)
    matrices = np.array([cycle, chain, chain - np.eye(size), np.ones_like(cycle), 0 * cycle])
    np.testing.assert_allclose(leading(matrices, False), [1, 0, -1, size, 0], 0, 1e-12)


@pytest.mark.parametrize("size", [2, 3, 5, 8])
def test_a_sensitive_eigenvalue_is_not_trusted_to_one_iteration(size):
    # Permuted triangles, with eigenvalues that are exactly known, close, and easily moved.
    generator = np.random.default_rng(size)
    diagonals = generator.normal(size=(400, size)) * np.logspace(-6, 0, 400)[:, None]
    order = generator.permutation(size)
    matrices = np.triu(normal(size, 400), 1) + diagonals[:, :, None] * np.eye(size)
    found = leading(matrices[:, order][:, :, order], False)
    np.testing.assert_allclose(found, diagonals.max(1), 0, 1e-9)


def test_a_matrix_depends_neither_on_its_lane_nor_on_its_neighbours():
    matrices = np.concatenate([normal(7, 40), whole(7, 40)])
    matrices[5, 2, 3] = np.nan
    together = leading(matrices, True)
    np.testing.assert_array_equal(together, [leading(m[None], True)[0] for m in matrices])
    assert np.flatnonzero(np.isnan(together)).tolist() == [5]
