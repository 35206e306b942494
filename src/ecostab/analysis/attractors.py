"""What a simulation without noise ends in: an equilibrium, a cycle or chaos, or too soon to tell.

The last quarter of the time is compared with the quarter before it.
"""

from typing import Literal

import numpy as np

from ecostab.analysis.ensemble import Ensemble
from ecostab.analysis.lyapunov import follow_disturbance
from ecostab.ecology.simulation.plan import Plan, Status, Trace
from ecostab.ecology.system import Equations
from ecostab.numerics.graph import Node

Attractor = Literal["settled", "cycle", "chaos", "undecided", "unbounded", "failed"]

STILL = 2e-6
"""A relative swing this small is the solver's own error."""
_NEAR = 0.05
"""A shrinking swing within this share of a stable equilibrium will end there."""
_REPEATS = 0.01
"""The share of its swing by which a cycle's highs and lows may differ between the quarters."""
_SHRINKS = 1e-4
"""Around a stable equilibrium, a swing that loses this share may be a slow transient."""
_NEUTRAL, _CHAOTIC = 0.5, 1.0
"""The log growth of a disturbance over a quarter. On a neutral cycle, shear gives up to 0.34."""


def attractors(ensemble: Ensemble) -> np.ndarray:
    """The `Attractor` of each replicate."""
    communities, steps = ensemble.communities, ensemble.conditions.steps
    half = max(steps // 2, 1)
    found, start = follow_disturbance(ensemble, half, Plan(steps - half, trace="every step"))
    size = communities.system.state.size
    equilibria, verdicts = ensemble.among_survivors(found.final[:, :size], start)
    kinds = np.where(found.status == Status.UNBOUNDED, "unbounded", "failed").astype(object)
    for row in np.flatnonzero(found.finished):
        times, states = found.traces[row]
        kinds[row] = _attractor(
            communities.subset([row]),
            Trace(times, states[:, :size]),
            states[:, -1],
            start.usual[row],
            equilibria[row],
            bool(verdicts.stable[row]),
        )
    return kinds


@np.errstate(all="ignore")
def _attractor(
    equations: Equations,
    trace: Trace,
    log_growth: np.ndarray,
    usual: np.ndarray,
    equilibrium: np.ndarray,
    stable: bool,
) -> Attractor:
    system, (times, states) = equations.system, trace
    kept = ~system.is_living | (states[-1] > 0)
    if not kept.any():
        return "settled"
    rates = None if system.discrete else equations.value(system.rule, states, times)[:, kept]
    logged = (system.is_living & (states > 0).all(axis=0))[kept]
    unit = np.abs(states[:, kept]).max(axis=0) + 1e-3 * usual[kept]

    def scaled(values: np.ndarray) -> np.ndarray:
        return np.where(logged, np.log(values[..., kept]), values[..., kept] / unit)

    levels = scaled(states)
    turns = turning_points(
        times, levels, None if rates is None else rates / np.where(logged, states[:, kept], unit)
    )
    late = times > (times[0] + times[-1]) / 2
    if min(late.sum(), (~late).sum()) < 2:
        return "undecided"
    (low, high), (last_low, last_high) = (
        (np.fmin(levels, turns)[part].min(axis=0), np.fmax(levels, turns)[part].max(axis=0))
        for part in (~late, late)
    )
    earlier_swing, swing = (high - low).max(), (last_high - last_low).max()
    distance = np.abs(levels[late] - scaled(equilibrium)).max()
    if swing < STILL:  # Away from its equilibrium, it is only very slow.
        return "settled" if np.isnan(equilibrium).any() or distance < _NEAR else "undecided"
    if stable and distance < _NEAR:
        return "settled" if swing < earlier_swing else "undecided"

    moving = last_high - last_low > max(STILL, 1e-3 * swing)
    reversals = np.count_nonzero(~np.isnan(turns[late]), axis=0)[moving].min()
    separation = _time_mean(times[late], log_growth[late]) - _time_mean(
        times[~late], log_growth[~late]
    )
    if separation > _CHAOTIC and reversals >= 6 and 0.5 < swing / earlier_swing < 2:
        return "chaos"
    drift = np.abs(last_high - high) + np.abs(last_low - low)
    repeats = (drift <= _REPEATS * (last_high - last_low) + STILL).all() and reversals >= 2
    fading = stable and swing < (1 - _SHRINKS) * earlier_swing
    return "cycle" if repeats and separation < _NEUTRAL and not fading else "undecided"


def _time_mean(times: np.ndarray, values: np.ndarray) -> float:
    return float(np.trapezoid(values, times) / (times[-1] - times[0]))


@np.errstate(all="ignore")
def turning_points(times: np.ndarray, values: np.ndarray, rates: np.ndarray | None) -> np.ndarray:
    """Each column's peak or trough between each time and the next, or NaN if it has none there.

    With the `rates` of change of a flow, it is read from the cubic that fits both ends.
    """
    turns = np.full(values.shape, np.nan)
    if rates is None:
        rises = np.diff(values, axis=0)
        turns[1:-1] = np.where(rises[:-1] * rises[1:] < 0, values[1:-1], np.nan)
        return turns
    rows, columns = np.nonzero((rates[:-1] > 0) != (rates[1:] > 0))
    span, first = times[rows + 1] - times[rows], values[rows, columns]
    rise = values[rows + 1, columns] - first
    early, late = span * rates[rows, columns], span * rates[rows + 1, columns]
    square, cube = 3 * rise - 2 * early - late, early + late - 2 * rise
    share = early / (early - late)
    for _ in range(2):  # Newton's method on the cubic's slope.
        slope = early + share * (2 * square + 3 * cube * share)
        share = np.clip(share - np.nan_to_num(slope / (2 * square + 6 * cube * share)), 0, 1)
    turns[rows, columns] = first + share * (early + share * (square + share * cube))
    return turns


def peaks_and_troughs(equations: Equations, trace: Trace, quantity: Node, rate: Node) -> np.ndarray:
    """The turning points of a quantity in one replicate, or for a map all its values."""
    values = equations.value(quantity, trace.states, trace.times)
    if equations.system.discrete:
        return values
    rates = equations.value(rate, trace.states, trace.times)
    turns = turning_points(trace.times, values[:, None], rates[:, None])
    turns = turns[~np.isnan(turns)]
    return turns if turns.size else values[-1:]
