"""The leading eigenvalue of small matrices in lanes, by the QR algorithm.

The steps are Householder's reduction and Francis's double shift (Golub & Van Loan 2013, §7.5). All
lanes sweep together, each within its own unfinished block.
"""

import numpy as np

from ecostab.numerics.simd.algebra import ROUNDING
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    Mask,
    allocating_routine,
    any_lane,
    empty_lanes,
    every_lane,
    fma,
    formula,
    larger,
    routine,
    sqrt,
    where,
    with_lane,
)
from ecostab.numerics.simd.lapack import lane_spectrum

_LARGEST_IN_LANES = 100
_AGREEMENT = 1e-11
_PATIENCE = 8.0


@allocating_routine
def leading_eigenvalue(matrix: LaneArray, wanted: Mask, by_modulus: bool) -> Lanes:
    """The largest modulus, or else the largest real part, in the wanted lanes. NaN in the others.

    It is found for the matrix and for its transpose. Where the two differ, the eigenvalue is
    sensitive to rounding, and LAPACK, which first isolates what eigenvalues it can, decides.
    """
    size = len(matrix)
    leading = every_lane(np.nan)
    if size <= _LARGEST_IN_LANES and any_lane(wanted):
        work = empty_lanes((size, size))
        for transposed in range(2):
            for i in range(size):
                for j in range(size):
                    work[i, j] = where(wanted, matrix[j, i] if transposed else matrix[i, j], 0.0)
            _reduce_to_hessenberg(work)
            converged = _split_into_blocks(work)
            previous, leading = leading, where(converged, _leading_block(work, by_modulus), np.nan)
        leading = where(wanted & (abs(leading - previous) < _AGREEMENT), leading, np.nan)
    for lane in range(WIDTH):
        if wanted[lane] and np.isnan(leading[lane]):
            leading = with_lane(leading, lane, lapack_leading(matrix, lane, by_modulus))
    return leading


@allocating_routine
def lapack_leading(matrix: LaneArray, lane: int, by_modulus: bool) -> float:
    """The largest modulus, or else the largest real part, in one lane. NaN if LAPACK fails."""
    real, imaginary = lane_spectrum(matrix, lane)
    leading = -np.inf
    for i in range(len(real)):
        value = np.hypot(real[i], imaginary[i]) if by_modulus else real[i]
        leading = leading if leading > value else value
    return leading


