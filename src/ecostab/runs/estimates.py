"""Each kind of metric: what is kept of its replicates, and the estimate that follows from that."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ecostab.contract.declaration import Metric
from ecostab.runs.exact import exact_parts, exact_square, fraction_sum, rounded_sum

Z = 1.959963984540054
"""The normal quantile of a 95% interval."""

ROUNDING = 1e-14
"""Values that differ by less than this share of their size are taken to agree."""


class Estimate(NamedTuple):
    """A metric at a point, with its standard error, its replicates and its 95% interval.

    What is undefined is NaN. For a histogram each field is an array over the bins.
    """

    value: Any = math.nan
    se: Any = math.nan
    n: Any = 0
    low: Any = math.nan
    high: Any = math.nan


def tally(metric: Metric, values: np.ndarray) -> np.ndarray:
    """The tally of some replicates: the sums or values that their estimate needs, as rows."""
    return _KINDS[metric.kind].tally(values)


def combine(metric: Metric, tallies: list[np.ndarray]) -> np.ndarray:
    """One tally for the replicates of several."""
    return _KINDS[metric.kind].compress(np.concatenate(tallies))


def estimate(metric: Metric, tallied: np.ndarray, exact: bool = False) -> Estimate:
    """The estimate from a tally. `exact` says that nothing is random at its point."""
    found = _KINDS[metric.kind].estimate(tallied)
    if exact and metric.kind != "theory":
        return found._replace(se=0 * abs(found.value), low=found.value, high=found.value)
    if metric.proportion and metric.kind in ("mean", "ratio"):
        return _as_proportion(found)
    return found


@functools.cache
def t_quantile(freedom: int) -> float:
    """Student's 97.5% quantile, to 5 digits. The screen may not import SciPy."""
    if freedom < 6:
        return (math.nan, 12.706205, 4.302653, 3.182446, 2.776445, 2.570582)[max(freedom, 0)]
    series = (Z, 2.3722712, 2.8224986, 2.5558497, 1.5895341, 0.7328982)
    return sum(term / freedom**power for power, term in enumerate(series))


def wilson(share: float, n: int) -> tuple[float, float]:
    """Wilson's (1927) interval, which keeps a width at shares of 0 and 1."""
    centre = (share + Z**2 / (2 * n)) / (1 + Z**2 / n)
    half = Z * math.sqrt(share * (1 - share) / n + Z**2 / (4 * n**2)) / (1 + Z**2 / n)
    return (0.0 if share == 0 else centre - half), (1.0 if share == 1 else centre + half)


def _unseen_step(value: float) -> float:
    """How far a further replicate might lie from a value on which all so far agree.

    Replicates agree because they are counts or ratios of counts, so a value of p/q in its lowest
    terms suggests steps of 1/q. A tenth of the value is the least that is assumed.
    """
    fraction = Fraction(value).limit_denominator(100_000)
    on_lattice = math.isclose(fraction, value, rel_tol=ROUNDING)
    return max(1 / fraction.denominator if on_lattice else 0.0, abs(value) / 10)


def agreeing(value: float, n: int, step: float | None = None) -> Estimate:
    """The estimate from n equal values. Its error is that of the share, 0, that would differ."""
    step = _unseen_step(value) if step is None else step
    half = step * max(wilson(0, n)[1], t_quantile(n - 1) / (n + 1))
    return Estimate(value, step / (n + 1), n, value - half, value + half)


def _defined(values: np.ndarray) -> np.ndarray:
    return values[np.isfinite(values)]


def _tally_share(values: np.ndarray) -> np.ndarray:
    successes = np.count_nonzero(values == 1)
    return np.array([[successes + np.count_nonzero(values == 0), successes]], float)


def _share(tallied: np.ndarray) -> Estimate:
    n, successes = map(int, tallied.sum(axis=0))
    if n == 0:
        return Estimate()
    share = successes / n
    # The usual formula gives 0 at either end. 1/(n + 1) is how far Wilson's 68% interval reaches.
    se = math.sqrt(share * (1 - share) / n) if 0 < successes < n else 1 / (n + 1)
    return Estimate(share, se, n, *wilson(share, n))


def _tally_mean(values: np.ndarray) -> np.ndarray:
    values = _defined(values)
    return exact_parts(np.array([np.ones_like(values), values, *exact_square(values)]).T)


def _mean(tallied: np.ndarray) -> Estimate:
    n = int(tallied[:, 0].sum())
    if n == 0 or not np.isfinite(tallied[:, 1]).all():
        return Estimate(n=n)
    total = fraction_sum(tallied[:, 1])
    mean = float(total / n)
    if n == 1 or not np.isfinite(tallied).all():
        return Estimate(mean, n=n)
    variance = (fraction_sum(tallied[:, 2:]) - total**2 / n) / (n - 1)
    se = math.sqrt(max(float(variance / n), 0.0))
    if se * math.sqrt(n) <= ROUNDING * abs(mean):
        return agreeing(mean, n)
    return Estimate(mean, se, n, mean - t_quantile(n - 1) * se, mean + t_quantile(n - 1) * se)


