"""Read from a simulation how it ends, and say so in words."""

import numpy as np

from ecostab.analysis.linear import Stability, in_prose, species_names
from ecostab.analysis.stepping import Stepper
from ecostab.analysis.trajectory import Ending, Trajectory
from ecostab.base.text import number

_QUIET = 1e-3
"""A log density that swings by less than this, and by less and less, has settled."""
_STILL = 2e-6
"""A swing this small is the solver's own error."""


def ending_of(stepper: Stepper) -> Ending:
    """Compare the last quarter of the time with the one before it."""
    if stepper.halted == "unbounded":
        return "unbounded"
    if not stepper.state.any():
        return "extinct"
    earlier, later = _last_quarters(stepper)
    swung, swing = np.ptp(earlier, axis=0), np.ptp(later, axis=0)
    quiet = (swing < _STILL) | ((swing < _QUIET) & (swing < 0.7 * swung))
    if quiet.all():
        return "steady"
    travelled = np.abs(np.diff(later, axis=0)).sum(axis=0)
    shift = np.abs(later.mean(axis=0) - earlier.mean(axis=0))
    cycling = (travelled > 2.5 * swing) & (shift < 0.2 * swing)
    even = 0.9 < swing.max() / swung.max() < 1.1
    return "oscillating" if even and (quiet | cycling).all() else "drifting"


def is_near(stepper: Stepper, share: float) -> bool:
    """Whether every density is within this share of its value at the community's equilibrium."""
    equilibrium = stepper.community.equilibrium
    if equilibrium is None:
        return False
    return bool((np.abs(stepper.state - equilibrium) <= share * equilibrium).all())


def conclude(stepper: Stepper, ending: Ending, stability: Stability) -> Trajectory:
    """The trajectory so far, with its CV and its outcome."""
    times, populations = np.array(stepper.times), np.array(stepper.populations)
    cv, words = None, _in_words(stepper, ending, stability)
    if ending not in ("unbounded", "extinct"):
        # What still varies in a community that has settled is only the tail of its approach.
        cv = 0.0 if ending == "steady" else _cv(stepper, times, populations.sum(1))
        words += _losses(species_names(stepper.community), populations, ending)
    if stepper.halted == "solver":
        words += f"; the solver cannot go beyond t = {number(stepper.time)}"
    return Trajectory(times, populations, cv, ending, words)


def _last_quarters(stepper: Stepper) -> tuple[np.ndarray, np.ndarray]:
    """The survivors' log densities in the third and in the fourth quarter of the time."""
    half, late = np.searchsorted(stepper.times, [0.5 * stepper.time, 0.75 * stepper.time])
    logs = np.log(np.array(stepper.populations[half:])[:, stepper.populations[-1] > 0])
    return logs[: late - half + 1], logs[late - half :]


def _cv(stepper: Stepper, times: np.ndarray, biomass: np.ndarray) -> float | None:
    community = stepper.community
    if community.noise is not None:
        kept = biomass[community.burn_in + 1 :]
    elif community.time == "discrete":
        kept = biomass[len(biomass) // 2 + 1 :]
    else:
        kept = np.interp(np.linspace(times[-1] / 2, times[-1], 2000), times, biomass)
    if len(kept) < 2 or not kept.any():
        return None
    return float((kept / kept.mean()).std(ddof=1))


def _in_words(stepper: Stepper, ending: Ending, stability: Stability) -> str:
    end = f"t = {number(stepper.time, 3)}"
    if ending == "unbounded":
        return f"unbounded growth near {end}"
    if ending == "extinct":
        last = next(
            t for t, n in zip(stepper.times, stepper.populations, strict=True) if not n.any()
        )
        return f"every species is extinct by t = {number(last, 3)}"
    if ending == "noisy":
        return "fluctuates with the noise"
    if ending == "steady":
        if not stability.feasible or not stepper.populations[0].all():
            return "settles"
        if not is_near(stepper, 0.01):
            return "settles at another equilibrium"
        return "returns to the equilibrium" if stability.stable else "stays near the equilibrium"
    if stability.stable and is_near(stepper, 0.1):
        return f"is still returning to the equilibrium at {end}"
    if ending == "oscillating":
        period = _period(stepper)
        return f"oscillates with period {period}" if period else "oscillates"
    return f"has not settled by {end}{_decline(stepper)}"


def _period(stepper: Stepper) -> int | None:
    """The length of a map's cycle, if it is short."""
    if stepper.community.time != "discrete":
        return None
    for period in range(2, min(16, len(stepper.times) // 6) + 1):
        late = np.array(stepper.populations[-3 * period - 6 :])
        tolerance = 0.01 * np.ptp(late, axis=0) + _STILL * late[-1]
        if (np.abs(late[period:] - late[:-period]) <= tolerance).all():
            return period
    return None


def _decline(stepper: Stepper) -> str:
    earlier, later = _last_quarters(stepper)
    falling = later.max(axis=0) < earlier.mean(axis=0) - 0.05
    names = species_names(stepper.community)
    survivors = np.flatnonzero(stepper.populations[-1])
    if not falling.any():
        return ""
    return f", with {in_prose([names[index] for index in survivors[falling]])} in decline"


def _losses(names: tuple[str, ...], populations: np.ndarray, ending: Ending) -> str:
    began, alive = populations[0] > 0, populations[-1] > 0
    lost = [names[index] for index in np.flatnonzero(began & ~alive)]
    if not lost:
        none = "no species" if began.all() else "no other species"
        return f"; {none} {'has died out yet' if ending == 'drifting' else 'dies out'}"
    if alive.sum() < len(lost) and alive.sum() <= 6:
        left = [names[index] for index in np.flatnonzero(alive)]
        return f"; of {began.sum()}, only {in_prose(left)} {'is' if len(left) == 1 else 'are'} left"
    verb = "dies" if len(lost) == 1 else "die"
    return f"; {in_prose(lost)} {verb} out, leaving {alive.sum()} of {began.sum()}"
