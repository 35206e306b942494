"""The claims of Fowler 2009 about random communities."""

from dataclasses import replace
from functools import partial
from typing import Any

from ecostab.contract.claim import Claim, Comparison, Comparisons, Quantity, Relation, over, reading

PAPER = "fowler2009"
REPLICATES = 40_000
SIMULATIONS = 4000

# The paper's ranges. It drew 10,000 communities at each point, which is how "never" is read.
NO_EXCEPTION = 1e-4
CALM, OSCILLATING = (1.0, 1.5, 2.0), (2.25, 2.5, 3.0, 3.5)
GROWTH = ("random", "even")
SIZES = (2, 4, 8, 12, 16)
LINKED_SIZES = (3, 6, 9, 16)
RHOS = (0.0, 0.5, 1.0)
VARIANCE = 9 / 1100

STRONGER: dict[str, Any] = {"alpha_mean": 0.2}
MORE_VARIED: dict[str, Any] = {"alpha_variance": 2 * VARIANCE}
SUPPLEMENT = "The values of the supplement are not known to us, so we double each in turn."
EFFECT = "We take the effect of size to be the gain in P(stable) from 2 to 8 species."


def _measure(metric: str, **parameters: Any) -> Quantity:
    replicates = SIMULATIONS if metric.startswith("inv_cv") else REPLICATES
    return Quantity("ricker", metric, replicates, parameters)


def _change(
    metric: str, relation: Relation, name: str, low: Any, high: Any, **at: Any
) -> Comparison:
    """How the metric changes as one parameter goes from low to high."""
    before, after = (_measure(metric, **at, **{name: value}) for value in (low, high))
    return Comparison(f"{name} {high} against {low}", after, relation, before)


def _with_size(metric: str, relation: Relation, species: int, **at: Any) -> Comparison:
    """The change from the next smaller of `SIZES`."""
    return _change(metric, relation, "species", SIZES[SIZES.index(species) - 1], species, **at)


def _gain(metric: str, few: int, many: int, **at: Any) -> Quantity:
    smaller, larger = (_measure(metric, species=species, **at) for species in (few, many))
    return replace(larger, baseline=smaller)


def _never_unstable(**at: Any) -> Comparison:
    return Comparison("feasible but unstable", _measure("p_unstable", **at), "<=", NO_EXCEPTION)


def _size_stabilises(figure: str, condition: str, assumed: str = "", **at: Any) -> Claim:
    """The main claim, for each r_max above 2: from a pair to 12 species, or at any step in size."""
    from_a_pair = partial(_change, "p_stable", ">", "species", 2, 12, **at)

    def at_some_step(r_max: float) -> Comparisons:
        rises = partial(_with_size, "p_stable", ">", r_max=r_max, **at)
        return over(f"rises at r_max {r_max}", rises, "some", species=SIZES[1:])

    comparisons = reading("from 2 to 12 species", over("rises", from_a_pair, r_max=OSCILLATING))
    comparisons += reading("over some range of sizes", *map(at_some_step, OSCILLATING))
    says = f"Above r_max = 2, size raises stability {condition}."
    assumed = f"The paper does not say between which sizes. {assumed}".strip()
    return Claim(PAPER, figure, says, comparisons, assumed)


def _effect_of_size(relation: Relation, change: dict[str, Any], r_max: float) -> Comparison:
    changed, usual = (_gain("p_stable", 2, 8, r_max=r_max, **at) for at in (change, {}))
    return Comparison("gain from 2 to 8 species, against the default", changed, relation, usual)


def _against_default(relation: Relation, change: dict[str, Any], **at: Any) -> Comparison:
    changed, usual = _measure("p_stable", **change, **at), _measure("p_stable", **at)
    return Comparison("P(stable) against the default", changed, relation, usual)


def _always_flips(**at: Any) -> Comparison:
    flips, unstable = _measure("p_flip", **at), _measure("p_unstable", **at)
    return Comparison("flips against unstable", flips, "=", unstable, NO_EXCEPTION)


def _fewer_unstable(growth: str) -> Comparisons:
    """The unstable share falls with each step in size, or stays as it is, since it reaches 0."""

    def test(**at: Any) -> Comparison:
        return replace(_with_size("p_unstable", "<=", growth=growth, **at), tolerance=NO_EXCEPTION)

    return over("falls", test, r_max=OSCILLATING, species=SIZES[1:])


def _persists(**at: Any) -> Comparison:
    persistent = Quantity("ricker", "p_unstable_persist", 10_000, at | {"steps": 1000})
    return Comparison("share that keep every species", persistent, ">=", 0.99)


def _with_links(metric: str, relation: Relation, **at: Any) -> Comparisons:
    for low, high in (0.0, 0.25), (0.25, 0.5), (0.5, 1.0):
        yield _change(metric, relation, "connectance", low, high, **at)


