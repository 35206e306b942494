"""The model of Mougi & Kondoh 2016 in plain NumPy: the draw, eq. 1 and its Jacobian.

Indices l and k count habitats, and i and j species. The state lists habitat after habitat.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecostab.contract.community import MARGIN, Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.large_jacobians import SLICE_SECONDS, by_eigenvalues, measure_stability
from ecostab.numerics.streams import normal, pair, positions, stream, substream, uniform

LINKS, ROLES, DENSITY, REGULATION, ATTACK, EFFICIENCY, CORRIDORS, MOVEMENT = range(8)
"""The purposes of the random streams."""


class FoodWebs(NamedTuple):
    """The local food webs of one replicate, and the migration between them."""

    X: np.ndarray
    """[l, i]: the equilibrium density X*."""
    s: np.ndarray
    """[l, i]: self-regulation."""
    alpha: np.ndarray
    """[l, i, j]: the rate at which i eats j, or 0."""
    e: np.ndarray
    """[l, i, j]: the efficiency with which i converts j."""
    Mm: np.ndarray
    """[l, k, i]: the rate of migration M·m, or 0 where there is no corridor."""


def draw_webs(point: Point, seed: int, replicate: int) -> FoodWebs:
    """The random parts of one replicate."""
    N, H_N, rho = point["species"], point["habitats"], point["habitat_correlation"]
    keys = stream(seed, replicate, np.arange(8))  # One for each purpose,
    local_keys = substream(keys[:, None, None], np.arange(H_N)[:, None])  # and for each habitat.

    def values(purpose: int, position: np.ndarray) -> np.ndarray:
        """One row for each habitat: U[0, 1], or the correlated half-normals of the Methods."""
        if rho is None:
            return uniform(local_keys[purpose], position)
        z = np.abs(normal(local_keys[purpose], position))
        return np.vstack([z[0], rho * z[0] + np.sqrt(1 - rho**2) * z[1:]])

    i, j = np.nonzero(np.tri(N, k=-1, dtype=bool))  # Every pair of species, with i > j.
    topologies = slice(1 if point["shared_web"] else H_N)
    linked = uniform(local_keys[LINKS, topologies], pair(i, j)) < point["connectance"]
    i_eats = (uniform(local_keys[ROLES, topologies], pair(i, j)) < 0.5) | (
        point["web"] == "cascade"
    )
    alpha, e = np.zeros((2, H_N, N, N))
    for matrix, purpose in ((alpha, ATTACK), (e, EFFICIENCY)):
        strength = values(purpose, pair(i, j))
        matrix[:, i, j] = np.where(linked & i_eats, strength, 0)
        matrix[:, j, i] = np.where(linked & ~i_eats, strength, 0)

    here, there = np.nonzero(np.tril(draw_corridors(point, keys[CORRIDORS])))
    m = uniform(substream(keys[MOVEMENT], pair(here, there))[:, None], positions(N))
    Mm = np.zeros((H_N, H_N, N))
    Mm[here, there] = Mm[there, here] = point["migration"] * m

    s = point["self_regulation"] * values(REGULATION, positions(N))
    return FoodWebs(values(DENSITY, positions(N)), s, alpha, e, Mm)


def draw_corridors(point: Point, keys: np.ndarray) -> np.ndarray:
    """[..., l, k]: whether migration links two habitats, for one replicate's key or for several."""
    H_N, H_P = point["habitats"], point["habitat_connectance"]
    drawn = np.tril(uniform(keys[..., None, None], positions(H_N, H_N)) < H_P, -1)
    return (drawn | drawn.swapaxes(-1, -2)) & (point["migration"] > 0)


def coefficients(webs: FoodWebs, h: float) -> np.ndarray:
    """[l, i, j]: the interaction coefficients a at X*, with handling time h."""
    alpha = webs.alpha / (1 + h * webs.alpha @ webs.X[:, :, None])
    return webs.e * alpha - alpha.swapaxes(1, 2)


def intrinsic_rates(webs: FoodWebs, h: float) -> np.ndarray:
    """[l, i]: the r that make X* an equilibrium."""
    X, Mm = webs.X, webs.Mm
    migration = (Mm * (X - X[:, None])).sum(axis=1)
    return webs.s * X - _times(coefficients(webs, h), X) - migration / X


def equation(webs: FoodWebs, h: float) -> Callable[[np.ndarray], np.ndarray]:
    """Eq. 1: dX/dt as a function of the state."""
    _, s, alpha, e, Mm = webs
    r, emigration, has_corridors = intrinsic_rates(webs, h), Mm.sum(axis=1), Mm.any()
    gains, losses = e * alpha, alpha.swapaxes(1, 2)
    a = gains - losses

    def rule(state: np.ndarray) -> np.ndarray:
        X = state.reshape(s.shape)
        if h == 0:
            feeding = _times(a, X)
        else:
            searching = 1 / (1 + h * _times(alpha, X))  # The share of a consumer's time.
            feeding = searching * _times(gains, X) - _times(losses, searching * X)
        local = state * (r - emigration - s * X + feeding).ravel()
        return local + (Mm * X).sum(axis=1).ravel() if has_corridors else local

    return rule


