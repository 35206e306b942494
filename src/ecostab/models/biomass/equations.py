"""The model of Fowler et al. 2012, with the numbers of their equations.

With cᵢ = Σⱼ αᵢⱼNⱼ/Kᵢ and αᵢᵢ = 1:

    Eq. 1:  Nᵢ′ = Nᵢ exp(rᵢ(1 − cᵢ))·exp(εᵢ)
    Eq. 2:  Nᵢ′ = Nᵢ rᵢ/(1 + (rᵢ − 1)cᵢ^bᵢ)·exp(εᵢ)
    Eq. 3:  εᵢ′ = κεᵢ + γ√(1 − κ²)(√ρ·shared + √(1 − ρ)·own)

The Jacobian is I − diag(sN*/K)·α, where s = r for eq. 1 and s = b(r − 1)/r for eq. 2.
"""

from dataclasses import replace

import numpy as np

from ecostab.base.errors import ReplicateError
from ecostab.contract.community import MARGIN, Community, Pulse, no_pulse
from ecostab.contract.declaration import Point
from ecostab.ecology.fluctuations import Environment
from ecostab.ecology.lotka_volterra import Competitors, equilibria, is_feasible
from ecostab.models.biomass.traits import trait_range
from ecostab.numerics.spectra import radius_below
from ecostab.numerics.streams import positions, stream, substream, uniform

TRAITS, STRENGTHS = range(2)
"""The purposes of the random streams."""

NONE_ACCEPTED = -1
NO_COMMUNITY = "no draw within max_draws was feasible with a leading modulus under max_leading"

_MOST_ENTRIES = 100_000
"""The entries of α in the candidates that are judged at once."""


def draw(point: Point, seed: int, replicates: np.ndarray, draws: np.ndarray) -> Competitors:
    """For each replicate, the candidate community with this number."""
    m, count = point["species"], len(replicates)
    place = uniform(substream(stream(seed, replicates, TRAITS), draws)[:, None], positions(m))
    (r_min, r_max), (b_min, b_max) = trait_range(point, "r"), trait_range(point, "b")
    r, b = r_min + (r_max - r_min) * place, b_min + (b_max - b_min) * place  # Only one varies.

    alpha = np.full((1, m, m), float(point["alpha"]))
    if point["asymmetric"]:
        keys = substream(stream(seed, replicates, STRENGTHS), draws)
        alpha = 2 * alpha * uniform(keys[:, None, None], positions(m, m))
    alpha[:, range(m), range(m)] = 1

    capacity, equilibrium = np.ones((count, m)), np.full((count, m), 1 / m)
    if not point["overyielding"]:
        capacity[:] = alpha.mean(2)  # K = αN*, so that total biomass is 1.
    elif point["asymmetric"]:
        equilibrium = equilibria(alpha)
    else:
        equilibrium[:] = 1 / alpha.sum(2)
    mss, diffuse = point["dynamics"] == "mss", not point["asymmetric"]
    return Competitors(alpha, r, b, 1 / capacity, equilibrium, mss, diffuse)


def largest_modulus(point: Point) -> float:
    """The bound on |λ₁| of an accepted community."""
    return float(min(point["max_leading"], 1 - MARGIN))


def is_acceptable(point: Point, candidates: Competitors) -> np.ndarray:
    """Whether each candidate is feasible, with a leading modulus under the bound."""
    acceptable = is_feasible(candidates.equilibrium)
    jacobians = candidates.select(acceptable).jacobian()
    acceptable[acceptable] = radius_below(jacobians, largest_modulus(point))
    return acceptable


def accepted_draws(point: Point, seed: int, replicates: np.ndarray, pulse: Pulse) -> np.ndarray:
    """For each replicate, the number of its first acceptable draw, or `NONE_ACCEPTED`."""
    accepted = np.full(len(replicates), NONE_ACCEPTED)
    waiting, start = np.arange(len(replicates)), 0
    while waiting.size and start < point["max_draws"]:
        pulse(None)
        room = max(_MOST_ENTRIES // (waiting.size * point["species"] ** 2), 1)
        draws = np.arange(start, min(start + min(start + 4, room), point["max_draws"]))
        tried = np.repeat(replicates[waiting], draws.size), np.tile(draws, waiting.size)
        good = is_acceptable(point, draw(point, seed, *tried)).reshape(waiting.size, -1)
        accepted[waiting] = np.where(good.any(1), draws[good.argmax(1)], NONE_ACCEPTED)
        waiting, start = waiting[~good.any(1)], start + draws.size
    return accepted


def environment_at(point: Point, seed: int) -> Environment:
    """The noise of eq. 3."""
    return Environment(
        seed=int(seed),
        sigma=float(point["sigma"]),
        scaled=bool(point["scaled"]),
        rho=float(point["rho"]),
        kappa=float(point["kappa"]),
        steps=int(point["steps"]),
        burn_in=int(point["burn_in"]),
    )


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """One replicate's accepted community."""
    replicates = np.array([replicate])
    draws = accepted_draws(point, seed, replicates, pulse)
    if draws[0] == NONE_ACCEPTED:
        raise ReplicateError(NO_COMMUNITY)
    stack = draw(point, seed, replicates, draws)
    competitors = stack.select(0)
    shape = {"b": competitors.b} if competitors.mss else {}
    accepted = competitors.as_community(
        traits={"r": competitors.r, **shape, "K": 1 / competitors.inverse_capacity},
        notes=(f"Accepted at draw {draws[0] + 1:,}.",),
    )
    if not point["scaled"] or point["sigma"] == 0:
        return accepted
    (noise,) = environment_at(point, seed).noise(replicates, stack.equilibrium)
    return replace(accepted, noise=noise, burn_in=int(point["burn_in"]))