@formula
def _reflector(head: Lanes, tail_squared: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """I − τvvᵀ takes (head, tail) to (image, 0), with v = (1, scale·tail): τ, scale and image."""
    needed = tail_squared > 1e-200
    length = sqrt(fma(head, head, tail_squared))
    image = where(needed, where(head < 0.0, length, -length), head)
    return where(needed, 1.0 - head / image, 0.0), where(needed, 1.0 / (head - image), 0.0), image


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
        for j in range(top, size):
            along = every_lane(0.0)
            for i in range(top, size):
                along = fma(h[i, column], h[i, j], along)
            for i in range(top, size):
                h[i, j] = fma(-tau * along, h[i, column], h[i, j])
        for i in range(size):
            along = every_lane(0.0)
            for j in range(top, size):
                along = fma(h[j, column], h[i, j], along)
            for j in range(top, size):
                h[i, j] = fma(-tau * along, h[j, column], h[i, j])
        h[top, column] = image
        for i in range(top + 1, size):
            h[i, column] = every_lane(0.0)


@routine
def _split_into_blocks(h: LaneArray) -> Mask:
    """Sweep until no diagonal block of a Hessenberg matrix exceeds 2×2. Tells where that worked."""
    size = len(h)
    negligible = high = stalled = every_lane(0.0)
    for i in range(size):
        negligible = larger(negligible, ROUNDING * (abs(h[i, i]) + abs(h[i, max(i - 1, 0)])))
    last = size - 1
    for _ in range(6 * size + 20):
        # Each lane's last large block runs from low to high. Its last 2×2 gives the two shifts.
        previous_high = high
        start = low = high = trace = determinant = coupling = every_lane(0.0)
        end, last = last, 0
        for i in range(1, end + 1):
            split = abs(h[i, i - 1]) <= negligible
            h[i, i - 1] = where(split, 0.0, h[i, i - 1])
            start = where(split, i, start)
            large = start <= i - 2
            if any_lane(large):
                last = i
                low, high = where(large, start, low), where(large, i, high)
                product = h[i - 1, i - 1] * h[i, i] - h[i - 1, i] * h[i, i - 1]
                trace = where(large, h[i - 1, i - 1] + h[i, i], trace)
                determinant = where(large, product, determinant)
                coupling = where(large, abs(h[i, i - 1]) + abs(h[i - 1, i - 2]), coupling)
        if last == 0:
            break
        # An odd shift breaks the symmetry on which a cycle of equal links would stall.
        stalled = where((high == previous_high) & (stalled < _PATIENCE), stalled + 1.0, 0.0)
        odd, shift = stalled == _PATIENCE, 0.5 * trace + 0.75 * coupling
        trace, determinant = where(odd, 2.0 * shift, trace), where(odd, shift * shift, determinant)
        _sweep(h, low, high, last, trace, determinant)
    return high == 0.0


@formula
def _sweep(
    h: LaneArray, low: Lanes, high: Lanes, last: int, trace: Lanes, determinant: Lanes
) -> None:
    """Chase the bulge of one double shift down each lane's block."""
    for k in range(last):
        # At the bottom there is no third row: z is 0, and what is written to it is overwritten.
        second, third, before = k + 1, min(k + 2, last), max(k - 1, 0)
        starting, chasing = low == k, (low < k) & (high > k)
        corner, below = h[k, k], h[second, k]
        x = corner * (corner - trace) + determinant + h[k, second] * below
        x = where(starting, x, h[k, before])
        y = where(starting, below * (corner + h[second, second] - trace), h[second, before])
        z = where(starting, below * h[third, second], h[third, before])
        y = where((low <= k) & (high > k), y, 0.0)
        z = where((low <= k) & (high > second), z, 0.0)
        tau, scale, image = _reflector(x, fma(y, y, z * z))
        y, z = y * scale, z * scale
        h[third, before] = where(chasing, 0.0, h[third, before])
        h[second, before] = where(chasing, 0.0, h[second, before])
        h[k, before] = where(chasing, image, h[k, before])
        for j in range(k, last + 1):
            a, b, c = h[k, j], h[second, j], h[third, j]
            along = -tau * fma(z, c, fma(y, b, a))
            h[third, j], h[second, j], h[k, j] = fma(along, z, c), fma(along, y, b), a + along
        for i in range(min(k + 3, last) + 1):
            a, b, c = h[i, k], h[i, second], h[i, third]
            along = -tau * fma(z, c, fma(y, b, a))
            h[i, third], h[i, second], h[i, k] = fma(along, z, c), fma(along, y, b), a + along


@routine
def _leading_block(h: LaneArray, by_modulus: bool) -> Lanes:
    """The leading eigenvalue of a matrix whose diagonal blocks are at most 2×2."""
    size = len(h)
    leading = every_lane(-np.inf)
    continues = every_lane(False)
    for i in range(size):
        after = min(i + 1, size - 1)
        paired = (abs(h[after, i]) > 0.0) & (after > i)
        half_gap = where(paired, 0.5 * (h[after, after] - h[i, i]), 0.0)
        centre = h[i, i] + half_gap
        discriminant = where(paired, fma(half_gap, half_gap, h[i, after] * h[after, i]), 0.0)
        spread = sqrt(larger(0.0, discriminant))
        if by_modulus:
            value = where(
                discriminant < 0.0, sqrt(centre * centre - discriminant), abs(centre) + spread
            )
        else:
            value = centre + spread
        leading = where(continues, leading, larger(leading, value))
        continues = paired
    return leading
