"""The communities of a typed model: its draws made for a batch of replicates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.ecology.communities import Communities
from ecostab.models.typed.graphs import ModelGraphs, Requirement, graphs_at
from ecostab.models.typed.parsed import ParsedModel
from ecostab.numerics import streams
from ecostab.numerics.graph import Node, evaluate


@dataclass(frozen=True)
class TypedKernels:
    """The `Kernels` of a typed model, which draw its communities for the shared analyses."""

    parsed_at: Callable[[Point], ParsedModel]
    theories: Mapping[str, Callable[[Point], float]] = field(default_factory=dict)
    """The function of each metric that is a closed form."""
    is_food_web: bool = True
    """Whether a network in the text says who eats whom."""

    def communities(self, point: Point, seed: int, replicates: Sequence[int]) -> Communities:
        """Draw these replicates."""
        parsed = self.parsed_at(point)
        graphs = graphs_at(parsed, point)
        batch = _Batch(graphs, point, seed, np.asarray(replicates))
        starts = batch.values([graphs.starts[name] for name in parsed.rules])
        rows = [np.broadcast_to(s.reshape(len(s), -1), (batch.count, s[0].size)) for s in starts]
        web = graphs.web if self.is_food_web else None
        return Communities(
            graphs.system,
            {name: values for name, values in batch.constants.items() if name in graphs.used},
            start=np.concatenate(rows, axis=1),
            names=graphs.names,
            web=None if web is None else (batch.values([web])[0] != 0).astype(float),
            failures=batch.failures,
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


class _Batch:
    """The parameters, data and draws of a batch, and the replicates that could not be drawn."""

    def __init__(
        self, graphs: ModelGraphs, point: Point, seed: int, replicates: np.ndarray
    ) -> None:
        parsed = graphs.parsed
        self.count = len(replicates)
        self.constants = {name: np.array([point[name]], float) for name in parsed.parameters}
        self.constants |= {name: array.values[None] for name, array in parsed.source.data.items()}
        self.failures: dict[str, np.ndarray] = {}
        self._failed = np.zeros(self.count, bool)
        for each in graphs.drawn:
            arguments = self.values(each.arguments)
            self._require(each.requirement, arguments)
            keys = streams.stream(seed, replicates, each.purpose)
            with np.errstate(all="ignore"):
                result = each.draw.compute(keys, each.node.shape, *_aligned(arguments, each.node))
            self.constants[each.node.detail] = result
            if each.draw.failure:
                self._fail_unless(~np.isnan(result), each.draw.failure)
        for requirement in graphs.start_requirements:
            self._require(requirement, self.values(requirement.values))

    def values(self, nodes: Sequence[Node]) -> list[np.ndarray]:
        """The nodes' values, each with a first axis of replicates."""
        return evaluate(nodes, self.constants)

    def _require(self, requirement: Requirement, values: list[np.ndarray]) -> None:
        widest = max(requirement.values, key=lambda node: node.ndim)
        with np.errstate(all="ignore"):
            holds = np.atleast_1d(requirement.holds(*_aligned(values, widest)))
        self._fail_unless(holds, requirement.words)

    def _fail_unless(self, holds: np.ndarray, reason: str) -> None:
        fresh = ~holds.reshape(len(holds), -1).all(axis=1) & ~self._failed
        if fresh.any():
            self.failures[reason] = fresh | self.failures.get(reason, False)
            self._failed |= fresh


def _aligned(values: list[np.ndarray], like: Node) -> list[np.ndarray]:
    """Batches with axes added after the first, so that they broadcast against that of a node."""
    return [np.expand_dims(v, tuple(range(1, 2 + like.ndim - v.ndim))) for v in values]
