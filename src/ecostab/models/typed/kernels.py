"""The communities of a typed model: its draws made for a batch of replicates."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.ecology.communities import Communities
from ecostab.models.typed.build import Build, Condition
from ecostab.models.typed.program import Program
from ecostab.numerics import streams
from ecostab.numerics.graph import Node, evaluate


def build_at(program: Program, point: Point) -> Build:
    """The graphs for the sizes at a point."""
    return _build(program, tuple(point[name] for name in program.sizing))


@functools.lru_cache(maxsize=32)
def _build(program: Program, sizes: tuple[float, ...]) -> Build:
    return Build(program, dict(zip(program.sizing, sizes, strict=True)))


@dataclass(frozen=True)
class TypedKernels:
    """What the shared analyses need of a typed model."""

    program_at: Callable[[Point], Program]
    theories: Mapping[str, Callable[[Point], float]] = field(default_factory=dict)
    is_food_web: bool = True
    """Whether a network in the text says who eats whom."""

    def communities(self, point: Point, seed: int, replicates: Sequence[int]) -> Communities:
        """Draw these replicates."""
        program = self.program_at(point)
        build = build_at(program, point)
        drawn = _Drawn(build, point, seed, np.asarray(replicates))
        starts = drawn.values([build.starts[name] for name in program.rules])
        rows = [np.broadcast_to(s.reshape(len(s), -1), (drawn.count, s[0].size)) for s in starts]
        web = build.web if self.is_food_web else None
        return Communities(
            build.system,
            {name: values for name, values in drawn.constants.items() if name in build.used},
            start=np.concatenate(rows, axis=1),
            names=build.names,
            web=None if web is None else (drawn.values([web])[0] != 0).astype(float),
            failures=drawn.failures,
        )

    def community(
        self, point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse
    ) -> Community:
        """Rebuild one replicate, or raise `ReplicateError` if it cannot be drawn."""
        communities = self.communities(point, seed, [replicate])
        for reason in communities.failures:
            raise ReplicateError(reason)
        return communities.community(0)

    def measure(self, request: Request) -> Measurements:
        """The model's theories. The shared simulation measures all else."""
        return Measurements(
            {
                name: np.full(request.count, theory(request.point))
                for name, theory in self.theories.items()
            }
        )


class _Drawn:
    """The parameters, data and draws of a batch, and the replicates that could not be drawn."""

    def __init__(self, build: Build, point: Point, seed: int, replicates: np.ndarray) -> None:
        program = build.program
        self.count = len(replicates)
        self.constants = {name: np.array([point[name]], float) for name in program.parameters}
        self.constants |= {name: array.values[None] for name, array in program.source.data.items()}
        self.failures: dict[str, np.ndarray] = {}
        self._failed = np.zeros(self.count, bool)
        for each in build.inputs:
            arguments = self.values(each.arguments)
            self._require(each.condition, arguments)
            keys = streams.stream(seed, replicates, each.purpose)
            with np.errstate(all="ignore"):
                result = each.draw.compute(keys, each.node.shape, *_aligned(arguments, each.node))
            self.constants[each.node.detail] = result
            if each.draw.failure:
                self._fail_unless(~np.isnan(result), each.draw.failure)
        for condition in build.start_conditions:
            self._require(condition, self.values(condition.values))

    def values(self, nodes: Sequence[Node]) -> list[np.ndarray]:
        return evaluate(nodes, self.constants)

    def _require(self, condition: Condition, values: list[np.ndarray]) -> None:
        widest = max(condition.values, key=lambda node: node.ndim)
        with np.errstate(all="ignore"):
            holds = np.atleast_1d(condition.holds(*_aligned(values, widest)))
        self._fail_unless(holds, condition.requirement)

    def _fail_unless(self, holds: np.ndarray, reason: str) -> None:
        fresh = ~holds.reshape(len(holds), -1).all(axis=1) & ~self._failed
        if fresh.any():
            self.failures[reason] = fresh | self.failures.get(reason, False)
            self._failed |= fresh


def _aligned(values: list[np.ndarray], like: Node) -> list[np.ndarray]:
    """Batches with axes added after the first, so that they broadcast against that of a node."""
    return [np.expand_dims(v, tuple(range(1, 2 + like.ndim - v.ndim))) for v in values]
