"""The loops that compute the nodes of one statement.

An elementwise node is computed inside the loop that uses it. One that several loops use, or that is
rearranged, broadcast or reduced to, gets a loop of its own and a place in temporary memory.
"""

import contextlib
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence

import numpy as np

from ecostab.numerics.graph.instructions import Instructions, Value
from ecostab.numerics.graph.nodes import ELEMENTWISE, REDUCTIONS, Node, Shape
from ecostab.numerics.graph.traversal import in_order

Index = tuple[Value | int, ...]

_COMBINING = {"sum": ("add", 0.0), "max": ("maximum", -math.inf), "min": ("minimum", math.inf)}
_LANES_IN_FLIGHT = 32
"""Sums that are kept going side by side, over all lanes, so that no addition waits for another."""


class Loops:
    """Writes the code of one statement. `offsets` says where each variable lies in memory."""

    def __init__(
        self, code: Instructions, offsets: Mapping[str, int], free: int, tables: dict[str, str]
    ) -> None:
        self.free = free
        """The first offset that no temporary array has taken."""
        self._code, self._offsets, self._tables = code, offsets, tables
        self._stored: dict[Node, int] = {}
        self._numbers: dict[Node, Value] = {}

    def number(self, node: Node) -> Value:
        """The value of a node that is a single number."""
        self._prepare([node], set())
        return self._entry(node, (), {})

    def assign(self, targets: Sequence[Node], values: Sequence[Node]) -> None:
        """Compute all the values, and then store them in these variables."""
        self._prepare(values, {target.detail for target in targets})
        for shape in dict.fromkeys(target.shape for target in targets):
            alike = [pair for pair in zip(targets, values, strict=True) if pair[0].shape == shape]
            self._fill(shape, [(self._offsets[target.detail], value) for target, value in alike])

    def _prepare(self, roots: Sequence[Node], assigned: set[str]) -> None:
        """Compute all that the loops for these nodes will read."""
        nodes = in_order(roots)
        separate = _needing_loops(nodes, roots, assigned)
        for node in nodes:
            if node.operation in REDUCTIONS or node.operation == "matmul":
                self._reduce(node)
            elif node.operation == "concatenate":
                offset = self._stored[node] = self._allocate(node)
                for part in node.operands:
                    self._fill(part.shape, [(offset, part)])
                    offset += part.size
            elif node.shape and node in separate:
                offset = self._allocate(node)
                self._fill(node.shape, [(offset, node)])
                self._stored[node] = offset
            if not node.shape:
                self._numbers[node] = self._entry(node, (), {})

    def _allocate(self, node: Node) -> int:
        self.free += node.size
        return self.free - node.size

    @contextlib.contextmanager
    def _indices(self, shape: Shape) -> Iterator[Index]:
        with contextlib.ExitStack() as loops:
            yield tuple(loops.enter_context(self._code.loop(length)) for length in shape)

    def _fill(self, shape: Shape, arrays: Sequence[tuple[int, Node]]) -> None:
        with self._indices(shape) as index:
            known: dict[Hashable, Value] = {}
            entries = [self._entry(node, index, known) for _, node in arrays]
            for (offset, _), entry in zip(arrays, entries, strict=True):
                self._code.store(entry, self._address(offset, shape, index))

    def _address(self, offset: int, shape: Shape, index: Index) -> Value:
        strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
        return self._code.address(offset, *zip(strides, index, strict=True))

    def _entry(self, root: Node, index: Index, known: dict[Hashable, Value]) -> Value:
        """One entry of a node. `known` holds those that this pass through the loop has computed."""
        pending = [(root, index)]
        while pending:
            node, where = pending[-1]
            if (id(node), where) in known:
                pending.pop()
            elif node in self._numbers:
                known[id(node), where] = self._numbers[node]
            elif node in self._stored or node.operation not in ELEMENTWISE:
                known[id(node), where] = self._read(node, where)
            else:
                needed = [(each, _broadcast(where, each.shape)) for each in node.operands]
                missing = [(each, at) for each, at in needed if (id(each), at) not in known]
                if not missing:
                    operands = (known[id(each), at] for each, at in needed)
                    known[id(node), where] = self._code.apply(node.operation, *operands)
                pending += missing
        return known[id(root), index]

    def _read(self, node: Node, index: Index) -> Value:
        code = self._code
        if node.operation == "constant":
            return code.number(float(node.detail))
        if node in self._stored or node.operation == "variable":
            return code.load(self._address(self._offset(node), node.shape, index))
        (source,), places = node.operands, node.detail
        if source in self._numbers:
            return self._numbers[source]
        if (strides := _strides(places)) is not None:
            terms = zip(strides, index, strict=True)
            return code.load(code.address(self._offset(source) + int(places.flat[0]), *terms))
        entries = ", ".join(f"i32 {place}" for place in places.ravel().tolist())
        kind = "i32"
        for length in reversed(node.shape):
            kind = f"[{length} x {kind}]"
        name = self._tables.setdefault(
            f"[{node.size} x i32] [{entries}]", f"@table{len(self._tables)}"
        )
        where = code.value(
            f"getelementptr {kind}, ptr {name}, i64 0, i64 " + ", i64 ".join(map(str, index))
        )
        place = code.value(f"sext i32 {code.value(f'load i32, ptr {where}')} to i64")
        return code.load(code.address(self._offset(source), (1, place)))

    def _offset(self, node: Node) -> int:
        return self._stored[node] if node in self._stored else self._offsets[node.detail]

    def _reduce(self, node: Node) -> None:
        """Fill in a sum, an extreme or a matrix product, several entries at once."""
        offset, code = self._allocate(node), self._code
        *outer, length = node.shape or (1,)
        block = min(max(_LANES_IN_FLIGHT // code.width, 1), length)
        whole_blocks = length - length % block
        with self._indices(tuple(outer)) as row:
            with code.loop(whole_blocks, block) as first:
                columns = [first, *(self._plus(first, k) for k in range(1, block))]
                self._reduce_entries(node, offset, row, columns)
            if whole_blocks < length:
                self._reduce_entries(node, offset, row, range(whole_blocks, length))
        self._stored[node] = offset

    def _plus(self, index: Value | int, amount: int) -> Value | int:
        if isinstance(index, int):
            return index + amount
        return self._code.value(f"add nsw i64 {index}, {amount}")

    def _reduce_entries(
        self, node: Node, offset: int, row: Index, columns: Sequence[Value | int]
    ) -> None:
        code = self._code
        indices = [(*row, column)[: node.ndim] for column in columns]
        combine, neutral = _COMBINING.get(node.operation, _COMBINING["sum"])
        count, term = self._terms(node)
        totals = [code.cell(code.floats, code.number(neutral)) for _ in indices]
        with code.loop(count) as k:
            known: dict[Hashable, Value] = {}
            for total, index in zip(totals, indices, strict=True):
                code.set_cell(code.apply(combine, code.load(total), term(index, k, known)), total)
        for total, index in zip(totals, indices, strict=True):
            code.store(code.load(total), self._address(offset, node.shape, index))

    def _terms(self, node: Node) -> tuple[int, Callable[..., Value]]:
        """How many terms make each entry of a reduction, and a function that gives the k-th."""
        if node.operation in REDUCTIONS:
            (operand,), axis = node.operands, node.detail
            return operand.shape[axis], lambda index, k, known: self._entry(
                operand, (*index[:axis], k, *index[axis:]), known
            )
        left, right = node.operands
        rows = left.ndim - 1
        return left.shape[-1], lambda index, k, known: self._code.apply(
            "multiply",
            self._entry(left, (*index[:rows], k), known),
            self._entry(right, (k, *index[rows:]), known),
        )


def _needing_loops(nodes: list[Node], roots: Sequence[Node], assigned: set[str]) -> set[Node]:
    """The nodes that must be stored before they are used."""
    users: dict[Node, set[Hashable]] = {node: set() for node in nodes}
    for root in roots:
        users[root].add(root.shape)  # Values of one shape are assigned in one loop.
    separate = set()
    for node in reversed(nodes):
        shared = len(users[node]) > 1 or None in users[node]
        if node.operation == "take":
            # An assignment must not read entries that it has already replaced.
            source = node.operands[0]
            alone = source.operation == "variable" and source.detail in assigned
        elif node.operation == "variable":
            alone = node.detail in assigned and "broadcast" in users[node]
        else:
            alone = node.operation not in ELEMENTWISE or shared or "broadcast" in users[node]
        if alone and node.operation != "constant":
            separate.add(node)
        for operand in node.operands:
            if node.operation in ELEMENTWISE and operand.shape != node.shape:
                users[operand].add("broadcast")
            elif node.operation == "take" or _is_reread(operand, node):
                users[operand].add(None)
            else:
                users[operand] |= {id(node)} if alone else users[node]
    return separate


def _is_reread(operand: Node, user: Node) -> bool:
    """Whether a matrix product reads each entry of this operand more than once."""
    return user.operation == "matmul" and user.size * user.operands[0].shape[-1] > operand.size


def _broadcast(index: Index, shape: Shape) -> Index:
    trailing = index[len(index) - len(shape) :]
    return tuple(0 if length == 1 else at for at, length in zip(trailing, shape, strict=True))


def _strides(places: np.ndarray) -> list[int] | None:
    """The step along each axis, if the places are evenly spaced."""
    first = places.flat[0]
    strides = [
        int(places.take(min(1, length - 1), axis).flat[0] - first)
        for axis, length in enumerate(places.shape)
    ]
    grid: Sequence[np.ndarray] = np.indices(places.shape, sparse=True)
    even = first + sum(stride * axis for stride, axis in zip(strides, grid, strict=True))
    return strides if (places == even).all() else None
