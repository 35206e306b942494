"""The claims of Fowler et al. 2012."""

from typing import Any

from ecostab.contract.claim import Claim, Comparison, Quantity

PAPER = "fowler2012"
REPLICATES = 10_000
MAPS = ("ricker", "mss")
SIZES = (2, 6, 12)

# How closely the paper's numbers must be met: a share, and a value of 1/σ between 7 and 17.
SAME_SHARE = 0.01
SAME_INV_SD = 0.5

PRINTED_STABLE_ALONE = {"ricker": (0.79, 0.65, 0.60), "mss": (0.78, 0.64, 0.59)}
PRINTED_NEGATIVE_PAIRS = (0.0067, 0.1049, 0.4297)
PRINTED_SYNCHRONOUS_PAIRS = (0.0126, 0.1792, 0.7592)


def _measure(metric: str, **parameters: Any) -> Quantity:
    return Quantity("biomass", metric, REPLICATES, parameters)


def _named(parameters: dict[str, Any]) -> str:
    return ", ".join(key if at is True else f"{key} {at}" for key, at in parameters.items())


def _with_diversity(metric: str, rises: bool, most: int = 12, **at: Any) -> Comparison:
    few, many = (_measure(metric, species=species, **at) for species in (2, most))
    return Comparison(f"{_named(at)}: {most} species against 2", many, ">" if rises else "<", few)


def _reversal(**at: Any) -> tuple[Comparison, ...]:
    return (
        _with_diversity("inv_sd", True, **at, rho=0),
        _with_diversity("inv_sd", False, **at, rho=0.9),
    )


def _as_printed(metric: str, printed: tuple[float, ...], **at: Any) -> list[Comparison]:
    return [
        Comparison(
            f"{metric}, {_named(at)}, {species} species",
            _measure(metric, species=species, **at),
            "=",
            share,
            SAME_SHARE,
        )
        for species, share in zip(SIZES, printed, strict=True)
    ]


def _trio(alpha: float) -> Quantity:
    """The leading modulus with r = 0.5, 1.75 and 3, which only `ricker` can fix."""
    rates = {"species": 3, "growth": "even", "r_min": 0.5, "r_max": 3.0}
    return Quantity("ricker", "leading", 2, rates | {"alpha_mean": alpha, "alpha_variance": 0.0})


def _theory_fits(rho: float) -> Comparison:
    theory, simulated = (_measure(metric, rho=rho) for metric in ("inv_sd_theory", "inv_sd"))
    return Comparison(f"6 species, rho {rho}", theory, "=", simulated, SAME_INV_SD)


CLAIMS = (
    Claim(
        PAPER,
        "Fig. 2",
        "A species that is chaotic alone can be part of a stable community.",
        (
            Comparison("leading modulus without competition", _trio(0.0), ">", 1.0),
            Comparison("leading modulus at α 0.5", _trio(0.5), "<", 1.0),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 3a",
        "Diversity raises biomass stability under independent noise, and lowers it under "
        "correlated noise.",
        tuple(comparison for dynamics in MAPS for comparison in _reversal(dynamics=dynamics)),
    ),
    Claim(
        PAPER,
        "Fig. 3b",
        "If the species share a fixed amount of noise, diversity always raises biomass stability.",
        tuple(
            _with_diversity("inv_sd", True, dynamics=dynamics, rho=rho, scaled=True)
            for dynamics in MAPS
            for rho in (0, 0.9)
        ),
    ),
    Claim(
        PAPER,
        "Methods",
        "Unequal links, overyielding, coloured noise and very weak noise leave Fig. 3a as it is.",
        (
            *_reversal(most=8, asymmetric=True),
            *_reversal(overyielding=True),
            *_reversal(kappa=0.5),
            *_reversal(kappa=-0.5),
            *_reversal(sigma=1e-10),
        ),
    ),
    Claim(
        PAPER,
        "Fig. S2",
        "The linearised map predicts the simulated 1/σ.",
        tuple(map(_theory_fits, (0, 0.9))),
    ),
    Claim(
        PAPER,
        "Fig. 4a, b",
        "Summed variances always fall with diversity.",
        tuple(
            _with_diversity("sum_variance", False, rho=rho, **scaling)
            for scaling in ({}, {"scaled": True})
            for rho in (0, 0.9)
        ),
    ),
    Claim(
        PAPER,
        "Fig. 4c, d",
        "Under correlated noise, summed covariances rise with diversity, unless it is scaled.",
        (
            _with_diversity("sum_covariance", True, rho=0.9),
            _with_diversity("sum_covariance", False, rho=0.9, scaled=True),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 5",
        "Larger communities keep more species that would oscillate alone.",
        tuple(_with_diversity("p_stable_alone", False, dynamics=dynamics) for dynamics in MAPS),
    ),
    Claim(
        PAPER,
        "Fig. 5",
        "Of 2, 6 and 12 species, about 0.79, 0.65 and 0.60 would be stable alone.",
        tuple(
            comparison
            for dynamics, printed in PRINTED_STABLE_ALONE.items()
            for comparison in _as_printed("p_stable_alone", printed, dynamics=dynamics)
        ),
    ),
    Claim(
        PAPER,
        "Fig. 6",
        "With diversity, the share of pairs that compensate under independent noise rises to "
        "0.43, and of those in synchrony under correlated noise to 0.76.",
        (
            _with_diversity("p_pairs_negative", True, rho=0),
            *_as_printed("p_pairs_negative", PRINTED_NEGATIVE_PAIRS, rho=0),
            _with_diversity("p_pairs_synchronous", True, rho=0.9),
            *_as_printed("p_pairs_synchronous", PRINTED_SYNCHRONOUS_PAIRS, rho=0.9),
        ),
    ),
)
