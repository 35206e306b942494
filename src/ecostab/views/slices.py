"""Cutting a sweep along the axes that a plot shows, and moving the cursor through it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ecostab.plots.description import Axis
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec, short_value
from ecostab.runs.view import View


def hidden_axes(spec: Spec, *shown: str) -> list[int]:
    """The columns of the grid that these parameters do not account for."""
    visible = {spec.axis_of(name) for name in shown if name in spec.swept}
    return [axis for axis in range(len(spec.axes)) if axis not in visible]


def through(spec: Spec, cursor: int, *free: str) -> np.ndarray:
    """The points that differ from the cursor's in these parameters at most."""
    fixed = hidden_axes(spec, *free)
    return np.flatnonzero((spec.grid[:, fixed] == spec.grid[cursor, fixed]).all(axis=1))


def values_at(spec: Spec, name: str, points: Iterable[int]) -> list[Any]:
    return [spec.point(point)[name] for point in points]


def is_numeric(spec: Spec, name: str) -> bool:
    return all(type(value) in (int, float) for value in spec.values[name])


def ordered_values(spec: Spec, name: str) -> list[Any]:
    """Numbers in rising order, and words as they were listed."""
    distinct = list(dict.fromkeys(spec.values[name]))
    return sorted(distinct) if is_numeric(spec, name) else distinct


def category_axis(spec: Spec, name: str) -> Axis:
    return Axis(name, categories=tuple(map(short_value, ordered_values(spec, name))))


def title(spec: Spec, view: View, cursor: int, default: str) -> str:
    """With the values of the sweeps that the plot does not show."""
    hidden = [spec.axes[axis] for axis in hidden_axes(spec, view.x, view.by)]
    where = f" ({spec.label(cursor, hidden)})" if hidden else ""
    return (view.title or default[:1].upper() + default[1:]) + where


def other_label(run: Run, other: Run) -> str:
    """What sets a compared run apart: a parameter if it is just one, or else its name."""
    differences = run.spec.differences(other.spec)
    for unimportant in ("replicates", "metrics"):
        differences.pop(unimportant, None)
    if len(differences) == 1:
        [(name, (_, theirs))] = differences.items()
        if name not in other.spec.swept:
            return f"{name} {theirs}"
    return other.name


def counterpart(run: Run, cursor: int, other: Run) -> int:
    """The other run's point for the cursor's. In a shifted sweep, it keeps its place."""
    ours, wanted = run.spec, dict(run.spec.point(cursor))
    for name in set(ours.swept) & set(other.spec.swept):
        mine, theirs = ordered_values(ours, name), ordered_values(other.spec, name)
        if len(mine) == len(theirs):
            wanted[name] = theirs[mine.index(wanted[name])]
    return other.spec.nearest(wanted)


def step_along(spec: Spec, cursor: int, name: str, step: int) -> int:
    """The neighbouring point along one parameter, or the cursor's own at the edge."""
    if name not in spec.swept:
        return cursor
    rank = {value: place for place, value in enumerate(ordered_values(spec, name))}
    line = sorted(through(spec, cursor, name).tolist(), key=lambda p: rank[spec.point(p)[name]])
    return line[int(np.clip(line.index(cursor) + step, 0, len(line) - 1))]


def step_through_hidden(spec: Spec, view: View, cursor: int, step: int) -> int:
    """The next combination of the sweeps that the plot does not show, going round."""
    hidden = hidden_axes(spec, view.x, view.by)
    if not hidden:
        return cursor
    combinations, which = np.unique(spec.grid[:, hidden], axis=0, return_inverse=True)
    which = which.ravel()
    candidates = np.flatnonzero(which == (which[cursor] + step) % len(combinations))
    return int(candidates[np.abs(spec.grid[candidates] - spec.grid[cursor]).sum(axis=1).argmin()])
