"""Checks that the declarations of the noisy maps share."""

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Point

SMALLEST_SIGMA = 1e-12
MOST_WORK = 4e8
"""Species² × steps. It keeps one simulation under a second, so that a cancel is prompt."""


def check_order(point: Point, low: str, high: str) -> None:
    """Refuse a range whose ends are not in order."""
    if point[low] > point[high]:
        raise InputError(f"{low} ({point[low]:g}) is above {high} ({point[high]:g})", high)


def check_simulation(point: Point) -> None:
    """Refuse noise that is lost in rounding, and a simulation that is too long."""
    if 0 < point["sigma"] < SMALLEST_SIGMA:
        raise InputError(
            f"sigma must be 0 or at least {SMALLEST_SIGMA:g}: weaker noise is lost in rounding",
            "sigma",
        )
    most_steps = int(MOST_WORK / point["species"] ** 2)
    if point["steps"] > most_steps:
        raise InputError(
            f"steps must be at most {most_steps:,} with {point['species']} species", "steps"
        )
