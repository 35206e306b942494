"""Measure and rebuild the replicates of a user's community."""

from dataclasses import replace

import numpy as np

from ecostab.analysis.simulation import displaced, thresholds
from ecostab.analysis.stepping import CEILING
from ecostab.contract.community import (
    MARGIN,
    Community,
    Measurements,
    Pulse,
    Request,
    no_pulse,
)
from ecostab.contract.declaration import Point
from ecostab.models.community import MODEL, SIMULATED, stochastic
from ecostab.models.community.equations import Equations, equations_of
from ecostab.numerics.dormand_prince import STAGES
from ecostab.numerics.simd import blocks

_ENTRIES_PER_STACK = 250_000
_WORK_PER_SLICE = 1e8


def measure(request: Request) -> Measurements:
    point = request.point
    equations = _equations(point)
    drawn = point["shuffle"] != "none" or point["uncertainty"] > 0
    noisy = point["sigma"] > 0 and bool(request.metrics & SIMULATED)
    # Without anything random, one replicate stands for all.
    stop = request.stop if drawn or noisy else request.start + 1
    size = max(1, _ENTRIES_PER_STACK // equations.matrix.size)
    stacks: list[dict[str, np.ndarray]] = []
    with np.errstate(all="ignore"):
        for start in range(request.start, stop, size):
            if stacks:
                request.pulse(None)
            part = replace(request, start=start, stop=min(start + size, stop))
            stacks.append(_measure_stack(equations, part, drawn))
    return Measurements(
        {
            name: np.resize(np.concatenate([stack[name] for stack in stacks]), request.count)
            for name in request.metrics
        }
    )


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    equations = _equations(point)
    built = equations.community(_matrices(equations, point, seed, replicate, 1)[0])
    built = replace(built, notes=_notes(point))
    if point["sigma"] == 0:
        return built
    noise = np.empty((point["steps"], len(equations.matrix)))
    stochastic.draw_noise(seed, replicate, float(point["sigma"]), float(point["rho"]), noise)
    return replace(built, noise=noise, burn_in=point["burn_in"])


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


def _equations(point: Point) -> Equations:
    return equations_of(
        point["data"], point["dynamics"], point["strength"], float(point["growth_scale"])
    )


def _matrices(equations: Equations, point: Point, seed: int, start: int, count: int) -> np.ndarray:
    drawn = np.empty((count, *equations.matrix.shape))
    shuffle = MODEL.parameter("shuffle").choices.index(point["shuffle"])
    uncertainty = float(point["uncertainty"])
    stochastic.draw_matrices(equations.matrix, shuffle, uncertainty, seed, start, drawn)
    return drawn


def _measure_stack(equations: Equations, request: Request, drawn: bool) -> dict[str, np.ndarray]:
    count = request.count if drawn else 1
    matrices = _matrices(equations, request.point, request.seed, request.start, count)
    values = {metric.name: np.full(request.count, np.nan) for metric in MODEL.metrics}
    if equations.data.form == "jacobian":
        values["p_stable"][:], values["leading"][:] = equations.stability(matrices)
        return values

    effects = equations.effects(matrices)
    verdicts = equations.judge(effects, np.arange(len(equations.matrix)))
    values["p_feasible"][:] = verdicts.feasible
    values["p_stable"][:] = verdicts.stable
    values["leading"][:] = verdicts.leading
    if request.metrics & SIMULATED:
        copies = request.count // count
        equilibria = verdicts.equilibrium.repeat(copies, axis=0)
        values |= _simulate(equations, request, effects.repeat(copies, axis=0), equilibria)
    return values


def _simulate(
    equations: Equations, request: Request, effects: np.ndarray, equilibria: np.ndarray
) -> dict[str, np.ndarray]:
    """Start as the inspector does: by a feasible equilibrium, or else at moderate densities."""
    point, size = request.point, len(equations.growth)
    feasible = ~np.isnan(equilibria)
    usual = np.where(feasible, equilibria, equations.scale)
    densities = usual.copy() if point["sigma"] > 0 else displaced(usual, feasible)
    progress = np.zeros((request.count, 5))
    progress[:, stochastic.STEP_SIZE] = 1.0
    steps, burn_in = point["steps"], point["burn_in"]
    arguments = (
        equations.growth,
        effects,
        densities,
        thresholds(MARGIN * equations.scale, usual),
        CEILING * np.maximum(usual, densities),
        progress,
        blocks.zeros(STAGES + 3, size),
        (equations.discrete, steps, burn_in, float(point["sigma"]), float(point["rho"])),
        request.seed,
        request.start,
        int(_WORK_PER_SLICE / (size * (size + 50))),
    )
    while not stochastic.advance(*arguments):
        request.pulse(None)

    status, mean = progress[:, stochastic.STATUS], progress[:, stochastic.MEAN]
    finished = np.where(status == stochastic.FINISHED, 1.0, np.nan)
    richness = np.count_nonzero(densities, axis=1)
    deviation = np.sqrt(progress[:, stochastic.SQUARES] / (steps - burn_in - 1))
    return {
        "richness": finished * richness,
        "biomass": finished * mean,
        "cv": np.where(richness > 0, finished * deviation / mean, np.nan),
        "p_unbounded": np.where(
            status == stochastic.TOO_STIFF, np.nan, status == stochastic.UNBOUNDED
        ),
    }
