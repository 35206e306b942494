"""The equations of a community as graphs, and a batch of communities that share them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ecostab.ecology.per_capita import outer_factor, per_capita
from ecostab.numerics.graph import Node, evaluate, substitute, tangent, variable
from ecostab.numerics.graph.evaluation import evaluator
from ecostab.numerics.graph.nodes import broadcast_to, joined
from ecostab.numerics.graph.traversal import in_order, structure, variables_of

# No name in a typed model can have a space.
STATE, DIRECTION = "the state", "a direction"
TIME = variable("t")

TimedRule = Callable[[float, np.ndarray], np.ndarray]
"""A rule as a function of the time and the state."""

_JACOBIAN_ENTRIES = 4e6


@dataclass(frozen=True, eq=False)
class System:
    """A flow or a map. A variable with no rule is the time `t`, or a constant of each replicate.

    The state is one vector, with the entries of each variable in turn.
    """

    time: Literal["continuous", "discrete"]
    rules: Mapping[str, Node]
    """dX/dt, or the next X, in the shape of X."""
    abiotic: Sequence[str] = ()
    """The variables that are not species."""
    observed: Mapping[str, Node] = field(default_factory=dict)
    """Numbers whose time means are metrics."""
    species_of: Sequence[int] | None = None
    """The species of each entry that is not abiotic, where a species has several populations."""
    summaries: Mapping[str, str] = field(default_factory=dict)
    """For an observed number whose metric is not its time mean, `sd` or `cv`."""
    exactly_as_revision_1: bool = False
    """Take the whole steps and round as `community` did at revision 1, so that its numbers stay."""

    @property
    def discrete(self) -> bool:
        return self.time == "discrete"

    @cached_property
    def is_living(self) -> np.ndarray:
        """Whether each entry of the state is a population, and not abiotic."""
        sizes = [rule.size for rule in self.rules.values()]
        return np.repeat([name not in self.abiotic for name in self.rules], sizes)

    @cached_property
    def species(self) -> np.ndarray:
        """The species of each population."""
        if self.species_of is None:
            return np.arange(np.count_nonzero(self.is_living))
        return np.asarray(self.species_of, np.intp)

    @cached_property
    def state(self) -> Node:
        return variable(STATE, self.is_living.shape)

    @cached_property
    def rule(self) -> Node:
        """The state's rate of change, or the next state."""
        return self.of_state(joined(list(self.rules.values())))

    @cached_property
    def growth(self) -> Node:
        """Per-capita growth, or an abiotic variable's change. It is 0 at an equilibrium."""
        return self.of_state(joined([self.growth_of(name) for name in self.rules]))

    def growth_of(self, name: str) -> Node:
        """One variable's part of `growth`. The per-capita growth in a map is log(N′/N)."""
        rule = self.rules[name]
        own = variable(name, rule.shape)
        if name in self.abiotic:
            return rule - own if self.discrete else rule
        rate = per_capita(rule, own)
        if self.discrete:
            rate = rate.operands[0] if rate.operation == "exp" else np.log(rate)
        return broadcast_to(rate, rule.shape)

    @cached_property
    def rate_scales(self) -> Node:
        """For each entry, the r of a per-capita growth that is written r*(…), or else 1."""
        scales = (outer_factor(self.growth_of(name), set(self.rules)) for name in self.rules)
        shapes = (rule.shape for rule in self.rules.values())
        return joined(list(map(broadcast_to, scales, shapes)))

    @cached_property
    def is_forced(self) -> bool:
        """Whether the rules depend on time."""
        return TIME.detail in variables_of([self.rule])

    @cached_property
    def longest_step(self) -> float:
        """The longest step that does not leap over forcing, or over a short pulse of it."""
        if not self.is_forced:
            return np.inf
        switching = ("less", "greater", "maximum", "minimum")
        switches = [node for node in in_order([self.rule]) if node.operation.startswith(switching)]
        return 0.04 if TIME.detail in variables_of(switches) else 1.0

    @cached_property
    def is_lotka_volterra(self) -> bool:
        """Whether there are only species, and their per-capita growth is linear in the state."""
        nodes = in_order([self.growth])
        nonlinear = STATE in variables_of([self._change_of(self.growth)]) or any(
            node.operation.startswith(("less", "greater")) and STATE in variables_of([node])
            for node in nodes
        )
        return bool(self.is_living.all()) and not self.is_forced and not nonlinear

    @cached_property
    def operations(self) -> int:
        """Roughly the arithmetic in one use of the rule, with that of a solver around it."""
        nodes = in_order([self.rule])
        reduced = (node for node in nodes if node.operation in ("matmul", "sum"))
        return 30 * self.state.size + sum(
            max(each.size for each in node.operands) for node in reduced
        )

    @cached_property
    def can_compile(self) -> bool:
        """Whether no rule calls Python."""
        return all(node.operation != "call" for node in in_order(self.rules.values()))

    @cached_property
    def key(self) -> Hashable:
        """Equal for systems that one compilation can serve."""
        graphs = structure([*self.rules.values(), *self.observed.values()])
        names = tuple(self.rules), tuple(self.abiotic), tuple(self.observed)
        return self.time, graphs, names, self.species.tobytes(), self.exactly_as_revision_1

    @cached_property
    def totals(self) -> Node:
        """Total biomass, and then the observed numbers."""
        return joined(
            [self.per_species(self.state).sum(), *map(self.of_state, self.observed.values())]
        )

    @cached_property
    def details(self) -> Node:
        """Each species' density, and then the state, unless that is the same."""
        species = self.per_species(self.state)
        return species if species is self.state else joined([species, self.state])

    @cached_property
    def summarised(self) -> Node:
        """`totals` and then `details`, whose time means and variances a simulation gives."""
        return joined([self.totals, self.details])

    def parts(self, state: Any) -> dict[str, Any]:
        """Each variable's entries, from a node of the state or arrays with it as the last axis."""
        parts, first = {}, 0
        for name, rule in self.rules.items():
            entries = state[..., first : first + rule.size]
            parts[name] = entries.reshape(state.shape[:-1] + rule.shape)
            first += rule.size
        return parts

    def of_state(self, node: Node) -> Node:
        """A node of the variables, as a function of the one vector `state`."""
        return substitute([node], self.parts(self.state))[0]

    def per_species(self, state: Any) -> Any:
        """Each species' total, from a node of the state or from arrays with it as the last axis."""
        populations = state[..., np.flatnonzero(self.is_living)]
        if self.species_of is None:
            return populations
        counts = np.bincount(self.species)
        order = np.argsort(self.species, kind="stable")
        ranks = np.arange(counts.max())[:, None]
        members = order[np.cumsum(counts) - counts + np.minimum(ranks, counts - 1)]
        return np.where(ranks < counts, populations[..., members], 0.0).sum(axis=-2)

    def per_entry(self, of_species: Any) -> Any:
        """A value of each species for each entry of the state. An abiotic entry gets any."""
        species = np.zeros(len(self.is_living), np.intp)
        species[self.is_living] = self.species
        if not of_species.shape[-1]:
            return np.ones(of_species.shape[:-1] + species.shape, bool)
        return of_species[..., species]

    def _change_of(self, node: Node) -> Node:
        return tangent(node, {STATE: variable(DIRECTION, self.state.shape)})


