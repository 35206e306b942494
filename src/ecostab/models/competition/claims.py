"""The claims of Rozdilsky & Stone 2001."""

from collections.abc import Callable
from typing import Any

from ecostab.contract.claim import Claim, Comparison, Comparisons, Quantity, over, reading

PAPER = "rozdilsky2001"
REPLICATES = 40_000

# How the paper's words are read as numbers. It examined 1,000 communities at each point.
ABOUT_ZERO, ABOUT_ONE = 0.1, 0.9
NO_EXCEPTION = 1e-3
CONNECTANCES = (0.1, 0.3, 0.5, 0.6, 0.7, 0.9)

SLIP = (
    "The printed γ = 0.2 may be a slip for the 0.3 of Fig. 1B, and the paper does not say whether "
    "a link harms both species."
)


def _measure(metric: str, **parameters: Any) -> Quantity:
    return Quantity("competition", metric, REPLICATES, parameters)


def _stable(**parameters: Any) -> Quantity:
    return _measure("p_stable", **parameters)


def _both_readings(test: Callable[..., Comparisons]) -> tuple[Comparison, ...]:
    printed = reading("as printed, γ 0.2", test(strength=0.2))
    return printed + reading("γ 0.3, symmetric links", test(strength=0.3, symmetric=True))


def _u_shape(**at: Any) -> tuple[Comparison, ...]:
    empty, middle, full = (_stable(connectance=c, **at) for c in (0.0, 0.5, 1.0))
    return (
        Comparison("C 0.5 against 0", middle, "<", empty),
        Comparison("C 1 against 0.5", full, ">", middle),
    )


def _deep_u(**at: Any) -> tuple[Comparison, ...]:
    before, lowest, after, full = (_stable(connectance=c, **at) for c in (0.45, 0.6, 0.75, 1.0))
    return (
        Comparison("C 0.6", lowest, "<=", ABOUT_ZERO),
        Comparison("still falling: C 0.6 against 0.45", lowest, "<", before),
        Comparison("rising again: C 0.75 against 0.6", after, ">", lowest),
        Comparison("C 1", full, ">=", ABOUT_ONE),
    )


def _noisy_u(strength: float, **at: Any) -> tuple[Comparison, ...]:
    return _u_shape(strength=strength, noise=0.5, **at)


def _resilience(symmetric: bool) -> tuple[Comparison, ...]:
    sparse, middle, full = (
        _measure("leading", connectance=c, strength=0.3, symmetric=symmetric) for c in (0.1, 0.6, 1)
    )
    return (
        Comparison("leading, C 0.6 against 0.1", middle, ">", sparse),
        Comparison("leading, C 1 against 0.6", full, "<", middle),
    )


def _fully_linked(species: int, noise: float, **at: Any) -> Quantity:
    return _stable(species=species, connectance=1.0, noise=noise, **at)


def _more_sensitive(species: int, noise: float) -> Comparison:
    larger, smaller = _fully_linked(species, noise), _fully_linked(species - 5, noise)
    return Comparison(f"{species} species against {species - 5}", larger, "<", smaller)


def _collapse(**at: Any) -> Comparisons:
    for species, noise in (5, 1.0), (15, 0.5):
        before, there = (_fully_linked(species, level, **at) for level in (noise / 2, noise))
        yield Comparison(f"{species} species, {noise / 2:.0%} noise", before, ">", ABOUT_ONE)
        yield Comparison(f"{species} species, {noise:.0%} noise", there, "<", ABOUT_ONE)


def _feasible_are_stable(*strengths: float) -> Comparisons:
    def test(**at: Any) -> Comparison:
        stable, feasible = _stable(**at), _measure("p_feasible", **at)
        return Comparison("stable against feasible", stable, "=", feasible, NO_EXCEPTION)

    return over("stable", test, strength=strengths, connectance=CONNECTANCES)


def _compartments_help(compartments: int, **at: Any) -> Comparison:
    """Twelve species with just the links that fill the compartments, gathered there or not."""
    at |= {"connectance": (12 / compartments - 1) / 11, "noise": 0.5}
    gathered = _stable(compartments=compartments, **at)
    return Comparison("in compartments against at random", gathered, ">", _stable(**at))


CLAIMS = (
    Claim(
        PAPER,
        "Fig. 1A",
        "The share of feasible, stable communities falls with connectance and then rises again, "
        "over a wide range of strengths and sizes.",
        over("U-shaped", _u_shape, strength=(0.2, 0.3, 0.5, 0.8), species=(8, 12, 20)),
    ),
    Claim(
        PAPER,
        "Fig. 1A",
        "With 12 species, the share falls to about 0, turns near C = 0.6, and returns to about 1.",
        _both_readings(_deep_u),
        SLIP,
    ),
    Claim(PAPER, "Fig. 1A", "The U survives 50% noise in the strengths.", _both_readings(_noisy_u)),
    Claim(
        PAPER,
        "Fig. 1B",
        "At γ = 0.3, resilience falls with connectance and then rises again.",
        over("U-shaped", _resilience, symmetric=(False, True)),
    ),
    Claim(
        PAPER,
        "Fig. 2",
        "Larger communities are more sensitive to unequal strengths.",
        over("less stable", _more_sensitive, species=(10, 15, 20), noise=(0.75, 1.0)),
    ),
    Claim(
        PAPER,
        "Fig. 2",
        "Stability drops sharply near 100% noise for 5 species, and near 50% for 15.",
        _both_readings(_collapse),
        "The printed γ = 0.2 may be a slip, and we read a sharp drop as one to under 0.9.",
    ),
    Claim(
        PAPER,
        "Text",
        "Every feasible community that was examined is stable.",
        reading("the figures' γ, 0.2 and 0.3", _feasible_are_stable(0.2, 0.3))
        + reading("stronger competition too", _feasible_are_stable(0.4, 0.6)),
        "The paper does not say which strengths its wide range includes.",
    ),
    Claim(
        PAPER,
        "Text",
        "Compartments of densely linked competitors make a community more often feasible and "
        "stable.",
        over(
            "more stable",
            _compartments_help,
            compartments=(2, 3, 4),
            strength=(0.2, 0.3, 0.5),
            symmetric=(False, True),
        ),
        "The paper gives no method for this preliminary finding, so the compartments are ours.",
    ),
)
