"""The pair of competitors of Fowler 2009, with the numbers of his equations.

Eq. 1:  Nᵢ′ = Nᵢ exp(rᵢ(1 − Nᵢ − αᵢⱼNⱼ)),  Nⱼ′ = Nⱼ exp(rⱼ(1 − Nⱼ − αⱼᵢNᵢ))
Eq. 2:  J = I − diag(rN*)·α,  where αN* = 1
"""

import math

import numpy as np

from ecostab.contract.community import Community, Pulse, no_pulse
from ecostab.contract.declaration import Point
from ecostab.ecology.lotka_volterra import Competitors, equilibria, ricker_competitors


def links(point: Point) -> tuple[float, float]:
    """The strengths αᵢⱼ and αⱼᵢ."""
    alpha_ij, alpha_ji = point["alpha_ij"], point["alpha_ji"]
    return alpha_ij, alpha_ij if alpha_ji is None else alpha_ji


def pair_of(r_i: float, r_j: float, alpha_ij: float, alpha_ji: float) -> Competitors:
    """The two species as a community. Its equilibrium is NaN if αᵢⱼαⱼᵢ = 1."""
    alpha = np.array([[1.0, alpha_ij], [alpha_ji, 1.0]])
    return ricker_competitors(alpha, np.array([r_i, r_j], float), equilibria(alpha))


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


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """The pair, which is the same in every replicate."""
    pair = pair_of(point["r_i"], point["r_j"], *links(point))
    return pair.as_community(names=("i", "j"), traits={"r": pair.r})
