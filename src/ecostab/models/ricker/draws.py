"""How the communities of `ricker` are drawn."""

from typing import NamedTuple

from ecostab.contract.declaration import Point
from ecostab.models.competitive.equilibrium import find_equilibrium
from ecostab.models.competitive.maps import Competitors, new_competitors
from ecostab.models.ricker import beta_shapes
from ecostab.numerics.random import pair
from ecostab.numerics.simd.lanes import (
    LaneArray,
    Mask,
    Words,
    allocating_routine,
    every_lane,
    routine,
    where,
)
from ecostab.numerics.simd.random import fill_betas, streams, uniforms

LINKS, STRENGTHS, GROWTH = range(3)


class Ensemble(NamedTuple):
    """All that fixes the community of each replicate."""

    seed: int
    species: int
    links: int
    r_min: float
    r_max: float
    even: bool
    tradeoff: bool
    alpha_mean: float
    p: float
    q: float
    """The shapes of the beta distribution. They are 0 if all links are equal."""


def ensemble_at(point: Point, seed: int) -> Ensemble:
    species, (p, q) = int(point["species"]), beta_shapes(point)
    return Ensemble(
        seed=int(seed),
        species=species,
        links=round(point["connectance"] * (species * (species - 1))),
        r_min=float(point["r_min"]),
        r_max=float(point["r_max"]),
        even=point["growth"] == "even",
        tradeoff=bool(point["tradeoff"]),
        alpha_mean=float(point["alpha_mean"]),
        p=float(p),
        q=float(q),
    )


@allocating_routine
def room_for(ensemble: Ensemble) -> Competitors:
    """Communities for `draw` to fill in."""
    complete = ensemble.links == ensemble.species * (ensemble.species - 1)
    return new_competitors(
        ensemble.species, False, complete and ensemble.p == 0, ensemble.alpha_mean
    )


@routine
def draw(
    ensemble: Ensemble, replicates: Words, count: int, competitors: Competitors, scratch: LaneArray
) -> Mask:
    """Draw communities into the first `count` lanes, and tell which are feasible."""
    if ensemble.p > 0:
        keys = streams(ensemble.seed, replicates, STRENGTHS)
        fill_betas(keys, ensemble.p, ensemble.q, competitors.alpha)
    if ensemble.links < ensemble.species * (ensemble.species - 1):
        _remove_links(ensemble, replicates, competitors.alpha)
    feasible = find_equilibrium(competitors.alpha, competitors.equilibrium, scratch, count)

    keys = streams(ensemble.seed, replicates, GROWTH)
    for i in range(ensemble.species):
        if ensemble.even:
            place = every_lane(i / (ensemble.species - 1) if ensemble.species > 1 else 1.0)
        else:
            place = uniforms(keys, i)
        competitors.r[i] = ensemble.r_min + (ensemble.r_max - ensemble.r_min) * place
    if ensemble.tradeoff:
        _trade_off(competitors.r, competitors.equilibrium, scratch)
    return feasible


@routine
def _remove_links(ensemble: Ensemble, replicates: Words, alpha: LaneArray) -> None:
    """Keep exactly `links` links, by selection sampling. Raising their number only adds links."""
    keys = streams(ensemble.seed, replicates, LINKS)
    needed = every_lane(float(ensemble.links))
    candidates = ensemble.species * (ensemble.species - 1)
    for i in range(ensemble.species):
        for j in range(ensemble.species):
            if i != j:
                kept = uniforms(keys, pair(i, j)) * candidates < needed
                strength = alpha[i, j] if ensemble.p > 0 else every_lane(ensemble.alpha_mean)
                alpha[i, j] = where(kept, strength, 0.0)
                needed -= where(kept, 1.0, 0.0)
                candidates -= 1


@routine
def _trade_off(r: LaneArray, equilibrium: LaneArray, scratch: LaneArray) -> None:
    """Give the highest r to the rarest species, the next highest to the next rarest, and so on."""
    species = len(r)
    descending = scratch[0]
    for i in range(species):
        moving = r[i]
        for j in range(i):
            held = descending[j]
            higher = moving > held
            descending[j], moving = where(higher, moving, held), where(higher, held, moving)
        descending[i] = moving
    for i in range(species):
        rarer = every_lane(0.0)
        for j in range(species):
            tie = (equilibrium[j] == equilibrium[i]) & (j < i)
            rarer += where((equilibrium[j] < equilibrium[i]) | tie, 1.0, 0.0)
        for rank in range(species):
            r[i] = where(rarer == rank, descending[rank], r[i])
