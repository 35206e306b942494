"""The metrics `p_stable` and `leading` of models in continuous time with large Jacobians."""

from collections.abc import Callable

import numpy as np

from ecostab.contract.community import MARGIN, Measurements, Request
from ecostab.numerics.spectra import spectra

SLICE_SECONDS = 0.2
"""The work between two chances to cancel."""

Filler = Callable[[int, np.ndarray], None]
"""Fills an array with one value for each replicate from a given one on."""


def measure_stability(
    request: Request, seconds: float, leading_parts: Filler, verdicts: Filler | None = None
) -> Measurements:
    """Whichever of `p_stable` and `leading` are asked for, at about `seconds` for a replicate.

    `leading_parts` gives the rightmost real part, or infinity if the community is not feasible.
    `verdicts` gives only 1 or 0, but is quicker. Both give NaN where LAPACK fails.
    """
    if not request.metrics & {"p_stable", "leading"}:
        return Measurements({})
    analysis = leading_parts if verdicts is None or "leading" in request.metrics else verdicts
    found = np.empty(request.count)
    length = max(1, int(SLICE_SECONDS / seconds))
    for done in range(0, request.count, length):
        if done:
            request.pulse(None)
        analysis(request.start + done, found[done : done + length])
    values = {"p_stable": found}
    if analysis is leading_parts:
        values["p_stable"] = (found < -MARGIN).astype(float)
        values["leading"] = np.where(np.isinf(found), np.nan, found)
    return Measurements(values, {"the eigenvalues did not converge": np.isnan(found)})


def by_eigenvalues(jacobian_of: Callable[[int], np.ndarray | None]) -> Filler:
    """The leading parts in plain NumPy, from each replicate's Jacobian, or None if infeasible."""

    def leading_parts(start: int, leading: np.ndarray) -> None:
        for k in range(leading.size):
            J = jacobian_of(start + k)
            leading[k] = np.inf if J is None else spectra(J[None]).real.max()

    return leading_parts
