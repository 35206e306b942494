"""Ricker competitors, some of which would oscillate alone (Fowler 2009)."""

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Metric, Model, Parameter, Point
from ecostab.models import costs
from ecostab.models.checks import check_order, check_simulation

SIMULATED = frozenset({"cv", "inv_cv"})
OF_SPECTRUM = frozenset({"p_stable", "p_unstable", "p_flip", "leading", "p_unstable_persist"})

INFEASIBLE, UNDECIDED, STABLE, MARGINAL, UNSTABLE, FLIP = range(6)
"""Verdicts. UNDECIDED is feasible, and a FLIP is unstable with a real eigenvalue below −1."""

# A smaller variance changes no strength by more than rounding, and would overflow p and q.
_NO_VARIANCE = 1e-40
_BURN_IN = 50


def beta_shapes(point: Point) -> tuple[float, float]:
    """The shapes p and q of the strengths' distribution. They are 0 if all links are equal."""
    mean, variance = point["alpha_mean"], point["alpha_variance"]
    both = mean * (1 - mean) / variance - 1 if variance > _NO_VARIANCE else 0.0
    p, q = mean * both, (1 - mean) * both
    return 1.0 if abs(p - 1) < 1e-12 else p, q  # The paper's case, p = 1, has a fast draw.


def link_count(point: Point) -> int:
    """The number of directed links."""
    return round(point["connectance"] * (point["species"] * (point["species"] - 1)))


def _check(point: Point) -> None:
    check_order(point, "r_min", "r_max")
    # With the default, a short simulation leaves out a quarter of its steps.
    if point["burn_in"] > point["steps"] - 2 and point["burn_in"] != _BURN_IN:
        raise InputError("burn_in must leave at least 2 of the steps", "burn_in")
    check_simulation(point)
    mean, variance = point["alpha_mean"], point["alpha_variance"]
    # Rounding must not let a variance of exactly mean·(1 − mean) through.
    if variance > 0 and variance >= mean * (1 - mean) * (1 - 1e-12):
        raise InputError(
            f"alpha_variance must be 0, or under mean·(1 − mean) = {mean * (1 - mean):g}",
            "alpha_variance",
        )


def _exact(point: Point) -> bool:
    equal_links = link_count(point) == 0 or (point["alpha_variance"], point["connectance"]) == (
        0,
        1,
    )
    return equal_links and point["growth"] == "even" and point["sigma"] == 0


def _seconds(point: Point, metrics: frozenset[str]) -> float:
    species, connectance = point["species"], point["connectance"]
    mean, variance = point["alpha_mean"], point["alpha_variance"]
    p, _ = beta_shapes(point)
    per_link = 0 if p == 0 else 1.5e-9 if p == 1 else 1.8e-8
    seconds = costs.equilibrium_seconds(species) + per_link * species**2
    feasible = costs.feasible_share(
        species, connectance * mean, connectance * (variance + (1 - connectance) * mean**2)
    )
    if "leading" in metrics:
        seconds += feasible * costs.leading_seconds(species)
    if (metrics & SIMULATED and point["sigma"] > 0) or "p_unstable_persist" in metrics:
        crowding = 6e-11 * species**2 if p > 0 or connectance < 1 else 0.0
        per_step = 1.5e-9 + 1e-9 * species + crowding
        seconds += feasible * point["steps"] * per_step
    return seconds


MODEL = Model(
    name="ricker",
    question="Can more species calm those that would oscillate alone?",
    equations=(
        "Nᵢ′ = Nᵢ exp(rᵢ(1 − Σⱼ αᵢⱼNⱼ) + εᵢ),  αᵢᵢ = 1\n"
        "αᵢⱼ from a beta distribution on round(c·m(m − 1)) links, otherwise 0\n"
        "εᵢ = σ(√ρ·shared + √(1 − ρ)·own), normal and new at each step"
    ),
    citation="Fowler 2009",
    parameters=(
        Parameter("species", "m", 6, "Number of competing species", 1, 300, basic=True),
        Parameter(
            "connectance", "c", 1.0, "Share of the possible links that exist", 0, 1,
            step=0.05, basic=True,
        ),
        Parameter("r_min", "r₋", 0.1, "Lowest growth rate", 0, 10, step=0.1),
        Parameter(
            "r_max", "r₊", 2.5, "Highest growth rate; alone, a species oscillates above 2", 0, 10,
            step=0.1, basic=True,
        ),
        Parameter(
            "growth", "r", "random", "Growth rates are uniform draws, or evenly spaced",
            choices=("random", "even"), basic=True,
        ),
        Parameter("tradeoff", "", False, "Give the highest growth rate to the rarest species"),
        Parameter("alpha_mean", "ᾱ", 0.1, "Mean strength of a link", 0, 1, step=0.02),
        Parameter(
            "alpha_variance", "σ²", 9 / 1100,
            "Variance of strengths, under mean·(1 − mean); 0 is diffuse competition", 0, 0.25,
            step=0.002,
        ),
        Parameter(
            "sigma", "σ", 0.135, "Standard deviation of the noise; at 0 the CV is undefined", 0, 2,
            step=0.015, aliases=("env_sd",),
        ),
        Parameter(
            "rho", "ρ", 0.0, "Correlation of the species' noise, down to −1/(m − 1)", -1, 1,
            step=0.1, aliases=("env_rho",),
        ),
        Parameter(
            "env_kappa", "κ", 0.0, "Correlation of the noise from one step to the next",
            -0.999, 0.999, step=0.1,
        ),
        Parameter("steps", "T", 200, "Steps simulated", 2, 100_000, step=100),
        Parameter(
            "burn_in", "", _BURN_IN, "First steps, left out of all metrics but cv and inv_cv", 0,
            99_998, step=50,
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
            "p_unstable", "share", "Feasible but unstable",
            "Share that are feasible with an eigenvalue outside the unit circle",
        ),
        Metric(
            "p_flip", "share", "Unstable through −1",
            "Share that are feasible with a real eigenvalue below −1, so that they oscillate",
        ),
        Metric(
            "leading", "mean", "Leading modulus",
            "Largest modulus of an eigenvalue, if feasible; stable below 1",
        ),
        Metric(
            "total_biomass", "mean", "Total biomass", "Sum of equilibrium densities, if feasible"
        ),
        Metric("cv", "mean", "CV of biomass", "Sd over mean of total biomass in time, if feasible"),
        Metric(
            "inv_cv", "mean", "Biomass stability 1/CV",
            "Mean over sd of total biomass in time, if feasible",
        ),
        Metric(
            "inv_cv_theory", "theory", "1/CV by eq. 4",
            "Ives & Hughes' prediction for equal species with the mean growth rate, if under 2",
            predicts="inv_cv",
        ),
        Metric(
            "p_unstable_persist", "share", "Unstable but persistent",
            "Share of the feasible, unstable ones that keep every species, without noise",
            exact=lambda point: False,
        ),
    ),
    default_metrics=(
        "p_stable", "p_feasible", "p_unstable", "p_flip", "leading", "total_biomass", "cv",
        "inv_cv", "inv_cv_theory",
    ),
    kernels="ecostab.models.ricker.plain",
    fast="ecostab.models.ricker.fast",
    populations=lambda point: point["species"],
    seconds=_seconds,
    batch=costs.BATCH,
    memory=lambda point: 2e7 + 2500.0 * point["species"] ** 2,
    check=_check,
    exact=_exact,
    suggested={"species": "2:16", "r_max": "2,2.5,3"},
)  # fmt: skip