@dataclass(frozen=True, eq=False)
class Equations:
    """A system with its constants, for a batch of replicates."""

    system: System
    constants: Mapping[str, np.ndarray]
    """Each has a first axis of replicates, with length 1 if it is the same in all."""

    def subset(self, rows: Any) -> "Equations":
        """The equations of some of the replicates."""
        constants = {name: rows_of(value, rows) for name, value in self.constants.items()}
        return replace(self, constants=constants)

    def value(self, node: Node, states: np.ndarray, times: Any = 0.0) -> np.ndarray:
        """A node's value at one state for each replicate, or at many states of one replicate."""
        inputs = {**self.constants, STATE: states, TIME.detail: np.atleast_1d(times)}
        return np.broadcast_to(evaluate([node], inputs)[0], (len(states), *node.shape))

    def plain_rule(self) -> TimedRule:
        """The first replicate's rule in NumPy."""
        rule, constants = (
            evaluator([self.system.rule], 0),
            {name: value[0] for name, value in self.constants.items()},
        )
        return lambda time, state: rule({**constants, STATE: state, TIME.detail: time})[0]

    def jacobians(self, node: Node, states: np.ndarray) -> np.ndarray:
        """The derivative of entry i of a node by entry j of the state, for each replicate."""
        size, change = states.shape[1], self.system._change_of(node)
        varying = (each for each in in_order([change]) if each.operation != "variable")
        largest = max((each.size for each in varying), default=1)
        columns = int(np.clip(_JACOBIAN_ENTRIES / largest, 1, size))
        replicates = max(int(_JACOBIAN_ENTRIES / (largest * columns)), 1)
        found = np.empty((len(states), size, node.size))
        for first in range(0, len(states), replicates):
            rows = slice(first, first + replicates)
            inputs = {**self.subset(rows).constants, STATE: states[rows], TIME.detail: np.zeros(1)}
            inputs = {name: np.asarray(value)[:, None] for name, value in inputs.items()}
            for column in range(0, size, columns):
                inputs[DIRECTION] = np.eye(size)[None, column : column + columns]
                found[rows, column : column + columns] = evaluate([change], inputs, 2)[0]
        return found.transpose(0, 2, 1)


def rows_of(values: np.ndarray, rows: Any) -> np.ndarray:
    """Some replicates of a batch, which may hold one value for all."""
    return values if len(values) == 1 else values[rows]
