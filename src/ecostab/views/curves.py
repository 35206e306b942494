"""Metrics against a swept parameter or a formula, with a line for each value of another."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ecostab.base.text import number
from ecostab.plots.description import Axis, Chart, Series
from ecostab.runs.labels import distinct_digits, short_value
from ecostab.runs.run import Run
from ecostab.views import comparison, slices, thresholds
from ecostab.views.scene import MOST_LINES, SETTLED_CV, Scene, noise_parameter


@dataclass(frozen=True)
class _Line:
    """One metric of one run along x."""

    run: Run
    metric: str
    anchor: int
    """Any of its points."""
    value: Any
    """The value of `by` that gives it its colour, or None."""
    variant: int
    """The run's place among those compared."""


def draw(scene: Scene) -> Chart:
    spec, view = scene.spec, scene.view
    obstacles = [comparison.obstacle(scene.run, view, other) for other in scene.others]
    comparable = [other for other, why in zip(scene.others, obstacles, strict=True) if not why]
    scene = replace(scene, others=comparable)
    lines, values, count = _lines(scene)
    run_labels = comparison.run_labels(scene) if comparable else [""]
    one_each = len(values) < 2 and len(view.metrics) == 1
    series = _coloured(scene, lines, values, run_labels, one_each)
    series += _theories(scene, lines, series)

    metrics = [spec.model.metric(name) for name in view.metrics]
    first = metrics[0]
    level = view.level or (0.0 if first.signed and "y" not in view.log else None)
    if thresholds.is_crossed_along(scene.run, view.x, first.name):
        level, marks = thresholds.marks_on_curves(scene, [line.anchor for line in lines])
        series += marks
    notes = [f"{len(values):,} of {count:,}" if len(values) < count else "", *obstacles]
    here = _x_at(scene, scene.run, np.array([scene.cursor]))[0]
    chart = Chart(
        scene.sweep_title(
            " and ".join(metric.label for metric in metrics), *slices.shown_names(spec, view)
        ),
        _x_axis(scene),
        _y_axis(scene, series),
        tuple(series),
        horizontal=level,
        cursor=(here, scene.run.estimate(first.name, scene.cursor).value),
        note="; ".join(filter(None, notes)),
        caption=_caption(scene, series),
        glossary=scene.glossary(view.by),
        variants=() if one_each or not comparable else tuple(run_labels),
    )
    return _explained_if_flat(scene, chart)


def _explained_if_flat(scene: Scene, chart: Chart) -> Chart:
    """With a remark where the finished curves do not vary, or show only the solver's error."""
    values = np.concatenate([each.y[np.isfinite(each.y)] for each in chart.series])
    if scene.run.status != "done" or values.size < 2 or scene.printed:
        return chart
    metrics, hint = set(scene.view.metrics), scene.noise_hint(scene.cursor)
    noisy = any(scene.spec.values.get(noise_parameter(scene.spec.model), ()))
    if metrics == {"cv"} and not noisy and values.max() < SETTLED_CV:
        y = replace(chart.y, include=(0.0, 100 * SETTLED_CV))
        return replace(chart, y=y, remark="Without noise, biomass settles at every point." + hint)
    if np.ptp(values):
        return chart
    hint = hint if values[0] and metrics <= {"richness", "persistence"} else ""
    return replace(chart, remark=f"It is {number(values[0])} at every point.{hint}")


def _lines(scene: Scene) -> tuple[list[_Line], list[Any], int]:
    """The lines to draw, their values of `by` in order, and how many such values there are."""
    spec, view = scene.spec, scene.view
    anchors = [_anchors(scene, scene.run, scene.cursor)]
    for other in scene.others:
        theirs = _anchors(scene, other, slices.counterpart(scene.run, scene.cursor, other))
        if view.by in spec.swept and None not in theirs:
            ours = {comparison.matching_value(spec, other.spec, view.by, v): v for v in anchors[0]}
            theirs = {ours.get(value, value): anchor for value, anchor in theirs.items()}
        anchors.append(theirs)
    values = list(dict.fromkeys(value for each in anchors for value in each))
    if all(isinstance(value, int | float) for value in values):
        values.sort()
    room = scene.most_curves and scene.most_curves // len(view.metrics)
    here = values.index(spec.point(scene.cursor).get(view.by))
    kept = [values[index] for index in slices.even_choice(len(values), room, here)]
    lines = [
        _Line(run, metric, each[value], value, variant)
        for variant, (run, each) in enumerate(zip([scene.run, *scene.others], anchors, strict=True))
        for value in kept
        for metric in view.metrics
        if value in each and metric in run.spec.metrics
    ]
    return lines, kept, len(values)


def _anchors(scene: Scene, run: Run, cursor: int) -> dict[Any, int]:
    """A point on each of a run's lines, by the line's value of `by`."""
    spec, by = run.spec, comparison.name_in(run.spec, scene.spec, scene.view.by)
    if by not in spec.swept:
        return {spec.point(cursor).get(by): cursor}
    points = slices.through(spec, cursor, _along(scene, run), by)
    values = slices.ordered_values(spec, by)
    anchors = np.full(len(values), -1)
    anchors[slices.ranks(spec, by)[points]] = points
    return {value: at for value, at in zip(values, anchors.tolist(), strict=True) if at >= 0}


