"""The samples of a run: the eigenvalues, richness and biomass of a few replicates at a point."""

import contextlib
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ecostab.analysis.ensemble import Ensemble
from ecostab.analysis.inspecting import with_equilibrium
from ecostab.analysis.measuring import can_be_simulated, measure_one
from ecostab.analysis.registry import conditions_at
from ecostab.analysis.survivors import survivor_spectra
from ecostab.analysis.time_course import TimeCourse, history_course, time_courses
from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Community, Pulse, kernels_of, no_pulse
from ecostab.ecology.simulation.plan import MOST_STIFF_STEPS, Status
from ecostab.ecology.stability import Stability, classify
from ecostab.ecology.tracing import as_batches
from ecostab.runs.sample import Sample, even_indices, plane_points, readable_start, rounded, thinned
from ecostab.runs.spec import Spec

_CLOUD_SIZE, _FEWEST_POOLED = 240, 8
_FEWEST_COMMUNITIES, _MOST_COMMUNITIES = 3, 32
_SECONDS_FOR_COMMUNITIES = 0.15
_SECONDS_PER_CUBE = 3e-10  # Of the order of a matrix, for its eigenvalues.
_BAND_TIMES, _LINE_TIMES, _LINES = 41, 61, 3
_CALM = 0.01
"""The CV under which biomass without noise has settled, and is shown from its start."""


class _Member(NamedTuple):
    """What a sample keeps of one replicate."""

    replicate: int
    community: Community
    stability: Stability
    course: TimeCourse | None = None
    cv: float = math.nan
    status: Status = Status.FINISHED


def draw_sample(spec: Spec, point: int, pulse: Pulse = no_pulse) -> Sample:
    """The sample of as many of a point's first replicates as are quick to compute."""
    model, values = spec.model, spec.point(point)
    conditions = conditions_at(model, values)
    simulated = frozenset({"richness", "leading"} & {metric.name for metric in model.metrics})
    seconds = max(model.seconds(values, simulated), 1e-6)
    count = int(np.clip(_SECONDS_FOR_COMMUNITIES / seconds, _FEWEST_COMMUNITIES, _MOST_COMMUNITIES))
    if seconds > 1 or (model.exact(values) and conditions.env_sd == 0):
        count = 1
    kernels, drawn, budget = kernels_of(model), {}, _SECONDS_FOR_COMMUNITIES
    for replicate in range(min(spec.replicates, count)):
        with contextlib.suppress(ReplicateError):  # The summary counts and explains failures.
            drawn[replicate] = community = kernels.community(values, spec.seed, replicate, pulse)
            # A model may measure a community in parts, far quicker than it is analysed whole.
            if _SECONDS_PER_CUBE * len(community.matrix) ** 3 > 1 + 10 * spec.costs[point]:
                return Sample(point, replicate, "too large to sample: inspect it", communities=0)
            budget -= _seconds_for_stiffness(community, conditions.steps)
            if budget < 0 and (len(drawn) >= _FEWEST_COMMUNITIES or budget < -1):
                break
    if not drawn:
        return Sample(point, 0, "failed: it could not be drawn or computed", communities=0)
    return _sample(spec, point, drawn, pulse)


def _seconds_for_stiffness(community: Community, steps: int) -> float:
    """A rough extra time for a flow's simulation, from the short steps of its fastest rate."""
    if community.jacobian is None or community.rule is None or community.time == "discrete":
        return 0.0
    substeps = min(np.abs(np.diag(community.jacobian)).max(initial=0) / 3, MOST_STIFF_STEPS)
    size = len(community.jacobian)
    return float(steps * substeps * (1e-7 * size + 5e-10 * size**2))


def sample_of(spec: Spec, point: int, replicate: int, community: Community, pulse: Pulse) -> Sample:
    """The sample of one community that has been drawn already."""
    return _sample(spec, point, {replicate: community}, pulse)


