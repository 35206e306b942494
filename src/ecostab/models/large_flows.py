"""Local stability in continuous time, for the models whose Jacobians are large."""

from collections.abc import Callable

import numpy as np

from ecostab.contract.community import MARGIN, Measurements, Request
from ecostab.contract.declaration import Model

SLICE_SECONDS = 0.2

Analyse = Callable[[int, np.ndarray], None]
"""Fills an array with one value for each replicate from a given one on."""


def measure_stability(
    model: Model, request: Request, verdicts: Analyse, leading_parts: Analyse
) -> Measurements:
    """Measure `p_stable`, and `leading` only if it is asked for.

    `verdicts` gives 1 or 0 and `leading_parts` the rightmost real part, or infinity if the
    community is not feasible. Both give NaN where LAPACK fails.
    """
    wants_leading = "leading" in request.metrics
    analyse = leading_parts if wants_leading else verdicts
    found = np.empty(request.count)
    length = max(1, int(SLICE_SECONDS / model.seconds(request.point, request.metrics)))
    for done in range(0, request.count, length):
        if done:
            request.pulse(None)
        analyse(request.start + done, found[done : done + length])
    values = {"p_stable": found}
    if wants_leading:
        values["p_stable"] = (found < -MARGIN).astype(float)
        values["leading"] = np.where(np.isinf(found), np.nan, found)
    return Measurements(values, {"the eigenvalues did not converge": np.isnan(found)})


def analysis_seconds(order: int, metrics: frozenset[str]) -> float:
    """A rough time to analyse a Jacobian with this many rows."""
    if "leading" in metrics:
        return 2e-6 + 1.3e-7 * order**2 + 3e-10 * order**3
    return 2e-6 + 2e-8 * order**2 + 2.5e-10 * order**3
