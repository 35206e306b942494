"""The stability of total biomass in a user's time series."""

import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.json_values import json_ready
from ecostab.base.text import counted, number
from ecostab.plots.description import Axis, Chart, Plot, Series
from ecostab.tables.abundances import Abundances, read_abundances

METRICS = ("stability", "cv", "synchrony", "variance_ratio", "richness", "synchrony_gross")
NULL_TEST = ("variance_ratio_low", "variance_ratio_high", "variance_ratio_p")

_RELEASED = 5
"""So many metrics stand before `note`, where scripts may count on finding them."""
_MOST_SHIFTS = 1_000_000
_MOST_LINES = 6
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class GroupStability:
    """One plot or treatment. Variances divide by n − 1, and a value that is undefined is NaN."""

    group: str
    times: np.ndarray
    biomass: np.ndarray
    """The total abundance at each time."""
    present: np.ndarray
    """The number of species present at each time."""
    stability: float = math.nan
    """The mean of the total over its standard deviation."""
    cv: float = math.nan
    synchrony: float = math.nan
    """The total's variance over the species' summed sd, squared (Loreau & de Mazancourt 2008)."""
    variance_ratio: float = math.nan
    """The total's variance over the sum of the species' variances."""
    note: str = ""
    """Why a value is undefined or says little."""
    synchrony_gross: float = math.nan
    """The mean correlation of a varying species with the sum of the others (Gross et al. 2014)."""
    variance_ratio_low: float = math.nan
    variance_ratio_high: float = math.nan
    """The central 95% of the variance ratio when each species is shifted in time at random."""
    variance_ratio_p: float = math.nan
    """The two-sided P value against those shifts."""

    @property
    def richness(self) -> float:
        """The mean number of species present."""
        return sum(self.present.tolist()) / self.present.size if self.present.size else math.nan


