"""Copying between lanes and stacks: plain arrays with a row or a matrix for each replicate."""

import numpy as np

from ecostab.numerics.simd.lanes import WIDTH, LaneArray, Mask, first_lanes, gather, routine


@routine
def load_vectors(stack: np.ndarray, first: int, vector: LaneArray) -> None:
    """Fill the lanes with the rows from `first` on. The last row fills any lanes left over."""
    for i in range(len(vector)):
        vector[i] = gather(stack[:, i], first)


@routine
def load_matrices(stack: np.ndarray, first: int, matrix: LaneArray) -> None:
    """Fill the lanes with the matrices from `first` on, like `load_vectors`."""
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            matrix[i, j] = gather(stack[:, i, j], first)


@routine
def append_vectors(vector: LaneArray, chosen: Mask, stack: np.ndarray, filled: int) -> int:
    """Write the chosen lanes after the first `filled` rows, and return the new number of rows."""
    for lane in range(WIDTH):
        if chosen[lane]:
            for i in range(len(vector)):
                stack[filled, i] = vector[i][lane]
            filled += 1
    return filled


@routine
def append_matrices(matrix: LaneArray, chosen: Mask, stack: np.ndarray, filled: int) -> int:
    """Write the chosen lanes after the first `filled` matrices, and return their new number."""
    after = filled
    for i in range(len(matrix)):  # One row of all the lanes fits in the CPU's cache.
        after = append_vectors(matrix[i], chosen, stack[:, i], filled)
    return after


@routine
def store_vectors(vector: LaneArray, stack: np.ndarray, first: int) -> None:
    """Write the lanes into the rows from `first` on, as far as the stack reaches."""
    append_vectors(vector, first_lanes(len(stack) - first), stack, first)
