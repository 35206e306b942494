"""The replicates behind a set of claims."""

import contextlib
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
from ecostab.runs.chunk import Task
from ecostab.runs.differences import Side, paired_difference
from ecostab.runs.estimates import Estimate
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
        left, failed = self._side(comparison.left)
        if not isinstance(comparison.right, Quantity):
            fixed = comparison.factor * comparison.right
            value, se, n, low, high = left.estimate
            if left.exact:
                low = high = value
            difference = Estimate(value - fixed, se, n, low - fixed, high - fixed)
            return left.estimate, Estimate(comparison.right), difference, failed
        right, also_failed = self._side(comparison.right)
        difference = paired_difference(left, right, comparison.factor)
        return left.estimate, right.estimate, difference, failed + also_failed

    def _replicates(self, quantity: Quantity) -> int:
        return max(round(quantity.replicates * self._effort), min(quantity.replicates, 2))

    def _side(self, quantity: Quantity) -> tuple[Side, int]:
        """A quantity's replicates, and how many of them failed."""
        key, count = _key(quantity), self._replicates(quantity)
        parts = self._measured[key]
        values = np.concatenate([part.values[quantity.metric] for part in parts])
        masks = [sum(p.failures.values(), np.zeros(len(p.values[quantity.metric]))) for p in parts]
        failed = int(np.concatenate(masks)[:count].sum())
        return Side.of(self._specs[key], 0, quantity.metric, values[:count]), failed


def _quantities(claim: Claim) -> list[Quantity]:
    return [quantity for comparison in claim.comparisons for quantity in comparison.quantities]


def _key(quantity: Quantity) -> str:
    point = make_spec(quantity.model, parameters=quantity.parameters).point(0)
    return repr((quantity.model, sorted(point.items())))


def _tasks(spec: Spec) -> list[Task]:
    size = max(int(_TASK_SECONDS / spec.costs[0]), 1)
    starts = range(0, spec.replicates, size)
    return [Task(0, start, min(start + size, spec.replicates)) for start in starts]
