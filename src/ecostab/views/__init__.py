"""From a run to its plots: which there are, and what each shows with the cursor at a point."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ecostab.plots.description import Axis, Chart, HeatMap, Panel, Panels, Plot
from ecostab.runs.run import Run
from ecostab.runs.sample import Sample
from ecostab.runs.view import DIAGRAM_KINDS, SAMPLE_KINDS, View, limits
from ecostab.views import curves, diagrams, histograms, maps, samples, slices, thresholds
from ecostab.views.scene import MOST_LINES, Scene

_DRAWERS: dict[str, Callable[[Scene], Plot]] = {
    "curve": curves.draw,
    "heat": maps.draw_heat,
    "ternary": maps.draw_ternary,
    "histogram": histograms.draw,
    "threshold": thresholds.draw,
    "eigenvalues": samples.draw_eigenvalues,
    "richness": samples.draw_richness,
    "biomass": samples.draw_biomass,
    "overview": samples.draw_overview,
    "bifurcation": diagrams.draw_bifurcation,
    "phase": diagrams.draw_phase,
    "scatter": diagrams.draw_scatter,
}


def draw(run: Run, view: View, cursor: int, others: Sequence[Run] = (), **details: Any) -> Plot:
    """The plot through the cursor's point, with other runs laid over it. See `Scene`."""
    return with_axis_options(_DRAWERS[view.kind](Scene(run, view, cursor, others, **details)), view)


def curves_that_fit(width: int, height: int) -> int:
    """How many curves can be told apart in a terminal's plot of this size."""
    return 12 if width >= 90 and height >= 24 else MOST_LINES


def has_data(run: Run, view: View, live: Sequence[Sample] = ()) -> bool:
    """Whether the plot would have anything to show, or to say."""
    if view.kind in DIAGRAM_KINDS:
        return True
    if view.kind in SAMPLE_KINDS:
        return samples.has_data(run, view.kind, live)
    if view.kind == "threshold":
        return bool(run.crossings)
    return _is_defined(run, view.metrics)


@slices.cached
def _is_defined(run: Run, metrics: tuple[str, ...]) -> bool:
    found = (summary.estimates.get(m) for summary in run.summaries.values() for m in metrics)
    return any(
        np.any(each.n) if isinstance(each.n, np.ndarray) else each.n for each in found if each
    )


def with_axis_options(plot: Plot, view: View) -> Plot:
    """The plot with the view's labels and limits. Of several panels, the first takes them."""
    if not isinstance(plot, Panels):
        return _with_axis_options(plot, view)
    first, *rest = plot.plots
    return replace(plot, plots=(_with_axis_options(first, view), *rest))


def _with_axis_options(plot: Panel, view: View) -> Panel:
    def changed(axis: Axis, label: str, ends: str) -> Axis:
        return replace(axis, label=label or axis.label, limits=limits(ends) or axis.limits)

    if not isinstance(plot, Chart) and view.clim:
        finite = plot.values[np.isfinite(plot.values)]
        ends = np.array(limits(view.clim))
        low, high = np.where(
            np.isnan(ends), (finite.min(), finite.max()) if finite.size else 0, ends
        )
        centred = plot.scale.centred and low == -high
        plot = replace(plot, scale=replace(plot.scale, limits=(low, high), centred=centred))
    if isinstance(plot, Chart | HeatMap):
        x, y = changed(plot.x, view.xlabel, view.xlim), changed(plot.y, view.ylabel, view.ylim)
        return replace(plot, x=x, y=y)
    return plot
