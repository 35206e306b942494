"""The rightmost eigenvalue of a large matrix, and proofs of the side on which it lies.

A proof answers STABLE if every eigenvalue has a real part below −margin, NOT_STABLE if one has
not, and otherwise UNPROVEN. Each asks for more room than its rounding errors could take.
"""

import math

import numpy as np

from ecostab.numerics import dense
from ecostab.numerics.exponential import rightmost_by_exponential
from ecostab.numerics.jit import kernel
from ecostab.numerics.lapack import eigenvalues
from ecostab.numerics.squaring import square

STABLE, NOT_STABLE, UNPROVEN = 1, 0, -1

# The error of a power is about 1e-16 × exponent × (largest norm on the way)², so at most 1e-4.
_MOST_SQUARINGS = 20
_LARGEST_NORM = 1e3
# Outside these orders, the squarings take as long as the eigenvalues.
_SMALLEST_ORDER, _LARGEST_ORDER = 12, 800


@kernel
def rightmost(matrix: np.ndarray) -> float:
    """The largest real part of an eigenvalue, or NaN if LAPACK fails. Destroys the matrix."""
    if _suits_squaring(matrix):
        largest = rightmost_by_exponential(matrix)
        if not math.isnan(largest):
            return largest
    n = matrix.shape[0]
    real, imaginary = np.empty(n), np.empty(n)
    if not eigenvalues(matrix, real, imaginary):
        return math.nan
    largest = real[0]
    for part in real:
        largest = max(largest, part)
    return largest


@kernel
def is_stable(matrix: np.ndarray, margin: float) -> float:
    """1 if every real part is below −margin, else 0; NaN if LAPACK fails. Destroys the matrix."""
    verdict = prove(matrix, margin)
    if verdict != UNPROVEN:
        return float(verdict)
    leading = rightmost(matrix)
    return math.nan if math.isnan(leading) else 1.0 if leading < -margin else 0.0


@kernel
def prove(matrix: np.ndarray, margin: float) -> int:
    """The verdict of the first proof that succeeds."""
    if _dissipates(matrix, margin):
        return STABLE
    return _prove_by_powers(matrix, margin) if matrix.shape[0] <= _LARGEST_ORDER else UNPROVEN


@kernel
def rates(matrix: np.ndarray) -> tuple[float, float, float]:
    """The typical frequency, which the skew part sets, and the slowest and fastest own decay."""
    n = matrix.shape[0]
    skew, slowest, fastest = 0.0, math.inf, 0.0
    for i in range(n):
        slowest, fastest = min(slowest, -matrix[i, i]), max(fastest, -matrix[i, i])
        for j in range(i):
            difference = matrix[i, j] - matrix[j, i]
            skew += difference * difference
    return math.sqrt(0.5 * skew / n), slowest, fastest


@kernel
def _suits_squaring(matrix: np.ndarray) -> bool:
    """Whether the exponential is likely to beat LAPACK, which gains on small or sparse matrices.

    Every doubling of the spread of decay rates costs one more squaring.
    """
    n = matrix.shape[0]
    if not _SMALLEST_ORDER <= n <= _LARGEST_ORDER or np.count_nonzero(matrix) < 2.7 * n:
        return False
    frequency, slowest, fastest = rates(matrix)
    return fastest - slowest <= frequency * min(10_000.0, (550 / n) ** 4)


@kernel
def _dissipates(matrix: np.ndarray, margin: float) -> bool:
    """Whether the symmetric part is below −margin, as every real part then is (Bendixson)."""
    n = matrix.shape[0]
    loss = dense.symmetric_part(matrix, -1.0, -margin)
    for i in range(n):
        loss[i, i] -= dense.ROUNDING * n * n * abs(matrix[i, i])
    return dense.is_positive_definite(loss)


@kernel
def _prove_by_powers(matrix: np.ndarray, margin: float) -> int:
    """Map the stable half plane onto the unit disc, and square the image W until it shows.

    The eigenvalues μ of any power obey |tr W²| ≤ Σ|μ|² ≤ ‖W‖² (Schur). So a norm under 1 puts them
    all inside the disc. And if they are all inside, Σ|μ|² is below their number and only falls from
    one power to the next: a trace above that, or above an earlier ‖W‖², puts one outside.
    """
    n = matrix.shape[0]
    # Any positive pole p gives the same verdict. Eigenvalues far smaller or larger than p land near
    # the circle and need more squarings, so it lies between the frequency and the fastest decay.
    frequency, _, fastest = rates(matrix)
    pole = 0.6 * frequency + 0.05 * math.sqrt(frequency * fastest)
    # The Cayley transform of A = matrix + margin is (p + A)/(p − A) = 2p/(p − A) − 1.
    power = dense.scaled_and_shifted(matrix, -0.5 / pole, 0.5 * (pole - margin) / pole)
    pivots = np.empty(n, np.int32)
    if not (pole > 0 and dense.factorise(power, pivots)):
        return UNPROVEN
    dense.invert(power, pivots)
    for i in range(n):
        power[i, i] -= 1.0

    ceiling = float(n)
    for _ in range(_MOST_SQUARINGS):
        norm_squared, trace_of_square = dense.norm_and_trace(power)
        if not norm_squared < _LARGEST_NORM * _LARGEST_NORM:
            break
        if norm_squared < 0.9:
            return STABLE
        ceiling = min(ceiling, norm_squared)
        if abs(trace_of_square) > 1.1 * ceiling + 1e-3 * norm_squared:
            return NOT_STABLE
        power = square(power)
    return UNPROVEN
