"""Rough forecasts of one replicate's time and memory, fitted to runs over the paper's grid."""

from ecostab.models.declaration import Point


def expected_richness(point: Point) -> float:
    """About how many species coexist in the steady state."""
    competition, mutualism = point["p_competition"], point["p_mutualism"]
    # By May's criterion, richness goes as 1/(Cσ²). The floors stand for "without bound".
    complexity = max(point["connectance"] * (point["sigma"] / point["self_regulation"]) ** 2, 1e-9)
    unique = 1 / max(0.55 * competition, 0.6 * (1 - (mutualism / 0.8) ** 1.5), 1e-9)
    interchangeable = 1.1 + 0.5 / max(competition, 1e-6) ** 1.5
    weight = point["uniqueness"] ** 0.5
    return max(1.0, unique**weight * interchangeable ** (1 - weight) / complexity)


def seconds(point: Point, metrics: frozenset[str]) -> float:
    """The time for one replicate, on which the metrics have next to no effect."""
    unique, pooled = point["uniqueness"] > 0, point["uniqueness"] < 1
    richness = expected_richness(point)
    steady = max(point["steady_equilibria"], point["steady_per_species"] * richness)
    equilibria = min(point["window"] + steady, point["max_equilibria"])
    highest = min(point["max_species"], point["founders"] + equilibria)
    if richness > highest:  # It climbs all the way, by about one species per equilibrium.
        equilibria = min(equilibria, highest - point["founders"] + 1)
        richness = 0.7 * highest + 0.3 * point["founders"]
    exploitation = point["p_competition"] + point["p_mutualism"] < 1
    per_link = (0.3 * unique + 0.6 * pooled) * (1 + exploitation)
    nanoseconds_per_step = 200 + per_link * richness * (richness + 8)
    # Unique mutualists reach densities that grow with richness, which shortens the steps.
    steps = 270 * (1 + unique * richness / 100)
    return 0.005 + equilibria * steps * nanoseconds_per_step * 1e-9


def memory(point: Point) -> float:
    """Bytes for the web, the dense matrices of the final community, and the log."""
    return 14 * 8 * point["max_species"] ** 2 + 200 * point["max_equilibria"]
