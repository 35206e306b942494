"""The eigenvalues of matrices in lanes."""

import numpy as np

from ecostab.numerics.lane_algebra import copy_lane
from ecostab.numerics.lanes import LaneArray, routine
from ecostab.numerics.lapack import eigenvalues


@routine
def lapack_spectrum(matrix: LaneArray, lane: int) -> tuple[np.ndarray, np.ndarray]:
    """The real and imaginary parts of one lane's eigenvalues. They are NaN if LAPACK fails."""
    size = len(matrix)
    plain, real, imaginary = np.empty((size, size)), np.empty(size), np.empty(size)
    copy_lane(matrix, lane, plain)
    if not eigenvalues(plain, real, imaginary):
        for i in range(size):
            real[i] = imaginary[i] = np.nan
    return real, imaginary
