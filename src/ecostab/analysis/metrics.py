"""The metrics that any community with dynamics has. A new one is one function here.

Each takes an `Ensemble` and gives a value for each replicate, with NaN where it is undefined.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from ecostab.analysis import attractors, structure
from ecostab.analysis.ensemble import Ensemble
from ecostab.analysis.feasibility_domain import feasibility_domain as domain_of
from ecostab.analysis.lyapunov import lyapunov_exponents
from ecostab.analysis.survivors import survivor_jacobians
from ecostab.contract.declaration import Kind, Metric
from ecostab.ecology.simulation.plan import Status
from ecostab.ecology.stability import local_stability, reactivities
from ecostab.numerics.streams import stream

Measure = Callable[[Ensemble], np.ndarray]
Work = Literal[
    "noise", "equilibrium", "survivors", "disturbance", "attractor", "domain", "removals"
]

_DOMAIN_STREAM, _DOMAIN_DRAWS = 101, 512

_BOUNDED = "dynamics that neither explode nor lose every species"
_VARIATION = "dynamics in which biomass varies, as it does with env_sd above 0"
_NEEDS: dict[Work, str] = {
    "noise": _BOUNDED,
    "equilibrium": "a feasible equilibrium, and equations without t",
    "survivors": "an equilibrium of the survivors, which may take more steps to show",
    "disturbance": _BOUNDED,
    "attractor": "dynamics",
    "domain": "Lotka–Volterra interactions: per-capita rates that are linear in the species",
    "removals": _BOUNDED,
}


class SharedMetric(NamedTuple):
    declaration: Metric
    measure: Measure
    work: Work
    """The computation that it needs. Metrics that need the same one share its cost."""


SHARED: dict[str, SharedMetric] = {}


def metric(kind: Kind, label: str, work: Work, **options: Any) -> Callable[[Measure], Measure]:
    """Register a function as the metric of its name, with its docstring's first line as help."""

    def register(measure: Measure) -> Measure:
        meaning = (measure.__doc__ or label).splitlines()[0].removesuffix(".")
        options.setdefault("needs", _NEEDS[work])
        declaration = Metric(measure.__name__, kind, label, meaning, shared=True, **options)
        SHARED[declaration.name] = SharedMetric(declaration, measure, work)
        return measure

    return register


# From the simulation, with its noise. One that explodes has only `p_unbounded`.


@metric("mean", "Species richness", "noise")
def richness(ensemble: Ensemble) -> np.ndarray:
    """Species alive at the end of the simulation."""
    found, start = ensemble.simulations
    return np.where(found.finished, ensemble.alive(found.final, start).sum(axis=1), np.nan)


@metric("mean", "Persistence", "noise", proportion=True)
def persistence(ensemble: Ensemble) -> np.ndarray:
    """Species alive at the end, as a share of those at the start.

    A species that only arrives later counts among both.
    """
    found, start = ensemble.simulations
    ever = ensemble.alive(start.state, start) | ensemble.alive(found.final, start)
    return richness(ensemble) / ever.sum(axis=1)


@metric("mean", "Total biomass", "noise")
def biomass(ensemble: Ensemble) -> np.ndarray:
    """The time mean of total density after the burn-in."""
    return ensemble.simulations[0].mean[:, 0]


@metric("mean", "CV of biomass", "noise")
def cv(ensemble: Ensemble) -> np.ndarray:
    """The standard deviation of total density in time, over its mean."""
    return np.where(richness(ensemble) > 0, _deviations(ensemble)[:, 0] / biomass(ensemble), np.nan)


@metric("mean", "Biomass stability 1/CV", "noise", needs=_VARIATION)
def inv_cv(ensemble: Ensemble) -> np.ndarray:
    """The mean of total density in time, over its standard deviation."""
    return np.where(cv(ensemble) > 0, 1 / cv(ensemble), np.nan)


@metric("mean", "Synchrony", "noise", proportion=True, needs=_VARIATION)
def synchrony(ensemble: Ensemble) -> np.ndarray:
    """The variance of total density over the square of the species' summed sd."""
    system, deviations = ensemble.communities.system, _deviations(ensemble)
    first = 1 + len(system.observed)
    summed = deviations[:, first : first + system.per_species(system.state).size].sum(axis=1)
    defined = (summed > 0) & (richness(ensemble) > 0)
    return np.where(defined, np.minimum((deviations[:, 0] / summed) ** 2, 1.0), np.nan)


@metric("share", "Unbounded growth", "noise")
def p_unbounded(ensemble: Ensemble) -> np.ndarray:
    """Share of simulations that explode, and so have no richness, biomass or CV."""
    return np.asarray(ensemble.simulations[0].status == Status.UNBOUNDED)


def observed(ensemble: Ensemble, name: str) -> np.ndarray:
    """The time mean, sd or CV of one of a typed model's own quantities."""
    system = ensemble.communities.system
    column, summary = 1 + list(system.observed).index(name), system.summaries.get(name)
    mean = ensemble.simulations[0].mean[:, column]
    if summary is None:
        return mean
    return _deviations(ensemble)[:, column] / (1.0 if summary == "sd" else mean)


