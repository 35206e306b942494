"""The replicates behind a set of claims, and the paired differences between their estimates."""

import contextlib
import math
import threading
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

from ecostab.base.errors import InputError
from ecostab.base.limits import available_memory
from ecostab.compute.chunks import load_kernels, measure
from ecostab.compute.resources import choose_workers
from ecostab.contract.claim import Claim, Comparison, Quantity
from ecostab.contract.community import Measurements
from ecostab.contract.declaration import Metric
from ecostab.runs.chunk import Task
from ecostab.runs.estimates import Estimate, estimate, t_quantile, tally
from ecostab.runs.spec import Spec, make_spec

_TASK_SECONDS = 0.2
_BYTES_PER_VALUE = 24  # The value, a failure's flag, and copies made while weighing.


class Evidence:
    """Computes each point once, with all the metrics and replicates that any claim needs there."""

    def __init__(
        self, claims: list[Claim], effort: float, seed: int | str, workers: int | str | None
    ) -> None:
        self._claims, self._effort = claims, effort
        self._measured: dict[str, list[Measurements]] = {}
        alike: dict[str, list[Quantity]] = {}
        for quantity in (quantity for claim in claims for quantity in _quantities(claim)):
            alike.setdefault(_key(quantity), []).append(quantity)
        self._specs = {
            key: make_spec(
                group[0].model,
                [quantity.metric for quantity in group],
                max(map(self._replicates, group)),
                seed,
                parameters=group[0].parameters,
            )
            for key, group in alike.items()
        }
        self._workers = min(choose_workers(spec, workers) for spec in self._specs.values())
        values = sum(spec.replicates * len(spec.metrics) for spec in self._specs.values())
        if (needed := _BYTES_PER_VALUE * values) > (free := available_memory()):
            raise InputError(
                f"effort: {effort:g} needs about {needed / 1e9:,.1f} GB for its replicates, "
                f"and {free / 1e9:,.1f} GB of memory is free"
            )

    def gather(self, report: Callable[[float], None]) -> Generator[Claim, None, None]:
        """Each claim in turn, once all that it needs is computed."""
        abandoned = threading.Event()

        def pulse(richness: np.ndarray | None) -> None:
            if abandoned.is_set():
                raise CancelledError

        for spec in self._specs.values():
            load_kernels(spec)
        total, done = sum(spec.seconds for spec in self._specs.values()), 0.0
        with threadpool_limits(1), contextlib.ExitStack() as cleanup:
            pool = ThreadPoolExecutor(self._workers)
            cleanup.callback(pool.shutdown, wait=False, cancel_futures=True)
            cleanup.callback(abandoned.set)
            futures = {
                key: [(task, pool.submit(measure, spec, task, pulse)) for task in _tasks(spec)]
                for key, spec in self._specs.items()
            }
            for claim in self._claims:
                for key in map(_key, _quantities(claim)):
                    for task, future in futures.pop(key, []):
                        self._measured.setdefault(key, []).append(future.result())
                        done += self._specs[key].costs[0] * (task.stop - task.start)
                        report(done / total)
                yield claim

    def weigh(self, comparison: Comparison) -> tuple[Estimate, Estimate, Estimate, int]:
        """Both sides, left minus right, and the number of failed replicates."""
        metric, values, failed = self._values(comparison.left)
        left = estimate(metric, tally(metric, values))
        if not isinstance(comparison.right, Quantity):
            low, high = (left.value,) * 2 if metric.kind == "theory" else (left.low, left.high)
            value, low, high = (end - comparison.right for end in (left.value, low, high))
            return (
                left,
                Estimate(comparison.right),
                Estimate(value, left.se, left.n, low, high),
                failed,
            )
        other_metric, other_values, other_failed = self._values(comparison.right)
        right = estimate(other_metric, tally(other_metric, other_values))
        difference = paired_difference((metric, values, left), (other_metric, other_values, right))
        return left, right, difference, failed + other_failed

    def _replicates(self, quantity: Quantity) -> int:
        return max(round(quantity.replicates * self._effort), min(quantity.replicates, 2))

    def _values(self, quantity: Quantity) -> tuple[Metric, np.ndarray, int]:
        key, count = _key(quantity), self._replicates(quantity)
        parts = self._measured[key]
        values = np.concatenate([part.values[quantity.metric] for part in parts])
        masks = [sum(p.failures.values(), np.zeros(len(p.values[quantity.metric]))) for p in parts]
        failed = int(np.concatenate(masks)[:count].sum())
        return self._specs[key].model.metric(quantity.metric), values[:count], failed


Side = tuple[Metric, np.ndarray, Estimate]


def paired_difference(left: Side, right: Side) -> Estimate:
    """Points share random numbers, so each replicate's pull on both estimates is differenced."""
    value = left[2].value - right[2].value
    sampled = [side for side in (left, right) if side[0].kind != "theory"]
    if not sampled:
        return Estimate(value, 0.0, 0, value, value)
    n = int(min(found.n for _, _, found in sampled))
    if n < 2:
        return Estimate(value, n=n)
    pulls = np.zeros(max(len(left[1]), len(right[1])))
    for sign, side in ((1, left), (-1, right)):
        pulls[: len(side[1])] += sign * _influence(*side)
    variance = np.sum(pulls**2) * n / (n - 1)
    # One more discordant pair each way keeps the interval open (Bonett & Price 2012).
    shares = sum(metric.kind == "share" for metric, _, _ in sampled)
    se = math.sqrt(variance + shares / (n + 2) ** 2)
    half, widest = t_quantile(n - 1) * se, 1.0 if shares == 2 else math.inf
    return Estimate(value, se, n, max(value - half, -widest), min(value + half, widest))


def _influence(metric: Metric, values: np.ndarray, found: Estimate) -> np.ndarray:
    """How far each replicate moves the estimate."""
    with np.errstate(all="ignore"):
        if metric.kind == "theory":
            pull = np.zeros(len(values))
        elif metric.kind == "ratio":
            top, bottom = values[:, 0], values[:, 1]
            pull = (top - found.value * bottom) / bottom[np.isfinite(top + bottom)].sum()
        elif metric.kind == "median":
            pull = np.sign(values - found.value) * found.se / math.sqrt(found.n)
            pull[~np.isfinite(values)] = 0.0
        else:
            pull = (values - found.value) / found.n
    return np.where(np.isfinite(pull), pull, 0.0)


def _quantities(claim: Claim) -> list[Quantity]:
    sides = (
        side for comparison in claim.comparisons for side in (comparison.left, comparison.right)
    )
    return [side for side in sides if isinstance(side, Quantity)]


def _key(quantity: Quantity) -> str:
    point = make_spec(quantity.model, parameters=quantity.parameters).point(0)
    return repr((quantity.model, sorted(point.items())))


def _tasks(spec: Spec) -> list[Task]:
    size = max(int(_TASK_SECONDS / spec.costs[0]), 1)
    starts = range(0, spec.replicates, size)
    return [Task(0, start, min(start + size, spec.replicates)) for start in starts]