def _along(scene: Scene, run: Run) -> str:
    """The parameter of a run that changes along its lines."""
    view = scene.view
    if slices.is_formula(scene.spec, view.x):
        return slices.along(run.spec, view.x, view.by)
    return comparison.name_in(run.spec, scene.spec, view.x)


def _coloured(
    scene: Scene, lines: list[_Line], values: list[Any], run_labels: list[str], one_each: bool
) -> list[Series]:
    """The labelled series. Lines that match across runs share a colour, unless each has one."""
    spec, view = scene.spec, scene.view
    place = {value: index for index, value in enumerate(values)}
    is_number = all(type(value) in (int, float) for value in values)
    ordered = is_number and len(view.metrics) == 1
    ordered &= len(values) > (2 if scene.printed else MOST_LINES)
    series = []
    for line in lines:
        words = [scene.metric_name(line.metric)] if len(view.metrics) > 1 else []
        if one_each:
            words.append(run_labels[line.variant])
        elif line.value is not None or (view.by and not line.variant):
            words.append(scene.setting(view.by, _value_label(scene, line.value, values)))
        elif view.by in spec.swept:
            words.append(run_labels[line.variant])
        colour = place[line.value] * len(view.metrics) + view.metrics.index(line.metric)
        series.append(
            replace(
                _series(scene, line),
                label=", ".join(filter(None, words)),
                colour=line.variant if one_each else colour,
                variant=line.variant,
                shade=place[line.value] / (len(values) - 1) if ordered else None,
            )
        )
    return series


def _value_label(scene: Scene, value: Any, values: list[Any]) -> str:
    """A line's value of `by`, and the other runs' where their lines are matched in order."""
    spec, by = scene.spec, scene.view.by
    if not scene.others:
        return spec.value_label(by, value)
    matches = [value]
    for other in scene.others:
        if value in spec.values[by] and comparison.name_in(other.spec, spec, by):
            matches.append(comparison.matching_value(spec, other.spec, by, value))
    digits = distinct_digits([*values, *matches])
    return " | ".join(dict.fromkeys(short_value(match, digits) for match in matches))


def _series(scene: Scene, line: _Line) -> Series:
    points = slices.through(line.run.spec, line.anchor, _along(scene, line.run))
    x = _x_at(scene, line.run, points)
    order = np.argsort(x, kind="stable")
    found = slices.estimates(line.run, line.metric, points[order])
    return Series(x[order], found.value, low=found.low, high=found.high)


def _x_at(scene: Scene, run: Run, points: np.ndarray) -> np.ndarray:
    spec, x = scene.spec, scene.view.x
    if slices.is_formula(spec, x):
        return slices.formula_values(run.spec, x)[points]
    name = _along(scene, run)
    if slices.is_numeric(spec, x) and slices.is_numeric(run.spec, name):
        return slices.numbers(run.spec, name)[points]
    ours = slices.ordered_values(spec, x)
    place = {value: value if slices.is_numeric(spec, x) else k for k, value in enumerate(ours)}
    theirs = [place.get(value, np.nan) for value in slices.ordered_values(run.spec, name)]
    return np.array(theirs, float)[slices.ranks(run.spec, name)[points]]


def _theories(scene: Scene, lines: list[_Line], drawn: list[Series]) -> list[Series]:
    """The predictions of the metrics, each in the colour of its data."""
    theories: list[Series] = []
    for line, data in zip(lines, drawn, strict=True):
        spec = line.run.spec
        for name in spec.metrics:
            if spec.model.metric(name).predicts == line.metric and name not in scene.view.metrics:
                found = _series(scene, replace(line, metric=name))
                label, colour = "" if theories else "theory", data.colour if len(lines) > 1 else 1
                theories.append(Series(found.x, found.y, label, "theory", colour, shade=data.shade))
    return theories


def _x_axis(scene: Scene) -> Axis:
    spec, x, log = scene.spec, scene.view.x, "x" in scene.view.log
    if slices.is_formula(spec, x):
        return Axis(scene.parameter_name(x), log)
    if not slices.is_numeric(spec, x):
        return scene.category_axis(x)
    ends = slices.numbers(spec, x)
    ends = ends[ends > 0] if log else ends
    return Axis(scene.parameter_name(x), log, (ends.min(), ends.max()) if ends.size else ())


def _y_axis(scene: Scene, series: list[Series]) -> Axis:
    view = scene.view
    metrics = [scene.spec.model.metric(name) for name in view.metrics]
    shares = all(metric.kind == "share" or metric.proportion for metric in metrics)
    label = scene.metric_name(view.metrics[0]) if len(metrics) == 1 else ""
    if scene.printed and len(metrics) > 1:
        label = "Share" if shares else "Value"
    # An axis around a share that never leaves 0 or 1 would reach to -1 or 2.
    drawn = np.concatenate([each.y[np.isfinite(each.y)] for each in series])
    stuck = shares and drawn.size and ((drawn == 0).all() or (drawn == 1).all())
    return Axis(label, "y" in view.log, (0.0, 1.0) if stuck else ())


def _caption(scene: Scene, series: list[Series]) -> str:
    if not any(np.less(*each.interval).any() for each in series if each.interval):
        return ""
    finished = all(run.status == "done" for run in (scene.run, *scene.others))
    counts = {run.spec.replicates for run in (scene.run, *scene.others)}
    replicates = f", {counts.pop():,} replicates per point" if finished and len(counts) == 1 else ""
    return f"95% confidence intervals{replicates}"
