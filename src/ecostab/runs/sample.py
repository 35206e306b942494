"""Thinned plot data from single communities, which a run keeps so that it draws at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

SAMPLED_POINTS = 12
SAMPLED_REPLICATES = 5
"""The samples kept at a point, for a slow model that hands over each community it measures."""

_SERIES_LENGTH = 200
_MOST_PEAKS = 12
_POOLED_LINES = 3


def _no_pairs() -> np.ndarray:
    return np.empty((2, 0))


@dataclass(frozen=True, eq=False)
class Sample:
    """One replicate at one point, and a small ensemble of replicates there.

    An array has two rows, x and y, unless it says otherwise. Older files have no ensemble.
    """

    point: int
    replicate: int
    verdict: str
    discrete: bool = False
    communities: int = 1
    """How many replicates' eigenvalues are pooled, from this one on."""
    cv: float = math.nan
    assembled: bool = False
    """Richness is counted at each equilibrium of an assembly, not over time."""
    eigenvalues: np.ndarray = field(default_factory=_no_pairs)
    """Those on or above the real axis. The rest are their mirror image."""
    outline: np.ndarray = field(default_factory=_no_pairs)
    richness: np.ndarray = field(default_factory=_no_pairs)
    biomass: np.ndarray = field(default_factory=_no_pairs)
    ensemble: int = 0
    """How many replicates were drawn for the fields below."""
    feasible: int = 0
    stable: int = 0
    unbounded: int = 0
    """How many of them are feasible, are also stable, and explode."""
    of_survivors: bool = False
    """None is feasible, so the eigenvalues are those of the species that persist."""
    richness_band: np.ndarray = field(default_factory=_no_pairs)
    """Four rows: time, the mean, and the 10th and 90th percentiles."""
    richness_lines: np.ndarray = field(default_factory=_no_pairs)
    biomass_lines: np.ndarray = field(default_factory=_no_pairs)
    """A row of times, and then a row for each of a few replicates."""
    rarest: np.ndarray = field(default_factory=_no_pairs)
    rarest_band: np.ndarray = field(default_factory=_no_pairs)
    """Where no species is lost, log₁₀ of the rarest one's density: alone, or as a band."""
    margin: float = 0.0
    """The least ratio there of a density to its extinction limit."""
    cvs: np.ndarray = field(default_factory=_no_pairs)
    """One dimension: the CV of total biomass in each replicate that has one."""
    noise: float = 0.0
    """The standard deviation of the environmental noise in the simulations."""
    burn_in: int = 0
    note: str = ""
    """Why there is no simulation, or why nothing varies in it."""

    def as_table(self) -> dict[str, Any]:
        """The sample as TOML values, without the fields that are empty or at their defaults."""
        table = {}
        for entry in fields(self):
            value = getattr(self, entry.name)
            if isinstance(value, np.ndarray):
                # The band and lines of a lone replicate would only repeat its richness.
                if value.size and not (self.ensemble == 1 and entry.name.startswith("richness_")):
                    table[entry.name] = value.tolist()
            elif value != entry.default:
                table[entry.name] = value
        return table

    @classmethod
    def from_table(cls, table: dict[str, Any]) -> "Sample":
        """Read a sample. Damage to the table raises `TypeError`, `ValueError` or `KeyError`."""
        types: dict[str, Any] = {entry.name: entry.type for entry in fields(cls)}
        entries: dict[str, Any] = {
            key: _array(key, value) if types[key] is np.ndarray else types[key](value)
            for key, value in table.items()
        }
        return cls(**entries)


def _array(key: str, rows: Any) -> np.ndarray:
    if key == "cvs":
        return np.array(rows, float).reshape(len(rows))
    count = len(rows) if key.endswith("_lines") else 4 if key.endswith("_band") else 2
    return np.array(rows, float).reshape(count, len(rows[0]))


def pooled(samples: Sequence[Sample]) -> Sample:
    """One ensemble from the samples of single replicates at a point."""
    first = samples[0]
    lines = [sample.richness for sample in samples if sample.richness.size and not sample.unbounded]
    whole = replace(
        first,
        communities=sum(sample.communities for sample in samples),
        eigenvalues=np.hstack([sample.eigenvalues for sample in samples]),
        ensemble=len(samples),
        feasible=sum(sample.feasible for sample in samples),
        stable=sum(sample.stable for sample in samples),
        unbounded=sum(sample.unbounded for sample in samples),
        cvs=np.concatenate([sample.cvs.ravel() for sample in samples]),
    )
    if not lines:
        return whole
    start, end = min(x[0] for x, _ in lines), max(x[-1] for x, _ in lines)
    times = np.unique(np.linspace(start, end, _SERIES_LENGTH).round())
    # A replicate that has ended stays as it was, so that the mean does not jump.
    held = np.array([np.interp(times, x, y) for x, y in lines])
    own = [np.interp(times, x, y, right=np.nan) for x, y in lines[:_POOLED_LINES]]
    band = [times, held.mean(axis=0), *np.percentile(held, [10, 90], axis=0)]
    return replace(whole, richness_band=np.array(band), richness_lines=np.array([times, *own]))


def sampled_points(size: int) -> list[int]:
    """The points of a sweep that get samples, spread evenly."""
    return even_indices(size, SAMPLED_POINTS).tolist()


def even_indices(length: int, most: int) -> np.ndarray:
    """At most so many indices into a sequence, spread evenly from its first item to its last."""
    return np.unique(np.linspace(0, length - 1, most).round().astype(int))


def thinned(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A short series with the same envelope: the lowest and highest value of each stretch."""
    if len(x) > _SERIES_LENGTH:
        kept = {0, len(x) - 1}
        for stretch in np.array_split(np.arange(len(x)), _SERIES_LENGTH // 2):
            kept |= {stretch[np.argmin(y[stretch])], stretch[np.argmax(y[stretch])]}
        x, y = x[sorted(kept)], y[sorted(kept)]
    changes = np.ones(len(y), bool)
    changes[1:-1] = (y[1:-1] != y[:-2]) | (y[1:-1] != y[2:])
    return np.array([rounded(x[changes]), rounded(y[changes])])


def readable_start(values: np.ndarray) -> int:
    """Where a long series must begin for its last cycles or fluctuations to be told apart.

    The stretch from there is still long enough to show how widely the whole series varies.
    """
    peaks = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:]))
    if len(values) <= _SERIES_LENGTH or len(peaks) <= _MOST_PEAKS:
        return 0
    length = max(len(values) - peaks[-_MOST_PEAKS], _SERIES_LENGTH * 3 // 4)
    while length < len(values) and values[-length:].std() < 0.7 * values.std():
        length *= 2
    return int(max(len(values) - length, 0))


def thinned_history(richness: np.ndarray) -> np.ndarray:
    """Richness against the number of the equilibrium."""
    return thinned(np.arange(1, len(richness) + 1), richness)


def plane_points(points: np.ndarray) -> np.ndarray:
    """Complex numbers as rows of x and y, with as many digits as a plot can show."""
    return np.array([[float(f"{v:.4g}") for v in part] for part in (points.real, points.imag)])


def rounded(values: np.ndarray) -> list[float]:
    """The values to four digits of their range, so that tiny fluctuations survive."""
    finite = values[np.isfinite(values)].astype(float)
    span = (np.ptp(finite) or abs(finite[0])) if finite.size else 0.0
    decimals = 3 - math.floor(math.log10(span)) if 0 < span < math.inf else 0
    return [round(float(value), decimals) for value in values]
