"""Programs of assignments, branches and loops over graphs, which run several replicates at once.

    program = Program()
    x = program.variable("x")
    with program.procedure("halve"), program.repeat_while(x > 1):
        program.assign({x: np.where(x > 1, x / 2, x)})

Each replicate has a lane of its own. A branch is taken if its test holds in any lane, so a program
must leave the other lanes as they are, as `np.where` does here.
"""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ecostab.numerics.graph.nodes import Node, Shape, broadcast_to, constant, variable


@dataclass(frozen=True, eq=False)
class Statement:
    """One step of a program."""

    kind: Literal["assign", "call", "if", "while", "read", "write"]
    targets: tuple[Node, ...] = ()
    values: tuple[Node, ...] = ()
    """What is assigned, the test of a branch, or a position on the tape."""
    body: list["Statement"] = field(default_factory=list)
    otherwise: list["Statement"] = field(default_factory=list)
    procedure: str = ""


class Program:
    """Procedures that share variables. A variable that it did not declare is a fixed input.

    The tape is further memory of any length, for a series that is read or written bit by bit.
    """

    def __init__(self) -> None:
        self.variables: dict[str, Shape] = {}
        self.procedures: dict[str, list[Statement]] = {}
        self._block: list[Statement] = []

    def variable(self, name: str, shape: Shape = ()) -> Node:
        """Declare a variable that can be assigned to. It starts at 0."""
        self.variables[name] = shape
        return variable(name, shape)

    def assign(self, values: Mapping[Node, Any]) -> None:
        """Compute all the values, and then set their variables."""
        nodes = tuple(broadcast_to(value, target.shape) for target, value in values.items())
        self._block.append(Statement("assign", tuple(values), nodes))

    def call(self, procedure: str) -> None:
        self._block.append(Statement("call", procedure=procedure))

    def read(self, target: Node, position: Any) -> None:
        """Fill a variable from the tape, at a position that is the same in every lane."""
        self._block.append(Statement("read", (target,), (constant(position),)))

    def write(self, source: Node, position: Any) -> None:
        """Copy a variable to the tape, at a position that is the same in every lane."""
        self._block.append(Statement("write", (source,), (constant(position),)))

    def procedure(self, name: str) -> contextlib.AbstractContextManager[None]:
        return self._filling(self.procedures.setdefault(name, []))

    def repeat_while(self, test: Any) -> contextlib.AbstractContextManager[None]:
        self._block.append(loop := Statement("while", values=(test,)))
        return self._filling(loop.body)

    def when(self, test: Any) -> contextlib.AbstractContextManager[None]:
        self._block.append(branch := Statement("if", values=(test,)))
        return self._filling(branch.body)

    def otherwise(self) -> contextlib.AbstractContextManager[None]:
        """What to do where the `when` just before held in no lane."""
        return self._filling(self._block[-1].otherwise)

    @contextlib.contextmanager
    def _filling(self, block: list[Statement]) -> Iterator[None]:
        outer, self._block = self._block, block
        try:
            yield
        finally:
            self._block = outer
