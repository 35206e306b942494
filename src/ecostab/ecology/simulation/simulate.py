"""Simulate a batch of communities: compiled where that can be done, and otherwise one by one."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from ecostab.contract.community import Pulse, no_pulse
from ecostab.ecology.noise import Noise, noise_weights
from ecostab.ecology.simulation.plan import (
    MOST_STIFF_STEPS,
    NO_TRACE,
    TOLERANCE,
    Plan,
    Simulations,
    Status,
    Trace,
)
from ecostab.ecology.simulation.program import Variant, setting, simulation_program
from ecostab.ecology.simulation.starts import Start
from ecostab.ecology.simulation.stepping import TimedRule, stepper_for
from ecostab.ecology.system import STATE, TIME, Equations, System
from ecostab.numerics.graph.program import Program

if TYPE_CHECKING:
    from ecostab.numerics.graph.machine_code import MachineCode

_OPERATIONS_PER_CALL = 3e7
"""Of the rule. Between two calls a cancel is heard."""
_TAPE_ENTRIES = 8192
_PROGRAMS_KEPT = 128

_compiled: OrderedDict[Hashable, "MachineCode"] = OrderedDict()
_compiling = threading.Lock()


def simulate(
    equations: Equations, start: Start, plan: Plan, pulse: Pulse = no_pulse
) -> Simulations:
    """The simulation of each replicate. Its numbers do not depend on the others in the batch."""
    system, count = equations.system, len(start.state)
    size = system.summarised.size
    found = Simulations(
        np.full(count, int(Status.STIFF)),
        np.empty(start.state.shape),
        np.empty((count, size)),
        np.empty((count, size)),
        [NO_TRACE] * (0 if plan.trace == "none" else count),
    )

    def fill(simulator: Callable[..., Simulations], rows: Any) -> None:
        some = slice(None) if len(rows) == count else rows
        results = simulator(equations.subset(some), start.subset(some), plan.subset(some), pulse)
        found.replace_rows(rows, results)

    defined = np.isfinite(start.state).all(axis=1)
    found.status[~defined] = Status.NOT_A_NUMBER
    if not plan.steps:
        found.status[defined], found.final[:] = Status.FINISHED, start.state
        return found
    arrivals = start.may_arrive.any(axis=1)
    for alike in (defined & arrivals, defined & ~arrivals):
        if system.can_compile and alike.any():
            fill(_simulate_compiled, np.flatnonzero(alike))
    for row in np.flatnonzero(found.status == Status.STIFF):
        fill(simulate_plainly, np.array([row]))
    for values in (found.final, found.mean, found.variance):
        values[~found.finished] = np.nan
    return found


def _simulate_compiled(equations: Equations, start: Start, plan: Plan, pulse: Pulse) -> Simulations:
    from ecostab.numerics.graph.machine_code import Memory  # It loads LLVM.

    system, count = equations.system, len(start.state)
    given = plan.noise if isinstance(plan.noise, np.ndarray) else None
    kind = "none" if plan.noise is None else "drawn" if given is None else "given"
    variant = Variant(kind, bool(start.may_arrive.any()))  # type: ignore[arg-type]
    code = _machine_code(system, variant, lambda: simulation_program(system, variant))

    row_size, noise_size = system.state.size + 2, 0 if given is None else given[0].size
    tape_rows = max(_TAPE_ENTRIES // row_size, 16)
    settings = _settings(system, start, plan) | {
        "work": max(_OPERATIONS_PER_CALL // (system.operations * max(count, code.width)), 8),
        "tape rows": tape_rows,
        "trace position": noise_size,
    }
    inputs = {setting(name).detail: np.atleast_1d(value) for name, value in settings.items()}
    tape = noise_size + (0 if plan.trace == "none" else tape_rows * row_size)
    memory = Memory(code, count, {**equations.constants, **inputs}, tape)
    if given is not None:
        memory.write_tape(given)

    def result(name: str) -> np.ndarray:
        return memory[f"the simulation's {name}"]

    memory["the simulation's state"] = start.state
    rows = [
        [np.concatenate([[0.0], state])[None]]
        for state in start.state[: count * (plan.trace != "none")]
    ]
    while True:
        memory.run()
        if rows:
            written = memory.read_tape(noise_size, tape_rows * row_size).reshape(
                count, tape_rows, -1
            )
            for own, block, used in zip(rows, written, result("traced").astype(int), strict=True):
                own.append(block[:used][block[:used, 0] != 0, 1:])
        if (result("status") != Status.RUNNING).all():
            break
        pulse(None)
    tables = map(np.concatenate, rows)
    records = max(plan.steps - (plan.burn_in or 0) - 1, 1)
    return Simulations(
        result("status").astype(int),
        result("state"),
        np.hstack([result("mean of totals"), result("mean of details")]),
        np.hstack([result("squares of totals"), result("squares of details")]) / records,
        [Trace(plan.first_time + table[:, 0], table[:, 1:]) for table in tables],
    )


def _settings(system: System, start: Start, plan: Plan) -> dict[str, Any]:
    """The fixed inputs of the program."""
    shortest = plan.steps / 1e5 if plan.noise is None else plan.interval / MOST_STIFF_STEPS
    if system.as_released:
        shortest = 1 / 5000
    settings = {
        "steps": plan.steps,
        "burn in": plan.steps if plan.burn_in is None else plan.burn_in,
        "details": plan.details,
        "interval": plan.interval,
        "first time": plan.first_time,
        "trace": ("none", "whole times", "every step").index(plan.trace),
        "shortest stiff step": shortest,
        "usual": start.usual,
        "threshold": start.threshold,
        "ceiling": start.ceiling,
        "may arrive": start.may_arrive,
    }
    if isinstance(noise := plan.noise, Noise):
        own, shared = noise_weights(len(system.species), noise.rho)
        settings |= {"key": noise.keys.view(float), "own weight": own, "shared weight": shared}
        settings |= {"sd": noise.sd, "rho": noise.rho, "kappa": noise.kappa}
    return settings


@np.errstate(all="ignore")
def simulate_plainly(equations: Equations, start: Start, plan: Plan, pulse: Pulse) -> Simulations:
    """The simulation of a batch of one replicate, by the plain steppers."""
    system, rule = equations.system, timed_rule(equations)
    stepper = stepper_for(
        system,
        lambda time, state: rule(plan.first_time + time, state),
        start.subset(0),
        int(100_000 + min(plan.steps, 1e5) * (10 if plan.noise is None else 500)),
        pulse,
    )
    if plan.noise is None:
        stepper.advance(
            plan.steps, samples=1, whole_times=plan.burn_in is not None or plan.trace != "none"
        )
    else:
        noise = plan.noise
        series = (
            noise.series(len(system.species), plan.steps) if isinstance(noise, Noise) else noise
        )
        # Most steps follow fast changes that leave no trace, so far less than the noise will do.
        stepper.tolerance = float(np.clip(2e-4 * series.std(), TOLERANCE, 100 * TOLERANCE))
        for step, factors in enumerate(np.exp(series[0]), start=1):
            stepper.advance(step * plan.interval, samples=0)
            if stepper.status == Status.RUNNING:
                stepper.state = stepper.state.copy()
                stepper.state[system.is_living] *= factors
            elif system.discrete:
                break
            stepper.record()
            if stepper.status != Status.RUNNING:
                break
    times, states = stepper.trace
    whole = times == np.round(times / plan.interval) * plan.interval
    whole[:-1] &= times[:-1] < times[1:]  # Steps may be too short to move the clock.
    kept = whole & (times > (plan.burn_in or 0) * plan.interval)
    mean = variance = np.full(system.summarised.size, np.nan)
    if kept.sum() > 1:
        values = equations.value(system.summarised, states[kept], plan.first_time + times[kept])
        mean, variance = values.mean(axis=0), values.var(axis=0, ddof=1)
    shown = whole | (plan.trace == "every step") | (times == times[-1])
    return Simulations(
        np.array([Status.FINISHED if stepper.status == Status.RUNNING else stepper.status]),
        states[-1:],
        mean[None],
        variance[None],
        [] if plan.trace == "none" else [Trace(plan.first_time + times[shown], states[shown])],
    )


def timed_rule(equations: Equations) -> TimedRule:
    """The rule of a batch of one replicate, as a function of the time and the state."""
    system = equations.system
    if not system.can_compile:
        return equations.plain_rule()
    from ecostab.numerics.graph.machine_code import Memory

    def program() -> Program:
        program = Program()
        program.variable(STATE, system.state.shape)
        program.variable(TIME.detail)
        with program.procedure("run"):
            program.assign({program.variable("the result", system.state.shape): system.rule})
        return program

    memory = Memory(_machine_code(system, "rule", program, width=1), 1, equations.constants)
    clock, given, result = map(memory.first_lane, (TIME.detail, STATE, "the result"))

    def rule(time: float, state: np.ndarray) -> np.ndarray:
        clock[:], given[:] = time, state
        memory.run()
        return result.copy()

    return rule


def _machine_code(
    system: System, purpose: Hashable, program: Callable[[], Program], width: int = 0
) -> "MachineCode":
    """A program for a system, which is compiled at its first use."""
    from ecostab.numerics.graph.machine_code import MachineCode

    key = system.key, purpose
    with _compiling:
        if key not in _compiled:
            # Small systems need many lanes to fill the processor; large ones must fit its cache.
            width = width or (8 if system.operations < 4000 else 4)
            rounding = system.as_released and system.discrete
            _compiled[key] = MachineCode(program(), "run", width, rounding)
            if len(_compiled) > _PROGRAMS_KEPT:
                _compiled.popitem(last=False)
        _compiled.move_to_end(key)
        return _compiled[key]
