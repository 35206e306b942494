"""Food webs in several habitats, coupled by migration: Mougi & Kondoh 2016."""

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Metric, Model, Parameter, Point
from ecostab.models.costs import stability_seconds

MOST_POPULATIONS = 10_000

EQUATIONS = """\
dXᵢₗ/dt = Xᵢₗ(rᵢₗ − sᵢₗXᵢₗ + Σⱼ aᵢⱼₗXⱼₗ) + M Σₖ mᵢₗₖ(Xᵢₖ − Xᵢₗ)

for species i in habitat l. If i eats j, aᵢⱼ = eᵢⱼαᵢⱼ and aⱼᵢ = −αᵢⱼ.
Draws are uniform: s up to self_regulation, and X*, e, α and mᵢₗₖ = mᵢₖₗ
up to 1. Then r makes X* an equilibrium. Each pair of species is linked
with probability P, and each pair of habitats with probability H_P.

With handling time h, consumer i's α are divided by 1 + h Σⱼ αᵢⱼXⱼ."""


def _populations(point: Point) -> int:
    return point["species"] * point["habitats"]


def _check(point: Point) -> None:
    if _populations(point) > MOST_POPULATIONS:
        raise InputError(
            f"species × habitats must be at most {MOST_POPULATIONS:,}, not {_populations(point):,}",
            "habitats",
        )


def _seconds(point: Point, metrics: frozenset[str]) -> float:
    if point["migration"] == 0 or point["habitat_connectance"] == 0:
        return point["habitats"] * stability_seconds(point["species"], metrics)
    return stability_seconds(_populations(point), metrics)


def _memory(point: Point) -> float:
    habitats, species = point["habitats"], point["species"]
    return 8.0 * (6 * _populations(point) ** 2 + 4 * habitats * species * (habitats + species))


MODEL = Model(
    name="metacommunity",
    question="Does migration between habitats make complex food webs stable?",
    equations=EQUATIONS,
    citation="Mougi & Kondoh 2016",
    parameters=(
        Parameter("species", "N", 20, "Number of species", 1, 5000, step=5, basic=True),
        Parameter(
            "connectance", "P", 0.5, "Probability that one of a pair of species eats the other", 0,
            1, step=0.05, basic=True,
        ),
        Parameter("habitats", "H_N", 2, "Number of local food webs", 1, 1000, basic=True),
        Parameter(
            "habitat_connectance", "H_P", 1.0,
            "Probability that migration links a pair of habitats", 0, 1, step=0.1,
        ),
        Parameter("migration", "M", 1.0, "Strength of migration", 0, 10_000, basic=True),
        Parameter(
            "self_regulation", "s", 1.0, "Upper end of self-regulation; 0.1 in Figs. 2 and 3", 0,
            1000,
        ),
        Parameter(
            "web", "", "random",
            "Who eats whom: a coin decides, or in a cascade the higher-numbered species eats",
            choices=("random", "cascade"),
        ),
        Parameter(
            "shared_web", "", True,
            "All habitats have the same feeding links, each with its own strengths",
        ),
        Parameter(
            "habitat_correlation", "ρ", None,
            "If set, X*, s, e and α are half-normal, and correlated with the first habitat's", 0, 1,
            step=0.1,
        ),
        Parameter(
            "handling_time", "h", 0.0, "Above 0, consumers saturate (type II response)", 0, 1000,
            step=0.1,
        ),
    ),
    metrics=(
        Metric("p_stable", "share", "P(stable)", "Share of communities that are locally stable"),
        Metric(
            "leading", "mean", "leading eigenvalue",
            "Largest real part of an eigenvalue; negative is stable", signed=True,
        ),
        Metric(
            "isolated_habitats", "mean", "share of habitats isolated",
            "Share of habitats that migration links to no other", proportion=True,
        ),
        Metric("p_isolated", "share", "P(any isolated)", "At least one habitat is isolated"),
        Metric(
            "p_stable_linked", "share", "P(stable | none isolated)",
            "p_stable among the communities with no isolated habitat",
            needs="a community in which every habitat has a corridor",
        ),
    ),
    default_metrics=("p_stable", "leading"),
    kernels="ecostab.models.metacommunity.equations",
    fast="ecostab.models.metacommunity.fast",
    seconds=_seconds,
    memory=_memory,
    replicates=500,
    check=_check,
    populations=_populations,
    suggested={"species": "20", "self_regulation": "0.3", "migration": "0.001:1000:log13"},
)  # fmt: skip
