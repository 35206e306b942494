"""The leading eigenvalue of small matrices in lanes, by the QR algorithm.

The steps are Householder's reduction and Francis's double shift (Golub & Van Loan 2013, §7.5). All
lanes sweep together, each down to the end of its own last unfinished block.
"""

import numpy as np

from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.algebra import ROUNDING
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    Mask,
    any_lane,
    empty_lanes,
    every_lane,
    fma,
    formula,
    larger,
    routine,
    scatter,
    smaller,
    sqrt,
    where,
)
from ecostab.numerics.simd.stacks import load_matrices
from ecostab.numerics.spectra import leading_of, spectra

_LARGEST_IN_LANES = 170
_ACCURACY = 1e-10
_AGREEMENT = 1e-11
_PATIENCE = 8.0


def leading_eigenvalues(matrices: np.ndarray, by_modulus: bool) -> np.ndarray:
    """Each matrix's eigenvalue of largest modulus, or else largest real part. NaN if none is found.

    Where a bound on its error is too wide, it is found again for the transpose. Where the two
    differ it is sensitive to rounding, and LAPACK, which first isolates what it can, decides.
    """
    matrices, leading = np.ascontiguousarray(matrices), np.empty(len(matrices), complex)
    doubtful = np.arange(len(matrices))
    if len(matrices) and matrices.shape[1] <= _LARGEST_IN_LANES:
        leading.real, leading.imag, error = _by_qr(matrices, by_modulus)
        doubtful = np.flatnonzero(~(error < _ACCURACY))
        real, imaginary, _ = _by_qr(matrices[doubtful].swapaxes(1, 2).copy(), by_modulus)
        doubtful = doubtful[~(abs(real + 1j * imaginary - leading[doubtful]) < _AGREEMENT)]
    if doubtful.size:
        leading[doubtful] = leading_of(spectra(matrices[doubtful]), by_modulus)
    return leading


@kernel
def _by_qr(matrices: np.ndarray, by_modulus: bool) -> np.ndarray:
    """Three rows: the leading eigenvalue's real and imaginary part, and a bound on its error."""
    total, size, _ = matrices.shape
    h, found = empty_lanes((size, size)), np.empty((3, total))
    real, imaginary = empty_lanes((size,)), empty_lanes((size,))
    for first in range(0, total, WIDTH):
        load_matrices(matrices, first, h)
        squares = every_lane(0.0)
        for i in range(size):
            for j in range(size):
                squares = fma(h[i, j], h[i, j], squares)
        _reduce_to_hessenberg(h)
        converged = _split_into_blocks(h) & (squares < np.inf)
        _read_eigenvalues(h, real, imaginary)
        _put_leading_first(real, imaginary, by_modulus)
        scatter(where(converged, real[0], np.nan), found[0], first)
        scatter(abs(imaginary[0]), found[1], first)
        scatter(where(converged, _error_bound(real, imaginary, squares), np.nan), found[2], first)
    return found


