"""Richness and biomass through time in a point's communities, and the verdict on them."""

import math
from dataclasses import replace

import numpy as np

from ecostab.base.text import number
from ecostab.plots.description import Axis, Chart, Series
from ecostab.runs.sample import Sample
from ecostab.views.scene import MOST_LINES, SETTLED_CV, Scene

Labelled = list[tuple[str, Sample]]
"""Samples without labels are replicates at one point, or one ensemble."""

_NEARLY_SETTLED_CV = 0.01
_FEWEST_FOR_HISTOGRAM = 5
_LOG_FROM = 20
"""Values whose largest is so many times their least get a logarithmic axis."""
_WIDEST_BACKGROUND = 4
"""Other replicates are drawn behind one's biomass unless they widen the axis more than this."""


def verdict(sample: Sample, has_dynamics: bool) -> str:
    """A sample in one line: `18 of 24 stable; 11.2 of 12 species left; CV 0.031`."""
    if not sample.ensemble:
        parts = [f"replicate {sample.replicate} is {sample.verdict}".replace("is failed", "failed")]
    else:
        parts = [share_stable(sample)]
        if has_dynamics and 0 < sample.feasible < sample.ensemble:
            parts[0] += f", {sample.ensemble - sample.feasible:,} infeasible"
        if sample.unbounded:
            count = f"{sample.unbounded:,} " if sample.ensemble > 1 else ""
            parts[0] += f", {count}unbounded"
    if not has_dynamics:
        return f"{parts[0]}; no dynamics, so no richness or biomass"
    richness = _mean_richness(sample)[1]
    if richness.size and sample.assembled:
        parts.append(f"{number(richness[-1], 3)} species assemble")
    elif richness.size:
        parts.append(f"{number(richness[-1], 3)} of {number(richness[0], 3)} species left")
    if not np.isnan(cv := _typical_cv(sample)):
        parts.append("biomass settles" if _is_settled(sample) else f"CV {number(cv, 2)}")
    return "; ".join(parts)


def short_verdict(sample: Sample, has_dynamics: bool) -> str:
    """The verdict within 76 columns: `18/24 stable; 11.2/12 species left; settles`."""
    words = verdict(sample, has_dynamics).removesuffix(", so no richness or biomass")
    return words.replace(" of ", "/").replace("biomass settles", "settles")


def share_stable(sample: Sample) -> str:
    """`18 of 24 stable`, or a word for a lone community."""
    if sample.ensemble == 1:
        return "stable" if sample.stable else "unstable" if sample.feasible else "infeasible"
    if not sample.feasible:
        return f"all {sample.ensemble:,} infeasible"
    return f"{sample.stable:,} of {sample.ensemble:,} stable"


def richness_charts(scene: Scene, shown: Labelled) -> list[Chart]:
    """The ensemble's mean with its spread, and then where no species is lost, the rarest one."""
    assembled = any(sample.assembled for _, sample in shown)
    y_name = "Number of species" if scene.printed else "species"
    chart = Chart(
        "Species richness",
        Axis(scene.words("equilibrium" if assembled else "time"), "x" in scene.view.log),
        Axis(y_name, "y" in scene.view.log, (0.0,) if assembled else ()),
        _lines(scene, [_richness_line(sample) for _, sample in shown], shown),
    )
    if not any(sample.richness.size or sample.richness_band.size for _, sample in shown):
        return [replace(chart, series=(), remark=_why_empty(scene, shown))]
    label, first = shown[0]
    behind = [] if label or first.ensemble < 2 else _background(first.richness_lines)
    if not assembled and not any(_span(line.y) for line in (*chart.series, *behind)):
        y, remark = replace(chart.y, include=(0.0,)), _why_none_lost(scene, first)
        return [replace(chart, y=y, remark=remark), *_rarest_chart(scene, shown)]
    counts = np.concatenate([line.y for line in chart.series])
    if 0 < _span(counts) < 1:  # One loss among many replicates should not look like a collapse.
        least = max(math.floor(np.nanmin(counts)), 1)
        chart = replace(chart, y=replace(chart.y, include=(*chart.y.include, least)))
    if behind:
        chart = replace(
            chart,
            title="Species richness" if scene.printed else "Species: mean, 10–90%",
            series=(*behind, chart.series[0]),
            caption=f"Mean of {first.ensemble - first.unbounded:,} replicates, with the 10th to "
            "90th percentile. Grey: single replicates.",
        )
    elif first.richness_band.size and first.ensemble > 1:
        chart = replace(chart, caption="Line: mean. Band: 10th to 90th percentile.")
    return [chart]


