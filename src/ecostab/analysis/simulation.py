"""Simulate one community for long enough to see what becomes of it."""

import math
from collections.abc import Sequence

import numpy as np

from ecostab.analysis import outcome
from ecostab.analysis.linear import (
    Stability,
    classify,
    density_scale,
    rotates,
    species_indices,
    species_names,
)
from ecostab.analysis.stepping import FlowStepper, MapStepper, Stepper
from ecostab.analysis.trajectory import Ending, Trajectory
from ecostab.base.errors import InputError
from ecostab.contract.community import MARGIN, Community, Pulse, no_pulse

_DISTURBANCE, _SMALL_DISTURBANCE = 0.05, 1e-4
_DOUBLINGS = 24


def simulate(
    community: Community,
    removed: Sequence[int] = (),
    pulse: Pulse = no_pulse,
    *,
    start: np.ndarray | None = None,
    duration: float | None = None,
    stability: Stability | None = None,
) -> Trajectory | None:
    """Follow the community over time, or return None if it has no dynamics or no species.

    The species with the indices in `removed` are taken out at the start. Unless `start` is given,
    that is close to a feasible equilibrium (with noise, on it), or else at moderate densities.
    Unless `duration` is given, the time doubles until the community settles or oscillates evenly,
    or a fixed amount of work is spent. `stability` saves classifying the community again.
    """
    if community.rule is None or not community.matrix.size:
        return None
    names = species_names(community)
    for index in removed:
        if not 0 <= index < len(names):
            raise InputError(f"cannot remove species {index + 1}: there are {len(names)}")
    stability = stability or classify(community)
    present = ~np.isin(species_indices(community), removed)
    should_return = bool(stability.stable) and not removed and start is None

    with np.errstate(all="ignore"):
        usual = _usual_densities(community, stability)
        for disturbance in (_DISTURBANCE, _SMALL_DISTURBANCE):
            if start is not None:
                first = np.asarray(start, float)
            elif community.noise is not None:
                first = usual
            else:
                first = displaced(usual, bool(stability.feasible), disturbance)
            stepper = _stepper(community, first * present, usual, pulse)
            if community.noise is not None:
                ending = _run_with_noise(stepper, community.noise)
                break
            span = duration or _first_span(community, stability, usual, bool(removed))
            ending = _run(stepper, span, doublings=0 if duration else _DOUBLINGS)
            # A locally stable equilibrium may have a basin smaller than the first disturbance.
            if not should_return or outcome.is_near(stepper, 2 * disturbance):
                break
        return outcome.conclude(stepper, ending, stability)


def displaced(
    usual: np.ndarray, feasible: np.ndarray | bool, disturbance: float = _DISTURBANCE
) -> np.ndarray:
    """Densities moved off a feasible equilibrium, or else just enough to break any symmetry."""
    golden_ratio = (1 + math.sqrt(5)) / 2
    scatter = 2 * ((np.arange(1, usual.shape[-1] + 1) * golden_ratio + 0.3) % 1) - 1
    return usual * (1 + np.where(feasible, disturbance, _SMALL_DISTURBANCE) * scatter)


def thresholds(extinction: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """The densities of extinction, lowered for species so rare that a disturbance would kill."""
    return np.minimum(extinction, usual / 2)


def _usual_densities(community: Community, stability: Stability) -> np.ndarray:
    """The feasible equilibrium, or densities at which no crowding outweighs a growth rate."""
    if stability.feasible and community.equilibrium is not None:
        return community.equilibrium
    scale = density_scale(community)
    if community.scale is not None:
        return scale
    alone = _growth_rates(community, MARGIN * scale)
    for _ in range(10):
        crowding = np.abs(_growth_rates(community, scale) / alone - 1)[np.abs(alone) > 0]
        worst = np.nan_to_num(crowding, nan=1e3, posinf=1e3).max(initial=0)
        if worst <= 1.01:
            break
        scale = scale / min(worst, 10)
    # A species with next to no growth rate must not push the start to the brink of extinction.
    return np.maximum(scale, 1e-4 * density_scale(community))


def _growth_rates(community: Community, state: np.ndarray) -> np.ndarray:
    assert community.rule is not None
    ratio = community.rule(state) / state
    return np.log(ratio) if community.time == "discrete" else ratio


def _stepper(community: Community, start: np.ndarray, usual: np.ndarray, pulse: Pulse) -> Stepper:
    threshold = MARGIN * density_scale(community)
    if community.extinction is not None:
        species = species_indices(community)
        threshold = community.extinction / np.bincount(species)[species]
    budget = int(np.clip(6e8 / len(start) ** 2, 2500, 20_000))
    if community.noise is not None:
        budget += 300 * len(community.noise)
    kind = MapStepper if community.time == "discrete" else FlowStepper
    return kind(community, start, usual, thresholds(threshold, usual), budget, pulse)


def _first_span(
    community: Community, stability: Stability, usual: np.ndarray, altered: bool
) -> float:
    """Time for a disturbance to fade or grow, but not for more cycles than a plot can show."""
    discrete = community.time == "discrete"
    if altered or stability.leading is None or stability.kind == "marginal":
        rates = np.abs([_growth_rates(community, usual * share) for share in (MARGIN, 1)])
        fastest = rates[np.isfinite(rates)].max(initial=0)
        span = 40 / fastest if fastest > 0 else 1.0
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


def _run(stepper: Stepper, span: float, doublings: int) -> Ending:
    stepper.advance(span, samples=120)
    ending = outcome.ending_of(stepper)
    for _ in range(doublings):
        if ending != "drifting" or stepper.halted:
            break
        stepper.advance(2 * stepper.time, samples=40)
        ending = outcome.ending_of(stepper)
    return ending


def _run_with_noise(stepper: Stepper, noise: np.ndarray) -> Ending:
    discrete = stepper.community.time == "discrete"
    interval = 1.0 if discrete else stepper.community.noise_interval
    for step, factors in enumerate(np.exp(noise), start=1):
        stepper.advance(step * interval, samples=0)
        if stepper.halted:
            if stepper.time > stepper.times[-1]:
                stepper.record()
            break
        stepper.state = stepper.state * factors
        stepper.record()
    if stepper.halted == "unbounded":
        return "unbounded"
    return "noisy" if stepper.state.any() else "extinct"
