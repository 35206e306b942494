"""Where a simulation starts, and the densities at which a species is extinct or has exploded."""

import math
from typing import Any, NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN
from ecostab.ecology.communities import Communities
from ecostab.ecology.signs import lower_bounds
from ecostab.ecology.system import System

CEILING = 1e9
"""Growth is unbounded once a density is this many times its usual size, and still rising."""

DISTURBANCE, SMALL_DISTURBANCE = 0.05, 1e-4
"""The shares by which a start may lie off the equilibrium."""


class Start(NamedTuple):
    """The first state of each replicate, and its limits. Each array has a row per replicate."""

    state: np.ndarray
    usual: np.ndarray
    """A typical size for each entry of the state."""
    threshold: np.ndarray
    """For each species, the total under which it is extinct."""
    ceiling: np.ndarray
    may_arrive: np.ndarray
    """The populations of a flow that start at 0 but may grow, as juveniles or immigrants do."""
    removed: np.ndarray
    """The populations that stay at 0. In a map any other may be refilled, as an age class is."""
    floor: np.ndarray
    """0 for the entries that only the solver's error could make negative, and otherwise −∞."""

    def subset(self, rows: Any) -> "Start":
        return Start(*(values[rows] for values in self))

    def continued(self, state: np.ndarray) -> "Start":
        """The start of a simulation that goes on from this state."""
        return self._replace(state=state, may_arrive=self.may_arrive & (state == 0))

    def without(self, populations: np.ndarray) -> "Start":
        """The start with these entries removed for good."""
        return self._replace(
            state=np.where(populations, 0.0, self.state),
            may_arrive=self.may_arrive & ~populations,
            removed=self.removed | populations,
        )


def given_start(
    communities: Communities, state: np.ndarray, usual: np.ndarray | None = None
) -> Start:
    """A start at this state, which also gives the usual densities unless they are known."""
    if usual is None:
        usual = usual_size(state)
    system = communities.system
    may_arrive = (state == 0) & system.is_living & (not system.discrete)
    return _with_limits(communities, state, usual)._replace(may_arrive=may_arrive)


def usual_size(state: np.ndarray) -> np.ndarray:
    """The size of each entry, and for one that is 0 the least of the others."""
    sizes = np.abs(state)
    least = np.where(sizes > 0, sizes, np.inf).min(axis=-1, keepdims=True)
    return np.where(sizes > 0, sizes, np.where(least < np.inf, least, 1.0))


def start_by_equilibrium(
    communities: Communities, feasible_equilibrium: np.ndarray, disturbance: float
) -> Start:
    """A start near each feasible equilibrium, and at moderate densities where that is NaN.

    With a disturbance, the other starts are moved too: just enough to break any symmetry.
    """
    usual = feasible_equilibrium.copy()
    infeasible = np.isnan(usual).any(axis=1)
    if infeasible.any():
        usual[infeasible] = _moderate_densities(
            communities.subset(infeasible), usual[infeasible].shape
        )
    shift = np.where(infeasible[:, None], min(disturbance, SMALL_DISTURBANCE), disturbance)
    return _with_limits(communities, usual * (1 + shift * uneven_direction(usual.shape[1])), usual)


def uneven_direction(size: int) -> np.ndarray:
    """Numbers between −1 and 1 that follow no pattern a community could share."""
    golden_ratio = (1 + math.sqrt(5)) / 2
    return 2 * ((np.arange(1, size + 1) * golden_ratio + 0.3) % 1) - 1


def survivors(system: System, state: Any, threshold: Any) -> Any:
    """Whether each species is alive, in arrays of states or in a node."""
    return system.per_species(state) >= threshold


def _with_limits(communities: Communities, state: np.ndarray, usual: np.ndarray) -> Start:
    system = communities.system
    threshold = MARGIN * (usual if communities.scale is None else communities.scale)
    if communities.extinction is not None:
        threshold = communities.extinction / system.per_entry(np.bincount(system.species))
    # A species so rare that a disturbance would kill it gets a lower threshold.
    threshold = system.per_species(np.minimum(threshold, usual / 2))
    ceiling = CEILING * np.maximum(usual, np.abs(state))
    none = np.zeros(state.shape, bool)
    return Start(state, usual, threshold, ceiling, none, none, lower_bounds(communities, state))


@np.errstate(all="ignore")
def _moderate_densities(communities: Communities, shape: tuple[int, ...]) -> np.ndarray:
    """Densities at which no crowding outweighs a growth rate."""
    if communities.scale is not None:
        return np.broadcast_to(communities.scale, shape)
    growth, densities = communities.system.growth, np.ones(shape)
    alone = communities.value(growth, MARGIN * densities)
    for _ in range(10):
        crowding = np.where(alone != 0, np.abs(communities.value(growth, densities) / alone - 1), 0)
        worst = np.nan_to_num(crowding, nan=1e3, posinf=1e3).max(axis=1, keepdims=True)
        if (worst <= 1.01).all():
            break
        densities /= np.where(worst <= 1.01, 1, np.minimum(worst, 10))
    # A species with next to no growth rate must not push the start to the brink of extinction.
    return np.maximum(densities, 1e-4)