def lacks_rarest(sample: Sample) -> bool:
    """Whether no species is lost in a sample that was saved without its rarest species."""
    has_no_loss = sample.richness_band.size and not _span(sample.richness_band[1])
    return bool(has_no_loss and not (sample.assembled or sample.margin or sample.unbounded))


def _rarest_chart(scene: Scene, shown: Labelled) -> list[Chart]:
    """The density of whichever species is rarest, and how far it stays from extinction."""
    if not all(sample.margin for _, sample in shown):
        return []
    label, first = shown[0]
    series = _lines(scene, [_rarest_line(sample) for _, sample in shown], shown)
    caption = (
        "Line: geometric mean. Band: 10th to 90th percentile." if first.rarest_band.size else ""
    )
    densities = np.concatenate([line.y for line in series])
    margin = min(sample.margin for _, sample in shown)
    power = math.floor(math.log10(margin))
    digit = math.floor(margin / 10**power)
    title, y_name = "Rarest species", f"density > {digit}e{power} × extinction limit"
    if scene.printed:
        y_name, times = "Density", rf"${digit}\times 10^{{{power}}}$"
        caption += f" No density falls under {times} times its extinction limit."
    else:
        count = "level" if label else number(first.richness[1, 0])
        title = f"Richness stays {count}; rarest species"
    x = Axis(scene.words("time"), "x" in scene.view.log)
    y = Axis(y_name, log=densities.max() > _LOG_FROM * densities.min())
    chart = Chart(title, x, y, series, caption=caption.strip())
    if _span(densities) < SETTLED_CV * densities.max():
        chart = replace(chart, y=replace(y, include=(0.0,)), remark=_why_none_lost(scene, first))
    return [chart]


def _rarest_line(sample: Sample) -> Series:
    if sample.rarest.size:
        return Series(sample.rarest[0], 10 ** sample.rarest[1], style="line")
    mean, low, high = 10 ** sample.rarest_band[1:]
    return Series(sample.rarest_band[0], mean, style="line", low=low, high=high)


def biomass_charts(scene: Scene, shown: Labelled) -> list[Chart]:
    """Total biomass through time, and then the distribution of its CV if there is one."""
    lines = [_after_burn_in(sample.biomass, sample) for _, sample in shown]
    labels = [(f"{label}, {_cv_words(s)}" if label else "", s) for label, s in shown]
    chart = Chart(
        "Total biomass",
        Axis(scene.words("time"), "x" in scene.view.log),
        Axis("Total biomass" if scene.printed else "biomass", "y" in scene.view.log),
        _lines(scene, [Series(x, y, style="line") for x, y in lines], labels),
    )
    if not any(sample.biomass.size for _, sample in shown):
        return [replace(chart, series=(), remark=_why_empty(scene, shown))]
    label, first = shown[0]
    if all(_is_settled(sample) for _, sample in shown):
        whole = [Series(s.biomass[0], s.biomass[1], style="line") for _, s in shown]
        series = _lines(scene, whole, shown)
        remark = (first.note or "Without noise, biomass settles.") + _noise_hint(scene, first)
        return [replace(chart, y=replace(chart.y, include=(0.0,)), series=series, remark=remark)]
    if not label:
        own = chart.series[0]
        behind = _background(_after_burn_in(first.biomass_lines, first))
        everything = np.concatenate([line.y for line in (own, *behind)])
        if behind and _span(everything) <= _WIDEST_BACKGROUND * _span(own.y):
            chart = replace(chart, series=(*behind, own), caption="Grey: other replicates.")
        elif first.ensemble:
            chart = replace(chart, series=(own,), caption="One replicate.")
        noise = "" if first.noise or not first.ensemble else ", no noise"
        chart = replace(chart, title=f"Biomass, {_cv_words(first)}{noise}")
        if not first.noise and first.cv < SETTLED_CV:
            settled = (
                f"{np.count_nonzero(_cvs(first) < SETTLED_CV):,} of {_cvs(first).size:,} settle."
            )
            y, remark = replace(chart.y, include=(0.0,)), settled + _noise_hint(scene, first)
            chart = replace(chart, y=y, remark=remark)
        elif (
            first.ensemble and not (first.noise or first.burn_in) and first.cv < _NEARLY_SETTLED_CV
        ):
            chart = replace(chart, remark="This one nearly settles." + _noise_hint(scene, first))
    return [chart, *_cv_histogram(scene, shown)]


