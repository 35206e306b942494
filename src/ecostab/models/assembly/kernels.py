"""The metrics of a range of assemblies, and the last community of each."""

import numpy as np

from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.assembly.driver import Assembly, History
from ecostab.models.assembly.equations import growth_rates, jacobian, linear_terms
from ecostab.models.assembly.equilibria import find_equilibrium
from ecostab.models.assembly.metrics import METRICS, PERSISTENCE_BINS
from ecostab.models.assembly.parameters import Parameters
from ecostab.models.assembly.summary import summarise


def measure(request: Request) -> Measurements:
    """Assemble a range of replicates, one after another, and hand over the first's community."""
    shapes = {"ratio": (2,), "histogram": (2, PERSISTENCE_BINS.count)}
    values = {
        metric.name: np.full((request.count, *shapes.get(metric.kind, ())), np.nan)
        for metric in METRICS
        if metric.name in request.metrics
    }
    failures: dict[str, np.ndarray] = {}
    first = None
    count_oscillations = bool(request.metrics & {"p_oscillation", "oscillation_rate"})
    for row in range(request.count):
        assembly = Assembly(request.point, request.seed, request.start + row, request.pulse)
        try:
            history = assembly.run(count_oscillations)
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
    a, p, densities = history.interactions, Parameters.at(point), history.densities
    equilibrium = find_equilibrium(a, p, densities, np.ones(len(densities), bool), pulse)
    rates, saturating = growth_rates(a, p), a.mutualists + a.prey + a.predators
    matrix = linear_terms(a, p) + saturating
    return Community(
        matrix=matrix,
        matrix_meaning="interaction coefficients a (positive helps), with −s/K on the diagonal",
        time="continuous",
        equilibrium=equilibrium,
        jacobian=None if equilibrium is None else jacobian(a, p, equilibrium),
        rule=lambda X: X * rates(X),
        extinction=point["extinction"],
        traits={"final density": densities, "arrival": history.arrivals + 1},
        details={"biomass_history": history.equilibria["biomass"].copy()},
        history=history.equilibria["richness"].copy(),
        notes=_notes(history, point, solved=equilibrium is not None),
        interactions=None if saturating.any() else -matrix,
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
