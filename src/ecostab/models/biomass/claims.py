"""The claims of Fowler et al. 2012."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ecostab.contract.claim import Claim, Comparison, Comparisons, Quantity, Relation, over, reading

PAPER = "fowler2012"
REPLICATES = 4000
SLOW_REPLICATES = 600
"""Unequal links at 12 species take thousands of draws for each community."""

MAPS = ("ricker", "mss")
SIZES = (2, 6, 12)
RHOS = (0.0, 0.9)
PAIRS = {species: species * (species - 1) // 2 for species in SIZES}

# How closely the paper's numbers and words must be met.
SAME_SHARE = 0.01
SAME_STABILITY = 0.05
"""As a share of 1/σ."""

PRINTED_STABLE_ALONE = {"ricker": (0.79, 0.65, 0.60), "mss": (0.78, 0.64, 0.59)}
PRINTED_PAIRS = {
    ("p_pairs_negative", 0.0): (0.0067, 0.1049, 0.4297),
    ("p_pairs_negative", 0.9): (0.0, 0.0002, 0.0036),
    ("p_pairs_synchronous", 0.0): (0.0006, 0.0073, 0.0101),
    ("p_pairs_synchronous", 0.9): (0.0126, 0.1792, 0.7592),
}


def _measure(metric: str, **parameters: Any) -> Quantity:
    replicates = SLOW_REPLICATES if parameters.get("asymmetric") else REPLICATES
    return Quantity("biomass", metric, replicates, parameters)


def _with_diversity(metric: str, relation: Relation, species: int, **at: Any) -> Comparison:
    """The change from the next smaller of `SIZES`."""
    fewer = SIZES[SIZES.index(species) - 1]
    many, few = _measure(metric, species=species, **at), _measure(metric, species=fewer, **at)
    return Comparison(f"{metric}, {species} species against {fewer}", many, relation, few)


def _trend(name: str, test: Callable[..., Comparison], **ranges: Any) -> tuple[Comparison, ...]:
    """A test of each step in diversity, from 2 to 6 and from 6 to 12 species."""
    return over(name, test, **ranges, species=SIZES[1:])


def _fig_3(rho: float, scaled: bool = False, metric: str = "inv_sd", **at: Any) -> Comparison:
    """Stability rises with diversity, unless the noise is correlated and unscaled."""
    falls = rho > 0 and not scaled
    return _with_diversity(metric, "<" if falls else ">", rho=rho, scaled=scaled, **at)


def _as_in_fig_3(fixed: dict[str, Any] | None = None, **ranges: Any) -> tuple[Comparison, ...]:
    test = partial(_fig_3, **(fixed or {}))
    return _trend("as in Fig. 3", test, **ranges, scaled=(False, True), rho=RHOS)


def _never_falls(**at: Any) -> Comparison:
    falls = _with_diversity("inv_sd", ">=", r_max=2.0, **at)
    return replace(falls, factor=1 - SAME_STABILITY)


def _trio(alpha: float) -> Quantity:
    """The leading modulus with r = 0.5, 1.75 and 3, which only `ricker` can fix."""
    rates = {"species": 3, "growth": "even", "r_min": 0.5, "r_max": 3.0, "sigma": 0.0}
    return Quantity("ricker", "leading", 1, rates | {"alpha_mean": alpha, "alpha_variance": 0.0})


def _theory_fits(**at: Any) -> Comparisons:
    theory, simulated = _measure("inv_sd_theory", **at), _measure("inv_sd", **at)
    yield Comparison("not too high", theory, "<", simulated, factor=1 + SAME_STABILITY)
    yield Comparison("not too low", theory, ">", simulated, factor=1 - SAME_STABILITY)


def _covariances_fall(*rhos: float) -> Comparisons:
    falls = partial(_with_diversity, "sum_covariance", "<", scaled=True)
    return _trend("falls", falls, dynamics=MAPS, rho=rhos)


def _stable_alone(max_leading: float) -> Comparisons:
    def test(dynamics: str, species: int) -> Comparison:
        at = {"max_leading": max_leading, "species": species, "dynamics": dynamics}
        found = Quantity("biomass", "p_stable_alone", 40_000, at)
        printed = PRINTED_STABLE_ALONE[dynamics][SIZES.index(species)]
        return Comparison("share stable alone", found, "=", printed, SAME_SHARE)

    return over("within 0.01", test, dynamics=MAPS, species=SIZES)


def _some_oscillate(b_min: float, b_max: float) -> Comparison:
    stable = _measure("p_stable_alone", dynamics="mss", b_min=b_min, b_max=b_max)
    return Comparison("share stable alone, 6 species", stable, "<", 1 - SAME_SHARE)


def _more_pairs(counted: bool, metric: str, rho: float, species: int) -> Comparison:
    rises = _with_diversity(metric, ">", species, rho=rho)
    fewer = SIZES[SIZES.index(species) - 1]
    return replace(rises, factor=PAIRS[fewer] / PAIRS[species]) if counted else rises


def _printed_pairs(counted: bool, metric: str, rho: float, species: int) -> Comparison:
    printed = PRINTED_PAIRS[metric, rho][SIZES.index(species)]
    share = printed * PAIRS[12] / PAIRS[species] if counted else printed
    return Comparison(metric, _measure(metric, species=species, rho=rho), "=", share, SAME_SHARE)


def _pair_readings(
    name: str, test: Callable[..., Comparison], sizes: tuple[int, ...]
) -> Comparisons:
    metrics = ("p_pairs_negative", "p_pairs_synchronous")
    for words, counted in ("as shares of the pairs", False), ("as counts over 66", True):
        tested = over(name, partial(test, counted), metric=metrics, rho=RHOS, species=sizes)
        yield from reading(words, tested)


_COUNTS = "That counts were divided by 66, the pairs among 12 species, is only our guess."

# fmt: off
CLAIMS = (
    Claim(
        PAPER, "Fig. 2", "A species that is chaotic alone can be part of a stable community.",
        (
            Comparison("leading modulus without competition", _trio(0.0), ">", 1.0),
            Comparison("leading modulus at α 0.5", _trio(0.5), "<", 1.0),
        ),
    ),
    Claim(
        PAPER, "Fig. 3a",
        "Diversity raises biomass stability under independent noise, and lowers it under "
        "correlated noise.",
        _trend("rises at ρ 0, falls at 0.9", _fig_3, dynamics=MAPS, rho=RHOS),
    ),
    Claim(
        PAPER, "Fig. 3b",
        "If the species share a fixed amount of noise, diversity always raises biomass stability.",
        _trend("rises", partial(_fig_3, scaled=True), dynamics=MAPS, rho=RHOS),
    ),
    Claim(
        PAPER, "Results", "If every species has r < 2, diversity never lowers biomass stability.",
        _trend("falls by under 5%", _never_falls, rho=(0.0, 0.5, 0.9)),
        "The paper takes this from earlier work, whose species all have the same r.",
    ),
    Claim(PAPER, "Methods", "1/CV gives the same patterns as 1/σ.",
          _as_in_fig_3({"metric": "inv_cv"})),
    Claim(PAPER, "Methods", "Unequal links leave the patterns as they are.",
          _as_in_fig_3({"asymmetric": True})),
    Claim(
        PAPER, "Methods", "Overyielding leaves the patterns as they are.",
        reading("in 1/σ", _as_in_fig_3({"overyielding": True}))
        + reading("in 1/CV", _as_in_fig_3({"overyielding": True, "metric": "inv_cv"})),
        "The paper does not say which measure it used where total biomass is not 1.",
    ),
    Claim(
        PAPER, "Methods", "Drawing r for the second map, not b, leaves the patterns as they are.",
        _as_in_fig_3({"dynamics": "mss", "mss_varies": "r"}),
    ),
    Claim(
        PAPER, "Methods", "Noise of any colour, |κ| < 1, leaves the patterns as they are.",
        _as_in_fig_3(kappa=(-0.9, -0.5, 0.5, 0.9)),
        "The paper does not list the κ that it tried. We draw noise of deviation γ, where it "
        "rescales each series.",
    ),
    Claim(
        PAPER, "Methods", "Any γ from 1e-10 to 1 leaves the patterns as they are.",
        _as_in_fig_3(sigma=(1e-10, 0.01, 0.3, 1.0)),
    ),
    Claim(
        PAPER, "Methods", "The range of b includes species that oscillate alone.",
        reading("as printed, 0 to 8/3", _some_oscillate(0.0, 8 / 3))
        + reading("2/3 to 14/3, like the range of r", _some_oscillate(2 / 3, 14 / 3)),
    ),
    Claim(
        PAPER, "Fig. S2", "The linearised map predicts the simulated 1/σ.",
        over("within 5%", _theory_fits, dynamics=MAPS, scaled=(False, True), rho=RHOS,
             species=SIZES),
        "We read a good prediction as one within 5%.",
    ),
    Claim(
        PAPER, "Fig. 4a, b", "Summed variances always fall with diversity.",
        _trend("falls", partial(_with_diversity, "sum_variance", "<"),
               dynamics=MAPS, scaled=(False, True), rho=RHOS),
    ),
    Claim(
        PAPER, "Fig. 4c", "Under correlated, unscaled noise, diversity raises summed covariances.",
        _trend("rises", partial(_with_diversity, "sum_covariance", ">", rho=0.9), dynamics=MAPS),
    ),
    Claim(
        PAPER, "Fig. 4d", "Under scaled noise, summed covariances fall with diversity.",
        reading("if it is correlated", _covariances_fall(0.9))
        + reading("at either correlation", _covariances_fall(*RHOS)),
        "The sentence follows one about correlated noise, and may mean only that.",
    ),
    Claim(
        PAPER, "Fig. 5a, b", "Larger communities keep more species that would oscillate alone.",
        _trend("fewer stable alone", partial(_with_diversity, "p_stable_alone", "<"),
               dynamics=MAPS),
    ),
    Claim(
        PAPER, "Fig. 5a, b",
        "Of 2, 6 and 12 species, about 0.79, 0.65 and 0.60 would be stable alone.",
        reading("as printed, |λ| < 0.95", _stable_alone(0.95))
        + reading("|λ| < 1", _stable_alone(1.0)),
        "The range of b is ours, and the shares may be those before the bound of 0.95.",
    ),
    Claim(
        PAPER, "Fig. 5c, d", "The eigenvalues of larger communities lie further towards +1.",
        _trend("rises", partial(_with_diversity, "mean_eigenvalue", ">"), dynamics=MAPS),
    ),
    Claim(
        PAPER, "Fig. 6", "Compensating and synchronous pairs both become commoner with diversity.",
        tuple(_pair_readings("rises", _more_pairs, SIZES[1:])),
        _COUNTS,
    ),
    Claim(
        PAPER, "Fig. 6",
        "Among 12 species, 0.43 of pairs compensate under independent noise, and 0.76 are "
        "synchronous under correlated noise, with ten more such numbers.",
        tuple(_pair_readings("within 0.01", _printed_pairs, SIZES)),
        _COUNTS,
    ),
)
# fmt: on
