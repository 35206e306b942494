"""The plain steppers: one replicate of a map or a flow, with extinction and a limit on the work.

They serve stiff flows, rules that cannot be compiled, and simulations of no fixed length.
"""

import math
import threading
import warnings

import numpy as np

from ecostab.contract.community import Pulse
from ecostab.ecology.simulation.plan import TOLERANCE, Status, Trace
from ecostab.ecology.simulation.starts import Start, survivors
from ecostab.ecology.system import System, TimedRule

# SciPy before 1.17 keeps LSODA's state in globals.
_ONE_SOLVER = threading.Lock()


def stepper_for(
    system: System, rule: TimedRule, start: Start, budget: int, pulse: Pulse
) -> "Stepper":
    """A stepper at time 0. `start` is of one replicate, and `budget` counts uses of the rule."""
    return (MapStepper if system.discrete else FlowStepper)(system, rule, start, budget, pulse)


class Stepper:
    """A simulation under way. It halts for good once its status is no longer `RUNNING`."""

    tolerance = TOLERANCE

    def __init__(
        self, system: System, rule: TimedRule, start: Start, budget: int, pulse: Pulse
    ) -> None:
        self.system, self.start = system, start
        self.status = Status.RUNNING
        self.time, self.state = 0.0, start.state.copy()
        self._rule, self._budget, self._pulse = rule, budget, pulse
        self._is_logged = system.is_living & ~start.may_arrive
        self._times: list[float] = []
        self._states: list[np.ndarray] = []
        self._uses = 0
        self._uses_per_pulse = max(10, 20_000 // len(self.state))
        self.record()

    @property
    def trace(self) -> Trace:
        return Trace(np.array(self._times), np.array(self._states))

    @property
    def is_out_of_work(self) -> bool:
        return self.status == Status.UNSOLVED and self._uses >= self._budget

    def advance(self, until: float, samples: int, whole_times: bool = False) -> None:
        """Move on to this time, recording at least so many states, or with 0 none.

        With `whole_times`, the state at each whole time is among them.
        """
        raise NotImplementedError

    def record(self) -> None:
        """Take out the species under their threshold, and keep the present state."""
        self.state = self._without_extinct(self.state)
        self._times.append(self.time)
        self._states.append(self.state)

    def _without_extinct(self, state: np.ndarray) -> np.ndarray:
        alive = self.system.per_entry(survivors(self.system, state, self.start.threshold))
        return np.where(alive | ~self._is_logged, state, 0.0)

    def _apply_rule(self, time: float, state: np.ndarray) -> np.ndarray:
        self._uses += 1
        if self._uses % self._uses_per_pulse == 0:
            self._pulse(None)
        return self._rule(time, state)

    def _can_go_on(self, until: float) -> bool:
        if self.status == Status.RUNNING and self.time < until and self._uses >= self._budget:
            self.status = Status.UNSOLVED
        return self.status == Status.RUNNING and self.time < until


class MapStepper(Stepper):
    """Applies the rule once for each unit of time."""

    def advance(self, until: float, samples: int, whole_times: bool = False) -> None:
        while self._can_go_on(until):
            following = self._apply_rule(self.time, self.state)
            # An extinct species times an overflowing growth factor is still extinct.
            refilled = (following > 0) & (following < np.inf) & ~self.start.removed
            following = np.where(self._is_logged & (self.state == 0) & ~refilled, 0.0, following)
            now, then = (np.where(self._is_logged, x, abs(x)) for x in (self.state, following))
            # One overshoot that crashes at the next step is not unbounded growth.
            if np.isnan(then).any():
                self.status = Status.NOT_A_NUMBER
            elif (((then > now) & (now > self.start.ceiling)) | (then == np.inf)).any():
                self.status = Status.UNBOUNDED
            else:
                self.time, self.state = self.time + 1, following
                if samples:
                    self.record()


class FlowStepper(Stepper):
    """Integrates log densities with LSODA, so that none turns negative and stiffness is cheap."""

    _linearised: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
    """The entries, the state and the Jacobian where it was last computed."""

    def advance(self, until: float, samples: int, whole_times: bool = False) -> None:
        longest = min((until - self.time) / max(samples, 1), self.system.longest_step / 2)
        with _ONE_SOLVER, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"scipy\.integrate|" + __name__)
            if samples == 0 and self._can_go_on(until):
                self._advance_in_one_call(until, longest)
            while self._can_go_on(until):
                self._until_extinction(until, longest, samples > 0, whole_times)

    def _advance_in_one_call(self, until: float, longest: float) -> None:
        """Move on in one call, which is quicker, unless something happens on the way."""
        from scipy.integrate import odeint  # Slow to import, and maps do without it.

        problem = self._problem()
        ends, report = odeint(
            problem.slopes, problem.first, [0, until - self.time], (), self._jacobian_of(problem),
            rtol=problem.rtol, atol=problem.atol, hmax=longest, mxstep=5000, full_output=True,
            tfirst=True,
        )  # fmt: skip
        state = problem.state_at(ends[-1])
        if report["tcur"][-1] >= until - self.time and (abs(state) <= self.start.ceiling).all():
            self.time, self.state = until, self._without_extinct(state)

    def _until_extinction(
        self, until: float, longest: float, recording: bool, whole_times: bool
    ) -> None:
        from scipy.integrate import LSODA

        problem, began = self._problem(), self.time
        solver = LSODA(
            problem.slopes, 0.0, problem.first, until - began, max_step=longest, rtol=problem.rtol,
            atol=problem.atol, jac=self._jacobian_of(problem),
        )  # fmt: skip
        while self._can_go_on(until):
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                self.status = Status.UNSOLVED if solver.status == "failed" else Status.NOT_A_NUMBER
                return
            before, reached = self.state, until if solver.status == "finished" else began + solver.t
            for time in range(math.floor(self.time) + 1, math.ceil(reached)) if whole_times else ():
                self.time, self.state = time, problem.state_at(solver.dense_output()(time - began))
                self.record()
            self.time, moved = reached, problem.state_at(solver.y)
            if ((abs(moved) > self.start.ceiling) & (abs(moved) > abs(before))).any():
                self.status = Status.UNBOUNDED
            self.state = self._without_extinct(moved)
            if recording:
                self.record()
            if (self.state != moved).any():
                return

    def _problem(self) -> "_LogProblem":
        system, began = self.system, self.time
        present = system.per_entry(system.per_species(self.state) > 0) | ~self._is_logged
        return _LogProblem(
            lambda time, state: self._apply_rule(began + time, state),
            self.start._replace(state=self.state), present, self._is_logged, self.tolerance,
        )  # fmt: skip

    def _jacobian_of(self, problem: "_LogProblem") -> TimedRule:
        """The Jacobian of the slopes. It only steers the solver, so one from nearby will do."""

        def jacobian(time: float, y: np.ndarray) -> np.ndarray:
            state = problem.state_at(y)
            if self._linearised is not None:
                known, where, matrix = self._linearised
                # Rare species may move far without changing anything, but not a scarce resource.
                scale = np.maximum(
                    abs(state), np.where(self._is_logged, 1e-3, 0) * self.start.usual
                )
                if (abs(state - where) <= 0.3 * scale).all() and np.isfinite(matrix).all():
                    kept = np.searchsorted(known, problem.entries)
                    return matrix.copy() if len(kept) == len(known) else matrix[np.ix_(kept, kept)]
            here = problem.slopes(time, y)
            nudges = 1e-6 * np.where(self._is_logged[problem.entries], 1.0, abs(y) + 1e-6)
            columns = [problem.slopes(time, y + nudge) - here for nudge in np.diag(nudges)]
            self._linearised = problem.entries, state, np.transpose(columns) / nudges
            return self._linearised[2].copy()

        return jacobian


