"""A batch of communities that share their equations: what the shared analyses read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ecostab.contract.community import Community
from ecostab.ecology.system import Equations, rows_of

_PER_REPLICATE = ("start", "equilibrium", "jacobian", "scale", "interactions", "noise", "web")


@dataclass(frozen=True, eq=False)
class Communities(Equations):
    """Replicates side by side. Each array has a first axis of replicates, or of length 1.

    The fields that are not described here are those of `Community`.
    """

    start: np.ndarray | None = None
    """Where a simulation starts. By default it starts by the equilibrium."""
    equilibrium: np.ndarray | None = None
    """NaN where it is not unique. If it is not given, Newton's method looks for one."""
    jacobian: np.ndarray | None = None
    """At `equilibrium`."""
    relative: bool = True
    scale: np.ndarray | None = None
    extinction: float | None = None
    interactions: np.ndarray | None = None
    noise: np.ndarray | None = None
    noise_interval: float = 1.0
    burn_in: int = 0
    names: Sequence[str] = ()
    """One for each entry of the state."""
    web: np.ndarray | None = None
    failures: Mapping[str, np.ndarray] = field(default_factory=dict)
    """For each reason, a mask of the replicates that could not be drawn."""

    def subset(self, rows: Any) -> "Communities":
        """The communities of some of the replicates."""
        arrays: dict[str, Any] = {
            name: rows_of(values, rows)
            for name in _PER_REPLICATE
            if (values := getattr(self, name)) is not None
        }
        failures = {reason: rows_of(mask, rows) for reason, mask in self.failures.items()}
        return replace(self, constants=super().subset(rows).constants, failures=failures, **arrays)

    def community(self, row: int) -> Community:
        """One replicate of a batch that has a start. The analyses find its equilibrium."""
        one = self.subset([row])
        assert one.start is not None
        return Community(
            matrix=one.jacobians(self.system.growth, one.start)[0],
            matrix_meaning="effects on per-capita growth at the start (negative harms)",
            time=self.system.time,
            equilibrium=None,
            jacobian=None,
            rule=GraphRule(one),
            relative=True,
            names=tuple(self.names),
            web=None if one.web is None else one.web[0],
        )


@dataclass(frozen=True, eq=False)
class GraphRule:
    """The `Community.rule` of a replicate whose equations are a graph already."""

    communities: Communities

    def __call__(self, state: np.ndarray) -> np.ndarray:
        return self.communities.value(self.communities.system.rule, state[None])[0].copy()


def state_size(community: Community) -> int:
    """The number of densities: one per species, or one per population."""
    if isinstance(community.rule, GraphRule):
        return community.rule.communities.system.state.size
    for values in (community.species_of, community.equilibrium, community.jacobian):
        if values is not None:
            return len(values)
    return len(community.matrix)


def living_entries(community: Community) -> np.ndarray:
    """Whether each entry of the state is a population, and not abiotic."""
    if isinstance(community.rule, GraphRule):
        return community.rule.communities.system.is_living
    return np.ones(state_size(community), bool)


def side_by_side(singles: Sequence[Communities]) -> Communities:
    """One batch from batches of one replicate each, whose systems have the same key."""
    first = singles[0]
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(single, name) for single in singles])
        for name in _PER_REPLICATE
        if getattr(first, name) is not None
    }
    constants = {
        name: np.concatenate([single.constants[name] for single in singles])
        for name in first.constants
    }
    return replace(first, constants=constants, **arrays)
