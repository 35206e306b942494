"""A typed model at given sizes: its graphs with checked shapes, and what each replicate draws."""

import functools
import hashlib
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecostab.base.text import quoted
from ecostab.contract.declaration import Point
from ecostab.ecology.system import System
from ecostab.models.typed.draws import DRAWS, Draw, Shape
from ecostab.models.typed.functions import MOST_SIZE, described, square
from ecostab.models.typed.operations import argument_names, node_of
from ecostab.models.typed.parsed import ParsedModel
from ecostab.models.typed.syntax import Term
from ecostab.numerics.graph import Node, ShapeError, constant, evaluate, variable, variables_of
from ecostab.numerics.graph.traversal import depending_on

MOST_STATE = 2000
MOST_ENTRIES = 60_000_000


@dataclass(frozen=True, eq=False)
class Requirement:
    """A test that some values must pass, such as that a standard deviation is not negative.

    If parameters alone decide it, the run is refused. If draws do, that replicate fails.
    """

    term: Term
    values: Sequence[Node]
    holds: Callable[..., Any]
    words: str


@dataclass(frozen=True, eq=False)
class DrawnArray:
    """The result of one draw in the text, such as `uniform(0, 1, S)`: a variable of the graphs."""

    node: Node
    draw: Draw
    arguments: Sequence[Node]
    requirement: Requirement

    @property
    def purpose(self) -> int:
        """The number of its random stream, which follows from its name alone."""
        return int.from_bytes(hashlib.sha256(self.node.detail.encode()).digest()[:8]) >> 1


