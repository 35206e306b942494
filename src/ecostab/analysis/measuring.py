"""The shared metrics of a range of replicates, of any model."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np

from ecostab.analysis import metrics
from ecostab.analysis.ensemble import Conditions, Ensemble
from ecostab.base.errors import InputError, ReplicateError
from ecostab.contract.community import Community, Measurements, Request
from ecostab.ecology.communities import Communities
from ecostab.ecology.tracing import as_batches

_FIRST_BATCH, _LARGEST_BATCH = 8, 4096
_ENTRIES_PER_BATCH = 1.6e6
_TRACED_PER_BATCH = 2e7
_OF_THE_END = frozenset({"richness", "persistence", "p_unbounded"})
_OF_TOTALS = frozenset({"biomass", "cv", "inv_cv"})
_TRACING = frozenset({"p_settled", "p_cycle", "p_chaos", "p_undecided"})


class ReplicateBatches:
    """A request's replicates, drawn in batches of a limited size.

    A model's kernels may have `communities(point, seed, replicates)`, which draws a batch at once,
    or gives None where there are no dynamics.
    """

    def __init__(
        self,
        kernels: Any,
        request: Request,
        conditions: Conditions,
        known: Mapping[int, Community] | None = None,
    ) -> None:
        """`known` has the communities of some replicates, which need not be drawn again."""
        self.failures: dict[str, np.ndarray] = {}
        """For each reason, a mask over the request of the replicates that failed for it."""
        self._kernels, self._request, self._conditions = kernels, request, conditions
        self._known = known or {}

    def ensembles(self, tracing: bool = False) -> Iterator[Ensemble]:
        """Every replicate that has dynamics. With `tracing`, there is room for their traces."""
        request, first, length = self._request, self._request.start, _FIRST_BATCH
        while first < request.stop:
            replicates = np.arange(first, min(first + length, request.stop))
            first, length = first + length, _LARGEST_BATCH
            for members, communities in self._draw(replicates):
                length = min(length, self._batch_size(communities, tracing))
                ensemble = Ensemble(
                    communities,
                    self._conditions,
                    request.seed,
                    members,
                    request.pulse,
                    self._moments(communities),
                )
                yield ensemble
                for reason, mask in ensemble.failures.items():
                    self._fail(reason, members[mask])
            request.pulse(None)

    def _moments(self, communities: Communities) -> Literal["none", "totals", "details"]:
        observed = set(communities.system.observed)
        if self._request.metrics <= _OF_THE_END - observed:
            return "none"
        of_totals = _OF_THE_END | _OF_TOTALS | observed
        return "totals" if self._request.metrics <= of_totals else "details"

    def _batch_size(self, communities: Communities, tracing: bool) -> int:
        size, steps = communities.system.state.size, self._conditions.steps
        entries = communities.system.operations + size**2
        if communities.noise is not None:
            entries += communities.noise[0].size
        fitting = _ENTRIES_PER_BATCH / entries
        if tracing:
            fitting = min(fitting, _TRACED_PER_BATCH / (5 * steps * (size + 2)))
        return max(int(fitting) // _FIRST_BATCH * _FIRST_BATCH, _FIRST_BATCH // 2)

    def _draw(self, replicates: np.ndarray) -> list[tuple[np.ndarray, Communities]]:
        point, seed, pulse = self._request.point, self._request.seed, self._request.pulse
        if hasattr(self._kernels, "communities"):
            if (batch := self._kernels.communities(point, seed, replicates)) is None:
                return []
            drawn = np.ones(len(replicates), bool)
            for reason, mask in batch.failures.items():
                self._fail(reason, replicates[np.broadcast_to(mask, drawn.shape)])
                drawn &= ~mask
            if drawn.all():
                return [(replicates, batch)]
            return [(replicates[drawn], batch.subset(drawn))] if drawn.any() else []
        communities = {}
        for replicate in replicates.tolist():
            try:
                known = self._known.get(replicate)
                community = known or self._kernels.community(point, seed, replicate, pulse)
            except ReplicateError as error:
                self._fail(str(error), np.array([replicate]))
                continue
            if can_be_simulated(community):
                communities[replicate] = community
        kept = np.array(list(communities), int)
        return [(kept[rows], batch) for rows, batch in as_batches(list(communities.values()))]

    def _fail(self, reason: str, replicates: np.ndarray) -> None:
        mask = self.failures.setdefault(reason, np.zeros(self._request.count, bool))
        mask[replicates - self._request.start] = True


def can_be_simulated(community: Community) -> bool:
    """Whether it has a rule, and any species."""
    return community.rule is not None and community.matrix.size > 0


def require_dynamics(community: Community, wanted: str) -> None:
    """Raise `InputError` for a community that is only a Jacobian."""
    if community.rule is None and community.matrix.size:
        raise InputError(
            f"{wanted} cannot be had: this model has a Jacobian but no dynamics", "metrics"
        )


def measure_shared(
    kernels: Any,
    request: Request,
    conditions: Conditions,
    known: Mapping[int, Community] | None = None,
) -> Measurements:
    """Measure the request's metrics, each of which is shared or observed by the equations."""
    values = {name: np.full(request.count, np.nan) for name in request.metrics}
    batches = ReplicateBatches(kernels, request, conditions, known)
    for ensemble in batches.ensembles(tracing=bool(request.metrics & _TRACING)):
        for name in sorted(request.metrics):
            values[name][ensemble.replicates - request.start] = measure_one(ensemble, name)
    return Measurements(values, batches.failures)


@np.errstate(all="ignore")
def measure_one(ensemble: Ensemble, name: str) -> np.ndarray:
    """One metric of each replicate. What the equations observe goes before a shared name."""
    if name in ensemble.communities.system.observed:
        return metrics.observed(ensemble, name)
    return metrics.SHARED[name].measure(ensemble)
