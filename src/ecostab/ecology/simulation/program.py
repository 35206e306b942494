"""The simulation of a map or a flow as a program to compile, with a replicate in each lane.

A flow takes Dormand–Prince steps in the logarithms of its populations, so that none turns negative
and deep troughs stay accurate. Abiotic variables, and populations that start at 0, are not logged.

A program has fixed inputs (`setting`), variables that last between calls (`declare`), and a tape:
a block of memory from which it reads any given noise, and to which it writes the states to keep.
`compiled.py` fills in the first, and reads the other two.
"""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ecostab.ecology.noise import autocorrelated, white_noise
from ecostab.ecology.simulation.plan import TOLERANCE, Status
from ecostab.ecology.simulation.starts import survivors
from ecostab.ecology.system import STATE, TIME, System
from ecostab.numerics import butcher_tableau as tableau
from ecostab.numerics.graph import Node, substitute, variable
from ecostab.numerics.graph.nodes import joined
from ecostab.numerics.graph.program import Program
from ecostab.numerics.graph.random import normal_pairs
from ecostab.numerics.streams import pair

_STIFF_STEPS = 500
_MOST_ATTEMPTS_PER_UNIT = 1e5


class Variant(NamedTuple):
    """The options for which one system needs different programs."""

    noisy: bool
    noise_on_tape: bool
    """The noise is given, and not drawn as it is needed."""
    arrivals: bool
    """Some population starts at 0."""


def setting(name: str, shape: tuple[int, ...] = ()) -> Any:
    """A fixed input of the program, under a name that no model can have."""
    return variable(f"setting {name}", shape)


def variable_name(name: str) -> str:
    """The name of one of the program's variables, which no model can have."""
    return f"the simulation's {name}"


def simulation_program(system: System, variant: Variant) -> Program:
    """The program, whose procedure `run` goes on until its work or its tape is used up."""
    if system.discrete:
        simulation: _Simulation = _Map(system, variant)
    elif variant.noisy or system.exactly_as_revision_1:
        simulation = _FlowInWholeSteps(system, variant)
    else:
        simulation = _InterpolatedFlow(system, variant)
    program = simulation.program
    work = simulation.declare("work")
    with program.procedure("run"):
        program.assign({work: setting("work"), simulation.traced: 0})
        simulation.resume()
        has_room = (work > 0) & (simulation.traced < setting("tape rows"))
        with program.repeat_while(simulation.running & has_room):
            program.assign({work: work - 1})
            simulation.proceed()
    return program


