"""The cavity theory of disordered Lotka–Volterra communities (Bunin 2017), for many species."""

import math
from statistics import NormalDist

from ecostab.contract.declaration import Point


def cavity(mu: float, sigma: float, gamma: float) -> tuple[float, float]:
    """The share of survivors, and the mean density of all species.

    Both are NaN where the equilibrium is not unique, past σ = √2/(1 + γ), or growth is unbounded.
    """
    if sigma * (1 + gamma) > math.sqrt(2):
        return math.nan, math.nan
    sigma = max(sigma, 1e-12)
    low, high = 0.0, 2 + 2 / sigma
    for _ in range(100):  # Bisection, since a declaration loads no SciPy.
        delta = (low + high) / 2
        w0, w1, w2 = _moments(delta)
        low, high = (delta, high) if sigma * (w2 + gamma * w0) < math.sqrt(w2) else (low, delta)
    crowding = mu + delta * sigma * math.sqrt(w2) / w1
    return (w0, 1 / crowding) if crowding > 0 else (math.nan, math.nan)


def _moments(delta: float) -> tuple[float, float, float]:
    """The moments of the positive part of Δ + z, for standard normal z."""
    below, density = NormalDist().cdf(delta), NormalDist().pdf(delta)
    return below, delta * below + density, (1 + delta**2) * below + delta * density


def persistence(point: Point) -> float:
    """The predicted share of survivors."""
    return cavity(point["mu"], point["sigma"], point["gamma"])[0]


def biomass(point: Point) -> float:
    """The predicted total density."""
    return point["species"] * cavity(point["mu"], point["sigma"], point["gamma"])[1]
