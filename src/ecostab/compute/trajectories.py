"""A run's ensemble through time: the mean richness and biomass at each point."""

from collections.abc import Iterator

import numpy as np

from ecostab.analysis.measuring import ReplicateBatches, require_dynamics
from ecostab.analysis.registry import conditions_at
from ecostab.analysis.time_course import TimeCourse, history_course, time_courses
from ecostab.base.errors import InputError, ReplicateError
from ecostab.base.threads import map_in_threads
from ecostab.contract.community import Request, kernels_of
from ecostab.runs.chunk import Task
from ecostab.runs.estimates import agreeing
from ecostab.runs.run import Run, swept_columns
from ecostab.runs.sample import even_indices
from ecostab.runs.spec import Spec

_MOST_TIMES = 201
_REPLICATES_PER_TASK = 256


def trajectory_tables(run: Run, workers: int = 1) -> Iterator[dict[str, np.ndarray]]:
    """For each point, columns of the swept values, `time`, and the means with their errors.

    The replicates are simulated again from the seed. `n` counts those behind each row: a simulation
    that explodes or fails is left out, and an assembly is where it has ended.
    """
    spec, swept = run.spec, swept_columns(run.spec)
    if not spec.model.has_dynamics:
        raise InputError(f"{spec.model.name} has no dynamics, and so no trajectories")
    for point in range(spec.size):
        count = run.summary(point).replicates if run.summaries else spec.replicates
        values = spec.point(point)
        is_exact = spec.model.exact(values) and conditions_at(spec.model, values).env_sd == 0
        copies, count = (count, min(count, 1)) if is_exact else (1, count)
        tasks = Task(point, 0, count).split(spec.costs[point], _REPLICATES_PER_TASK)
        moments = _Moments()
        for courses in map_in_threads(lambda task: _courses(spec, task), tasks, workers):
            for course in courses:
                moments.add(course)
        table = moments.table()
        if is_exact:  # One replicate stands for all.
            zeros = np.zeros(len(table["n"]))
            table |= {"richness_se": zeros, "biomass_se": zeros, "n": copies * table["n"]}
        rows = len(table["time"])
        yield {
            f"{name}_parameter" if name in table else name: np.full(rows, column[point])
            for name, column in swept.items()
        } | table


def _courses(spec: Spec, task: Task) -> list[TimeCourse]:
    kernels, point = kernels_of(spec.model), spec.point(task.point)
    known = {}
    for replicate in range(task.start, task.stop):
        try:
            known[replicate] = kernels.community(point, spec.seed, replicate)
        except ReplicateError:
            continue
        require_dynamics(known[replicate], "trajectories")
        if known[replicate].history is None:
            break
    else:
        return [history_course(community) for community in known.values()]
    request = Request(point, spec.seed, task.start, task.stop, frozenset({"trajectories"}))
    batches = ReplicateBatches(kernels, request, conditions_at(spec.model, point), known)
    finished = []
    for ensemble in batches.ensembles(tracing=True):
        simulated, courses = time_courses(ensemble)
        finished += [courses[row] for row in np.flatnonzero(simulated.simulations[0].finished)]
    return finished


class _Moments:
    """Running means and sums of squares at each time, of courses that may differ in length."""

    def __init__(self) -> None:
        self._times = np.zeros(1)
        self._sums = np.zeros((3, 2, 1))

    def add(self, course: TimeCourse) -> None:
        length = len(course.times)
        if length >= len(self._times):
            self._sums = np.pad(self._sums, ((0, 0), (0, 0), (0, length - len(self._times))))
            self._times = course.times
        count, mean, squares = self._sums[..., :length]
        values = np.array([course.richness, course.biomass])
        count += 1
        change = values - mean
        mean += change / count
        squares += change * (values - mean)

    @np.errstate(all="ignore")
    def table(self) -> dict[str, np.ndarray]:
        kept = even_indices(len(self._times), _MOST_TIMES)
        count, mean, squares = self._sums[..., kept]
        mean, errors = np.where(count > 0, mean, np.nan), np.sqrt(squares / (count - 1) / count)
        # As for the metric: replicates that agree so far do not show that all would.
        for time in np.flatnonzero((errors[0] == 0) & (self._times[kept] > 0)):
            errors[0, time] = agreeing(mean[0, time], int(count[0, time])).se
        return {
            "time": self._times[kept],
            "richness": mean[0],
            "richness_se": errors[0],
            "biomass": mean[1],
            "biomass_se": errors[1],
            "n": count[0].astype(int),
        }
