"""Which views a run has, and how one changes when the user asks for something else."""

import statistics
from dataclasses import replace

from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.view import SAMPLE_KINDS, View
from ecostab.views import slices
from ecostab.views.curves import MOST_LINES


def figure_views(run: Run) -> list[View]:
    """What the run is about: its stored plots, or else the one that suits its sweep."""
    stored = [fit(run.spec, view) for view in run.views]
    if any(stored):
        return [view for view in stored if view]
    sweep = fit(run.spec, View())
    first = run.spec.model.first_plot
    if first == "sweep":
        return [sweep] if sweep else []
    return [_sample_view(run.spec, first), *([sweep] if sweep else [])]


def all_views(run: Run, even_empty: bool = False) -> list[View]:
    """The figure's views first, then the others: those for which there is data, or all."""
    spec, views = run.spec, figure_views(run)
    if all(view.kind in SAMPLE_KINDS for view in views) and (sweep := fit(spec, View())):
        views.append(sweep)
    for kind in SAMPLE_KINDS:
        has_data = any(getattr(sample, kind).size for sample in run.samples)
        if (has_data or even_empty) and all(view.kind != kind for view in views):
            views.append(_sample_view(spec, kind))
    if "cv" in spec.metrics and spec.axes and all("cv" not in view.metrics for view in views):
        views += filter(None, [fit(spec, View(metrics=("cv",)))])
    return views


