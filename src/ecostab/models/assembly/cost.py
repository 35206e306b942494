"""Rough forecasts of one replicate's time and memory, fitted to runs near the paper's grid."""

from ecostab.contract.declaration import Point

_FITS_IN_CACHE = 50
"""The most species whose two matrices fit in the processor's first cache."""


def seconds(point: Point, metrics: frozenset[str]) -> float:
    """The time for one replicate, on which the metrics have next to no effect."""
    richness = _steady_richness(point)
    steady = max(point["steady_equilibria"], point["steady_per_species"] * richness)
    equilibria = min(point["window"] + steady, point["max_equilibria"])
    steps = _steps_per_equilibrium(point, richness)
    highest = min(point["max_species"], point["founders"] + equilibria)
    if richness > highest:  # It climbs all the way, by about one species per equilibrium.
        equilibria = min(equilibria, highest - point["founders"] + 1)
        richness = 0.6 * highest + 0.4 * point["founders"]
        steps = _steps_per_equilibrium(point, richness) / 5  # Nobody is slow to die out.
    return 0.005 + equilibria * steps * _nanoseconds_per_step(point, richness) * 1e-9


def memory(point: Point) -> float:
    """Bytes for the web, the dense matrices of the final community, and the log."""
    return 14 * 8 * point["max_species"] ** 2 + 200 * point["max_equilibria"]


def _steady_richness(point: Point) -> float:
    competition, mutualism = point["p_competition"], point["p_mutualism"]
    # At the default C, σ and h. The floors stand for "without bound".
    unique = 8 / max(0.55 * competition, 0.6 * (1 - (mutualism / 0.8) ** 1.5), 1e-9)
    interchangeable = 8.8 + 4 / max(competition, 1e-6) ** 1.5
    weight = point["uniqueness"] ** 0.5
    default = unique**weight * interchangeable ** (1 - weight)
    # By May's criterion, richness goes as 1/(Cσ²), until few species are left.
    sparseness = 0.5 / max(point["connectance"], 1e-9)
    weakness = 0.45 + 0.55 * (0.5 * point["self_regulation"] / point["sigma"]) ** 2
    unsaturation = (point["half_saturation"] / point["carrying_capacity"]) ** 0.2
    return default * sparseness * weakness * min(max(unsaturation, 0.6), 1.8)


def _steps_per_equilibrium(point: Point, richness: float) -> float:
    """The solver's steps, which are more where interactions are strong or saturate early."""
    strength = max(point["sigma"] / point["self_regulation"], 1)
    saturation = max(point["carrying_capacity"] / point["half_saturation"], 1)
    stiffness = min(strength**1.8 * saturation**0.6, 50)
    mutualists = point["connectance"] * point["p_mutualism"] * richness
    return 270 * stiffness * (1 + point["uniqueness"] * mutualists / 60)


def _nanoseconds_per_step(point: Point, richness: float) -> float:
    unique, pooled = point["uniqueness"] > 0, point["uniqueness"] < 1
    exploitation = point["p_competition"] + point["p_mutualism"] < 1
    per_matrix = (0.35 if unique else 0.0) + (0.55 if pooled else 0.0)
    per_pair = 2 * per_matrix if exploitation else per_matrix
    if richness > _FITS_IN_CACHE:
        per_pair *= 1.3
    return 250 + per_pair * richness * (richness + 8)
