"""The metrics of `competition`, compiled: the numbers of `plain.py`, on SIMD lanes."""

from typing import NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Measurements, Request
from ecostab.ecology.simd.equilibrium import find_equilibrium
from ecostab.models.batches import IN_LANES, expand, in_batches
from ecostab.models.competition.equations import LINKS, STRENGTHS, link_chances
from ecostab.numerics.jit import kernel
from ecostab.numerics.random import pair
from ecostab.numerics.rightmost import rightmost
from ecostab.numerics.simd.algebra import positive_definite
from ecostab.numerics.simd.eigenvalues import leading_eigenvalues
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Mask,
    Words,
    any_lane,
    empty_lanes,
    every_lane,
    gather,
    routine,
    scatter,
    where,
)
from ecostab.numerics.simd.random import streams, uniforms
from ecostab.numerics.simd.stacks import append_matrices
from ecostab.numerics.spectra import NO_EIGENVALUES

INFEASIBLE, UNDECIDED, STABLE = range(3)

_LARGEST_FOR_QR = 80
"""With more species, squaring one matrix at a time is quicker than QR on lanes."""


class Parameters(NamedTuple):
    """The parameters that the compiled code reads."""

    seed: int
    link_chances: np.ndarray
    symmetric: bool
    strength: float
    noise: float


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    point = request.point
    numbers = float(point["strength"]), float(point["noise"])
    parameters = Parameters(
        int(request.seed), link_chances(point), bool(point["symmetric"]), *numbers
    )
    share_kept = 1 if "leading" in request.metrics else 0.25  # Of the Jacobians, roughly.
    entries = share_kept * point["species"] ** 2
    return in_batches(lambda batch: _measure(parameters, batch), request, entries, IN_LANES)


def _measure(parameters: Parameters, request: Request) -> Measurements:
    wanted, replicates = request.metrics, np.arange(request.start, request.stop)
    verdicts, jacobians = _screen(parameters, replicates, "leading" not in wanted)
    values, failures = {"p_feasible": verdicts != INFEASIBLE}, {}
    if wanted & {"p_stable", "leading"}:
        undecided = verdicts == UNDECIDED
        leading = expand(_leading_parts(jacobians), undecided)
        values |= {"leading": leading, "p_stable": (verdicts == STABLE) | (leading < -MARGIN)}
        failures[NO_EIGENVALUES] = undecided & np.isnan(leading)
    return Measurements({name: np.asarray(values[name], float) for name in wanted}, failures)


def _leading_parts(jacobians: np.ndarray) -> np.ndarray:
    """The largest real part of each Jacobian's eigenvalues."""
    if jacobians.shape[1] > _LARGEST_FOR_QR:
        return np.array([rightmost(jacobian) for jacobian in jacobians])
    return leading_eigenvalues(jacobians, False).real


@kernel
def _screen(
    parameters: Parameters, replicates: np.ndarray, tries_proof: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The verdicts that need no eigenvalues, and the Jacobians of the undecided replicates."""
    species, total = len(parameters.link_chances), len(replicates)
    alpha, scratch = empty_lanes((species, species)), empty_lanes((species, species))
    density = empty_lanes((species,))
    verdicts, jacobians, kept = np.empty(total, np.int8), np.empty((total, species, species)), 0
    for first in range(0, total, WIDTH):
        _draw(parameters, gather(replicates, first), alpha)
        undecided = feasible = find_equilibrium(alpha, density, scratch, min(WIDTH, total - first))
        if tries_proof and any_lane(feasible):
            undecided = feasible & ~_proved_stable(alpha, density, scratch)
        scatter(where(undecided, UNDECIDED, where(feasible, STABLE, INFEASIBLE)), verdicts, first)
        if any_lane(undecided):
            for i in range(species):
                for j in range(species):
                    scratch[i, j] = -density[i] * alpha[i, j]
            kept = append_matrices(scratch, undecided, jacobians, kept)
    return verdicts, jacobians[:kept]


@routine
def _draw(parameters: Parameters, replicates: Words, alpha: LaneArray) -> None:
    """`equations.draw` on lanes."""
    links = streams(parameters.seed, replicates, LINKS)
    strengths = streams(parameters.seed, replicates, STRENGTHS)
    for i in range(len(alpha)):
        for j in range(len(alpha)):
            strength = every_lane(parameters.strength)
            if parameters.noise > 0:
                strength *= 1.0 + parameters.noise * (2.0 * uniforms(strengths, pair(i, j)) - 1.0)
            link = pair(j, i) if parameters.symmetric and j < i else pair(i, j)
            alpha[i, j] = where(
                uniforms(links, link) < parameters.link_chances[i, j], strength, 0.0
            )
        alpha[i, i] = every_lane(1.0)


@routine
def _proved_stable(alpha: LaneArray, density: LaneArray, scratch: LaneArray) -> Mask:
    """Where α + αᵀ − 2δ/N* is positive definite, so that all real parts are under −δ (Lyapunov).

    δ is twice the margin.
    """
    for i in range(len(alpha)):
        for j in range(i):
            scratch[i, j] = alpha[i, j] + alpha[j, i]
        scratch[i, i] = 2.0 - 4 * MARGIN / density[i]
    return positive_definite(scratch)
