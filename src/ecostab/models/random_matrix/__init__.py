"""Random community matrices: May 1972, and the interaction types of Allesina & Tang 2012."""

from ecostab.contract.declaration import Metric, Model, Parameter, Point
from ecostab.models.costs import stability_seconds

INTERACTIONS = ("random", "predator-prey", "competition", "mutualism", "mixture")

EQUATIONS = """\
dx/dt = Jx, for small departures x from an equilibrium; Jᵢᵢ = −d

random: each other entry is N(0, σ²) with probability C
others: each pair interacts with probability C, with sizes |N(0, σ²)|
  and signs +− (predator-prey), −− (competition), ++ (mutualism), or
  ++ and −− equally often (mixture)

Theory: if these entries have mean E, variance V and correlation τ
within pairs, the spectrum is an ellipse with centre −d − E and radii
√(SV)(1 + τ) and √(SV)(1 − τ). If |E|S is beyond the ellipse, there
is also an outlier, (S − 1)E − d."""


def _seconds(point: Point, metrics: frozenset[str]) -> float:
    return stability_seconds(point["species"], metrics)


def _memory(point: Point) -> float:
    return 6 * 8.0 * point["species"] ** 2


MODEL = Model(
    name="random-matrix",
    question="Is a large community with random interactions stable?",
    equations=EQUATIONS,
    citation="May 1972; Allesina & Tang 2012",
    parameters=(
        Parameter("species", "S", 50, "Number of species", 1, 10_000, step=10, basic=True),
        Parameter(
            "connectance", "C", 0.2, "Probability of each interaction", 0, 1, step=0.05, basic=True
        ),
        Parameter("sigma", "σ", 0.3, "Scale of the interaction strengths", 0, 1000, basic=True),
        Parameter("self_regulation", "d", 1.0, "Rate at which a lone species recovers", 0, 1000),
        Parameter(
            "interactions", "", "random",
            "Signs within each pair; mixture is half mutualism and half competition",
            choices=INTERACTIONS, basic=True,
        ),
    ),
    metrics=(
        Metric("p_stable", "share", "P(stable)", "Share of communities that are locally stable"),
        Metric(
            "leading", "mean", "leading eigenvalue",
            "Largest real part of an eigenvalue; negative is stable", signed=True,
        ),
        Metric(
            "leading_theory", "theory", "leading eigenvalue, theory",
            "Rightmost point of the ellipse and outlier predicted for many species", signed=True,
            predicts="leading",
        ),
    ),
    kernels="ecostab.models.random_matrix.equations",
    fast="ecostab.models.random_matrix.fast",
    seconds=_seconds,
    memory=_memory,
    replicates=500,
    has_dynamics=False,
    suggested={"sigma": "0.2:0.45:0.025"},
)  # fmt: skip
