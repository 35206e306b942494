"""The residents and the links between them: how they are stored, drawn, counted and removed."""

from typing import NamedTuple

import numpy as np

from ecostab.models.assembly.parameters import Settings
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.random import normal, substream, uniform
from ecostab.numerics.simd.blocks import zeros
from ecostab.numerics.simd.strips import empty_strips, entry


class Web(NamedTuple):
    """Room for the most species allowed. The residents come first, and the other densities are 0.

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
def draw_links(web: Web, new: int, settings: Settings, key: int) -> None:
    """Draw the links between a new species and all before it."""
    links, types, sizes = substream(key, 0), substream(key, 1), substream(key, 2)
    for old in range(new):
        on_new, on_old = entry(new, old), entry(old, new)
        web.mutual[on_new] = web.mutual[on_old] = web.trophic[on_new] = web.trophic[on_old] = 0.0
        if uniform(links, old) >= settings.connectance:
            continue
        felt = settings.sigma * abs(normal(sizes, 2 * old))
        dealt = settings.sigma * abs(normal(sizes, 2 * old + 1))
        choice = uniform(types, 2 * old)
        if choice < settings.p_competition:
            web.mutual[on_new] = -felt / settings.carrying_capacity
            web.mutual[on_old] = -dealt / settings.carrying_capacity
        elif choice < settings.p_competition + settings.p_mutualism:
            web.mutual[on_new], web.mutual[on_old] = felt, dealt
        elif uniform(types, 2 * old + 1) < 0.5:
            web.trophic[on_new], web.trophic[on_old] = felt, -dealt
        else:
            web.trophic[on_new], web.trophic[on_old] = -felt, dealt


@inline
def count_links(web: Web, i: int, species: int, counts: np.ndarray) -> None:
    """Add the links of species i to the counts of competition, mutualism and exploitation."""
    competitive = mutualistic = exploitative = 0
    for j in range(species):
        competitive += web.mutual[entry(i, j)] < 0.0
        mutualistic += web.mutual[entry(i, j)] > 0.0
        exploitative += web.trophic[entry(i, j)] != 0.0
    counts[0] += competitive
    counts[1] += mutualistic
    counts[2] += exploitative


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
