"""The rightmost eigenvalue of a large matrix, and proofs of the side on which it lies.

A proof answers STABLE if every eigenvalue has a real part below −margin, NOT_STABLE if one has
not, and otherwise UNPROVEN. Each asks for far more room than its rounding errors could take.
"""

import math

import numpy as np

from ecostab.numerics.dense import invert, is_positive_definite, multiply
from ecostab.numerics.jit import kernel
from ecostab.numerics.lapack import eigenvalues

STABLE, NOT_STABLE, UNPROVEN = 1, 0, -1

ROUNDING = 1e-15
"""Times the order of a matrix and the size of its entries, this exceeds the error of a factor."""

# The error of a power is about 1e-16 × exponent × (largest norm on the way)², so at most 1e-4.
_MOST_SQUARINGS = 20
_LARGEST_NORM = 1e3


@kernel
def rightmost(matrix: np.ndarray) -> float:
    """The largest real part of an eigenvalue, or NaN if LAPACK fails. Destroys the matrix."""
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
    """The verdict of the first proof that succeeds. The matrix must be finite."""
    if _dissipates(matrix, margin):
        return STABLE
    return _prove_by_powers(matrix, margin)


@kernel
def _dissipates(matrix: np.ndarray, margin: float) -> bool:
    """Whether the symmetric part is below −margin, as every real part then is (Bendixson)."""
    n = matrix.shape[0]
    loss = np.empty((n, n))
    for i in range(n):
        for j in range(i, n):
            loss[i, j] = -0.5 * (matrix[i, j] + matrix[j, i])
        loss[i, i] -= margin + ROUNDING * n * n * abs(loss[i, i])
    return is_positive_definite(loss)


@kernel
def _prove_by_powers(matrix: np.ndarray, margin: float) -> int:
    """Map the stable half plane onto the unit disc, and square the image W until it shows.

    The eigenvalues μ of any power obey |tr W²| ≤ Σ|μ|² ≤ ‖W‖² (Schur). So a norm under 1 puts them
    all inside the disc. And if they are all inside, Σ|μ|² is below their number and only falls from
    one power to the next: a trace above that, or above an earlier ‖W‖², puts one outside.
    """
    n = matrix.shape[0]
    power, square = np.empty((n, n)), np.empty((n, n))
    if not _cayley_transform(matrix, margin, power):
        return UNPROVEN
    ceiling = float(n)
    for _ in range(_MOST_SQUARINGS):
        norm_squared, trace_of_square = _norm_and_trace(power)
        if not norm_squared < _LARGEST_NORM**2:
            break
        if norm_squared < 0.9:
            return STABLE
        ceiling = min(ceiling, norm_squared)
        if abs(trace_of_square) > 1.1 * ceiling + 1e-4 * norm_squared:
            return NOT_STABLE
        multiply(power, power, square)
        power, square = square, power
    return UNPROVEN


@kernel
def _cayley_transform(matrix: np.ndarray, margin: float, image: np.ndarray) -> bool:
    """Fill in (p + A)/(p − A) = 2p/(p − A) − 1, where A = matrix + margin. False if it fails."""
    n = matrix.shape[0]
    pole = _pole(matrix)
    if not pole > 0:
        return False
    for i in range(n):
        for j in range(n):
            image[i, j] = matrix[i, j] * (-0.5 / pole)
        image[i, i] += (pole - margin) * (0.5 / pole)
    if not invert(image):
        return False
    for i in range(n):
        image[i, i] -= 1.0
    return True


@kernel
def _pole(matrix: np.ndarray) -> float:
    """A pole that needs few squarings. Any positive one gives the same verdict.

    Eigenvalues far smaller or larger than the pole land near the circle, so it lies between the
    typical frequency, which the skew part sets, and the fastest decay.
    """
    n = matrix.shape[0]
    skew = fastest = 0.0
    for i in range(n):
        fastest = max(fastest, abs(matrix[i, i]))
        for j in range(i):
            skew += (matrix[i, j] - matrix[j, i]) ** 2
    frequency = math.sqrt(0.5 * skew / n)
    return frequency + 0.1 * math.sqrt(frequency * fastest)


@kernel
def _norm_and_trace(matrix: np.ndarray) -> tuple[float, float]:
    """The sum of the squared entries, and the trace of the matrix's square."""
    n = matrix.shape[0]
    diagonal = squares = products = 0.0
    for i in range(n):
        diagonal += matrix[i, i] ** 2
        for j in range(i):
            squares += matrix[i, j] ** 2 + matrix[j, i] ** 2
            products += matrix[i, j] * matrix[j, i]
    return diagonal + squares, diagonal + 2 * products
