"""The equilibrium of Lotka–Volterra competition, and whether it is feasible."""

import numpy as np

from ecostab.models.contract import MARGIN
from ecostab.numerics.lane_algebra import factorise, solve_for_ones
from ecostab.numerics.lane_lapack import solve_lane_for_ones
from ecostab.numerics.lanes import LaneArray, Mask, any_lane, every_lane, larger, routine, smaller

NO_EIGENVALUES = "LAPACK found no eigenvalues"

_ACCURACY = 1e-8


@routine
def find_equilibrium(alpha: LaneArray, density: LaneArray, scratch: LaneArray, count: int) -> Mask:
    """Solve αN = 1 in the first `count` lanes, and tell where N is feasible.

    N is NaN where it is not unique. `scratch` is a matrix.
    """
    error = factorise(alpha, scratch, density)
    solve_for_ones(scratch, density)
    lowest, largest = every_lane(np.inf), every_lane(0.0)
    for i in range(len(density)):
        lowest, largest = smaller(lowest, density[i]), larger(largest, abs(density[i]))

    certain = (error < _ACCURACY) & (abs(lowest - MARGIN) > error * largest)
    if any_lane(~certain):
        for lane in range(count):
            if not certain[lane]:
                solve_lane_for_ones(alpha, lane, density)

    feasible = every_lane(True)
    for i in range(len(density)):
        feasible &= density[i] > MARGIN
    return feasible


def expand(values: np.ndarray, defined: np.ndarray) -> np.ndarray:
    """Put the values of some replicates, such as the feasible ones, among NaN for the rest."""
    expanded = np.full((len(defined), *values.shape[1:]), np.nan)
    expanded[defined] = values
    return expanded
