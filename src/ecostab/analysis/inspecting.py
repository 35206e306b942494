"""Building the inspection of a run's replicate, or of a user's own community."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ecostab.analysis import structure
from ecostab.analysis.ensemble import Conditions, Ensemble
from ecostab.analysis.feasibility_domain import feasibility_domain
from ecostab.analysis.inspection import Inspection
from ecostab.analysis.long_run import late_cv, late_exponent, long_run
from ecostab.analysis.measuring import can_be_simulated, measure_one
from ecostab.analysis.outcome import Outcome
from ecostab.base.errors import InputError
from ecostab.contract.community import Community, Pulse, no_pulse
from ecostab.ecology.communities import living_entries
from ecostab.ecology.simulation.plan import Status
from ecostab.ecology.stability import classify, species_indices, species_names
from ecostab.ecology.tracing import as_batches

_LARGEST_DOMAIN = 300
"""The most species whose feasibility domain is computed. More would take seconds."""


@dataclass(frozen=True, eq=False)
class Replicate:
    """One community of a run, with what fixes its simulation."""

    community: Community
    conditions: Conditions = field(default_factory=Conditions)
    seed: int = 0
    index: int = 0
    own_cv: float | None = None
    """The value of the metric `cv`, in a model that defines that itself."""

    def ensemble(self, pulse: Pulse = no_pulse) -> Ensemble | None:
        """An ensemble of this one replicate, or None if it has no dynamics or no species."""
        if not can_be_simulated(self.community):
            return None
        ((_, communities),) = as_batches([self.community])
        return Ensemble(communities, self.conditions, self.seed, np.array([self.index]), pulse)


def with_equilibrium(community: Community, ensemble: Ensemble, row: int = 0) -> Community:
    """A typed model's community, with the equilibrium that the ensemble finds for it."""
    one, system = ensemble.communities.subset([row]), ensemble.communities.system
    if one.start is None:
        return community
    equilibrium = ensemble.equilibrium[[row]]
    community = replace(community, scale=ensemble.scale[row])
    if system.is_lotka_volterra:
        meaning = "interaction coefficients (negative harms)"
        alpha = -community.matrix / one.value(system.rate_scales, one.start).T
        community = replace(community, matrix_meaning=meaning, interactions=alpha)
    if np.isnan(equilibrium).any():
        return community
    jacobian = one.jacobians(system.rule, equilibrium)[0]
    community = replace(community, equilibrium=equilibrium[0], jacobian=jacobian)
    if system.is_lotka_volterra:
        return community
    meaning = "effects on per-capita growth at the equilibrium (negative harms)"
    matrix = one.jacobians(system.growth, equilibrium)[0]
    return replace(community, matrix=matrix, matrix_meaning=meaning)


@np.errstate(all="ignore")
def inspect_replicate(
    replicate: Replicate,
    removed: Sequence[int] = (),
    pulse: Pulse = no_pulse,
    *,
    noisy: bool = True,
    removals: bool = False,
) -> Inspection:
    """Inspect a replicate with the simulation behind the run's metrics.

    That does without the species whose indices are `removed`, and unless `noisy` without noise.
    """
    inspection = _at_equilibrium(replicate.community, removed)
    if (ensemble := replicate.ensemble(pulse)) is None:
        return inspection
    quiet = ensemble.without_any_noise()
    ensemble = ensemble if noisy else quiet
    names, stability, gone = inspection.names, inspection.stability, _entries(inspection)
    plan = replace(
        ensemble.plan, trace="every step" if ensemble.plan.noise is None else "whole times"
    )
    found, start = ensemble.from_start(plan, lambda some, start: (some, start.without(gone)))
    start, has_noise = start.without(gone), plan.noise is not None
    outcome = Outcome(ensemble, start, found.traces[0], Status(found.status[0]), has_noise)
    simulated = ensemble.with_simulations(found, start)
    metrics = {
        name: _defined(measure_one(simulated, name)[0]) for name in ("richness", "biomass", "cv")
    }
    if replicate.own_cv is not None and noisy and not removed:
        metrics["cv"] = _defined(replicate.own_cv)
    later = None
    is_unsettled = outcome.ending == "drifting" and found.finished[0]
    if is_unsettled and not quiet.communities.system.is_forced:
        beyond = long_run(quiet, stability, gone)
        if beyond.trace.times[-1] > outcome.trace.times[-1]:
            later = beyond.trajectory(names, stability, late_cv(beyond))
    return replace(
        inspection,
        trajectory=outcome.trajectory(names, stability, metrics["cv"]),
        metrics=metrics,
        long_run=later,
        lyapunov=_defined(measure_one(quiet, "lyapunov")[0]),
        removals=_removals_in_run(quiet, inspection) if removals else None,
    )


