"""The plots of one community."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from ecostab.analysis.trajectory import Trajectory
from ecostab.base.text import counted, number
from ecostab.plots.description import Axis, Chart, HeatMap, Scale, Series

_MOST_LINES = 16
_MOST_LABELS = 8
_NOISY_STEPS = 50
_MOST_BARS = 10


def spectrum_chart(
    title: str,
    clouds: Sequence[tuple[str, np.ndarray]],
    time: Literal["continuous", "discrete"],
    outline: np.ndarray | None = None,
) -> Chart:
    """Labelled clouds of eigenvalues, with the stability boundary and any theory."""
    discrete = time == "discrete"
    series = [
        Series(np.real(cloud), np.imag(cloud), label, "points", colour)
        for colour, (label, cloud) in enumerate(clouds)
    ]
    if outline is not None:
        series.append(Series(np.real(outline), np.imag(outline), "theory", "theory", len(clouds)))
    if discrete:
        # A corner exactly at 1 would stand out as a dot of its own, like an eigenvalue.
        angles = np.radians(np.arange(2, 363, 4))
        series.insert(0, Series(np.cos(angles), np.sin(angles), style="boundary"))
    is_real = not any(np.any(each.y) for each in series)
    return Chart(
        title,
        Axis("real part"),
        Axis("imaginary part", include=(-1.0, 1.0) if is_real else (0.0,)),
        tuple(series),
        round=discrete or outline is not None,
        vertical=None if discrete else 0.0,
    )


def matrix_map(matrix: np.ndarray, meaning: str, labels: Sequence[str]) -> HeatMap:
    """The matrix as it is printed, with its first row at the top."""
    return HeatMap(
        meaning[:1].upper() + meaning[1:],
        Axis("effect of", categories=tuple(labels)),
        Axis("effect on", categories=tuple(reversed(labels))),
        matrix[::-1],
        Scale("entry", centred=bool((matrix < 0).any())),
    )


def net_effects_map(effects: np.ndarray, labels: Sequence[str]) -> HeatMap:
    """A map of the change in each equilibrium density with a rise in each species' growth."""
    return HeatMap(
        "Net effects on the equilibrium",
        Axis("more growth of", categories=tuple(labels)),
        Axis("change in", categories=tuple(reversed(labels))),
        effects[::-1],
        Scale("net effect", centred=True),
    )


def populations_chart(trajectory: Trajectory, names: Sequence[str]) -> Chart:
    """A line for each species, or for the most abundant if they are many."""
    peaks = trajectory.populations.max(axis=0)
    present = np.count_nonzero(peaks)
    shown = np.sort(np.argsort(-peaks, kind="stable")[: min(present, _MOST_LINES)])
    # Noise over a long time is a blur, and with no extinction any stretch of it tells the same.
    blurred = trajectory.ending == "noisy" and len(trajectory.survivors) == present
    first = max(len(trajectory.times) - 1 - _NOISY_STEPS, 0) if blurred else 0
    series = tuple(
        Series(
            trajectory.times[first:],
            trajectory.populations[first:, index],
            names[index] if len(shown) <= _MOST_LABELS else "",
            "line",
            int(index),
        )
        for index in shown
    )
    title = "Populations at the end" if first else "Populations"
    if len(shown) < present:
        title += f", the {len(shown)} largest of {present}"
    return Chart(title, Axis("time"), _density_axis("density", trajectory), series)


def richness_chart(title: str, time_label: str, times: np.ndarray, richness: np.ndarray) -> Chart:
    """The number of species over time."""
    line = Series(times, richness.astype(float), style="line")
    remark = "No species is lost in this time." if len(set(richness.tolist())) == 1 else ""
    return Chart(title, Axis(time_label), Axis("species", include=(0.0,)), (line,), remark=remark)


def biomass_chart(trajectory: Trajectory) -> Chart:
    """Total biomass over time, with its CV."""
    cv = "undefined" if trajectory.cv is None else number(trajectory.cv, 3)
    line = Series(trajectory.times, trajectory.biomass, style="line")
    axis = _density_axis("total biomass", trajectory)
    return Chart(f"Total biomass, CV {cv}", Axis("time"), axis, (line,))


def attractor_chart(trajectory: Trajectory, names: Sequence[str], lyapunov: float | None) -> Chart:
    """The late path of the two most variable populations. A cycle closes, and chaos does not."""
    late = trajectory.populations[trajectory.times >= trajectory.times[-1] / 2]
    varying = np.sort(np.argsort(-late.std(axis=0), kind="stable")[:2])
    if np.count_nonzero(late.std(axis=0)) > 1:
        x, y = late[:, varying].T
        x_label, y_label = (f"density of {_species(names[index])}" for index in varying)
    else:
        total = late.sum(axis=1)
        x, y, x_label, y_label = total[:-1], total[1:], "density", "next density"
    # The states of a map lie far apart, and nothing lies between them.
    is_smooth = np.abs(np.diff(x)).mean() < np.ptp(x) / 6
    exponent = "" if lyapunov is None else f", Lyapunov exponent {number(lyapunov, 3)}"
    path = Series(x, y, style="line" if is_smooth else "dots")
    return Chart(f"Attractor{exponent}", Axis(x_label), Axis(y_label), (path,))


def removals_chart(removals: Mapping[str, list[str] | None]) -> Chart:
    """A bar for each of the removals that cost most other species. None stands for an explosion."""
    counts = {name: len(lost) for name, lost in removals.items() if lost is not None}
    ranked = sorted(counts, key=lambda name: -counts[name])
    shown = [name for name in ranked[:_MOST_BARS] if counts[name]]
    notes = []
    if shown and (rest := ranked[len(shown) :]):
        most = f"at most {counts[rest[0]]}" if counts[rest[0]] else "none"
        notes.append(f"{counted(len(rest), 'other removal')}: {most} lost")
    if unbounded := len(removals) - len(counts):
        notes.append(f"{counted(unbounded, 'removal')}: the rest grows without bound")
    title, x, y = "Secondary extinctions", "species removed", "other species lost"
    if not shown:
        remark = "; ".join(["No removal costs another species", *notes]) + "."
        return Chart(title, Axis(x), Axis(y), (), remark=remark)
    bars = Series(np.arange(len(shown)), np.array([counts[name] for name in shown]), style="steps")
    return Chart(title, Axis(x, categories=tuple(shown)), Axis(y), (bars,), note="; ".join(notes))


def _species(name: str) -> str:
    return f"species {name}" if name.isdecimal() else name


def _density_axis(label: str, trajectory: Trajectory) -> Axis:
    return Axis(label, log=trajectory.ending == "unbounded")
