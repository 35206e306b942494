"""The claims of Fowler 2009 about two species."""

from typing import Any

from ecostab.contract.claim import Claim, Comparison, Quantity

PAPER = "fowler2009"
ROUNDING = 1e-9


def _measure(metric: str, **parameters: Any) -> Quantity:
    # Nothing is random: a second replicate only shows that the interval has no width.
    return Quantity("two-species", metric, 2, parameters)


def _limit(**parameters: Any) -> Quantity:
    return _measure("r_j_limit", **parameters)


def _closed_form(name: str, metric: str, **parameters: Any) -> Comparison:
    numeric, analytic = _measure(metric, **parameters), _measure(f"{metric}_theory", **parameters)
    return Comparison(name, numeric, "=", analytic, ROUNDING)


def _amensal(harm: float) -> Comparison:
    leading = _measure("leading", r_j=3.0, alpha_ij=0.0, alpha_ji=harm)
    return Comparison(f"leading modulus at rⱼ 3, αⱼᵢ {harm}", leading, "<", 1.0)


CLAIMS = (
    Claim(
        PAPER,
        "Fig. 1",
        "A calm competitor steadies a species that would oscillate alone, the more so the slower "
        "it grows, the more harm it does and the less it suffers.",
        (
            Comparison("highest stable rⱼ at α 0.5", _limit(), ">", 2.0),
            Comparison("rᵢ 0.1 against 1.9", _limit(r_i=0.1), ">", _limit(r_i=1.9)),
            Comparison("αⱼᵢ 0.8 against 0.5", _limit(alpha_ji=0.8), ">", _limit()),
            Comparison("αᵢⱼ 0.2 against 0.5", _limit(alpha_ij=0.2, alpha_ji=0.5), ">", _limit()),
        ),
    ),
    Claim(
        PAPER,
        "Eqs. 5–7",
        "The eigenvalues of a pair, and its limit of stability, have closed forms.",
        (
            _closed_form("eq. 5, lower", "lambda_low"),
            _closed_form("eq. 5, upper", "lambda_high"),
            _closed_form("eq. 6", "r_j_limit"),
            _closed_form("eq. 7", "r_j_limit", alpha_ji=0.8),
        ),
    ),
    Claim(
        PAPER,
        "Text",
        "If only species j suffers competition, the pair is stable for 0 < rⱼαⱼᵢ < 2.",
        (_amensal(0.5), _amensal(0.2)),
    ),
)
