"""A user's own interaction matrix, scaled, shuffled or under noise."""

from typing import Any

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Data, Metric, Model, Parameter, Point
from ecostab.models.community.examples import EXAMPLES
from ecostab.tables.options import ARRAY_OPTIONS

SIMULATED = frozenset({"richness", "biomass", "cv", "p_unbounded"})

DYNAMICS = ("continuous", "ricker", "beverton-holt")

OPTIONS = {
    "form": "competition, glv or jacobian; by default the signs of the diagonal decide",
    "growth": "Growth rates r, or λ: a file, FILE:COLUMN, a column's name, one number, or a list",
    "capacity": "Carrying capacities K, given like growth rates",
    "species": "The names or numbers of the species to keep, as in a,b,c",
    **ARRAY_OPTIONS,
}


def _load(written: Any) -> Data:
    from ecostab.models.community.loading import load  # It imports NumPy.

    return load(written)


def _check(point: Point) -> None:
    if point["burn_in"] > point["steps"] - 2:
        raise InputError("burn_in must leave at least 2 of the steps", "burn_in")
    point["data"].check_dynamics(point["dynamics"])
    if point["data"].form == "jacobian":
        for name, neutral in (("growth_scale", 1), ("sigma", 0)):
            if point[name] != neutral:
                raise InputError(f"{name} does not apply to a jacobian: it has no dynamics", name)


def has_random_matrix(point: Point) -> bool:
    """Whether each replicate has a matrix of its own."""
    return point["shuffle"] != "none" or point["uncertainty"] > 0


def _seconds(point: Point, metrics: frozenset[str]) -> float:
    species, drawn, seconds = len(point["data"].names), has_random_matrix(point), 1e-6
    if drawn:
        seconds += 3e-6 + 1.5e-7 * species**2 + 1e-9 * species**3
    if metrics & SIMULATED and (drawn or point["sigma"] > 0):
        evaluations = 15 if point["dynamics"] == "continuous" else 1
        seconds += point["steps"] * (4e-8 * species + evaluations * 1e-9 * species * (species + 15))
    return seconds


def _memory(point: Point) -> float:
    species = len(point["data"].names)
    return 5e7 + 100.0 * species**2 + 40.0 * species * point["steps"]


MODEL = Model(
    name="community",
    question="Is my own community feasible and stable, and more so than by chance?",
    equations=(
        "competition  gᵢ = rᵢ(1 − Σⱼ αᵢⱼNⱼ/Kᵢ)\n"
        "glv          gᵢ = rᵢ + Σⱼ aᵢⱼNⱼ\n"
        "continuous   dNᵢ/dt = Nᵢgᵢ, and Nᵢ is multiplied by exp(εᵢ) at each\n"
        "             whole time\n"
        "ricker       Nᵢ′ = Nᵢ exp(gᵢ + εᵢ)\n"
        "beverton-holt  Nᵢ′ = Nᵢ exp(εᵢ) λᵢ/(1 + Σⱼ αᵢⱼNⱼ)\n"
        "εᵢ = σ(√ρ·shared + √(1 − ρ)·own), with standard normal draws"
    ),
    citation="Your own data",
    parameters=(
        Parameter(
            "data", "A", "meadow", "The matrix, with its growth rates, capacities and names",
            choices=tuple(EXAMPLES), basic=True, load=_load, options=OPTIONS,
        ),
        Parameter(
            "strength", "γ", 1.0, "Multiplies every interaction between two species", 0, 1000,
            step=0.1, basic=True,
        ),
        Parameter(
            "shuffle", "", "none",
            "Null model: shuffle the off-diagonal entries singly, or in pairs (i, j) and (j, i)",
            choices=("none", "entries", "pairs"), basic=True,
        ),
        Parameter(
            "sigma", "σ", 0.0, "Environmental noise: the sd of log density per unit of time", 0, 10,
            step=0.02, basic=True, aliases=("env_sd",),
        ),
        Parameter(
            "dynamics", "", "continuous",
            "Continuous time, the Ricker map, or annual plants with the growth rates as λ",
            choices=DYNAMICS, basic=True,
        ),
        Parameter(
            "rho", "ρ", 0.0, "Correlation of the noise between species", -1, 1, step=0.1,
            aliases=("env_rho",),
        ),
        Parameter(
            "uncertainty", "u", 0.0,
            "Error in the interactions: each is multiplied by 1 + u·N(0, 1)", 0, 10, step=0.05,
        ),
        Parameter(
            "growth_scale", "s", 1.0, "Multiplies every per-capita growth rate g", 1e-6, 1e6,
            step=0.1,
        ),
        Parameter("steps", "T", 200, "Units of time in a simulation", 2, 100_000, step=50),
        Parameter("burn_in", "", 50, "First steps, left out of the metrics", 0, 99_998, step=50),
    ),
    metrics=(
        Metric(
            "p_stable", "share", "Feasible and stable",
            "Share that are feasible and return after a small disturbance",
        ),
        Metric(
            "p_feasible", "share", "Feasible",
            "Share with a unique equilibrium at which every species is present",
        ),
        Metric(
            "leading", "mean", "Leading eigenvalue",
            "Largest real part of an eigenvalue, or modulus for the map, if feasible",
        ),
        Metric("richness", "mean", "Survivors", "Species alive at the end of the simulation"),
        Metric("biomass", "mean", "Total biomass", "Mean total density after the burn-in"),
        Metric("cv", "mean", "CV of biomass", "Its standard deviation over its mean"),
        Metric(
            "p_unbounded", "share", "Unbounded growth",
            "Share of simulations that explode, and so have no richness, biomass or CV",
        ),
    ),
    kernels="ecostab.models.community.kernels",
    seconds=_seconds,
    memory=_memory,
    check=_check,
    populations=lambda point: len(point["data"].names),
    exact=lambda point: not has_random_matrix(point) and point["sigma"] == 0,
    suggested={"strength": "0:2:0.1", "shuffle": "none,entries"},
)  # fmt: skip
