"""Simulating one community without noise, until it settles or oscillates evenly."""

import math

import numpy as np

from ecostab.analysis.ensemble import Ensemble
from ecostab.analysis.lyapunov import lyapunov_exponents
from ecostab.analysis.outcome import Outcome
from ecostab.contract.community import MARGIN
from ecostab.ecology.simulation.plan import Status
from ecostab.ecology.simulation.starts import (
    DISTURBANCE,
    SMALL_DISTURBANCE,
    Start,
    start_by_equilibrium,
)
from ecostab.ecology.simulation.stepping import stepper_for
from ecostab.ecology.stability import Stability, rotates

_DOUBLINGS = 24
_LYAPUNOV_TIME, _LYAPUNOV_OPERATIONS = 5e4, 3e8
"""The most time, in units of the fastest rate, and the most work for an exponent."""


@np.errstate(all="ignore")
def long_run(
    ensemble: Ensemble,
    stability: Stability,
    removed: np.ndarray,
    first_state: np.ndarray | None = None,
    duration: float | None = None,
) -> Outcome:
    """Follow an ensemble of one replicate, without the entries of the state in the mask `removed`.

    Unless `duration` is given, the time doubles until the community settles or oscillates evenly,
    or a fixed amount of work is spent.
    """
    start = ensemble.start(noisy=False)
    if first_state is not None:
        ceiling = start.ceiling * np.maximum(first_state / start.usual, 1)
        start = start._replace(state=first_state[None], ceiling=ceiling)
    span = duration or _first_span(ensemble, stability, start.usual, bool(removed.any()))
    doublings = 0 if duration else _DOUBLINGS
    outcome = _follow(ensemble, start.without(removed), span, doublings)
    displaced = first_state is None and ensemble.communities.start is None and not removed.any()
    if stability.stable and displaced and not outcome.is_near(2 * DISTURBANCE):
        # A locally stable equilibrium may have a basin smaller than the first disturbance.
        start = start_by_equilibrium(ensemble.communities, ensemble.equilibrium, SMALL_DISTURBANCE)
        outcome = _follow(ensemble, start, span, doublings)
    return outcome


def late_cv(outcome: Outcome) -> float | None:
    """The CV of total biomass in the second half of the time, or 0 if it has settled."""
    if outcome.ending in ("unbounded", "extinct"):
        return None
    if outcome.ending == "steady":  # What still varies is only the tail of the approach.
        return 0.0
    system, times = outcome.ensemble.communities.system, outcome.trace.times
    biomass = system.per_species(outcome.trace.states).sum(axis=1)
    if system.discrete:
        kept = biomass[len(biomass) // 2 + 1 :]
    else:
        kept = np.interp(np.linspace(times[-1] / 2, times[-1], 2000), times, biomass)
    return float((kept / kept.mean()).std(ddof=1)) if len(kept) > 1 and kept.any() else None


@np.errstate(all="ignore")
def late_exponent(outcome: Outcome) -> float:
    """The largest Lyapunov exponent from where a long run ended. NaN if nothing is left."""
    ensemble, last = outcome.ensemble, outcome.trace.states[-1:]
    system = ensemble.communities.system
    if outcome.ending in ("unbounded", "extinct"):
        return math.nan
    _, verdicts = ensemble.among_survivors(last, outcome.start)
    if outcome.ending == "steady" or (verdicts.stable[0] and outcome.is_near(0.1)):
        return float(np.log(verdicts.leading[0]) if system.discrete else verdicts.leading[0])
    units = min(_LYAPUNOV_TIME, max(_LYAPUNOV_OPERATIONS / system.operations, 200))
    time = round(units) if system.discrete else units / _fastest_rate(ensemble, outcome.start.usual)
    onwards = ensemble.starting_from(last).under(
        steps=time, burn_in=round(time / 5) if system.discrete else time / 5
    )
    return float(lyapunov_exponents(onwards)[0])


def _follow(ensemble: Ensemble, start: Start, span: float, doublings: int) -> Outcome:
    communities, system = ensemble.communities, ensemble.communities.system
    budget = int(np.clip(6e8 / system.state.size**2, 2500, 20_000))
    stepper = stepper_for(system, communities.plain_rule(), start.subset(0), budget, ensemble.pulse)
    for doubled in range(doublings + 1):
        stepper.advance(span * 2**doubled, samples=40 if doubled else 120)
        # Running out of work is no fault here: the outcome says how far it got.
        status = Status.RUNNING if stepper.is_out_of_work else stepper.status
        outcome = Outcome(ensemble, start, stepper.trace, status)
        if outcome.ending != "drifting" or stepper.status != Status.RUNNING:
            break
    return outcome


def _fastest_rate(ensemble: Ensemble, usual: np.ndarray) -> float:
    communities = ensemble.communities
    rates = np.abs(communities.value(communities.system.growth, usual * [[MARGIN], [1]]))
    return float(rates[np.isfinite(rates)].max(initial=0)) or 40.0


def _first_span(
    ensemble: Ensemble, stability: Stability, usual: np.ndarray, altered: bool
) -> float:
    """A time in which a disturbance fades or grows, with no more cycles than a plot can show."""
    discrete = ensemble.communities.system.discrete
    if altered or stability.leading is None or stability.kind == "marginal":
        span = 40 / _fastest_rate(ensemble, usual)
    else:
        eigenvalue = complex(stability.eigenvalues[0])
        if discrete:
            eigenvalue = np.log(eigenvalue) if eigenvalue else complex(-1)
        span = (8 if stability.stable else 12) / abs(eigenvalue.real)
        if rotates(eigenvalue):
            period = 2 * math.pi / abs(eigenvalue.imag)
            span = min(span, 40 * period) if stability.stable else 16 * period
    return float(np.clip(math.ceil(min(span, 400)), 60, 400)) if discrete else _rounded_up(span)


def _rounded_up(span: float) -> float:
    unit = 10.0 ** math.floor(math.log10(span))
    return math.ceil(span / unit) * unit
