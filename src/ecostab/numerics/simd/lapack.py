"""LAPACK on a single lane, for the matrices that the shortcuts cannot settle."""

import numpy as np

from ecostab.numerics.lapack import bind, eigenvalues
from ecostab.numerics.simd.algebra import copy_lane
from ecostab.numerics.simd.lanes import LaneArray, allocating_routine, with_lane

_dgesv = bind("dgesv", 8)
_dgecon = bind("dgecon", 9)


@allocating_routine
def solve_lane_for_ones(matrix: LaneArray, lane: int, singular: float, solution: LaneArray) -> None:
    """Solve Ax = (1, ..., 1) in one lane, with pivoting.

    x is NaN if the condition number of A reaches `singular`.
    """
    size = len(matrix)
    floats = np.empty(size * size + 5 * size + 2)
    columns, ones, norm = floats[5 * size + 2 :], floats[4 * size + 2 :], floats[4 * size :]
    reciprocal_condition = floats[4 * size + 1 :]
    norm[0] = reciprocal_condition[0] = 0.0
    for j in range(size):
        column_sum = 0.0
        for i in range(size):
            columns[j * size + i] = matrix[i, j][lane]
            column_sum += abs(columns[j * size + i])
        norm[0], ones[j] = max(norm[0], column_sum), 1.0

    integers = np.empty(4 + size, np.int32)
    integers[0], integers[1], integers[2] = size, 1, ord("1")
    n, one, one_norm = integers.ctypes, integers[1:].ctypes, integers[2:].ctypes
    status, pivots = integers[3:].ctypes, integers[4:].ctypes
    _dgesv(n, one, columns.ctypes, n, pivots, ones.ctypes, n, status)
    if integers[3] == 0:
        _dgecon(
            one_norm, n, columns.ctypes, n, norm.ctypes, reciprocal_condition.ctypes,
            floats.ctypes, pivots, status,
        )  # fmt: skip
    regular = reciprocal_condition[0] * singular > 1
    for i in range(size):
        solution[i] = with_lane(solution[i], lane, ones[i] if regular else np.nan)


@allocating_routine
def lane_radius(matrix: LaneArray, lane: int) -> float:
    """The largest modulus of one lane's eigenvalues. It is NaN if LAPACK fails."""
    size = len(matrix)
    plain, real, imaginary = np.empty((size, size)), np.empty(size), np.empty(size)
    copy_lane(matrix, lane, plain)
    if not eigenvalues(plain, real, imaginary):
        return np.nan
    radius = 0.0
    for i in range(size):
        radius = max(radius, np.hypot(real[i], imaginary[i]))
    return radius
