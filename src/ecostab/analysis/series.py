"""The stability of total biomass in a user's time series."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecostab.analysis.inspection import json_ready
from ecostab.base.text import number
from ecostab.plots.description import Axis, Chart, Plot, Series
from ecostab.tables.abundances import Abundances, read_abundances

METRICS = ("stability", "cv", "synchrony", "variance_ratio", "richness")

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

    @property
    def richness(self) -> float:
        """The mean number of species present."""
        return float(self.present.mean()) if self.present.size else math.nan


@dataclass(frozen=True, eq=False)
class SeriesAnalysis:
    """The result of `series`."""

    groups: tuple[GroupStability, ...]
    reading: tuple[str, ...]
    """How the file was read, in sentences."""
    time_label: str

    def columns(self) -> dict[str, np.ndarray]:
        """A row per group, as arrays that `pandas.DataFrame` takes."""
        return {
            "group": np.array([group.group for group in self.groups]),
            "times": np.array([len(group.times) for group in self.groups]),
            **{name: np.array([getattr(g, name) for g in self.groups]) for name in METRICS},
            "note": np.array([group.note for group in self.groups]),
        }

    def means(self) -> dict[str, float]:
        """Each metric's mean over the groups in which it is defined."""
        columns = self.columns()
        defined = {name: columns[name][~np.isnan(columns[name])] for name in METRICS}
        return {name: float(v.mean()) if v.size else math.nan for name, v in defined.items()}

    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header and rows of text, with the mean of several groups at the end."""
        rows = [
            [g.group, str(len(g.times)), *(number(getattr(g, m), 5) for m in METRICS), g.note]
            for g in self.groups
        ]
        if len(rows) > 1:
            rows.append(["(mean)", "", *(number(mean, 5) for mean in self.means().values()), ""])
        header = ["group", "times", *METRICS, "note"]
        width = len(header) - (not any(group.note for group in self.groups))
        return header[:width], [row[:width] for row in rows]

    def plots(self) -> dict[str, Plot]:
        """Biomass and richness over time, and for several groups stability against richness."""
        plots: dict[str, Plot] = {
            "biomass": self._over_time("Total biomass", Axis("total"), "biomass"),
            "richness": self._over_time("Richness", Axis("species", include=(0.0,)), "present"),
        }
        if len(self.groups) > 2:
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
) -> SeriesAnalysis:
    """Measure the stability, CV, synchrony, variance ratio and richness of each group in a file.

    The file has abundances over time, in long or wide form. Columns are found by their headings,
    unless `time`, `species`, `abundance` or `group` names them. `time` and `group` may list
    several, as in "site,plot", and `group` may be "none"; in wide form, `species` may list the
    columns to use. `missing` is "0" to take gaps for absences, or "skip" to leave out a time with a
    gap. `sheet` chooses a sheet of a workbook.

    Bad input raises `InputError`.
    """
    gaps = None if missing is None else str(missing)
    table = read_abundances(os.fspath(path), time, species, abundance, group, gaps, sheet)
    groups = tuple(map(measure_group, table.groups))
    return SeriesAnalysis(groups, tuple(table.reading), table.time_label)


def measure_group(abundances: Abundances) -> GroupStability:
    """The metrics of one group, or the reason why they are undefined."""
    values = abundances.values
    known = abundances.group, abundances.times, values.sum(axis=1), (values > 0).sum(axis=1)
    if len(values) < 2:
        return GroupStability(*known, note="fewer than two times")
    if not values.any():
        return GroupStability(*known, note="every abundance is 0")

    shares = values / values.max()
    deviations = _deviation(shares)
    mean, deviation = float(shares.sum(axis=1).mean()), float(_deviation(shares.sum(axis=1)))
    if not deviations.any():
        return GroupStability(*known, cv=0.0, note="no species varies")
    note = "the total is constant" if deviation == 0 else ""
    if np.count_nonzero(deviations) == 1:
        note = "only one species varies"
    return GroupStability(
        *known,
        stability=mean / deviation if deviation else math.nan,
        cv=deviation / mean,
        synchrony=float((deviation / deviations.sum()) ** 2),
        variance_ratio=float(deviation**2 / (deviations**2).sum()),
        note=note,
    )


def _deviation(values: np.ndarray) -> np.ndarray:
    """Standard deviations over time, exactly 0 where only rounding varies."""
    deviation = values.std(axis=0, ddof=1)
    return np.where(deviation > _ROUNDING * values.mean(axis=0), deviation, 0.0)
