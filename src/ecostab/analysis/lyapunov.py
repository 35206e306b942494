"""The largest Lyapunov exponent: the rate at which a small disturbance grows along a trajectory.

The system is extended by a disturbance, which its exact derivative carries along and which is kept
at length 1, and by the logarithm of the growth that this has taken out (Benettin et al. 1980).
"""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from ecostab.analysis.ensemble import Ensemble
from ecostab.ecology.communities import Communities
from ecostab.ecology.simulation.plan import NO_TRACE, Plan, Simulations
from ecostab.ecology.simulation.simulate import simulate
from ecostab.ecology.simulation.starts import Start, uneven_direction
from ecostab.ecology.system import Equations, System
from ecostab.numerics.graph import tangent, variable

_LOG_GROWTH = "the log growth"
_ROUNDING = 1e-16
"""The factor by which a disturbance counts as having shrunk, if a map wipes it out."""


def lyapunov_exponents(ensemble: Ensemble) -> np.ndarray:
    """Each replicate's exponent after the burn-in, without noise. NaN if nothing is left."""
    first = max(ensemble.conditions.burn_in, _lead_in(ensemble))
    found, start = follow_disturbance(ensemble, first, Plan(ensemble.conditions.steps - first))
    system = ensemble.communities.system
    left = ensemble.alive(found.final[:, : system.state.size], start).any(axis=1)
    exponents = found.final[:, -1] / (ensemble.conditions.steps - first)
    return np.where(left | ~system.is_living.all(), exponents, np.nan)


def follow_disturbance(ensemble: Ensemble, first: int, plan: Plan) -> tuple[Simulations, Start]:
    """Simulate up to the time `first`, and from there on by the plan, with a disturbance.

    A state of the result has the system's own entries first, and last the log growth since `first`.
    """
    communities, lead = ensemble.communities, _lead_in(ensemble)
    size = communities.system.state.size
    if lead:
        before, start = ensemble.from_start(Plan(lead))
        start = start.continued(before.final)
        found = simulate(
            *_extend(communities, start), Plan(first - lead, first_time=lead), ensemble.pulse
        )
        found.status[~before.finished] = before.status[~before.finished]
    else:
        found, start = ensemble.from_start(Plan(first), _extend)
    rows = np.flatnonzero(found.finished)
    equations, extended = _extend(communities.subset(rows), start.subset(rows))
    state = found.final[rows]
    state[:, -1] = 0.0
    plan = replace(plan, first_time=first)
    after = simulate(equations, extended.continued(state), plan, ensemble.pulse)
    found = replace(found, traces=[NO_TRACE] * len(found.status) if after.traces else [])
    found.replace_rows(rows, after)
    ensemble.note_failures(found)
    return found, start._replace(state=start.state[:, :size])


def _lead_in(ensemble: Ensemble) -> int:
    """The time before a disturbance is made: a population at 0 has no relative change yet."""
    start, living = ensemble.communities.start, ensemble.communities.system.is_living
    return 1 if start is not None and (start[:, living] == 0).any() else 0


def _extend(communities: Communities, start: Start) -> tuple[Equations, Start]:
    system, (count, size) = communities.system, start.state.shape
    usual = {f"usual {name}": values for name, values in system.parts(start.usual).items()}
    direction = np.broadcast_to(uneven_direction(size), (count, size))
    direction = direction / np.linalg.norm(direction, axis=1, keepdims=True)

    def followed_by(own: np.ndarray, added: Any) -> np.ndarray:
        return np.concatenate([own, np.broadcast_to(added, (count, size + 1))], axis=1)

    extended = Start(
        followed_by(start.state, np.column_stack([direction, np.zeros(count)])),
        followed_by(start.usual, 1e3),  # The solver then weighs a disturbance's errors against 1.
        start.threshold,
        followed_by(start.ceiling, np.inf),
        followed_by(start.may_arrive, False),
        followed_by(start.removed, False),
        followed_by(start.floor, -np.inf),
    )
    return Equations(_with_disturbance(system), {**communities.constants, **usual}), extended


@functools.lru_cache(maxsize=16)
def _with_disturbance(system: System) -> System:
    disturbance = {
        name: variable(f"disturbance of {name}", rule.shape) for name, rule in system.rules.items()
    }
    rules, growth = (_map_rules if system.discrete else _flow_rules)(system, disturbance)
    added = {disturbance[name].detail: rule for name, rule in rules.items()}
    added[_LOG_GROWTH] = variable(_LOG_GROWTH) + growth if system.discrete else growth
    abiotic = (*system.abiotic, *added)
    return System(system.time, {**system.rules, **added}, abiotic, species_of=system.species_of)


def _map_rules(system: System, disturbance: dict[str, Any]) -> tuple[dict[str, Any], Any]:
    """The next disturbance, in units of the usual densities, and the log of its growth."""
    usual, present = _usual_and_present(system)
    moves: dict[str, Any] = {
        name: np.where(present[name], usual[name] * v, 0.0) for name, v in disturbance.items()
    }
    moved = {
        name: np.where(name in system.abiotic or rule > 0, tangent(rule, moves) / usual[name], 0.0)
        for name, rule in system.rules.items()
    }
    length = np.sqrt(sum((v**2).sum() for v in moved.values()))
    afresh = system.parts(uneven_direction(system.state.size))
    rules = {name: np.where(length > 0, v / length, afresh[name]) for name, v in moved.items()}
    return rules, np.log(np.where(length > 0, length, _ROUNDING))


def _flow_rules(system: System, disturbance: dict[str, Any]) -> tuple[dict[str, Any], Any]:
    """The disturbance's rate of change, and its rate of growth.

    A population's disturbance is relative to its density, and so keeps its size in a deep trough.
    Its length is still that of the change in the densities themselves.
    """
    usual, present = _usual_and_present(system)
    unit = {
        name: usual[name] if name in system.abiotic else variable(name, rule.shape)
        for name, rule in system.rules.items()
    }
    moves = {name: unit[name] * u for name, u in disturbance.items()}
    rates: dict[str, Any] = {}
    squared: Any = 1e-300
    half_change: Any = 0.0
    for name, u in disturbance.items():
        growth = system.growth_of(name)
        if name in system.abiotic:
            rates[name] = tangent(growth, moves) / usual[name]
            length, lengthening = u, rates[name]
        else:
            rates[name] = np.where(present[name], tangent(growth, moves), 0.0)
            share = unit[name] * (1 / usual[name])
            length = share * u
            lengthening = share * np.where(present[name], rates[name] + growth * u, 0.0)
        squared = squared + (length**2).sum()
        half_change = half_change + (length * lengthening).sum()
    exponent = half_change / squared
    # The second term restores the length where an extinction has taken some of it.
    rescaling = exponent + 0.2 * (squared - 1) / (squared + 1)
    rules = {
        name: np.where(present[name], rates[name] - rescaling * u, 0.0)
        for name, u in disturbance.items()
    }
    return rules, exponent


def _usual_and_present(system: System) -> tuple[dict[str, Any], dict[str, Any]]:
    usual = {name: variable(f"usual {name}", rule.shape) for name, rule in system.rules.items()}
    present = {
        name: True if name in system.abiotic else variable(name, rule.shape) > 0
        for name, rule in system.rules.items()
    }
    return usual, present
