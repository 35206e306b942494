"""The rightmost eigenvalue of a matrix J from exp(tJ), in which it dominates once t is long.

Each squaring doubles t, and products run many times faster than the QR algorithm. Once one real
mode or a pair is all that is left, its eigenvalue is read from J itself.
"""

import math

import numpy as np

from ecostab.numerics import dense
from ecostab.numerics.jit import kernel
from ecostab.numerics.squaring import square

# The series errs by under 6e-8 for eigenvalues of tJ within _RADIUS. Over _MOST_SQUARINGS, that
# moves one mode against another by less than e⁴, so a mode under _NEGLIGIBLE does lie to the left.
_SERIES = np.array([1 / math.factorial(k) for k in range(9)])
_RADIUS = 0.6
_MOST_SQUARINGS = 25
_NEGLIGIBLE = 0.01

# An eigenvalue that is more sensitive to rounding than this is left to LAPACK.
_LARGEST_CONDITION = 100.0

# These set the speed alone.
_NEARLY_TWO_MODES = 0.05
_MOST_STEPS = 8


@kernel
def rightmost_by_exponential(matrix: np.ndarray) -> float:
    """The largest real part of an eigenvalue, or NaN if no mode or pair is shown to dominate.

    Like LAPACK's, it is exact for a matrix that differs from this one by rounding errors.
    """
    power = _short_exponential(matrix)
    # The traces of the last powers W and W², for W scaled so that W² has a norm of 1.
    first = second = math.nan
    for _ in range(_MOST_SQUARINGS):
        power = square(power)
        norm = dense.norm(power)
        if not norm > 1 / _LARGEST_CONDITION**2:
            break
        dense.scale(power, 1 / norm)
        first, second = first / norm**0.25, second / math.sqrt(norm)
        fourth = dense.trace(power)
        # With only two eigenvalues, the traces of W and W² would give that of W⁴.
        product = 0.5 * (first * first - second)
        size = max(abs(second), abs(product))
        if abs(second * second - 2 * product * product - fourth) < _NEARLY_TWO_MODES * size * size:
            # The traces also tell if the second of them has faded.
            leading = _dominant_part(matrix, power, 1 if abs(product) < 0.2 * second else 2)
            if not math.isnan(leading):
                return leading
        first, second = second, fourth
    return math.nan


@kernel
def _short_exponential(matrix: np.ndarray) -> np.ndarray:
    """exp(tA) for a short time t, where A is the matrix with its spectrum centred on 0."""
    n = len(matrix)
    A = dense.scaled_and_shifted(matrix, 1.0, -dense.trace(matrix) / n)
    A2 = square(A)
    t = _RADIUS / math.sqrt(dense.norm(A2))  # No eigenvalue of A² exceeds its norm.
    dense.scale(A, t)
    dense.scale(A2, t * t)
    total = dense.scaled_and_shifted(A2, _SERIES[8], 0.0)
    for k in range(6, -1, -2):  # Horner's rule in A².
        for i in range(n):
            for j in range(n):
                total[i, j] += _SERIES[k + 1] * A[i, j]
            total[i, i] += _SERIES[k]
        if k > 0:
            total = dense.product(total, A2)
    return total


@kernel
def _dominant_part(matrix: np.ndarray, power: np.ndarray, count: int) -> float:
    """The largest real part among the `count` modes that dominate a power of norm 1, or NaN."""
    modes = np.empty((count, len(matrix)))
    for k in range(count):
        for j in range(len(matrix)):
            modes[k, j] = (k + 1.618 * (j + 1)) ** 2 % 1.0  # Any irregular start will do.
    tolerance, previous = 3 * dense.ROUNDING * dense.norm(matrix), math.inf
    for _ in range(_MOST_STEPS):
        modes = dense.product(dense.product(modes, power), power)
        dense.orthonormalise(modes)
        reduced, residual = dense.restrict(matrix, modes)
        if residual < tolerance:
            return _largest_real_part(reduced) if _dominates(power, modes) else math.nan
        if not residual < 0.1 * previous:
            break
        previous = residual
    return math.nan


@kernel
def _dominates(power: np.ndarray, modes: np.ndarray) -> bool:
    """Whether the power's other eigenvalues are negligible beside those of these modes.

    They belong to the space at right angles to the modes, and cannot exceed its norm there.
    """
    along = dense.product(power, dense.transposed(modes))
    B = dense.product(modes, along)
    size_squared = B[0, 0] ** 2 if len(B) == 1 else abs(B[0, 0] * B[1, 1] - B[0, 1] * B[1, 0])
    others_squared = 1 - dense.norm(along) ** 2
    return (
        size_squared > 1 / _LARGEST_CONDITION**2 and others_squared < _NEGLIGIBLE**2 * size_squared
    )


@kernel
def _largest_real_part(B: np.ndarray) -> float:
    """For a matrix of one or two rows. NaN for two eigenvalues that rounding could split."""
    if len(B) == 1:
        return B[0, 0]
    half_gap = 0.5 * (B[0, 0] - B[1, 1])
    discriminant = half_gap**2 + B[0, 1] * B[1, 0]
    if not abs(discriminant) * _LARGEST_CONDITION**2 > half_gap**2 + B[0, 1] ** 2 + B[1, 0] ** 2:
        return math.nan
    return 0.5 * (B[0, 0] + B[1, 1]) + math.sqrt(max(discriminant, 0.0))
