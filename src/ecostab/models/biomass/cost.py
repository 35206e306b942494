"""Roughly how long `biomass` must draw before it accepts a community."""

import math

from ecostab.contract.declaration import Point
from ecostab.models.biomass.traits import trait_range
from ecostab.models.costs import BATCH, normal_share_below


def search_seconds(point: Point) -> float:
    """The time to find one replicate's community."""
    draws = 1 / max(_acceptance(point), 1 / point["max_draws"])
    return (BATCH / 2 + draws) * seconds_per_draw(point)


def seconds_per_draw(point: Point) -> float:
    """The time to draw and judge one candidate."""
    species = point["species"]
    return 1.2e-8 + 1.6e-9 * species + (4e-10 * species**3 if point["asymmetric"] else 0.0)


def _acceptance(point: Point) -> float:
    """The share of draws in which no species returns too slowly, and none overshoots."""
    species, alpha, bound = point["species"], min(point["alpha"], 0.999), point["max_leading"]
    ends = zip(trait_range(point, "r"), trait_range(point, "b"), strict=True)
    low, high = (b * (r - 1) / r if point["dynamics"] == "mss" else r for r, b in ends)
    load = 1 + (species - 1) * alpha
    slowest = max(low, (1 - bound) * load / (1 - alpha))
    if slowest > high:
        return 0.0
    none_slow = ((high - slowest) / (high - low)) ** (species - 1) if high > low else 1.0

    mean, deviation = (slowest + high) / 2, (high - slowest) / math.sqrt(12 * species)
    no_overshoot = normal_share_below((1 + bound - mean) / max(deviation, 1e-9))
    fastest = (1 + bound) * load  # Above this a single species overshoots.
    if slowest < fastest < high:
        no_overshoot *= ((fastest - slowest) / (high - slowest)) ** species

    # Fitted: unequal links destabilise once the spread of their eigenvalues passes 1 − α.
    spread = alpha * math.sqrt(species / 3) / (1 - alpha) if point["asymmetric"] else 0.0
    return none_slow * no_overshoot * math.exp(-0.5 * species * min(max(spread - 1, 0), 2))