@dataclass(frozen=True, eq=False)
class SeriesAnalysis:
    """The result of `series`."""

    groups: tuple[GroupStability, ...]
    reading: tuple[str, ...]
    """How the file was read, in sentences."""
    time_label: str
    metrics: tuple[str, ...] = METRICS

    def columns(self) -> dict[str, np.ndarray]:
        """A row per group, as arrays that `pandas.DataFrame` takes."""
        names = ("group", "times", *self.metrics[:_RELEASED], "note", *self.metrics[_RELEASED:])
        found = {name: [getattr(group, name) for group in self.groups] for name in names}
        found["times"] = list(map(len, found["times"]))
        return {name: np.array(values) for name, values in found.items()}

    def means(self) -> dict[str, float]:
        """Each metric's mean over the groups in which it is defined."""
        columns = self.columns()
        defined = {name: columns[name][~np.isnan(columns[name])] for name in METRICS}
        return {name: float(v.mean()) if v.size else math.nan for name, v in defined.items()}

    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header and rows of text, with the mean of several groups at the end."""
        rows = [
            [g.group, str(len(g.times)), *(number(getattr(g, m), 5) for m in self.metrics), g.note]
            for g in self.groups
        ]
        if len(rows) > 1:
            means = [number(mean, 5) for mean in self.means().values()]
            rows.append(["(mean)", "", *means, *[""] * (len(self.metrics) - len(means)), ""])
        header = ["group", "times", *self.metrics, "note"]
        width = len(header) - (not any(group.note for group in self.groups))
        return header[:width], [row[:width] for row in rows]

    def summary(self) -> list[str]:
        """The main results, as means over the groups."""
        means = self.means()
        found = ", ".join(
            f"{name} {number(means[name])}" for name in ("stability", "synchrony", "richness")
        )
        return [f"{counted(len(self.groups), 'group')}, with mean {found}."]

    def plots(self) -> dict[str, Plot]:
        """Biomass and richness over time, and for several groups stability against richness."""
        plots: dict[str, Plot] = {
            "biomass": self._over_time("Total biomass", Axis("total"), "biomass"),
            "richness": self._over_time("Richness", Axis("species", include=(0.0,)), "present"),
        }
        if len(self.groups) > 1:
            columns = self.columns()
            points = Series(columns["richness"], columns["stability"], style="points")
            plots["stability"] = Chart(
                "Stability against richness", Axis("mean richness"), Axis("mean/sd"), (points,)
            )
        return plots

    def as_dict(self) -> dict[str, Any]:
        """Everything but the series themselves as JSON values, with None where undefined."""
        columns = self.columns()
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return json_ready({"reading": self.reading, "groups": rows, "mean": self.means()})

    def __repr__(self) -> str:
        header, rows = self.table()
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows)]
        return "\n".join([*self.reading, *lines])

    def _over_time(self, title: str, axis: Axis, quantity: str) -> Chart:
        """A line per group, or if they are many their mean over their points."""
        lines = [(group.times, getattr(group, quantity).astype(float)) for group in self.groups]
        if len(lines) <= _MOST_LINES:
            series = tuple(
                Series(*line, group.group if len(lines) > 1 else "", "line", colour)
                for colour, (group, line) in enumerate(zip(self.groups, lines, strict=True))
            )
        else:
            times, values = map(np.concatenate, zip(*lines, strict=True))
            moments, which = np.unique(times, return_inverse=True)
            means = np.bincount(which, values) / np.bincount(which)
            series = (
                Series(times, values, f"{len(self.groups)} groups", "points", 0),
                Series(moments, means, "mean", "line", 1),
            )
        return Chart(title, Axis(self.time_label), axis, series)


def series(
    path: str | os.PathLike[str],
    *,
    time: str | None = None,
    species: str | None = None,
    abundance: str | None = None,
    group: str | None = None,
    missing: str | None = None,
    sheet: str | None = None,
    exclude: str | Sequence[str] | None = None,
    combine: str | None = None,
    transpose: bool = False,
    metadata: str | os.PathLike[str] | None = None,
    where: str | Sequence[str] | Mapping[str, Any] | None = None,
    na: str | Sequence[str | float] | None = None,
    object: str | None = None,
    detrend: bool = False,
    shifts: int = 0,
    seed: int = 1,
    decimal: str | None = None,
    spellings: str | None = None,
) -> SeriesAnalysis:
    """Measure the stability, CV, synchrony, variance ratio and richness of each group in a file.

    The file has abundances over time, in long or wide form. Columns are found by their headings,
    unless `time`, `species`, `abundance` or `group` names them. `time`, `species` and `group` may
    list several, as in "site,plot". `group` may be "none", and `abundance` may be "rows" for a row
    per individual. `exclude` leaves out columns or species, `transpose` takes each row for a
    species, and `metadata` is a file of samples to join.

    `combine` is "sum" or "mean", over a group's plots, samples or repeated rows. `missing` is "0"
    to take gaps for absences, or "skip" to leave out a time with a gap. `spellings` is "merge" or
    "keep", for names such as Poa and poa. `where`, `na`, `decimal`, `sheet` and `object` are as in
    `analyze`.

    `detrend` takes each species' linear trend out of the variances. `shifts` is the number of
    random cyclic shifts, drawn from `seed`, against which the variance ratio is tested.

    Bad input raises `InputError`.
    """
    for name, value, most in (("shifts", shifts, _MOST_SHIFTS), ("seed", seed, 2**63 - 1)):
        if not isinstance(value, int | np.integer) or not 0 <= value <= most:
            raise InputError(f"{name} must be a whole number from 0 to {most:,}", name)
    table = read_abundances(
        os.fspath(path), time=time, species=species, abundance=abundance, group=group,
        missing=missing, sheet=sheet, exclude=exclude, combine=combine, transpose=transpose,
        metadata=metadata, where=where, na=na, object=object, decimal=decimal, spellings=spellings,
    )  # fmt: skip
    if (detrend or shifts) and not table.is_ordered:
        raise InputError(
            "--detrend and --shifts need the order of the times, which their labels do not show; "
            "write them as numbers or as 2019-06-30"
        )
    reading = list(table.reading)
    if detrend:
        reading.append("Variances are about each species' linear trend in time.")
    if shifts:
        reading.append(f"The variance ratio is tested against {shifts:,} shifts, with seed {seed}.")
    by_shape = defaultdict(list)
    for each in table.groups:
        by_shape[each.values.shape].append(each)
    found = {
        result.group: result
        for alike in by_shape.values()
        for result in measure_groups(alike, detrend, shifts, seed)
    }
    groups = tuple(found[each.group] for each in table.groups)
    metrics = METRICS + NULL_TEST if shifts else METRICS
    return SeriesAnalysis(groups, tuple(reading), table.time_label, metrics)


def measure_groups(
    groups: Sequence[Abundances], detrend: bool = False, shifts: int = 0, seed: int = 1
) -> Iterator[GroupStability]:
    """The metrics of groups whose tables have one shape, or the reasons why they are undefined."""
    values = np.stack([group.values for group in groups])  # The axes are group, time and species.
    totals, present = values.sum(axis=2), np.count_nonzero(values, axis=2)
    known = [(g.group, g.times, totals[i], present[i]) for i, g in enumerate(groups)]
    if (times := values.shape[1]) < 2 + detrend:
        note = f"fewer than {'two' if times < 2 else 'three'} times"
        yield from (GroupStability(*own, note=note) for own in known)
        return

    values /= values.max(axis=(1, 2), keepdims=True, initial=np.finfo(float).tiny)
    means = values.mean(axis=1)
    residuals = values - means[:, None]
    if detrend:
        time = np.stack([group.times - group.times.mean() for group in groups])[:, None]
        time /= np.abs(time).max(axis=2, keepdims=True)
        residuals -= time.mT * (time @ residuals) / (time @ time.mT)
    deviations, mean = _deviation(residuals, means), means.sum(axis=1)
    deviation = _deviation(residuals.sum(axis=2), mean)
    residuals *= deviations[:, None] > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        metrics = {
            "stability": np.where(deviation > 0, mean / deviation, np.nan),
            "cv": deviation / mean,
            "synchrony": (deviation / deviations.sum(axis=1)) ** 2,
            "variance_ratio": deviation**2 / (deviations**2).sum(axis=1),
            "synchrony_gross": _gross_synchrony(residuals),
        }
    varying = np.count_nonzero(deviations, axis=1)
    reasons = {
        "every abundance is 0": mean == 0,
        "no species varies": varying == 0,
        "only one species varies": varying == 1,
        "the total is constant": deviation == 0,
    }
    notes = np.select(list(reasons.values()), list(reasons), "").tolist()
    for index, row in enumerate(np.column_stack(list(metrics.values())).tolist()):
        found = dict(zip(metrics, row, strict=True))
        if shifts and varying[index] > 1:
            # A group keeps its numbers when the other groups change.
            random = np.random.default_rng([seed, *groups[index].group.encode(errors="replace")])
            own = residuals[index][:, deviations[index] > 0]
            found |= _shift_test(own, found["variance_ratio"], shifts, random)
        yield GroupStability(*known[index], note=notes[index], **found)


def _deviation(residuals: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Standard deviations over time, exactly 0 where only rounding varies."""
    deviation = residuals.std(axis=1, ddof=1)
    return np.where(deviation > _ROUNDING * means, deviation, 0.0)


