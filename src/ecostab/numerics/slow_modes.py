"""Stability of a large matrix J whose modes all decay fast, but for a few that can be guessed.

Subspace iteration turns the guess into orthonormal rows U with UJ ≈ AU, where A is small. What is
then concluded from A is checked on J itself, so a poor guess costs time and nothing else.
"""

import math

import numpy as np

from ecostab.numerics import dense
from ecostab.numerics.jit import kernel
from ecostab.numerics.rightmost import NOT_STABLE, STABLE, UNPROVEN, rates, rightmost

# These set the speed alone. Rates are in units of the typical frequency.
_POLE, _ZERO, _WEIGHT = 0.6, 4.5, 0.55
_STEPS_PER_ROUND = 3
_VERDICT_ROUNDS, _VALUE_ROUNDS = 2, 14
# An attempt seldom succeeds unless every variable, on its own, decays at least this fast.
_VERDICT_DECAY, _VALUE_DECAY = 0.6, 1.2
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
        norm = math.sqrt(dense.norm_and_trace(matrix)[0])
        previous = math.inf
        for _ in range(_VALUE_ROUNDS):
            _refine(guess, factors, pivots)
            image = dense.product(guess, matrix)
            reduced = dense.product(image, dense.transposed(guess))
            residual = _distance(image, dense.product(reduced, guess))
            if residual < dense.ROUNDING * norm:
                leading = rightmost(reduced)
                return leading if _others_lie_left(matrix, guess, leading, norm) else math.nan
            if not residual < 0.2 * previous:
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
    if not math.isfinite(dense.norm_and_trace(reduced)[0]):
        return UNPROVEN
    form = dense.solve_lyapunov(reduced)

    size_of_form = weight + math.sqrt(dense.norm_and_trace(form)[0])
    size_of_matrix = margin + math.sqrt(dense.norm_and_trace(matrix)[0])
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
    """Whether the symmetric part is below the bound at right angles to the slow modes.

    The other eigenvalues belong to that space, so they are then below it too (Bendixson).
    """
    count, n = modes.shape
    loss = dense.symmetric_part(matrix, -1.0, bound - dense.ROUNDING * n * count * norm)
    dense.add_symmetric_product(loss, norm, modes, modes)
    return dense.is_positive_definite(loss)


@kernel
def _distance(one: np.ndarray, other: np.ndarray) -> float:
    total = 0.0
    for i in range(one.shape[0]):
        for j in range(one.shape[1]):
            difference = one[i, j] - other[i, j]
            total += difference * difference
    return math.sqrt(total)
