"""The order and size of a run's tasks: a few replicates at every point first, then more."""

import math
from collections import deque
from collections.abc import Iterable, Iterator

from ecostab.runs.chunk import SLOW_SECONDS, Chunk, Task
from ecostab.runs.spec import Spec

_CHUNK_SECONDS = 0.1
_FIRST_PASS_SECONDS = 0.1
_LEAST_CHUNK_SECONDS = 3e-4  # Handling a shorter chunk costs as much as computing it.
_PASS_GROWTH = 4
_CHUNK_VALUES = 2**20
_ALIGNMENT = 64  # A multiple of any number of SIMD lanes.


class Schedule:
    """The source of a run's tasks, sized by their measured time. It cannot affect the results."""

    def __init__(self, spec: Spec, missing: Iterable[Task], unsampled: Iterable[int] = ()) -> None:
        self.spec = spec
        self._missing: dict[int, deque[Task]] = {}
        for task in sorted(missing, key=lambda task: (-spec.costs[task.point], task)):
            self._missing.setdefault(task.point, deque()).append(task)
        self._seconds_each = spec.costs.copy()
        self._unsampled = dict.fromkeys(unsampled)
        """The points without a sample. Each waits for its first replicate, which may give one."""
        self._to_sample = deque(point for point in self._unsampled if not self._lacks_first(point))
        self._first_pass_handed_out = False
        self._measurements = self._passes()

    def next_task(self, last: Chunk | None = None) -> Task | None:
        """The task for a thread that has just finished `last`, or None if it is not needed."""
        if last:
            self._learn(last)
        if not (self._to_sample and self._first_pass_handed_out):
            task = next(self._measurements, None)
            if task:
                return task
        return Task(self._to_sample.popleft()) if self._to_sample else None

    def _learn(self, chunk: Chunk) -> None:
        point, start, stop = chunk.task
        if start < stop:
            self._seconds_each[point] = max(chunk.seconds / (stop - start), 1e-9)
            if start == 0 and point in self._unsampled and not chunk.sample:
                self._to_sample.append(point)

    def _lacks_first(self, point: int) -> bool:
        return point in self._missing and self._missing[point][0].start == 0

    def _passes(self) -> Iterator[Task]:
        """The tasks in passes. Each pass adds replicates at every point, the slowest first."""
        seconds = max(_FIRST_PASS_SECONDS, _LEAST_CHUNK_SECONDS * self.spec.size)
        target = self._in_batches(_aligned(seconds / self.spec.costs.sum()))
        while self._missing:
            for point, ranges in list(self._missing.items()):
                while ranges and ranges[0].start < target:
                    _, start, stop = ranges.popleft()
                    cut = min(stop, start + self._in_batches(self._chunk_size(point)))
                    if cut > target and not self._is_exact(point):
                        cut = target
                    if cut < stop:
                        ranges.appendleft(Task(point, cut, stop))
                    yield Task(point, start, cut)
                if not ranges:
                    del self._missing[point]
            self._first_pass_handed_out = True
            target *= _PASS_GROWTH

    def _is_exact(self, point: int) -> bool:
        """Whether nothing is random, so that a short chunk would cost as much as a long one."""
        return self.spec.is_exact(self.spec.point(point))

    def _in_batches(self, count: int) -> int:
        return math.ceil(count / self.spec.model.batch) * self.spec.model.batch

    def _chunk_size(self, point: int) -> int:
        values_each = sum(
            8 * math.prod(axis.count for axis in self.spec.bins(metric, point))
            for metric in self.spec.metrics
        )
        fitting = _CHUNK_VALUES / values_each
        if self._is_exact(point):
            return _aligned(fitting)
        if self.spec.costs[point] > SLOW_SECONDS:
            return 1
        return _aligned(min(_CHUNK_SECONDS / self._seconds_each[point], fitting))


def _aligned(count: float) -> int:
    return int(count // _ALIGNMENT * _ALIGNMENT) if count > _ALIGNMENT else max(int(count), 1)
