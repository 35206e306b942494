"""The metrics of `two-species`, numeric and in closed form. Nothing is random, or compiled."""

import functools
import math

import numpy as np

from ecostab.contract.community import Measurements, Request
from ecostab.ecology.lotka_volterra import Competitors, is_feasible
from ecostab.ecology.stability import local_stability
from ecostab.models.two_species.equations import (
    analytic_eigenvalues,
    analytic_limit,
    community,
    links,
    pair_of,
)

__all__ = ["community", "measure"]

_HIGHEST_RATE = 1e12


def measure(request: Request) -> Measurements:
    """Measure a range of replicates, which are all alike."""
    r_i, r_j, strengths = request.point["r_i"], request.point["r_j"], links(request.point)
    pair = pair_of(r_i, r_j, *strengths)
    values = {"p_feasible": 0.0, "p_stable": 0.0}
    if is_feasible(pair.equilibrium):
        low, high = _eigenvalues(pair)
        low_theory, high_theory = analytic_eigenvalues(r_i, r_j, *strengths)
        (stable,), (leading,) = local_stability(
            pair.jacobian()[None], discrete=True, relative=False
        )
        values = {
            "p_feasible": 1.0,
            "p_stable": float(stable),
            "leading": leading,
            "lambda_low": low,
            "lambda_high": high,
            "lambda_low_theory": low_theory,
            "lambda_high_theory": high_theory,
            "r_j_limit_theory": analytic_limit(r_i, *strengths),
        }
        if "r_j_limit" in request.metrics:
            values["r_j_limit"] = numeric_limit(r_i, *strengths)
    return Measurements(
        {name: np.full(request.count, values.get(name, np.nan)) for name in request.metrics}
    )


@functools.lru_cache(maxsize=4096)  # A sweep of rⱼ asks for the same limit at every point.
def numeric_limit(r_i: float, alpha_ij: float, alpha_ji: float) -> float:
    """The rⱼ at which the lower eigenvalue, which falls as rⱼ rises, reaches −1, by bisection."""
    pair = pair_of(r_i, 0.0, alpha_ij, alpha_ji)

    def eigenvalues(r_j: float) -> np.ndarray:
        return _eigenvalues(pair._replace(r=np.array([r_i, r_j])))

    if eigenvalues(0.0)[0] <= -1:
        return math.nan
    low, high = 0.0, _HIGHEST_RATE
    while high - low > 1e-13 * max(high, 1):
        middle = (low + high) / 2
        low, high = (low, middle) if eigenvalues(middle)[0] <= -1 else (middle, high)
    excluded = eigenvalues(low)[1] >= 1
    return math.nan if excluded else low


def _eigenvalues(pair: Competitors) -> np.ndarray:
    """The lower and the upper eigenvalue. Competition makes both real."""
    return np.sort(np.linalg.eigvals(pair.jacobian()).real)
