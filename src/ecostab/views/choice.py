"""Which views a run has, and how one changes when the user asks for something else."""

from dataclasses import replace

from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.threshold import Threshold
from ecostab.runs.view import DIAGRAM_KINDS, SAMPLE_KINDS, View
from ecostab.views import samples, slices
from ecostab.views.scene import MOST_LINES


def figure_views(run: Run) -> list[View]:
    """What the run is about: its stored plots, or else the one that suits its sweep."""
    stored = [fit(run.spec, view) for view in run.views]
    if any(stored):
        return [view for view in stored if view]
    if question := run.spec.threshold:
        return _threshold_views(run.spec, question)
    sweep = fit(run.spec, View())
    first = run.spec.model.first_plot
    if first == "sweep":
        return [sweep] if sweep else []
    return [View(first), *([sweep] if sweep else [])]


def all_views(run: Run, even_empty: bool = False) -> list[View]:
    """The figure's views first, then the others: those for which there is data, or all."""
    spec, views = run.spec, figure_views(run)
    if all(view.kind in SAMPLE_KINDS for view in views) and (sweep := fit(spec, View())):
        views.append(sweep)
    for kind in SAMPLE_KINDS:
        if (even_empty or samples.has_data(run, kind)) and all(view.kind != kind for view in views):
            views.append(View(kind))
    if "cv" in spec.metrics and spec.axes and all("cv" not in view.metrics for view in views):
        views += filter(None, [fit(spec, View(metrics=("cv",)))])
    return views


def diagram_views(run: Run) -> list[View]:
    """The bifurcation diagram, phase plane and scatter, where they apply to the run."""
    return [view for kind in DIAGRAM_KINDS if (view := fit(run.spec, View(kind)))]


