"""The traits r and b of the species in `biomass`, one of which is drawn."""

from ecostab.contract.declaration import Point


def varying_trait(point: Point) -> str:
    """The trait that differs between species: r or b."""
    return point["mss_varies"] if point["dynamics"] == "mss" else "r"


def trait_range(point: Point, trait: str) -> tuple[float, float]:
    """The range from which r or b is drawn."""
    if trait != varying_trait(point):
        low = high = point[f"mss_{trait}"]
    else:
        prefix = "mss_" if (point["dynamics"], trait) == ("mss", "r") else ""
        low, high = point[f"{prefix}{trait}_min"], point[f"{prefix}{trait}_max"]
    return float(low), float(high)
