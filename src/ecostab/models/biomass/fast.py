"""The metrics of `biomass`, compiled: the draw and the search of `equations.py` on SIMD lanes."""

from typing import NamedTuple

import numpy as np

from ecostab.contract.community import Measurements, Pulse, Request
from ecostab.contract.declaration import Point
from ecostab.ecology.lotka_volterra import Competitors
from ecostab.ecology.simd.equilibrium import find_equilibrium
from ecostab.ecology.simd.fluctuations import moments
from ecostab.ecology.simd.linear_variance import linear_variances
from ecostab.ecology.simd.maps import append, empty_stack, feedback, linearise, new_competitors
from ecostab.models.batches import IN_LANES, in_batches
from ecostab.models.biomass.cost import seconds_per_draw
from ecostab.models.biomass.equations import NONE_ACCEPTED, STRENGTHS, TRAITS, largest_modulus
from ecostab.models.biomass.plain import Methods
from ecostab.models.biomass.traits import trait_range
from ecostab.numerics.jit import kernel
from ecostab.numerics.random import pair
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    Mask,
    Words,
    allocating_routine,
    empty_lanes,
    every_lane,
    first_lanes,
    formula,
    gather,
    lane_numbers,
    routine,
)
from ecostab.numerics.simd.lapack import lane_radius
from ecostab.numerics.simd.radius import bracket_radius
from ecostab.numerics.simd.random import streams, substreams, uniforms

_SLACK = 1e-10
"""Proofs clear the bound by this much, which is far more than their rounding errors."""
_SLICE_SECONDS = 0.1


class Parameters(NamedTuple):
    """The parameters that the compiled code reads."""

    seed: int
    species: int
    mss: bool
    alpha: float
    asymmetric: bool
    overyielding: bool
    r_range: tuple[float, float]
    b_range: tuple[float, float]
    max_leading: float


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    methods = Methods(accepted_draws, draw, moments, linear_variances)
    species = request.point["species"]
    return in_batches(methods.measure, request, species * (species + 4), IN_LANES)


def parameters_at(point: Point, seed: int) -> Parameters:
    """The parameters at a point, each of its declared type so that nothing compiles twice."""
    return Parameters(
        seed=int(seed),
        species=int(point["species"]),
        mss=point["dynamics"] == "mss",
        alpha=float(point["alpha"]),
        asymmetric=bool(point["asymmetric"]),
        overyielding=bool(point["overyielding"]),
        r_range=trait_range(point, "r"),
        b_range=trait_range(point, "b"),
        max_leading=largest_modulus(point),
    )


def accepted_draws(point: Point, seed: int, replicates: np.ndarray, pulse: Pulse) -> np.ndarray:
    """For each replicate, the number of its first acceptable draw, or `NONE_ACCEPTED`."""
    parameters = parameters_at(point, seed)
    accepted = np.full(len(replicates), NONE_ACCEPTED)
    waiting = np.arange(len(replicates))
    start = 0
    while waiting.size and start < point["max_draws"]:
        if start:
            pulse(None)
        groups = int(_SLICE_SECONDS / (seconds_per_draw(point) * WIDTH * waiting.size))
        stop = min(start + WIDTH * max(groups, 1), int(point["max_draws"]))
        accepted[waiting] = _search(parameters, replicates[waiting], start, stop)
        waiting, start = np.flatnonzero(accepted == NONE_ACCEPTED), stop
    return accepted


def draw(point: Point, seed: int, replicates: np.ndarray, draws: np.ndarray) -> Competitors:
    """For each replicate, the candidate community with this number."""
    parameters = parameters_at(point, seed)
    stack = empty_stack(
        len(replicates), parameters.species, parameters.mss, not parameters.asymmetric
    )
    _fill(parameters, replicates, draws, stack)
    return stack


@kernel
def _fill(
    parameters: Parameters, replicates: np.ndarray, draws: np.ndarray, stack: Competitors
) -> None:
    competitors = _new_candidates(parameters)
    scratch = empty_lanes((parameters.species, parameters.species))
    for first in range(0, len(replicates), WIDTH):
        _draw(parameters, gather(replicates, first), gather(draws, first), competitors, scratch)
        append(competitors, first_lanes(len(replicates) - first), stack, first)


