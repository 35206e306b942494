"""Small dense linear algebra on lanes, with bounds on the rounding errors (Higham 2002)."""

from ecostab.numerics.simd.lanes import (
    LaneArray,
    Lanes,
    Mask,
    every_lane,
    fma,
    larger,
    routine,
)

ROUNDING = 2.0**-52


@routine
def factorise(matrix: LaneArray, factors: LaneArray, scratch: LaneArray) -> Lanes:
    """Write L and U into `factors`, without pivoting, and bound the relative error of a solution.

    The bound is huge or NaN where the matrix is nearly singular or needs pivoting. Below 1, it
    proves that the matrix is regular, and that the pivots' product has its determinant's sign.
    `factors` may be `matrix` itself. `scratch` is a vector.
    """
    size = len(matrix)
    for k in range(size):
        pivot = matrix[k, k]
        for done in range(k):
            pivot = fma(-factors[k, done], factors[done, k], pivot)
        factors[k, k] = pivot
        reciprocal = 1.0 / pivot
        for other in range(k + 1, size):
            upper, lower = matrix[k, other], matrix[other, k]
            for done in range(k):
                upper = fma(-factors[k, done], factors[done, other], upper)
                lower = fma(-factors[other, done], factors[done, k], lower)
            factors[k, other], factors[other, k] = upper, lower * reciprocal

    # Substitution with all signs set against us bounds the norm of the inverse.
    lower_norm = upper_norm = inverse_norm = every_lane(0.0)
    for i in range(size):
        worst = row_sum = every_lane(1.0)
        for j in range(i):
            worst = fma(abs(factors[i, j]), scratch[j], worst)
            row_sum += abs(factors[i, j])
        scratch[i] = worst
        lower_norm = larger(lower_norm, row_sum)
    for i in range(size - 1, -1, -1):
        worst, row_sum = scratch[i], abs(factors[i, i])
        reciprocal = 1.0 / row_sum
        for j in range(size - 1, i, -1):
            worst = fma(abs(factors[i, j]), scratch[j], worst)
            row_sum += abs(factors[i, j])
        scratch[i] = worst * reciprocal
        upper_norm = larger(upper_norm, row_sum)
        inverse_norm = larger(inverse_norm, scratch[i])
    return 2 * size * ROUNDING * lower_norm * upper_norm * inverse_norm


@routine
def solve_for_ones(factors: LaneArray, solution: LaneArray) -> None:
    """Solve LUx = (1, ..., 1)."""
    size = len(factors)
    for i in range(size):
        rest = every_lane(1.0)
        for j in range(i):
            rest = fma(-factors[i, j], solution[j], rest)
        solution[i] = rest
    for i in range(size - 1, -1, -1):
        rest, reciprocal = solution[i], 1.0 / factors[i, i]
        for j in range(size - 1, i, -1):
            rest = fma(-factors[i, j], solution[j], rest)
        solution[i] = rest * reciprocal


@routine
def solve_transposed(factors: LaneArray, vector: LaneArray) -> None:
    """Replace the vector b by the solution of (LU)ᵀx = b."""
    size = len(factors)
    for i in range(size):
        vector[i] = known = vector[i] / factors[i, i]
        for j in range(i + 1, size):
            vector[j] = fma(-factors[i, j], known, vector[j])
    for i in range(size - 1, 0, -1):
        for j in range(i):
            vector[j] = fma(-factors[i, j], vector[i], vector[j])


@routine
def positive_definite(symmetric: LaneArray) -> Mask:
    """Where a symmetric matrix is proved positive definite. Reads its lower half, destroys it all.

    The diagonal is first lowered by more than the factorisation's own error (Rump 2006).
    """
    size = len(symmetric)
    trace = every_lane(0.0)
    for k in range(size):
        trace += abs(symmetric[k, k])
    allowance = 2 * (size + 2) * ROUNDING * trace
    proved = every_lane(True)
    for k in range(size):
        pivot = symmetric[k, k] - allowance
        for done in range(k):
            pivot = fma(-symmetric[k, done], symmetric[done, k], pivot)
        proved &= pivot > 0.0
        reciprocal = 1.0 / pivot
        for i in range(k + 1, size):
            entry = symmetric[i, k]
            for done in range(k):
                entry = fma(-symmetric[i, done], symmetric[done, k], entry)
            symmetric[k, i], symmetric[i, k] = entry, entry * reciprocal
    return proved


@routine
def multiply(left: LaneArray, right: LaneArray, product: LaneArray) -> None:
    """The product of two square matrices, written into a third."""
    size = len(left)
    # Blocks of 2×2 halve the loads. With an odd size the last row and column are done twice.
    for top in range(0, size, 2):
        bottom = min(top + 1, size - 1)
        for first in range(0, size, 2):
            second = min(first + 1, size - 1)
            a = b = c = d = every_lane(0.0)
            for k in range(size):
                a = fma(left[top, k], right[k, first], a)
                b = fma(left[top, k], right[k, second], b)
                c = fma(left[bottom, k], right[k, first], c)
                d = fma(left[bottom, k], right[k, second], d)
            product[top, first], product[top, second] = a, b
            product[bottom, first], product[bottom, second] = c, d