def inspect_community(
    community: Community,
    removed: Sequence[int] = (),
    *,
    start: np.ndarray | None = None,
    duration: float | None = None,
    removals: bool = False,
) -> Inspection:
    """Inspect a community with a simulation that lasts until it settles, or for `duration`."""
    inspection = _at_equilibrium(community, removed)
    if (ensemble := Replicate(community).ensemble()) is None:
        return inspection
    stability = inspection.stability
    first = None if start is None else np.asarray(start, float)
    outcome = long_run(ensemble, stability, _entries(inspection), first, duration)
    return replace(
        inspection,
        trajectory=outcome.trajectory(inspection.names, stability, late_cv(outcome)),
        lyapunov=_defined(late_exponent(outcome)),
        removals=_removals_in_long_run(outcome, inspection, duration) if removals else None,
    )


def _at_equilibrium(community: Community, removed: Sequence[int]) -> Inspection:
    """The parts of an inspection that need no simulation."""
    names, species = species_names(community), species_indices(community)
    living = living_entries(community)
    for index in removed:
        if not 0 <= index < len(names):
            raise InputError(f"cannot remove species {index + 1}: there are {len(names)}")
        if not living[species == index].all():
            raise InputError(f"cannot remove {names[index]}: it is abiotic")
    equilibrium, jacobian, alpha = community.equilibrium, community.jacobian, community.interactions
    effects = None
    if equilibrium is not None and jacobian is not None and equilibrium.size:
        effects = structure.net_effects(equilibrium, jacobian, living, community.time == "discrete")
    has_domain = alpha is not None and 0 < len(alpha) <= _LARGEST_DOMAIN
    return Inspection(
        names=names,
        species_of=species,
        time=community.time,
        matrix=community.matrix,
        matrix_meaning=community.matrix_meaning,
        equilibrium=equilibrium,
        traits=dict(community.traits),
        stability=classify(community),
        trajectory=None,
        history=community.history,
        outline=community.outline,
        notes=community.notes,
        removed=tuple(sorted(set(removed))),
        jacobian=jacobian,
        details=dict(community.details),
        web=community.web,
        net_effects=effects,
        domain=feasibility_domain(np.asarray(alpha)) if has_domain else None,
    )


def _entries(inspection: Inspection) -> np.ndarray:
    """A mask of the entries of the state that belong to the removed species."""
    return np.isin(inspection.species_of, inspection.removed)


def _removals_in_run(ensemble: Ensemble, inspection: Inspection) -> dict[str, Any]:
    system = ensemble.communities.system
    names = [inspection.names[k] for k in np.unique(inspection.species_of[system.is_living])]
    (found,) = structure.removals(ensemble)
    losses = [found.get(species, ()) for species in range(len(names))]
    return {
        name: None if lost is None else [names[other] for other in lost]
        for name, lost in zip(names, losses, strict=True)
    }


def _removals_in_long_run(
    before: Outcome, inspection: Inspection, duration: float | None
) -> dict[str, Any]:
    ensemble, names, state = before.ensemble, inspection.names, before.trace.states[-1]
    (alive,) = ensemble.alive(state[None], before.start)
    found: dict[str, Any] = {name: [] for name in names}
    for species in np.flatnonzero(alive):
        gone = inspection.species_of == species
        after = long_run(ensemble, inspection.stability, gone, state, duration)
        lost = alive & ~ensemble.alive(after.trace.states[-1:], before.start)[0]
        others = [names[other] for other in np.flatnonzero(lost) if other != species]
        found[names[species]] = None if "unbounded" in (before.ending, after.ending) else others
    return found


def _defined(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
