"""The random parts of a metacommunity. Any habitat can be drawn without the others."""

import math
from typing import NamedTuple

import numpy as np

from ecostab.contract.declaration import Point
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.random import normal, pair, stream, substream, uniform

LINKS, ROLES, DENSITY, REGULATION, ATTACK, EFFICIENCY, CORRIDORS, MOVEMENT = range(8)


class Setting(NamedTuple):
    """A point, as the kernels take it."""

    species: int
    connectance: float
    habitats: int
    habitat_connectance: float
    migration: float
    self_regulation: float
    cascade: bool
    shared_web: bool
    habitat_correlation: float
    """NaN if it is unset."""
    handling_time: float


def setting_of(point: Point) -> Setting:
    correlation = point["habitat_correlation"]
    return Setting(
        int(point["species"]),
        float(point["connectance"]),
        int(point["habitats"]),
        float(point["habitat_connectance"]),
        float(point["migration"]),
        float(point["self_regulation"]),
        point["web"] == "cascade",
        bool(point["shared_web"]),
        math.nan if correlation is None else float(correlation),
        float(point["handling_time"]),
    )


class Webs(NamedTuple):
    """Local food webs and the migration between them. The first index is the habitat."""

    density: np.ndarray
    """X*, by species."""
    regulation: np.ndarray
    """s, by species."""
    attack: np.ndarray
    """α, by consumer and prey; 0 where there is no link."""
    efficiency: np.ndarray
    """e, by consumer and prey."""
    movement: np.ndarray
    """M·m, by the other habitat and species; 0 where there is no corridor."""


@inline
def has_corridor(setting: Setting, seed: int, replicate: int, one: int, other: int) -> bool:
    """Whether anything migrates between two different habitats."""
    chance = uniform(stream(seed, replicate, CORRIDORS), pair(max(one, other), min(one, other)))
    return setting.migration > 0 and chance < setting.habitat_connectance


@kernel
def draw_webs(setting: Setting, seed: int, replicate: int, habitats: np.ndarray) -> Webs:
    """The webs of some of a replicate's habitats, given in rising order."""
    count, species = habitats.size, setting.species
    webs = Webs(
        np.zeros((count, species)),
        np.zeros((count, species)),
        np.zeros((count, species, species)),
        np.zeros((count, species, species)),
        np.zeros((count, count, species)),
    )
    for here in range(count):
        _draw_local_web(setting, seed, replicate, habitats[here], webs, here)
        for there in range(here):
            if has_corridor(setting, seed, replicate, habitats[here], habitats[there]):
                corridor = pair(habitats[here], habitats[there])
                rates = substream(stream(seed, replicate, MOVEMENT), corridor)
                for i in range(species):
                    rate = setting.migration * uniform(rates, i)
                    webs.movement[here, there, i] = webs.movement[there, here, i] = rate
    return webs


@kernel
def _draw_local_web(
    setting: Setting, seed: int, replicate: int, habitat: int, webs: Webs, here: int
) -> None:
    topology = 0 if setting.shared_web else habitat
    links = substream(stream(seed, replicate, LINKS), topology)
    roles = substream(stream(seed, replicate, ROLES), topology)
    density = _streams(seed, replicate, DENSITY, habitat)
    regulation = _streams(seed, replicate, REGULATION, habitat)
    attack = _streams(seed, replicate, ATTACK, habitat)
    efficiency = _streams(seed, replicate, EFFICIENCY, habitat)
    correlation = setting.habitat_correlation
    for i in range(setting.species):
        webs.density[here, i] = _value(density, i, correlation)
        webs.regulation[here, i] = setting.self_regulation * _value(regulation, i, correlation)
        for j in range(i):
            link = pair(i, j)
            if uniform(links, link) < setting.connectance:
                consumer, prey = (i, j) if setting.cascade or uniform(roles, link) < 0.5 else (j, i)
                webs.attack[here, consumer, prey] = _value(attack, link, correlation)
                webs.efficiency[here, consumer, prey] = _value(efficiency, link, correlation)


@inline
def _streams(seed: int, replicate: int, purpose: int, habitat: int) -> tuple[int, int]:
    """The first habitat's stream for one parameter, and this habitat's."""
    key = stream(seed, replicate, purpose)
    return substream(key, 0), substream(key, habitat)


@inline
def _value(streams: tuple[int, int], position: int, correlation: float) -> float:
    """U[0, 1]; or with a correlation, x₁ in the first habitat and ρx₁ + √(1 − ρ²)z in the rest."""
    first, own = streams
    if math.isnan(correlation):
        return uniform(own, position)
    x1 = abs(normal(first, position))
    if own == first:
        return x1
    return correlation * x1 + math.sqrt(1 - correlation**2) * abs(normal(own, position))