def _median(values: np.ndarray) -> Estimate:
    """The median, with an interval between two order statistics that assumes no distribution."""
    n = len(values)
    if n < 2:
        return Estimate(float(values[0]), n=1) if n else Estimate()
    ideal = max((n + 1) / 2 - Z * math.sqrt(n) / 2, 1)
    wide, near = math.floor(ideal), round(ideal)  # Rounding down keeps the coverage at 95%.
    ranks = [wide - 1, near - 1, (n - 1) // 2, n // 2, n - near, n - wide]
    low, near_low, below, above, near_high, high = np.partition(values, ranks)[ranks].tolist()
    median = below / 2 + above / 2 + 0.0
    se = (near_high - near_low) / (2 * (n + 1 - 2 * near) / math.sqrt(n))  # Price & Bonett (2001)
    if near_high - near_low <= ROUNDING * abs(median):
        tied = agreeing(median, n)
        se, low, high = tied.se, min(low, tied.low), max(high, tied.high)
    if n < 6:  # Even the whole range covers the median under 95% of the time.
        return Estimate(median, se, n)
    return Estimate(median, se, n, low + 0.0, high + 0.0)


def _tally_ratio(values: np.ndarray) -> np.ndarray:
    defined = np.isfinite(values).all(axis=1)
    top, bottom = (np.where(defined, values[:, part], 0.0) for part in (0, 1))
    with np.errstate(over="ignore"):
        terms = [defined & (bottom != 0), top, bottom, top * top, top * bottom, bottom * bottom]
    return exact_parts(np.moveaxis(np.array(terms), 0, 1))


def _ratio(tallied: np.ndarray) -> Estimate:
    """A ratio of sums, with its error by the delta method over replicates."""
    n, top, bottom, top_top, top_bottom, bottom_bottom = rounded_sum(tallied)
    with np.errstate(all="ignore"):
        ratio = np.where(bottom != 0, top / bottom, np.nan)
        residual = top_top - 2 * ratio * top_bottom + ratio**2 * bottom_bottom
        residual = np.where(residual < 1e-14 * top_top, 0.0, residual)  # Only rounding is left.
        se = np.where(n > 1, np.sqrt(residual * n / (n - 1)) / abs(bottom), np.nan)
    half = se * np.reshape([t_quantile(int(count) - 1) for count in np.ravel(n)], np.shape(n))
    low, high = np.array(ratio - half), np.array(ratio + half)
    for at in map(tuple, np.argwhere(se == 0)):
        value, count = float(ratio[at]), int(n[at])
        of_counts = bottom[at] % 1 == 0  # The step is then one more count in one replicate.
        step = max(count / abs(bottom[at]), abs(value) / 10) if of_counts else None
        _, se[at], _, low[at], high[at] = agreeing(value, count, step)
    return Estimate(ratio[()], se[()], n, low[()], high[()])


def _as_proportion(found: Estimate) -> Estimate:
    """Keep the interval within [0, 1], and open at either end, where all replicates agree."""
    if found.n and found.value in (0, 1):
        return _share(np.array([[found.n, found.n * found.value]]))
    return found._replace(low=np.maximum(found.low, 0.0), high=np.minimum(found.high, 1.0))


def _tally_theory(values: np.ndarray) -> np.ndarray:
    values = _defined(values)
    return np.array([[len(values), values[0] if len(values) else -np.inf]])


def _compress_theory(tallied: np.ndarray) -> np.ndarray:
    return np.array([[tallied[:, 0].sum(), tallied[:, 1].max()]])


def _theory(tallied: np.ndarray) -> Estimate:
    n, value = _compress_theory(tallied)[0].tolist()
    return Estimate(value, n=int(n)) if n else Estimate()


@dataclass(frozen=True)
class _Kind:
    tally: Callable[[np.ndarray], np.ndarray]
    compress: Callable[[np.ndarray], np.ndarray]
    estimate: Callable[[np.ndarray], Estimate]


_KINDS = {
    "share": _Kind(_tally_share, lambda rows: rows.sum(axis=0, keepdims=True), _share),
    "mean": _Kind(_tally_mean, exact_parts, _mean),
    "median": _Kind(_defined, lambda values: values, _median),
    "ratio": _Kind(_tally_ratio, exact_parts, _ratio),
    "histogram": _Kind(_tally_ratio, exact_parts, _ratio),
    "theory": _Kind(_tally_theory, _compress_theory, _theory),
}
