"""A range of replicates at one point, and its results."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ecostab.runs.sample import Sample

SLOW_SECONDS = 0.02
"""A replicate that takes longer is a chunk of its own, and its values are kept."""
_PART_SECONDS = 0.2


class Task(NamedTuple):
    """The replicates from `start` up to `stop` at a point. An empty range asks for its sample."""

    point: int
    start: int = 0
    stop: int = 0

    @property
    def size(self) -> int:
        """The number of replicates."""
        return self.stop - self.start

    def split(self, seconds_each: float, most: int = 20_000) -> "list[Task]":
        """The range in parts that each take a moment, and have at most so many replicates."""
        point, start, stop = self
        size = int(np.clip(_PART_SECONDS / seconds_each, 1, most))
        return [Task(point, first, min(first + size, stop)) for first in range(start, stop, size)]


@dataclass(frozen=True, eq=False)
class Chunk:
    """The results of a task: its CPU time, its failures by reason, and each metric's tally."""

    task: Task
    seconds: float
    failures: dict[str, int] = field(default_factory=dict)
    tallies: dict[str, np.ndarray] = field(default_factory=dict)
    values: dict[str, np.ndarray] = field(default_factory=dict)
    """Each metric's value by replicate, kept only where it would be slow to compute again."""
    sample: Sample | None = None
