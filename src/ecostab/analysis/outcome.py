"""How one community's simulation ends, and the words for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecostab.analysis.attractors import STILL
from ecostab.analysis.ensemble import Ensemble
from ecostab.analysis.trajectory import Ending, Trajectory
from ecostab.base.text import number
from ecostab.ecology.equilibrium import find_equilibria
from ecostab.ecology.simulation.plan import FAILURES, Status, Trace
from ecostab.ecology.simulation.starts import Start, survivors
from ecostab.ecology.stability import Stability, in_prose

_QUIET = 1e-3
"""A log density that swings by less than this, and by less and less, has settled."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """A simulation so far, of an ensemble of one replicate."""

    ensemble: Ensemble
    start: Start
    trace: Trace
    status: Status
    noisy: bool = False

    @cached_property
    def ending(self) -> Ending:
        """How it ends, judged by comparing the last quarter of the time with the one before."""
        if self.status == Status.UNBOUNDED:
            return "unbounded"
        if self._living.any() and not self._populations[-1, self._living].any():
            return "extinct"
        if self.noisy:
            return "noisy"
        earlier, later = self._last_quarters
        if len(later) < 2:
            return "drifting"
        earlier_swing, swing = np.ptp(earlier, axis=0), np.ptp(later, axis=0)
        quiet = (swing < STILL) | ((swing < _QUIET) & (swing < 0.7 * earlier_swing))
        if quiet.all():
            return "steady" if self._is_at_an_equilibrium() else "drifting"
        travelled = np.abs(np.diff(later, axis=0)).sum(axis=0)
        shift = np.abs(later.mean(axis=0) - earlier.mean(axis=0))
        cycling = (travelled > 2.5 * swing) & (shift < 0.2 * swing)
        even = 0.9 * earlier_swing.max() < swing.max() < 1.1 * earlier_swing.max()
        return "oscillating" if even and (quiet | cycling).all() else "drifting"

    def is_near(self, share: float) -> bool:
        """Whether every density ends within this share of the community's equilibrium."""
        equilibrium = self.ensemble.equilibrium[0]
        return bool((np.abs(self.trace.states[-1] - equilibrium) <= share * abs(equilibrium)).all())

    def trajectory(
        self, names: tuple[str, ...], stability: Stability, cv: float | None
    ) -> Trajectory:
        """The densities, with the outcome in words."""
        words = self._in_words(names, stability)
        if self.ending not in ("unbounded", "extinct") and self._living.any():
            living = [name for name, kept in zip(names, self._living, strict=True) if kept]
            words += _losses(living, self._populations[:, self._living], self.ending)
        if self.status in FAILURES:
            words += f"; it stops at t = {number(self.trace.times[-1])}: {FAILURES[self.status]}"
        abiotic = tuple(np.flatnonzero(~self._living).tolist())
        return Trajectory(self.trace.times, self._populations, cv, self.ending, words, abiotic)

    @cached_property
    def _populations(self) -> np.ndarray:
        """A column for each species, with 0 where it is not alive, and each abiotic variable."""
        system, states = self.ensemble.communities.system, self.trace.states
        alive = survivors(system, states, self.start.threshold)
        if system.species_of is not None:
            return np.where(alive, system.per_species(states), 0.0)
        present = np.ones(states.shape, bool)
        present[:, system.is_living] = alive
        return np.where(present, states, 0.0)

    @cached_property
    def _living(self) -> np.ndarray:
        system = self.ensemble.communities.system
        grouped = system.species_of is not None
        return np.ones(self._populations.shape[1], bool) if grouped else system.is_living

    @cached_property
    def _is_left(self) -> np.ndarray:
        return np.asarray(~self._living | (self._populations[-1] > 0))

    @cached_property
    @np.errstate(all="ignore")
    def _last_quarters(self) -> tuple[np.ndarray, np.ndarray]:
        """The survivors' log densities in the third and in the fourth quarter of the time."""
        times, populations = self.trace.times, self._populations
        half, late = np.searchsorted(times, [0.5 * times[-1], 0.75 * times[-1]])
        relative = populations / (np.abs(populations).max(axis=0) + 1e-300)
        levels = np.where(self._living, np.log(relative + 1e-300), relative)[half:, self._is_left]
        return levels[: late - half + 1], levels[late - half :]

    def _is_at_an_equilibrium(self) -> bool:
        """Whether the last state is an equilibrium, and not just one that changes very slowly."""
        last = self.trace.states[-1:]
        nearest = find_equilibria(self.ensemble.communities, last, self.start.usual)
        return not (np.abs(nearest - last) > 0.01 * np.abs(last) + STILL * self.start.usual).any()

    def _in_words(self, names: tuple[str, ...], stability: Stability) -> str:
        times, ending = self.trace.times, self.ending
        end = f"t = {number(times[-1], 3)}"
        if ending == "unbounded":
            return f"unbounded growth near {end}"
        if ending == "extinct":
            last = times[np.argmin(self._populations[:, self._living].any(axis=1))]
            return f"every species is extinct by t = {number(last, 3)}"
        if ending == "noisy":
            return "fluctuates with the noise"
        if ending == "steady":
            if not stability.feasible or not self._populations[0, self._living].all():
                return "settles"
            if not self.is_near(0.02):
                return "settles at another equilibrium"
            return (
                "returns to the equilibrium" if stability.stable else "stays near the equilibrium"
            )
        if stability.stable and self.is_near(0.1):
            return f"is still returning to the equilibrium at {end}"
        if ending == "oscillating":
            period = self._period()
            return f"oscillates with period {period}" if period else "oscillates"
        return f"has not settled by {end}{self._decline(names)}"

    def _period(self) -> int | None:
        """The length of a map's cycle, if it is short."""
        if not self.ensemble.communities.system.discrete:
            return None
        for period in range(2, min(16, len(self._populations) // 6) + 1):
            late = self._populations[-3 * period - 6 :]
            tolerance = 0.01 * np.ptp(late, axis=0) + STILL * np.abs(late[-1])
            if (np.abs(late[period:] - late[:-period]) <= tolerance).all():
                return period
        return None

    def _decline(self, names: tuple[str, ...]) -> str:
        earlier, later = self._last_quarters
        falling = np.flatnonzero(self._is_left)[later.max(axis=0) < earlier.mean(axis=0) - 0.05]
        if not falling.size:
            return ""
        return f", with {in_prose([names[index] for index in falling])} in decline"


def _losses(names: list[str], populations: np.ndarray, ending: Ending) -> str:
    began, alive = populations.any(axis=0), populations[-1] > 0
    lost = [names[index] for index in np.flatnonzero(began & ~alive)]
    if not lost:
        none = "no species" if began.all() else "no other species"
        return f"; {none} {'has died out yet' if ending == 'drifting' else 'dies out'}"
    if alive.sum() < len(lost) and alive.sum() <= 6:
        left = [names[index] for index in np.flatnonzero(alive)]
        return f"; of {began.sum()}, only {in_prose(left)} {'is' if len(left) == 1 else 'are'} left"
    verb = "dies" if len(lost) == 1 else "die"
    return f"; {in_prose(lost)} {verb} out, leaving {alive.sum()} of {began.sum()}"
