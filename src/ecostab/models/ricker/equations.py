"""The random communities of Fowler 2009, with the numbers of his equations.

Eq. 1:  Nᵢ′ = Nᵢ exp(rᵢ(1 − Σⱼ αᵢⱼNⱼ) + εᵢ),  αᵢᵢ = 1
Eq. 2:  J = I − diag(rN*)·α,  where αN* = 1
"""

import importlib
import math

import numpy as np

from ecostab.contract.community import Community, Pulse, no_pulse
from ecostab.contract.declaration import Point
from ecostab.ecology.fluctuations import Environment
from ecostab.ecology.lotka_volterra import Competitors, equilibria, is_feasible, ricker_competitors
from ecostab.models.ricker import MODEL, beta_shapes, link_count
from ecostab.numerics.beta import beta
from ecostab.numerics.streams import positions, stream, uniform

LINKS, STRENGTHS, GROWTH, DISTURBANCE = range(4)
"""The purposes of the random streams."""


def draw(point: Point, seed: int, replicates: np.ndarray) -> Competitors:
    """Each replicate's community. Its equilibrium is NaN where α is singular."""
    alpha = draw_alpha(point, seed, replicates)
    equilibrium = equilibria(alpha)
    r = draw_growth_rates(point, seed, replicates)
    if point["tradeoff"]:  # The rarer a species, the higher its r.
        rarest_first = equilibrium.argsort(1, kind="stable")
        np.put_along_axis(r, rarest_first, -np.sort(-r), 1)
    return ricker_competitors(alpha, r, equilibrium)


def draw_alpha(point: Point, seed: int, replicates: np.ndarray) -> np.ndarray:
    """The matrices α, with a Beta(p, q) strength on each of round(c·m(m − 1)) links."""
    m, (p, q) = point["species"], beta_shapes(point)
    off_diagonal = ~np.eye(m, dtype=bool)
    entries = positions(m, m)[off_diagonal]
    if p > 0:
        strengths = beta(stream(seed, replicates[:, None], STRENGTHS), entries, p, q)
    else:
        strengths = np.full((len(replicates), len(entries)), float(point["alpha_mean"]))
    if link_count(point) < len(entries):
        draws = uniform(stream(seed, replicates[:, None], LINKS), entries)
        strengths = np.where(_choose(link_count(point), draws), strengths, 0.0)
    alpha = np.ones((len(replicates), m, m))
    alpha[:, off_diagonal] = strengths
    return alpha


def _choose(count: int, draws: np.ndarray) -> np.ndarray:
    """Exactly `count` places in each row, by selection sampling. A higher count only adds some."""
    candidates = np.arange(draws.shape[1], 0, -1)
    chosen = []
    for row in (draws * candidates).tolist():
        needed = count
        for scaled in row:
            chosen.append(scaled < needed)
            needed -= chosen[-1]
    return np.reshape(chosen, draws.shape)


def draw_growth_rates(point: Point, seed: int, replicates: np.ndarray) -> np.ndarray:
    """The rates r, uniform or evenly spaced. A lone species with even spacing has r_max."""
    m = point["species"]
    if point["growth"] == "even":
        place = np.tile(np.arange(m) / (m - 1) if m > 1 else 1.0, (len(replicates), 1))
    else:
        place = uniform(stream(seed, replicates[:, None], GROWTH), positions(m))
    return point["r_min"] + (point["r_max"] - point["r_min"]) * place


def environment_at(point: Point, seed: int) -> Environment:
    """The noise ε of eq. 1. All its steps count towards the CV of eq. 3."""
    return Environment(
        seed=int(seed),
        sigma=float(point["sigma"]),
        scaled=False,
        rho=float(point["rho"]),
        kappa=float(point["env_kappa"]),
        steps=int(point["steps"]),
        burn_in=0,
    )


def disturbed(seed: int, replicates: np.ndarray, equilibrium: np.ndarray) -> np.ndarray:
    """Densities up to 5% off the equilibrium, from which an unstable community moves away."""
    draws = uniform(stream(seed, replicates[:, None], DISTURBANCE), positions(equilibrium.shape[1]))
    return equilibrium * (0.95 + 0.1 * draws)


def predicted_inv_cv(point: Point) -> float:
    """1/CV by eq. 4, with σₚ = σ. It is exact to first order for equal species and links."""
    m, r = point["species"], (point["r_min"] + point["r_max"]) / 2
    summed_noise = 1 + (m - 1) * point["rho"]
    if not 0 < r < 2 or point["sigma"] == 0 or summed_noise < 1e-12 or point["env_kappa"] != 0:
        return math.nan
    return math.sqrt(m * (1 - (1 - r) ** 2) / summed_noise) / point["sigma"]


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """One replicate's community."""
    replicates = np.array([replicate])
    competitors = draw(point, seed, replicates).select(0)
    if point["tradeoff"] and beta_shapes(point)[0] == 0 and is_feasible(competitors.equilibrium):
        # Equal links give equal densities, which only rounding ranks. Follow the runs' rounding.
        compiled = importlib.import_module(str(MODEL.fast))
        competitors.r[:] = compiled.growth_rates(point, seed, replicates)
    return competitors.as_community(traits={"r": competitors.r})
