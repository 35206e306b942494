"""The variability of total biomass in stable communities under noise (Fowler et al. 2012)."""

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Bins, Metric, Model, Parameter, Point
from ecostab.models import costs
from ecostab.models.biomass import cost
from ecostab.models.biomass.traits import trait_range, varying_trait
from ecostab.models.checks import check_order, check_simulation

OF_TOTAL = frozenset({"inv_sd", "inv_cv", "cv", "mean_biomass", "inv_sd_distribution"})
OF_SPECIES = frozenset({"sum_variance", "sum_covariance", "synchrony"})
OF_PAIRS = frozenset({"p_pairs_negative", "p_pairs_synchronous", "pair_correlation"})
SIMULATED = OF_TOTAL | OF_SPECIES | OF_PAIRS


def _trait_bins(point: Point, trait: str, label: str, count: int) -> Bins:
    low, high = trait_range(point, trait)
    padding = 0.5 if high - low < 1e-6 else 0.0
    return Bins(label, low - padding, high + padding, count)


def _pair_bins(point: Point) -> tuple[Bins, ...]:
    trait = varying_trait(point)
    return tuple(_trait_bins(point, trait, f"{trait} of species {each}", 12) for each in "ij")


def _inv_sd_bins(point: Point) -> tuple[Bins, ...]:
    """Bins up to four times the 1/σ of the noise that one species gets."""
    noise = (point["sigma"] or 1.0) / (point["species"] if point["scaled"] else 1)
    return (Bins("biomass stability 1/σ", 0.0, 4 / noise, 80),)


def _check(point: Point) -> None:
    for name in "r", "b", "mss_r":
        check_order(point, f"{name}_min", f"{name}_max")
    check_simulation(point)
    if point["steps"] - point["burn_in"] < 2:
        raise InputError(
            f"steps ({point['steps']}) must exceed burn_in ({point['burn_in']}) by at least 2",
            "steps",
        )


def _seconds(point: Point, metrics: frozenset[str]) -> float:
    species = point["species"]
    seconds = cost.search_seconds(point)
    if metrics & SIMULATED:
        matrices = point["asymmetric"] + bool(metrics & OF_PAIRS)
        each = 2.4e-9 if point["dynamics"] == "mss" else 1.2e-9
        seconds += point["steps"] * (2e-9 + each * species + 4e-11 * matrices * species**2)
    if "inv_sd_theory" in metrics:
        seconds += 5e-9 * species**2 + 1e-9 * species**3
    if "eigenvalue_distribution" in metrics:
        seconds += 2e-6 + 1e-7 * species**2
    if "pair_correlation" in metrics:
        seconds += 5e-6 + 6e-8 * species**2
    return seconds


