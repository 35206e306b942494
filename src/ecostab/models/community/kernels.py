"""Measure and rebuild the replicates of a user's community."""

import sys
from dataclasses import replace

import numpy as np

from ecostab.analysis.ensemble import Conditions
from ecostab.analysis.measuring import measure_shared
from ecostab.contract.community import Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.ecology.communities import Communities, GraphRule
from ecostab.models.community import SIMULATED, has_random_matrix
from ecostab.models.community.draws import draw_matrices, draw_noise
from ecostab.models.community.equations import CommunityEquations, equations_of

_ENTRIES_PER_STACK = 250_000


def measure(request: Request) -> Measurements:
    """The verdicts on the equilibrium, and four metrics of the shared simulation."""
    point, equations = request.point, _equations(request.point)
    values = {name: np.full(request.count, np.nan) for name in request.metrics}
    if request.metrics - SIMULATED:
        values |= _verdicts(equations, request)
    if not request.metrics & SIMULATED:
        return Measurements(values)
    simulated = replace(request, metrics=request.metrics & SIMULATED)
    conditions = Conditions(point["steps"], point["burn_in"])
    found = measure_shared(sys.modules[__name__], simulated, conditions)
    return Measurements({**values, **found.values}, found.failures)


def communities(point: Point, seed: int, replicates: np.ndarray) -> Communities | None:
    """A batch of replicates, for the shared analyses."""
    equations = _equations(point)
    if equations.data.form == "jacobian":
        return None
    batch = equations.communities(draw_matrices(equations.matrix, point, seed, replicates))
    if point["sigma"] == 0:
        return batch
    noise = draw_noise(len(equations.matrix), point, seed, replicates)
    return replace(batch, noise=noise, burn_in=point["burn_in"])


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """One replicate's community, with notes on how it differs from the data."""
    equations, replicates = _equations(point), np.array([replicate])
    (matrix,) = draw_matrices(equations.matrix, point, seed, replicates)
    built = replace(equations.community(matrix), notes=_notes(point))
    if (one := communities(point, seed, replicates)) is None:
        return built
    noise = None if one.noise is None else one.noise[0]
    return replace(built, rule=GraphRule(one), noise=noise, burn_in=one.burn_in)


def _notes(point: Point) -> tuple[str, ...]:
    """How the data was read, and how this replicate differs from it."""
    changes = {
        f"multiplied by {point['strength']:g}": point["strength"] != 1,
        "perturbed": point["uncertainty"] > 0,
        "shuffled": point["shuffle"] != "none",
    }
    done = " and ".join(change for change, applies in changes.items() if applies)
    reading = point["data"].describe().splitlines()[:2]
    return (*reading, f"Here the interactions are {done}.") if done else tuple(reading)


def _equations(point: Point) -> CommunityEquations:
    return equations_of(
        point["data"], point["dynamics"], point["strength"], float(point["growth_scale"])
    )


@np.errstate(all="ignore")
def _verdicts(equations: CommunityEquations, request: Request) -> dict[str, np.ndarray]:
    point, stacks = request.point, []
    stop = request.stop if has_random_matrix(point) else request.start + 1
    size = max(1, _ENTRIES_PER_STACK // equations.matrix.size)
    for start in range(request.start, stop, size):
        replicates = np.arange(start, min(start + size, stop))
        matrices = draw_matrices(equations.matrix, point, request.seed, replicates)
        if equations.data.form == "jacobian":
            stacks.append([np.full(len(matrices), np.nan), *equations.stability(matrices)])
        else:
            verdicts = equations.judge(equations.effects(matrices), np.arange(len(matrices[0])))
            stacks.append([verdicts.feasible, verdicts.stable, verdicts.leading])
        request.pulse(None)
    columns = np.concatenate(stacks, axis=1, dtype=float)
    return {
        name: np.resize(column, request.count)
        for name, column in zip(("p_feasible", "p_stable", "leading"), columns, strict=True)
    }