def _levels_off(connectance: float) -> Comparison:
    late, early = (_gain("total_biomass", m, m + 4, connectance=connectance) for m in (12, 4))
    return Comparison("gain from 12 to 16 species, against 4 to 8", late, "<", early)


def _diffuse(relation: Relation, few: int, many: int, **at: Any) -> Comparison:
    at |= {"growth": "even", "alpha_variance": 0.0, "sigma": 0.0}
    smaller, larger = (Quantity("ricker", "p_stable", 2, at | {"species": m}) for m in (few, many))
    return Comparison(f"{many} species against {few}", larger, relation, smaller)


def _never_narrows(**at: Any) -> Comparisons:
    return _diffuse(">=", 2, 5, **at), _diffuse(">=", 5, 11, **at)


def _peak_between(low: float, high: float) -> Comparisons:
    """1/CV still rises at the one r_max, and already falls at the other."""

    def test(**at: Any) -> Comparisons:
        yield _change("inv_cv", ">", "r_max", round(low - 0.05, 2), round(low + 0.05, 2), **at)
        yield _change("inv_cv", "<", "r_max", round(high - 0.05, 2), round(high + 0.05, 2), **at)

    return over("peaks", test, species=(2, 4, 8, 16), rho=RHOS)


def _against_eq_4(relation: Relation, printed: bool, **at: Any) -> Comparison:
    """The printed σₚ = σ/N* multiplies the prediction by N*, here for α = 0.1."""
    density = 1 / (1 + 0.1 * (at["species"] - 1)) if printed else 1.0
    simulated, theory = _measure("inv_cv", **at), _measure("inv_cv_theory", **at)
    return Comparison("simulation against eq. 4", simulated, relation, theory, factor=density)


def _eq_4_readings(name: str, relation: Relation, **ranges: Any) -> Comparisons:
    for words, printed in ("σₚ = σ", False), ("as printed, σₚ = σ/N*", True):
        yield from reading(words, over(name, partial(_against_eq_4, relation, printed), **ranges))


_DIFFUSE_RANGE: dict[str, Any] = {"r_max": OSCILLATING, "alpha_mean": (0.05, 0.1, 0.3, 0.6, 0.9)}