class ModelGraphs:
    """A model's expressions as graphs of array operations, for one choice of its sizes.

    Parameters, data and draws are variables of the graphs, so all points of a sweep share them.
    """

    def __init__(self, parsed: ParsedModel, size_values: Mapping[str, float]) -> None:
        self.parsed = parsed
        self.drawn: list[DrawnArray] = []
        """The draws, each after those on which its arguments depend."""
        self.starts: dict[str, Node] = {}
        self.entries = 0
        """The total size of all the arrays that the text computes."""
        self._size_values = {name: np.array([value], float) for name, value in size_values.items()}
        self._values = {name: variable(name) for name in ("t", *parsed.parameters)}
        self._values["pi"] = constant(math.pi)
        for name, array in parsed.source.data.items():
            self._values[name] = variable(name, array.values.shape)
        for name in parsed.order:
            if name in parsed.definitions:
                self._values[name] = self._expression(name, parsed.definitions[name])
            else:
                self._values[name] = variable(name, self._start(name).shape)
        self.system = System(
            parsed.time,
            {name: self._rule(name) for name in parsed.rules},
            parsed.source.abiotic,
            {name: self._observed(name) for name in parsed.observed},
            summaries=parsed.summaries,
        )

    @functools.cached_property
    def used(self) -> set[str]:
        """The names of the graphs' variables that a simulation needs."""
        return set(variables_of([*self.system.rules.values(), *self.system.observed.values()]))

    @functools.cached_property
    def names(self) -> list[str]:
        """A name for each entry of the state: its variable's, one from the data, or a number."""
        parsed = self.parsed
        arrays = [name for name in parsed.rules if self.starts[name].shape]
        in_data = {names for array in parsed.source.data.values() for names in array.axes}
        names: list[str] = []
        for name in parsed.rules:
            shape = self.starts[name].shape
            fitting = [listed for listed in in_data if shape == (len(listed),)]
            if not shape:
                names.append(name)
            elif len(fitting) == 1:
                names += [f"{name} {own}" if len(arrays) > 1 else own for own in fitting[0]]
            else:
                prefix = name if len(parsed.rules) > 1 else ""
                names += [
                    prefix + "_".join(str(i + 1) for i in index) for index in np.ndindex(shape)
                ]
        return names

    @property
    def start_requirements(self) -> list[Requirement]:
        """The tests that every start is finite, and that a species' start is not negative."""
        requirements = []
        for name, node in self.starts.items():
            term = self.parsed.starts[name]
            words = f"the start of {name} must be finite"
            requirements.append(Requirement(term, [node], np.isfinite, words))
            if name not in self.parsed.source.abiotic:
                words = f"the start of {name} must be 0 or more, unless it is abiotic"
                requirements.append(Requirement(term, [node], lambda start: start >= 0, words))
        return requirements

    @property
    def operations(self) -> int:
        """The arithmetic operations in one evaluation of the rules."""
        changing = depending_on(self.system.rules.values(), self.parsed.rules)
        return sum(
            node.size * (node.operands[0].shape[-1] if node.operation == "matmul" else 1)
            for node in changing
        )

    @property
    def web(self) -> Node | None:
        """The food web among all the species, if the text has one."""
        species = int(self.system.is_living.sum())
        webs = [each.arguments[0] for each in self.drawn if each.draw.result == "levels"]
        webs += [each.node for each in self.drawn if each.draw.result == "web"]
        webs += [self._values[name] for name, a in self.parsed.source.data.items() if a.is_web]
        return next((web for web in webs if web.shape == (species, species)), None)

    def _start(self, name: str) -> Node:
        term = self.parsed.starts[name]
        node = self.starts[name] = self._expression(f"start of {name}", term)
        self._check_constant_in_time(term, [node], "a start")
        if (size := sum(start.size for start in self.starts.values())) > MOST_STATE:
            raise term.error(f"the variables have {size:,} entries; the limit is {MOST_STATE:,}")
        return node

    def _rule(self, name: str) -> Node:
        statement, shape = self.parsed.rules[name], self.starts[name].shape
        node = self._expression(f"rule of {name}", statement.value)
        if not _broadcasts_to(node.shape, shape):
            raise statement.name.error(
                f"the shapes do not fit: {name} starts as {described(shape)}, "
                f"but its equation gives {described(node.shape)}"
            )
        return _broadcast(node, shape)

    def _observed(self, name: str) -> Node:
        term = self.parsed.observed[name]
        node = self._expression(f"metric {name}", term)
        if node.size > 1:
            raise term.error(
                f"a metric must be a number, not {described(node.shape)}: take its sum or mean"
            )
        return node.reshape(())

    def _expression(self, owner: str, root: Term) -> Node:
        """The graph of an expression. Its draws get names, and so random numbers, from `owner`."""
        nodes: dict[Term, Node] = {}
        calls: Counter[str] = Counter()
        for term in root.walk():
            if term.kind == "name":
                nodes[term] = self._values[term.word]
                continue
            operands: list[Any] = [nodes[operand] for operand in term.operands]
            if term.kind == "call":
                operands = self._with_sizes(term, operands)
            if term.kind == "call" and term.word in DRAWS:
                calls[term.word] += 1
                node = self._drawn_array(term, operands, f"{owner}: {term.word} {calls[term.word]}")
            else:
                node = node_of(term, operands)
            nodes[term] = node
            self.entries += node.size
            if self.entries > MOST_ENTRIES:
                raise term.error(f"the arrays have more than the limit of {MOST_ENTRIES:,} entries")
        return nodes[root]

    def _with_sizes(self, call: Term, operands: list[Node]) -> list[Node | int]:
        """A call's operands, with a whole number in place of each that is a size."""
        named = zip(argument_names(call), call.operands, operands, strict=False)
        return [self._size(term, node) if name == "S" else node for name, term, node in named]

    def _size(self, term: Term, node: Node) -> int:
        if node.shape or not set(variables_of([node])) <= set(self._size_values):
            raise term.error("a size must be one number, made of parameters and numbers only")
        size = evaluate([node], self._size_values)[0].item()
        if not 1 - 1e-9 < size < MOST_SIZE + 1e-9 or abs(size - round(size)) > 1e-9:
            raise term.error(
                f"a size must be whole, from 1 to the limit of {MOST_SIZE:,}, not {size:.10g}"
            )
        return round(size)

    def _drawn_array(self, term: Term, operands: list[Node | int], name: str) -> Node:
        draw = DRAWS[term.word]
        arguments = [operand for operand in operands if isinstance(operand, Node)]
        sizes = tuple(operand for operand in operands if isinstance(operand, int))
        what = f"{term.word}, which is computed once per replicate,"
        self._check_constant_in_time(term, arguments, what)
        try:
            shape = _drawn_shape(draw, arguments, sizes)
        except ShapeError as error:
            raise term.error(f"the shapes do not fit in {term.word}: {error}") from None
        words = f"in {term.word}, {draw.requirement}"
        requirement = Requirement(term, arguments, functools.partial(draw.holds, shape), words)
        self.drawn.append(DrawnArray(variable(name, shape), draw, arguments, requirement))
        return self.drawn[-1].node

    def _check_constant_in_time(self, term: Term, nodes: Sequence[Node], what: str) -> None:
        for name in variables_of(nodes):
            if name == "t" or name in self.parsed.rules:
                raise term.error(f"{what} cannot depend on {quoted(name)}, which changes in time")


def graphs_at(parsed: ParsedModel, point: Point) -> ModelGraphs:
    """The graphs for the sizes at a point. The latest are kept."""
    return _graphs(parsed, tuple(point[name] for name in parsed.affecting_sizes))


@functools.lru_cache(maxsize=32)
def _graphs(parsed: ParsedModel, size_values: tuple[float, ...]) -> ModelGraphs:
    return ModelGraphs(parsed, dict(zip(parsed.affecting_sizes, size_values, strict=True)))


def _drawn_shape(draw: Draw, arguments: Sequence[Node], sizes: Shape) -> Shape:
    if draw.result == "levels":
        return square(arguments[0]).shape[:1]
    if draw.result == "entries":
        shape = sizes or constant(sum(arguments)).shape
    else:
        shape = (sizes[0], sizes[0])
    for argument in arguments:
        if draw.result == "web" and argument.shape:
            raise ShapeError(f"it takes a number, not {described(argument.shape)}")
        if not _broadcasts_to(argument.shape, shape):
            raise ShapeError(f"{described(argument.shape)} does not fit {described(shape)}")
    return shape


def _broadcasts_to(part: Shape, whole: Shape) -> bool:
    """Whether one shape broadcasts to another."""
    pairs = zip(part[::-1], whole[::-1], strict=False)
    return len(part) <= len(whole) and all(size in (1, full) for size, full in pairs)


def _broadcast(node: Any, shape: Shape) -> Node:
    return constant(np.broadcast_to(node, shape))