def _deviations(ensemble: Ensemble) -> np.ndarray:
    """Standard deviations in time, which are 0 where only the solver's error varies."""
    found, system = ensemble.simulations[0], ensemble.communities.system
    deviations = np.sqrt(np.maximum(found.variance, 0.0))
    if ensemble.plan.noise is not None or system.exactly_as_revision_1:
        return deviations
    error = 1e-14 if system.discrete else attractors.STILL / 4
    return np.where(deviations < error * np.abs(found.mean), 0.0, deviations)


# Of the equilibrium with every species present.


@metric("share", "Feasible", "equilibrium")
def p_feasible(ensemble: Ensemble) -> np.ndarray:
    """Share with an equilibrium at which every species is present."""
    return _unless_forced(ensemble, ensemble.feasible)


@metric("share", "Feasible and stable", "equilibrium")
def p_stable(ensemble: Ensemble) -> np.ndarray:
    """Share that are feasible and return after a small disturbance."""
    return _unless_forced(ensemble, ensemble.verdicts.stable)


@metric("mean", "Leading eigenvalue", "equilibrium")
def leading(ensemble: Ensemble) -> np.ndarray:
    """Largest real part of an eigenvalue, or modulus for a map, if feasible."""
    return ensemble.verdicts.leading


@metric("mean", "Reactivity", "equilibrium", signed=True)
def reactivity(ensemble: Ensemble) -> np.ndarray:
    """The fastest rate at which a disturbance grows at first, if feasible."""
    jacobians = ensemble.jacobians
    finite, found = np.isfinite(jacobians).all(axis=(1, 2)), np.full(len(jacobians), np.nan)
    found[finite] = reactivities(jacobians[finite], ensemble.communities.system.discrete)
    return ensemble.where_feasible(found)


@metric("mean", "Leading eigenvalue of survivors", "survivors")
def leading_survivors(ensemble: Ensemble) -> np.ndarray:
    """The same as leading, among the species that a simulation without noise leaves."""
    values = np.full(len(ensemble.replicates), np.nan)
    for row, jacobian in survivor_jacobians(ensemble).items():
        _, (values[row],) = local_stability(
            jacobian[None], ensemble.communities.system.discrete, True
        )
    return values


def _unless_forced(ensemble: Ensemble, values: np.ndarray) -> np.ndarray:
    return np.where(ensemble.communities.system.is_forced, np.nan, values)


# From simulations without noise.


@metric("mean", "Lyapunov exponent", "disturbance", signed=True)
def lyapunov(ensemble: Ensemble) -> np.ndarray:
    """The largest Lyapunov exponent after the burn-in, without noise; chaos is above 0."""
    return lyapunov_exponents(ensemble)


@metric("share", "Settled", "attractor")
def p_settled(ensemble: Ensemble) -> np.ndarray:
    """Share of simulations without noise that end at an equilibrium."""
    return np.asarray(_attractors(ensemble) == "settled")


@metric("share", "Cycling", "attractor")
def p_cycle(ensemble: Ensemble) -> np.ndarray:
    """Share of simulations without noise that end in a cycle, or are quasi-periodic."""
    return np.asarray(_attractors(ensemble) == "cycle")


@metric("share", "Chaotic", "attractor")
def p_chaos(ensemble: Ensemble) -> np.ndarray:
    """Share of simulations without noise that end in chaos."""
    return np.asarray(_attractors(ensemble) == "chaos")


@metric("share", "Undecided", "attractor")
def p_undecided(ensemble: Ensemble) -> np.ndarray:
    """Share of simulations without noise that need more steps to show how they end."""
    return np.asarray(_attractors(ensemble) == "undecided")


def _attractors(ensemble: Ensemble) -> np.ndarray:
    return ensemble.computed_once(attractors.attractors)


@metric("mean", "Secondary extinctions", "removals")
def secondary_extinctions(ensemble: Ensemble) -> np.ndarray:
    """Further species lost, on average, when one survivor is removed."""
    losses = (
        [len(lost) for lost in outcomes.values() if lost is not None]
        for outcomes in structure.removals(ensemble)
    )
    return np.array([np.mean(counts) if counts else np.nan for counts in losses])


@metric("mean", "Feasibility domain", "domain")
def feasibility_domain(ensemble: Ensemble) -> np.ndarray:
    """Share of all growth vectors that give a feasible Lotka–Volterra equilibrium."""
    matrices = ensemble.interactions
    if matrices is None:
        return np.full(len(ensemble.replicates), np.nan)
    values = []
    for alpha, key in zip(
        matrices, stream(ensemble.seed, ensemble.replicates, _DOMAIN_STREAM), strict=True
    ):
        ensemble.pulse(None)
        values.append(domain_of(alpha, int(key), _DOMAIN_DRAWS).value)
    return np.array(values)
