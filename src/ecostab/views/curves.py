"""Metrics against a swept parameter, with a line for each value of a second one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecostab.plots.description import Axis, Chart, Series
from ecostab.runs.run import Run
from ecostab.runs.view import View
from ecostab.views import slices

MOST_LINES = 7


@dataclass(frozen=True)
class _Line:
    run: Run
    metric: str
    points: np.ndarray
    label: str


def draw(run: Run, view: View, cursor: int, others: Sequence[Run]) -> Chart:
    spec = run.spec
    x_axis = (
        Axis(view.x, log="x" in view.log)
        if slices.is_numeric(spec, view.x)
        else slices.category_axis(spec, view.x)
    )
    lines = _with_others(run, view, cursor, others) if others else _lines(run, view, cursor)
    series = [_series(line, view.x, run, colour) for colour, line in enumerate(lines)]
    predictions = [
        (replace(line, metric=theory, label=""), colour)
        for colour, line in enumerate(lines)
        for theory in line.run.spec.metrics
        if line.run.spec.model.metric(theory).predicts == line.metric and theory not in view.metrics
    ]
    for index, (line, colour) in enumerate(predictions):
        drawn = _series(line, view.x, run, colour if len(lines) > 1 else 1)
        label = "" if index else "theory"
        series.append(Series(drawn.x, drawn.y, label, "theory", drawn.colour))

    metrics = [spec.model.metric(name) for name in view.metrics]
    first = metrics[0]
    ends = np.array(spec.values[view.x] if not x_axis.categories else [], float)
    ends = ends[ends > 0] if x_axis.log else ends
    here = _series(_Line(run, first.name, np.array([cursor]), ""), view.x, run, 0)
    # An axis around a share that never leaves 0 or 1 would reach to -1 or 2.
    drawn_values = {y for each in series for y in each.y[np.isfinite(each.y)].tolist()}
    whole_range = (0.0, 1.0) if first.kind == "share" and drawn_values in ({0}, {1}) else ()
    return Chart(
        slices.title(spec, view, cursor, " and ".join(metric.label for metric in metrics)),
        replace(x_axis, include=(ends.min(), ends.max()) if ends.size else ()),
        Axis(first.name if len(metrics) == 1 else "", log="y" in view.log, include=whole_range),
        tuple(series),
        horizontal=view.level or (0.0 if first.signed and "y" not in view.log else None),
        cursor=(here.x[0], here.y[0]),
    )


def _lines(run: Run, view: View, cursor: int, most: int = MOST_LINES) -> list[_Line]:
    """Where they are too many, an even choice that includes the cursor's."""
    spec = run.spec
    in_plot = slices.through(spec, cursor, view.x, view.by)
    anchors = [cursor]
    if view.by in spec.swept:
        values = slices.values_at(spec, view.by, in_plot)
        by_value = dict(zip(values, in_plot.tolist(), strict=True))
        by_value[spec.point(cursor)[view.by]] = cursor
        anchors = [by_value[v] for v in slices.ordered_values(spec, view.by) if v in by_value]
    if len(anchors) > (room := max(most // len(view.metrics), 1)):
        kept = np.linspace(0, len(anchors) - 1, room).round().astype(int)
        kept[np.abs(kept - anchors.index(cursor)).argmin()] = anchors.index(cursor)
        anchors = [anchors[index] for index in kept]
    return [
        _Line(
            run,
            metric,
            slices.through(spec, anchor, view.x),
            ", ".join(
                [metric] * (len(view.metrics) > 1)
                + [spec.label(anchor, [view.by]) for _ in range(view.by in spec.swept)]
            ),
        )
        for anchor in anchors
        for metric in view.metrics
        if metric in spec.metrics
    ]


def _with_others(run: Run, view: View, cursor: int, others: Sequence[Run]) -> list[_Line]:
    """All the lines of every run if they fit, and else each run's nearest to the cursor."""
    comparable = [other for other in others if view.x in other.spec.values]
    cursors = [cursor, *(slices.counterpart(run, cursor, other) for other in comparable)]
    labels = ["this run", *(slices.other_label(run, other) for other in comparable)]
    for most in (MOST_LINES, 1):
        lines = [
            replace(line, label=", ".join(filter(None, [label, line.label])))
            for each, at, label in zip([run, *comparable], cursors, labels, strict=True)
            for line in _lines(each, view, at, most)
        ]
        if len(lines) < MOST_LINES:
            break
    return lines


def _series(line: _Line, x_name: str, main: Run, colour: int) -> Series:
    values = slices.values_at(line.run.spec, x_name, line.points)
    if not slices.is_numeric(main.spec, x_name):
        categories = slices.ordered_values(main.spec, x_name)
        values = [categories.index(value) if value in categories else None for value in values]
    estimates = [line.run.estimate(line.metric, point) for point in line.points.tolist()]
    order = np.argsort(x := np.array(values, float))
    y, _, _, low, high = np.array(estimates, float)[order].T
    return Series(x[order], y, line.label, "curve", colour, low, high)
