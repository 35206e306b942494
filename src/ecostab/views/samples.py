"""The three plots of a point's communities: eigenvalues, richness and biomass, and all together."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecostab.plots.description import Chart, Panel, Panels
from ecostab.runs.run import Run
from ecostab.runs.sample import Sample, pooled
from ecostab.runs.view import View
from ecostab.views import comparison, ensembles, slices, spectra
from ecostab.views.ensembles import Labelled
from ecostab.views.scene import Scene

_MOST_SAMPLED = 24
_SLOW_SECONDS = 1.0
"""For one replicate."""


def nearest_samples(run: Run, cursor: int) -> list[Sample]:
    """The samples at the cursor's point, or else at the sampled point that is closest to it."""
    if not run.samples:
        return []
    grid = run.spec.grid
    closest = min(run.samples, key=lambda sample: np.abs(grid[sample.point] - grid[cursor]).sum())
    return list(_samples_at(run, closest.point))


@slices.cached
def _samples_at(run: Run, point: int) -> list[Sample]:
    """A point's largest ensemble, which may pool a slow model's single replicates."""
    here = [sample for sample in run.samples if sample.point == point]
    singles = {sample.replicate: sample for sample in here if sample.ensemble == 1}
    if len(singles) > 1:
        here.append(pooled([singles[replicate] for replicate in sorted(singles)]))
    here.sort(key=lambda sample: (-sample.ensemble, sample.replicate, not sample.margin))
    return here[:1] if here[0].ensemble else here


def is_complete(run: Run, point: int) -> bool:
    """Whether the run has a sample at exactly this point, with all that is drawn of it today."""
    here = (s for s in run.samples if s.point == point and not ensembles.lacks_rarest(s))
    return any(sample.ensemble or not sample.communities for sample in here)


def points_to_sample(run: Run, view: View, cursor: int, thorough: bool) -> list[int]:
    """The points that a plot lacks at the cursor, or if `thorough`, also along its `by`.

    A thorough plot also renews an older file's sample, which lacks some plots. A slow model's
    samples take as long as its replicates, so it gets only the cursor's.
    """
    stored = {sample.point for sample in run.samples}
    if not thorough or run.spec.costs[cursor] > _SLOW_SECONDS:
        return [] if cursor in stored else [cursor]
    line = slices.through(run.spec, cursor, view.by).tolist()
    kept = slices.even_choice(len(line), _MOST_SAMPLED, line.index(cursor))
    return [line[index] for index in kept if not is_complete(run, line[index])]


def has_data(run: Run, kind: str, live: Sequence[Sample] = ()) -> bool:
    """Whether a plot of this kind has anything to show, or a reason to give for having none."""
    if kind == "richness" and live:
        return True
    if kind == "overview" or not run.spec.model.has_dynamics:
        return bool(run.samples)
    return any(getattr(sample, kind).size or sample.ensemble for sample in run.samples)


def describe(run: Run, cursor: int) -> str:
    """The point that the plots show, and the verdict on its communities."""
    if not (here := nearest_samples(run, cursor)):
        return ""
    where = run.spec.label(here[0].point)
    return _verdict(
        run, here[0], where + ("" if here[0].point == cursor else " (the nearest sample)")
    )


def _verdict(run: Run, sample: Sample, where: str) -> str:
    return ": ".join(filter(None, [where, ensembles.verdict(sample, run.spec.model.has_dynamics)]))


def draw_eigenvalues(scene: Scene) -> Chart | Panels:
    shown, where, note = _choose(scene)
    return _titled(scene, spectra.charts(scene, shown), where, note, optional=(1,))


def draw_richness(scene: Scene) -> Chart | Panels:
    shown, where, note = _choose(scene, scene.live)
    return _titled(scene, ensembles.richness_charts(scene, shown), where, note, optional=(0,))


def draw_biomass(scene: Scene) -> Chart | Panels:
    shown, where, note = _choose(scene)
    return _titled(scene, ensembles.biomass_charts(scene, shown), where, note)


