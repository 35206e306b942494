"""Cutting a sweep along the axes that a plot shows, and moving the cursor through it.

A sweep may have 100,000 points, so what is worked out for a run is kept while the run lives.
"""

import functools
import itertools
import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ecostab.base.errors import InputError
from ecostab.base.text import quoted
from ecostab.models.typed import evaluate_formula, formula_names
from ecostab.runs.estimates import Estimate
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.view import View

_Function = TypeVar("_Function", bound=Callable[..., Any])


def cached(function: _Function) -> _Function:
    """Keep a function's results for as long as its first argument, a run or a spec, exists."""
    results: weakref.WeakKeyDictionary[Any, dict[Hashable, Any]] = weakref.WeakKeyDictionary()

    @functools.wraps(function)
    def looked_up(owner: Any, *arguments: Hashable) -> Any:
        known = results.setdefault(owner, {})
        if arguments not in known:
            known[arguments] = function(owner, *arguments)
        return known[arguments]

    return cast(_Function, looked_up)


def hidden_axes(spec: Spec, *shown: str) -> list[int]:
    """The columns of the grid that these parameters do not account for."""
    visible = {spec.axis_of(name) for name in shown if name in spec.swept}
    return [axis for axis in range(len(spec.axes)) if axis not in visible]


def through(spec: Spec, cursor: int, *free: str) -> np.ndarray:
    """The points that differ from the cursor's in these parameters at most."""
    same = np.ones(spec.size, bool)
    for axis in hidden_axes(spec, *free):
        same &= spec.grid[:, axis] == spec.grid[cursor, axis]
    return np.flatnonzero(same)


@cached
def is_numeric(spec: Spec, name: str) -> bool:
    """Whether all the values of a parameter are numbers."""
    return set(map(type, spec.values[name])) <= {int, float}


@cached
def ordered_values(spec: Spec, name: str) -> list[Any]:
    """The distinct values: numbers in rising order, and words as they were listed."""
    distinct = list(dict.fromkeys(spec.values[name]))
    return sorted(distinct) if is_numeric(spec, name) else distinct


@cached
def value_labels(spec: Spec, name: str) -> tuple[str, ...]:
    """A label for each of the ordered values."""
    return tuple(spec.value_label(name, value) for value in ordered_values(spec, name))


@cached
def numbers(spec: Spec, name: str) -> np.ndarray:
    """A numeric parameter's value at each point."""
    return _at_points(spec, name, np.array(spec.values[name], float))


@cached
def ranks(spec: Spec, name: str) -> np.ndarray:
    """The place of each point's value among the ordered values."""
    if is_numeric(spec, name):
        return _at_points(spec, name, np.unique(spec.values[name], return_inverse=True)[1])
    place = {value: index for index, value in enumerate(ordered_values(spec, name))}
    return _at_points(spec, name, np.array([place[value] for value in spec.values[name]]))


def _at_points(spec: Spec, name: str, per_value: np.ndarray) -> np.ndarray:
    if name not in spec.swept:
        return np.broadcast_to(per_value[0], spec.size)
    return per_value[spec.grid[:, spec.axis_of(name)]]


def estimates(run: Run, metric: str, points: ArrayLike) -> Estimate:
    """A metric that is no histogram at these points, with an array in each field."""
    points = np.asarray(points, int)
    table, filled = _estimate_table(run, metric)
    lacking = points[~filled[points]]
    if lacking.size and run.summaries:
        nothing, found = Estimate(), map(run.summaries.get, lacking.tolist())
        rows = [each.estimates.get(metric, nothing) if each else nothing for each in found]
        cells = np.fromiter(itertools.chain.from_iterable(rows), float, table[0].size * len(rows))
        table[lacking], filled[lacking] = cells.reshape(len(rows), -1), True
    return Estimate(*table[points].T)


@cached
def _estimate_table(run: Run, metric: str) -> tuple[np.ndarray, np.ndarray]:
    """A row for each point, and which rows have been read from the run so far."""
    return np.full((run.spec.size, len(Estimate._fields)), np.nan), np.zeros(run.spec.size, bool)


