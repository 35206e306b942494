"""Compiling a system's simulation, and running it for a batch of replicates."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from ecostab.contract.community import Pulse
from ecostab.ecology.noise import Noise, noise_weights
from ecostab.ecology.simulation.plan import MOST_STIFF_STEPS, Plan, Simulations, Status, Trace
from ecostab.ecology.simulation.program import Variant, setting, simulation_program, variable_name
from ecostab.ecology.simulation.starts import Start
from ecostab.ecology.system import STATE, TIME, Equations, System, TimedRule
from ecostab.numerics.graph.program import Program

if TYPE_CHECKING:
    from ecostab.numerics.graph.machine_code import MachineCode, Memory

_OPERATIONS_PER_CALL = 1e8
"""The arithmetic in one call of the machine code. A cancel is heard between two calls."""
_TRACE_ENTRIES_PER_CALL = 8192
_MOST_QUIET_STIFF_STEPS = 1e5
"""The steps in a whole simulation, without noise, beyond which LSODA is quicker."""
_RELEASED_STIFF_STEPS = 5000
_PROGRAMS_KEPT = 128

_compiled: OrderedDict[Hashable, "MachineCode"] = OrderedDict()
_compiling = threading.Lock()


def simulate_compiled(equations: Equations, start: Start, plan: Plan, pulse: Pulse) -> Simulations:
    """The simulations by machine code. A replicate that it cannot finish is left as `STIFF`."""
    system, count = equations.system, len(start.state)
    arrivals = bool(start.may_arrive.any())
    variant = Variant(plan.noise is not None, isinstance(plan.noise, np.ndarray), arrivals)
    code = _machine_code(system, variant, lambda: simulation_program(system, variant))

    # The tape holds any noise that is given, and then the rows of the trace.
    noise_size = plan.noise[0].size if isinstance(plan.noise, np.ndarray) else 0
    row_size = system.state.size + 2
    rows = max(_TRACE_ENTRIES_PER_CALL // row_size, 16)
    trace_size = 0 if plan.trace == "none" else rows * row_size
    settings = _settings(system, start, plan) | {
        "work": max(_OPERATIONS_PER_CALL // (system.operations * max(count, code.width)), 8),
        "tape rows": rows,
        "trace position": noise_size,
    }
    inputs = {setting(name).detail: np.atleast_1d(value) for name, value in settings.items()}
    memory = code.memory(count, {**equations.constants, **inputs}, noise_size + trace_size)
    if isinstance(plan.noise, np.ndarray):
        memory.write_tape(plan.noise)
    memory[variable_name("state")] = start.state

    pieces = [[np.append(0.0, state)[None]] for state in start.state] if trace_size else []
    while True:
        memory.run()
        if trace_size:
            blocks = memory.read_tape(noise_size, trace_size).reshape(count, rows, row_size)
            for own, block, used in zip(
                pieces, blocks, memory[variable_name("traced")], strict=True
            ):
                written = block[: int(used)]
                own.append(written[written[:, 0] != 0, 1:])
        if (memory[variable_name("status")] != Status.RUNNING).all():
            break
        pulse(None)
    tables = map(np.concatenate, pieces)
    return _results(memory, plan, [Trace(plan.first_time + t[:, 0], t[:, 1:]) for t in tables])


def _settings(system: System, start: Start, plan: Plan) -> dict[str, Any]:
    """The fixed inputs of the program."""
    if system.exactly_as_revision_1:
        shortest = 1 / _RELEASED_STIFF_STEPS
    elif plan.noise is None:
        shortest = plan.steps / _MOST_QUIET_STIFF_STEPS
    else:
        shortest = plan.interval / MOST_STIFF_STEPS
    settings = {
        "steps": plan.steps,
        "burn in": plan.steps if plan.burn_in is None else plan.burn_in,
        "details": plan.details,
        "interval": plan.interval,
        "first time": plan.first_time,
        "trace": plan.trace != "none",
        "trace every step": plan.trace == "every step",
        "shortest stiff step": shortest,
        "usual": start.usual,
        "threshold": start.threshold,
        "ceiling": start.ceiling,
        "may arrive": start.may_arrive,
        "removed": start.removed,
        "floor": start.floor,
    }
    if isinstance(noise := plan.noise, Noise):
        own, shared = noise_weights(len(system.species), noise.rho)
        settings |= {"key": noise.keys.view(float), "own weight": own, "shared weight": shared}
        settings |= {"sd": noise.sd, "rho": noise.rho, "kappa": noise.kappa}
    return settings


def _results(memory: "Memory", plan: Plan, traces: list[Trace]) -> Simulations:
    mean, squares = (
        np.hstack([memory[variable_name(f"{moment} of {part}")] for part in ("totals", "details")])
        for moment in ("mean", "squares")
    )
    variance = squares / max(plan.steps - (plan.burn_in or 0) - 1, 1)
    status = memory[variable_name("status")].astype(int)
    return Simulations(status, memory[variable_name("state")], mean, variance, traces)


def compiled_rule(equations: Equations) -> TimedRule:
    """The rule of a batch of one replicate in machine code, for a solver to call."""
    system = equations.system

    def program() -> Program:
        program = Program()
        program.variable(STATE, system.state.shape)
        program.variable(TIME.detail)
        with program.procedure("run"):
            program.assign({program.variable("the result", system.state.shape): system.rule})
        return program

    memory = _machine_code(system, "rule", program, width=1).memory(1, equations.constants)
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
    from ecostab.numerics.graph.machine_code import MachineCode  # It loads LLVM.

    key = system.key, purpose
    with _compiling:
        if key not in _compiled:
            # Small systems need many lanes to fill the processor; large ones must fit its cache.
            width = width or (8 if system.operations < 4000 else 4)
            rounding = system.exactly_as_revision_1 and system.discrete
            _compiled[key] = MachineCode(program(), "run", width, rounding)
            if len(_compiled) > _PROGRAMS_KEPT:
                _compiled.popitem(last=False)
        _compiled.move_to_end(key)
        return _compiled[key]