# fmt: off
CLAIMS = (
    Claim(
        PAPER, "Fig. 2a, b",
        "Up to r_max = 2, size eventually lowers stability, and no feasible community of up to 50 "
        "species is unstable.",
        (
            *over("falls", partial(_change, "p_stable", "<", "species", 2, 16),
                  r_max=CALM, growth=GROWTH),
            *over("never unstable", _never_unstable,
                  r_max=CALM, growth=GROWTH, species=(2, 8, 16, 30)),
            _never_unstable(species=50, r_max=2.0),
        ),
    ),
    _size_stabilises("Fig. 2a", "with random growth rates"),
    _size_stabilises("Fig. 2b", "with evenly spaced growth rates", growth="even"),
    Claim(
        PAPER, "Fig. 2a, b", "The effect of size is larger with evenly spaced growth rates.",
        over("larger", partial(_effect_of_size, ">", {"growth": "even"}), r_max=OSCILLATING),
        EFFECT,
    ),
    _size_stabilises("Fig. S1", "if random growth rates are highest in rare species",
                     tradeoff=True),
    _size_stabilises("Fig. S1", "if evenly spaced growth rates are highest in rare species",
                     tradeoff=True, growth="even"),
    Claim(
        PAPER, "Fig. S1", "With random growth rates, that trade-off reduces the effect of size.",
        over("smaller", partial(_effect_of_size, "<", {"tradeoff": True}), r_max=OSCILLATING),
        f"{EFFECT} We have not seen the supplement's figure.",
    ),
    Claim(
        PAPER, "Fig. S2",
        "Over most of the range, a higher mean of α raises stability and a higher variance "
        "lowers it.",
        over("higher with the mean", partial(_against_default, ">", STRONGER), "most",
             species=SIZES, r_max=OSCILLATING)
        + over("lower with the variance", partial(_against_default, "<", MORE_VARIED), "most",
               species=SIZES, r_max=OSCILLATING),
        SUPPLEMENT,
    ),
    _size_stabilises("Fig. S2", "also with a higher mean of α", SUPPLEMENT, **STRONGER),
    _size_stabilises("Fig. S2", "also with a higher variance of α", SUPPLEMENT, **MORE_VARIED),
    Claim(
        PAPER, "Fig. 2c",
        "Connectance raises stability at every size, until 16 species start to lose feasibility.",
        (
            *over("rises", partial(_with_links, "p_stable", ">"), species=LINKED_SIZES[:-1]),
            _change("p_stable", ">", "connectance", 0.0, 1.0, species=16),
            _change("p_feasible", "<", "connectance", 0.5, 1.0, species=16),
        ),
    ),
    Claim(
        PAPER, "Fig. 2c", "With few links or none, size lowers stability.",
        over("falls", partial(_with_size, "p_stable", "<"),
             connectance=(0.0, 0.05), species=SIZES[1:]),
    ),
    Claim(
        PAPER, "Fig. 2d", "Connectance lowers the share that is feasible but unstable.",
        over("falls", partial(_with_links, "p_unstable", "<"), species=LINKED_SIZES),
    ),
    Claim(
        PAPER, "Fig. 3a", "A feasible community of up to 50 species only loses stability at −1.",
        over("always a flip", _always_flips, r_max=OSCILLATING, growth=GROWTH, species=(2, 8, 16))
        + over("in large ones too", partial(_always_flips, r_max=3.5), species=(30, 50)),
    ),
    Claim(
        PAPER, "Discussion", "Feasible but unstable communities oscillate and keep all species.",
        over("persistent", _persists, r_max=(2.5, 3.0, 3.5), growth=GROWTH, species=(2, 4, 8)),
        "We count a species as lost under 1e-9 of its equilibrium, within 1,000 steps.",
    ),
    Claim(
        PAPER, "Fig. 3a", "More species always lower the share that is feasible but unstable.",
        reading("with random growth rates", _fewer_unstable("random"))
        + reading("with even growth rates", _fewer_unstable("even")),
        "The figure's communities are drawn as in Fig. 2, which has both kinds of growth rate.",
    ),
    Claim(
        PAPER, "Fig. 3a", "Larger communities are less often feasible.",
        over("falls", partial(_with_size, "p_feasible", "<"), species=SIZES[2:]),
    ),
    Claim(
        PAPER, "Fig. 3b", "Total biomass rises with size, ever more slowly.",
        over("rises", partial(_with_size, "total_biomass", ">"),
             connectance=(0.25, 1.0), species=SIZES[1:])
        + over("levels off", _levels_off, connectance=(0.25, 1.0)),
    ),
    Claim(
        PAPER, "Fig. 3b", "Total biomass changes with connectance.",
        reading("it falls, as the caption says",
                over("falls", partial(_with_links, "total_biomass", "<"), species=LINKED_SIZES))
        + reading("it rises, as the text says",
                  over("rises", partial(_with_links, "total_biomass", ">"), species=LINKED_SIZES)),
    ),
    Claim(
        PAPER, "Fig. 4a", "With equal links, the stable region widens from 2 to 11 species.",
        over("never narrows", _never_narrows, **_DIFFUSE_RANGE)
        + over("widens", partial(_diffuse, ">", 2, 11), "some", **_DIFFUSE_RANGE),
    ),
    Claim(
        PAPER, "Fig. 4b",
        "At r_max = 2.75, adding species brings the leading modulus from above 1 to below it.",
        (
            Comparison("2 species", _measure("leading", species=2, r_max=2.75, growth="even"),
                       ">", 1.0),
            Comparison("11 species", _measure("leading", species=11, r_max=2.75, growth="even"),
                       "<", 1.0),
        ),
        "The paper's example community is not given, so we take the mean with even growth rates.",
    ),
    Claim(
        PAPER, "Fig. 5a–c", "Biomass stability, 1/CV, always rises with size.",
        over("rises", partial(_with_size, "inv_cv", ">"),
             r_max=(1.0, 1.9, 2.5, 3.5), rho=RHOS, species=SIZES[1:]),
    ),
    Claim(
        PAPER, "Fig. 5a–c", "At any size, 1/CV peaks at a mean r of 1, where r_max is about 1.9.",
        reading("r_max from 1.8 to 2", _peak_between(1.8, 2.0))
        + reading("mean r from 0.9 to 1.1", _peak_between(1.7, 2.1)),
        "The peak is flat, and the paper's steps in r_max may be coarser than either reading.",
    ),
    Claim(
        PAPER, "Fig. 5d, e", "For ρ under 1, eq. 4 tends to overestimate 1/CV.",
        tuple(_eq_4_readings("too high", "<", needs="most",
                             species=SIZES, r_max=(1.0, 1.9, 2.5, 3.5), rho=RHOS[:2])),
    ),
    Claim(
        PAPER, "Fig. 5c, f",
        "For ρ = 1, eq. 4 underestimates 1/CV in larger communities, at high r_max above all.",
        tuple(_eq_4_readings("too low", ">", species=(12, 16), r_max=(2.5, 3.0, 3.5), rho=(1.0,))),
        "We read larger as 12 or 16 species, and high as an r_max from 2.5.",
    ),
)
# fmt: on
