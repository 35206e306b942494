"""The nodes of a graph, and the NumPy operations that build them."""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index
from numpy.lib.mixins import NDArrayOperatorsMixin

Shape = tuple[int, ...]

UFUNCS = frozenset(
    {"add", "subtract", "multiply", "divide", "power", "negative", "absolute", "maximum", "minimum"}
    | {"exp", "log", "sqrt", "sin", "cos", "tanh", "logical_and", "logical_or", "logical_not"}
    | {"less", "less_equal", "greater", "greater_equal", "equal", "not_equal"}
)
"""The operations that NumPy has under the same name. True is 1 and false is 0."""

ELEMENTWISE = UFUNCS | {"where", "random_word", "high_half", "low_half"}
REDUCTIONS = frozenset({"sum", "max", "min"})

_LOGICAL = {"bitwise_and": "logical_and", "bitwise_or": "logical_or", "invert": "logical_not"}


class ShapeError(ValueError):
    """The shapes of two operands do not fit."""


class Node(NDArrayOperatorsMixin):
    """An array of floats that an operation makes from other nodes.

    Besides the elementwise operations and the reductions along the axis `detail`, there are:

    - `variable` and `constant`, whose `detail` is the name and the array.
    - `take`: the entries of its operand at the flat indices in `detail`.
    - `concatenate`: the entries of all its operands, as one vector.
    - `matmul` of vectors and matrices.
    - `call`: the Python function in `detail`, which can be evaluated but not compiled.

    What has no node raises `TypeError`, as does asking a node for its value.
    """

    __slots__ = ("detail", "operands", "operation", "shape")

    def __init__(
        self, operation: str, operands: tuple["Node", ...], shape: Shape, detail: Any = None
    ) -> None:
        self.operation, self.operands, self.shape, self.detail = operation, operands, shape, detail

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        target = options.pop("out", (None,))[0]  # `node += x` gives a new node.
        if method != "__call__" or options or isinstance(target, np.ndarray):
            return NotImplemented
        name = _LOGICAL.get(ufunc.__name__, ufunc.__name__)
        if name in _FUNCTIONS:
            return _FUNCTIONS[name](*inputs)
        return elementwise(name, *inputs) if name in UFUNCS else NotImplemented

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function.__name__ not in _FUNCTIONS:
            return NotImplemented
        return _FUNCTIONS[function.__name__](*args, **kwargs)

    def __array__(self, *args: Any, **kwargs: Any) -> np.ndarray:
        raise TypeError("a node has no value")

    def __bool__(self) -> bool:
        raise TypeError("a node has no value")

    __hash__ = object.__hash__  # `==` builds a node, so nodes are told apart by identity.

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a number has no length")
        return self.shape[0]

    def __getitem__(self, key: Any) -> "Node":
        return self._rearranged(lambda indices: indices[key])

    def with_operands(self, operands: tuple["Node", ...]) -> "Node":
        """The same operation on other operands."""
        if all(new is old for new, old in zip(operands, self.operands, strict=True)):
            return self
        if self.operation == "take":
            return take(operands[0], self.detail)
        return Node(self.operation, operands, self.shape, self.detail)

    def __repr__(self) -> str:
        return f"<{self.detail if self.operation == 'variable' else self.operation} {self.shape}>"

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def T(self) -> "Node":
        return self.transpose()

    def transpose(self, *axes: Any) -> "Node":
        return self._rearranged(lambda indices: indices.transpose(*axes))

    def reshape(self, *shape: Any) -> "Node":
        return self._rearranged(lambda indices: indices.reshape(*shape))

    def ravel(self) -> "Node":
        return self if self.ndim == 1 else self.reshape(-1)

    def sum(self, axis: int | None = None, keepdims: bool = False) -> "Node":
        return self._reduced("sum", axis, keepdims)

    def max(self, axis: int | None = None, keepdims: bool = False) -> "Node":
        return self._reduced("max", axis, keepdims)

    def min(self, axis: int | None = None, keepdims: bool = False) -> "Node":
        return self._reduced("min", axis, keepdims)

    def mean(self, axis: int | None = None, keepdims: bool = False) -> "Node":
        return self.sum(axis, keepdims) / (self.size if axis is None else self.shape[axis])

    def _reduced(self, operation: str, axis: int | None, keepdims: bool) -> "Node":
        if not self.size:
            return constant(getattr(np.zeros(self.shape), operation)(axis, keepdims=keepdims))
        if axis is None:
            result = Node(operation, (self.ravel(),), (), 0) if self.shape else self
            return result.reshape((1,) * self.ndim) if keepdims else result
        axis = normalize_axis_index(axis, self.ndim)
        before, after = self.shape[:axis], self.shape[axis + 1 :]
        result = Node(operation, (self,), before + after, axis)
        return result.reshape(*before, 1, *after) if keepdims else result

    def _rearranged(self, rearrange: Callable[[np.ndarray], Any]) -> "Node":
        return take(self, np.asarray(rearrange(np.arange(self.size).reshape(self.shape))))


