"""The numeric and the analytic results for two species. Nothing is random, or compiled."""

import functools
import math

import numpy as np

from ecostab.contract.community import MARGIN, Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.competitive.solution import unique_equilibrium

_HIGHEST_RATE = 1e12


def measure(request: Request) -> Measurements:
    point = request.point
    alpha = _alpha(*_links(point))
    density = unique_equilibrium(alpha)
    values = {"p_feasible": 0.0, "p_stable": 0.0}
    if density is not None and density.min() > MARGIN:
        # Competition makes both eigenvalues real.
        low, high = np.sort(_eigenvalues(alpha, density, point["r_i"], point["r_j"]).real)
        low_theory, high_theory = analytic_eigenvalues(point["r_i"], point["r_j"], *_links(point))
        leading = max(-low, high)
        values = {
            "p_feasible": 1.0,
            "p_stable": float(leading < 1 - MARGIN),
            "leading": leading,
            "lambda_low": low,
            "lambda_high": high,
            "lambda_low_theory": low_theory,
            "lambda_high_theory": high_theory,
            "r_j_limit_theory": analytic_limit(point["r_i"], *_links(point)),
        }
        if "r_j_limit" in request.metrics:
            values["r_j_limit"] = _numeric_limit(point["r_i"], *_links(point))
    return Measurements(
        {name: np.full(request.count, values.get(name, np.nan)) for name in request.metrics}
    )


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    alpha, r = _alpha(*_links(point)), np.array([point["r_i"], point["r_j"]], float)
    density = unique_equilibrium(alpha)
    return Community(
        matrix=alpha,
        matrix_meaning="competition coefficients α (positive harms)",
        time="discrete",
        equilibrium=density,
        jacobian=None if density is None else _jacobian(alpha, density, r),
        rule=lambda densities: densities * np.exp(r * (1 - alpha @ densities)),
        names=("i", "j"),
        traits={"r": r},
    )


def analytic_eigenvalues(
    r_i: float, r_j: float, alpha_ij: float, alpha_ji: float
) -> tuple[float, float]:
    """Eq. 5, widened to αᵢⱼ ≠ αⱼᵢ: the lower and the upper eigenvalue of a feasible pair."""
    overlap = alpha_ij * alpha_ji
    d_i, d_j = r_i * (1 - alpha_ij) / (1 - overlap), r_j * (1 - alpha_ji) / (1 - overlap)
    root = math.sqrt((d_i - d_j) ** 2 + 4 * overlap * d_i * d_j)
    return 1 - (d_i + d_j + root) / 2, 1 - (d_i + d_j - root) / 2


def analytic_limit(r_i: float, alpha_ij: float, alpha_ji: float) -> float:
    """Eq. 7, which is eq. 6 when αᵢⱼ = αⱼᵢ. NaN if no rⱼ makes the feasible pair stable."""
    overlap = alpha_ij * alpha_ji
    above = 2 * overlap + r_i - r_i * alpha_ij - 2
    below = r_i * overlap + 2 * alpha_ji + r_i - r_i * alpha_ij - r_i * alpha_ji - 2
    # `above` is negative where a slow enough species j leaves i stable.
    return 2 * above / below if r_i > 0 and overlap < 1 and above < 0 else math.nan


@functools.lru_cache(maxsize=4096)  # A sweep of rⱼ asks for the same limit at every point.
def _numeric_limit(r_i: float, alpha_ij: float, alpha_ji: float) -> float:
    """Bisect for the rⱼ at which the lower eigenvalue, which falls as rⱼ rises, reaches −1."""
    alpha = _alpha(alpha_ij, alpha_ji)
    density = unique_equilibrium(alpha)
    assert density is not None

    def flips(r_j: float) -> bool:
        return _eigenvalues(alpha, density, r_i, r_j).real.min() <= -1

    if flips(0.0):
        return math.nan
    low, high = 0.0, _HIGHEST_RATE
    while high - low > 1e-13 * max(high, 1):
        middle = (low + high) / 2
        low, high = (low, middle) if flips(middle) else (middle, high)
    excluded = _eigenvalues(alpha, density, r_i, low).real.max() >= 1
    return math.nan if excluded else low


def _links(point: Point) -> tuple[float, float]:
    alpha_ij, alpha_ji = point["alpha_ij"], point["alpha_ji"]
    return alpha_ij, alpha_ij if alpha_ji is None else alpha_ji


def _alpha(alpha_ij: float, alpha_ji: float) -> np.ndarray:
    return np.array([[1.0, alpha_ij], [alpha_ji, 1.0]])


def _jacobian(alpha: np.ndarray, density: np.ndarray, r: np.ndarray) -> np.ndarray:
    """Eq. 2."""
    return np.eye(2) - (r * density)[:, None] * alpha


def _eigenvalues(alpha: np.ndarray, density: np.ndarray, r_i: float, r_j: float) -> np.ndarray:
    return np.linalg.eigvals(_jacobian(alpha, density, np.array([r_i, r_j])))
