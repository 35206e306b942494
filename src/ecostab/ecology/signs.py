"""Which abiotic variables cannot turn negative, as a concentration cannot.

A variable cannot if it starts at 0 or more, and at 0 has a rate of change that is never negative.
That is proved from the signs of its terms. Where the proof fails, the variable may take any sign.
"""

from typing import Any, NamedTuple

import numpy as np

from ecostab.ecology.system import TIME, Equations
from ecostab.numerics.graph import Node, evaluate
from ecostab.numerics.graph.nodes import ELEMENTWISE
from ecostab.numerics.graph.traversal import depending_on, in_order


class _Signs(NamedTuple):
    """For each replicate, whether some entry may be negative, positive, or 0."""

    negative: Any
    positive: Any
    zero: Any = np.True_


_ZERO, _NOT_NEGATIVE = _Signs(np.False_, np.False_), _Signs(np.False_, np.True_)


def lower_bounds(equations: Equations, state: np.ndarray) -> np.ndarray:
    """The least value of each entry, in replicates that start at `state`: 0 or −∞."""
    system = equations.system
    floor = np.where(system.is_living, 0.0, np.full(state.shape, -np.inf))
    if system.discrete or not system.abiotic:
        return floor
    starts = system.parts(state)
    signs = dict.fromkeys((*system.rules, TIME.detail), _NOT_NEGATIVE)
    signs |= {name: _Signs(_signs_of(starts[name]).negative, np.True_) for name in system.abiotic}
    fixed = _fixed_signs(equations)
    # One variable that may turn negative can take another with it.
    for _ in system.abiotic:
        for name in system.abiotic:
            falls = _signs_at_zero(system.rules[name], name, signs, fixed).negative
            signs[name] = _Signs(signs[name].negative | falls, np.True_)
    entries = system.parts(np.arange(state.shape[1]))
    for name in system.abiotic:
        floor[:, entries[name].ravel()] = np.where(signs[name].negative, -np.inf, 0.0)[:, None]
    return floor


def _signs_of(values: np.ndarray) -> _Signs:
    rows = values.reshape(len(values), -1)
    return _Signs((rows < 0).any(axis=1), (rows > 0).any(axis=1), (rows == 0).any(axis=1))


def _fixed_signs(equations: Equations) -> dict[Node, _Signs]:
    """The signs of the nodes that stay the same in time."""
    rules = equations.system.rules
    changing = depending_on(rules.values(), {*rules, TIME.detail})
    fixed = [node for node in in_order(rules.values()) if node not in changing]
    return dict(zip(fixed, map(_signs_of, evaluate(fixed, equations.constants)), strict=True))


def _signs_at_zero(
    rule: Node, name: str, variables: dict[str, _Signs], fixed: dict[Node, _Signs]
) -> _Signs:
    """The signs of an entry of a rule, while the same entry of the variable `name` is 0."""
    anywhere, at_zero = dict(fixed), dict(fixed)
    for node in in_order([rule]):
        if node in fixed:
            continue
        if node.operation == "variable":
            anywhere[node] = variables[node.detail]
            at_zero[node] = _ZERO if node.detail == name else anywhere[node]
            continue
        anywhere[node] = _combined(node, [anywhere[each] for each in node.operands])
        at_zero[node] = anywhere[node]
        if rule.size == 1 or node.operation in ELEMENTWISE:  # Others mix the variable's entries.
            at_zero[node] = _combined(node, [at_zero[each] for each in node.operands])
    return at_zero[rule]


def _combined(node: Node, operands: list[_Signs]) -> _Signs:
    """The signs of a node, from those of its operands."""
    a, b = operands[0], operands[-1]
    match node.operation:
        case "sum" | "max" | "min" | "take" | "sqrt" | "tanh":
            return _Signs(a.negative, a.positive)
        case "negative":
            return _Signs(a.positive, a.negative)
        case "add" | "concatenate":
            return _either(*operands)
        case "where":
            return _either(*operands[1:])
        case "subtract":
            return _either(a, _Signs(b.positive, b.negative))
        case "multiply" | "divide" | "matmul":
            return _Signs(
                (a.negative & b.positive) | (a.positive & b.negative),
                (a.positive & b.positive) | (a.negative & b.negative),
            )
        case "minimum":
            return _Signs(a.negative | b.negative, a.positive & b.positive)
        case "maximum":
            return _Signs(a.negative & b.negative, a.positive | b.positive)
        case "power":  # 0 stays 0 only under a positive exponent.
            return _Signs(a.negative, a.negative | a.positive | b.negative | b.zero)
        case "log" | "sin" | "cos" | "call":
            return _Signs(np.True_, np.True_)
        case _:  # exp, absolute and the comparisons.
            return _NOT_NEGATIVE


def _either(*operands: _Signs) -> _Signs:
    negative, positive = np.False_, np.False_
    for each in operands:
        negative, positive = negative | each.negative, positive | each.positive
    return _Signs(negative, positive)