def counterpart(run: Run, cursor: int, other: Run) -> int:
    """The other run's point for the cursor's. In a shifted sweep, it keeps its place."""
    ours, wanted = run.spec, dict(run.spec.point(cursor))
    for name in set(ours.swept) & set(other.spec.swept):
        theirs = ordered_values(other.spec, name)
        if len(ordered_values(ours, name)) == len(theirs):
            wanted[name] = theirs[ranks(ours, name)[cursor]]
    return other.spec.nearest(wanted)


def is_formula(spec: Spec, x: str) -> bool:
    """Whether an axis is an expression in parameters, and not the name of one."""
    return bool(x) and not x.isidentifier() and x not in spec.values


@cached
def formula_values(spec: Spec, formula: str) -> np.ndarray:
    """The formula's value at each point. Raises `InputError` if it has none."""
    known = {name: numbers(spec, name) for name in spec.values if is_numeric(spec, name)}
    return np.broadcast_to(evaluate_formula(formula, known), spec.size)


def formula_fault(spec: Spec, formula: str) -> InputError | None:
    """Why the formula cannot be this run's x axis, if it cannot."""
    try:
        formula_values(spec, formula)
    except InputError as error:
        return InputError(f"x: {error}", "x")
    if not formula_sweeps(spec, formula):
        return InputError(f"x: {quoted(formula)} has no swept parameter in it", "x")
    return None


@cached
def formula_sweeps(spec: Spec, formula: str) -> list[str]:
    """The swept parameters in a formula."""
    used = formula_names(formula)
    return [name for name in spec.swept if name in used]


def along(spec: Spec, x: str, by: str = "") -> str:
    """The parameter that changes along a curve. Of a formula's, that with the most values."""
    if not is_formula(spec, x):
        return x
    taken = spec.axis_of(by) if by in spec.swept else None
    free = [name for name in formula_sweeps(spec, x) if spec.axis_of(name) != taken]
    return max(free, key=lambda name: len(spec.values[name]), default="")


def even_choice(count: int, most: int | None, required: int) -> np.ndarray:
    """At most so many of the indices below `count`, evenly spread, with the required one."""
    if most is None or count <= most:
        return np.arange(count)
    kept = np.linspace(0, count - 1, max(most, 1)).round().astype(int)
    kept[np.abs(kept - required).argmin()] = required
    return kept


def shown_names(spec: Spec, view: View) -> list[str]:
    """The swept parameters that change within a plot."""
    if view.kind in ("phase", "scatter"):
        return []
    return [name for name in (along(spec, view.x, view.by), view.by) if name in spec.swept]


def step_along(spec: Spec, cursor: int, name: str, step: int, by: str = "") -> int:
    """The neighbouring point along one parameter, or the cursor's own at the edge."""
    name = along(spec, name, by)
    if name not in spec.swept:
        return cursor
    line = through(spec, cursor, name)
    line = line[np.argsort(ranks(spec, name)[line], kind="stable")]
    return int(line[np.clip(np.flatnonzero(line == cursor)[0] + step, 0, len(line) - 1)])


def step_through_hidden(spec: Spec, view: View, cursor: int, step: int) -> int:
    """The next combination of the sweeps that the plot does not show, going round."""
    hidden = hidden_axes(spec, *shown_names(spec, view))
    if not hidden:
        return cursor
    sizes = [len(spec.values[spec.axes[axis]]) for axis in hidden]
    codes = np.ravel_multi_index(tuple(spec.grid[:, hidden].T), sizes)
    present = np.flatnonzero(np.bincount(codes))
    wanted = present[(np.searchsorted(present, codes[cursor]) + step) % len(present)]
    candidates = np.flatnonzero(codes == wanted)
    return int(candidates[np.abs(spec.grid[candidates] - spec.grid[cursor]).sum(axis=1).argmin()])
