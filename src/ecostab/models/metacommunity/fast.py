"""The draws and the Jacobian of `equations.py`, and their stability, compiled.

Groups of habitats that migration does not join have separate spectra, so each is taken alone.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Measurements, Request
from ecostab.contract.declaration import Point
from ecostab.models.large_jacobians import measure_stability
from ecostab.models.metacommunity import MODEL
from ecostab.models.metacommunity.equations import (
    ATTACK,
    CORRIDORS,
    DENSITY,
    EFFICIENCY,
    LINKS,
    MOVEMENT,
    REGULATION,
    ROLES,
    FoodWebs,
    with_isolation,
)
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.random import normal, pair, stream, substream, uniform
from ecostab.numerics.rightmost import UNPROVEN, is_stable, rightmost
from ecostab.numerics.slow_modes import prove_by_slow_modes, rightmost_slow_mode


class Parameters(NamedTuple):
    """A point, in a form that compiled code can read."""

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

    @classmethod
    def at(cls, point: Point) -> "Parameters":
        """The values at a point, each of one type so that nothing compiles twice."""
        correlation = point["habitat_correlation"]
        return cls(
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


@inline
def has_corridor(parameters: Parameters, seed: int, replicate: int, one: int, other: int) -> bool:
    """Whether anything migrates between two different habitats."""
    chance = uniform(stream(seed, replicate, CORRIDORS), pair(max(one, other), min(one, other)))
    return parameters.migration > 0 and chance < parameters.habitat_connectance


@kernel
def draw_webs(parameters: Parameters, seed: int, replicate: int, habitats: np.ndarray) -> FoodWebs:
    """The webs of some of a replicate's habitats, given in rising order."""
    count, species = habitats.size, parameters.species
    webs = FoodWebs(
        np.zeros((count, species)),
        np.zeros((count, species)),
        np.zeros((count, species, species)),
        np.zeros((count, species, species)),
        np.zeros((count, count, species)),
    )
    for here in range(count):
        _draw_local_web(parameters, seed, replicate, habitats[here], webs, here)
        for there in range(here):
            if has_corridor(parameters, seed, replicate, habitats[here], habitats[there]):
                corridor = pair(habitats[here], habitats[there])
                rates = substream(stream(seed, replicate, MOVEMENT), corridor)
                for i in range(species):
                    rate = parameters.migration * uniform(rates, i)
                    webs.Mm[here, there, i] = webs.Mm[there, here, i] = rate
    return webs


@kernel
def _draw_local_web(
    parameters: Parameters, seed: int, replicate: int, habitat: int, webs: FoodWebs, here: int
) -> None:
    topology = 0 if parameters.shared_web else habitat
    links = substream(stream(seed, replicate, LINKS), topology)
    roles = substream(stream(seed, replicate, ROLES), topology)
    density = _streams(seed, replicate, DENSITY, habitat)
    regulation = _streams(seed, replicate, REGULATION, habitat)
    attack = _streams(seed, replicate, ATTACK, habitat)
    efficiency = _streams(seed, replicate, EFFICIENCY, habitat)
    correlation = parameters.habitat_correlation
    for i in range(parameters.species):
        webs.X[here, i] = _value(density, i, correlation)
        webs.s[here, i] = parameters.self_regulation * _value(regulation, i, correlation)
        for j in range(i):
            link = pair(i, j)
            if uniform(links, link) < parameters.connectance:
                consumer, prey = (
                    (i, j) if parameters.cascade or uniform(roles, link) < 0.5 else (j, i)
                )
                webs.alpha[here, consumer, prey] = _value(attack, link, correlation)
                webs.e[here, consumer, prey] = _value(efficiency, link, correlation)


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


@kernel
def jacobian(webs: FoodWebs, handling_time: float) -> np.ndarray:
    """The Jacobian at X*."""
    habitats, species = webs.X.shape
    matrix = np.zeros((habitats * species, habitats * species))
    for here in range(habitats):
        local = slice(here * species, (here + 1) * species)
        _add_feeding(webs, handling_time, here, matrix[local, local])
        for i in range(species):
            row, density = here * species + i, webs.X[here, i]
            immigration = 0.0
            for there in range(habitats):
                if there != here:
                    matrix[row, there * species + i] = webs.Mm[here, there, i]
                    immigration += webs.Mm[here, there, i] * webs.X[there, i]
            matrix[row, row] -= webs.s[here, i] * density + immigration / density
    return matrix


