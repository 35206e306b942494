"""A batch of communities that share their equations: what the shared analyses read."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ecostab.contract.community import Community
from ecostab.ecology.system import Equations, System, rows_of
from ecostab.numerics.graph import Node, variable
from ecostab.numerics.graph.traversal import rewrite, structure

_DENSITY = "N"
_PER_REPLICATE = ("start", "equilibrium", "jacobian", "scale", "interactions", "noise", "web")


@dataclass(frozen=True, eq=False)
class Communities(Equations):
    """Replicates side by side. Each array has a first axis of replicates, or of length 1."""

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
    """These seven are as in `Community`."""
    names: Sequence[str] = ()
    """One for each entry of the state."""
    web: np.ndarray | None = None
    failures: Mapping[str, np.ndarray] = field(default_factory=dict)
    """For each reason, a mask of the replicates that could not be drawn."""

    def subset(self, rows: Any) -> "Communities":
        """Those of some replicates."""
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
            rule=Rule(one),
            relative=True,
            names=tuple(self.names),
            web=None if one.web is None else one.web[0],
        )


@dataclass(frozen=True, eq=False)
class Rule:
    """The `Community.rule` of a replicate whose equations are a graph already."""

    communities: Communities

    def __call__(self, state: np.ndarray) -> np.ndarray:
        return self.communities.value(self.communities.system.rule, state[None])[0].copy()


def state_size(community: Community) -> int:
    """The number of densities: one per species, or one per population."""
    if isinstance(community.rule, Rule):
        return community.rule.communities.system.state.size
    for values in (community.species_of, community.equilibrium, community.jacobian):
        if values is not None:
            return len(values)
    return len(community.matrix)


def living_entries(community: Community) -> np.ndarray:
    """Whether each entry of the state is a population, and not abiotic."""
    if isinstance(community.rule, Rule):
        return community.rule.communities.system.is_living
    return np.ones(state_size(community), bool)


def in_batches(drawn: Sequence[Community]) -> list[tuple[list[int], Communities]]:
    """Communities with rules, gathered by the form of their equations, with their indices."""
    traced: dict[Hashable, dict[int, _TracedRule]] = {}
    graphs: dict[Hashable, dict[int, Communities]] = {}
    for index, community in enumerate(drawn):
        if isinstance(community.rule, Rule):
            single = community.rule.communities
            graphs.setdefault(single.system.key, {})[index] = single
        else:
            rule = _TracedRule(community)
            traced.setdefault(rule.key, {})[index] = rule
    batches = [(list(group), _stacked(list(group.values()))) for group in traced.values()]
    return batches + [
        (list(group), side_by_side(list(group.values()))) for group in graphs.values()
    ]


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


class _TracedRule:
    """A community's plain NumPy rule as a graph, with the numbers that it uses as constants."""

    def __init__(self, community: Community) -> None:
        assert community.rule is not None
        self.community = community
        self.constants: dict[str, np.ndarray] = {}
        density = variable(_DENSITY, (state_size(community),))
        (self.graph,) = rewrite([_trace(community.rule, density)], self._as_variable)

    def _as_variable(self, node: Node) -> Node:
        if node.operation != "constant":
            return node
        name = f"constant {len(self.constants)}"
        self.constants[name] = node.detail
        return variable(name, node.shape)

    @cached_property
    def key(self) -> Hashable:
        """Equal for communities that can be stacked."""
        given = self.community
        optional = given.noise, given.scale, given.interactions
        shapes = (None if part is None else np.shape(part) for part in optional)
        species = None if given.species_of is None else np.asarray(given.species_of).tobytes()
        settings = given.relative, given.extinction, given.noise_interval, given.burn_in
        return structure([self.graph]), given.time, species, settings, *shapes


def _trace(rule: Callable[[Any], Any], density: Node) -> Node:
    """The rule's graph, or a call of it if it does anything that a graph cannot."""
    try:
        graph = rule(density)
    except Exception:  # A real fault is raised again when the rule is called with numbers.
        graph = None
    if isinstance(graph, Node) and graph.shape == density.shape:
        return graph
    return Node("call", (density,), density.shape, rule)


def _stacked(rules: Sequence[_TracedRule]) -> Communities:
    first, drawn = rules[0].community, [rule.community for rule in rules]
    size = state_size(first)

    def or_nan(name: str, *shape: int) -> np.ndarray:
        values = (getattr(community, name) for community in drawn)
        return np.array([np.full(shape, np.nan) if value is None else value for value in values])

    def if_given(name: str) -> np.ndarray | None:
        return None if getattr(first, name) is None else or_nan(name)

    species = None if first.species_of is None else np.asarray(first.species_of).tolist()
    return Communities(
        System(first.time, {_DENSITY: rules[0].graph}, species_of=species),
        {name: np.array([rule.constants[name] for rule in rules]) for name in rules[0].constants},
        equilibrium=or_nan("equilibrium", size),
        jacobian=or_nan("jacobian", size, size),
        relative=first.relative,
        scale=if_given("scale") if first.relative else None,
        extinction=first.extinction,
        interactions=if_given("interactions"),
        noise=if_given("noise"),
        noise_interval=first.noise_interval,
        burn_in=first.burn_in,
    )
