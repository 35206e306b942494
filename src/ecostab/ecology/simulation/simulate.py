"""Simulate a batch of communities: compiled where that can be done, and otherwise one by one."""

from collections.abc import Callable

import numpy as np

from ecostab.contract.community import Pulse, no_pulse
from ecostab.ecology.noise import Noise, is_possible_correlation
from ecostab.ecology.simulation.compiled import simulate_compiled
from ecostab.ecology.simulation.plain import simulate_plainly
from ecostab.ecology.simulation.plan import Plan, Simulations, Status, Trace
from ecostab.ecology.simulation.starts import Start
from ecostab.ecology.system import Equations


def simulate(
    equations: Equations, start: Start, plan: Plan, pulse: Pulse = no_pulse
) -> Simulations:
    """The simulation of each replicate. Its numbers do not depend on the others in the batch."""
    system, count = equations.system, len(start.state)
    defined = np.isfinite(start.state).all(axis=1)
    found = Simulations(
        status=np.where(
            defined, Status.RUNNING if plan.steps else Status.FINISHED, Status.NOT_A_NUMBER
        ),
        final=start.state.copy(),
        mean=np.full((count, system.summarised.size), np.nan),
        variance=np.full((count, system.summarised.size), np.nan),
        traces=[],
    )
    if plan.trace != "none":
        found.traces.extend(
            Trace(np.array([plan.first_time]), state[None]) for state in start.state
        )
    if isinstance(plan.noise, Noise) and not is_possible_correlation(
        len(system.species), plan.noise.rho
    ):
        found.status[:] = Status.NO_SUCH_NOISE

    def fill(simulator: Callable[..., Simulations], rows: np.ndarray) -> None:
        some = slice(None) if len(rows) == count else rows
        results = simulator(equations.subset(some), start.subset(some), plan.subset(some), pulse)
        found.replace_rows(rows, results)

    # Populations that start at 0 take another program, which must not round for the others.
    waiting, arrivals = found.status == Status.RUNNING, start.may_arrive.any(axis=1)
    for alike in (waiting & arrivals, waiting & ~arrivals):
        if system.can_compile and alike.any():
            fill(simulate_compiled, np.flatnonzero(alike))
    for row in np.flatnonzero(np.isin(found.status, (Status.RUNNING, Status.STIFF))):
        fill(simulate_plainly, np.array([row]))
    for values in (found.final, found.mean, found.variance):
        values[~found.finished] = np.nan
    return found
