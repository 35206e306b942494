"""The square of a large matrix, in which the proofs of stability spend most of their time.

OpenBLAS leaves half of the vector width unused on processors that are newer than it is. So with
AVX-512 the product is formed here, and elsewhere by BLAS.
"""

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from ecostab.numerics import dense
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.simd.blocks import load, repeat, store
from ecostab.numerics.simd.lanes import WIDTH, Lanes, every_lane, fma

_FEATURES = numba.config.CPU_FEATURES
_HAS_AVX512 = "+avx512f" in (get_host_cpu_features() if _FEATURES is None else _FEATURES)

_ROWS = 8  # Their sums fill half of the vector registers.
_Four = tuple[Lanes, Lanes, Lanes, Lanes]


@kernel
def square(matrix: np.ndarray) -> np.ndarray:
    """matrix @ matrix"""
    if _HAS_AVX512 and matrix.shape[0] >= WIDTH:
        return square_by_tiles(matrix)
    return dense.product(matrix, matrix)


@kernel
def square_by_tiles(matrix: np.ndarray) -> np.ndarray:
    """For at least `WIDTH` rows. The last tile of a row or column overlaps the one before it."""
    n = matrix.shape[0]
    result, columns = np.empty((n, n)), np.empty(n * WIDTH + 8)
    columns = columns[-columns.ctypes.data % 64 // 8 :]  # Start on a cache line.
    for across in range(0, n, WIDTH):
        j = min(across, n - WIDTH)
        for k in range(n):
            store(columns, k * WIDTH, load(matrix, k * n + j))
        for down in range(0, n, _ROWS):
            i = min(down, n - _ROWS)
            upper = lower = (every_lane(0.0), every_lane(0.0), every_lane(0.0), every_lane(0.0))
            for k in range(n):
                row = load(columns, k * WIDTH)
                upper = _add_products(upper, matrix, i * n + k, n, row)
                lower = _add_products(lower, matrix, (i + 4) * n + k, n, row)
            _store_rows(result, i * n + j, n, upper)
            _store_rows(result, (i + 4) * n + j, n, lower)
    return result


@inline
def _add_products(sums: _Four, matrix: np.ndarray, start: int, n: int, row: Lanes) -> _Four:
    return (
        fma(repeat(matrix, start), row, sums[0]),
        fma(repeat(matrix, start + n), row, sums[1]),
        fma(repeat(matrix, start + 2 * n), row, sums[2]),
        fma(repeat(matrix, start + 3 * n), row, sums[3]),
    )


@inline
def _store_rows(result: np.ndarray, start: int, n: int, sums: _Four) -> None:
    store(result, start, sums[0])
    store(result, start + n, sums[1])
    store(result, start + 2 * n, sums[2])
    store(result, start + 3 * n, sums[3])
