"""Where a metric crosses a level: as a boundary, as marks on curves, and over a heat map."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ecostab.plots.description import Axis, Chart, Series
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.threshold import Crossing, Threshold
from ecostab.views import comparison, slices, words
from ecostab.views.scene import Scene


def is_crossed_along(run: Run, name: str, metric: str) -> bool:
    """Whether the run has looked for a threshold of this metric along this parameter."""
    question = run.spec.threshold
    return question is not None and (question.along, question.metric) == (name, metric)


def draw(scene: Scene) -> Chart:
    """The critical value against another sweep, with a line for each value of a third."""
    spec, view = scene.spec, scene.view
    question = spec.threshold
    assert question
    others = [run for run in scene.others if _has_boundary(run, question.along, view.x)]
    labels = comparison.run_labels(replace(scene, others=others)) if others else [""]
    series: list[Series] = []
    colour = 0
    for variant, run in enumerate([scene.run, *others]):
        cursor = slices.counterpart(scene.run, scene.cursor, run) if variant else scene.cursor
        by = [view.by] if view.by in run.spec.swept else []
        for anchor in slices.through(run.spec, cursor, *by).tolist():
            label = ", ".join(filter(None, [labels[variant], scene.label(anchor, by, run.spec)]))
            series += [
                replace(branch, label=label, colour=colour, variant=variant)
                for branch in _branches(run, anchor, view.x)
            ]
            colour += 1
    in_plot = _crossings_through(scene.run, scene.cursor, view.x, view.by)
    lacking = Counter(each.note == "not searched yet" for each in in_plot if math.isnan(each.value))
    notes = [
        f"{'not searched yet' if key else 'no crossing'} at {n:,}" for key, n in lacking.items()
    ]
    here = _crossings_through(scene.run, scene.cursor)
    numeric = slices.is_numeric(spec, view.x)
    x = Axis(scene.parameter_name(view.x), "x" in view.log)
    return Chart(
        scene.title(_statement(scene, question), _elsewhere(scene, question)),
        x if numeric else scene.category_axis(view.x),
        Axis(scene.parameter_name(question.along), "y" in view.log),
        tuple(series),
        cursor=(_places(spec, view.x)[scene.cursor], here[0].value if here else math.nan),
        note="; ".join(notes),
        glossary=scene.glossary(view.by),
        caption="95% confidence intervals" if any(c.low < c.high for c in in_plot) else "",
    )


def readout(run: Run, cursor: int) -> str:
    """The crossings at the cursor's values of the other sweeps."""
    question = run.spec.threshold
    if not question or not (found := _crossings_through(run, cursor)):
        return ""
    where = run.spec.label(cursor, [name for name in run.spec.swept if name != question.along])
    parts = [
        f"{question.along} {each.value:.5g} (95%: {each.low:.5g} to {each.high:.5g})"
        if math.isfinite(each.value)
        else each.note
        for each in found
    ]
    return ": ".join(filter(None, [where, "; ".join(parts)]))


def marks_on_curves(scene: Scene, anchors: list[int]) -> tuple[float, list[Series]]:
    """The level, and a mark where each of the run's curves through these points crosses it."""
    question = scene.spec.threshold
    assert question
    found = [c for anchor in anchors for c in _crossings_through(scene.run, anchor)]
    values = [crossing.value for crossing in found if not math.isnan(crossing.value)]
    x = np.array([(value, math.nan) for value in values]).ravel()
    label = "thresholds"
    if len(values) == 1:
        (only,) = (crossing for crossing in found if not math.isnan(crossing.value))
        label = f"threshold {only.value:.4g}"
        if scene.printed and only.low < only.high:
            label += f" (95%: {only.low:.4g} to {only.high:.4g})"
    elif values and len(anchors) == 1:
        label = f"{len(values)} thresholds, the first at {min(values):.4g}"
    marks = Series(x, np.full(x.size, question.level), label, "theory", len(anchors))
    return question.level, [marks] if values else []