def _gross_synchrony(residuals: np.ndarray) -> np.ndarray:
    """The mean correlation of a species with the sum of the others, where both vary."""
    others = residuals.sum(axis=2, keepdims=True) - residuals
    own, theirs = np.linalg.norm(residuals, axis=1), np.linalg.norm(others, axis=1)
    defined = (theirs > _ROUNDING * own.sum(axis=1, keepdims=True)) & (own > 0)
    correlations = (residuals * others).sum(axis=1) / own / theirs
    return correlations.sum(axis=1, where=defined) / defined.sum(axis=1)


def _shift_test(
    residuals: np.ndarray, observed: float, shifts: int, random: np.random.Generator
) -> dict[str, Any]:
    """The variance ratio against cyclic shifts, which keep each species' autocorrelation.

    The null model is that of Hallett et al. 2014.
    """
    times = len(residuals)
    twice = np.concatenate([residuals, residuals]).T
    shifted = np.lib.stride_tricks.sliding_window_view(twice, times, axis=1)
    batch, sums = max(1, 1_000_000 // times), []
    for done in range(0, shifts, batch):
        count = min(batch, shifts - done)
        totals = sum(species[random.integers(times, size=count)] for species in shifted)
        sums.append(np.square(totals).sum(axis=1))
    ratios = np.concatenate(sums) / np.square(residuals).sum()
    tail = min((ratios <= observed + 1e-12).sum(), (ratios >= observed - 1e-12).sum())
    found = *np.quantile(ratios, [0.025, 0.975]), min(1, 2 * (tail + 1) / (shifts + 1))
    return dict(zip(NULL_TEST, map(float, found), strict=True))
