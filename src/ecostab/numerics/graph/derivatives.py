"""Exact derivatives of a graph, in forward mode."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ecostab.numerics.graph.nodes import Node, broadcast_to, constant, joined, take
from ecostab.numerics.graph.traversal import in_order

_DIFFERENCE_STEP = 1e-6


def tangent(root: Node, directions: Mapping[str, Node]) -> Node:
    """The change in a node per unit move of the named variables in these directions."""
    changes: dict[Node, Node | None] = {}
    for node in in_order([root]):
        of_operands = [changes[operand] for operand in node.operands]
        if node.operation == "variable":
            changes[node] = directions.get(node.detail)
        elif all(change is None for change in of_operands):
            changes[node] = None
        else:
            change = _change(node, of_operands)
            changes[node] = None if change is None else broadcast_to(change, node.shape)
    found = changes[root]
    return constant(np.zeros(root.shape)) if found is None else found


def _unless_zero(change: Node, product: Node) -> Any:
    """√x has no derivative at 0, but an extinct species does not move either."""
    return np.where(change == 0, 0.0, product)


# For each operand, the change in the result y from the change d in that operand.
_PARTIALS: dict[str, tuple[Callable[..., Any], ...]] = {
    "add": (lambda d, y, a, b: d, lambda d, y, a, b: d),
    "subtract": (lambda d, y, a, b: d, lambda d, y, a, b: -d),
    "multiply": (lambda d, y, a, b: d * b, lambda d, y, a, b: a * d),
    "matmul": (lambda d, y, a, b: d @ b, lambda d, y, a, b: a @ d),
    "divide": (lambda d, y, a, b: d / b, lambda d, y, a, b: -(y / b) * d),
    "power": (
        lambda d, y, a, b: _unless_zero(d * b, d * b * a ** (b - 1)),
        lambda d, y, a, b: _unless_zero(d * y, d * y * np.log(a)),
    ),
    "negative": (lambda d, y, a: -d,),
    "absolute": (lambda d, y, a: np.where(a < 0, -d, d),),
    "exp": (lambda d, y, a: y * d,),
    "log": (lambda d, y, a: _unless_zero(d, d / a),),
    "sqrt": (lambda d, y, a: _unless_zero(d, d / (2 * y)),),
    "sin": (lambda d, y, a: np.cos(a) * d,),
    "cos": (lambda d, y, a: -np.sin(a) * d,),
    "tanh": (lambda d, y, a: (1 - y * y) * d,),
    "sum": (lambda d, y, a: d.sum(y.detail),),
    "take": (lambda d, y, a: take(d, y.detail),),
}


def _change(node: Node, changes: list[Node | None]) -> Any:
    """The change in a node from those in its operands, or None if it is a comparison."""
    operation, operands = node.operation, node.operands
    if operation in _PARTIALS:
        first, *others = (
            partial(change, node, *operands)
            for partial, change in zip(_PARTIALS[operation], changes, strict=True)
            if change is not None
        )
        return sum(others, first)
    filled = [
        constant(np.zeros(operand.shape)) if change is None else change
        for operand, change in zip(operands, changes, strict=True)
    ]
    if operation == "concatenate":
        return joined(filled)
    if operation == "where":
        return np.where(operands[0], filled[1], filled[2])
    if operation in ("maximum", "minimum"):
        return np.where(node == operands[0], filled[0], filled[1])
    if operation in ("max", "min"):
        chosen = operands[0] == getattr(operands[0], operation)(node.detail, keepdims=True)
        return (chosen * filled[0]).sum(node.detail) / chosen.sum(node.detail)
    if operation == "call":
        return _central_difference(node, filled[0])
    return None


def _central_difference(call: Node, direction: Node) -> Node:
    """The change in a Python function, by a step that moves no entry by more than a millionth."""
    (where,) = call.operands
    relative: Any = np.where(where == 0, 0.0, abs(direction / where))
    largest: Any = np.where(relative.max() > 0, relative.max(), 1.0)
    step = _DIFFERENCE_STEP / largest
    ahead, behind = (
        Node("call", (where + sign * step * direction,), call.shape, call.detail)
        for sign in (1, -1)
    )
    return (ahead - behind) / (2 * step)
