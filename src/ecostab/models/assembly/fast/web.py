"""The residents and the links between them: how they are stored, drawn, counted and removed."""

from typing import NamedTuple

import numpy as np

from ecostab.models.assembly.parameters import Parameters
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.random import normal, substream, uniform
from ecostab.numerics.simd.blocks import zeros
from ecostab.numerics.simd.strips import empty_strips, entry


class Web(NamedTuple):
    """Arrays for the most species allowed. Residents come first, and the other densities are 0.

    Each effect aᵢⱼ of j on i is in one of two matrices, where its sign tells what j is to i.
    """

    mutual: np.ndarray
    """Positive from mutualists, negative from competitors."""
    trophic: np.ndarray
    """Positive from prey, negative from predators."""
    density: np.ndarray
    arrival: np.ndarray
    """The first equilibrium that each resident took part in, counted from 0."""


def empty_web(species: int) -> Web:
    """A web with room for this many species."""
    return Web(empty_strips(species), empty_strips(species), zeros(species), np.zeros(species, int))


@kernel
def draw_links(web: Web, new: int, parameters: Parameters, key: int) -> None:
    """Draw the links between a new species and all before it."""
    links, types, sizes = substream(key, 0), substream(key, 1), substream(key, 2)
    for old in range(new):
        on_new, on_old = entry(new, old), entry(old, new)
        web.mutual[on_new] = web.mutual[on_old] = web.trophic[on_new] = web.trophic[on_old] = 0.0
        if uniform(links, old) >= parameters.connectance:
            continue
        felt = parameters.sigma * abs(normal(sizes, 2 * old))
        dealt = parameters.sigma * abs(normal(sizes, 2 * old + 1))
        kind, coin = uniform(types, 2 * old), uniform(types, 2 * old + 1)
        if kind >= parameters.p_competition + parameters.p_mutualism:
            eats = 1.0 if coin < 0.5 else -1.0
            web.trophic[on_new], web.trophic[on_old] = eats * felt, -eats * dealt
            continue
        one_sided = parameters.commensalism
        if kind < parameters.p_competition:
            K, one_sided = parameters.carrying_capacity, parameters.amensalism
            felt, dealt = -felt / K, -dealt / K
        web.mutual[on_new] = 0.0 if coin < one_sided / 2 else felt
        web.mutual[on_old] = 0.0 if one_sided / 2 <= coin < one_sided else dealt


@inline
def count_links(web: Web, i: int, species: int, counts: np.ndarray) -> None:
    """Add the links of species i to the counts of each type, in the order of `INTERACTIONS`."""
    competition = mutualism = exploitation = commensalism = amensalism = 0
    for j in range(species):
        felt, dealt = web.mutual[entry(i, j)], web.mutual[entry(j, i)]
        competition += (felt < 0.0) & (dealt < 0.0)
        mutualism += (felt > 0.0) & (dealt > 0.0)
        exploitation += web.trophic[entry(i, j)] != 0.0
        commensalism += (felt > 0.0) != (dealt > 0.0)
        amensalism += (felt < 0.0) != (dealt < 0.0)
    for kind, count in enumerate((competition, mutualism, exploitation, commensalism, amensalism)):
        counts[kind] += count


@inline
def remove(web: Web, gone: int, species: int) -> None:
    """Remove one of the species, by moving the last into its place."""
    last = species - 1
    for matrix in (web.mutual, web.trophic):
        for j in range(species):
            matrix[entry(gone, j)] = matrix[entry(last, j)]
        for i in range(species):
            matrix[entry(i, gone)] = matrix[entry(i, last)]
    web.density[gone], web.arrival[gone] = web.density[last], web.arrival[last]
    web.density[last] = 0.0