def draw_overview(scene: Scene) -> Panels:
    """The three plots under the verdict. Their second panels are left out where room is short."""
    shown, _, _ = _choose(replace(scene, view=replace(scene.view, by="")))
    spectrum = spectra.charts(scene, shown)
    # In a terminal the whole spectrum would take its room from the edge, whose note says enough.
    groups = [spectrum if scene.printed else spectrum[:1]]
    if scene.spec.model.has_dynamics:
        # Where no species is lost the verdict says so, and the rarest species tells more.
        richness = ensembles.richness_charts(scene, shown)[-1:]
        groups += [richness, ensembles.biomass_charts(scene, shown)]
    plots: list[Panel] = []
    optional: list[int] = []
    for first, *rest in groups:
        optional += range(len(plots) + 1, len(plots) + 1 + len(rest))
        plots += [first, *rest]
    here = nearest_samples(scene.run, scene.cursor)
    title, short_title = scene.view.own_title, ""
    if here and not scene.view.title:
        where = _where(scene, here[0].point)
        title = _verdict(scene.run, here[0], where)
        verdict = ensembles.short_verdict(here[0], scene.spec.model.has_dynamics)
        short_title = f"{where}:\n{verdict}" if where else verdict
    return Panels(title, tuple(plots), tuple(optional), short_title)


def _titled(
    scene: Scene, charts: list[Chart], where: str, note: str, optional: tuple[int, ...] = ()
) -> Chart | Panels:
    first, *rest = charts
    note = "; ".join(filter(None, [note, first.note]))
    first = replace(first, title=scene.title(first.title, where), note=note)
    if scene.view.by and not scene.others:
        first = replace(first, glossary=scene.glossary(scene.view.by))
    return Panels("", (first, *rest), optional) if rest else first


def _choose(scene: Scene, live: Sequence[Sample] = ()) -> tuple[Labelled, str, str]:
    """The samples to draw, the values that they have in common, and a note on any left out."""
    run, here = scene.run, nearest_samples(scene.run, scene.cursor)
    if scene.others and here:
        return _compared(scene, here[0]), _where(scene, here[0].point), ""
    if scene.view.by and here:
        by = scene.view.by
        line = slices.through(scene.spec, here[0].point, by)
        firsts = {sample.point: sample for sample in reversed(live) if sample.point in line}
        sampled = {sample.point for sample in run.samples if sample.point in line}
        firsts |= {point: _samples_at(run, point)[0] for point in sampled}
        points = sorted(firsts)
        kept = slices.even_choice(len(points), scene.most_curves, points.index(here[0].point))
        shown = [(scene.label(points[k], [by]), firsts[points[k]]) for k in kept]
        hidden = [scene.spec.axes[axis] for axis in slices.hidden_axes(scene.spec, by)]
        note = f"{len(shown):,} of {len(line):,}" if len(shown) < len(line) else ""
        return shown, scene.where(here[0].point, hidden), note
    if here and (here[0].ensemble or not live):
        return [("", sample) for sample in here], _where(scene, here[0].point), ""
    taken = {(sample.point, sample.replicate) for sample in here}
    samples = [*here, *(s for s in live if (s.point, s.replicate) not in taken)]
    samples = samples[: scene.most_curves]
    if len({sample.point for sample in samples}) > 1:
        return [(scene.label(sample.point), sample) for sample in samples], "", ""
    where = scene.label(samples[0].point) if samples else ""
    return [("", sample) for sample in samples], where, ""


def _compared(scene: Scene, ours: Sample) -> Labelled:
    """A sample of each run, with any swept values at which it differs from this run's."""
    labels, here = comparison.run_labels(scene), scene.spec.point(ours.point)
    shown = [(labels[0], ours)]
    for other, label in zip(scene.others, labels[1:], strict=True):
        for sample in nearest_samples(other, slices.counterpart(scene.run, ours.point, other))[:1]:
            there = other.spec.point(sample.point)
            moved = [name for name in other.spec.swept if there[name] != here.get(name, math.nan)]
            words = [label, scene.label(sample.point, moved, other.spec)]
            shown.append((", ".join(filter(None, words)), sample))
    return shown


def _where(scene: Scene, point: int) -> str:
    """The point that is shown, which is marked if the cursor stands at another."""
    nearby = point != scene.cursor and scene.medium == "explorer"
    return f"nearest: {scene.label(point)}" if nearby else scene.where(point)
