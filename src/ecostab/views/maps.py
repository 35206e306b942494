"""A metric over two swept parameters, as a heat map or a ternary map."""

from dataclasses import replace

import numpy as np

from ecostab.plots.description import HeatMap, Scale, TernaryMap
from ecostab.runs.run import Run
from ecostab.views import comparison, slices, thresholds
from ecostab.views.scene import Scene


def draw_heat(scene: Scene) -> HeatMap:
    spec, view = scene.spec, scene.view
    points = slices.through(spec, scene.cursor, view.x, view.by)
    title, values, scale = _coloured(scene, points)
    columns, rows = slices.ranks(spec, view.x), slices.ranks(spec, view.by)
    x, y = scene.category_axis(view.x), scene.category_axis(view.by)
    cells = np.full((len(y.categories), len(x.categories)), np.nan)
    cells[rows[points], columns[points]] = values
    cursor = int(columns[scene.cursor]), int(rows[scene.cursor])
    overlay, meaning = thresholds.over_map(scene)
    if overlay and not (scene.printed or view.title):
        title = scene.sweep_title(f"line {meaning}", view.x, view.by)
    caption = f"Line: {meaning}, with 95% intervals." if overlay else ""
    if scene.run.status == "done" and spec.replicates > 1 and not scene.others:
        caption = f"{spec.replicates:,} replicates per cell. {caption}".strip()
    return HeatMap(title, x, y, cells, scale, cursor, overlay, caption)


def draw_ternary(scene: Scene) -> TernaryMap:
    spec, view = scene.spec, scene.view
    assert spec.model.simplex
    points = slices.through(spec, scene.cursor, view.x, view.by)
    title, values, scale = _coloured(scene, points)
    top, right = (slices.numbers(spec, name)[points] for name in (view.by, view.x))
    names = (view.by, view.x, spec.model.simplex[2])
    if scene.printed:  # The three are shares of one whole, so their names say enough.
        first, second, third = (name.removeprefix("p_").replace("_", " ") for name in names)
        names = (f"Share of {first}", f"Share of {second}", f"Share of {third}")
    cursor = int(np.searchsorted(points, scene.cursor))
    return TernaryMap(title, names, top, right, values, scale, cursor)


def _coloured(scene: Scene, points: np.ndarray) -> tuple[str, np.ndarray, Scale]:
    """The title, the values and their scale. Against another run, a map shows the difference."""
    run, view = scene.run, scene.view
    metric = scene.spec.model.metric(view.metrics[0])
    title = scene.sweep_title(metric.label, view.x, view.by)
    values = slices.estimates(run, metric.name, points).value
    for other in scene.others:
        if not (other.spec.threshold or comparison.obstacle(run, view, other)):
            ours, theirs = comparison.run_labels(replace(scene, others=[other]))
            title = ": ".join(filter(None, [title, f"{ours} minus {theirs}"]))
            name = scene.metric_name(metric.name)
            label = f"{name}, difference" if scene.printed else "difference"
            return title, values - _in_same_cells(scene, other, points), Scale(label, centred=True)
    log = "colour" in view.log
    limits = (0.0, 1.0) if metric.kind == "share" and not log else None
    scale = Scale(scene.metric_name(metric.name), limits, metric.signed and not log, log)
    return title, values, scale


def _in_same_cells(scene: Scene, other: Run, points: np.ndarray) -> np.ndarray:
    """The other run's values in the cells of these points, or NaN where it has none."""
    spec, view = scene.spec, scene.view
    names = [comparison.name_in(other.spec, spec, name) for name in (view.x, view.by)]
    theirs = slices.through(other.spec, other.spec.nearest(spec.point(scene.cursor)), *names)
    places, shape = [], []
    for ours, name in zip((view.x, view.by), names, strict=True):
        place = {value: k for k, value in enumerate(slices.ordered_values(spec, ours))}
        # One more cell along each axis takes the values that this map lacks.
        moved = [place.get(value, len(place)) for value in slices.ordered_values(other.spec, name)]
        places.append(np.array(moved)[slices.ranks(other.spec, name)[theirs]])
        shape.append(len(place) + 1)
    cells = np.full(shape, np.nan)
    cells[tuple(places)] = slices.estimates(other, view.metrics[0], theirs).value
    return cells[slices.ranks(spec, view.x)[points], slices.ranks(spec, view.by)[points]]
