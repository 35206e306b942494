"""What sets compared runs apart, in words, and which of their lines belong together."""

import math
from typing import Any

from ecostab.base.text import number
from ecostab.runs import report
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.view import View
from ecostab.views import slices
from ecostab.views.scene import Scene

_MOST_NAMED = 2
"""The differences for which a legend has room."""


def differences(run: Run, other: Run) -> str:
    """The parameters and settings that differ."""
    parts = [
        "other metrics" if name == "metrics" else f"{name} {theirs} (here {ours})"
        for name, (ours, theirs) in _differences(run.spec, other.spec).items()
    ]
    return f"{other.name}: {'; '.join(parts) or 'the same values'}"


@slices.cached
def _differences(spec: Spec, other: Spec) -> dict[str, tuple[str, str]]:
    return spec.differences(other)


def run_labels(scene: Scene) -> list[str]:
    """A distinct label for the scene's run and each other: what differs, or else its name."""
    runs = [scene.run, *scene.others]
    found = [_differences(scene.spec, other.spec) for other in scene.others]
    differing = list(dict.fromkeys(name for each in found for name in each))
    options = []
    if "model" in differing:
        options.append([run.spec.model.name for run in runs])
    else:
        parameters = [name for name in differing if name in scene.spec.values]
        # A curve shows its own range of x, so other differences say more.
        telling = [name for name in parameters if name != scene.view.x]
        if len(telling) > _MOST_NAMED:  # The legend shows the values of its lines, too.
            telling = [name for name in telling if name != scene.view.by]
        for names in (telling, parameters, ["seed"], ["replicates"]):
            if names and set(names) <= set(differing):
                options.append([_settings(scene, run.spec, names) for run in runs])
    options.append([run.name for run in runs])
    numbered = [f"{run.name} #{index}" for index, run in enumerate(runs, 1)]
    return next((labels for labels in options if len(set(labels)) == len(runs)), numbered)


def _settings(scene: Scene, spec: Spec, names: list[str]) -> str:
    named = ", ".join(scene.setting(name, _written(spec, name)) for name in names[:_MOST_NAMED])
    return f"{named}, +{len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else named


@slices.cached
def _written(spec: Spec, name: str) -> str:
    if name not in spec.values:
        return str(getattr(spec, name))
    if name in spec.swept and slices.is_numeric(spec, name) and len(spec.values[name]) > 3:
        first, *_, last = slices.ordered_values(spec, name)
        return f"{spec.value_label(name, first)} to {spec.value_label(name, last)}"
    return spec.written(name)


def name_in(other: Spec, spec: Spec, name: str) -> str:
    """What another run's model calls a parameter of this one's, or nothing if it has none.

    `sigma` is the noise in `ricker`, where it is also `env_sd`, and something else elsewhere.
    """
    if name not in spec.values:
        return ""
    ours = {name, *spec.model.parameter(name).aliases}
    for parameter in other.model.parameters:
        theirs = {parameter.name, *parameter.aliases}
        if ours & theirs and _shared_names(ours) == _shared_names(theirs):
            return parameter.name
    return ""


def _shared_names(names: set[str]) -> set[str]:
    return {name for name in names if name.startswith("env_")}


def matching_value(spec: Spec, other: Spec, name: str, value: Any) -> Any:
    """The other run's value of `name` for the line that matches this run's line at `value`.

    Equal values match. Sweeps of one length that share no value match in order.
    """
    ours = slices.ordered_values(spec, name)
    theirs = slices.ordered_values(other, name_in(other, spec, name))
    in_order = len(ours) == len(theirs) and set(ours).isdisjoint(theirs)
    return theirs[ours.index(value)] if in_order else value


def same_place(run: Run, view: View, point: int, other: Run) -> int | None:
    """The other run's point at the same place in a plot, if it has one."""
    spec, values = run.spec, run.spec.point(point)
    wanted = dict(other.spec.point(slices.counterpart(run, point, other)))
    shown = {}
    for name in slices.shown_names(spec, view):
        theirs, is_line = name_in(other.spec, spec, name), view.kind == "curve" and name == view.by
        if not is_line:
            shown[theirs] = values[name]
        elif theirs in other.spec.swept:
            shown[theirs] = matching_value(spec, other.spec, name, values[name])
    nearest = other.spec.nearest(wanted | shown)
    found = other.spec.point(nearest)
    return nearest if all(n and found[n] == value for n, value in shown.items()) else None


def readout(run: Run, view: View, cursor: int, other: Run) -> str:
    """The other run's value where the cursor is on a curve or a map, and the gap to it."""
    if view.kind not in ("curve", "heat", "ternary") or view.metrics[0] not in other.spec.metrics:
        return ""
    if (point := same_place(run, view, cursor, other)) is None:
        return ""
    theirs = other.estimate(view.metrics[0], point)
    gap = run.estimate(view.metrics[0], cursor).value - theirs.value
    return "" if math.isnan(gap) else f"{report.with_error(theirs)}, difference {number(gap, 3)}"


def obstacle(run: Run, view: View, other: Run) -> str:
    """Why the other run cannot be laid over a plot of a sweep, or nothing if it can."""
    if not set(view.metrics) & set(other.spec.metrics):
        return f"{other.name} has no {view.metrics[0]}"
    if slices.is_formula(run.spec, view.x):
        fault = slices.formula_fault(other.spec, view.x)
        return f"{other.name} has no {view.x}" if fault else ""
    needed = [view.x] if view.kind == "curve" else slices.shown_names(run.spec, view)
    lacking = [name for name in needed if name and not name_in(other.spec, run.spec, name)]
    return f"{other.name} has no {lacking[0]}" if lacking else ""
