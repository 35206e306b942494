"""Both forms as per-capita growth g = r + AN, solved for stacks of matrices in NumPy.

Annual plants follow N′ = λN/(1 + αN) (Beverton & Holt 1957; Levine & HilleRisLambers 2009).
With r = (λ − 1)/λ and A = −α/λ that is N′ = N/(1 − g), which has the same equilibrium, Jacobian
and invaders as the Ricker map of this g.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecostab.analysis.linear import boundary_excess
from ecostab.contract.community import MARGIN, Community
from ecostab.models.community.data import CommunityData

_WORST_CONDITION = 1e13
"""Beyond this, rounding in the last digits of the entries decides the equilibrium."""

_MEANINGS = {
    "competition": "competition coefficients α (positive harms)",
    "glv": "interaction coefficients (negative harms)",
    "jacobian": "Jacobian (negative harms)",
}


class Verdicts(NamedTuple):
    """One row or entry per community of a stack."""

    equilibrium: np.ndarray
    """NaN unless it is feasible."""
    feasible: np.ndarray
    stable: np.ndarray
    leading: np.ndarray
    """NaN unless it is feasible."""


@dataclass(frozen=True, eq=False)
class Equations:
    """A community's equations, for its own matrix or for any rearrangement of it."""

    data: CommunityData
    matrix: np.ndarray
    """The data's, with its interactions scaled."""
    dynamics: str
    growth: np.ndarray
    """r"""
    row_factors: np.ndarray
    """What turns each row of a matrix into a row of A: −r/K in competition form."""
    scale: np.ndarray
    """A moderate density for each species, in the user's units."""
    growth_scale: float = 1.0

    @property
    def discrete(self) -> bool:
        return self.dynamics != "continuous"

    def community(self, matrix: np.ndarray) -> Community:
        """The community that has this matrix."""
        rule = equilibrium = None
        jacobian: np.ndarray | None = matrix
        if self.data.form != "jacobian":
            effects, growth = self.effects(matrix), self.growth

            def rule(densities: np.ndarray) -> np.ndarray:
                rates = growth + effects @ densities
                if self.dynamics == "beverton-holt":
                    # Facilitation that cancels the denominator is unbounded growth.
                    crowding = np.maximum(1 - rates / self.growth_scale, 1e-30)
                    factor = (
                        1 / crowding if self.growth_scale == 1 else crowding**-self.growth_scale
                    )
                    return densities * factor
                if self.discrete:
                    return densities * np.exp(np.where(densities != 0, rates, 0))
                return densities * rates

            solution = _solve(effects[None], growth[None])[0]
            if np.isfinite(solution).all() and _is_unique(effects[None])[0]:
                equilibrium, jacobian = solution + 0.0, self._jacobians(effects, solution)
            else:
                jacobian = None
        return Community(
            matrix=matrix,
            matrix_meaning=_MEANINGS[self.data.form],
            time="discrete" if self.discrete else "continuous",
            equilibrium=equilibrium,
            jacobian=jacobian,
            rule=rule,
            relative=True,
            scale=self.scale,
            names=self.data.names,
            traits=self._traits(),
            interactions={"competition": matrix, "glv": -matrix}.get(self.data.form),
        )

    def effects(self, matrices: np.ndarray) -> np.ndarray:
        """A, for one matrix or a stack."""
        return self.row_factors[:, None] * matrices

    def judge(self, effects: np.ndarray, members: np.ndarray) -> Verdicts:
        """Classify a stack of A, whose rows belong to the species with the indices `members`."""
        growth = np.broadcast_to(self.growth[members], effects.shape[:-1])
        equilibrium = _solve(effects, growth)
        feasible = ((equilibrium > MARGIN * self.scale[members]) & (equilibrium < np.inf)).all(-1)
        feasible[feasible] = _is_unique(effects[feasible])
        equilibrium[~feasible] = np.nan
        stable, leading = np.zeros_like(feasible), np.full(len(feasible), np.nan)
        jacobians = self._jacobians(effects[feasible], equilibrium[feasible])
        stable[feasible], leading[feasible] = self.stability(jacobians)
        return Verdicts(equilibrium, feasible, stable, leading)

    def stability(self, jacobians: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each of a stack is stable, and its leading real part or modulus."""
        finite = np.isfinite(jacobians).all(axis=(1, 2))
        eigenvalues = np.full(jacobians.shape[:-1], np.nan, complex)
        eigenvalues[finite] = np.linalg.eigvals(jacobians[finite])
        excess, margin = boundary_excess(eigenvalues, self.discrete, relative=True)
        return excess < -margin, np.abs(eigenvalues).max(-1) if self.discrete else excess

    def _traits(self) -> dict[str, np.ndarray]:
        traits = self.data.traits()
        return {"growth": traits["growth"]} if self.dynamics == "beverton-holt" else traits

    def _jacobians(self, effects: np.ndarray, equilibria: np.ndarray) -> np.ndarray:
        jacobians = equilibria[..., None] * effects
        return jacobians + np.eye(effects.shape[-1]) if self.discrete else jacobians


def equations_of(
    data: CommunityData, dynamics: str, strength: float = 1.0, growth_scale: float = 1.0
) -> Equations:
    """The equations, with the interactions between species and all growth rates multiplied."""
    size = len(data.names)
    matrix = np.where(np.eye(size, dtype=bool), data.matrix, strength * data.matrix)
    growth = growth_scale * (np.ones(size) if data.growth is None else data.growth)
    if dynamics == "beverton-holt":
        fecundity = growth / growth_scale
        row_factors, room = -growth_scale / fecundity, np.maximum(fecundity - 1, 0.01)
        growth = growth_scale * (fecundity - 1) / fecundity
    elif data.capacity is not None:
        row_factors, room = -growth / data.capacity, data.capacity
    else:
        # A growth rate near 0 says nothing about the size of the densities.
        rates = np.abs(growth / growth_scale)
        row_factors = np.full(size, growth_scale)
        room = np.maximum(rates, 0.01 * rates.max()) if rates.any() else np.ones(size)
    scale = _moderate_densities(np.abs(matrix) / room[:, None])
    return Equations(data, matrix, dynamics, growth, row_factors, scale, growth_scale)


def _moderate_densities(pressure: np.ndarray) -> np.ndarray:
    """Densities at which no species' interactions outweigh its growth rate.

    `pressure` is the size of each entry over that growth rate. The result follows the units of
    each species, and so do the tolerances that are relative to it.
    """
    own = np.maximum(np.diag(pressure), pressure.max(axis=0) / 10)
    densities = 1 / np.where(own > 0, own, own.max() or 1.0)
    return densities / max(1.0, (pressure @ densities).max() / 3)


def _solve(effects: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """The solutions of r + AN = 0, with NaN where A is exactly singular."""
    rows = _largest(effects, axis=-1)
    balanced, targets = effects / rows, -growth[..., None] / rows
    try:
        return np.linalg.solve(balanced, targets)[..., 0]
    except np.linalg.LinAlgError:
        regular = np.linalg.slogdet(balanced).sign != 0
        solutions = np.full(growth.shape, np.nan)
        solutions[regular] = np.linalg.solve(balanced[regular], targets[regular])[..., 0]
        return solutions


def _is_unique(effects: np.ndarray) -> np.ndarray:
    """Whether each A is far enough from singular, once the species' units are divided out."""
    if not len(effects):
        return np.zeros(0, bool)
    balanced = effects / _largest(effects, axis=-1)
    return np.linalg.cond(balanced / _largest(balanced, axis=-2), 1) < _WORST_CONDITION


def _largest(matrices: np.ndarray, axis: int) -> np.ndarray:
    """The power of two just above the largest entry of each row or column: it divides exactly."""
    return np.ldexp(1.0, np.frexp(np.abs(matrices).max(axis=axis, keepdims=True))[1])