def _cv_histogram(scene: Scene, shown: Labelled) -> list[Chart]:
    sets = [(label, _cvs(sample)) for label, sample in shown]
    sets = [(label, cvs) for label, cvs in sets if cvs.size >= _FEWEST_FOR_HISTOGRAM]
    if not sets or not _span(pooled := np.concatenate([cvs for _, cvs in sets])):
        return []
    log = bool(pooled.min() > 0 and pooled.max() > _LOG_FROM * pooled.min())
    count = int(np.clip(2 * np.sqrt(sets[0][1].size), 6, 30))
    spaced = np.geomspace if log else np.linspace
    places = spaced(pooled.min(), pooled.max(), 2 * count + 1)
    edges, centres = places[::2], places[1::2]
    series = tuple(
        Series(centres, np.histogram(cvs, edges)[0], label, "steps", colour)
        for colour, (label, cvs) in enumerate(sets)
    )
    title = f"CV in {sets[0][1].size:,} replicates" if len(sets) == 1 else "CV over replicates"
    x = Axis("CV of total biomass" if scene.printed else "CV", log)
    return [Chart(title, x, Axis(scene.words("replicates"), include=(0.0,)), series)]


def _lines(scene: Scene, lines: list[Series], shown: Labelled) -> tuple[Series, ...]:
    """The lines in a colour each if they are labelled, and else the first before faint others."""
    if not any(label for label, _ in shown):
        return (*lines[:1], *(replace(line, style="faint") for line in lines[1:]))
    ordered = bool(scene.view.by) and len(lines) > MOST_LINES
    return tuple(
        replace(line, label=label, colour=k, shade=k / (len(lines) - 1) if ordered else None)
        for k, (line, (label, _)) in enumerate(zip(lines, shown, strict=True))
    )


def _richness_line(sample: Sample) -> Series:
    low, high = sample.richness_band[2:] if sample.richness_band.size else (None, None)
    times, mean = _mean_richness(sample)
    return Series(times, mean, style="line", low=low, high=high)


def _mean_richness(sample: Sample) -> np.ndarray:
    return sample.richness_band[:2] if sample.richness_band.size else sample.richness


def _background(rows: np.ndarray) -> list[Series]:
    return [Series(rows[0], row, style="faint") for row in rows[1:] if row.size]


def _after_burn_in(rows: np.ndarray, sample: Sample) -> np.ndarray:
    """The columns after the burn-in, which the CV is of."""
    late = rows[0] >= sample.burn_in
    return rows[:, late] if late.sum() > 2 else rows


def _span(values: np.ndarray) -> float:
    finite = values[np.isfinite(values)]
    return float(np.ptp(finite)) if finite.size else 0.0


def _cvs(sample: Sample) -> np.ndarray:
    return sample.cvs[np.isfinite(sample.cvs)]


def _typical_cv(sample: Sample) -> float:
    cvs = _cvs(sample)
    return float(cvs.mean()) if cvs.size else sample.cv


def _cv_words(sample: Sample) -> str:
    if _is_settled(sample):
        return "settled"
    if np.isnan(cv := _typical_cv(sample)):
        return "unbounded" if sample.unbounded and sample.unbounded == sample.ensemble else "no CV"
    return f"{'mean CV' if _cvs(sample).size > 1 else 'CV'} {number(cv, 2)}"


def _is_settled(sample: Sample) -> bool:
    cv = _typical_cv(sample)
    return bool(cv == 0 or (not sample.noise and cv < SETTLED_CV))


def _noise_hint(scene: Scene, sample: Sample) -> str:
    hint = scene.noise_hint(sample.point)
    is_older = not sample.ensemble and scene.has_noise(sample.point)
    return " A new run's samples have noise." if hint and is_older else hint


def _why_none_lost(scene: Scene, sample: Sample) -> str:
    if sample.ensemble and sample.unbounded == sample.ensemble:
        return "Growth is unbounded before any species is lost."
    noise = f"at noise {number(sample.noise)}" if sample.noise else "without noise"
    reason = f"No species is lost {noise}." if sample.ensemble else "No species is lost."
    return reason + _noise_hint(scene, sample)


def _why_empty(scene: Scene, shown: Labelled) -> str:
    if not scene.spec.model.has_dynamics:
        return (
            f"{scene.spec.model.name} has no dynamics: it draws a community's Jacobian and no "
            "populations, so it has eigenvalues but no richness or biomass."
        )
    if not shown:
        return "There are no sample communities yet."
    sample = shown[0][1]
    if sample.ensemble and sample.unbounded == sample.ensemble:
        return "Every simulation grows without bound."
    return sample.note or f"There is no simulation ({sample.verdict})."
