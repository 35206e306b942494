"""Rough forecasts of the time and memory that one replicate takes."""

from ecostab.models.declaration import Point


def seconds(point: Point, metrics: frozenset[str]) -> float:
    """The time for one replicate."""
    equilibria = min(point["window"] + point["steady_equilibria"], point["max_equilibria"])
    species = min(
        6 / max(point["connectance"] * point["p_competition"], 1e-3), point["max_species"]
    )
    return equilibria * 300e-9 * (200 + species**2)


def memory(point: Point) -> float:
    """Bytes for the web, the dense matrices of the final community, and the log."""
    return 14 * 8 * point["max_species"] ** 2 + 200 * point["max_equilibria"]
