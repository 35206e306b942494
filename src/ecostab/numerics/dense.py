"""Products and factors of large C-contiguous matrices, by BLAS and LAPACK.

Fortran reads such a matrix as its transpose, which each function allows for.
"""

import numpy as np

from ecostab.numerics.jit import kernel
from ecostab.numerics.lapack import bind

_dgemm = bind("dgemm", 13, "blas")
_dgetrf = bind("dgetrf", 6)
_dgetri = bind("dgetri", 7)
_dpotrf = bind("dpotrf", 5)

_BLOCK = 64


@kernel
def multiply(left: np.ndarray, right: np.ndarray, product: np.ndarray) -> None:
    """Fill in left @ right."""
    integers = np.empty(4, np.int32)
    integers[0], integers[1] = ord("N"), left.shape[0]
    integers[2], integers[3] = right.shape
    plain, rows = integers[0:].ctypes, integers[1:].ctypes
    inner, columns = integers[2:].ctypes, integers[3:].ctypes
    weights = np.empty(2)
    weights[0], weights[1] = 1.0, 0.0
    _dgemm(
        plain, plain, columns, rows, inner, weights[0:].ctypes, right.ctypes, columns,
        left.ctypes, inner, weights[1:].ctypes, product.ctypes, columns,
    )  # fmt: skip


@kernel
def invert(matrix: np.ndarray) -> bool:
    """Replace a matrix by its inverse. False if it is singular."""
    n = matrix.shape[0]
    pivots, work = np.empty(n, np.int32), np.empty(_BLOCK * n)
    integers = np.empty(3, np.int32)
    integers[0], integers[1] = n, work.size
    size, room, status = integers[0:].ctypes, integers[1:].ctypes, integers[2:].ctypes
    _dgetrf(size, size, matrix.ctypes, size, pivots.ctypes, status)
    if integers[2] == 0:
        _dgetri(size, matrix.ctypes, size, pivots.ctypes, work.ctypes, room, status)
    return integers[2] == 0


@kernel
def is_positive_definite(matrix: np.ndarray) -> bool:
    """Whether a finite symmetric matrix has a Cholesky factor.

    It reads the upper triangle, and destroys it.
    """
    integers = np.empty(3, np.int32)
    integers[0], integers[1] = ord("L"), matrix.shape[0]
    size = integers[1:].ctypes
    _dpotrf(integers[0:].ctypes, size, matrix.ctypes, size, integers[2:].ctypes)
    return integers[2] == 0
