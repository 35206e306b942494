"""The eigenvalues of a stack of matrices, by LAPACK."""

import numpy as np

NO_EIGENVALUES = "LAPACK found no eigenvalues"


def spectra(matrices: np.ndarray) -> np.ndarray:
    """A row of eigenvalues for each matrix, which is NaN where LAPACK fails."""
    try:
        return np.linalg.eigvals(matrices.swapaxes(1, 2)).astype(complex)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(matrices.shape[:2], np.nan, complex)
        return np.concatenate([spectra(matrix[None]) for matrix in matrices])


def leading_of(eigenvalues: np.ndarray, by_modulus: bool) -> np.ndarray:
    """The eigenvalue in each row with the largest modulus, or else the largest real part."""
    place = (np.abs(eigenvalues) if by_modulus else eigenvalues.real).argmax(1)
    return eigenvalues[np.arange(len(place)), place]


def radius_below(matrices: np.ndarray, bound: float) -> np.ndarray:
    """Whether all the eigenvalues of each matrix have a modulus under `bound`.

    If so, no power of matrix/bound has a trace above its size, which rules most others out cheaply.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        trace = np.linalg.matrix_power(matrices / bound, 128).trace(0, 1, 2)
    below = ~(np.abs(trace) > 2 * matrices.shape[1])
    below[below] = np.abs(spectra(matrices[below])).max(1) < bound
    return below
