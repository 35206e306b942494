"""The eigenvalues, richness and biomass of a run's sample communities."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecostab.analysis.charts import spectrum_chart
from ecostab.base.text import number
from ecostab.plots.description import Axis, Chart, Series
from ecostab.runs.run import Run
from ecostab.runs.sample import Sample
from ecostab.runs.view import View
from ecostab.views import slices
from ecostab.views.curves import MOST_LINES

Labelled = list[tuple[str, Sample]]


def nearest_samples(run: Run, cursor: int) -> list[Sample]:
    """The samples at the sampled point that is closest to the cursor."""
    if not run.samples:
        return []
    grid = run.spec.grid
    closest = min(run.samples, key=lambda sample: np.abs(grid[sample.point] - grid[cursor]).sum())
    return [sample for sample in run.samples if sample.point == closest.point]


def step_sample(run: Run, cursor: int, step: int) -> int:
    """The next sampled point, going round."""
    points = sorted({sample.point for sample in run.samples})
    if not points:
        return cursor
    return points[(points.index(nearest_samples(run, cursor)[0].point) + step) % len(points)]


def describe(run: Run, cursor: int) -> str:
    """The sample under the cursor, in words."""
    for sample in nearest_samples(run, cursor):
        where = ", ".join(
            filter(None, [run.spec.label(sample.point), f"replicate {sample.replicate}"])
        )
        return f"{where}: {sample.verdict}"
    return ""


def draw(run: Run, view: View, cursor: int, others: Sequence[Run], live: Sequence[Sample]) -> Chart:
    shown, where = _choose(run, view, cursor, live if view.kind == "richness" else ())
    if others:
        shown = [("this run", sample) for sample in nearest_samples(run, cursor)[:1]]
        for other in others:
            for sample in nearest_samples(other, slices.counterpart(run, cursor, other))[:1]:
                here = run.spec.point(shown[0][1].point if shown else cursor)
                there = other.spec.point(sample.point)
                moved = [name for name in other.spec.swept if there[name] != here.get(name)]
                words = [slices.other_label(run, other), other.spec.label(sample.point, moved)]
                shown.append((", ".join(filter(None, words)), sample))
    chart = _spectra(shown) if view.kind == "eigenvalues" else _series(shown, view)
    return replace(chart, title=(view.title or chart.title) + (f" ({where})" if where else ""))


def _choose(run: Run, view: View, cursor: int, live: Sequence[Sample]) -> tuple[Labelled, str]:
    """The samples to draw, and the values that they have in common."""
    spec, here = run.spec, nearest_samples(run, cursor)
    if view.by and here:
        siblings = set(slices.through(spec, here[0].point, view.by).tolist())
        firsts = {
            s.point: s for s in [*reversed(live), *reversed(run.samples)] if s.point in siblings
        }
        shown = [(spec.label(point, [view.by]), firsts[point]) for point in sorted(firsts)]
        hidden = [spec.axes[axis] for axis in slices.hidden_axes(spec, view.by)]
        return shown[:MOST_LINES], spec.label(here[0].point, hidden)
    samples = [*here, *(s for s in live if (s.point, s.replicate) not in _keys(here))][:MOST_LINES]
    if len({sample.point for sample in samples}) > 1:
        return [(spec.label(sample.point), sample) for sample in samples], ""
    samples.sort(key=lambda sample: sample.replicate)
    shown = [(f"replicate {s.replicate}" * (len(samples) > 1), s) for s in samples]
    return shown, spec.label(samples[0].point) if samples else ""


def _keys(samples: list[Sample]) -> set[tuple[int, int]]:
    return {(sample.point, sample.replicate) for sample in samples}


def _spectra(shown: Labelled) -> Chart:
    clouds, outlines = [], []
    for label, sample in shown:
        upper = sample.eigenvalues[0] + 1j * sample.eigenvalues[1]
        clouds.append((label, np.concatenate([upper, upper[upper.imag > 0].conj()])))
        if sample.outline.size:
            outlines += [sample.outline[0] + 1j * sample.outline[1], [complex(math.nan, math.nan)]]
    pooled = shown[0][1].communities if len(shown) == 1 else 1
    title = {0: "Eigenvalues: no feasible community", 1: "Eigenvalues"}
    return spectrum_chart(
        title.get(pooled, f"Eigenvalues of {pooled} communities"),
        clouds,
        "discrete" if shown and shown[0][1].discrete else "continuous",
        np.concatenate(outlines) if outlines else None,
    )


def _series(shown: Labelled, view: View) -> Chart:
    lines = []
    for colour, (label, sample) in enumerate(shown):
        x, y = getattr(sample, view.kind)
        if view.kind == "biomass" and label:
            label += f", CV {number(sample.cv, 2)}"
        lines.append(Series(x, y, label, "line", colour))
    log_x, log_y = "x" in view.log, "y" in view.log
    if view.kind == "richness":
        assembled = any(sample.assembled for _, sample in shown)
        x_axis = Axis("equilibrium" if assembled else "time", log_x)
        y_axis = Axis("species", log_y, () if log_y else (0.0,))
        return Chart("Species richness", x_axis, y_axis, tuple(lines))
    cv = f", CV {number(shown[0][1].cv, 3)}" if len(shown) == 1 else ""
    return Chart(f"Total biomass{cv}", Axis("time", log_x), Axis("biomass", log_y), tuple(lines))
