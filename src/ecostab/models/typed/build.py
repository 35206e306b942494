"""A typed model at given sizes: its graphs with checked shapes, and what each replicate draws."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ecostab.base.text import quoted
from ecostab.ecology.system import System
from ecostab.models.typed.draws import DRAWS, Draw, Shape
from ecostab.models.typed.functions import FUNCTIONS, MOST_SIZE, OPERATORS, described, square
from ecostab.models.typed.program import Program, arguments_of
from ecostab.models.typed.syntax import Term
from ecostab.numerics.graph import Node, ShapeError, constant, evaluate, variable, variables_of
from ecostab.numerics.graph.traversal import in_order

MOST_STATE = 2000
MOST_ENTRIES = 60_000_000


@dataclass(frozen=True, eq=False)
class Condition:
    """What some values must meet. It is an error if they come from parameters, else a failure."""

    term: Term
    values: Sequence[Node]
    holds: Callable[..., Any]
    requirement: str


@dataclass(frozen=True, eq=False)
class Input:
    """A variable of the graphs that is drawn before a replicate is simulated."""

    node: Node
    draw: Draw
    arguments: Sequence[Node]
    condition: Condition

    @property
    def purpose(self) -> int:
        """The number of its random stream, which follows from its name alone."""
        return int.from_bytes(hashlib.sha256(self.node.detail.encode()).digest()[:8]) >> 1


class Build:
    """The graphs of a program. Parameters, data and draws are variables, so sweeps share them."""

    def __init__(self, program: Program, sizing: Mapping[str, float]) -> None:
        self.program = program
        self.inputs: list[Input] = []
        """Each after those on which its arguments depend."""
        self.starts: dict[str, Node] = {}
        self.entries = 0
        """Of all the arrays that the text computes."""
        self._sizing = {name: np.array([value], float) for name, value in sizing.items()}
        self._values = {name: variable(name) for name in ("t", *program.parameters)}
        self._values["pi"] = constant(math.pi)
        for name, array in program.source.data.items():
            self._values[name] = variable(name, array.values.shape)
        for name in program.order:
            if name in program.definitions:
                self._values[name] = self._graph(name, program.definitions[name])
            else:
                self._values[name] = variable(name, self._start(name).shape)
        self.system = System(
            program.time,
            {name: self._rule(name) for name in program.rules},
            program.source.abiotic,
            {name: self._observed(name) for name in program.observed},
            summaries=program.summaries,
        )

    @cached_property
    def used(self) -> set[str]:
        """The variables that a simulation needs."""
        return set(variables_of([*self.system.rules.values(), *self.system.observed.values()]))

    @cached_property
    def names(self) -> list[str]:
        """A name for each entry of the state: its variable's, one from the data, or a number."""
        program = self.program
        arrays = [name for name in program.rules if self.starts[name].shape]
        in_data = {names for array in program.source.data.values() for names in array.axes}
        names: list[str] = []
        for name in program.rules:
            shape = self.starts[name].shape
            fitting = [listed for listed in in_data if shape == (len(listed),)]
            if not shape:
                names.append(name)
            elif len(fitting) == 1:
                names += [f"{name} {own}" if len(arrays) > 1 else own for own in fitting[0]]
            else:
                prefix = name if len(program.rules) > 1 else ""
                names += [
                    prefix + "_".join(str(i + 1) for i in index) for index in np.ndindex(shape)
                ]
        return names

    @property
    def start_conditions(self) -> list[Condition]:
        """Every start is finite, and that of a species is not negative."""
        conditions = []
        for name, node in self.starts.items():
            term = self.program.starts[name]
            requirement = f"the start of {name} must be finite"
            conditions.append(Condition(term, [node], np.isfinite, requirement))
            if name not in self.program.source.abiotic:
                requirement = f"the start of {name} must be 0 or more, unless it is abiotic"
                conditions.append(Condition(term, [node], lambda start: start >= 0, requirement))
        return conditions

    @property
    def operations(self) -> int:
        """The arithmetic operations in one evaluation of the rules."""
        changing: set[Node] = set()
        for node in in_order(self.system.rules.values()):
            is_state = node.operation == "variable" and node.detail in self.program.rules
            if is_state or not changing.isdisjoint(node.operands):
                changing.add(node)
        return sum(
            node.size * (node.operands[0].shape[-1] if node.operation == "matmul" else 1)
            for node in changing
        )

    @property
    def web(self) -> Node | None:
        """The food web among all the species, if the text has one."""
        species = int(self.system.is_living.sum())
        webs = [each.arguments[0] for each in self.inputs if each.draw.result == "levels"]
        webs += [each.node for each in self.inputs if each.draw.result == "web"]
        webs += [self._values[name] for name, a in self.program.source.data.items() if a.is_web]
        return next((web for web in webs if web.shape == (species, species)), None)

    def _start(self, name: str) -> Node:
        term = self.program.starts[name]
        node = self.starts[name] = self._graph(f"start of {name}", term)
        self._check_fixed(term, [node], "a start")
        if (size := sum(start.size for start in self.starts.values())) > MOST_STATE:
            raise term.error(f"the variables have {size:,} entries; the limit is {MOST_STATE:,}")
        return node

    def _rule(self, name: str) -> Node:
        statement, shape = self.program.rules[name], self.starts[name].shape
        node = self._graph(f"rule of {name}", statement.value)
        if not _fills(node.shape, shape):
            raise statement.name.error(
                f"the shapes do not fit: {name} starts as {described(shape)}, "
                f"but its equation gives {described(node.shape)}"
            )
        return _broadcast(node, shape)

    def _observed(self, name: str) -> Node:
        term = self.program.observed[name]
        node = self._graph(f"metric {name}", term)
        if node.size > 1:
            raise term.error(
                f"a metric must be a number, not {described(node.shape)}: take its sum or mean"
            )
        return node.reshape(())

    def _graph(self, owner: str, root: Term) -> Node:
        """The graph of the expression that gives `owner`, after which its draws are named."""
        nodes: dict[Term, Node] = {}
        drawn: Counter[str] = Counter()
        for term in root.walk():
            if term.kind == "name":
                nodes[term] = self._values[term.word]
                continue
            operands: list[Any] = [nodes[operand] for operand in term.operands]
            if term.kind == "call":
                operands = self._with_sizes(term, operands)
            if term.kind == "call" and term.word in DRAWS:
                drawn[term.word] += 1
                node = self._input(term, operands, f"{owner}: {term.word} {drawn[term.word]}")
            else:
                node = operation(term, operands)
            nodes[term] = node
            self.entries += node.size
            if self.entries > MOST_ENTRIES:
                raise term.error(f"the arrays have more than the limit of {MOST_ENTRIES:,} entries")
        return nodes[root]

    def _with_sizes(self, call: Term, operands: list[Node]) -> list[Node | int]:
        return [
            self._size(term, node) if argument == "S" else node
            for argument, term, node in zip(
                arguments_of(call), call.operands, operands, strict=False
            )
        ]

    def _size(self, term: Term, node: Node) -> int:
        if node.shape or not set(variables_of([node])) <= set(self._sizing):
            raise term.error("a size must be one number, made of parameters and numbers only")
        size = evaluate([node], self._sizing)[0].item()
        if not 1 - 1e-9 < size < MOST_SIZE + 1e-9 or abs(size - round(size)) > 1e-9:
            raise term.error(
                f"a size must be whole, from 1 to the limit of {MOST_SIZE:,}, not {size:.10g}"
            )
        return round(size)

    def _input(self, term: Term, operands: list[Node | int], name: str) -> Node:
        draw = DRAWS[term.word]
        arguments = [operand for operand in operands if isinstance(operand, Node)]
        sizes = tuple(operand for operand in operands if isinstance(operand, int))
        self._check_fixed(term, arguments, f"{term.word}, which is computed once per replicate,")
        try:
            shape = _drawn_shape(draw, arguments, sizes)
        except ShapeError as error:
            raise term.error(f"the shapes do not fit in {term.word}: {error}") from None
        requirement = f"in {term.word}, {draw.requirement}"
        condition = Condition(
            term, arguments, lambda *given: draw.holds(shape, *given), requirement
        )
        self.inputs.append(Input(variable(name, shape), draw, arguments, condition))
        return self.inputs[-1].node

    def _check_fixed(self, term: Term, nodes: Sequence[Node], what: str) -> None:
        for name in variables_of(nodes):
            if name == "t" or name in self.program.rules:
                raise term.error(f"{what} cannot depend on {quoted(name)}, which changes in time")


