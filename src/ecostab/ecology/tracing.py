"""From single communities to batches. A NumPy rule is traced: called once on a graph's node."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ecostab.contract.community import Community
from ecostab.ecology.communities import Communities, GraphRule, side_by_side, state_size
from ecostab.ecology.system import System
from ecostab.numerics.graph import Node, variable
from ecostab.numerics.graph.traversal import rewrite, structure

_DENSITY = "N"


def as_batches(drawn: Sequence[Community]) -> list[tuple[list[int], Communities]]:
    """Communities with rules, gathered by the form of their equations, with their indices."""
    traced: dict[Hashable, dict[int, _TracedRule]] = {}
    graphs: dict[Hashable, dict[int, Communities]] = {}
    for index, community in enumerate(drawn):
        if isinstance(community.rule, GraphRule):
            single = community.rule.communities
            graphs.setdefault(single.system.key, {})[index] = single
        else:
            rule = _TracedRule(community)
            traced.setdefault(rule.key, {})[index] = rule
    batches = [(list(group), _stacked(list(group.values()))) for group in traced.values()]
    return batches + [
        (list(group), side_by_side(list(group.values()))) for group in graphs.values()
    ]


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
