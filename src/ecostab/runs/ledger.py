"""Chunks merged into the results of a run, in any order and each replicate once."""

import bisect
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from ecostab.base.threads import with_pauses
from ecostab.runs.chunk import Chunk, Task
from ecostab.runs.estimates import combine, estimate
from ecostab.runs.rounds import Rounds
from ecostab.runs.run import Run, Summary
from ecostab.runs.sample import Sample, sampled_points
from ecostab.runs.spec import Spec

_TALLIES_BEFORE_COMBINING = 3


@dataclass
class _Results:
    """The results at one point so far."""

    edges: list[int] = field(default_factory=list)
    """The finished replicates, as the start and stop of each range in turn."""
    failures: Counter[str] = field(default_factory=Counter)
    tallies: defaultdict[str, list[np.ndarray]] = field(default_factory=lambda: defaultdict(list))

    @property
    def replicates(self) -> int:
        return sum(self.edges[1::2]) - sum(self.edges[::2])

    def enter(self, start: int, stop: int) -> bool:
        """Mark a range as finished, unless some of it already is."""
        place = bisect.bisect_right(self.edges, start)
        if place % 2 or (place < len(self.edges) and self.edges[place] < stop):
            return False
        self.edges[place:place] = [start, stop]
        for joint in (place + 1, place - 1):
            if 0 <= joint < len(self.edges) - 1 and self.edges[joint] == self.edges[joint + 1]:
                del self.edges[joint : joint + 2]
        return True


class Ledger:
    """The results of a run so far, and the tasks that are left.

    For a threshold, the chunk that completes one round of tasks brings on the next. The rounds
    depend on the results alone, so the same chunks always rebuild the same search.
    """

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.seconds = 0.0
        self.samples: dict[tuple[int, int], Sample] = {}
        self.cost_done = 0.0
        """The finished work, in the seconds that the model estimates for it."""
        self._results: defaultdict[int, _Results] = defaultdict(_Results)
        self._summaries: dict[int, Summary] = {}
        self._rounds = Rounds(spec, spec.threshold) if spec.threshold else None
        self._round = {point: Task(point, 0, spec.replicates) for point in range(spec.size)}
        self._replicates_left = spec.size * spec.replicates

    def add(self, chunk: Chunk) -> None:
        """Merge a chunk. One with replicates that are in already, or not wanted, is ignored."""
        point, start, stop = chunk.task
        if chunk.sample:
            self.samples[point, chunk.sample.replicate] = chunk.sample
        wanted = self._round.get(point)
        if not (wanted and wanted.start <= start < stop <= wanted.stop):
            return
        results = self._results[point]
        if not results.enter(start, stop):
            return
        self.seconds += chunk.seconds
        if point < self.spec.size:
            self.cost_done += float(self.spec.costs[point]) * (stop - start)
        self._summaries.pop(point, None)
        results.failures.update(chunk.failures)
        for name, tallied in chunk.tallies.items():
            metric, tallies = self.spec.model.metric(name), results.tallies[name]
            tallies.append(tallied)
            if metric.kind != "median" and len(tallies) > _TALLIES_BEFORE_COMBINING:
                tallies[:] = [combine(metric, tallies)]
        self._replicates_left -= stop - start
        if self._rounds and not self._replicates_left:
            self._begin_round(self._rounds)

    @property
    def working_spec(self) -> Spec:
        """The points that tasks refer to: the run's own, then those that a threshold has added."""
        return self._rounds.spec if self._rounds else self.spec

    def missing(self) -> list[Task]:
        """The ranges of replicates that are still to do."""
        tasks = []
        for point, first, last in self._round.values():
            edges = [first, *self._results[point].edges, last]
            gaps = zip(edges[::2], edges[1::2], strict=True)
            tasks += [Task(point, start, stop) for start, stop in gaps if start < stop]
        return tasks

    def unsampled(self) -> set[int]:
        """The points that are to have a sample, and have none yet."""
        return set(sampled_points(self.spec.size)) - {point for point, _ in self.samples}

    def finished(self, point: int) -> list[Task]:
        """The ranges of replicates that are done at a point."""
        edges = self._results[point].edges
        return [Task(point, *ends) for ends in zip(edges[::2], edges[1::2], strict=True)]

    @property
    def fraction_done(self) -> float:
        if self._rounds:
            return self._rounds.fraction_done(self._replicates_left)
        return min(self.cost_done / self.spec.seconds, 1.0)

    def fill(self, run: Run) -> Run:
        """The run with the results so far in place of its own."""
        for point, results in with_pauses(self._results.items()):
            if results.edges and point < self.spec.size and point not in self._summaries:
                self._summaries[point] = self._summarise(point, results)
        return replace(
            run,
            summaries=dict(self._summaries),
            samples=tuple(self.samples[key] for key in sorted(self.samples)),
            crossings=self._rounds.crossings() if self._rounds else (),
            seconds=self.seconds,
            revision=self.spec.model.revision,
        )

    def _begin_round(self, rounds: Rounds) -> None:
        for task in self._round.values():
            results = self._results[task.point]
            rounds.enter(task, results.tallies[rounds.metric.name], results.failures.total())
            if task.point >= self.spec.size:
                del self._results[task.point]
        self._round = {task.point: task for task in rounds.next_tasks()}
        self._replicates_left = sum(task.size for task in self._round.values())

    def _summarise(self, point: int, results: _Results) -> Summary:
        estimates, values = {}, self.spec.point(point)
        for name, tallies in results.tallies.items():
            metric = self.spec.model.metric(name)
            if len(tallies) > 1:
                tallies[:] = [combine(metric, tallies)]
            estimates[name] = estimate(metric, tallies[0], self.spec.model.is_exact(name, values))
        return Summary(results.replicates, dict(sorted(results.failures.items())), estimates)
