"""The claims of Rozdilsky & Stone 2001."""

from typing import Any

from ecostab.contract.claim import Claim, Comparison, Quantity

PAPER = "rozdilsky2001"
REPLICATES = 200_000

# How the paper's words are read as numbers.
ABOUT_ZERO = 0.1
SHARPLY_REDUCED = 0.9
NO_EXCEPTION = 1e-4


def _measure(metric: str, **parameters: Any) -> Quantity:
    return Quantity("competition", metric, REPLICATES, parameters)


def _stable(**parameters: Any) -> Quantity:
    return _measure("p_stable", **parameters)


def _u_shape(name: str, **parameters: Any) -> tuple[Comparison, ...]:
    sparse, middle, full = (_stable(connectance=c, **parameters) for c in (0.05, 0.45, 1.0))
    return (
        Comparison(f"{name}: C 0.45 against 0.05", middle, "<", sparse),
        Comparison(f"{name}: C 1 against 0.45", full, ">", middle),
    )


def _leading(connectance: float) -> Quantity:
    return _measure("leading", connectance=connectance, strength=0.3)


def _fully_linked(species: int, noise: float) -> Quantity:
    return _stable(species=species, connectance=1.0, noise=noise)


def _all_feasible_are_stable(strength: float, connectance: float) -> Comparison:
    feasible, stable = (
        _measure(metric, strength=strength, connectance=connectance)
        for metric in ("p_feasible", "p_stable")
    )
    name = f"γ {strength}, C {connectance}: stable against feasible"
    return Comparison(name, stable, "=", feasible, NO_EXCEPTION)


CLAIMS = (
    Claim(
        PAPER,
        "Fig. 1A",
        "The share of feasible, stable communities falls with connectance and then rises again.",
        (
            *_u_shape("γ 0.2"),
            *_u_shape("γ 0.2 with 50% noise", noise=0.5),
            *_u_shape("γ 0.4", strength=0.4),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 1A",
        "With 12 species and γ = 0.2, the dip reaches about 0.",
        (Comparison("C 0.45, the lowest point", _stable(connectance=0.45), "<=", ABOUT_ZERO),),
    ),
    Claim(
        PAPER,
        "Fig. 1B",
        "Resilience falls with connectance and then rises again.",
        (
            Comparison("leading, C 0.6 against 0.1", _leading(0.6), ">", _leading(0.1)),
            Comparison("leading, C 1 against 0.6", _leading(1.0), "<", _leading(0.6)),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 2",
        "Larger communities are more sensitive to unequal strengths.",
        tuple(
            Comparison(
                f"75% noise: {larger} species against {smaller}",
                _fully_linked(larger, 0.75),
                "<",
                _fully_linked(smaller, 0.75),
            )
            for smaller, larger in ((5, 10), (10, 15), (15, 20))
        ),
    ),
    Claim(
        PAPER,
        "Fig. 2",
        "At γ = 0.2, stability drops sharply by 100% noise for 5 species, and by 50% for 15.",
        (
            Comparison("5 species, 100% noise", _fully_linked(5, 1.0), "<", SHARPLY_REDUCED),
            Comparison("15 species, 50% noise", _fully_linked(15, 0.5), "<", SHARPLY_REDUCED),
        ),
    ),
    Claim(
        PAPER,
        "Text",
        "Every feasible community is stable.",
        (_all_feasible_are_stable(0.2, 0.45), _all_feasible_are_stable(0.4, 0.6)),
    ),
)