@kernel
def pooled_modes(webs: FoodWebs) -> np.ndarray:
    """One row per species: a change in proportion to X* in all habitats.

    Migration evens out every other change, so where it is strong these are the slow modes.
    """
    habitats, species = webs.X.shape
    modes = np.zeros((species, habitats * species))
    for here in range(habitats):
        for i in range(species):
            modes[i, here * species + i] = webs.X[here, i]
    return modes


@kernel
def _add_feeding(webs: FoodWebs, handling_time: float, here: int, block: np.ndarray) -> None:
    """Add the effects of feeding to one habitat's block of the Jacobian."""
    density, attack, efficiency = webs.X[here], webs.alpha[here], webs.e[here]
    species = density.size
    for consumer in range(species):
        encounters = gain = 0.0
        for prey in range(species):
            encounters += attack[consumer, prey] * density[prey]
            gain += efficiency[consumer, prey] * attack[consumer, prey] * density[prey]
        searching = 1 / (1 + handling_time * encounters)
        for prey in range(species):
            rate = attack[consumer, prey] * searching
            block[consumer, prey] += density[consumer] * efficiency[consumer, prey] * rate
            block[prey, consumer] -= density[prey] * rate
            if handling_time > 0 and rate > 0:
                # More of this prey leaves less time to search: less gain, and relief for all prey.
                slowing = handling_time * searching * rate * density[consumer]
                block[consumer, prey] -= slowing * gain
                for other in range(species):
                    block[other, prey] += slowing * attack[consumer, other] * density[other]


@kernel
def connected_groups(parameters: Parameters, seed: int, replicate: int) -> list[np.ndarray]:
    """The groups of habitats that migration joins, smallest first. Each has its own spectrum."""
    count = parameters.habitats
    label = np.empty(count, np.int64)
    for here in range(count):
        label[here] = here
        for there in range(here):
            if label[there] != label[here] and has_corridor(
                parameters, seed, replicate, here, there
            ):
                joined = label[there]
                for other in range(here):
                    if label[other] == joined:
                        label[other] = here
    sizes = np.zeros(count, np.int64)
    for group in label:
        sizes[group] += 1
    return [
        _members(label, group, size)
        for size in range(1, count + 1)
        for group in range(count)
        if sizes[group] == size
    ]


@kernel
def _members(label: np.ndarray, group: int, size: int) -> np.ndarray:
    members = np.empty(size, np.int64)
    found = 0
    for habitat in range(label.size):
        if label[habitat] == group:
            members[found] = habitat
            found += 1
    return members


@kernel
def _is_feasible(webs: FoodWebs) -> bool:
    lowest = math.inf
    for density in webs.X.flat:
        lowest = min(lowest, density)
    return lowest > MARGIN


@kernel
def _verdict(webs: FoodWebs, handling_time: float) -> float:
    if not _is_feasible(webs):
        return 0.0
    matrix = jacobian(webs, handling_time)
    verdict = prove_by_slow_modes(matrix, pooled_modes(webs), MARGIN)
    return is_stable(matrix, MARGIN) if verdict == UNPROVEN else float(verdict)


@kernel
def _leading_part(webs: FoodWebs, handling_time: float) -> float:
    if not _is_feasible(webs):
        return math.inf
    matrix = jacobian(webs, handling_time)
    part = rightmost_slow_mode(matrix, pooled_modes(webs))
    return rightmost(matrix) if math.isnan(part) else part


@kernel
def _verdicts(parameters: Parameters, seed: int, start: int, stable: np.ndarray) -> None:
    for k in range(stable.size):
        # Small groups are the quickest to test and the likeliest to be unstable.
        for habitats in connected_groups(parameters, seed, start + k):
            webs = draw_webs(parameters, seed, start + k, habitats)
            stable[k] = _verdict(webs, parameters.handling_time)
            if stable[k] != 1:
                break


@kernel
def _leading_parts(parameters: Parameters, seed: int, start: int, leading: np.ndarray) -> None:
    for k in range(leading.size):
        leading[k] = -math.inf
        for habitats in connected_groups(parameters, seed, start + k):
            webs = draw_webs(parameters, seed, start + k, habitats)
            part = _leading_part(webs, parameters.handling_time)
            if math.isnan(part) or part > leading[k]:
                leading[k] = part


def measure(request: Request) -> Measurements:
    """The metrics of a range of replicates."""
    draws = Parameters.at(request.point), request.seed
    seconds = MODEL.seconds(request.point, request.metrics)
    analyses = partial(_leading_parts, *draws), partial(_verdicts, *draws)
    return with_isolation(request, lambda asked: measure_stability(asked, seconds, *analyses))
