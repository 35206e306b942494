"""Algebra on a rule's graph: its per-capita rate, which has a value also at a density of 0."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ecostab.numerics.graph import Node, constant
from ecostab.numerics.graph.traversal import in_order, variables_of


def outer_factor(rate: Node, variables: set[str]) -> Node:
    """The size of the constant by which a whole sum or difference is multiplied."""
    factor: Any = constant(1.0)
    while rate.operation in ("multiply", "divide"):
        first, second = rate.operands
        if variables.isdisjoint(variables_of([second])):
            factor, rate = getattr(np, rate.operation)(factor, second), first
        elif rate.operation == "multiply" and variables.isdisjoint(variables_of([first])):
            factor, rate = factor * first, second
        else:
            break
    is_sum = rate.operation in ("add", "subtract")
    return constant(np.where(factor != 0, abs(factor), 1.0) if is_sum else 1.0)


def per_capita(rule: Node, own: Node) -> Any:
    """A rule over its own variable, which is cancelled from each term that has it as a factor."""
    # Each node with that factor, divided by it. None stands for 1, which needs no multiplying.
    cancelled: dict[Node, Any] = {}
    for node in in_order([rule]):
        operation, operands = node.operation, node.operands
        known = [operand in cancelled for operand in operands]
        if operation == "variable" and node.detail == own.detail:
            cancelled[node] = None
        elif operation == "multiply" and any(known):
            factor, other = operands if known[0] else operands[::-1]
            cancelled[node] = other if cancelled[factor] is None else cancelled[factor] * other
        elif operation in ("divide", "negative") and known[0]:
            cancelled[node] = getattr(np, operation)(
                _term(operands[0], own, cancelled), *operands[1:]
            )
        elif operation in ("add", "subtract") and any(known):
            terms = (_term(operand, own, cancelled) for operand in operands)
            cancelled[node] = getattr(np, operation)(*terms)
    return _term(rule, own, cancelled)


def _term(node: Node, own: Node, cancelled: Mapping[Node, Any]) -> Any:
    if node not in cancelled:
        return node / own
    return constant(1.0) if cancelled[node] is None else cancelled[node]
