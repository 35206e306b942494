"""The main claims of May 1972 and of Allesina & Tang 2012."""

import math

from ecostab.contract.claim import Claim, Comparison, Quantity
from ecostab.models.random_matrix import INTERACTIONS

# Both results are limits for many species, so a finite community gets a tenth of the scale: of
# certainty for a probability, and of σ√(SC) for an eigenvalue.
FINITE_SIZE = 0.1


def _p_stable(complexity: float, species: int = 150, connectance: float = 0.25) -> Quantity:
    """P(stable) where σ√(SC) is this many times d."""
    sigma = complexity / math.sqrt(species * connectance)
    parameters = {"species": species, "connectance": connectance, "sigma": sigma}
    return Quantity("random-matrix", "p_stable", 1000, parameters)


def _leading(interactions: str, metric: str = "leading") -> Quantity:
    """The leading eigenvalue where σ√(SC) = d = 1."""
    parameters = {"species": 200, "connectance": 0.5, "sigma": 0.1, "interactions": interactions}
    return Quantity("random-matrix", metric, 100, parameters)


CLAIMS = (
    Claim(
        "may1972",
        "Criterion",
        "A large random community is almost surely stable if σ√(SC) < d, and unstable above.",
        (
            Comparison("σ√(SC) = 0.85 d", _p_stable(0.85), ">=", 1.0, FINITE_SIZE),
            Comparison("σ√(SC) = 1.15 d", _p_stable(1.15), "<=", 0.0, FINITE_SIZE),
            Comparison(
                "at σ√(SC) = d, C 1 is like C 0.25",
                _p_stable(1.0, connectance=1.0),
                "=",
                _p_stable(1.0),
                FINITE_SIZE,
            ),
        ),
    ),
    Claim(
        "may1972",
        "Transition",
        "The change from stable to unstable is sharper in a larger community.",
        (
            Comparison("below: 150 species against 20", _p_stable(0.85), ">", _p_stable(0.85, 20)),
            Comparison("above: 150 species against 20", _p_stable(1.15), "<", _p_stable(1.15, 20)),
        ),
    ),
    Claim(
        "allesina2012",
        "Interaction types",
        "Predator-prey pairs stabilise; competition, mutualism and their mixture destabilise.",
        (
            Comparison(
                "predator-prey against random", _leading("predator-prey"), "<", _leading("random")
            ),
            *(
                Comparison(f"{kind} against random", _leading(kind), ">", _leading("random"))
                for kind in ("competition", "mutualism", "mixture")
            ),
        ),
    ),
    Claim(
        "allesina2012",
        "Criteria",
        "An ellipse and one outlier predict the leading eigenvalue of each interaction type.",
        tuple(
            Comparison(kind, _leading(kind), "=", _leading(kind, "leading_theory"), FINITE_SIZE)
            for kind in INTERACTIONS
        ),
    ),
)
