"""A range of replicates at one point, and its results."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ecostab.runs.sample import Sample

SLOW_SECONDS = 0.02
"""A replicate that takes longer is a chunk of its own, and its values are kept."""


class Task(NamedTuple):
    """The replicates from `start` up to `stop` at a point. An empty range asks for its sample."""

    point: int
    start: int = 0
    stop: int = 0


@dataclass(frozen=True, eq=False)
class Chunk:
    task: Task
    seconds: float
    failures: dict[str, int] = field(default_factory=dict)
    tallies: dict[str, np.ndarray] = field(default_factory=dict)
    values: dict[str, np.ndarray] = field(default_factory=dict)
    """Per replicate, where they would be slow to compute again."""
    sample: Sample | None = None
