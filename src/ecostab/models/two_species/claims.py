"""The claims of Fowler 2009 about two species."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ecostab.contract.claim import Claim, Comparison, Comparisons, Quantity, over, reading

PAPER = "fowler2009"
ROUNDING = 1e-9

# The paper's ranges: species i is calm alone, species j is not, and 0 < α < 1.
CALM, OSCILLATING = (0.1, 1.0, 1.9), (2.2, 3.0, 4.0)
STRENGTHS = (0.1, 0.5, 0.9)


def _measure(metric: str, **parameters: Any) -> Quantity:
    return Quantity("two-species", metric, 1, parameters)


def _limit(**parameters: Any) -> Quantity:
    return _measure("r_j_limit", **parameters)


def _unlinked(**at: Any) -> Comparison:
    return Comparison("leading modulus", _measure("leading", alpha_ij=0.0, **at), ">", 1.0)


def _steadied(**at: Any) -> Comparison:
    return Comparison("highest stable rⱼ", _limit(**at), ">", 2.0)


def _calmer(r_i: float, **at: Any) -> Comparison:
    return Comparison("half the rᵢ", _limit(r_i=r_i / 2, **at), ">", _limit(r_i=r_i, **at))


def _unequal(alpha_ij: float, alpha_ji: float) -> Comparisons:
    usual = _limit(alpha_ij=alpha_ij, alpha_ji=alpha_ji)
    yield Comparison("half the αⱼᵢ", _limit(alpha_ij=alpha_ij, alpha_ji=alpha_ji / 2), "<", usual)
    yield Comparison("half the αᵢⱼ", _limit(alpha_ij=alpha_ij / 2, alpha_ji=alpha_ji), ">", usual)


def _closed_forms(*metrics: str, **at: Any) -> Comparisons:
    for metric in metrics:
        numeric, analytic = _measure(metric, **at), _measure(f"{metric}_theory", **at)
        yield Comparison(metric, numeric, "=", analytic, ROUNDING)


def _amensal(feedback: Callable[[float, float], float]) -> tuple[Comparison, ...]:
    def test(r_j: float, alpha_ji: float) -> Comparison:
        leading = _measure("leading", r_j=r_j, alpha_ij=0.0, alpha_ji=alpha_ji)
        return Comparison("leading", leading, "<" if feedback(r_j, alpha_ji) < 2 else ">", 1.0)

    return over("as predicted", test, r_j=OSCILLATING, alpha_ji=(0.1, 0.4, 0.9))


def _persistent(r_i: float, r_j: float) -> Comparison:
    """Only `ricker` follows an unstable community through time."""
    pair = {"species": 2, "growth": "even", "r_min": r_i, "r_max": r_j, "alpha_variance": 0.0}
    persist = Quantity("ricker", "p_unstable_persist", 500, pair | {"steps": 1000})
    return Comparison("share of starts that keep both, at α 0.1", persist, ">=", 0.99)


def _excludes(**at: Any) -> Comparison:
    return Comparison("upper eigenvalue", _measure("lambda_high", **at), ">", 1.0)


_EQS_5_AND_6 = partial(_closed_forms, "lambda_low", "lambda_high", "r_j_limit")
_EQ_7 = partial(_closed_forms, "r_j_limit")

CLAIMS = (
    Claim(
        PAPER,
        "Fig. 1a, b",
        "A calm competitor steadies a species that would oscillate alone, the more so the slower "
        "it grows.",
        over("unstable without links", _unlinked, r_j=OSCILLATING)
        + over("stable above rⱼ = 2", _steadied, r_i=CALM, alpha_ij=STRENGTHS)
        + over("more with a slower one", _calmer, r_i=CALM, alpha_ij=STRENGTHS),
    ),
    Claim(
        PAPER,
        "Fig. 1c",
        "The fast species may grow the faster, the more harm it suffers and the less it does.",
        over("highest stable rⱼ", _unequal, alpha_ij=STRENGTHS, alpha_ji=STRENGTHS),
    ),
    Claim(
        PAPER,
        "Eqs. 5–7",
        "A pair's eigenvalues are real, and they and its limit of stability have closed forms.",
        over("eqs. 5 and 6", _EQS_5_AND_6, r_i=CALM, alpha_ij=STRENGTHS)
        + over("eq. 7", _EQ_7, alpha_ij=STRENGTHS, alpha_ji=STRENGTHS),
    ),
    Claim(
        PAPER,
        "Text",
        "If only species j suffers competition, one inequality tells whether the pair is stable.",
        reading("as printed, rⱼαⱼᵢ < 2", _amensal(lambda r, alpha: r * alpha))
        + reading("rⱼ(1 − αⱼᵢ) < 2", _amensal(lambda r, alpha: r * (1 - alpha))),
    ),
    Claim(
        PAPER,
        "Fig. 1",
        "Beyond the limit the pair oscillates and persists. Strong competition passes +1 instead.",
        over("persistent", _persistent, r_i=CALM, r_j=(2.5, 3.0, 3.5))
        + over("passes +1", _excludes, r_i=CALM, alpha_ij=(1.1, 2.0)),
    ),
)
