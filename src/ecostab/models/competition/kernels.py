"""Draw communities of competitors, and judge their feasibility and stability."""

from typing import NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.competitive.equilibrium import NO_EIGENVALUES, expand, find_equilibrium
from ecostab.models.competitive.solution import unique_equilibrium
from ecostab.numerics.jit import kernel
from ecostab.numerics.random import pair
from ecostab.numerics.simd.algebra import positive_definite, scatter_matrices
from ecostab.numerics.simd.eigenvalues import lapack_leading, leading_eigenvalue
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Mask,
    Words,
    any_lane,
    empty_lanes,
    every_lane,
    first_lanes,
    gather,
    routine,
    scatter,
    where,
)
from ecostab.numerics.simd.random import streams, uniforms

LINKS, STRENGTHS = range(2)


class Ensemble(NamedTuple):
    """All that fixes the community of each replicate."""

    seed: int
    species: int
    connectance: float
    strength: float
    noise: float


def ensemble_at(point: Point, seed: int) -> Ensemble:
    numbers = (float(point[name]) for name in ("connectance", "strength", "noise"))
    return Ensemble(int(seed), int(point["species"]), *numbers)


def measure(request: Request) -> Measurements:
    ensemble = ensemble_at(request.point, request.seed)
    replicates = np.arange(request.start, request.stop)
    feasible, stable = _judge(ensemble, replicates, "p_stable" in request.metrics)
    values = {"p_feasible": feasible, "p_stable": stable}
    if "leading" in request.metrics:
        values["leading"] = expand(_leading(ensemble, replicates[feasible == 1]), feasible == 1)
    failures = {NO_EIGENVALUES: np.isnan(stable)} if "p_stable" in request.metrics else {}
    return Measurements({name: values[name] for name in request.metrics}, failures)


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    (alpha,) = rebuild(ensemble_at(point, seed), np.array([replicate]))
    density = unique_equilibrium(alpha)
    return Community(
        matrix=alpha,
        matrix_meaning="competition coefficients α (positive harms)",
        time="continuous",
        equilibrium=density,
        jacobian=None if density is None else -density[:, None] * alpha,
        rule=lambda densities: densities * (1 - alpha @ densities),
    )


@routine
def _draw(ensemble: Ensemble, replicates: Words, alpha: LaneArray) -> None:
    """Eqs. 2 and 5."""
    links = streams(ensemble.seed, replicates, LINKS)
    strengths = streams(ensemble.seed, replicates, STRENGTHS)
    for i in range(ensemble.species):
        for j in range(ensemble.species):
            strength = every_lane(ensemble.strength)
            if ensemble.noise > 0:
                strength *= 1.0 + ensemble.noise * (2.0 * uniforms(strengths, pair(i, j)) - 1.0)
            alpha[i, j] = where(uniforms(links, pair(i, j)) < ensemble.connectance, strength, 0.0)
        alpha[i, i] = every_lane(1.0)


@routine
def _linearise(alpha: LaneArray, density: LaneArray, jacobian: LaneArray) -> None:
    """Eq. 3."""
    for i in range(len(alpha)):
        for j in range(len(alpha)):
            jacobian[i, j] = -density[i] * alpha[i, j]


@routine
def _proved_stable(alpha: LaneArray, density: LaneArray, scratch: LaneArray) -> Mask:
    """Lyapunov: all real parts are below −δ if α + αᵀ − 2δ/N* is positive definite.

    δ is twice the margin.
    """
    for i in range(len(alpha)):
        for j in range(i):
            scratch[i, j] = alpha[i, j] + alpha[j, i]
        scratch[i, i] = 2.0 - 4 * MARGIN / density[i]
    return positive_definite(scratch)


@kernel
def _judge(
    ensemble: Ensemble, replicates: np.ndarray, wants_stable: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each replicate is feasible and, if wanted, stable."""
    species, total = ensemble.species, len(replicates)
    alpha, scratch = empty_lanes((species, species)), empty_lanes((species, species))
    density = empty_lanes((species,))
    p_feasible, p_stable = np.empty(total), np.empty(total)
    for first in range(0, total, WIDTH):
        count = min(WIDTH, total - first)
        _draw(ensemble, gather(replicates, first), alpha)
        feasible = find_equilibrium(alpha, density, scratch, count)
        scatter(where(feasible, 1.0, 0.0), p_feasible, first)
        if not wants_stable:
            continue
        stable = feasible & _proved_stable(alpha, density, scratch)
        scatter(where(stable, 1.0, 0.0), p_stable, first)
        doubtful = feasible & ~stable
        if any_lane(doubtful):
            _linearise(alpha, density, scratch)
            for lane in range(count):
                if doubtful[lane]:
                    leading = lapack_leading(scratch, lane, False)
                    p_stable[first + lane] = leading if np.isnan(leading) else leading < -MARGIN
    return p_feasible, p_stable


@kernel
def _leading(ensemble: Ensemble, replicates: np.ndarray) -> np.ndarray:
    """The largest real part of an eigenvalue, for feasible replicates."""
    species, total = ensemble.species, len(replicates)
    alpha, scratch = empty_lanes((species, species)), empty_lanes((species, species))
    density = empty_lanes((species,))
    leading = np.empty(total)
    for first in range(0, total, WIDTH):
        count = min(WIDTH, total - first)
        _draw(ensemble, gather(replicates, first), alpha)
        find_equilibrium(alpha, density, scratch, count)
        _linearise(alpha, density, scratch)
        scatter(leading_eigenvalue(scratch, first_lanes(count), False), leading, first)
    return leading


@kernel
def rebuild(ensemble: Ensemble, replicates: np.ndarray) -> np.ndarray:
    """The matrix α of each replicate."""
    species, total = ensemble.species, len(replicates)
    alpha, alphas = empty_lanes((species, species)), np.empty((total, species, species))
    for first in range(0, total, WIDTH):
        _draw(ensemble, gather(replicates, first), alpha)
        scatter_matrices(alpha, alphas, first)
    return alphas
