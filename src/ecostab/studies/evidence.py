"""The replicates behind a set of claims."""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator

import numpy as np

from ecostab.base.errors import InputError
from ecostab.base.limits import available_memory
from ecostab.base.text import gigabytes
from ecostab.base.threads import ThreadPool
from ecostab.compute.blas import one_blas_thread
from ecostab.compute.chunks import measure
from ecostab.compute.resources import choose_workers
from ecostab.contract.claim import Claim, Comparison, Quantity
from ecostab.contract.community import Measurements
from ecostab.models import get_model
from ecostab.runs.chunk import Task
from ecostab.runs.differences import Side, paired_sum
from ecostab.runs.estimates import Estimate
from ecostab.runs.spec import make_spec

_Key = tuple[str, frozenset[tuple[str, object]]]

_BYTES_PER_VALUE = 24  # The value, a failure's flag, and copies made while comparing.


class Evidence:
    """The replicates that some claims need. A point that several share is computed once."""

    def __init__(
        self, claims: list[Claim], effort: float, seed: int | str, workers: int | str | None
    ) -> None:
        self._claims, self._effort = claims, effort
        self._measured: defaultdict[_Key, dict[int, Measurements]] = defaultdict(dict)
        alike: dict[_Key, list[Quantity]] = {}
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
        largest = max(self._specs.values(), key=lambda spec: spec.model.memory(spec.point(0)))
        self._workers = choose_workers(largest, workers)
        values = sum(spec.replicates * len(spec.metrics) for spec in self._specs.values())
        if (needed := _BYTES_PER_VALUE * values) > (free := available_memory()):
            raise InputError(
                f"effort: {effort:g} needs about {gigabytes(needed)} for its replicates, "
                f"and {gigabytes(free)} of memory is free"
            )

    def gather(self, report: Callable[[float], None]) -> Generator[Claim, None, None]:
        """Each claim in turn, once all that it needs is computed."""
        pool = ThreadPool(self._workers)

        def compute(work: tuple[_Key, Task]) -> Measurements:
            return measure(self._specs[work[0]], work[1], pool.raise_if_stopped)

        # The points are in the order in which the claims first need them.
        work = [
            (key, task)
            for key, spec in self._specs.items()
            for task in Task(0, 0, spec.replicates).split(spec.costs[0])
        ]
        left = Counter(key for key, _ in work)
        total, done = sum(spec.seconds for spec in self._specs.values()), 0.0
        with one_blas_thread(*self._specs.values()), pool:
            results = filter(None, pool.map(compute, work))
            for claim in self._claims:
                for needed in map(_key, _quantities(claim)):
                    while left[needed]:
                        index, measured = next(results)
                        key, task = work[index]
                        self._measured[key][task.start] = measured
                        left[key] -= 1
                        done += self._specs[key].costs[0] * task.size
                        report(done / total)
                yield claim

    def compare(self, comparison: Comparison) -> tuple[Estimate, Estimate, Estimate, int]:
        """Both sides, left minus right, and the number of failed replicates."""
        failed = sum(map(self._failed, comparison.quantities))
        left = self._terms(comparison.left)
        if isinstance(comparison.right, Quantity):
            right = self._terms(comparison.right)
            subtracted = [(-comparison.factor * sign, side) for sign, side in right]
            return _total(left), _total(right), paired_sum(left + subtracted), failed
        fixed = comparison.factor * comparison.right
        value, se, n, low, high = found = _total(left)
        if all(side.exact for _, side in left):
            low = high = value
        difference = Estimate(value - fixed, se, n, low - fixed, high - fixed)
        return found, Estimate(comparison.right), difference, failed

    def _replicates(self, quantity: Quantity) -> int:
        return max(round(quantity.replicates * self._effort), min(quantity.replicates, 2))

    def _parts(self, quantity: Quantity) -> list[Measurements]:
        parts = self._measured[_key(quantity)]
        return [parts[start] for start in sorted(parts)]

    def _terms(self, quantity: Quantity) -> list[tuple[float, Side]]:
        terms = []
        for sign, term in quantity.terms:
            values = np.concatenate([part.values[term.metric] for part in self._parts(term)])
            spec, count = self._specs[_key(term)], self._replicates(term)
            terms.append((sign, Side.of(spec, 0, term.metric, values[:count])))
        return terms

    def _failed(self, quantity: Quantity) -> int:
        masks = [
            sum(part.failures.values(), np.zeros(len(part.values[quantity.metric])))
            for part in self._parts(quantity)
        ]
        return int(np.concatenate(masks)[: self._replicates(quantity)].sum())


def _total(terms: list[tuple[float, Side]]) -> Estimate:
    return paired_sum(terms) if len(terms) > 1 else terms[0][1].estimate


def _quantities(claim: Claim) -> list[Quantity]:
    return [quantity for comparison in claim.comparisons for quantity in comparison.quantities]


def _key(quantity: Quantity) -> _Key:
    """A key for a quantity's point, which is the same whether or not defaults are written out."""
    model = get_model(quantity.model)
    given = [(model.parameter(name), value) for name, value in quantity.parameters.items()]
    return model.name, frozenset((p.name, value) for p, value in given if value != p.default)
