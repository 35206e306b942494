"""The operators and functions of typed equations, as operations on graphs."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ecostab.numerics.graph import Node, ShapeError

MOST_SIZE = 1000


class Function(NamedTuple):
    """A function of the text. An argument named `S` is a size, and `?` marks an optional one."""

    arguments: str
    apply: Callable[..., Any]


def described(shape: tuple[int, ...]) -> str:
    """A shape in words, such as `a vector of 3`."""
    if len(shape) == 2:
        return f"a {shape[0]}×{shape[1]} matrix"
    return f"a vector of {shape[0]}" if shape else "a number"


def _checked(node: Node, *dimensions: int, square: bool = False) -> Node:
    """The node, or a `ShapeError` unless it has one of these numbers of dimensions."""
    if node.ndim not in dimensions or (square and len(set(node.shape)) > 1):
        words = {1: "a vector", 2: "a square matrix" if square else "a matrix"}
        wanted = " or ".join(words[count] for count in dimensions)
        raise ShapeError(f"it takes {wanted}, not {described(node.shape)}")
    return node


def square(node: Node) -> Node:
    """The node, if it is a square matrix."""
    return _checked(node, 2, square=True)


def _product(left: Node, right: Node) -> Node:
    if not (left.shape and right.shape) or left.shape[-1] != right.shape[0]:
        raise ShapeError(f"{described(left.shape)} does not fit {described(right.shape)}")
    return left @ right


def _offdiag(matrix: Any) -> Any:
    return np.where(np.eye(len(square(matrix))), 0.0, matrix)


def _linspace(first: Any, last: Any, size: int) -> Any:
    share = np.linspace(0, 1, size)
    return first * (1 - share) + last * share


OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "@": _product,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "negative": operator.neg,
    ".T": lambda node: node.T,
}

FUNCTIONS = {
    **{
        name: Function("x", getattr(np, name))
        for name in ("exp", "log", "sqrt", "abs", "sin", "cos", "tanh", "sum", "mean")
    },
    "where": Function("test, a, b", np.where),
    "min": Function("a, b?", lambda a, b=None: a.min() if b is None else np.minimum(a, b)),
    "max": Function("a, b?", lambda a, b=None: a.max() if b is None else np.maximum(a, b)),
    "rowsum": Function("A", lambda matrix: _checked(matrix, 2).sum(axis=1)),
    "colsum": Function("A", lambda matrix: _checked(matrix, 2).sum(axis=0)),
    "size": Function("x", lambda node: len(_checked(node, 1, 2))),
    "ones": Function("S, S?", lambda *sizes: np.ones(sizes)),
    "eye": Function("S", np.eye),
    "diag": Function("v", lambda node: np.diag(_checked(node, 1, 2, square=True))),
    "offdiag": Function("A", _offdiag),
    "outer": Function("u, v", lambda u, v: np.outer(_checked(u, 1), _checked(v, 1))),
    "linspace": Function("a, b, S", _linspace),
}
