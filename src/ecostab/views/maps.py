"""A metric over two swept parameters, as a heat map or a ternary map."""

from collections.abc import Sequence

import numpy as np

from ecostab.plots.description import HeatMap, Scale, TernaryMap
from ecostab.runs.run import Run
from ecostab.runs.view import View
from ecostab.views import slices


def draw_heat(run: Run, view: View, cursor: int, others: Sequence[Run]) -> HeatMap:
    spec = run.spec
    points = slices.through(spec, cursor, view.x, view.by).tolist()
    title, values, scale = _coloured(run, view, cursor, points, others)
    places = []
    for name in (view.x, view.by):
        place = {value: index for index, value in enumerate(slices.ordered_values(spec, name))}
        places.append([place[value] for value in slices.values_at(spec, name, points)])
    columns, rows = places
    x, y = slices.category_axis(spec, view.x), slices.category_axis(spec, view.by)
    cells = np.full((len(y.categories), len(x.categories)), np.nan)
    cells[rows, columns] = values
    here = points.index(cursor)
    return HeatMap(title, x, y, cells, scale, (columns[here], rows[here]))


def draw_ternary(run: Run, view: View, cursor: int, others: Sequence[Run]) -> TernaryMap:
    spec = run.spec
    assert spec.model.simplex
    points = slices.through(spec, cursor, view.x, view.by).tolist()
    title, values, scale = _coloured(run, view, cursor, points, others)
    top, right = (np.array(slices.values_at(spec, name, points)) for name in (view.by, view.x))
    corners = (view.by, view.x, spec.model.simplex[2])
    return TernaryMap(title, corners, top, right, values, scale, points.index(cursor))


def _coloured(
    run: Run, view: View, cursor: int, points: list[int], others: Sequence[Run]
) -> tuple[str, np.ndarray, Scale]:
    """The title, the values and their scale. Against another run, a map shows the difference."""
    spec, metric = run.spec, run.spec.model.metric(view.metrics[0])
    title = slices.title(spec, view, cursor, metric.label)
    values = np.array([run.estimate(metric.name, point).value for point in points], float)
    for other in others:
        if metric.name in other.spec.metrics:
            cells = (same_cell(other, run, view, point) for point in points)
            theirs = [np.nan if c is None else other.estimate(metric.name, c).value for c in cells]
            scale = Scale("difference", centred=True)
            return f"{title} minus {slices.other_label(run, other)}", values - theirs, scale
    log = "colour" in view.log
    limits = (0.0, 1.0) if metric.kind == "share" and not log else None
    return title, values, Scale(metric.name, limits, metric.signed and not log, log)


def same_cell(other: Run, run: Run, view: View, point: int) -> int | None:
    """The other run's point at the same place on the map, if it has one."""
    ours = run.spec.point(point)
    nearest = other.spec.nearest(ours)
    theirs = other.spec.point(nearest)
    return nearest if all(theirs.get(name) == ours[name] for name in (view.x, view.by)) else None
