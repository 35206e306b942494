"""Products and factors of large C-contiguous matrices, by BLAS and LAPACK.

Fortran reads such a matrix as its transpose, which each function allows for.
"""

import math

import numpy as np

from ecostab.numerics.jit import kernel
from ecostab.numerics.lapack import bind

_dgemm = bind("dgemm", 13, "blas")
_dsyr2k = bind("dsyr2k", 12, "blas")
_dgetrf = bind("dgetrf", 6)
_dgetri = bind("dgetri", 7)
_dgetrs = bind("dgetrs", 9)
_dpotrf = bind("dpotrf", 5)
_dgeqrf = bind("dgeqrf", 8)
_dorgqr = bind("dorgqr", 9)
_dgees = bind("dgees", 15)
_dtrsyl = bind("dtrsyl", 13)

ROUNDING = 1e-15
"""Times a matrix's order and norm, this exceeds the rounding error of a product or a factor."""

_BLOCK = 64
_PLAIN, _TRANSPOSE, _LOWER, _VECTORS = (ord(letter) for letter in "NTLV")


@kernel
def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right"""
    result = np.empty((left.shape[0], right.shape[1]))
    integers, weights = np.empty(4, np.int32), np.empty(2)
    integers[0], integers[1] = _PLAIN, left.shape[0]
    integers[2], integers[3] = right.shape
    weights[0], weights[1] = 1.0, 0.0
    plain, rows = integers.ctypes, integers[1:].ctypes
    inner, columns = integers[2:].ctypes, integers[3:].ctypes
    _dgemm(
        plain, plain, columns, rows, inner, weights.ctypes, right.ctypes, columns,
        left.ctypes, inner, weights[1:].ctypes, result.ctypes, columns,
    )  # fmt: skip
    return result


@kernel
def transposed(matrix: np.ndarray) -> np.ndarray:
    """A C-contiguous copy of the transpose."""
    result = np.empty((matrix.shape[1], matrix.shape[0]))
    for i in range(matrix.shape[1]):
        for j in range(matrix.shape[0]):
            result[i, j] = matrix[j, i]
    return result


@kernel
def scaled_and_shifted(matrix: np.ndarray, scale: float, shift: float) -> np.ndarray:
    """scale·matrix + shift·I"""
    n = matrix.shape[0]
    result = np.empty((n, n))
    for i in range(n):
        for j in range(n):
            result[i, j] = scale * matrix[i, j]
        result[i, i] += shift
    return result


@kernel
def symmetric_part(matrix: np.ndarray, scale: float, shift: float) -> np.ndarray:
    """The upper triangle of scale·(matrix + matrixᵀ)/2 + shift·I. The rest is not filled in."""
    n = matrix.shape[0]
    result = np.empty((n, n))
    for i in range(n):
        for j in range(i, n):
            result[i, j] = 0.5 * scale * (matrix[i, j] + matrix[j, i])
        result[i, i] += shift
    return result


@kernel
def add_symmetric_product(
    symmetric: np.ndarray, scale: float, left: np.ndarray, right: np.ndarray
) -> None:
    """Add scale·(leftᵀright + rightᵀleft)/2 to the upper triangle."""
    integers, weights = np.empty(4, np.int32), np.empty(2)
    integers[0], integers[1] = _LOWER, _PLAIN
    integers[2], integers[3] = left.shape
    weights[0], weights[1] = 0.5 * scale, 1.0
    rank, size = integers[2:].ctypes, integers[3:].ctypes
    _dsyr2k(
        integers.ctypes, integers[1:].ctypes, size, rank, weights.ctypes, left.ctypes, size,
        right.ctypes, size, weights[1:].ctypes, symmetric.ctypes, size,
    )  # fmt: skip


@kernel
def is_positive_definite(symmetric: np.ndarray) -> bool:
    """Whether the upper triangle, which is destroyed, has a finite Cholesky factor."""
    n = symmetric.shape[0]
    integers = np.empty(3, np.int32)
    integers[0], integers[1] = _LOWER, n
    size = integers[1:].ctypes
    _dpotrf(integers.ctypes, size, symmetric.ctypes, size, integers[2:].ctypes)
    return integers[2] == 0 and math.isfinite(symmetric[n - 1, n - 1])


@kernel
def factorise(matrix: np.ndarray, pivots: np.ndarray) -> bool:
    """Replace a matrix by its LU factors, and fill in 32-bit pivots. False if it is singular."""
    integers = np.empty(2, np.int32)
    integers[0] = matrix.shape[0]
    size = integers.ctypes
    _dgetrf(size, size, matrix.ctypes, size, pivots.ctypes, integers[1:].ctypes)
    return integers[1] == 0


@kernel
def invert(factors: np.ndarray, pivots: np.ndarray) -> None:
    """Replace the LU factors of a matrix by its inverse."""
    work, integers = np.empty(_BLOCK * pivots.size), np.empty(3, np.int32)
    integers[0], integers[1] = pivots.size, work.size
    size, room, status = integers.ctypes, integers[1:].ctypes, integers[2:].ctypes
    _dgetri(size, factors.ctypes, size, pivots.ctypes, work.ctypes, room, status)


@kernel
def divide(rows: np.ndarray, factors: np.ndarray, pivots: np.ndarray) -> None:
    """Replace rows by rows @ matrix⁻¹, given the LU factors of the matrix."""
    integers = np.empty(4, np.int32)
    integers[0] = _PLAIN
    integers[1], integers[2] = rows.shape
    count, size, status = integers[1:].ctypes, integers[2:].ctypes, integers[3:].ctypes
    _dgetrs(
        integers.ctypes, size, count, factors.ctypes, size, pivots.ctypes, rows.ctypes, size, status
    )


@kernel
def orthonormalise(rows: np.ndarray) -> None:
    """Replace rows by orthonormal ones that span them."""
    reflectors, work = np.empty(rows.shape[0]), np.empty(_BLOCK * rows.shape[0])
    integers = np.empty(4, np.int32)
    integers[0], integers[1] = rows.shape
    integers[2] = work.size
    count, size = integers.ctypes, integers[1:].ctypes
    room, status = integers[2:].ctypes, integers[3:].ctypes
    _dgeqrf(size, count, rows.ctypes, size, reflectors.ctypes, work.ctypes, room, status)
    _dorgqr(size, count, count, rows.ctypes, size, reflectors.ctypes, work.ctypes, room, status)


@kernel
def solve_lyapunov(matrix: np.ndarray) -> np.ndarray:
    """The symmetric S with AᵀS + SA = −I, by Bartels & Stewart 1972, if there is one.

    Nothing is promised if there is none, so check what depends on it. The matrix must be finite.
    """
    n = matrix.shape[0]
    triangle, basis = scaled_and_shifted(matrix, 1.0, 0.0), np.zeros((n, n))
    solution = scaled_and_shifted(basis, 0.0, -1.0)
    real, imaginary, work = np.empty(n), np.empty(n), np.empty(_BLOCK * n)
    integers = np.empty(7, np.int32)
    integers[0], integers[1], integers[2] = _PLAIN, _TRANSPOSE, _VECTORS
    integers[3], integers[4], integers[5] = n, work.size, 1
    plain, size, unused = integers.ctypes, integers[3:].ctypes, integers[6:].ctypes
    _dgees(
        integers[2:].ctypes, plain, unused, size, triangle.ctypes, size, unused, real.ctypes,
        imaginary.ctypes, basis.ctypes, size, work.ctypes, integers[4:].ctypes, unused, unused,
    )  # fmt: skip
    _dtrsyl(
        plain, integers[1:].ctypes, integers[5:].ctypes, size, size, triangle.ctypes, size,
        triangle.ctypes, size, solution.ctypes, size, work.ctypes, unused,
    )  # fmt: skip
    solution = product(transposed(basis), product(solution, basis))
    for i in range(n):
        for j in range(i):
            solution[i, j] = solution[j, i]
    return solution


@kernel
def norm_and_trace(matrix: np.ndarray) -> tuple[float, float]:
    """The sum of the squared entries, and the trace of the matrix's square."""
    diagonal = squares = products = 0.0
    for i in range(matrix.shape[0]):
        diagonal += matrix[i, i] * matrix[i, i]
        for j in range(i):
            squares += matrix[i, j] * matrix[i, j] + matrix[j, i] * matrix[j, i]
            products += matrix[i, j] * matrix[j, i]
    return diagonal + squares, diagonal + 2 * products


@kernel
def norm(matrix: np.ndarray) -> float:
    """The root of the sum of the squared entries."""
    entries = matrix.reshape(matrix.size)
    return math.sqrt(np.dot(entries, entries))


@kernel
def trace(matrix: np.ndarray) -> float:
    """The sum of the diagonal."""
    total = 0.0
    for i in range(len(matrix)):
        total += matrix[i, i]
    return total


@kernel
def scale(matrix: np.ndarray, factor: float) -> None:
    """Multiply a matrix by a number, in place."""
    entries = matrix.reshape(matrix.size)
    for i in range(entries.size):
        entries[i] *= factor


@kernel
def restrict(matrix: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, float]:
    """For orthonormal rows U, the small B that brings BU closest to U @ matrix, and how close."""
    image = product(rows, matrix)
    reduced = product(image, transposed(rows))
    error = product(reduced, rows)
    for i in range(error.shape[0]):
        for j in range(error.shape[1]):
            error[i, j] -= image[i, j]
    return reduced, norm(error)
