"""Stability of a large matrix J whose modes all decay fast, but for a few that can be guessed.

Subspace iteration turns the guess into orthonormal rows U with UJ ≈ AU, where A is small. What is
then concluded from A is checked on J itself, so a poor guess costs time and nothing else.
"""

import math

import numpy as np

from ecostab.numerics import dense
from ecostab.numerics.jit import kernel
from ecostab.numerics.rightmost import NOT_STABLE, STABLE, UNPROVEN, prove, rates, rightmost

# These set the speed alone. Rates are in units of the typical frequency.
_POLE, _ZERO, _WEIGHT, _DEFLATION = 0.6, 4.5, 0.55, 100.0
_STEPS_PER_ROUND = 3
_VERDICT_ROUNDS, _VALUE_ROUNDS = 2, 18
# An attempt seldom succeeds unless every variable, on its own, decays at least this fast.
_VERDICT_DECAY, _VALUE_DECAY = 0.6, 0.8
# It beats the other ways only with at least this many variables for each slow mode.
_VERDICT_RATIO, _VALUE_RATIO = 6, 4


@kernel
def prove_by_slow_modes(matrix: np.ndarray, guess: np.ndarray, margin: float) -> int:
    """STABLE, NOT_STABLE or UNPROVEN. The rows of the guess are overwritten."""
    factors, pivots, frequency = _prepare(matrix, _VERDICT_RATIO * len(guess), _VERDICT_DECAY)
    if frequency > 0:
        for _ in range(_VERDICT_ROUNDS):
            _refine(guess, factors, pivots)
            verdict = _prove_by_inertia(matrix, guess, _WEIGHT / frequency, margin)
            if verdict != UNPROVEN:
                return verdict
    return UNPROVEN


@kernel
def rightmost_slow_mode(matrix: np.ndarray, guess: np.ndarray) -> float:
    """The largest real part of an eigenvalue, or NaN if it is not shown to be a slow mode's.

    Like LAPACK's, it is exact for a matrix that differs from this one by rounding errors.
    The rows of the guess are overwritten.
    """
    factors, pivots, frequency = _prepare(matrix, _VALUE_RATIO * len(guess), _VALUE_DECAY)
    if frequency > 0:
        norm = dense.norm(matrix)
        previous = math.inf
        for _ in range(_VALUE_ROUNDS):
            _refine(guess, factors, pivots)
            reduced, residual = dense.restrict(matrix, guess)
            if residual < dense.ROUNDING * norm:
                leading = rightmost(reduced)
                return leading if _others_lie_left(matrix, guess, leading, norm) else math.nan
            if not residual < 0.3 * previous:
                break
            previous = residual
    return math.nan


@kernel
def _prepare(
    matrix: np.ndarray, least_order: int, least_decay: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """The LU factors for `_refine`, and the typical frequency, or 0 if no gain is likely."""
    n = matrix.shape[0]
    pivots = np.empty(n, np.int32)
    frequency, slowest, _ = rates(matrix)
    if not (n >= least_order and slowest > least_decay * frequency > 0):
        return matrix, pivots, 0.0
    scale = 1 / (_POLE + _ZERO)
    factors = dense.scaled_and_shifted(matrix, -scale / frequency, scale * _POLE)
    return factors, pivots, frequency if dense.factorise(factors, pivots) else 0.0


@kernel
def _refine(modes: np.ndarray, factors: np.ndarray, pivots: np.ndarray) -> None:
    """Filter the rows through (zero + J)/(pole − J), which damps the modes that decay fast."""
    for _ in range(_STEPS_PER_ROUND):
        divided = modes.copy()
        dense.divide(divided, factors, pivots)
        for i in range(modes.shape[0]):
            for j in range(modes.shape[1]):
                modes[i, j] = divided[i, j] - modes[i, j]
    dense.orthonormalise(modes)


@kernel
def _prove_by_inertia(matrix: np.ndarray, modes: np.ndarray, weight: float, margin: float) -> int:
    """Try P = weight·I + UᵀSU as a Lyapunov function, where AᵀS + SA = −I.

    If JᵀP + PJ is negative definite, then J is stable exactly if P is positive definite
    (Ostrowski & Schneider 1962). Here J includes the margin.
    """
    count, n = modes.shape
    image = dense.product(modes, matrix)
    for i in range(count):
        for j in range(n):
            image[i, j] += margin * modes[i, j]
    reduced = dense.product(image, dense.transposed(modes))
    if not math.isfinite(dense.norm(reduced)):
        return UNPROVEN
    form = dense.solve_lyapunov(reduced)

    size_of_form = weight + dense.norm(form)
    size_of_matrix = margin + dense.norm(matrix)
    room = dense.ROUNDING * n * count * size_of_form * size_of_matrix
    loss = dense.symmetric_part(matrix, -weight, -weight * margin - room)
    dense.add_symmetric_product(loss, -1.0, modes, dense.product(form, image))
    if not dense.is_positive_definite(loss):
        return UNPROVEN
    # The room also keeps P's eigenvalues further from 0 than this test can err.
    positive = dense.is_positive_definite(dense.symmetric_part(form, 1.0, weight))
    return STABLE if positive else NOT_STABLE


@kernel
def _others_lie_left(matrix: np.ndarray, modes: np.ndarray, bound: float, norm: float) -> bool:
    """Whether all eigenvalues but those of the slow modes U have real parts below the bound.

    J − c·UᵀU has the same eigenvalues as J, except that the slow ones lie further left by c.
    """
    count, n = modes.shape
    deflated = dense.product(dense.transposed(modes), modes)
    shift = _DEFLATION * rates(matrix)[0]
    for i in range(n):
        for j in range(n):
            deflated[i, j] = matrix[i, j] - shift * deflated[i, j]
    return prove(deflated, dense.ROUNDING * n * count * norm - bound) == STABLE