def over_map(scene: Scene) -> tuple[tuple[Series, ...], str]:
    """The boundary of this run or another, in the cells of its heat map, and what it is."""
    spec, x, by = scene.spec, scene.view.x, scene.view.by
    if not (slices.is_numeric(spec, x) and slices.is_numeric(spec, by)):
        return (), ""
    lines: list[Series] = []
    meaning = ""
    for run in (scene.run, *scene.others):
        for along, across in ((x, by), (by, x)):
            if not (_has_boundary(run, along, across) and (question := run.spec.threshold)):
                continue
            meaning = _statement(scene, question, run.spec)
            for branch in _branches(run, slices.counterpart(scene.run, scene.cursor, run), across):
                place = _in_cells(spec, across, branch.x)
                ends = np.column_stack([*branch.interval, np.full(place.size, np.nan)])
                line = [place, _in_cells(spec, along, branch.y)]
                bars = [place.repeat(3), _in_cells(spec, along, ends.ravel())]
                if along == x:
                    line, bars = line[::-1], bars[::-1]
                lines += [Series(line[0], line[1]), Series(bars[0], bars[1], style="faint")]
    return tuple(lines), meaning


def _has_boundary(run: Run, along: str, across: str) -> bool:
    question = run.spec.threshold
    return bool(question and question.along == along and across in run.spec.swept)


def _statement(scene: Scene, question: Threshold, spec: Spec | None = None) -> str:
    metric = (spec or scene.spec).model.metric(question.metric)
    name = (
        "the " + words.uncapitalised(words.metric_title(metric)) if scene.printed else metric.name
    )
    return f"where {name} is {question.level:g}"


def _elsewhere(scene: Scene, question: Threshold) -> str:
    hidden = slices.hidden_axes(scene.spec, scene.view.x, scene.view.by, question.along)
    return scene.where(scene.cursor, [scene.spec.axes[axis] for axis in hidden])


def _crossings_through(run: Run, cursor: int, *free: str) -> list[Crossing]:
    """The crossings at the cursor's values of the other sweeps, but for those that are free."""
    question = run.spec.threshold
    if not question or cursor >= run.spec.size:
        return []
    points = set(slices.through(run.spec, cursor, question.along, *free).tolist())
    return [crossing for crossing in run.crossings if crossing.point in points]


def _branches(run: Run, cursor: int, across: str) -> list[Series]:
    """A line through the first crossings in each direction, one through the second, and so on."""
    crossings = _crossings_through(run, cursor, across)
    places = _places(run.spec, across)
    x = np.unique(places[[crossing.point for crossing in crossings]])
    branches: dict[tuple[str, int], np.ndarray] = {}
    seen: Counter[tuple[float, str]] = Counter()
    for crossing in crossings:
        if not math.isnan(crossing.value):
            place, direction = places[crossing.point], crossing.direction
            key = direction, seen[place, direction]
            rows = branches.setdefault(key, np.full((3, x.size), np.nan))
            rows[:, np.searchsorted(x, place)] = crossing.value, crossing.low, crossing.high
            seen[place, direction] += 1
    return [Series(x, y, low=low, high=high) for y, low, high in branches.values()]


def _places(spec: Spec, name: str) -> np.ndarray:
    return slices.numbers(spec, name) if slices.is_numeric(spec, name) else slices.ranks(spec, name)


def _in_cells(spec: Spec, name: str, values: np.ndarray) -> np.ndarray:
    """Values as places among a map's cells, whose middles are 0, 1, 2 and so on."""
    middles = np.array(slices.ordered_values(spec, name), float)
    first, last = 1.5 * middles[0] - middles[1] / 2, 1.5 * middles[-1] - middles[-2] / 2
    places = [-0.5, *range(middles.size), middles.size - 0.5]
    return np.interp(values, [first, *middles, last], places, left=np.nan, right=np.nan)
