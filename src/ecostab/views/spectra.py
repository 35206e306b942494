"""Pooled eigenvalues with the boundary of stability, and the edge that decides it."""

import math
from dataclasses import replace

import numpy as np

from ecostab.analysis.charts import spectrum_chart
from ecostab.base.text import number
from ecostab.plots.description import Chart
from ecostab.runs.sample import Sample
from ecostab.views.ensembles import Labelled, share_stable
from ecostab.views.scene import Scene

_EDGE_PER_COMMUNITY = 4
"""The edge reaches far enough left to hold about so many eigenvalues of each community."""
_SQUASHED = 8
"""How many times wider than its edge a spectrum is, when the edge needs a chart of its own."""


def charts(scene: Scene, shown: Labelled) -> list[Chart]:
    """The whole spectrum. Where that squashes its right edge, the edge comes first."""
    samples = [sample for _, sample in shown]
    clouds = [
        (f"{label}, survivors" if label and sample.of_survivors else label, _eigenvalues(sample))
        for label, sample in shown
    ]
    if shown and not any(label for label, _ in shown):
        clouds = [("", np.concatenate([cloud for _, cloud in clouds]))]
    whole = _chart(scene, _title(samples, len(clouds) == 1), clouds, samples)
    everything = np.concatenate([np.empty(0, complex), *(cloud for _, cloud in clouds)])
    if not everything.size:
        return [replace(whole, series=(), remark=_why_none(samples))]
    communities = sum(sample.communities for sample in samples)
    whole = replace(whole, caption=_caption(communities, samples, whole))
    if whole.round or (left := _left_of_edge(everything.real, communities)) is None:
        return [whole]
    edges = [(label, cloud[cloud.real >= left]) for label, cloud in clouds]
    edge = replace(
        _chart(scene, whole.title, edges, samples),
        note="" if scene.printed else f"edge; the rest to {number(everything.real.min(), 2)}",
        caption=f"The right edge of the spectrum. {whole.caption}",
    )
    return [edge, replace(whole, title="The whole spectrum", caption="")]


def _eigenvalues(sample: Sample) -> np.ndarray:
    upper = sample.eigenvalues[0] + 1j * sample.eigenvalues[1]
    return np.concatenate([upper, upper[upper.imag > 0].conj()])


def _chart(
    scene: Scene, title: str, clouds: list[tuple[str, np.ndarray]], samples: list[Sample]
) -> Chart:
    """A chart of eigenvalues. In a lone cloud, those beyond the boundary have their own colour."""
    discrete = bool(samples) and samples[0].discrete
    if len(clouds) == 1:
        cloud = clouds[0][1]
        beyond = np.abs(cloud) > 1 if discrete else cloud.real > 0
        clouds = [("", cloud[~beyond]), ("", cloud[beyond])]
    outlines = [
        np.append(sample.outline[0] + 1j * sample.outline[1], complex(math.nan, math.nan))
        for sample in samples
        if sample.outline.size
    ]
    chart = spectrum_chart(
        title,
        clouds,
        "discrete" if discrete else "continuous",
        np.concatenate(outlines) if outlines else None,
    )
    x, y = (replace(axis, label=scene.words(axis.label)) for axis in (chart.x, chart.y))
    real = np.concatenate([[], *(cloud.real for _, cloud in clouds)])
    if not discrete and real.size and real.min() > 0:  # The boundary stays clear of the frame.
        x = replace(x, include=(-real.max() / 2,))
    return replace(chart, x=x, y=y)


def _title(samples: list[Sample], alone: bool) -> str:
    if not alone:
        return "Eigenvalues"
    if samples[0].of_survivors:
        return "Survivors' eigenvalues"
    if samples[0].ensemble:
        return f"Eigenvalues: {share_stable(samples[0])}"
    communities = sum(sample.communities for sample in samples)
    return f"Eigenvalues of {communities} communities" if communities > 1 else "Eigenvalues"


def _caption(communities: int, samples: list[Sample], chart: Chart) -> str:
    boundary = "inside the circle" if samples[0].discrete else "left of the line"
    pooled = f"{communities:,} communities pooled. " if communities > 1 else ""
    if any(sample.of_survivors for sample in samples):
        pooled += "Survivors: the equilibrium of the species that persist, where not all can. "
    is_beyond = (
        s.style == "points" and s.colour and s.x.size and not s.label for s in chart.series
    )
    beyond = " Orange: those beyond it." if any(is_beyond) else ""
    return f"{pooled}Stable: all eigenvalues {boundary}.{beyond}"


def _why_none(samples: list[Sample]) -> str:
    if not samples:
        return "There are no sample communities yet."
    if samples[0].verdict.startswith(("too large", "failed")):
        return f"The community is {samples[0].verdict}.".replace("is failed", "failed")
    return "No eigenvalues: no sample community is feasible, or was seen to settle."


def _left_of_edge(real_parts: np.ndarray, communities: int) -> float | None:
    """Where the edge begins, or None if it can be read in the whole spectrum."""
    falling = np.sort(real_parts[np.isfinite(real_parts)])[::-1]
    count = max(_EDGE_PER_COMMUNITY * communities, falling.size // 10)
    count = min(count, falling.size // 2)
    if count < 2:
        return None
    right = max(falling[0], 0.0)
    left = min(falling[count], -right / 2)  # The boundary stays clear of the frame.
    return float(left) if right - falling[-1] > _SQUASHED * (right - left) > 0 else None
