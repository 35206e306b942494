"""Lotka–Volterra competition with random links (Rozdilsky & Stone 2001)."""

from ecostab.contract.declaration import Metric, Model, Parameter, Point
from ecostab.models import costs


def _seconds(point: Point, metrics: frozenset[str]) -> float:
    species, connectance, strength = point["species"], point["connectance"], point["strength"]
    seconds = costs.equilibrium_seconds(species)
    if "leading" in metrics:
        mean = connectance * strength
        variance = mean * strength * (1 - connectance + point["noise"] ** 2 / 3)
        feasible = costs.feasible_share(species, mean, variance)
        seconds += feasible * costs.leading_seconds(species)
    return seconds


def _exact(point: Point) -> bool:
    return point["connectance"] == 0 or (point["connectance"] == 1 and point["noise"] == 0)


MODEL = Model(
    name="competition",
    question="Can more links make a community of competitors more stable?",
    equations=(
        "dNᵢ/dt = Nᵢ(1 − Σⱼ αᵢⱼNⱼ),  αᵢᵢ = 1\n"
        "αᵢⱼ = γ(1 + noise·U[−1, 1]) with probability C, otherwise 0"
    ),
    citation="Rozdilsky & Stone 2001",
    parameters=(
        Parameter("species", "M", 12, "Number of competing species", 1, 300, basic=True),
        Parameter(
            "connectance", "C", 0.5, "Chance that one species harms another", 0, 1,
            step=0.05, basic=True,
        ),
        Parameter(
            "strength", "γ", 0.2, "Mean strength of a link; self-limitation is 1", 0, 10,
            step=0.02, basic=True,
        ),
        Parameter(
            "noise", "ε", 0.0, "Spread of strengths: 0.5 is ±50%; above 1 some links help", 0, 10,
            step=0.1, basic=True,
        ),
        Parameter(
            "symmetric", "", False, "Draw one link for each pair, which then harms both", basic=True
        ),
        Parameter(
            "compartments", "", 1, "Groups of about equal size, within which links gather", 1, 300
        ),
        Parameter(
            "clumping", "", 1.0, "At 1, as many links lie within compartments as fit; 0 is random",
            0, 1, step=0.1,
        ),
    ),
    metrics=(
        Metric(
            "p_stable", "share", "Feasible and stable",
            "Share of communities that are feasible and return after a small disturbance",
        ),
        Metric(
            "p_feasible", "share", "Feasible",
            "Share with a unique equilibrium at which every species is present",
        ),
        Metric(
            "leading", "mean", "Leading eigenvalue",
            "Largest real part of an eigenvalue, if feasible; lower is more resilient",
            signed=True,
        ),
    ),
    kernels="ecostab.models.competition.plain",
    fast="ecostab.models.competition.fast",
    populations=lambda point: point["species"],
    seconds=_seconds,
    batch=costs.BATCH,
    memory=lambda point: 2e7 + 1500.0 * point["species"] ** 2,
    exact=_exact,
    suggested={"connectance": "0:1:0.05", "strength": "0.3"},
)  # fmt: skip
