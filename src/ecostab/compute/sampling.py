"""Building the samples of a run from its communities."""

import contextlib
import math

import numpy as np

from ecostab.analysis.linear import classify
from ecostab.analysis.simulation import simulate
from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Community, Pulse, kernels_of
from ecostab.runs.sample import Sample, plane_points, thinned, thinned_history
from ecostab.runs.spec import Spec

_CLOUD_SIZE = 240
_MOST_COMMUNITIES = 24
_SECONDS_FOR_COMMUNITIES = 0.05
_SECONDS_PER_CUBE = 3e-10  # Of the order of a matrix, for its eigenvalues.


def draw_sample(spec: Spec, point: int, pulse: Pulse) -> Sample:
    """Simulate the first feasible replicate, and pool its spectrum with those of the next few.

    The spectrum of an infeasible equilibrium says nothing about stability, so it is left out.
    """
    affordable = max(1, int(_SECONDS_FOR_COMMUNITIES / spec.costs[point]))
    feasible: list[tuple[int, Community]] = []
    spectra: list[np.ndarray] = []
    fallback = None
    for replicate in range(min(spec.replicates, affordable, _MOST_COMMUNITIES)):
        with contextlib.suppress(ReplicateError):  # The summary counts and explains failures.
            community = kernels_of(spec.model).community(
                spec.point(point), spec.seed, replicate, pulse
            )
            # A model may measure a community in parts, far quicker than it is analysed whole.
            if _SECONDS_PER_CUBE * len(community.matrix) ** 3 > 1 + 10 * spec.costs[point]:
                return Sample(point, replicate, "too large to sample: inspect it", communities=0)
            fallback = fallback or (replicate, community)
            if (stability := classify(community)).feasible is not False:
                feasible.append((replicate, community))
                spectra.append(stability.eigenvalues)
        if sum(map(len, spectra)) >= _CLOUD_SIZE:
            break
    if fallback is None:
        return Sample(point, 0, "failed: it could not be drawn or computed", communities=0)
    return sample_of(point, *(feasible[0] if feasible else fallback), pulse, spectra)


def sample_of(
    point: int,
    replicate: int,
    community: Community,
    pulse: Pulse,
    spectra: list[np.ndarray] | None = None,
) -> Sample:
    """The sample of one community, with its own spectrum unless others are given."""
    stability = classify(community)
    if spectra is None:
        spectra = [stability.eigenvalues]
    eigenvalues = np.concatenate([np.empty(0, complex), *spectra])
    series = {}
    if trajectory := simulate(community, pulse=pulse):
        series["richness"] = thinned(trajectory.times, trajectory.richness)
        series["biomass"] = thinned(trajectory.times, trajectory.biomass)
    if community.history is not None:
        series["richness"] = thinned_history(community.history)
    if community.outline is not None:
        series["outline"] = plane_points(community.outline)
    return Sample(
        point,
        replicate,
        stability.verdict,
        discrete=community.time == "discrete",
        communities=len(spectra),
        cv=math.nan if trajectory is None or trajectory.cv is None else float(trajectory.cv),
        assembled=community.history is not None,
        eigenvalues=plane_points(eigenvalues[eigenvalues.imag >= 0]),
        **series,
    )
