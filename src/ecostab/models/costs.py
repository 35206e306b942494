"""Rough times per replicate on one core, which the models' declarations add up."""

import math

BATCH = 16
"""The lanes of `numerics.simd.lanes`, which a declaration may not import."""


def normal_share_below(z: float) -> float:
    """The standard normal distribution function."""
    return math.erfc(-z / math.sqrt(2)) / 2


def feasible_share(species: int, mean: float, variance: float) -> float:
    """The rough share of feasible communities, if α has this mean and variance off the diagonal.

    Densities are close to normal, with a CV that follows from the cavity method.
    """
    disorder, self_limitation = (species - 1) * variance, (1 - mean) ** 2
    if disorder == 0:
        return 1.0
    return normal_share_below(math.sqrt(max(self_limitation / disorder - 1, 0))) ** species


def equilibrium_seconds(species: int) -> float:
    """The time to solve for the equilibrium, and mostly to prove it stable."""
    return 2.5e-8 + 5e-10 * species**2 + 7e-11 * species**3


def leading_seconds(species: int) -> float:
    """The time to find the leading eigenvalue. LAPACK takes over from 170 species."""
    return (1e-8 + 1e-9 * species if species <= 170 else 3.5e-7) * species**2


def stability_seconds(order: int, metrics: frozenset[str]) -> float:
    """A rough time for the compiled analysis of a Jacobian with this many rows."""
    if "leading" in metrics:
        return 2e-6 + 4e-8 * order**2 + 5e-10 * order**3
    return 2e-6 + 2e-8 * order**2 + 2.5e-10 * order**3
