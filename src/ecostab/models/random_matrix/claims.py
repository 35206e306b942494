"""The main claims of May 1972 and of Allesina & Tang 2012."""

import math

from ecostab.contract.claim import Claim, Comparison, Quantity, over
from ecostab.models.random_matrix import INTERACTIONS

# Both results are limits for many species, so a finite community gets a tenth of the scale: of
# certainty for a probability, and of σ√(SC) for an eigenvalue.
FINITE_SIZE = 0.1


CONNECTANCES = (0.1, 0.5, 1.0)
_FINITE = "The results are limits for many species, and these communities have 150 or 200."


def _p_stable(complexity: float, C: float, S: int = 150) -> Quantity:
    """P(stable) where σ√(SC) is this many times d."""
    parameters = {"species": S, "connectance": C, "sigma": complexity / math.sqrt(S * C)}
    return Quantity("random-matrix", "p_stable", 500, parameters)


def _leading(interactions: str, C: float, metric: str = "leading") -> Quantity:
    """The leading eigenvalue where σ√(SC) = d = 1."""
    parameters = {"species": 200, "connectance": C, "sigma": 1 / math.sqrt(200 * C)}
    return Quantity("random-matrix", metric, 50, parameters | {"interactions": interactions})


def _criterion(C: float) -> tuple[Comparison, ...]:
    return (
        Comparison("σ√(SC) = 0.85 d", _p_stable(0.85, C), ">=", 1.0, FINITE_SIZE),
        Comparison("σ√(SC) = 1.15 d", _p_stable(1.15, C), "<=", 0.0, FINITE_SIZE),
    )


def _sharper(C: float) -> tuple[Comparison, ...]:
    return (
        Comparison("below the threshold", _p_stable(0.85, C), ">", _p_stable(0.85, C, S=20)),
        Comparison("above the threshold", _p_stable(1.15, C), "<", _p_stable(1.15, C, S=20)),
    )


def _against_random(interactions: str, C: float) -> Comparison:
    if interactions == "predator-prey":
        return Comparison("more stable", _leading(interactions, C), "<", _leading("random", C))
    return Comparison("less stable", _leading(interactions, C), ">", _leading("random", C))


def _against_theory(interactions: str, C: float) -> Comparison:
    theory = _leading(interactions, C, "leading_theory")
    return Comparison("", _leading(interactions, C), "=", theory, FINITE_SIZE)


CLAIMS = (
    Claim(
        "may1972",
        "Criterion",
        "A large random community is almost surely stable if σ√(SC) < d, and unstable above.",
        over("stable below, unstable above", _criterion, C=CONNECTANCES),
        _FINITE,
    ),
    Claim(
        "may1972",
        "Transition",
        "The change from stable to unstable is sharper in a larger community.",
        over("150 species against 20", _sharper, C=CONNECTANCES),
    ),
    Claim(
        "allesina2012",
        "Interaction types",
        "Predator-prey pairs stabilise; competition, mutualism and their mixture destabilise.",
        over("against random", _against_random, interactions=INTERACTIONS[1:], C=CONNECTANCES),
        "We compare the types at equal σ. Near C = 1, entries of one sign vary less at equal σ.",
    ),
    Claim(
        "allesina2012",
        "Criteria",
        "An ellipse and one outlier predict the leading eigenvalue of each interaction type.",
        over("against theory", _against_theory, interactions=INTERACTIONS, C=CONNECTANCES),
        _FINITE,
    ),
)
