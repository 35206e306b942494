"""A graph's values in NumPy, for a batch of inputs. Compiled code is tested against this."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ecostab.numerics import streams
from ecostab.numerics.graph.nodes import ELEMENTWISE, REDUCTIONS, UFUNCS, Node
from ecostab.numerics.graph.traversal import in_order

_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in UFUNCS},
    "where": lambda test, chosen, otherwise: np.where(np.not_equal(test, 0), chosen, otherwise),
    # A key or a random word travels as the bits of a float.
    "random_word": lambda key, position: streams.bits(key.view(np.uint64), position).view(float),
    "high_half": lambda word: (word.view(np.int64) >> 32).astype(np.int32),
    "low_half": lambda word: word.view(np.int64).astype(np.int32),
}


def evaluate(
    roots: Sequence[Node], inputs: Mapping[str, np.ndarray], batch_axes: int = 1
) -> list[np.ndarray]:
    """The values of these nodes.

    Each input and result has `batch_axes` leading axes, usually one of replicates. They broadcast,
    so a result that is the same for the whole batch has length 1 there.
    """
    return evaluator(roots, batch_axes)(inputs)


def evaluator(
    roots: Sequence[Node], batch_axes: int
) -> Callable[[Mapping[str, Any]], list[np.ndarray]]:
    """`evaluate` for these nodes as a function of the inputs, which is quicker to call often."""
    nodes = in_order(roots)
    last_use = {operand: node for node in nodes for operand in node.operands}
    for root in roots:
        last_use.pop(root, None)
    spent = [{each for each in node.operands if last_use.get(each) is node} for node in nodes]

    @np.errstate(all="ignore")
    def values_of(inputs: Mapping[str, Any]) -> list[np.ndarray]:
        values: dict[Node, np.ndarray] = {}
        for node, no_longer_needed in zip(nodes, spent, strict=True):
            if node.operation == "variable":
                value = inputs[node.detail]
            else:
                value = _apply(node, [values[operand] for operand in node.operands], batch_axes)
            values[node] = np.asarray(value, float)
            for operand in no_longer_needed:
                del values[operand]
        return [values[root] for root in roots]

    return values_of


def _apply(node: Node, values: list[np.ndarray], batch_axes: int) -> np.ndarray:
    def widened(value: np.ndarray, ndim: int) -> np.ndarray:
        if not batch_axes or value.ndim == batch_axes + ndim:
            return value
        missing = (1,) * (batch_axes + ndim - value.ndim)
        return value.reshape(value.shape[:batch_axes] + missing + value.shape[batch_axes:])

    def flat(value: np.ndarray) -> np.ndarray:
        return value.reshape(*value.shape[:batch_axes], math.prod(value.shape[batch_axes:]))

    operation = node.operation
    if operation == "constant":
        return node.detail.reshape((1,) * batch_axes + node.shape)
    if operation in ELEMENTWISE:
        return _ELEMENTWISE[operation](*(widened(value, node.ndim) for value in values))
    if operation in REDUCTIONS:
        # NumPy's order of summing follows the layout, which must not vary with the batch.
        last = np.ascontiguousarray(np.moveaxis(values[0], batch_axes + node.detail, -1))
        return getattr(last, operation)(axis=-1)
    if operation == "take":
        return np.take(flat(values[0]), node.detail, axis=-1)
    if operation == "matmul" and not batch_axes:
        return values[0] @ values[1]
    batch = np.broadcast_shapes(*(value.shape[:batch_axes] for value in values))
    if operation == "matmul":
        left, right = map(np.ascontiguousarray, values)
        right = right[..., None] if node.operands[1].ndim == 1 else right
        return (widened(left, 2) @ right).reshape(batch + node.shape)
    rows = [np.broadcast_to(part, (*batch, part.shape[-1])) for part in map(flat, values)]
    if operation == "concatenate":
        return np.concatenate(rows, axis=-1)
    results = [node.detail(rows[0][index].copy()) for index in np.ndindex(batch)]
    return np.reshape(results, batch + node.shape)
