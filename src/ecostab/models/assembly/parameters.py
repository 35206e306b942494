"""The parameters of `assembly`, with defaults taken from the authors' program."""

from typing import NamedTuple

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Parameter, Point

_ROUNDING = 1 + 1e-9

# fmt: off
PARAMETERS = (
    Parameter("p_competition", "Pc", 0.3, "Share of an invader's links that are competitive",
              0, 1, step=0.1, basic=True),
    Parameter("p_mutualism", "Pm", 0.3, "Share that are mutualistic; the rest are exploitative",
              0, 1, step=0.1, basic=True),
    Parameter("uniqueness", "λ", 1.0,
              "1: each partner saturates alone (UIM); 0: partners are interchangeable (IIM)",
              0, 1, step=0.1, basic=True),
    Parameter("connectance", "C", 0.5, "Probability that two species interact",
              0, 1, step=0.1, basic=True),
    Parameter("commensalism", "", 0.0, "Share of the Pm links that help only one of the two",
              0, 1, step=0.1),
    Parameter("amensalism", "", 0.0, "Share of the Pc links that harm only one of the two",
              0, 1, step=0.1),
    Parameter("half_saturation", "h", 100.0,
              "Density at which mutualism and exploitation are half saturated", 0.1, 1e6),
    Parameter("sigma", "σ", 0.5, "Scale of the half-normal strengths; σ/K for competition",
              1e-6, 100, step=0.05),
    Parameter("growth_rate", "r", 1.0, "Intrinsic growth rate of every species", 0.001, 100),
    Parameter("self_regulation", "s", 1.0, "Strength of each species' own density dependence",
              0.001, 100),
    Parameter("carrying_capacity", "K", 100.0, "A species alone settles at rK/s", 0.1, 1e6),
    Parameter("founders", "S₀", 10, "Species in the first community", 1, 1000),
    Parameter("start_density", "x₀", 10.0, "Founders and invaders start at U(0, x₀)", 1e-6, 1e6),
    Parameter("extinction", "ε", 0.01, "Species under this density are removed at equilibrium",
              1e-9, 1e3),
    Parameter("settled_rate", "δ", 1e-5,
              "At equilibrium, every surviving species' per-capita rate is under this in size",
              1e-10, 0.1),
    Parameter("time_limit", "t₁", 5000.0, "Time after which the densities count as an equilibrium",
              1, 1e6),
    Parameter("rtol", "", 1e-8, "Relative tolerance of the Dormand–Prince solver", 1e-13, 1e-4),
    Parameter("atol", "", 1e-12, "Absolute tolerance of the Dormand–Prince solver", 1e-20, 1e-6),
    Parameter("window", "w₁", 1000, "Equilibria whose richness is tested for a steady state",
              20, 20_000, step=100),
    Parameter("significance", "ρ", 0.01, "The Dickey–Fuller p-value under which richness is steady",
              1e-6, 0.5),
    Parameter("steady_equilibria", "w₂", 500,
              "Equilibria run in the steady phase, and over which richness is averaged",
              1, 100_000, step=100),
    Parameter("steady_per_species", "", 0,
              "Lengthen the steady phase to this many equilibria per species (100 in Fig. 5)",
              0, 1000, step=10),
    Parameter("max_failed_invasions", "β", 1000, "Failed invasions in a row that end the assembly",
              1, 1_000_000, step=100),
    Parameter("max_species", "n", 750, "Richness that ends the assembly", 2, 1500, step=50),
    Parameter("max_equilibria", "κ", 5000, "Equilibria that end the assembly",
              1, 200_000, step=500),
    Parameter("max_steps", "", 2_000_000,
              "Solver steps towards one equilibrium, after which the replicate fails",
              100, 1_000_000_000, step=500_000),
)
# fmt: on


class Parameters(NamedTuple):
    """The parameters of the equations and their integration, in a form for compiled code."""

    p_competition: float
    p_mutualism: float
    uniqueness: float
    connectance: float
    half_saturation: float
    sigma: float
    growth_rate: float
    self_regulation: float
    carrying_capacity: float
    founders: int
    start_density: float
    extinction: float
    settled_rate: float
    time_limit: float
    rtol: float
    atol: float
    max_failed_invasions: int
    max_species: int
    max_steps: int
    commensalism: float
    amensalism: float

    @classmethod
    def at(cls, point: Point) -> "Parameters":
        """The values at a point, each of its declared type so that nothing compiles twice."""
        return cls(*(kind(point[name]) for name, kind in cls.__annotations__.items()))


def check(point: Point) -> None:
    """Refuse values that do not go together."""
    if point["founders"] > point["max_species"]:
        raise InputError(
            f"founders {point['founders']} is above max_species {point['max_species']}", "founders"
        )
    if point["atol"] / point["extinction"] > 1e-3 * _ROUNDING:
        raise InputError(
            f"atol {point['atol']:g} must be at most a thousandth of "
            f"extinction {point['extinction']:g}, or the solver cannot tell who survives",
            "atol",
        )
    if point["rtol"] / point["settled_rate"] > 1e-2 * _ROUNDING:
        raise InputError(
            f"rtol {point['rtol']:g} must be at most a hundredth of settled_rate "
            f"{point['settled_rate']:g}, or the solver's own error keeps densities from settling",
            "rtol",
        )
