"""How the communities of `biomass` are drawn, and redrawn until one is stable enough."""

from typing import NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Pulse
from ecostab.contract.declaration import Point
from ecostab.models.biomass.cost import seconds_per_draw
from ecostab.models.biomass.traits import trait_range
from ecostab.models.competitive.equilibrium import find_equilibrium
from ecostab.models.competitive.maps import Competitors, feedback, linearise, new_competitors
from ecostab.numerics.jit import kernel
from ecostab.numerics.random import pair
from ecostab.numerics.simd.eigenvalues import lapack_leading
from ecostab.numerics.simd.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    Mask,
    Words,
    allocating_routine,
    empty_lanes,
    every_lane,
    formula,
    lane_numbers,
    routine,
)
from ecostab.numerics.simd.radius import bracket_radius
from ecostab.numerics.simd.random import streams, substreams, uniforms

TRAITS, STRENGTHS = range(2)
NONE_ACCEPTED = -1

_SLACK = 1e-10
"""Proofs clear the bound by this much, which is far more than their rounding errors."""
_SLICE_SECONDS = 0.1


class Ensemble(NamedTuple):
    """All that fixes the community of each replicate."""

    seed: int
    species: int
    mss: bool
    alpha: float
    asymmetric: bool
    overyielding: bool
    r_range: tuple[float, float]
    b_range: tuple[float, float]
    max_leading: float


def ensemble_at(point: Point, seed: int) -> Ensemble:
    return Ensemble(
        seed=int(seed),
        species=int(point["species"]),
        mss=point["dynamics"] == "mss",
        alpha=float(point["alpha"]),
        asymmetric=bool(point["asymmetric"]),
        overyielding=bool(point["overyielding"]),
        r_range=trait_range(point, "r"),
        b_range=trait_range(point, "b"),
        max_leading=float(min(point["max_leading"], 1 - MARGIN)),
    )


def accepted_draws(point: Point, seed: int, replicates: np.ndarray, pulse: Pulse) -> np.ndarray:
    """For each replicate, the index of its first acceptable draw, or `NONE_ACCEPTED`."""
    ensemble = ensemble_at(point, seed)
    accepted = np.full(len(replicates), NONE_ACCEPTED)
    waiting = np.arange(len(replicates))
    start = 0
    while waiting.size and start < point["max_draws"]:
        if start:
            pulse(None)
        groups = int(_SLICE_SECONDS / (seconds_per_draw(point) * WIDTH * waiting.size))
        stop = min(start + WIDTH * max(groups, 1), int(point["max_draws"]))
        accepted[waiting] = _search(ensemble, replicates[waiting], start, stop)
        waiting, start = np.flatnonzero(accepted == NONE_ACCEPTED), stop
    return accepted


@allocating_routine
def room_for(ensemble: Ensemble) -> Competitors:
    """Communities for `draw` to fill in, with all that is the same in every draw."""
    species, alpha = ensemble.species, ensemble.alpha
    competitors = new_competitors(species, ensemble.mss, not ensemble.asymmetric, alpha)
    load = 1 + (species - 1) * alpha
    density = 1 / load if ensemble.overyielding else 1 / species
    for i in range(species):
        competitors.equilibrium[i] = every_lane(density)
        if not ensemble.overyielding:
            competitors.inverse_capacity[i] = every_lane(species / load)
    return competitors


@routine
def draw(
    ensemble: Ensemble,
    replicates: Words,
    draws: Words,
    competitors: Competitors,
    scratch: LaneArray,
) -> Mask:
    """Fill each lane with one draw of one replicate, and tell which are feasible."""
    species = ensemble.species
    keys = substreams(streams(ensemble.seed, replicates, TRAITS), draws)
    (r_min, r_max), (b_min, b_max) = ensemble.r_range, ensemble.b_range
    for i in range(species):
        place = uniforms(keys, i)  # One of the two ranges is a single value.
        competitors.r[i] = r_min + (r_max - r_min) * place
        competitors.b[i] = b_min + (b_max - b_min) * place
    if not ensemble.asymmetric:
        return every_lane(True)

    keys = substreams(streams(ensemble.seed, replicates, STRENGTHS), draws)
    for i in range(species):
        load = every_lane(1.0)
        for j in range(species):
            if j != i:
                competitors.alpha[i, j] = 2 * ensemble.alpha * uniforms(keys, pair(i, j))
                load += competitors.alpha[i, j]
        if not ensemble.overyielding:
            competitors.inverse_capacity[i] = species / load
    if ensemble.overyielding:
        return find_equilibrium(competitors.alpha, competitors.equilibrium, scratch, WIDTH)
    return every_lane(True)


@kernel
def _search(ensemble: Ensemble, replicates: np.ndarray, start: int, stop: int) -> np.ndarray:
    """Try the draws from `start` up to `stop`. Here the lanes are draws of a single replicate."""
    shape = (ensemble.species, ensemble.species)
    competitors = room_for(ensemble)
    jacobian, power, square = empty_lanes(shape), empty_lanes(shape), empty_lanes(shape)
    low, high = ensemble.max_leading - _SLACK, ensemble.max_leading + _SLACK
    accepted = np.empty(len(replicates), np.int64)
    for k in range(len(replicates)):
        accepted[k] = NONE_ACCEPTED
        for first in range(start, stop, WIDTH):
            replicate, draws = every_lane(replicates[k]), lane_numbers() + first
            feasible = draw(ensemble, replicate, draws, competitors, power)
            if ensemble.asymmetric:
                linearise(competitors, jacobian)
                good, bad = bracket_radius(jacobian, low, high, feasible, power, square)
            else:
                good = _diffuse_radius_below(competitors, ensemble.alpha, low)
                bad = ~_diffuse_radius_below(competitors, ensemble.alpha, high)
            hopeful = feasible & ~bad
            for lane in range(min(WIDTH, stop - first)):
                if hopeful[lane] and (
                    good[lane] or _radius(competitors, lane, jacobian) < ensemble.max_leading
                ):
                    accepted[k] = first + lane
                    break
            if accepted[k] != NONE_ACCEPTED:
                break
    return accepted


@routine
def _radius(competitors: Competitors, lane: int, jacobian: LaneArray) -> float:
    linearise(competitors, jacobian)
    return lapack_leading(jacobian, lane, True)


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
