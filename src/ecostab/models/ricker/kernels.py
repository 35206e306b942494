"""The metrics of `ricker`, and its communities in full."""

import math

import numpy as np

from ecostab.contract.community import Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.competitive.equilibrium import NO_EIGENVALUES, expand
from ecostab.models.competitive.fluctuations import TOTAL, Environment, fluctuate, noise_series
from ecostab.models.competitive.maps import linearise
from ecostab.models.competitive.solution import unique_equilibrium
from ecostab.models.ricker import SIMULATED
from ecostab.models.ricker.draws import Ensemble, draw, ensemble_at, room_for
from ecostab.models.ricker.verdicts import (
    FLIP,
    INFEASIBLE,
    STABLE,
    UNDECIDED,
    UNSTABLE,
    screen,
    settle,
)
from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.algebra import scatter_matrices, scatter_vectors
from ecostab.numerics.simd.eigenvalues import leading_eigenvalue
from ecostab.numerics.simd.lanes import (
    WIDTH,
    empty_lanes,
    first_lanes,
    gather,
    scatter,
    sqrt,
    where,
)


def measure(request: Request) -> Measurements:
    point, wanted = request.point, request.metrics
    ensemble = ensemble_at(point, request.seed)
    replicates = np.arange(request.start, request.stop)
    failures = {}

    wants_stability = bool(wanted & {"p_stable", "p_unstable", "p_flip"})
    verdicts, biomass = screen(ensemble, replicates, wants_stability)
    if wants_stability:
        undecided = np.flatnonzero(verdicts == UNDECIDED)
        verdicts[undecided] = settle(ensemble, replicates[undecided], "p_flip" in wanted)
        failures[NO_EIGENVALUES] = verdicts == UNDECIDED
    feasible = verdicts != INFEASIBLE
    values = {
        "p_feasible": feasible,
        "p_stable": verdicts == STABLE,
        "p_unstable": (verdicts == UNSTABLE) | (verdicts == FLIP),
        "p_flip": verdicts == FLIP,
        "total_biomass": biomass,
    }
    if "leading" in wanted:
        values["leading"] = expand(_leading(ensemble, replicates[feasible]), feasible)
    if wanted & SIMULATED:
        noisy = feasible & (point["sigma"] > 0)
        cv = _cv(ensemble, _environment(point, request.seed), replicates[noisy])
        values["cv"], values["inv_cv"] = expand(cv, noisy), expand(1 / cv, noisy)
    if "inv_cv_theory" in wanted:
        values["inv_cv_theory"] = np.full(request.count, predicted_inv_cv(point))
    return Measurements({name: np.asarray(values[name], float) for name in wanted}, failures)


def predicted_inv_cv(point: Point) -> float:
    """Eq. 4, with σₚ = σ: exact to first order for equal species in diffuse competition."""
    species, r = point["species"], (point["r_min"] + point["r_max"]) / 2
    if not 0 < r < 2 or point["sigma"] == 0:
        return math.nan
    damping = species * (1 - (1 - r) ** 2)
    return math.sqrt(damping / (1 + (species - 1) * point["rho"])) / point["sigma"]


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    (alpha,), (r,) = rebuild(ensemble_at(point, seed), np.array([replicate]))
    density = unique_equilibrium(alpha)
    noise = noise_series(_environment(point, seed), int(replicate), np.ones(len(r)))
    return Community(
        matrix=alpha,
        matrix_meaning="competition coefficients α (positive harms)",
        time="discrete",
        equilibrium=density,
        jacobian=None if density is None else np.eye(len(r)) - (r * density)[:, None] * alpha,
        rule=lambda densities: densities * np.exp(r * (1 - alpha @ densities)),
        noise=noise if point["sigma"] > 0 else None,
        traits={"r": r},
    )


def _environment(point: Point, seed: int) -> Environment:
    return Environment(
        seed=int(seed),
        sigma=float(point["sigma"]),
        scaled=False,
        rho=float(point["rho"]),
        kappa=0.0,
        steps=int(point["steps"]),
        burn_in=0,
    )


@kernel
def _leading(ensemble: Ensemble, replicates: np.ndarray) -> np.ndarray:
    """The largest modulus of an eigenvalue, for feasible replicates."""
    total = len(replicates)
    competitors, jacobian = room_for(ensemble), empty_lanes((ensemble.species, ensemble.species))
    leading = np.empty(total)
    for first in range(0, total, WIDTH):
        count = min(WIDTH, total - first)
        draw(ensemble, gather(replicates, first), count, competitors, jacobian)
        linearise(competitors, jacobian)
        scatter(leading_eigenvalue(jacobian, first_lanes(count), True), leading, first)
    return leading


@kernel
def _cv(ensemble: Ensemble, environment: Environment, replicates: np.ndarray) -> np.ndarray:
    """Eq. 3, for feasible replicates."""
    total = len(replicates)
    competitors, scratch = room_for(ensemble), empty_lanes((ensemble.species, ensemble.species))
    cv = np.empty(total)
    for first in range(0, total, WIDTH):
        group = gather(replicates, first)
        draw(ensemble, group, min(WIDTH, total - first), competitors, scratch)
        mean, variance = fluctuate(competitors, environment, group, TOTAL, scratch)
        scatter(where(variance > 0.0, sqrt(variance) / mean, np.nan), cv, first)
    return cv


@kernel
def rebuild(ensemble: Ensemble, replicates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The matrix α and the growth rates of each replicate."""
    species, total = ensemble.species, len(replicates)
    competitors, scratch = room_for(ensemble), empty_lanes((species, species))
    alphas, rates = np.empty((total, species, species)), np.empty((total, species))
    for first in range(0, total, WIDTH):
        draw(ensemble, gather(replicates, first), min(WIDTH, total - first), competitors, scratch)
        scatter_matrices(competitors.alpha, alphas, first)
        scatter_vectors(competitors.r, rates, first)
    return alphas, rates
