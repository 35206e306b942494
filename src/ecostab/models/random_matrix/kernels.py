"""Draw random community matrices and test their stability."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.large_flows import measure_stability
from ecostab.models.random_matrix import INTERACTIONS, MODEL
from ecostab.models.random_matrix.theory import predicted_spectrum
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.random import normal, pair, stream, uniform
from ecostab.numerics.rightmost import is_stable, rightmost

RANDOM, PREDATOR_PREY, COMPETITION, MUTUALISM, MIXTURE = range(len(INTERACTIONS))
LINKS, STRENGTHS, SIGNS = range(3)


class Setting(NamedTuple):
    """A point, as the kernels take it."""

    species: int
    connectance: float
    sigma: float
    self_regulation: float
    interactions: int


def setting_of(point: Point) -> Setting:
    return Setting(
        int(point["species"]),
        float(point["connectance"]),
        float(point["sigma"]),
        float(point["self_regulation"]),
        INTERACTIONS.index(point["interactions"]),
    )


@kernel
def draw_matrix(setting: Setting, seed: int, replicate: int) -> np.ndarray:
    """The community matrix of one replicate."""
    links, signs = stream(seed, replicate, LINKS), stream(seed, replicate, SIGNS)
    strengths = stream(seed, replicate, STRENGTHS)
    matrix = np.zeros((setting.species, setting.species))
    for i in range(setting.species):
        matrix[i, i] = -setting.self_regulation
        for j in range(i):
            if setting.interactions == RANDOM:
                for to, by in ((i, j), (j, i)):
                    if uniform(links, pair(to, by)) < setting.connectance:
                        matrix[to, by] = setting.sigma * normal(strengths, pair(to, by))
            elif uniform(links, pair(i, j)) < setting.connectance:
                on_i, on_j = _signs(setting.interactions, uniform(signs, pair(i, j)) < 0.5)
                matrix[i, j] = on_i * setting.sigma * abs(normal(strengths, pair(i, j)))
                matrix[j, i] = on_j * setting.sigma * abs(normal(strengths, pair(j, i)))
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
def _verdicts(setting: Setting, seed: int, start: int, stable: np.ndarray) -> None:
    for k in range(stable.size):
        stable[k] = is_stable(draw_matrix(setting, seed, start + k), MARGIN)


@kernel
def _leading_parts(setting: Setting, seed: int, start: int, leading: np.ndarray) -> None:
    for k in range(leading.size):
        leading[k] = rightmost(draw_matrix(setting, seed, start + k))


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    theory = {"leading_theory": np.full(request.count, predicted_spectrum(request.point).rightmost)}
    if request.metrics <= theory.keys():
        return Measurements(theory)
    draws = setting_of(request.point), request.seed
    found = measure_stability(
        MODEL, request, partial(_verdicts, *draws), partial(_leading_parts, *draws)
    )
    return Measurements({**found.values, **theory}, found.failures)


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """Rebuild one replicate."""
    matrix = draw_matrix(setting_of(point), seed, replicate)
    return Community(
        matrix=matrix,
        matrix_meaning="the community matrix, which is the Jacobian (positive helps)",
        time="continuous",
        equilibrium=None,
        jacobian=matrix,
        rule=None,
        outline=predicted_spectrum(point).outline(),
    )