def jacobian(webs: FoodWebs, h: float) -> np.ndarray:
    """The Jacobian of eq. 1 at X*."""
    X, s, alpha, e, Mm = webs
    H_N, N = X.shape
    slopes = coefficients(webs, h)
    if h > 0:
        # More of one prey leaves a consumer less time to search: it gains less, and all prey rest.
        attack = alpha / (1 + h * _times(alpha, X))[:, :, None]
        slopes -= h * _times(e * attack, X)[:, :, None] * attack
        slopes += h * attack.swapaxes(1, 2) @ (X[:, :, None] * attack)
    diagonal = -s * X - (Mm * X).sum(axis=1) / X
    J = _by_habitat(X[:, :, None] * slopes + diagonal[:, :, None] * np.eye(N))
    i = np.arange(N)
    J.reshape(H_N, N, H_N, N)[:, i, :, i] += Mm.transpose(2, 0, 1)
    return J


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """One replicate in full."""
    webs, h, N = draw_webs(point, seed, replicate), point["handling_time"], point["species"]
    matrix = _by_habitat(coefficients(webs, h) - webs.s[:, :, None] * np.eye(N))
    sizes = ", ".join(map(str, _group_sizes(np.count_nonzero(webs.Mm, axis=2) > 0)))
    return Community(
        matrix=matrix,
        matrix_meaning="coefficients a and −s within each habitat (positive helps)",
        time="continuous",
        equilibrium=webs.X.ravel(),
        jacobian=jacobian(webs, h),
        rule=equation(webs, h),
        species_of=np.tile(np.arange(N), point["habitats"]),
        traits={"r": intrinsic_rates(webs, h).ravel(), "s": webs.s.ravel()},
        notes=(f"Habitats per connected group: {sizes}.",),
        interactions=-matrix if h == 0 and not webs.Mm.any() else None,
        details={"migration": webs.Mm},
    )


def measure(request: Request) -> Measurements:
    """The metrics, from all the eigenvalues of each replicate."""

    def jacobian_of(replicate: int) -> np.ndarray | None:
        webs = draw_webs(request.point, request.seed, replicate)
        return jacobian(webs, request.point["handling_time"]) if webs.X.min() > MARGIN else None

    leading_parts = by_eigenvalues(jacobian_of)
    return with_isolation(
        request, lambda asked: measure_stability(asked, SLICE_SECONDS, leading_parts)
    )


def with_isolation(request: Request, stability: Callable[[Request], Measurements]) -> Measurements:
    """The metrics that `stability` measures, and those about isolated habitats."""
    if not request.metrics & {"isolated_habitats", "p_isolated", "p_stable_linked"}:
        return stability(request)
    keys = stream(request.seed, np.arange(request.start, request.stop), CORRIDORS)
    batches = np.array_split(keys, 1 + request.count * request.point["habitats"] ** 2 // 100_000)
    isolated = np.vstack([~draw_corridors(request.point, batch).any(axis=-1) for batch in batches])
    values = {
        "isolated_habitats": isolated.mean(axis=1),
        "p_isolated": isolated.any(axis=1).astype(float),
    }
    if "p_stable_linked" in request.metrics:
        found = stability(replace(request, metrics=request.metrics | {"p_stable"}))
        values["p_stable_linked"] = np.where(isolated.any(axis=1), np.nan, found.values["p_stable"])
    else:
        found = stability(request)
    return Measurements({**found.values, **values}, found.failures)


def _times(matrices: np.ndarray, X: np.ndarray) -> np.ndarray:
    """[l, i]: each habitat's matrix times its densities, Σⱼ matrices[l, i, j]·X[l, j]."""
    return (matrices * X[:, None]).sum(axis=2)


def _by_habitat(blocks: np.ndarray) -> np.ndarray:
    """The matrix over all populations that has each habitat's block on its diagonal."""
    H_N, N, _ = blocks.shape
    matrix, each = np.zeros((H_N, N, H_N, N)), np.arange(H_N)
    matrix[each, :, each] = blocks
    return matrix.reshape(H_N * N, H_N * N)


def _group_sizes(corridors: np.ndarray) -> list[int]:
    """The numbers of habitats in the groups that corridors join, smallest first."""
    group = np.arange(len(corridors))
    while ((lowest := np.where(corridors, group, group[:, None]).min(axis=1)) < group).any():
        group = np.minimum(group, lowest)
    return sorted(np.unique(group, return_counts=True)[1].tolist())