class _Simulation:
    """What maps and flows share: noise, extinction, and the records."""

    def __init__(self, system: System, variant: Variant) -> None:
        self.system, self.variant, self.program = system, variant, Program()
        self.shape = system.state.shape
        self.state = self.declare("state", self.shape)
        self.status = self.declare("status")
        self.running = self.status == Status.RUNNING
        self.recorded = self.declare("recorded")
        """The last whole step that is done."""
        self.traced = self.declare("traced")
        """The rows of the trace that are on the tape."""
        self.may_arrive = setting("may arrive", self.shape)

    def resume(self) -> None:
        """Prepare for `proceed`, at the start of each call."""

    def proceed(self) -> None:
        """Do a small amount of work, which adds at most one row to the trace."""
        raise NotImplementedError

    def declare(self, name: str, shape: tuple[int, ...] = ()) -> Any:
        """A variable of the program, which starts at 0."""
        return self.program.variable(variable_name(name), shape)

    def at(self, node: Node, state: Any, time: Any) -> Any:
        """A function of the state, at this state and this time since the start."""
        return substitute([node], {STATE: state, TIME.detail: setting("first time") + time})[0]

    def by_kind(self, population: Callable[..., Any], other: Callable[..., Any], *of: Any) -> Any:
        """One function of the entries of these nodes for populations, and another for the rest."""
        living = self.system.is_living
        edges = [0, *np.flatnonzero(np.diff(living)) + 1, len(living)]
        parts = []
        for first, last in itertools.pairwise(edges):
            entries = [node[first:last] for node in of]
            part = population(*entries) if living[first] else other(*entries)
            if living[first] and self.variant.arrivals:
                part = np.where(self.may_arrive[first:last], other(*entries), part)
            parts.append(part)
        return joined(parts)

    def without_extinct(self, state: Any) -> Any:
        """The state without the species that are under their threshold."""
        if not self.system.is_living.any():
            return state
        threshold = setting("threshold", self.system.per_species(state).shape)
        alive = self.system.per_entry(survivors(self.system, state, threshold))
        return self.by_kind(lambda x, kept: np.where(kept, x, 0.0), lambda x, _: x, state, alive)

    def halt(self, test: Any, status: Status) -> None:
        """End the running lanes in which the test holds, with this status."""
        self.program.assign({self.status: np.where(self.running & test, status, self.status)})

    def end_whole_step(self) -> None:
        """Apply the noise, and record the state. All lanes are at the same whole time."""
        state = self.state
        if self.variant.noisy:
            factors, living = np.exp(self._next_noise()), self.system.is_living
            if not living.all():
                factors = np.where(living, factors[np.maximum(np.cumsum(living) - 1, 0)], 1.0)
            state = state * factors
        self.program.assign(
            {self.state: self.without_extinct(state), self.recorded: self.recorded + 1}
        )
        self.record(self.state, self.recorded, self.running)
        self.halt(self.recorded >= setting("steps"), Status.FINISHED)

    def _next_noise(self) -> Any:
        """ε for this step."""
        size = len(self.system.species)
        noise = self.declare("noise", (size,))
        if self.variant.noise_on_tape:
            self.program.read(noise, self.recorded * size)
            return noise
        positions = self.recorded * int(pair(1, 0)) + np.arange(size // 2 + 1)
        normals = np.stack(normal_pairs(setting("key"), positions), axis=1).ravel()
        weights = setting("own weight"), setting("shared weight")
        white = white_noise(normals[: size + 1], setting("rho"), *weights) * setting("sd")
        kappa = np.where(self.recorded > 0, setting("kappa"), 0.0)
        self.program.assign({noise: autocorrelated(noise, white, kappa)})
        return noise

    def record(self, state: Any, step: Any, due: Any) -> None:
        """Add a state at a whole step to the running means and variances (Welford 1962)."""
        time = step * setting("interval")
        counts = due & (step > setting("burn in"))
        for part, wanted in (("totals", counts), ("details", counts & setting("details"))):
            values = self.at(getattr(self.system, part), state, time)
            mean, squares = (
                self.declare(f"{m} of {part}", values.shape) for m in ("mean", "squares")
            )
            with self.program.when(wanted):
                change = values - mean
                updated = mean + change * (1 / (step - setting("burn in")))
                self.program.assign(
                    {
                        mean: np.where(counts, updated, mean),
                        squares: np.where(counts, squares + change * (values - updated), squares),
                    }
                )
        self.trace(state, time, due & setting("trace"))

    def trace(self, state: Any, time: Any, wanted: Any) -> None:
        """Put a row on the tape: whether it counts in each lane, the time, and the state."""
        row = self.declare("row", (self.state.size + 2,))
        with self.program.when(wanted):
            self.program.assign({row: joined([wanted, time, state])})
            self.program.write(row, setting("trace position") + self.traced * row.size)
            self.program.assign({self.traced: self.traced + 1})


class _Map(_Simulation):
    """One application of the rule for each whole step."""

    def proceed(self) -> None:
        state, rule = self.state, self.at(self.system.rule, self.state, self.recorded)
        # An extinct species times an overflowing growth factor is still extinct.
        refilled = (rule > 0) & (rule < np.inf) & ~setting("removed", self.shape)
        following = self.by_kind(
            lambda y, present: np.where(present, y, 0.0),
            lambda y, _: y,
            rule,
            (state > 0) | refilled,
        )
        before = self.declare("state before", self.shape)
        self.program.assign({state: following, before: state})
        now, then = (self.by_kind(lambda x: x, abs, each) for each in (before, state))
        ceiling = setting("ceiling", self.shape)
        with self.program.when(self.running & (np.where(then < ceiling, 0.0, 1.0).sum() > 0)):
            self.halt((then != then).sum(), Status.NOT_A_NUMBER)
            # One overshoot that crashes at the next step is not unbounded growth.
            self.halt((((then > now) & (now > ceiling)) | (then == np.inf)).sum(), Status.UNBOUNDED)
        self.end_whole_step()


class _Flow(_Simulation):
    """Adaptive steps towards a target time. Each lane has its own step size."""

    def __init__(self, system: System, variant: Variant) -> None:
        super().__init__(system, variant)
        self.slopes = [
            self.declare(f"slope {stage}", self.shape) for stage in range(tableau.STAGES)
        ]
        self.change, self.moved = (
            self.declare("change", self.shape),
            self.declare("moved", self.shape),
        )
        self.clock, self.target = self.declare("clock"), self.declare("target")
        self.left = self.declare("left")
        """The time from the state to the target."""
        self.step, self.size = self.declare("step"), self.declare("size")
        """The step that the error allows, and the one that was tried."""
        self.accepted = self.declare("accepted")
        with self.program.procedure("slope"):
            self.program.assign({self.moved: self.moved_by(self.change)})
            growth = self.at(system.growth, self.moved, self.clock)
            change = self.at(system.rule, self.moved, self.clock) if variant.arrivals else growth
            slope = self.by_kind(
                lambda x, per_capita, _: np.where(x > 0, per_capita, 0.0),
                lambda x, _, plain: plain,
                self.moved,
                growth,
                change,
            )
            self.program.assign({self.slopes[-1]: slope})

    def moved_by(self, change: Any) -> Any:
        """The state after a change in its log densities and its other entries."""
        return self.by_kind(
            lambda x, dx, _: x * np.exp(dx),
            lambda x, dx, floor: np.where(x + dx < floor, floor, x + dx),
            self.state,
            change,
            setting("floor", self.shape),
        )

    def set_target(self, target: Any, left: Any) -> None:
        """Set a new target, and take the slope at the state."""
        start = {self.target: target, self.left: left, self.clock: target - left, self.change: 0.0}
        self.program.assign(start)
        self.program.call("slope")
        self.program.assign({self.slopes[0]: self.slopes[-1]})

    def attempt(self) -> None:
        """Try a step in each lane, and choose the size of the next from its error."""
        program, size, slopes = self.program, self.size, self.slopes
        longest = self.left
        if self.system.is_forced:
            longest = np.minimum(longest, self.system.longest_step)
        program.assign({size: np.minimum(self.step, longest)})
        for stage in range(1, tableau.STAGES):
            # The slope that was just taken is still in the last place.
            known = [*slopes[: stage - 1], slopes[-1 if stage > 1 else 0]]
            update = {
                self.change: size * _weighted(tableau.WEIGHTS[stage], known),
                self.clock: self.target - self.left + tableau.NODES[stage] * size,
            }
            program.assign(update | ({slopes[stage - 1]: slopes[-1]} if stage > 1 else {}))
            program.call("slope")

        error = size * _weighted(tableau.ERROR_WEIGHTS, slopes)
        scale = abs(self.state) + 1e-3 * setting("usual", self.shape)
        error = self.by_kind(lambda e, _: e, np.divide, error, scale)
        squared = (error**2).sum() * (1 / (error.size * TOLERANCE**2))
        factor = tableau.SAFETY * np.exp(-0.1 * np.log(squared))
        factor = np.where(
            factor > tableau.LEAST_FACTOR,
            np.minimum(factor, tableau.GREATEST_FACTOR),
            tableau.LEAST_FACTOR,
        )
        trying, good = self.running & (self.left > 0), squared <= 1
        # A step that was cut short to hit the target says little about the next.
        step = np.where(trying & ((size < self.left) | ~good), size * factor, self.step)
        attempts = self.declare("attempts")
        program.assign({self.accepted: trying & good, self.step: step, attempts: attempts + trying})
        elapsed = (self.target - self.left) / setting("interval")
        stuck = (self.step < 1e-200) | (attempts > _MOST_ATTEMPTS_PER_UNIT * (1 + elapsed))
        self.halt(stuck, Status.STIFF)
        self._watch_stiffness()

    def _watch_stiffness(self) -> None:
        """Count short steps that stability limits, not accuracy (Hairer & Wanner 1996, IV.2)."""
        short = self.accepted & (self.size < setting("shortest stiff step"))
        with self.program.when(short):
            apart = _weighted(tableau.WEIGHTS[-1] - tableau.WEIGHTS[-2], self.slopes)
            slope_change = ((self.slopes[-1] - self.slopes[-2]) ** 2).sum()
            count = self.declare("stiff steps")
            evidence = np.where(slope_change > 4 * (apart**2).sum(), 1.0, -1.0)
            self.program.assign({count: np.maximum(count + short * evidence, 0.0)})
            self.halt(count > _STIFF_STEPS, Status.STIFF)

    def commit(self) -> None:
        """Move the lanes whose step was accepted."""
        accepted, moved, slope = self.accepted, self.moved, self.slopes[-1]
        kept = self.without_extinct(moved)
        exploding = (abs(moved) > setting("ceiling", self.shape)) & (moved * slope > 0)
        if not self.system.exactly_as_revision_1:
            slope = np.where(kept == moved, slope, 0.0)
        self.program.assign(
            {
                self.state: np.where(accepted, kept, self.state),
                self.slopes[0]: np.where(accepted, slope, self.slopes[0]),
                self.left: np.where(accepted, self.left - self.size, self.left),
                self.status: np.where(accepted & exploding.sum(), Status.UNBOUNDED, self.status),
            }
        )
        wanted = setting("trace every step") | (
            setting("trace") & (self.status == Status.UNBOUNDED)
        )
        self.trace(self.state, self.target - self.left, accepted & wanted & (self.left > 0))


class _FlowInWholeSteps(_Flow):
    """All lanes stop at each whole time, where the noise acts."""

    def resume(self) -> None:
        with self.program.when(self.target == 0):
            self.program.assign({self.step: 1.0})
            self._begin_whole_step()

    def proceed(self) -> None:
        with self.program.when(self.running & (self.left > 0)):
            self.attempt()
            self.commit()
        with self.program.otherwise():
            self.end_whole_step()
            self._begin_whole_step()

    def _begin_whole_step(self) -> None:
        self.set_target((self.recorded + 1) * setting("interval"), setting("interval"))


class _InterpolatedFlow(_Flow):
    """Steps are as long as the error allows, and the records are interpolated within them."""

    def resume(self) -> None:
        with self.program.when(self.target == 0):
            skipped = np.where(setting("trace"), 0.0, setting("burn in"))
            self.program.assign({self.step: 1.0, self.recorded: skipped})
            self.set_target(setting("steps"), setting("steps"))

    def proceed(self) -> None:
        beyond_record = self.target - (self.recorded + 1)
        due = self.accepted & self.running & (self.left - self.size <= beyond_record)
        with self.program.when(due):
            share = (self.left - beyond_record) / self.size
            powers = [self.size * share**power for power in (1, 2, 3, 4)]
            change = sum(
                _weighted(row, powers) * slope
                for row, slope in zip(tableau.INTERPOLATION, self.slopes, strict=True)
                if row.any()
            )
            between, is_due = self.declare("between", self.shape), self.declare("due")
            update = {between: self.without_extinct(self.moved_by(change)), is_due: due}
            self.program.assign(update | {self.recorded: self.recorded + due})
            self.record(between, self.recorded, is_due)
        with self.program.otherwise():
            self.commit()
            self.halt(self.left <= 0, Status.FINISHED)
            self.attempt()


def _weighted(weights: np.ndarray, slopes: list[Any]) -> Any:
    first, *others = (w * slope for w, slope in zip(weights, slopes, strict=False) if w)
    return sum(others, first)
