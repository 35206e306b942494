"""A run's plots away from the explorer: chosen by name, and drawn without a cursor."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import counted, quoted
from ecostab.plots.description import Chart, HeatMap, Panels, Plot
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.values import parse_values
from ecostab.runs.view import DIAGRAM_KINDS, KINDS, SAMPLE_KINDS, SWEEP_KINDS, View
from ecostab.views import choice, comparison, slices, words

_NEEDS = {
    "curve": "a swept parameter",
    "heat": "two swept parameters",
    "ternary": "a sweep of two shares of a whole",
    "histogram": "a histogram among the run's metrics",
    "threshold": "the result of `ecostab threshold` across another sweep",
    "bifurcation": "a model with dynamics, and a parameter swept over numbers",
    "phase": "a model with dynamics",
    "scatter": "two metrics, such as --x richness --y cv",
}


def default_views(run: Run, everything: bool = False) -> list[View]:
    """The plots that the run is about, or all that it has. The overview only repeats others."""
    own = choice.figure_views(run)
    # A model without dynamics says so under richness, and once is enough.
    repeats = ["overview"] if run.spec.model.has_dynamics else ["overview", "biomass"]
    extra = choice.all_views(run) if everything else []
    chosen = own + [view for view in extra if view not in own and view.kind not in repeats]
    return [view for view in chosen if run.samples or view.kind not in SAMPLE_KINDS]


def for_print(plot: Plot, run: Run) -> Plot:
    """Without the cursor, and with a mark in its title if the run is stale or unfinished."""
    marks = []
    if run.stale:
        marks.append("stale")
    if run.status != "done" and run.summaries:
        marks.append("unfinished run")
    mark = f"[{', '.join(marks)}] " if marks else ""
    if isinstance(plot, Panels) and plot.short_title:
        plot = replace(plot, short_title=mark + plot.short_title)
    return replace(without_cursor(plot), title=(mark + plot.title).strip())


def without_cursor(plot: Plot) -> Plot:
    """The plot, or each of its panels, with no cursor."""
    if isinstance(plot, Panels):
        return replace(plot, plots=tuple(replace(each, cursor=None) for each in plot.plots))
    return replace(plot, cursor=None)


def with_capitalised_axes(plot: Plot) -> Plot:
    """For print, a plot that was described for a terminal."""
    if not isinstance(plot, Chart | HeatMap):
        return plot
    x, y = (replace(axis, label=words.capitalised(axis.label)) for axis in (plot.x, plot.y))
    return replace(plot, x=x, y=y)


def chosen_views(
    run: Run,
    plots: str | int | Iterable[str | int] | None,
    options: Mapping[str, Any],
    others: Sequence[Run] = (),
    everything: bool = False,
) -> list[View]:
    """The plots that a user names, with the settings of `[[plots]]` applied to each.

    A name is a kind of plot, a metric, the number of one of the run's own plots, or `all`.
    Unlike a stored plot, one that is asked for must suit the run, or `InputError` is raised.
    """
    given = {key: value for key, value in options.items() if value is not None}
    names = listed([plots] if isinstance(plots, int) else plots)
    reshaped = bool({"x", "y", "by", "metrics"} & set(given))
    if not names and any(other.crossings for other in others) and not run.crossings:
        names = ["heat"] if len(run.spec.axes) > 1 else []
    if names:
        found = [view for name in names for view in _named(run, name)]
    elif reshaped or others:
        sweeps = [view for view in choice.all_views(run) if view.kind in SWEEP_KINDS]
        found = sweeps[:1] or default_views(run, everything=True)
    else:
        found = default_views(run, everything) or default_views(run, everything=True)
    found = [_with_options(run.spec, view, given) for view in found]
    return [
        _comparable(run, view, others, keep="metrics" in given or "y" in given) for view in found
    ]


def listed(names: Any) -> list[str]:
    """The names in a text with commas, or in a list of such texts."""
    if not isinstance(names, str | Iterable | None):
        raise InputError(f"{quoted(names)} is not a list of names")
    items = [names] if isinstance(names, str) else names or ()
    return [part.strip() for item in items for part in str(item).split(",") if part.strip()]


def _named(run: Run, name: str) -> list[View]:
    own = default_views(run, everything=True)
    if name == "all":
        return own
    if name.isdecimal() and len(name) < 9:
        if not 1 <= int(name) <= len(own):
            raise InputError(f"there is no plot {name}: the run has {counted(len(own), 'plot')}")
        return [own[int(name) - 1]]
    sweep = next((view for view in own if view.kind in SWEEP_KINDS), View())
    if name == "curve" and (question := run.spec.threshold):
        by = next((other for other in run.spec.axes if other != question.along), "")
        sweep = View("curve", (question.metric,), question.along, by)
    if name in KINDS:
        stored = [view for view in own if view.kind == name]
        if name in ("curve", "heat", "ternary") and sweep.kind != "histogram":
            return stored or [replace(sweep, kind=name, ylabel="", ylim="")]
        histograms = [m for m in run.spec.metrics if run.spec.model.metric(m).bins]
        return stored or [View(name, tuple(histograms[:1]) if name == "histogram" else ())]
    if name in run.spec.metrics:
        stored = [view for view in own if view.metrics == (name,)]
        return stored[:1] or [choice.fit(run.spec, choice.for_metrics(sweep, (name,))) or View()]
    raise unknown("plot", name, [*KINDS, *run.spec.metrics, "all"], "plots")


def _with_options(spec: Spec, view: View, given: Mapping[str, Any]) -> View:
    options = dict(given)
    for key in {"metrics", "log"} & set(options):
        options[key] = listed(options[key])
    for axis in set(options.get("log", ())) - {"x", "y", "colour"}:
        raise unknown("axis for a log scale", axis, ("x", "y", "colour"), "log")
    if "at" in options:
        options["at"] = {**view.at, **_checked_at(spec, options["at"])}
    if view.kind in SWEEP_KINDS and "y" in options:
        y = options.pop("y")
        is_map_axis = view.kind in ("heat", "ternary") and not set(listed(y)) <= set(spec.metrics)
        key = "by" if is_map_axis else "metrics"
        options[key] = y if key == "by" else listed(y)
    if view.kind in SWEEP_KINDS and "metrics" in options:
        for name in set(options["metrics"]) - set(spec.metrics):
            raise unknown("metric of this run", name, spec.metrics, "metrics")
        view = choice.for_metrics(view, view.metrics)
    if view.kind == "scatter":
        for name in filter(None, [*options.get("metrics", ()), options.get("x"), options.get("y")]):
            spec.model.metric(str(name))
    elif view.kind != "phase":
        options |= _checked_axes(spec, view, options)
    changed = view.with_options(options)
    fitted = choice.fit(spec, changed)
    is_histogram = fitted is not None and fitted.kind == "histogram" and "metrics" in options
    if fitted is None or (fitted.kind != changed.kind and not is_histogram):
        raise InputError(f"a plot of kind {changed.kind} needs {_NEEDS[changed.kind]}", "plots")
    return fitted


def _checked_axes(spec: Spec, view: View, options: Mapping[str, Any]) -> dict[str, Any]:
    """`x` and `by` under their declared names, with what follows from a new `x`."""
    axes: dict[str, Any] = {}
    for key in ("x", "by"):
        if not (name := str(options.get(key, ""))):
            continue
        if key == "x" and slices.is_formula(spec, name):
            if fault := slices.formula_fault(spec, name):
                raise fault
            if view.kind not in ("curve", "heat"):
                raise InputError(f"x: only curves can be drawn against {quoted(name)}", "x")
            axes["kind"] = "curve"
        elif (name := spec.model.parameter(name).name) not in spec.swept:
            raise InputError(f"{key}: {name} is not swept in this run", key)
        axes[key] = name
    if axes.get("x", view.x) != view.x:
        log = [axis for axis in view.log if axis != "x"]
        axes = {"xlabel": "", "xlim": "", "log": log} | dict(options) | axes
    elif "by" in axes and axes["by"] == view.x and "x" not in axes:
        axes["x"] = view.by
    return axes


def _checked_at(spec: Spec, at: Any) -> dict[str, Any]:
    if not isinstance(at, Mapping):
        raise InputError(f"at must be a table of names and values, not {quoted(at)}", "at")
    checked = {}
    for name, written in at.items():
        parameter = spec.model.parameter(str(name))
        values = parse_values(parameter, written)
        if len(values) > 1 or values[0] not in spec.values[parameter.name]:
            have = quoted(spec.written(parameter.name))
            raise InputError(f"at: {name} is {have} in this run, not {quoted(written)}", "at")
        checked[parameter.name] = values[0]
    return checked


def _comparable(run: Run, view: View, others: Sequence[Run], keep: bool) -> View:
    """The view of a metric that all the runs have, unless the user chose its metric."""
    if not others or view.kind in (*SAMPLE_KINDS, "threshold"):
        return view
    if view.kind in DIAGRAM_KINDS:
        raise InputError(f"a plot of kind {view.kind} shows one run, and cannot compare two")
    measured = [other for other in others if not (view.kind == "heat" and other.crossings)]
    shared = [m for m in run.spec.metrics if all(m in other.spec.metrics for other in measured)]
    if shared and not keep and not set(view.metrics) & set(shared):
        view = choice.fit(run.spec, choice.for_metrics(view, (shared[0],))) or view
    for why in filter(None, (comparison.obstacle(run, view, other) for other in measured)):
        raise InputError(f"the runs cannot be compared: {why}")
    return view


def warn_of_stored(run: Run, notify: Callable[[str], None]) -> None:
    """Say which of the run's `[[plots]]` cannot be drawn as they are written."""
    for number, view in enumerate(run.views, 1):
        if view.kind == "curve" and slices.is_formula(run.spec, view.x):
            if fault := slices.formula_fault(run.spec, view.x):
                notify(f"Plot {number} is drawn against a parameter instead. {fault}")
        elif choice.fit(run.spec, view) is None:
            notify(f"Plot {number} is left out: it needs {_NEEDS[view.kind]}.")
