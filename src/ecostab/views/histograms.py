"""A histogram metric: steps along one axis, or a heat map over two."""

from dataclasses import replace

import numpy as np

from ecostab.contract.declaration import Bins
from ecostab.plots.description import Axis, Chart, HeatMap, Scale, Series
from ecostab.runs.labels import distinct_digits, short_value
from ecostab.runs.run import Run
from ecostab.views import comparison, slices
from ecostab.views.scene import MOST_LINES, Scene
from ecostab.views.words import uncapitalised


def draw(scene: Scene) -> Chart | HeatMap:
    run, spec, view, cursor = scene.run, scene.spec, scene.view, scene.cursor
    metric = spec.model.metric(view.metrics[0])
    title = scene.sweep_title(metric.label, view.by)
    bins = spec.bins(metric.name, cursor)
    if len(bins) == 2:
        x, y = (Axis(scene.words(each.label), categories=_names(each)) for each in bins)
        cells = _values(run, metric.name, cursor).reshape(bins[0].count, bins[1].count).T
        scale = Scale(scene.metric_name(metric.name), centred=metric.signed)
        return HeatMap(title, x, y, cells, scale)

    others = [other for other in scene.others if metric.name in other.spec.metrics]
    points = slices.through(spec, cursor, view.by)
    room = 1 if others else scene.most_curves
    kept = slices.even_choice(len(points), room, int(np.searchsorted(points, cursor)))
    run_labels = comparison.run_labels(replace(scene, others=others)) if others else [""]
    ordered = len(kept) > MOST_LINES and len(view.metrics) == 1
    series: list[Series] = []
    for place, point in enumerate(points[kept].tolist()):
        for name in view.metrics:
            words = [name if len(view.metrics) > 1 else "", run_labels[0]]
            words.append(scene.label(point, [view.by]) if view.by else "")
            steps = _steps(run, name, point, ", ".join(filter(None, words)), len(series))
            series.append(replace(steps, shade=place / (len(kept) - 1) if ordered else None))
    for other, label in zip(others, run_labels[1:], strict=True):
        point = other.spec.nearest(spec.point(cursor))
        series.append(_steps(other, metric.name, point, label, len(series)))
    log = "y" in view.log
    y = Axis(scene.words(uncapitalised(metric.label)), log, () if log else (0.0,))
    note = f"{len(kept):,} of {len(points):,}" if len(kept) < len(points) else ""
    x = Axis(scene.words(bins[0].label))
    return Chart(title, x, y, tuple(series), note=note, glossary=scene.glossary(view.by))


def _steps(run: Run, metric: str, point: int, label: str, colour: int) -> Series:
    centres = _centres(run.spec.bins(metric, point)[0])
    return Series(centres, _values(run, metric, point), label, "steps", colour)


def _centres(bins: Bins) -> np.ndarray:
    width = (bins.high - bins.low) / bins.count
    return (bins.low + (np.arange(bins.count) + 0.5) * width).round(12)


def _names(bins: Bins) -> tuple[str, ...]:
    centres = _centres(bins).tolist()
    digits = distinct_digits(centres)
    return tuple(short_value(centre, digits) for centre in centres)


def _values(run: Run, metric: str, point: int) -> np.ndarray:
    count = int(np.prod([bins.count for bins in run.spec.bins(metric, point)]))
    return np.broadcast_to(run.estimate(metric, point).value, count)
