"""The random community matrices of May 1972 and Allesina & Tang 2012, in plain NumPy."""

import numpy as np

from ecostab.contract.community import Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.large_jacobians import (
    SLICE_SECONDS,
    by_eigenvalues,
    measure_stability,
)
from ecostab.models.random_matrix.theory import predicted_spectrum
from ecostab.numerics.streams import normal, pair, positions, stream, uniform

LINKS, STRENGTHS, SIGNS = range(3)
"""The purposes of the random streams."""


def draw_matrix(point: Point, seed: int, replicate: int) -> np.ndarray:
    """The community matrix J of one replicate."""
    S, C, sigma, d = (
        point[name] for name in ("species", "connectance", "sigma", "self_regulation")
    )
    links, strengths, signs = (stream(seed, replicate, each) for each in (LINKS, STRENGTHS, SIGNS))

    J = np.zeros((S, S))
    linked = uniform(links, positions(S, S)) < C
    if point["interactions"] == "random":
        i, j = np.nonzero(linked)
        J[i, j] = sigma * normal(strengths, pair(i, j))
    else:
        i, j = np.nonzero(np.tril(linked, -1))  # One draw links both ways.
        coin = np.where(uniform(signs, pair(i, j)) < 0.5, 1, -1)
        sign_ij, sign_ji = {
            "predator-prey": (coin, -coin),
            "competition": (-1, -1),
            "mutualism": (1, 1),
            "mixture": (coin, coin),
        }[point["interactions"]]
        J[i, j] = sign_ij * sigma * np.abs(normal(strengths, pair(i, j)))
        J[j, i] = sign_ji * sigma * np.abs(normal(strengths, pair(j, i)))
    np.fill_diagonal(J, -d)
    return J


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """One replicate, which is only a Jacobian."""
    J = draw_matrix(point, seed, replicate)
    return Community(
        matrix=J,
        matrix_meaning="the community matrix, which is the Jacobian (positive helps)",
        time="continuous",
        equilibrium=None,
        jacobian=J,
        rule=None,
        outline=predicted_spectrum(point).outline(),
    )


def measure(request: Request) -> Measurements:
    """The metrics, from all the eigenvalues of each replicate."""
    leading_parts = by_eigenvalues(lambda k: draw_matrix(request.point, request.seed, k))
    return with_theory(request, measure_stability(request, SLICE_SECONDS, leading_parts))


def with_theory(request: Request, found: Measurements) -> Measurements:
    """The measurements with `leading_theory` added."""
    theory = np.full(request.count, predicted_spectrum(request.point).rightmost)
    return Measurements({**found.values, "leading_theory": theory}, found.failures)