MODEL = Model(
    name="biomass",
    question="Does diversity steady total biomass in a noisy environment?",
    equations=(
        "cᵢ = Σⱼ αᵢⱼNⱼ/Kᵢ,  αᵢᵢ = 1,  N* = 1/m,  K = αN*\n"
        "ricker: Nᵢ′ = Nᵢ exp(rᵢ(1 − cᵢ) + εᵢ)\n"
        "mss:    Nᵢ′ = Nᵢ rᵢ exp(εᵢ)/(1 + (rᵢ − 1)cᵢ^bᵢ)\n"
        "εᵢ′ = κεᵢ + γ√(1 − κ²)(√ρ·shared + √(1 − ρ)·own)\n"
        "Only draws with a leading modulus under max_leading are kept."
    ),
    citation="Fowler et al. 2012",
    parameters=(
        Parameter("species", "m", 6, "Number of competing species", 1, 100, basic=True),
        Parameter(
            "dynamics", "", "ricker", "The map: Ricker, or Maynard Smith–Slatkin",
            choices=("ricker", "mss"), basic=True,
        ),
        Parameter("alpha", "α", 0.5, "Strength of competition between species", 0, 1, step=0.05),
        Parameter("asymmetric", "", False, "Draw each strength from U[0, 2α]"),
        Parameter("overyielding", "", False, "Set K = 1, so that total biomass grows with species"),
        Parameter("r_min", "r₋", 0.5, "Ricker: lowest growth rate", 0, 10, step=0.1),
        Parameter(
            "r_max", "r₊", 3.5, "Ricker: highest growth rate; alone, a species oscillates above 2",
            0, 10, step=0.1,
        ),
        Parameter(
            "mss_varies", "", "b", "MSS: the trait that is drawn, while the other is fixed",
            choices=("b", "r"),
        ),
        Parameter("b_min", "b₋", 2 / 3, "MSS: lowest shape of density dependence", 0, 20, step=0.2),
        Parameter(
            "b_max", "b₊", 14 / 3, "MSS: highest shape; alone, a species oscillates above 2r/(r−1)",
            0, 20, step=0.2,
        ),
        Parameter("mss_r", "r", 4.0, "MSS: the growth rate when b is drawn", 1, 100, step=0.5),
        Parameter("mss_r_min", "r₋", 1.0, "MSS: lowest r, if drawn", 1, 100, step=0.1),
        Parameter("mss_r_max", "r₊", 10 / 3, "MSS: highest r, if drawn", 1, 100, step=0.1),
        Parameter("mss_b", "b", 5.0, "MSS: the shape when r is drawn", 0, 20, step=0.5),
        Parameter(
            "max_leading", "|λ|", 0.95, "Keep only communities with a leading modulus under this",
            0.01, 1, step=0.01,
        ),
        Parameter(
            "sigma", "γ", 0.1, "Standard deviation of the noise on growth rates", 0, 2,
            step=0.02, basic=True, aliases=("env_sd",),
        ),
        Parameter(
            "scaled", "", False, "Share γ among the species in proportion to density", basic=True
        ),
        Parameter(
            "rho", "ρ", 0.0, "Correlation of the species' noise, down to −1/(m − 1)", -1, 1,
            step=0.1, basic=True, aliases=("env_rho",),
        ),
        Parameter(
            "kappa", "κ", 0.0, "Correlation of the noise from one step to the next", -0.999, 0.999,
            step=0.1, aliases=("env_kappa",),
        ),
        Parameter("steps", "T", 1000, "Steps simulated, burn-in included", 2, 100_000, step=100),
        Parameter("burn_in", "", 500, "First steps, left out of the metrics", 0, 99_998, step=100),
        Parameter(
            "max_draws", "", 100_000, "Draws after which a replicate fails", 1, 100_000_000,
            step=10_000,
        ),
    ),
    metrics=(
        Metric(
            "inv_sd", "median", "Biomass stability 1/σ",
            "One over the standard deviation of total biomass in time",
        ),
        Metric("cv", "median", "CV of biomass", "Sd over mean of total biomass in time"),
        Metric("inv_cv", "median", "Biomass stability 1/CV", "Mean over sd of total biomass"),
        Metric("sum_variance", "median", "Summed variances", "Sum of the species' variances"),
        Metric(
            "sum_covariance", "median", "Summed covariances",
            "Sum of the covariances over all i ≠ j; negative where species compensate", signed=True,
        ),
        Metric("mean_biomass", "median", "Mean biomass", "Mean of total biomass in time"),
        Metric(
            "synchrony", "median", "Synchrony",
            "Variance of the total over the squared sum of sds (Loreau & de Mazancourt)",
        ),
        Metric(
            "inv_sd_theory", "median", "1/σ, linear theory",
            "1/σ of each community's linearised map, from V = JVJᵀ + Q", predicts="inv_sd",
        ),
        Metric(
            "p_stable_alone", "mean", "Species stable alone",
            "Share of species with r < 2, or with b < 2r/(r − 1)", proportion=True,
        ),
        Metric(
            "acceptance", "ratio", "Draws accepted",
            "Communities accepted over those drawn; too high where replicates fail",
            proportion=True,
        ),
        Metric(
            "p_pairs_negative", "mean", "Compensating pairs",
            "Share of pairs of species with a negative correlation in time", proportion=True,
        ),
        Metric(
            "p_pairs_synchronous", "mean", "Synchronous pairs",
            "Share of pairs of species with a correlation above 0.5", proportion=True,
        ),
        Metric(
            "r_distribution", "histogram", "Share of species",
            "Growth rates of the species in accepted communities",
            bins=lambda point: (_trait_bins(point, "r", "growth rate r", 24),),
        ),
        Metric(
            "b_distribution", "histogram", "Share of species",
            "Shapes of density dependence in accepted communities, for MSS",
            bins=lambda point: (_trait_bins(point, "b", "shape b", 24),),
        ),
        Metric(
            "eigenvalue_distribution", "histogram", "Share of eigenvalues",
            "Real parts of all eigenvalues of accepted communities",
            bins=lambda point: (Bins("eigenvalue, real part", -1.0, 1.0, 40),),
        ),
        Metric(
            "pair_correlation", "histogram", "Mean correlation",
            "Correlation in time of two species, by the trait that is drawn", signed=True,
            bins=_pair_bins,
        ),
        Metric(
            "inv_sd_distribution", "histogram", "Share of communities",
            "1/σ of the communities; the last bin also holds all beyond it", bins=_inv_sd_bins,
        ),
        Metric(
            "mean_eigenvalue", "mean", "Mean eigenvalue",
            "Mean of a community's eigenvalues; near 1, it returns slowly", signed=True,
        ),
    ),
    default_metrics=(
        "inv_sd", "cv", "inv_cv", "sum_variance", "sum_covariance", "mean_biomass", "synchrony",
        "inv_sd_theory", "p_stable_alone", "acceptance", "p_pairs_negative", "p_pairs_synchronous",
    ),
    kernels="ecostab.models.biomass.plain",
    fast="ecostab.models.biomass.fast",
    populations=lambda point: point["species"],
    seconds=_seconds,
    batch=costs.BATCH,
    memory=lambda point: 5e7 + 1200.0 * point["species"] ** 2,
    check=_check,
    suggested={"species": "2:12", "rho": "0,0.9"},
)  # fmt: skip