@allocating_routine
def _new_candidates(parameters: Parameters) -> Competitors:
    """Communities for `_draw` to fill in, with all that is the same in every draw."""
    species, alpha = parameters.species, parameters.alpha
    competitors = new_competitors(species, parameters.mss, not parameters.asymmetric, alpha)
    load = 1 + (species - 1) * alpha
    density = 1 / load if parameters.overyielding else 1 / species
    for i in range(species):
        competitors.equilibrium[i] = every_lane(density)
        if not parameters.overyielding:
            competitors.inverse_capacity[i] = every_lane(species / load)
    return competitors


@routine
def _draw(
    parameters: Parameters,
    replicates: Words,
    draws: Words,
    competitors: Competitors,
    scratch: LaneArray,
) -> Mask:
    """Fill each lane with one draw of one replicate, and tell which are feasible."""
    species = parameters.species
    keys = substreams(streams(parameters.seed, replicates, TRAITS), draws)
    (r_min, r_max), (b_min, b_max) = parameters.r_range, parameters.b_range
    for i in range(species):
        place = uniforms(keys, i)  # One of the two ranges is a single value.
        competitors.r[i] = r_min + (r_max - r_min) * place
        competitors.b[i] = b_min + (b_max - b_min) * place
    if not parameters.asymmetric:
        return every_lane(True)

    keys = substreams(streams(parameters.seed, replicates, STRENGTHS), draws)
    for i in range(species):
        load = every_lane(1.0)
        for j in range(species):
            if j != i:
                competitors.alpha[i, j] = 2 * parameters.alpha * uniforms(keys, pair(i, j))
                load += competitors.alpha[i, j]
        if not parameters.overyielding:
            competitors.inverse_capacity[i] = species / load
    if parameters.overyielding:
        return find_equilibrium(competitors.alpha, competitors.equilibrium, scratch, WIDTH)
    return every_lane(True)


@kernel
def _search(parameters: Parameters, replicates: np.ndarray, start: int, stop: int) -> np.ndarray:
    """Each replicate's first acceptable draw from `start` up to `stop`. A lane holds a draw."""
    shape = (parameters.species, parameters.species)
    competitors = _new_candidates(parameters)
    jacobian, power, square = empty_lanes(shape), empty_lanes(shape), empty_lanes(shape)
    low, high = parameters.max_leading - _SLACK, parameters.max_leading + _SLACK
    accepted = np.empty(len(replicates), np.int64)
    for k in range(len(replicates)):
        accepted[k] = NONE_ACCEPTED
        for first in range(start, stop, WIDTH):
            replicate, draws = every_lane(replicates[k]), lane_numbers() + first
            feasible = _draw(parameters, replicate, draws, competitors, power)
            if parameters.asymmetric:
                linearise(competitors, jacobian)
                good, bad = bracket_radius(jacobian, low, high, feasible, power, square)
            else:
                good = _diffuse_radius_below(competitors, parameters.alpha, low)
                bad = ~_diffuse_radius_below(competitors, parameters.alpha, high)
            hopeful = feasible & ~bad
            for lane in range(min(WIDTH, stop - first)):
                if hopeful[lane] and (
                    good[lane] or _radius(competitors, lane, jacobian) < parameters.max_leading
                ):
                    accepted[k] = first + lane
                    break
            if accepted[k] != NONE_ACCEPTED:
                break
    return accepted


@allocating_routine
def _radius(competitors: Competitors, lane: int, jacobian: LaneArray) -> float:
    linearise(competitors, jacobian)
    return lane_radius(jacobian, lane)


@routine
def _diffuse_radius_below(competitors: Competitors, alpha: float, bound: float) -> Mask:
    """Where J = I − Dα has all eigenvalues within ±bound, given one α between all species.

    α is symmetric, so that is where α − (1 − bound)D⁻¹ is positive definite and α − (1 + bound)D⁻¹
    negative definite. Each is a diagonal plus a constant, and elimination keeps that form.
    """
    within = every_lane(True)
    upper = lower = every_lane(alpha)
    for i in range(len(competitors.r)):
        inverse = 1.0 / feedback(competitors, i)
        upper_pivot, upper = _eliminate((1 - alpha) - (1 - bound) * inverse, upper)
        lower_pivot, lower = _eliminate((1 - alpha) - (1 + bound) * inverse, lower)
        within &= (upper_pivot > 0.0) & (lower_pivot < 0.0)
    return within


@formula
def _eliminate(diagonal: Lanes, constant: Lanes) -> tuple[Lanes, Lanes]:
    """The next pivot, and the constant in what is left of the matrix."""
    pivot = diagonal + constant
    return pivot, constant * diagonal / pivot