@formula
def _reflector(head: Lanes, tail_squared: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """I − τvvᵀ takes (head, tail) to (image, 0), with v = (1, scale·tail): τ, scale and image."""
    needed = tail_squared > 1e-200
    length = sqrt(fma(head, head, tail_squared))
    image = where(needed, where(head < 0.0, length, -length), head)
    gap = head - image
    reciprocal = where(needed, 1.0 / (gap * image), 0.0)  # One division serves for two.
    return -gap * (gap * reciprocal), image * reciprocal, image


@routine
def _reduce_to_hessenberg(h: LaneArray) -> None:
    size = len(h)
    for top in range(1, size - 1):
        column = top - 1  # Holds v for the time being.
        tail_squared = every_lane(0.0)
        for i in range(top + 1, size):
            tail_squared = fma(h[i, column], h[i, column], tail_squared)
        tau, scale, image = _reflector(h[top, column], tail_squared)
        h[top, column] = every_lane(1.0)
        for i in range(top + 1, size):
            h[i, column] *= scale
        _reflect_rows(h.T, h[:, column], top, top, tau)
        _reflect_rows(h, h[:, column], top, 0, tau)
        h[top, column] = image
        for i in range(top + 1, size):
            h[i, column] = every_lane(0.0)


@formula
def _reflect_rows(matrix: LaneArray, v: LaneArray, top: int, first: int, tau: Lanes) -> None:
    """Multiply the rows from `first` on by I − τvvᵀ, where v is 0 before its entry `top`."""
    size = len(matrix)
    for i in range(first, size, 2):  # Two sums at a time, so that neither waits for its last term.
        after = min(i + 1, size - 1)
        upper = lower = every_lane(0.0)
        for j in range(top, size):
            upper, lower = fma(v[j], matrix[i, j], upper), fma(v[j], matrix[after, j], lower)
        upper, lower = -tau * upper, -tau * lower
        for j in range(top, size):
            new = fma(upper, v[j], matrix[i, j]), fma(lower, v[j], matrix[after, j])
            matrix[i, j], matrix[after, j] = new


@routine
def _split_into_blocks(h: LaneArray) -> Mask:
    """Sweep until no diagonal block of a Hessenberg matrix exceeds 2×2. Tells where that worked."""
    size = len(h)
    negligible = high = stalled = every_lane(0.0)
    for i in range(size):
        negligible = larger(negligible, ROUNDING * (abs(h[i, i]) + abs(h[i, max(i - 1, 0)])))
    last = size - 1
    for _ in range(6 * size + 20):
        previous_high, high = high, _last_unfinished_row(h, last, negligible)
        while last > 0 and not any_lane(high == last):
            last -= 1
        if last == 0:
            break
        stalled = where((high == previous_high) & (stalled < _PATIENCE), stalled + 1.0, 0.0)
        trace, determinant = _shifts(h, high, last, stalled == _PATIENCE)
        _sweep(h, high, last, trace, determinant)
    return high == 0.0


@formula
def _last_unfinished_row(h: LaneArray, last: int, negligible: Lanes) -> Lanes:
    """Where the last block over 2×2 ends, or 0. Negligible entries under the diagonal become 0."""
    high = above = every_lane(0.0)
    for i in range(1, last + 1):
        h[i, i - 1] *= where(abs(h[i, i - 1]) <= negligible, 0.0, 1.0)
        entry = abs(h[i, i - 1])
        high, above = larger(high, where(smaller(above, entry) > 0.0, i, 0.0)), entry
    return high


@formula
def _shifts(h: LaneArray, high: Lanes, last: int, stalled: Mask) -> tuple[Lanes, Lanes]:
    """The sum and product of two shifts: the eigenvalues of the 2×2 that ends in row `high`."""
    centre = determinant = coupling = corner = every_lane(0.0)
    for i in range(2, last + 1):
        here = where(high == i, 1.0, 0.0)
        if any_lane(high == i):
            product = h[i - 1, i - 1] * h[i, i] - h[i - 1, i] * h[i, i - 1]
            determinant = fma(here, product, determinant)
            centre = fma(here, 0.5 * (h[i - 1, i - 1] + h[i, i]), centre)
            corner = fma(here, h[i, i], corner)
            coupling = fma(here, abs(h[i, i - 1]) + abs(h[i - 1, i - 2]), coupling)
    # Of two real shifts, the one nearer the corner is taken twice, which converges sooner.
    discriminant = fma(centre, centre, -determinant)
    spread = sqrt(larger(0.0, discriminant))
    shift = where(corner < centre, centre - spread, centre + spread)
    # An odd shift breaks the symmetry on which a cycle of equal links would stall.
    real, shift = stalled | (discriminant > 0.0), where(stalled, centre + 0.75 * coupling, shift)
    return 2.0 * where(real, shift, centre), where(real, shift * shift, determinant)


@formula
def _sweep(h: LaneArray, high: Lanes, last: int, trace: Lanes, determinant: Lanes) -> None:
    """Chase the bulge of one double shift down each block that lies above row `high`."""
    zero = every_lane(0.0)
    for k in range(last):
        # At the bottom there is no third row: z is 0, and the second stands in for it.
        second, third = k + 1, min(k + 2, last)
        x = y = z = zero
        if k > 0:
            x, y, z = h[k, k - 1], h[second, k - 1], h[third, k - 1] if third > second else zero
        starting = where(high > k, fma(x, x, fma(y, y, z * z)), 1.0) == 0.0
        chasing = every_lane(1.0)  # A factor, since a choice would become a slow masked store.
        if any_lane(starting):  # A block starts in this row, with a bulge of its own.
            corner, below = h[k, k], h[second, k]
            x = where(starting, corner * (corner - trace) + determinant + h[k, second] * below, x)
            y = where(starting, below * (corner + h[second, second] - trace), y)
            z = where(starting, below * h[third, second], z) if third > second else zero
            chasing = where(starting, 0.0, 1.0)
        tau, scale, image = _reflector(x, fma(y, y, z * z))
        y, z = y * scale, z * scale
        if k > 0:
            h[k, k - 1], h[second, k - 1], h[third, k - 1] = chasing * image, zero, zero
        v = tau, y, z
        for j in range(k, last + 1):
            h[k, j], h[third, j], h[second, j] = _reflected(v, h[k, j], h[second, j], h[third, j])
        for i in range(min(k + 3, last) + 1):
            h[i, k], h[i, third], h[i, second] = _reflected(v, h[i, k], h[i, second], h[i, third])


@formula
def _reflected(reflector: tuple[Lanes, ...], a: Lanes, b: Lanes, c: Lanes) -> tuple[Lanes, ...]:
    """(I − τvvᵀ)(a, b, c) for v = (1, y, z). The new b comes last, as it may share c's place."""
    tau, y, z = reflector
    along = tau * fma(z, c, fma(y, b, a))
    return a - along, fma(-along, z, c), fma(-along, y, b)


@routine
def _read_eigenvalues(h: LaneArray, real: LaneArray, imaginary: LaneArray) -> None:
    """The eigenvalues of a matrix whose diagonal blocks are at most 2×2."""
    size = len(h)
    is_second = every_lane(False)
    second_real = second_imaginary = every_lane(0.0)
    for i in range(size):
        after = min(i + 1, size - 1)
        paired = (abs(h[after, i]) > 0.0) & (after > i)
        half_gap = where(paired, 0.5 * (h[after, after] - h[i, i]), 0.0)
        centre = h[i, i] + half_gap
        discriminant = where(paired, fma(half_gap, half_gap, h[i, after] * h[after, i]), 0.0)
        along, across = sqrt(larger(0.0, discriminant)), sqrt(larger(0.0, -discriminant))
        real[i] = where(is_second, second_real, centre + along)
        imaginary[i] = where(is_second, second_imaginary, across)
        is_second, second_real, second_imaginary = paired, centre - along, -across


@routine
def _put_leading_first(real: LaneArray, imaginary: LaneArray, by_modulus: bool) -> None:
    for i in range(1, len(real)):
        x, y, best_x, best_y = real[i], imaginary[i], real[0], imaginary[0]
        leads = x * x + y * y > best_x * best_x + best_y * best_y if by_modulus else x > best_x
        real[0], real[i] = where(leads, x, best_x), where(leads, best_x, x)
        imaginary[0], imaginary[i] = where(leads, y, best_y), where(leads, best_y, y)


@routine
def _error_bound(real: LaneArray, imaginary: LaneArray, squares: Lanes) -> Lanes:
    """How far rounding can move the first eigenvalue λ, to first order. `squares` is ‖A‖².

    Its condition number is ‖adj(λI − A)‖/∏|λ − λⱼ|. That norm is a product of n − 1 singular
    values, and a geometric mean of squares is at most their arithmetic mean.
    """
    size, x, y = len(real), real[0], imaginary[0]
    shifted = squares
    for j in range(size):
        shifted += x * x + y * y - 2.0 * x * real[j]
    mean_square = (abs(shifted) + size * ROUNDING * squares) / max(size - 1, 1)
    condition_squared = every_lane(1.0)
    for j in range(1, size):
        along, across = x - real[j], y - imaginary[j]
        condition_squared *= mean_square / fma(along, along, across * across)
    return ROUNDING * sqrt(squares * condition_squared)
