"""The draw of `ricker/equations.py` on lanes."""

from typing import NamedTuple

from ecostab.contract.declaration import Point
from ecostab.ecology.lotka_volterra import Competitors
from ecostab.ecology.simd.equilibrium import find_equilibrium
from ecostab.models.ricker import beta_shapes, link_count
from ecostab.models.ricker.equations import GROWTH, LINKS, STRENGTHS
from ecostab.numerics.random import pair
from ecostab.numerics.simd.lanes import (
    LaneArray,
    Mask,
    Words,
    every_lane,
    routine,
    where,
)
from ecostab.numerics.simd.random import fill_betas, streams, uniforms


class Parameters(NamedTuple):
    """The parameters that the compiled code reads."""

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
    diffuse: bool
    """Every link exists, and all are equal."""


def parameters_at(point: Point, seed: int) -> Parameters:
    """The parameters at a point, each of its declared type so that nothing compiles twice."""
    species, (p, q) = int(point["species"]), beta_shapes(point)
    return Parameters(
        seed=int(seed),
        species=species,
        links=link_count(point),
        r_min=float(point["r_min"]),
        r_max=float(point["r_max"]),
        even=point["growth"] == "even",
        tradeoff=bool(point["tradeoff"]),
        alpha_mean=float(point["alpha_mean"]),
        p=float(p),
        q=float(q),
        diffuse=p == 0 and link_count(point) == species * (species - 1),
    )


@routine
def draw(
    parameters: Parameters,
    replicates: Words,
    count: int,
    competitors: Competitors,
    scratch: LaneArray,
) -> Mask:
    """Draw communities into the first `count` lanes, and tell which are feasible."""
    if parameters.p > 0:
        keys = streams(parameters.seed, replicates, STRENGTHS)
        fill_betas(keys, parameters.p, parameters.q, competitors.alpha)
    if parameters.links < parameters.species * (parameters.species - 1):
        _remove_links(parameters, replicates, competitors.alpha)
    feasible = find_equilibrium(competitors.alpha, competitors.equilibrium, scratch, count)

    keys = streams(parameters.seed, replicates, GROWTH)
    for i in range(parameters.species):
        if parameters.even:
            place = every_lane(i / (parameters.species - 1) if parameters.species > 1 else 1.0)
        else:
            place = uniforms(keys, i)
        competitors.r[i] = parameters.r_min + (parameters.r_max - parameters.r_min) * place
    if parameters.tradeoff:
        _trade_off(competitors.r, competitors.equilibrium, scratch)
    return feasible


@routine
def _remove_links(parameters: Parameters, replicates: Words, alpha: LaneArray) -> None:
    """Keep exactly `links` links, by selection sampling. Raising their number only adds links."""
    keys = streams(parameters.seed, replicates, LINKS)
    needed = every_lane(float(parameters.links))
    candidates = parameters.species * (parameters.species - 1)
    for i in range(parameters.species):
        for j in range(parameters.species):
            if i != j:
                kept = uniforms(keys, pair(i, j)) * candidates < needed
                strength = alpha[i, j] if parameters.p > 0 else every_lane(parameters.alpha_mean)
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