def first_cursor(run: Run, view: View) -> int:
    """The cursor's first point: the view's `at`, or else the middle of its first line."""
    spec = run.spec
    start = spec.nearest({name: spec.values[name][0] for name in spec.swept} | dict(view.at))
    if view.kind in (*SAMPLE_KINDS, "phase", "scatter"):  # The ends of a sweep are seldom typical.
        numeric = (name for name in spec.axes if slices.is_numeric(spec, name))
        ordered = {name: slices.ordered_values(spec, name) for name in numeric}
        middles = {name: values[len(values) // 2] for name, values in ordered.items()}
        return spec.nearest({**spec.point(start), **middles, **view.at})
    if (along := slices.along(spec, view.x, view.by)) and along not in view.at:
        line = slices.through(spec, start, along)
        return int(line[len(line) // 2])
    return start


def fit(spec: Spec, view: View) -> View | None:
    """The view made to suit a run, whose sweeps and metrics may have changed. None if none can."""
    view = _without_stale_at(spec, view)
    if view.kind in SAMPLE_KINDS:
        return replace(view, x="", by=view.by if view.by in spec.swept else "")
    if view.kind in DIAGRAM_KINDS:
        return _fit_diagram(spec, view)
    if view.kind == "threshold":
        return _fit_threshold(spec, view)
    metrics = tuple(name for name in view.metrics if name in spec.metrics)
    if metrics != view.metrics:
        view = for_metrics(view, metrics)
    first = spec.model.metric((metrics or spec.metrics)[0])
    alike = [m for m in metrics if (spec.model.metric(m).kind == "histogram") == bool(first.bins)]
    view = replace(view, metrics=tuple(alike or [first.name]))
    if first.bins:
        by = view.by if view.by in spec.swept else ""
        if view.kind != "histogram" and spec.axes and len(spec.values[spec.axes[0]]) < MOST_LINES:
            by = spec.axes[0]
        return replace(
            view, kind="histogram", x="", by=by if len(spec.bins(first.name, 0)) == 1 else ""
        )
    return _fit_axes(spec, view) if spec.axes else None


def with_next_metric(spec: Spec, view: View, step: int) -> View:
    """The view of the next metric that can be plotted. In a scatter, that along y changes."""
    if view.kind == "scatter":
        options = list(dict.fromkeys([*_scalar_metrics(spec, view.metrics[0]), view.metrics[1]]))
        y = options[(options.index(view.metrics[1]) + step) % len(options)]
        return for_metrics(view, (view.metrics[0], y))
    if not view.metrics:
        return view
    for distance in range(1, len(spec.metrics) + 1):
        place = (spec.metrics.index(view.metrics[0]) + step * distance) % len(spec.metrics)
        if changed := fit(spec, for_metrics(view, (spec.metrics[place],))):
            return changed
    return view


def with_axes_swapped(spec: Spec, view: View) -> View:
    """Swap the two axes shown. With more sweeps than that, bring each to the front in turn."""
    if view.kind in ("phase", "scatter"):
        x, y = ("", "") if view.kind == "scatter" else (view.y, view.x)
        view = replace(view, x=x, y=y, metrics=view.metrics[::-1])
        return replace(view, xlabel=view.ylabel, ylabel=view.xlabel, xlim=view.ylim, ylim=view.xlim)
    view = replace(view, x=slices.along(spec, view.x, view.by))
    if view.kind in (*SAMPLE_KINDS, "histogram"):
        options = ["", *spec.axes]
        by = options[(options.index(view.by) + 1) % len(options)] if view.by in options else ""
        return fit(spec, replace(view, by=by)) or view
    hidden = [spec.axes[axis] for axis in slices.hidden_axes(spec, view.x, view.by)]
    x, by = view.by or (hidden or [view.x])[0], view.x
    if hidden and view.by and spec.axis_of(view.x) > spec.axis_of(view.by):
        x, by = hidden[0], view.x
    log = tuple(axis for axis in view.log if axis != "x") + _natural_log(spec, x)
    if x == view.x:
        return view
    return fit(spec, replace(view, x=x, by=by, log=log, title="", xlabel="", xlim="")) or view


def with_next_kind(spec: Spec, view: View) -> View:
    """The view as the next kind: curves, a heat map, or for two shares a ternary map."""
    if view.kind not in ("curve", "heat", "ternary") or len(spec.axes) < 2:
        return view
    kinds = ["curve", "heat", *(["ternary"] if _are_shares(spec, view.x, view.by) else [])]
    kind = kinds[(kinds.index(view.kind) + 1) % len(kinds)]
    return fit(spec, replace(view, kind=kind, ylabel="", ylim="")) or view


def with_log_toggled(view: View, axis: str) -> View:
    """The view with one log scale switched. In a map, `y` stands for the colours."""
    if axis == "y" and view.kind in ("heat", "ternary"):
        axis = "colour"
    return replace(view, log=tuple(sorted(set(view.log) ^ {axis})))


def after_change(old: Spec, new: Spec, view: View) -> View:
    """A stored view for changed sweeps. A curve turns round if it would have too many lines."""
    view = _without_stale_at(new, view)
    if view.kind != "curve" or not {view.x, view.by} <= set(new.swept):
        return view
    crowded = len(new.values[view.x]) < MOST_LINES < len(new.values[view.by])
    if crowded and len(new.values[view.by]) > len(old.values[view.by]):
        return replace(view, x=view.by, by=view.x, log=_natural_log(new, view.by))
    return view


def _without_stale_at(spec: Spec, view: View) -> View:
    """Without the values of `at` that the run does not sweep through."""
    at = {n: value for n, value in view.at.items() if n in spec.swept and _has(spec, n, value)}
    return view if len(at) == len(view.at) else replace(view, at=at)


def _has(spec: Spec, name: str, value: object) -> bool:
    values = spec.values[name]
    return value in values or (value == "unset" and None in values)


def for_metrics(view: View, metrics: tuple[str, ...]) -> View:
    """The view of other metrics, without the settings that belonged to its old ones."""
    return replace(view, metrics=metrics, title="", level=0.0, ylabel="", ylim="", clim="")


def _scalar_metrics(spec: Spec, but: str = "") -> list[str]:
    """The run's metrics that have one value in each replicate, with those of 0 or 1 last.

    Before those comes the CV, which any model with dynamics can add to make a scatter.
    """
    usable = [*spec.metrics, *(metric.name for metric in spec.model.metrics if metric.name == "cv")]
    kinds = {name: spec.model.metric(name).kind for name in usable if name != but}
    names = [name for name, kind in kinds.items() if kind not in ("histogram", "theory")]
    return sorted(names, key=lambda name: kinds[name] == "share")


def _fit_diagram(spec: Spec, view: View) -> View | None:
    if view.kind == "scatter":
        known = {m.name for m in spec.model.metrics if m.kind not in ("histogram", "theory")}
        chosen = [view.x] if view.x else [*view.metrics[:1]]
        chosen = chosen or _scalar_metrics(spec, view.y)[:1]
        names = [name for name in (*chosen, view.y, *view.metrics) if name in known]
        names += _scalar_metrics(spec)
        pair = tuple(dict.fromkeys(names))[:2]
        return replace(view, metrics=pair, x="", y="", by="") if len(pair) == 2 else None
    if not spec.model.has_dynamics:
        return None
    if view.kind == "phase":
        return replace(view, metrics=(), by="")
    numeric = [name for name in spec.swept if slices.is_numeric(spec, name)]
    numeric.sort(key=lambda name: (name != view.x, type(spec.values[name][0]) is int))
    return replace(view, metrics=(), x=numeric[0], by="") if numeric else None


def _fit_threshold(spec: Spec, view: View) -> View | None:
    if not (question := spec.threshold):
        return None
    names = _free_axes(spec, question.along)
    names.sort(key=lambda name: (name != view.x, name != view.by))
    if not names:
        return None
    by = names[1] if len(names) > 1 else ""
    return replace(view, metrics=(question.metric,), x=names[0], by=by)


def _threshold_views(spec: Spec, question: Threshold) -> list[View]:
    """The boundary, alone and over a map, or with no other sweep the curve that crosses."""
    curve = View("curve", (question.metric,), question.along)
    if not (boundary := _fit_threshold(spec, View("threshold"))):
        return [curve]
    if not slices.is_numeric(spec, boundary.x):
        return [boundary, replace(curve, by=boundary.x)]
    return [boundary, View("heat", (question.metric,), boundary.x, question.along)]


def _free_axes(spec: Spec, taken: str) -> list[str]:
    """The other sweeps, with numbers before words, and long before short."""
    names = [spec.axes[axis] for axis in slices.hidden_axes(spec, taken)]
    return sorted(names, key=lambda n: (not slices.is_numeric(spec, n), -len(spec.values[n])))


def _fit_axes(spec: Spec, view: View) -> View:
    if slices.is_formula(spec, view.x) and not slices.formula_fault(spec, view.x):
        if view.kind == "curve":
            return _fit_formula(spec, view)
        view = replace(view, x=slices.along(spec, view.x, view.by), xlabel="", xlim="")
    kind, x, by, log = view.kind, view.x, view.by, view.log
    unchosen = x not in spec.swept
    top, right, _ = spec.model.simplex or ("", "", "")
    suits_ternary = _are_shares(spec, top, right) and (
        kind == "ternary" or min(len(spec.values[top]), len(spec.values[right])) > 2
    )
    if unchosen and suits_ternary:
        kind, x, by, unchosen = "ternary", right, top, False
    if unchosen:
        view = replace(view, xlabel="", xlim="") if x else view
        x = _free_axes(spec, "")[0]
        log = tuple(axis for axis in log if axis != "x") + _natural_log(spec, x)
    if by not in spec.swept or spec.axis_of(by) == spec.axis_of(x):
        wants_second = unchosen or by or kind != "curve"
        by = next(iter(_free_axes(spec, x)), "") if wants_second else ""
        if by and unchosen and len(spec.values[by]) > MOST_LINES:
            kind = "heat"
    if kind == "ternary" and not _are_shares(spec, x, by):
        kind = "heat"
    if not by or kind == "histogram":
        kind = "curve"
    metrics = view.metrics if kind == "curve" else view.metrics[:1]
    return replace(view, kind=kind, x=x, by=by, log=log, metrics=metrics)


def _fit_formula(spec: Spec, view: View) -> View:
    """The view against a formula, with a line for each value of a second sweep if there is one."""
    if view.by in spec.swept and slices.along(spec, view.x, view.by):
        return view
    others = _free_axes(spec, slices.along(spec, view.x))
    return replace(view, by=others[0] if others else "")


def _are_shares(spec: Spec, x: str, by: str) -> bool:
    if not spec.model.simplex or {x, by} != set(spec.model.simplex[:2]):
        return False
    return {x, by} <= set(spec.swept) and spec.axis_of(x) != spec.axis_of(by)


def _natural_log(spec: Spec, name: str) -> tuple[str, ...]:
    values = slices.ordered_values(spec, name)
    spans_decades = slices.is_numeric(spec, name) and 0 < 50 * values[0] <= values[-1]
    return ("x",) if spans_decades and 4 * values[len(values) // 2] < values[-1] else ()