class _LogProblem:
    """A flow as the solver sees it: the log of each population that is present, and the rest."""

    def __init__(
        self,
        rule: TimedRule,
        start: Start,
        present: np.ndarray,
        is_logged: np.ndarray,
        tolerance: float,
    ) -> None:
        state, usual, self._least = start.state, start.usual, start.floor
        self._rule, self._size, self._is_empty = rule, len(state), not present.any()
        self.entries = np.zeros(1, int) if self._is_empty else np.flatnonzero(present)
        self._logged, self._usual = is_logged[self.entries], usual[self.entries]
        self._all_logged = bool((present & is_logged).all())
        # Trial steps stay within these logs, where a product of two densities is still a float.
        self._floor = np.log(self._usual) - 280
        self._top = self._floor + 400
        first = state[self.entries]
        logs = np.maximum(np.log(first), self._floor)
        self.first = np.where(self._logged, logs, first / self._usual)
        self.rtol = np.where(self._logged, 1e-2, 1.0) * tolerance
        self.atol = np.where(self._logged, 1.0, 1e-3) * tolerance

    def state_at(self, y: np.ndarray) -> np.ndarray:
        densities = np.exp(np.minimum(np.maximum(y, self._floor), self._top))
        if self._all_logged:
            return densities
        state = np.zeros(self._size)
        if not self._is_empty:
            state[self.entries] = np.where(self._logged, densities, y * self._usual)
        return np.maximum(state, self._least)

    def slopes(self, time: float, y: np.ndarray) -> np.ndarray:
        state = self.state_at(y)
        rates = self._rule(time, state)
        if self._all_logged:
            return rates / state
        if self._is_empty:
            return np.zeros(1)
        return rates[self.entries] / np.where(self._logged, state[self.entries], self._usual)