def first_cursor(run: Run, view: View) -> int:
    """Where the view says, and else in the middle of its first line."""
    spec = run.spec
    start = spec.nearest({name: spec.values[name][0] for name in spec.swept} | dict(view.at))
    if view.kind in SAMPLE_KINDS and not view.at:  # The ends of a sweep are seldom typical.
        numeric = (name for name in spec.axes if slices.is_numeric(spec, name))
        middles = {name: statistics.median_high(spec.values[name]) for name in numeric}
        return spec.nearest({**spec.point(start), **middles})
    if view.x and view.x not in view.at:
        line = slices.through(spec, start, view.x)
        return int(line[len(line) // 2])
    return start


def fit(spec: Spec, view: View) -> View | None:
    """The view made to suit a run, whose sweeps and metrics may have changed. None if none can."""
    if view.kind in SAMPLE_KINDS:
        return replace(view, x="", by=view.by if view.by in spec.swept else "")
    metrics = tuple(name for name in view.metrics if name in spec.metrics)
    if metrics != view.metrics:
        view = replace(view, title="", level=0.0)
    first = spec.model.metric((metrics or spec.metrics)[0])
    alike = [m for m in metrics if (spec.model.metric(m).kind == "histogram") == bool(first.bins)]
    view = replace(view, metrics=tuple(alike or [first.name]))
    if first.bins:
        by = view.by if view.by in spec.swept else ""
        if view.kind != "histogram" and spec.axes and len(spec.values[spec.axes[0]]) < MOST_LINES:
            by = spec.axes[0]
        return replace(view, kind="histogram", x="", by=by * (len(spec.bins(first.name, 0)) == 1))
    return _fit_axes(spec, view) if spec.axes else None


def with_next_metric(spec: Spec, view: View, step: int) -> View:
    for distance in range(1, len(spec.metrics) + 1):
        place = (spec.metrics.index(view.metrics[0]) + step * distance) % len(spec.metrics)
        if changed := fit(spec, replace(view, metrics=(spec.metrics[place],), title="", level=0.0)):
            return changed
    return view


def with_axes_swapped(spec: Spec, view: View) -> View:
    """Swap the two axes shown. With more sweeps than that, bring each to the front in turn."""
    if view.kind in (*SAMPLE_KINDS, "histogram"):
        options = ["", *spec.axes]
        by = options[(options.index(view.by) + 1) % len(options)] if view.by in options else ""
        return fit(spec, replace(view, by=by)) or view
    hidden = [spec.axes[axis] for axis in slices.hidden_axes(spec, view.x, view.by)]
    x, by = view.by or (hidden or [view.x])[0], view.x
    if hidden and view.by and spec.axis_of(view.x) > spec.axis_of(view.by):
        x, by = hidden[0], view.x
    log = tuple(axis for axis in view.log if axis != "x") + _natural_log(spec, x)
    return fit(spec, replace(view, x=x, by=by, log=log, title="")) or view


def with_next_kind(spec: Spec, view: View) -> View:
    """From curves to a heat map, to a ternary map where the two sweeps are shares, and back."""
    if view.kind not in ("curve", "heat", "ternary") or len(spec.axes) < 2:
        return view
    kinds = ["curve", "heat", *["ternary"] * _are_shares(spec, view.x, view.by)]
    return fit(spec, replace(view, kind=kinds[(kinds.index(view.kind) + 1) % len(kinds)])) or view


def with_log_toggled(view: View, axis: str) -> View:
    """`y` stands for the colours of a map."""
    if axis == "y" and view.kind in ("heat", "ternary"):
        axis = "colour"
    return replace(view, log=tuple(sorted(set(view.log) ^ {axis})))


def after_change(old: Spec, new: Spec, view: View) -> View:
    """A stored curve turns round if a change of its sweeps leaves it too many lines to draw."""
    if view.kind != "curve" or not {view.x, view.by} <= set(new.swept):
        return view
    crowded = len(new.values[view.x]) < MOST_LINES < len(new.values[view.by])
    if crowded and len(new.values[view.by]) > len(old.values[view.by]):
        return replace(view, x=view.by, by=view.x, log=_natural_log(new, view.by))
    return view


def _sample_view(spec: Spec, kind: str) -> View:
    few = len(spec.axes) == 1 and spec.size < MOST_LINES
    return View(kind, by=spec.axes[0] if few and kind == "richness" else "")


def _fit_axes(spec: Spec, view: View) -> View:
    def free(taken: str) -> list[str]:
        names = [spec.axes[axis] for axis in slices.hidden_axes(spec, taken)]
        return sorted(names, key=lambda n: (not slices.is_numeric(spec, n), -len(spec.values[n])))

    kind, x, by, log = view.kind, view.x, view.by, view.log
    unchosen = x not in spec.swept
    top, right, _ = spec.model.simplex or ("", "", "")
    if (
        unchosen
        and _are_shares(spec, top, right)
        and (kind == "ternary" or min(len(spec.values[top]), len(spec.values[right])) > 2)
    ):
        kind, x, by, unchosen = "ternary", right, top, False
    if unchosen:
        x = free("")[0]
        log = tuple(axis for axis in log if axis != "x") + _natural_log(spec, x)
    if by not in spec.swept or spec.axis_of(by) == spec.axis_of(x):
        wants_second = unchosen or by or kind != "curve"
        by = next(iter(free(x)), "") if wants_second else ""
        if by and unchosen and len(spec.values[by]) > MOST_LINES:
            kind = "heat"
    if kind == "ternary" and not _are_shares(spec, x, by):
        kind = "heat"
    if not by or kind == "histogram":
        kind = "curve"
    metrics = view.metrics if kind == "curve" else view.metrics[:1]
    return replace(view, kind=kind, x=x, by=by, log=log, metrics=metrics)


def _are_shares(spec: Spec, x: str, by: str) -> bool:
    if not spec.model.simplex or {x, by} != set(spec.model.simplex[:2]):
        return False
    return {x, by} <= set(spec.swept) and spec.axis_of(x) != spec.axis_of(by)


def _natural_log(spec: Spec, name: str) -> tuple[str, ...]:
    values = spec.values[name]
    spans_decades = slices.is_numeric(spec, name) and 0 < 50 * min(values) <= max(values)
    return ("x",) * (spans_decades and 4 * sorted(values)[len(values) // 2] < max(values))