def operation(term: Term, operands: Sequence[Any]) -> Node:
    """The node of a number, a list, an operator or a function that is no draw."""
    if term.kind == "number":
        return constant(float(term.word))
    if term.kind == "list":
        return _stacked(term, operands)
    apply = FUNCTIONS[term.word].apply if term.kind == "call" else OPERATORS[term.word]
    try:
        node = constant(apply(*operands))
    except ShapeError as error:
        raise term.error(f"the shapes do not fit in {term.word}: {error}") from None
    if node.shape or not all(isinstance(o, Node) and o.operation == "constant" for o in operands):
        return node
    if not math.isfinite(number := evaluate([node], {})[0].item()):
        raise term.error(f"this gives {number}, which is not a finite number")
    return constant(number)


def _stacked(term: Term, items: Sequence[Any]) -> Node:
    if not 1 <= len(items) <= MOST_SIZE:
        raise term.error(f"a list must have from 1 to the limit of {MOST_SIZE:,} entries")
    if items[0].ndim > 1:
        raise term.error("a list holds numbers or rows, not matrices")
    for written, item in zip(term.operands, items, strict=True):
        if item.shape != items[0].shape:
            both = f"{described(items[0].shape)} and {described(item.shape)}"
            raise written.error(f"the shapes do not fit: a list cannot hold {both}")
    if all(item.operation == "constant" for item in items):
        return constant([item.detail for item in items])
    return constant(np.stack(items))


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
        if not _fills(argument.shape, shape):
            raise ShapeError(f"{described(argument.shape)} does not fit {described(shape)}")
    return shape


def _fills(part: Shape, whole: Shape) -> bool:
    """Whether one shape broadcasts to another."""
    pairs = zip(part[::-1], whole[::-1], strict=False)
    return len(part) <= len(whole) and all(size in (1, full) for size, full in pairs)


def _broadcast(node: Any, shape: Shape) -> Node:
    return constant(np.broadcast_to(node, shape))
