"""A threshold's searches, one for each point of the other sweeps, as rounds of ordinary tasks."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import counted
from ecostab.contract.declaration import Point
from ecostab.runs.chunk import Task
from ecostab.runs.estimates import Estimate, combine, estimate
from ecostab.runs.labels import short_value
from ecostab.runs.search import EXACT_TOLERANCE, Curve
from ecostab.runs.spec import Spec
from ecostab.runs.threshold import Crossing, Threshold

_SHARE_OF_RANGE = 0.002
_BUDGET_IN_RUNS = 2000
"""The default budget, as a multiple of the model's default replicates."""
_GUESS_IN_SCANS = 50
"""The first guess at the cost of a search, as a multiple of its scan."""


class Rounds:
    """The source of a threshold's tasks after its scan, which is the run's own points."""

    def __init__(self, spec: Spec, question: Threshold) -> None:
        self.spec = spec
        """The run's points, and then one for each task that has been handed out."""
        self.metric = spec.model.metric(question.metric)
        self._run, self._along = spec, question.along
        self._points = [spec.point(index) for index in range(spec.size)]
        others = np.delete(spec.grid, spec.axis_of(question.along), axis=1).tolist()
        firsts: dict[tuple[int, ...], int] = {}
        self._curve_of = [firsts.setdefault(tuple(at), index) for index, at in enumerate(others)]
        """For each point, the first point of its curve, by which that curve is known."""
        inexact = {first for index, first in enumerate(self._curve_of) if not self._is_exact(index)}
        self._curves = {
            first: _new_curve(spec, question, first not in inexact) for first in firsts.values()
        }
        searches = (curve.search() for curve in self._curves.values())
        self._searches = itertools.zip_longest(*searches, fillvalue={})
        self._tallies: defaultdict[tuple[int, float], list[np.ndarray]] = defaultdict(list)
        self._failed: Counter[int] = Counter()
        self._handed_out = spec.size * spec.replicates
        self._expected = _GUESS_IN_SCANS * float(self._handed_out)
        self._fraction = 0.0

    def enter(self, task: Task, tallies: list[np.ndarray], failed: int) -> None:
        """Take in the results of a whole task."""
        first, x = self._curve_of[task.point], self._points[task.point][self._along]
        curve, kept = self._curves[first], self._tallies[first, x]
        kept[:] = [combine(self.metric, kept + tallies)]
        found = estimate(self.metric, kept[0], self._is_exact(task.point))
        curve.estimates[x], curve.replicates[x] = found, task.stop
        self._failed[first] += failed

    def next_tasks(self) -> list[Task]:
        """The next round, once the last has been entered. It is empty when the search is over."""
        for wanted in self._searches:
            tasks = [
                task
                for first, counts in zip(self._curves, wanted, strict=True)
                for task in self._tasks(first, counts)
            ]
            if tasks:
                self._extend(tasks)
                return tasks
        self._fraction = 1.0
        return []

    def fraction_done(self, replicates_left: int) -> float:
        """An estimate of the share of the search that is done. It never falls."""
        done = (self._handed_out - replicates_left) / self._expected
        self._fraction = max(self._fraction, min(done, 0.99))
        return self._fraction

    def crossings(self) -> tuple[Crossing, ...]:
        """The crossings so far, and a row with a note for each curve that has none."""
        return tuple(row for first in self._curves for row in self._rows(first))

    def _is_exact(self, point: int) -> bool:
        return self._run.model.has_no_error(self.metric.name, self._points[point])

    def _tasks(self, first: int, counts: dict[float, int]) -> Iterator[Task]:
        curve = self._curves[first]
        for x, count in counts.items():
            point = {**self._points[first], self._along: x}
            if not self._is_valid(point):
                curve.estimates[x], curve.replicates[x] = Estimate(), 0
            elif count > (done := curve.replicates.get(x, 0)):
                self._points.append(point)
                self._curve_of.append(first)
                yield Task(len(self._points) - 1, done, count)

    def _is_valid(self, point: Point) -> bool:
        try:
            self._run.model.check(point)
        except InputError:
            return False
        return True

    def _extend(self, tasks: list[Task]) -> None:
        swept = self._run.swept
        values = {name: tuple(point[name] for point in self._points) for name in swept}
        self.spec = replace(
            self._run,
            values={**self._run.values, **values},
            together=swept,
            threshold=None,
        )
        this_round = sum(task.size for task in tasks)
        to_come = sum(b.replicates_to_come for c in self._curves.values() for b in c.brackets)
        self._handed_out += this_round
        if to_come:
            self._expected = self._handed_out + max(to_come - this_round, 0)
        self._expected = max(self._expected, self._handed_out)

    def _rows(self, first: int) -> Iterator[Crossing]:
        curve = self._curves[first]
        if not curve.scanned:
            yield Crossing(first, replicates=curve.spent, note="not searched yet")
            return
        general = self._remarks(first)
        if not curve.brackets:
            note = "; ".join([self._why_none(curve), *general])
            yield Crossing(first, replicates=curve.spent, note=note)
        for number, found in enumerate(curve.brackets, 1):
            direction = "rises" if found.rises else "falls"
            remarks = [] if found.finished else ["not finished"]
            if len(curve.brackets) > 1:
                remarks.append(f"crossing {number} of {len(curve.brackets)}, where it {direction}")
            if curve.whole:
                remarks.append(f"interpolated, since {self._along} is a whole number")
            note = "; ".join([*remarks, *found.remarks, *general])
            ends = float(found.low), float(found.high)
            yield Crossing(first, float(found.value), *ends, direction, curve.spent, note)

    def _why_none(self, curve: Curve) -> str:
        sides = {curve.side(x) for x in curve.estimates} - {None}
        tried = f"the {len(curve.estimates)} values tried"
        if sides in ({1}, {-1}):
            side = "above" if sides == {1} else "below"
            return f"no crossing: {self.metric.name} is {side} {curve.level:g} at {tried}"
        return f"no crossing found among {tried}"

    def _remarks(self, first: int) -> list[str]:
        """Notes on anything that could hide or bias a crossing of this curve."""
        curve, name = self._curves[first], self.metric.name
        equal = [x for x, found in curve.estimates.items() if found.value == curve.level]
        places = {
            "is undefined": [x for x in curve.estimates if curve.side(x) is None],
            f"is too near {curve.level:g} to tell": curve.unsure,
            f"equals {curve.level:g}": equal if curve.exact and len(equal) > 1 else [],
        }
        remarks = [f"{name} {what} at {self._where(xs)}" for what, xs in places.items() if xs]
        if self._failed[first]:
            remarks.append(f"{counted(self._failed[first], 'replicate')} failed")
        return remarks

    def _where(self, xs: list[float]) -> str:
        first, last = short_value(min(xs)), short_value(max(xs))
        if first == last:
            return f"{self._along} {first}"
        return f"{len(xs)} values of {self._along} from {first} to {last}"


def _new_curve(spec: Spec, question: Threshold, exact: bool) -> Curve:
    scan = spec.values[question.along]
    tolerance, relative = question.tolerance, math.inf
    if tolerance is None:
        tolerance = _SHARE_OF_RANGE * (max(scan) - min(scan))
        if exact:
            tolerance = min(tolerance, EXACT_TOLERANCE)
        elif ":log" in spec.written(question.along):
            relative = _SHARE_OF_RANGE * math.log(max(scan) / min(scan))
    budget = question.budget or _BUDGET_IN_RUNS * spec.model.replicates
    whole = spec.model.parameter(question.along).type is int
    return Curve(question.level, tolerance, budget, exact, whole, relative)
