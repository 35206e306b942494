"""LAPACK on one lane at a time, for the matrices that the shortcuts cannot settle."""

import numpy as np

from ecostab.numerics.lapack import bind, eigenvalues
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Mask,
    allocating_routine,
    every_lane,
    larger,
    with_lane,
)

_dgesv = bind("dgesv", 8)
_dgecon = bind("dgecon", 9)


@allocating_routine
def solve_positive(matrix: LaneArray, chosen: Mask, singular: float, solution: LaneArray) -> None:
    """Solve Ax = (1, ..., 1) in the chosen lanes, with pivoting.

    x is NaN unless it is positive, and the condition number of A is under `singular`.
    """
    size = len(matrix)
    columns, found = np.empty((WIDTH, size, size)), np.empty(size)
    norms = every_lane(0.0)
    for j in range(size):  # A column of all lanes stays in the CPU's cache while each is copied.
        column_sum = every_lane(0.0)
        for i in range(size):
            column_sum += abs(matrix[i, j])
        norms = larger(column_sum, norms)
        for lane in range(WIDTH):
            for i in range(size if chosen[lane] else 0):
                columns[lane, j, i] = matrix[i, j][lane]
    for lane in range(WIDTH):
        if chosen[lane]:
            solved = _solve_positive(columns[lane], norms[lane], singular, found)
            for i in range(size):
                solution[i] = with_lane(solution[i], lane, found[i] if solved else np.nan)


@allocating_routine
def _solve_positive(
    columns: np.ndarray, norm: float, singular: float, solution: np.ndarray
) -> bool:
    size = len(columns)
    floats, integers = np.zeros(4 * size + 2), np.empty(4 + size, np.int32)
    given_norm, reciprocal_condition, work = floats, floats[1:], floats[2:]
    given_norm[0] = norm
    for i in range(size):
        solution[i] = 1.0

    integers[0], integers[1], integers[2] = size, 1, ord("1")
    n, one, one_norm = integers.ctypes, integers[1:].ctypes, integers[2:].ctypes
    status, pivots = integers[3:].ctypes, integers[4:].ctypes
    _dgesv(n, one, columns.ctypes, n, pivots, solution.ctypes, n, status)
    positive = integers[3] == 0
    for i in range(size):
        positive &= solution[i] > 0
    if positive:
        _dgecon(
            one_norm, n, columns.ctypes, n, given_norm.ctypes, reciprocal_condition.ctypes,
            work.ctypes, pivots, status,
        )  # fmt: skip
    return reciprocal_condition[0] * singular > 1


@allocating_routine
def lane_radius(matrix: LaneArray, lane: int) -> float:
    """The largest modulus of one lane's eigenvalues. It is NaN if LAPACK fails."""
    size = len(matrix)
    plain, real, imaginary = np.empty((size, size)), np.empty(size), np.empty(size)
    for i in range(size):
        for j in range(size):
            plain[i, j] = matrix[i, j][lane]
    if not eigenvalues(plain, real, imaginary):
        return np.nan
    radius = 0.0
    for i in range(size):
        radius = max(radius, np.hypot(real[i], imaginary[i]))
    return radius
