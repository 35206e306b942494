"""Bifurcation diagrams, phase planes, and scatters of replicates, from data computed for them."""

import numpy as np

from ecostab.base.text import number
from ecostab.plots.description import Axis, Chart, Series
from ecostab.plots.extent import showable
from ecostab.runs.diagrams import Bifurcation, Phase, Scatter
from ecostab.runs.run import Run
from ecostab.runs.view import View
from ecostab.views import slices, words
from ecostab.views.scene import Scene


def draw_bifurcation(scene: Scene) -> Chart:
    data, view = scene.computed, scene.view
    assert isinstance(data, Bifurcation)
    sweep = slices.numbers(scene.spec, data.parameter)
    return Chart(
        scene.sweep_title("Peaks and troughs without noise", data.parameter),
        Axis(scene.parameter_name(data.parameter), "x" in view.log, (sweep.min(), sweep.max())),
        Axis(_variable(scene, data.variable), "y" in view.log),
        (Series(data.x, data.y, style="dots"),),
        cursor=(sweep[scene.cursor], np.inf),
        remark="" if np.isfinite(data.y).any() else "No simulation stays bounded.",
        caption="Dots: peaks and troughs after the burn-in, without noise.",
    )


def draw_phase(scene: Scene) -> Chart:
    data, view = scene.computed, scene.view
    assert isinstance(data, Phase)
    series = [Series(data.path[0], data.path[1], "trajectory", "dots" if data.discrete else "line")]
    for index, (name, line) in enumerate(zip(data.names, data.nullclines, strict=False), 1):
        label = f"{_variable(scene, name)} nullcline"
        series.append(Series(line[0], line[1], label, "line", index, variant=1))
    stable = np.asarray(data.stable, bool)
    for variant, (label, chosen) in enumerate((("stable", stable), ("unstable", ~stable))):
        if chosen.any():
            x, y = data.equilibria[:, chosen]
            series.append(Series(x, y, label, "marks", variant=variant))
    return Chart(
        scene.title("" if scene.printed else "Phase plane", scene.where(data.point)),
        Axis(_variable(scene, data.names[0]), "x" in view.log),
        Axis(_variable(scene, data.names[1]), "y" in view.log),
        tuple(series),
        caption="Circles: equilibria." if stable.size else "",
    )


def draw_scatter(scene: Scene) -> Chart:
    data, view = scene.computed, scene.view
    assert isinstance(data, Scatter)
    defined = _defined(view, data)
    here = _index_of(view, data, scene.replicate)
    count = f"{data.replicates.size:,}"
    return Chart(
        scene.title("" if scene.printed else f"{count} replicates", scene.where(data.point)),
        Axis(scene.metric_name(view.metrics[0]), "x" in view.log),
        Axis(scene.metric_name(view.metrics[1]), "y" in view.log),
        (Series(data.x, data.y, style="points"),),
        cursor=None if here is None else (data.x[here], data.y[here]),
        note=f"{defined.size:,} of {count} have both" if defined.size < data.x.size else "",
        caption="Each dot is a replicate.",
    )


def replicate_at(view: View, data: Scatter, replicate: int | None) -> int | None:
    """The replicate under a scatter's cursor: this one if it has a dot, and else a middling one."""
    index = _index_of(view, data, replicate)
    return None if index is None else int(data.replicates[index])


def step_replicate(
    view: View, data: Scatter, replicate: int | None, across: int, up: int
) -> int | None:
    """The replicate so many dots further to the right, or further up."""
    if (index := _index_of(view, data, replicate)) is None:
        return None
    defined = _defined(view, data)
    keys = (data.y[defined], data.x[defined])
    order = defined[np.lexsort(keys if across else keys[::-1])]
    place = np.clip(np.flatnonzero(order == index)[0] + (across or up), 0, order.size - 1)
    return int(data.replicates[order[place]])


def readout(run: Run, view: View, cursor: int, data: object, replicate: int | None = None) -> str:
    """What is under the cursor, in words."""
    where = run.spec.label(cursor)
    if isinstance(data, Scatter) and (index := _index_of(view, data, replicate)) is not None:
        x, y = number(data.x[index]), number(data.y[index])
        return f"replicate {data.replicates[index]}: {view.metrics[0]} {x}, {view.metrics[1]} {y}"
    if isinstance(data, Bifurcation) and data.x.size:
        gaps = np.abs(data.x - slices.numbers(run.spec, data.parameter)[cursor])
        values = data.y[gaps == gaps.min()]
        ends = " to ".join(dict.fromkeys([number(values.min()), number(values.max())]))
        return f"{where}: {data.variable} {ends}"
    if isinstance(data, Phase):
        places = [
            f"({number(x, 3)}, {number(y, 3)}) {'stable' if stable else 'unstable'}"
            for (x, y), stable in zip(data.equilibria.T, data.stable, strict=True)
        ]
        return "Equilibria: " + ", ".join(places) if places else where
    return where


def _defined(view: View, data: Scatter) -> np.ndarray:
    """The indices of the replicates that have a dot."""
    return np.flatnonzero(showable(data.x, "x" in view.log) & showable(data.y, "y" in view.log))


def _index_of(view: View, data: Scatter, replicate: int | None) -> int | None:
    defined = _defined(view, data)
    if not defined.size:
        return None
    own = defined[data.replicates[defined] == replicate]
    return int(own[0] if own.size else defined[np.argsort(data.x[defined])[defined.size // 2]])


def _variable(scene: Scene, name: str) -> str:
    return words.variable(name) if scene.printed else name
