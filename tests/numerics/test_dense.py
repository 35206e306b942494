import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose

from ecostab.numerics import dense, squaring


@pytest.fixture(params=[(1, 1), (3, 7), (20, 90)], ids=str)
def rows_and_matrix(request):
    count, n = request.param
    generator = np.random.default_rng(n)
    return generator.normal(size=(count, n)), generator.normal(size=(n, n))


def test_products_match_numpy(rows_and_matrix):
    rows, matrix = rows_and_matrix
    assert_allclose(dense.product(rows, matrix), rows @ matrix, atol=1e-12)
    assert_allclose(dense.norm_and_trace(matrix), [(matrix**2).sum(), np.trace(matrix @ matrix)])

    other = rows @ matrix
    symmetric = dense.symmetric_part(matrix, 3.0, 5.0)
    dense.add_symmetric_product(symmetric, -2.0, rows, other)
    whole = 3 * matrix + 5 * np.eye(len(matrix)) - 2 * rows.T @ other
    assert_allclose(np.triu(symmetric), np.triu(whole + whole.T) / 2, atol=1e-10)


@pytest.mark.parametrize("n", [1, 15, 16, 17, 24, 31, 100])
def test_squares_match_numpy_at_any_size(n):
    matrix = np.random.default_rng(n).normal(size=(n, n))
    assert_allclose(squaring.square(matrix), matrix @ matrix, atol=1e-12)
    if n >= 16:  # Whatever the processor, which `square` asks first.
        assert_allclose(squaring.square_by_tiles(matrix), matrix @ matrix, atol=1e-12)


def test_factors_divide_and_invert(rows_and_matrix):
    rows, matrix = rows_and_matrix
    factors, pivots, quotient = matrix.copy(), np.empty(len(matrix), np.int32), rows.copy()
    assert dense.factorise(factors, pivots)
    dense.divide(quotient, factors, pivots)
    assert_allclose(quotient @ matrix, rows, atol=1e-9)
    dense.invert(factors, pivots)
    assert_allclose(factors, np.linalg.inv(matrix), atol=1e-9)


def test_a_singular_matrix_has_no_factors():
    assert not dense.factorise(np.ones((2, 2)), np.empty(2, np.int32))


def test_orthonormal_rows_span_the_old_ones(rows_and_matrix):
    rows, _ = rows_and_matrix
    basis = rows.copy()
    dense.orthonormalise(basis)
    assert_allclose(basis @ basis.T, np.eye(len(rows)), atol=1e-13)
    assert_allclose(rows @ basis.T @ basis, rows, atol=1e-12)


def test_lyapunov_solution_matches_scipy(rows_and_matrix):
    _, matrix = rows_and_matrix
    expected = scipy.linalg.solve_continuous_lyapunov(matrix.T, -np.eye(len(matrix)))
    assert_allclose(dense.solve_lyapunov(matrix), expected, atol=1e-8 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("corner", "positive"), [(0.9, True), (1.1, False), (np.nan, False), (np.inf, False)]
)
def test_positive_definiteness_is_read_from_the_upper_triangle(corner, positive):
    matrix = np.array([[1, 0, corner], [np.nan, 1, 0], [np.nan, np.nan, 1]])
    assert dense.is_positive_definite(matrix) == positive
