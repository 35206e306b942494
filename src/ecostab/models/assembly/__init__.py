"""Qian & Akçay 2020: communities that assemble by invasion, with three types of interaction."""

from ecostab.contract.declaration import Model
from ecostab.models.assembly.cost import memory, seconds
from ecostab.models.assembly.metrics import DEFAULT_METRICS, METRICS
from ecostab.models.assembly.parameters import PARAMETERS, check

EQUATIONS = """\
(dXᵢ/dt)/Xᵢ = r − sXᵢ/K + Σ_competitors aᵢⱼXⱼ + Uᵢ(λX) + Iᵢ((1 − λ)X)

Uᵢ(X) = Σ_mutualists,prey aᵢⱼXⱼ/(h + Xⱼ) + Σ_predators aᵢⱼXⱼ/(h + Xᵢ)
Iᵢ(X) = Σ_mutualists aᵢⱼXⱼ/(h + all i's mutualists)
      + Σ_prey aᵢⱼXⱼ/(h + all i's prey)
      + Σ_predators aᵢⱼXⱼ/(h + all j's prey)

A pair interacts with probability C: as competitors with probability Pc,
as mutualists with Pm, and otherwise as predator and prey. Each |aᵢⱼ| is
half-normal with scale σ, or σ/K between competitors.

At each equilibrium, species under ε are removed. Random species then
try to invade until one grows when rare."""

MODEL = Model(
    name="assembly",
    question="How does the balance of competition, mutualism and exploitation shape a community "
    "that assembles by invasion?",
    equations=EQUATIONS,
    citation="Qian & Akçay 2020",
    parameters=PARAMETERS,
    metrics=METRICS,
    default_metrics=tuple(metric.name for metric in DEFAULT_METRICS),
    kernels="ecostab.models.assembly.kernels",
    seconds=seconds,
    memory=memory,
    replicates=5,
    check=check,
    simplex=("p_competition", "p_mutualism", "exploitation"),
    suggested={"p_mutualism": "0:0.6:0.2"},
    first_plot="richness",
)
