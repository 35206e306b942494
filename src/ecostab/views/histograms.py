"""A histogram metric: steps along one axis, or a heat map over two."""

from collections.abc import Sequence

import numpy as np

from ecostab.base.text import number
from ecostab.contract.declaration import Bins
from ecostab.plots.description import Axis, Chart, HeatMap, Scale, Series
from ecostab.runs.run import Run
from ecostab.runs.view import View
from ecostab.views import slices
from ecostab.views.curves import MOST_LINES


def draw(run: Run, view: View, cursor: int, others: Sequence[Run]) -> Chart | HeatMap:
    spec, metric = run.spec, run.spec.model.metric(view.metrics[0])
    title = slices.title(spec, view, cursor, metric.label)
    bins = spec.bins(metric.name, cursor)
    if len(bins) == 2:
        x, y = (Axis(b.label, categories=tuple(number(c, 3) for c in _centres(b))) for b in bins)
        cells = _values(run, metric.name, cursor).reshape(bins[0].count, bins[1].count).T
        return HeatMap(title, x, y, cells, Scale(metric.name, centred=metric.signed))

    points = slices.through(spec, cursor, view.by).tolist()
    if len(points) > MOST_LINES or others:
        points = [cursor]
    shown = [
        (run, name, point, [name] * (len(view.metrics) > 1) + _by_label(run, view, point))
        for point in points
        for name in view.metrics
    ] + [
        (
            other,
            metric.name,
            other.spec.nearest(spec.point(cursor)),
            [slices.other_label(run, other)],
        )
        for other in others
        if metric.name in other.spec.metrics
    ]
    series = tuple(
        Series(
            _centres(each.spec.bins(name, point)[0]),
            _values(each, name, point),
            ", ".join(words) or ("this run" if others else ""),
            "steps",
            colour,
        )
        for colour, (each, name, point, words) in enumerate(shown)
    )
    log = "y" in view.log
    y = Axis(metric.label.lower(), log, () if log else (0.0,))
    return Chart(title, Axis(bins[0].label), y, series)


def _by_label(run: Run, view: View, point: int) -> list[str]:
    return [run.spec.label(point, [view.by])] if view.by else []


def _centres(bins: Bins) -> np.ndarray:
    return (bins.low + (np.arange(bins.count) + 0.5) * (bins.high - bins.low) / bins.count).round(
        12
    )


def _values(run: Run, metric: str, point: int) -> np.ndarray:
    count = int(np.prod([bins.count for bins in run.spec.bins(metric, point)]))
    return np.broadcast_to(run.estimate(metric, point).value, count)
