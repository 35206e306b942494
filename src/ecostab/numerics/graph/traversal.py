"""Walking a graph: its order, its variables, its structure, and copies with nodes replaced."""

import hashlib
from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence

import numpy as np

from ecostab.numerics.graph.nodes import Node


def in_order(roots: Iterable[Node]) -> list[Node]:
    """Every node behind these, once, and after its operands."""
    ordered: list[Node] = []
    seen: set[Node] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, operands_done = stack.pop()
        if operands_done:
            ordered.append(node)
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack += [(operand, False) for operand in reversed(node.operands)]
    return ordered


def variables_of(roots: Iterable[Node]) -> dict[str, tuple[int, ...]]:
    """The name and shape of each variable that these nodes depend on."""
    return {node.detail: node.shape for node in in_order(roots) if node.operation == "variable"}


def depending_on(roots: Iterable[Node], names: Container[str]) -> set[Node]:
    """The nodes behind these that change with any of the variables of these names."""
    found: set[Node] = set()
    for node in in_order(roots):
        is_named = node.operation == "variable" and node.detail in names
        if is_named or not found.isdisjoint(node.operands):
            found.add(node)
    return found


def rewrite(roots: Sequence[Node], replacement: Callable[[Node], Node]) -> list[Node]:
    """A copy in which each node, with its operands already rewritten, gives way to another."""
    copies: dict[Node, Node] = {}
    for node in in_order(roots):
        copies[node] = replacement(
            node.with_operands(tuple(map(copies.__getitem__, node.operands)))
        )
    return [copies[root] for root in roots]


def substitute(roots: Sequence[Node], values: Mapping[str, Node]) -> list[Node]:
    """A copy with other nodes in place of the variables of these names."""

    def replacement(node: Node) -> Node:
        return values.get(node.detail, node) if node.operation == "variable" else node

    return rewrite(roots, replacement)


def without_repeats(roots: Sequence[Node]) -> list[Node]:
    """A copy in which nodes that compute the same are one node."""
    known: dict[Hashable, Node] = {}
    return rewrite(
        roots, lambda node: known.setdefault((_label(node), *map(id, node.operands)), node)
    )


def structure(roots: Sequence[Node]) -> Hashable:
    """A key that is equal for graphs that are built alike."""
    nodes = in_order(roots)
    place = {node: index for index, node in enumerate(nodes)}
    steps = tuple((_label(node), *(place[each] for each in node.operands)) for node in nodes)
    return steps, tuple(place[root] for root in roots)


def _label(node: Node) -> Hashable:
    detail = node.detail
    if isinstance(detail, np.ndarray):
        detail = detail.tobytes() if detail.size <= 8 else hashlib.sha1(detail.tobytes()).digest()
    return node.operation, node.shape, detail
