"""Two Ricker competitors, with every number set by hand (Fowler 2009, Fig. 1)."""

from ecostab.contract.declaration import Metric, Model, Parameter

MODEL = Model(
    name="two-species",
    question="Can a calm competitor steady one that would oscillate alone?",
    equations=(
        "Nᵢ′ = Nᵢ exp(rᵢ(1 − Nᵢ − αᵢⱼNⱼ))\n"
        "Nⱼ′ = Nⱼ exp(rⱼ(1 − Nⱼ − αⱼᵢNᵢ))\n"
        "With αᵢⱼ = αⱼᵢ = α and rᵢ < 2, stable while\n"
        "rⱼ < 2(2α − rᵢ + 2)/(rᵢα − rᵢ + 2)"
    ),
    citation="Fowler 2009",
    parameters=(
        Parameter("r_i", "rᵢ", 1.0, "Growth rate of species i", 0, 20, step=0.1, basic=True),
        Parameter(
            "r_j", "rⱼ", 2.5, "Growth rate of species j; alone, it oscillates above 2", 0, 20,
            step=0.1, basic=True,
        ),
        Parameter("alpha_ij", "αᵢⱼ", 0.5, "Harm that j does to i", 0, 10, step=0.05, basic=True),
        Parameter(
            "alpha_ji", "αⱼᵢ", None, "Harm that i does to j; if unset, the same as alpha_ij", 0, 10,
            step=0.05, basic=True,
        ),
    ),
    metrics=(
        Metric(
            "r_j_limit", "mean", "Highest stable rⱼ",
            "The rⱼ at which stability is lost, found by bisection on the eigenvalues",
        ),
        Metric(
            "r_j_limit_theory", "theory", "Eqs. 6 and 7", "The same limit in closed form",
            predicts="r_j_limit",
        ),
        Metric("lambda_low", "mean", "Lower eigenvalue", "If feasible; a flip below −1"),
        Metric("lambda_high", "mean", "Upper eigenvalue", "If feasible; exclusion above 1"),
        Metric(
            "lambda_low_theory", "theory", "Eq. 5, lower", "The lower eigenvalue in closed form",
            predicts="lambda_low",
        ),
        Metric(
            "lambda_high_theory", "theory", "Eq. 5, upper", "The upper eigenvalue in closed form",
            predicts="lambda_high",
        ),
        Metric("leading", "mean", "Leading modulus", "The larger modulus; stable below 1"),
        Metric(
            "p_feasible", "mean", "Feasible",
            "1 if both species are present at a unique equilibrium, else 0", proportion=True,
        ),
        Metric(
            "p_stable", "mean", "Feasible and stable",
            "1 if the pair is feasible and returns after a small disturbance, else 0",
            proportion=True,
        ),
    ),
    kernels="ecostab.models.two_species.plain",
    populations=lambda point: 2,
    seconds=lambda point, metrics: 1.5e-3 if "r_j_limit" in metrics else 2e-4,
    memory=lambda point: 1e6,
    replicates=1,
    exact=lambda point: True,
    suggested={"alpha_ij": "0:0.95:0.05", "r_i": "0.1,1,1.9"},
)  # fmt: skip