def _sample(spec: Spec, point: int, drawn: dict[int, Community], pulse: Pulse) -> Sample:
    conditions = conditions_at(spec.model, spec.point(point))
    moving = [k for k, each in drawn.items() if can_be_simulated(each)]
    members = [_Member(k, each, classify(each)) for k, each in drawn.items() if k not in moving]
    noise, burn_in = 0.0, conditions.burn_in
    ensembles = []
    for rows, batch in as_batches([drawn[replicate] for replicate in moving]):
        ensemble = Ensemble(batch, conditions, spec.seed, np.array(moving)[rows], pulse)
        ensembles.append(ensemble)
        members += _simulated(ensemble, drawn)
        if ensemble.plan.noise is not None:
            own = 0.0 if batch.noise is None else float(batch.noise.std())
            noise, burn_in = conditions.env_sd or own, ensemble.plan.burn_in or 0
    members.sort(key=lambda member: member.replicate)

    # The spectrum of an infeasible equilibrium says nothing about stability.
    feasible = [member for member in members if member.stability.feasible is not False]
    most = max(_CLOUD_SIZE // max(len(members[0].community.matrix), 1), _FEWEST_POOLED)
    pooled = [member.stability.eigenvalues for member in feasible[:most]]
    if not feasible:
        pooled = [found for each in ensembles for found in survivor_spectra(each, most)][:most]
    eigenvalues = np.concatenate([[], *pooled]) + 0j
    first = (feasible or members)[0]
    sample = Sample(
        point,
        first.replicate,
        first.stability.verdict,
        discrete=first.community.time == "discrete",
        communities=len(pooled),
        assembled=first.community.history is not None,
        eigenvalues=plane_points(eigenvalues[eigenvalues.imag >= 0]),
        ensemble=len(members),
        feasible=len(feasible),
        of_survivors=bool(pooled and not feasible),
        stable=sum(bool(member.stability.stable) for member in members),
    )
    if first.community.outline is not None and not sample.of_survivors:
        sample = replace(sample, outline=plane_points(first.community.outline))
    if not moving and not sample.assembled:
        return replace(sample, note="This model is a Jacobian, and has no dynamics to simulate.")
    members.sort(key=lambda member: member is not first)
    shown = next((member for member in members if member.status == Status.FINISHED), first)
    if not noise and shown.cv < _CALM:
        burn_in = 0
    return replace(sample, noise=noise, burn_in=burn_in, **_series(members, burn_in))


def _simulated(ensemble: Ensemble, drawn: dict[int, Community]) -> list[_Member]:
    simulated, courses = time_courses(ensemble)
    statuses, cvs = simulated.simulations[0].status, measure_one(simulated, "cv")
    members = []
    for row, replicate in enumerate(ensemble.replicates.tolist()):
        community = with_equilibrium(drawn[replicate], ensemble, row)
        simulation = courses[row], cvs[row], Status(statuses[row])
        members.append(_Member(replicate, community, classify(community), *simulation))
    return members


def _series(members: list[_Member], burn_in: int) -> dict[str, Any]:
    """The fields of a sample that come from the simulations. The first member is drawn in full."""
    finished = [member for member in members if member.course and member.status == Status.FINISHED]
    cvs = np.array([member.cv for member in finished if math.isfinite(member.cv)])
    series: dict[str, Any] = {
        "unbounded": sum(member.status == Status.UNBOUNDED for member in members),
        "cvs": np.array([float(f"{cv:.4g}") for cv in cvs]),
    }
    shown = [member.course for member in finished or members[:1] if member.course]
    if shown:
        late = shown[0].times >= (burn_in if finished else 0)
        if finished and burn_in:
            late &= shown[0].times >= shown[0].times[late][readable_start(shown[0].biomass[late])]
        series["cv"] = float((finished or members)[0].cv)
        series["biomass"] = thinned(shown[0].times[late], shown[0].biomass[late])
        times = _some_times(shown[0].times[late], _LINE_TIMES)
        series["biomass_lines"] = _lines(
            times, [(c.times, c.biomass) for c in shown[1 : 1 + _LINES]]
        )
    if members[0].community.history is not None:
        shown = [history_course(member.community) for member in members]
    if shown:
        lines = [(course.times, course.richness) for course in shown]
        longest = max((course.times for course in shown), key=len)
        series["richness"] = thinned(*lines[0])
        series["richness_lines"] = _lines(_some_times(longest, _LINE_TIMES), lines[:_LINES])
        series["richness_band"] = _band(longest, lines)
        if finished and all(np.ptp(c.richness) == 0 and c.margin < math.inf for c in shown):
            rarest = [(course.times[late], np.log10(course.rarest[late])) for course in shown]
            if len(rarest) == 1:
                series["rarest"] = thinned(*rarest[0])
            else:
                series["rarest_band"] = _band(longest[late], rarest)
            series["margin"] = float(math.floor(min(course.margin for course in shown)))
    return series


def _band(times: np.ndarray, lines: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """Rows of some of the times, the lines' mean, and their 10th and 90th percentiles."""
    times, *rows = _lines(_some_times(times, _BAND_TIMES), lines)
    band = [np.nanmean(rows, axis=0), *np.nanpercentile(rows, [10, 90], axis=0)]
    return np.array([times, *map(rounded, band)])


def _some_times(times: np.ndarray, count: int) -> np.ndarray:
    return times[even_indices(len(times), count)]


def _lines(times: np.ndarray, lines: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """A row of these times, and then one for each line, with NaN past its end."""
    rows = [rounded(np.interp(times, x, y, right=np.nan)) for x, y in lines]
    return np.array([times, *rows]) if rows else np.empty((2, 0))
