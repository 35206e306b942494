"""The difference between two estimates, paired replicate by replicate."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.text import quoted
from ecostab.contract.declaration import Metric
from ecostab.runs.estimates import Estimate, agreeing, estimate, t_quantile, tally
from ecostab.runs.spec import Spec
from ecostab.runs.values import parse_values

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
        exact = spec.model.has_no_error(name, spec.point(point))
        return cls(metric, values, estimate(metric, tally(metric, values), exact), exact)

    def bin(self, index: int) -> "Side":
        """One bin of a histogram."""
        found = Estimate(*(part[index] for part in self.estimate))
        return self._replace(values=self.values[:, :, index], estimate=found)


def reference_points(spec: Spec, at: Mapping[str, Any]) -> dict[int, int]:
    """For each point, the one that has these values and is otherwise the same, if there is one."""
    if spec.threshold:
        raise InputError("versus: it compares the points of a run, not thresholds", "versus")
    if not (isinstance(at, Mapping) and at):
        raise InputError(f"versus: name a sweep and one of its values, not {quoted(at)}", "versus")
    positions: dict[int, set[int]] = {}
    for written, value in at.items():
        parameter = spec.model.parameter(str(written))
        name = parameter.name
        if name not in spec.swept:
            raise InputError(f"versus: {name} is not swept, so no points differ in it", "versus")
        values = parse_values(parameter, value)
        if len(values) > 1 or values[0] not in spec.values[name]:
            raise InputError(
                f"versus: {quoted(value)} is not one of the values of {name}={spec.written(name)}",
                "versus",
            )
        matches = {index for index, each in enumerate(spec.values[name]) if each == values[0]}
        positions[spec.axis_of(name)] = matches & positions.get(spec.axis_of(name), matches)
    if any(len(matches) != 1 for matches in positions.values()):
        raise InputError(
            f"versus: give values of {' and '.join(spec.together)} that name one point", "versus"
        )
    moved = spec.grid.copy()
    moved[:, list(positions)] = [min(matches) for matches in positions.values()]
    index = {tuple(position): point for point, position in enumerate(spec.grid.tolist())}
    found = {p: index[to] for p, to in enumerate(map(tuple, moved.tolist())) if to in index}
    if not found:
        raise InputError("versus: those shares sum above 1, so the run has no such point", "versus")
    return found


def difference_between(
    spec: Spec, name: str, here: tuple[int, np.ndarray], there: tuple[int, np.ndarray]
) -> Estimate:
    """A metric at one point less that at another, each given with its values by replicate.

    A histogram has a difference in each bin, unless the two points have different bins.
    """
    left, right = (Side.of(spec, point, name, values) for point, values in (here, there))
    if left.metric.kind == "theory":
        return Estimate(left.estimate.value - right.estimate.value, n=left.estimate.n)
    if here[0] == there[0]:
        zero = 0 * abs(left.estimate.value)
        return Estimate(zero, zero, left.estimate.n, zero, zero)
    if left.metric.kind != "histogram":
        return paired_difference(left, right)
    if spec.bins(name, here[0]) != spec.bins(name, there[0]):
        return Estimate()
    bins = range(left.values.shape[-1])
    return Estimate(*np.transpose([paired_difference(left.bin(k), right.bin(k)) for k in bins]))


def paired_difference(left: Side, right: Side) -> Estimate:
    """The difference left − right, paired by replicate."""
    return paired_sum([(1.0, left), (-1.0, right)])


def paired_sum(terms: list[tuple[float, Side]]) -> Estimate:
    """A weighted sum of estimates. Points share random numbers, so their errors partly cancel.

    Each replicate's influences on the terms are added up. For two means this is Student's paired
    test.
    """
    value = sum(weight * side.estimate.value for weight, side in terms)
    sampled = [(weight, side) for weight, side in terms if not side.exact]
    if not sampled:
        return Estimate(value, 0 * abs(value), 0, value, value)
    n = int(min(side.estimate.n for _, side in sampled))
    if n < 2:
        return Estimate(value, n=n)
    influence, unpaired = np.zeros(max(len(side.values) for _, side in sampled)), 0.0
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
    low, high = value - half, value + half
    if shares == len(terms):
        low = max(low, sum(min(weight, 0.0) for weight, _ in terms))
        high = min(high, sum(max(weight, 0.0) for weight, _ in terms))
    return Estimate(value, se, n, low, high)


def _influence(side: Side) -> np.ndarray:
    """How far each replicate moves the estimate."""
    values, found = side.values, side.estimate
    with np.errstate(all="ignore"):
        if values.ndim == 2:
            top, bottom = values[:, 0], values[:, 1]
            moved = (top - found.value * bottom) / bottom[np.isfinite(top + bottom)].sum()
        elif side.metric.kind == "median":
            moved = np.sign(values - found.value) * found.se / math.sqrt(found.n)
            moved[~np.isfinite(values)] = 0.0
        else:
            moved = (values - found.value) / found.n
    return np.where(np.isfinite(moved), moved, 0.0)
