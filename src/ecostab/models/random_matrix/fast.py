"""The draws of `equations.py` and their stability, compiled."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Measurements, Request
from ecostab.contract.declaration import Point
from ecostab.models.large_jacobians import measure_stability
from ecostab.models.random_matrix import INTERACTIONS, MODEL
from ecostab.models.random_matrix.equations import LINKS, SIGNS, STRENGTHS, with_theory
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.random import normal, pair, stream, uniform
from ecostab.numerics.rightmost import is_stable, rightmost

RANDOM, PREDATOR_PREY, COMPETITION, MUTUALISM, MIXTURE = range(len(INTERACTIONS))


class Parameters(NamedTuple):
    """A point, in a form that compiled code can read."""

    species: int
    connectance: float
    sigma: float
    self_regulation: float
    interactions: int

    @classmethod
    def at(cls, point: Point) -> "Parameters":
        """The values at a point, each of one type so that nothing compiles twice."""
        return cls(
            int(point["species"]),
            float(point["connectance"]),
            float(point["sigma"]),
            float(point["self_regulation"]),
            INTERACTIONS.index(point["interactions"]),
        )


@kernel
def draw_matrix(parameters: Parameters, seed: int, replicate: int) -> np.ndarray:
    """The community matrix of one replicate."""
    links, signs = stream(seed, replicate, LINKS), stream(seed, replicate, SIGNS)
    strengths = stream(seed, replicate, STRENGTHS)
    matrix = np.zeros((parameters.species, parameters.species))
    for i in range(parameters.species):
        matrix[i, i] = -parameters.self_regulation
        for j in range(i):
            if parameters.interactions == RANDOM:
                for to, by in ((i, j), (j, i)):
                    if uniform(links, pair(to, by)) < parameters.connectance:
                        matrix[to, by] = parameters.sigma * normal(strengths, pair(to, by))
            elif uniform(links, pair(i, j)) < parameters.connectance:
                on_i, on_j = _signs(parameters.interactions, uniform(signs, pair(i, j)) < 0.5)
                matrix[i, j] = on_i * parameters.sigma * abs(normal(strengths, pair(i, j)))
                matrix[j, i] = on_j * parameters.sigma * abs(normal(strengths, pair(j, i)))
    return matrix


@inline
def _signs(interactions: int, heads: bool) -> tuple[float, float]:
    """The signs of a pair's two effects. A coin picks the predator, or the type in a mixture."""
    coin = 1.0 if heads else -1.0
    if interactions == PREDATOR_PREY:
        return coin, -coin
    if interactions == MIXTURE:
        return coin, coin
    return (1.0, 1.0) if interactions == MUTUALISM else (-1.0, -1.0)


@kernel
def _verdicts(parameters: Parameters, seed: int, start: int, stable: np.ndarray) -> None:
    for k in range(stable.size):
        stable[k] = is_stable(draw_matrix(parameters, seed, start + k), MARGIN)


@kernel
def _leading_parts(parameters: Parameters, seed: int, start: int, leading: np.ndarray) -> None:
    for k in range(leading.size):
        leading[k] = rightmost(draw_matrix(parameters, seed, start + k))


def measure(request: Request) -> Measurements:
    """The metrics of a range of replicates."""
    draws = Parameters.at(request.point), request.seed
    seconds = MODEL.seconds(request.point, request.metrics)
    analyses = partial(_leading_parts, *draws), partial(_verdicts, *draws)
    return with_theory(request, measure_stability(request, seconds, *analyses))