def variable(name: str, shape: Shape = ()) -> Node:
    """An input of the graph."""
    return Node("variable", (), tuple(shape), name)


def constant(value: Any) -> Node:
    """A number or an array as a node. A node stays as it is."""
    if isinstance(value, Node):
        return value
    array = np.asarray(value, float)
    return Node("constant", (), array.shape, array)


def take(source: Node, indices: np.ndarray) -> Node:
    """The entries at these flat indices. Rearrangements in a row become one."""
    if source.operation == "take":
        source, indices = source.operands[0], np.asarray(source.detail.ravel()[indices])
    if indices.shape == source.shape and (indices.ravel() == np.arange(source.size)).all():
        return source
    return Node("take", (source,), indices.shape, indices)


def elementwise(operation: str, *values: Any) -> Node:
    """An operation on each entry of operands that broadcast."""
    operands = tuple(map(constant, values))
    shapes = {operand.shape for operand in operands} - {()}
    try:
        shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
    except ValueError:
        raise _mismatch([operand for operand in operands if operand.shape]) from None
    return Node(operation, operands, shape)


def matmul(first: Any, second: Any) -> Node:
    """The product of vectors and matrices, or of stacks of matrices."""
    left, right = constant(first), constant(second)
    if not (left.shape and right.shape) or left.shape[-1] != right.shape[-min(right.ndim, 2)]:
        raise _mismatch([left, right])
    if left.ndim <= 2 and right.ndim <= 2:
        return Node("matmul", (left, right), left.shape[:-1] + right.shape[1:])
    if right.ndim == 1:
        return (left * right).sum(-1)
    if left.ndim == 1:
        return (left[:, None] * right).sum(-2)
    return (left[..., None] * right[..., None, :, :]).sum(-2)


def broadcast_to(value: Any, shape: Shape) -> Node:
    node = constant(value)
    return node if node.shape == shape else node._rearranged(lambda i: np.broadcast_to(i, shape))


def joined(values: Sequence[Any]) -> Node:
    """All the entries of these nodes as one vector."""
    parts = tuple(part for part in map(constant, values) if part.size)
    if len(parts) == 1:
        return parts[0].ravel()
    return Node("concatenate", parts, (sum(part.size for part in parts),))


def _combined(combine: Callable[..., np.ndarray], values: Sequence[Any], axis: int = 0) -> Node:
    """`np.stack` or `np.concatenate`, as a rearrangement of the joined entries."""
    parts = [constant(value) for value in values]
    ends = np.cumsum([part.size for part in parts])
    places = [np.arange(e - p.size, e).reshape(p.shape) for p, e in zip(parts, ends, strict=True)]
    try:
        indices = combine(places, axis)
    except ValueError:
        raise _mismatch(parts) from None
    return joined(parts)[indices]


def _power(base: Any, exponent: Any) -> Node:
    """Small whole powers are products, which are quicker and have a derivative at 0."""
    power = constant(exponent)
    if power.operation == "constant" and not power.shape and float(power.detail) in (1, 2, 3, 4):
        return functools.reduce(operator.mul, [constant(base)] * int(power.detail))
    return elementwise("power", base, power)


def _clip(node: Any, low: Any, high: Any) -> Any:
    node = node if low is None else np.maximum(node, low)
    return node if high is None else np.minimum(node, high)


def _diag(node: Node) -> Node:
    if node.ndim == 1:
        return elementwise("where", np.eye(len(node)), node, 0.0)
    return node._rearranged(np.diag)


def _mismatch(operands: Sequence[Node]) -> ShapeError:
    words = {0: "a number", 1: "a vector of {}", 2: "a {} matrix"}
    shapes = dict.fromkeys(operand.shape for operand in operands)
    named = [words.get(len(s), "an array of {}").format("×".join(map(str, s))) for s in shapes]
    return ShapeError(f"{named[0]} does not fit {named[-1]}")


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "broadcast_to": broadcast_to,
    "clip": _clip,
    "concatenate": functools.partial(_combined, np.concatenate),
    "diag": _diag,
    "matmul": matmul,
    "max": Node.max,
    "mean": Node.mean,
    "min": Node.min,
    "outer": lambda left, right: constant(left).ravel()[:, None] * constant(right).ravel(),
    "positive": constant,
    "power": _power,
    "ravel": Node.ravel,
    "reshape": Node.reshape,
    "square": lambda node: node * node,
    "stack": functools.partial(_combined, np.stack),
    "sum": Node.sum,
    "transpose": Node.transpose,
    "where": lambda test, chosen, otherwise: elementwise("where", test, chosen, otherwise),
}
