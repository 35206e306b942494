"""Advance a map or a flow, with extinction, a ceiling and a limit on the work."""

import threading
import warnings
from collections.abc import Callable
from typing import Literal

import numpy as np

from ecostab.analysis.linear import species_indices
from ecostab.contract.community import Community, Pulse

CEILING = 1e9
"""Growth is unbounded once a density is this many times its usual size, and still rising."""

# SciPy before 1.17 keeps LSODA's state in globals.
_ONE_SOLVER = threading.Lock()


class Stepper:
    """A simulation under way. It halts for good when growth is unbounded or the work runs out."""

    def __init__(
        self,
        community: Community,
        start: np.ndarray,
        usual: np.ndarray,
        threshold: np.ndarray,
        budget: int,
        pulse: Pulse,
    ) -> None:
        """`usual` and `threshold` are per entry of the state; `budget` counts uses of the rule."""
        assert community.rule is not None
        self.community = community
        self.rule: Callable[[np.ndarray], np.ndarray] = community.rule
        self.species = species_indices(community)
        self.threshold = self._per_species(threshold)
        self.ceiling = CEILING * np.maximum(usual, start)
        self.budget = budget
        self.pulse = pulse
        self.halted: Literal["unbounded", "budget", "solver"] | None = None
        self.times: list[float] = []
        self.populations: list[np.ndarray] = []
        self.time = 0.0
        self.state = start.copy()
        self._uses = 0
        self._uses_per_pulse = max(10, 20_000 // len(start))
        self.record()

    def advance(self, until: float, samples: int) -> None:
        """Move on to this time, recording at least so many states. With 0, record none."""
        raise NotImplementedError

    def record(self) -> None:
        """Take out the species under their threshold, and keep the present state."""
        self.times.append(self.time)
        self.populations.append(self._cull())

    def _cull(self) -> np.ndarray:
        totals = self._per_species(self.state)
        alive = totals >= self.threshold
        self.state = self.state * alive[self.species]
        return totals * alive

    def _per_species(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.species, values)

    def _apply_rule(self, state: np.ndarray) -> np.ndarray:
        self._uses += 1
        if self._uses % self._uses_per_pulse == 0:
            self.pulse(None)
        return self.rule(state)

    def _can_go_on(self, until: float) -> bool:
        if self.halted is None and self.time < until and self._uses >= self.budget:
            self.halted = "budget"
        return self.halted is None and self.time < until


class MapStepper(Stepper):
    def advance(self, until: float, samples: int) -> None:
        while self._can_go_on(until):
            following = self._apply_rule(self.state)
            if not (following < self.ceiling).all():
                # An extinct species times an overflowing growth factor is still extinct.
                following = np.where(self.state > 0, following, 0.0)
                # One overshoot that crashes at the next step is not unbounded growth.
                rising = (self.state > self.ceiling) & (following > self.state)
                if rising.any() or not np.isfinite(following.sum()):
                    self.halted = "unbounded"
                    return
            self.state = following
            self.time += 1
            if samples:
                self.record()


class FlowStepper(Stepper):
    """Integrates log densities with LSODA, so that none turns negative and stiffness is cheap."""

    _linearised: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
    """The entries, the log densities and the Jacobian where it was last computed."""

    def advance(self, until: float, samples: int) -> None:
        longest = (until - self.time) / max(samples, 1)
        with _ONE_SOLVER, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "lsoda")
            while self._can_go_on(until):
                if self.state.any():
                    self._until_extinction(until, longest, recording=samples > 0)
                else:
                    self.time = until
                    if samples:
                        self.record()

    def _until_extinction(self, until: float, longest: float, recording: bool) -> None:
        from scipy.integrate import LSODA  # Slow to import, and maps do without it.

        present = np.isin(self.species, self.species[self.state > 0])
        alive = np.flatnonzero(present)
        species_count = np.count_nonzero(self._per_species(self.state))
        floor = np.log(self.ceiling[alive]) - 300
        top = floor + 350
        began = self.time

        def densities(logs: np.ndarray) -> np.ndarray:
            state = np.zeros(len(present))
            state[alive] = np.exp(np.minimum(np.maximum(logs, floor), top))
            return state

        def per_capita(_: float, logs: np.ndarray) -> np.ndarray:
            state = densities(logs)
            return self._apply_rule(state)[alive] / state[alive]

        solver = LSODA(
            per_capita,
            0.0,
            np.maximum(np.log(self.state[alive]), floor),
            until - began,
            max_step=longest,
            rtol=1e-9,
            atol=1e-7,
            jac=lambda _, logs: self._jacobian(per_capita, alive, logs),
        )
        while self._can_go_on(until):
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                self.halted = "solver"
                return
            self.time = until if solver.status == "finished" else began + solver.t
            self.state = densities(solver.y)
            if (self.state > self.ceiling).any():
                self.halted = "unbounded"
            if recording:
                self.record()
            totals = self.populations[-1] if recording else self._cull()
            if np.count_nonzero(totals) < species_count:
                return

    def _jacobian(
        self,
        per_capita: Callable[[float, np.ndarray], np.ndarray],
        alive: np.ndarray,
        logs: np.ndarray,
    ) -> np.ndarray:
        """The Jacobian in log densities. It only steers the solver, so one from nearby will do."""
        equilibrium, jacobian = self.community.equilibrium, self.community.jacobian
        if self._linearised is None and equilibrium is not None and jacobian is not None:
            in_logs = jacobian * equilibrium / equilibrium[:, None]
            self._linearised = np.arange(len(equilibrium)), np.log(equilibrium), in_logs
        if self._linearised is not None:
            entries, where, matrix = self._linearised
            kept = np.searchsorted(entries, alive)
            # Rare species may move far without changing anything.
            moved = np.abs(np.exp(logs) - np.exp(where[kept]))
            usual = np.maximum(np.exp(logs), 1e-3 * self.ceiling[alive] / CEILING)
            if (moved < 0.3 * usual).all() and np.isfinite(matrix).all():
                return matrix[np.ix_(kept, kept)]
        here, nudge = per_capita(0.0, logs), 1e-6
        columns = [per_capita(0.0, logs + nudge * unit) - here for unit in np.eye(len(logs))]
        self._linearised = alive, logs.copy(), np.transpose(columns) / nudge
        return self._linearised[2].copy()
