"""The equations of a user's community. Competition and `glv` form both become g = r + AN.

Annual plants follow N′ = λN/(1 + αN) (Beverton & Holt 1957; Levine & HilleRisLambers 2009).
With r = (λ − 1)/λ and A = −α/λ that is N′ = N/(1 − g), which has the same equilibrium, Jacobian
and invaders as the Ricker map of this g.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Community
from ecostab.ecology.communities import Communities, GraphRule
from ecostab.ecology.equilibrium import is_regular, solve_balanced
from ecostab.ecology.lotka_volterra import ALPHA_MEANING, flow_jacobian, map_jacobian
from ecostab.ecology.stability import local_stability
from ecostab.ecology.system import System
from ecostab.models.community.data import CommunityData
from ecostab.numerics.graph import variable
from ecostab.numerics.graph.nodes import joined

_MEANINGS = {
    "competition": ALPHA_MEANING,
    "glv": "interaction coefficients (negative harms)",
    "jacobian": "Jacobian (negative harms)",
}


class Verdicts(NamedTuple):
    """The equilibrium and stability of a stack of communities, with a row for each."""

    equilibrium: np.ndarray
    """NaN unless it is feasible."""
    feasible: np.ndarray
    stable: np.ndarray
    leading: np.ndarray
    """NaN unless it is feasible."""


@dataclass(frozen=True, eq=False)
class CommunityEquations:
    """A community's equations, for its own matrix or for any rearrangement of it."""

    data: CommunityData
    matrix: np.ndarray
    """The data's matrix, with its interactions scaled."""
    dynamics: str
    growth: np.ndarray
    """The growth rates r."""
    row_factors: np.ndarray
    """The factor that turns each row of a matrix into a row of A: −r/K in competition form."""
    scale: np.ndarray
    """A moderate density for each species, in the user's units."""
    growth_scale: float = 1.0

    @property
    def discrete(self) -> bool:
        return self.dynamics != "continuous"

    def rule(self, densities: Any, rates: Any) -> Any:
        """dN/dt, or the next N, from the per-capita growth g."""
        if self.dynamics == "continuous":
            return densities * rates
        if self.dynamics == "ricker":
            return densities * np.exp(rates)
        # Facilitation that cancels the denominator is unbounded growth.
        crowding = np.maximum(1 - rates / self.growth_scale, 1e-30)
        factor = 1 / crowding if self.growth_scale == 1 else crowding**-self.growth_scale
        return densities * factor

    @np.errstate(all="ignore")
    def communities(self, matrices: np.ndarray) -> Communities:
        """The batch of communities that have these matrices."""
        effects, size = self.effects(matrices), len(self.matrix)
        growth = np.broadcast_to(self.growth, effects.shape[:-1])
        equilibria = solve_balanced(effects, -growth) + 0.0
        equilibria[~(is_regular(effects) & np.isfinite(equilibria).all(axis=1))] = np.nan
        # r is the first column, so that the sum starts from it.
        densities, terms = variable("N", (size,)), variable("r and A", (size, size + 1))
        rule = self.rule(densities, terms @ joined([1.0, densities]))
        return Communities(
            System(
                "discrete" if self.discrete else "continuous",
                {"N": rule},
                exactly_as_revision_1=True,
            ),
            {terms.detail: np.concatenate([growth[..., None], effects], axis=2)},
            equilibrium=equilibria,
            jacobian=self._jacobians(effects, equilibria),
            scale=self.scale[None],
            interactions=self._interactions(matrices),
        )

    def community(self, matrix: np.ndarray) -> Community:
        """The community that has this matrix."""
        rule = equilibrium = jacobian = None
        if self.data.form == "jacobian":
            jacobian = matrix
        else:
            rule = GraphRule(one := self.communities(matrix[None]))
            assert one.equilibrium is not None and one.jacobian is not None
            if np.isfinite(one.equilibrium).all():
                equilibrium, jacobian = one.equilibrium[0], one.jacobian[0]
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
            interactions=self._interactions(matrix),
        )

    def effects(self, matrices: np.ndarray) -> np.ndarray:
        """The per-capita effects A, for one matrix or a stack."""
        return self.row_factors[:, None] * matrices

    def judge(self, effects: np.ndarray, members: np.ndarray) -> Verdicts:
        """Classify a stack of A, whose rows belong to the species with the indices `members`."""
        growth = np.broadcast_to(self.growth[members], effects.shape[:-1])
        equilibrium = solve_balanced(effects, -growth)
        feasible = ((equilibrium > MARGIN * self.scale[members]) & (equilibrium < np.inf)).all(-1)
        feasible[feasible] = is_regular(effects[feasible])
        equilibrium[~feasible] = np.nan
        stable, leading = np.zeros_like(feasible), np.full(len(feasible), np.nan)
        jacobians = self._jacobians(effects[feasible], equilibrium[feasible])
        stable[feasible], leading[feasible] = self.stability(jacobians)
        return Verdicts(equilibrium, feasible, stable, leading)

    def stability(self, jacobians: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each of a stack is stable, and its leading real part or modulus."""
        return local_stability(jacobians, self.discrete, relative=True)

    def _interactions(self, matrix: np.ndarray) -> np.ndarray | None:
        if self.data.form == "jacobian":
            return None
        return -matrix if self.data.form == "glv" else matrix

    def _traits(self) -> dict[str, np.ndarray]:
        traits = self.data.traits()
        return {"growth": traits["growth"]} if self.dynamics == "beverton-holt" else traits

    def _jacobians(self, effects: np.ndarray, equilibria: np.ndarray) -> np.ndarray:
        return (map_jacobian if self.discrete else flow_jacobian)(-effects, equilibria)


def equations_of(
    data: CommunityData, dynamics: str, strength: float = 1.0, growth_scale: float = 1.0
) -> CommunityEquations:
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
    return CommunityEquations(data, matrix, dynamics, growth, row_factors, scale, growth_scale)


def _moderate_densities(pressure: np.ndarray) -> np.ndarray:
    """Densities at which no species' interactions outweigh its growth rate.

    `pressure` is the size of each entry over that growth rate. The result follows the units of
    each species, and so do the tolerances that are relative to it.
    """
    own = np.maximum(np.diag(pressure), pressure.max(axis=0) / 10)
    densities = 1 / np.where(own > 0, own, own.max() or 1.0)
    return densities / max(1.0, (pressure @ densities).max() / 3)
