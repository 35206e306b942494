"""The model of Qian & Akçay 2020 in plain NumPy: a new species' links, the rates, the Jacobian.

`driver.py` has the course of an assembly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecostab.models.assembly.parameters import Parameters
from ecostab.numerics.streams import normal, substream, uniform

LINKS, DENSITIES = range(2)
"""The purposes of a replicate's random streams. The nth species drawn takes the nth of each."""


class Interactions(NamedTuple):
    """The coefficients aᵢⱼ, the effect of j on i, in one matrix for each thing that j is to i."""

    competitors: np.ndarray
    mutualists: np.ndarray
    prey: np.ndarray
    predators: np.ndarray


def with_new_species(a: Interactions, p: Parameters, key: np.ndarray) -> Interactions:
    """The interactions after one more species has been drawn, as the last."""
    S = len(a.prey)
    j = np.arange(S)
    links, types, sizes = substream(key, np.arange(3))
    linked = uniform(links, j) < p.connectance
    kind, coin = uniform(types, 2 * j), uniform(types, 2 * j + 1)
    competes = linked & (kind < p.p_competition)
    exploits = linked & (kind >= p.p_competition + p.p_mutualism)
    helps = linked & ~competes & ~exploits
    eats, is_eaten = exploits & (coin < 0.5), exploits & (coin >= 0.5)

    # The strength of each resident's effect on the new species, and of the effect in return.
    felt, dealt = p.sigma * np.abs(normal(sizes, [2 * j, 2 * j + 1]))
    one_sided = competes * p.amensalism + helps * p.commensalism
    felt[coin < one_sided / 2] = 0
    dealt[(one_sided / 2 <= coin) & (coin < one_sided)] = 0

    K = p.carrying_capacity
    grown = np.pad(a, ((0, 0), (0, 1), (0, 1)))
    grown[:, S, :S] = -felt * competes / K, felt * helps, felt * eats, -felt * is_eaten
    grown[:, :S, S] = -dealt * competes / K, dealt * helps, dealt * is_eaten, -dealt * eats
    return Interactions(*grown)


def linear_terms(a: Interactions, p: Parameters) -> np.ndarray:
    """The coefficients that do not saturate: competition, and −s/K on the diagonal."""
    return a.competitors - p.self_regulation / p.carrying_capacity * np.eye(len(a.prey))


def growth_rates(a: Interactions, p: Parameters) -> Callable[[np.ndarray], np.ndarray]:
    """The per-capita rates as a function of the densities: eq. 1 at λ = 1, and eq. 2 at λ = 0."""
    r, h, λ = p.growth_rate, p.half_saturation, p.uniqueness
    linear, benefits = linear_terms(a, p), a.mutualists + a.prey
    is_mutualist, is_prey = np.sign(a.mutualists), np.sign(a.prey)

    def unique(X: np.ndarray) -> np.ndarray:
        return benefits @ (X / (h + X)) + a.predators @ X / (h + X)

    def interchangeable(X: np.ndarray) -> np.ndarray:
        all_mutualists, all_prey = is_mutualist @ X, is_prey @ X
        return (
            a.mutualists @ X / (h + all_mutualists)
            + a.prey @ X / (h + all_prey)
            + a.predators @ (X / (h + all_prey))
        )

    def rates(X: np.ndarray) -> np.ndarray:
        total = r + linear @ X
        if λ > 0:
            total = total + unique(λ * X)
        if λ < 1:
            total = total + interchangeable((1 - λ) * X)
        return total

    return rates


def rate_slopes(a: Interactions, p: Parameters, X: np.ndarray) -> np.ndarray:
    """The derivatives of the per-capita rates."""
    h, λ = p.half_saturation, p.uniqueness
    slopes = linear_terms(a, p)
    if λ > 0:
        U = λ * X
        slopes += λ * (
            (a.mutualists + a.prey) * (h / (h + U) ** 2)
            + a.predators / (h + U)[:, None]
            - np.diag(a.predators @ U / (h + U) ** 2)
        )
    if λ < 1:
        Y = (1 - λ) * X
        for partners in (a.mutualists, a.prey):
            pool = (h + (partners > 0) @ Y)[:, None]
            gain = (partners @ Y)[:, None] / pool
            slopes += (1 - λ) * (partners - gain * (partners > 0)) / pool
        pool = h + (a.prey > 0) @ Y
        relief = (a.predators * (Y / pool**2)) @ (a.prey > 0)  # By the predators' other prey.
        slopes += (1 - λ) * (a.predators / pool - relief)
    return slopes


def jacobian(a: Interactions, p: Parameters, X: np.ndarray) -> np.ndarray:
    """The derivatives of dX/dt, at any densities."""
    return np.diag(growth_rates(a, p)(X)) + X[:, None] * rate_slopes(a, p, X)
