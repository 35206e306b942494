"""Lotka–Volterra competition in plain NumPy: its rules, its equilibrium and its Jacobians.

Species i suffers the crowding cᵢ = Σⱼ αᵢⱼNⱼ/Kᵢ, and is at equilibrium where that is 1. Arrays may
have a leading axis of communities.
"""

from typing import Any, NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Community

Rates = np.ndarray | float

ALPHA_MEANING = "competition coefficients α (positive harms)"
SINGULAR = 1e12
"""The condition number from which a matrix counts as singular."""


def flow(density: np.ndarray, crowding: np.ndarray, r: Rates = 1.0) -> np.ndarray:
    """The rates of change in continuous time, dNᵢ/dt = rᵢNᵢ(1 − cᵢ)."""
    return density * (r * (1 - crowding))


def ricker_map(density: np.ndarray, crowding: np.ndarray, r: Rates = 1.0) -> np.ndarray:
    """The next densities, Nᵢ′ = Nᵢ exp(rᵢ(1 − cᵢ)) (Ricker 1954)."""
    return density * np.exp(r * (1 - crowding))


def mss_map(density: np.ndarray, crowding: np.ndarray, r: Rates, b: Rates) -> np.ndarray:
    """The next densities, Nᵢ′ = Nᵢrᵢ/(1 + (rᵢ − 1)cᵢ^bᵢ) (Maynard Smith & Slatkin 1973)."""
    return density * (r / (1 + (r - 1) * crowding**b))


def equilibria(alpha: np.ndarray) -> np.ndarray:
    """The solution of αN* = 1, feasible or not. It is NaN where α is singular."""
    regular = np.linalg.cond(alpha, 1) < SINGULAR
    solvable = np.where(regular[..., None, None], alpha, np.eye(alpha.shape[-1]))
    density = np.linalg.solve(solvable, np.ones(alpha.shape[-1]))
    return np.where(regular[..., None], density, np.nan)


def is_feasible(equilibrium: np.ndarray) -> np.ndarray:
    """Whether the equilibrium is unique and has every species present."""
    return np.asarray((equilibrium > MARGIN).all(-1))


def flow_jacobian(alpha: np.ndarray, feedback: np.ndarray) -> np.ndarray:
    """The Jacobian at equilibrium in continuous time, −diag(d)·α, where dᵢ = rᵢNᵢ*/Kᵢ."""
    return -feedback[..., None] * alpha


def map_jacobian(alpha: np.ndarray, feedback: np.ndarray) -> np.ndarray:
    """The Jacobian at equilibrium in discrete time, I − diag(d)·α."""
    jacobian = flow_jacobian(alpha, feedback)
    jacobian += np.eye(alpha.shape[-1])
    return jacobian


class Competitors(NamedTuple):
    """Communities of competitors in discrete time, with a row of each array for each community."""

    alpha: np.ndarray
    r: np.ndarray
    b: np.ndarray
    """The shape of density dependence, which the Ricker map ignores."""
    inverse_capacity: np.ndarray
    equilibrium: np.ndarray
    mss: bool = False
    """They follow the Maynard Smith–Slatkin map, not Ricker's."""
    diffuse: bool = False
    """Every α off the diagonal is the same number, and one matrix stands for all communities."""

    def select(self, rows: np.ndarray | slice | int) -> "Competitors":
        """Some of the communities, or for a number that one without the leading axis."""
        shared = self.diffuse and not isinstance(rows, int)
        alpha = self.alpha[:1] if shared else self.alpha[0 if self.diffuse else rows]
        vectors = self.r, self.b, self.inverse_capacity, self.equilibrium
        r, b, inverse_capacity, equilibrium = (vector[rows] for vector in vectors)
        return Competitors(alpha, r, b, inverse_capacity, equilibrium, self.mss, self.diffuse)

    def step(self, density: np.ndarray) -> np.ndarray:
        """The next densities, without noise."""
        if self.alpha.ndim == 2:
            crowding = self.alpha @ density * self.inverse_capacity
        else:
            crowding = (self.alpha @ density[..., None])[..., 0] * self.inverse_capacity
        if self.mss:
            return mss_map(density, crowding, self.r, self.b)
        return ricker_map(density, crowding, self.r)

    def steepness(self) -> np.ndarray:
        """The s for which a species alone has the eigenvalue 1 − s, and so is stable under 2."""
        return self.b * (self.r - 1) / self.r if self.mss else self.r

    def jacobian(self) -> np.ndarray:
        """The Jacobian at equilibrium, I − diag(sN*/K)·α."""
        return map_jacobian(self.alpha, self.steepness() * self.equilibrium * self.inverse_capacity)

    def as_community(self, **fields: Any) -> Community:
        """The `Community` of competitors without a leading axis, with these further fields."""
        unique = not np.isnan(self.equilibrium[0])
        return Community(
            matrix=self.alpha,
            matrix_meaning=ALPHA_MEANING,
            time="discrete",
            equilibrium=self.equilibrium if unique else None,
            jacobian=self.jacobian() if unique else None,
            rule=self.step,
            interactions=self.alpha,
            **fields,
        )


def ricker_competitors(alpha: np.ndarray, r: np.ndarray, equilibrium: np.ndarray) -> Competitors:
    """Communities that follow the Ricker map with K = 1."""
    ones = np.ones_like(r)
    return Competitors(alpha, r, ones, ones, equilibrium)
