"""The difference between two estimates, paired replicate by replicate."""

import math
from typing import NamedTuple

import numpy as np

from ecostab.contract.declaration import Metric
from ecostab.runs.estimates import Estimate, agreeing, estimate, t_quantile, tally
from ecostab.runs.spec import Spec

_NONE = 1e-6
"""An error under this share of a side's own is only rounding."""


class Side(NamedTuple):
    """A metric's values at one point, in the order of the replicates, and their estimate."""

    metric: Metric
    values: np.ndarray
    estimate: Estimate
    exact: bool = False

    @classmethod
    def of(cls, spec: Spec, point: int, name: str, values: np.ndarray) -> "Side":
        """The side for a metric at one of a run's points."""
        metric = spec.model.metric(name)
        exact = metric.kind == "theory" or spec.model.exact(spec.point(point))
        return cls(metric, values, estimate(metric, tally(metric, values), exact), exact)


def paired_difference(left: Side, right: Side, factor: float = 1.0) -> Estimate:
    """left − factor × right. Points share random numbers, so their errors partly cancel."""
    value = left.estimate.value - factor * right.estimate.value
    sampled = [(w, side) for w, side in ((1.0, left), (-factor, right)) if not side.exact]
    if not sampled:
        return Estimate(value, 0.0, 0, value, value)
    n = int(min(side.estimate.n for _, side in sampled))
    if n < 2:
        return Estimate(value, n=n)
    influence, unpaired = np.zeros(max(len(left.values), len(right.values))), 0.0
    for weight, side in sampled:
        moved = _influence(side)
        influence[: len(moved)] += weight * moved
        if side.metric.kind != "share" and np.linalg.norm(moved) < _NONE * side.estimate.se:
            unpaired += (weight * side.estimate.se) ** 2  # Its replicates agree: none to pair.
    se = math.sqrt(np.sum(influence**2) * n / (n - 1) + unpaired)

    # One more discordant pair each way keeps the interval open (Bonett & Price 2012).
    shares = sum(side.metric.kind == "share" for _, side in sampled)
    half = t_quantile(n - 1) * math.sqrt(se**2 + shares / (n + 2) ** 2)
    largest = max(side.estimate.se for _, side in sampled)
    if se < _NONE * largest:  # Every pair differs alike, yet the next might not.
        step = 1.0 if shares else largest * math.sqrt(n)
        _, se, _, _, reach = agreeing(0.0, n, step)
        half = max(half, reach)
    widest = max(1.0, factor) if shares == 2 else math.inf
    return Estimate(value, se, n, max(value - half, -widest), min(value + half, widest))


def _influence(side: Side) -> np.ndarray:
    """How far each replicate moves the estimate."""
    values, found = side.values, side.estimate
    with np.errstate(all="ignore"):
        if side.metric.kind == "ratio":
            top, bottom = values[:, 0], values[:, 1]
            moved = (top - found.value * bottom) / bottom[np.isfinite(top + bottom)].sum()
        elif side.metric.kind == "median":
            moved = np.sign(values - found.value) * found.se / math.sqrt(found.n)
            moved[~np.isfinite(values)] = 0.0
        else:
            moved = (values - found.value) / found.n
    return np.where(np.isfinite(moved), moved, 0.0)
