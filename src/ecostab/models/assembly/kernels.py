"""What `assembly` gives the rest of ecostab: see `ecostab.contract.community`."""

import numpy as np

from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.assembly.history import Assembly, History
from ecostab.models.assembly.metrics import PERSISTENCE_BINS
from ecostab.models.assembly.summary import summarise


def measure(request: Request) -> Measurements:
    """Assemble a range of replicates, one after another."""
    shapes = {"persistence": (2, PERSISTENCE_BINS.count)}
    values = {
        name: np.full((request.count, *shapes.get(name, ())), np.nan) for name in request.metrics
    }
    failures: dict[str, np.ndarray] = {}
    first = None
    for row in range(request.count):
        assembly = Assembly(request.point, request.seed, request.start + row, request.pulse)
        try:
            history = assembly.run(count_oscillations="p_oscillation" in request.metrics)
        except ReplicateError as error:
            failures.setdefault(str(error), np.zeros(request.count, bool))[row] = True
            continue
        summary = summarise(history, request.point)
        for name in values:
            values[name][row] = summary[name]
        if row == 0:
            first = _final_community(history, request.point, request.pulse)
    return Measurements(values, failures, first)


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """The community at the end of one replicate's assembly."""
    return _final_community(Assembly(point, seed, replicate, pulse).run(), point, pulse)


def _final_community(history: History, point: Point, pulse: Pulse) -> Community:
    equations, densities = history.equations, history.densities
    equilibrium = equations.equilibrium(densities, np.ones(len(densities), bool), pulse)
    return Community(
        matrix=equations.matrix,
        matrix_meaning="interaction coefficients a (positive helps), with −s/K on the diagonal",
        time="continuous",
        equilibrium=equilibrium,
        jacobian=None if equilibrium is None else equations.jacobian(equilibrium),
        rule=equations.rule,
        extinction=point["extinction"],
        traits={"final density": densities, "arrival": history.arrivals + 1},
        history=history.equilibria["richness"].copy(),
        notes=_notes(history, point, solved=equilibrium is not None),
    )


def _notes(history: History, point: Point, solved: bool) -> tuple[str, ...]:
    ended = f"The assembly ended after {len(history.equilibria):,} equilibria"
    notes = [
        "Richness never passed the test for a steady state."
        if history.steady_at is None
        else f"Richness passed the test for a steady state at equilibrium {history.steady_at:,}.",
        f"{ended}, with its steady phase complete."
        if history.ending == "steady"
        else f"{ended}, at the limit {history.ending} = {point[history.ending]:,}.",
    ]
    if history.equilibria["time_limit"][-1]:
        notes.append("The final densities were still moving at the time limit.")
    if not solved:
        notes.append("Newton's method found no equilibrium from the final densities.")
    return tuple(notes)
