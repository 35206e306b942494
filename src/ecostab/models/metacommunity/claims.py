"""The claims of Mougi & Kondoh 2016, in the order of the paper."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

from ecostab.contract.claim import (
    Claim,
    Comparison,
    Comparisons,
    Quantity,
    Relation,
    joined,
    over,
    reading,
)

NO_EFFECT = 0.05
"""A change in P(stable) that the paper would call virtually none."""

SHARP = 0.1
"""A change in P(stable) that is sharp rather than limited."""

Setup = Callable[..., Quantity]
"""P(stable) in the setting of a figure, with some parameters changed."""


def _figure_1(metric: str = "p_stable", **parameters: Any) -> Quantity:
    populations = parameters.get("species", 20) * parameters.get("habitats", 2)
    return Quantity("metacommunity", metric, 4000 if populations <= 50 else 500, parameters)


def _figure_2(metric: str = "p_stable", **parameters: Any) -> Quantity:
    """Also the setting of Fig. 3."""
    return _figure_1(metric, **{"habitats": 10, "self_regulation": 0.1} | parameters)


def _claim(
    figure: str, says: str, test: Callable[[Setup], Comparisons], setup: Setup, assumed: str
) -> Claim:
    """A claim under both readings: the text does not say whether habitats share their links."""
    shared = reading("one web for all habitats", test(partial(setup, shared_web=True)))
    separate = reading("a web for each habitat", test(partial(setup, shared_web=False)))
    return Claim("mougi2016", figure, says, shared + separate, assumed)


def _steps(
    at: Setup, name: str, values: tuple[float, ...], relation: Relation, tolerance: float = 0.0
) -> list[Comparison]:
    """P(stable) at each value of a parameter against the one before."""
    return [
        Comparison(f"{name} {b} against {a}", at(**{name: b}), relation, at(**{name: a}), tolerance)
        for a, b in pairwise(values)
    ]


def _peak(
    at: Setup, name: str, values: tuple[float, float, float], tolerance: float = 0.0
) -> list[Comparison]:
    """P(stable) is highest at the second of three values."""
    rising = _steps(at, name, values[:2], ">", tolerance)
    return rising + _steps(at, name, values[1:], "<", tolerance)


def _migration_peak(at: Setup, tolerance: float = 0.0, **parameters: Any) -> list[Comparison]:
    return _peak(partial(at, **parameters), "migration", (0, 1, 1000), tolerance)


def _complexity_destabilises(at: Setup) -> Comparisons:
    alone = partial(at, migration=0)
    yield from _steps(alone, "species", (10, 25, 50, 75), "<")
    yield from _steps(partial(alone, species=50), "connectance", (0.1, 0.3, 1), "<")


def _migration_rescues(at: Setup) -> Comparisons:
    simple = at(species=10, migration=0)
    return over(
        "at M 1, as stable as 10 species without migration",
        lambda species: Comparison("", at(species=species, migration=1), ">=", simple, NO_EFFECT),
        species=(25, 50, 75, 100),
    )


def _large_webs_peak(at: Setup) -> Comparisons:
    yield from _steps(partial(at, species=10), "migration", (0, 1), "=", SHARP)
    yield from over("a sharp peak", partial(_migration_peak, at, SHARP), species=(50, 75, 100))


def _merged_against(name: str, relation: Relation, tolerance: float, **other: Any) -> Comparisons:
    """One reading of what the strongest migration should be compared with."""

    def test(**web: Any) -> Comparison:
        merged = _figure_1(migration=1000, **web)
        return Comparison("", merged, relation, _figure_1(**web, **other), tolerance)

    return reading(name, over("at M 1000", test, species=(50, 75, 100), shared_web=(True, False)))


def _habitats_must_differ(at: Setup) -> Comparisons:
    def gain(habitat_correlation: float) -> Comparisons:
        return _steps(
            partial(at, habitat_correlation=habitat_correlation), "migration", (0, 1), ">"
        )

    yield from over("migration stabilises", gain, habitat_correlation=(0.0, 0.3, 0.6))
    identical = partial(at, habitat_correlation=1.0, shared_web=True)
    yield from over(
        "identical habitats gain nothing",
        lambda habitats: Comparison(
            "", identical(habitats=habitats), "=", identical(habitats=1), NO_EFFECT
        ),
        habitats=(2, 6),
    )


def _other_webs_peak(at: Setup) -> Comparisons:
    peak = partial(_migration_peak, at)
    yield from over("cascade: a peak", partial(peak, web="cascade"), "some", species=(25, 50, 75))
    for h in (0.1, 1.0):
        name = f"type II, handling time {h:g}: a peak"
        yield from over(name, partial(peak, handling_time=h), "some", species=(10, 25, 50))


def _rises(at: Setup, name: str, values: tuple[float, float, float], **others: Any) -> Comparisons:
    """P(stable) rises from the first of three values to the last, with no dip on the way."""
    line = partial(at, **others)
    return [*_steps(line, name, values, ">=", NO_EFFECT), *_steps(line, name, values[::2], ">")]


def _loose_coupling(at: Setup) -> Comparisons:
    habitats, links, weak = (4, 7, 10), (0.4, 0.7, 1.0), (0.1, 0.3)
    more_habitats = partial(_rises, at, "habitats", habitats)
    yield from over("more habitats", more_habitats, migration=weak, habitat_connectance=links)
    more_links = partial(_rises, at, "habitat_connectance", links)
    yield from over("more corridors", more_links, migration=weak, habitats=habitats)


def _tight_coupling(at: Setup) -> Comparisons:
    def peak_along(name: str, ends: tuple[float, float], inside: Any, **others: Any) -> Comparisons:
        line = partial(at, **others)
        title = f"M {others['migration']}: a peak along {name}"
        return over(
            title, lambda top: _peak(line, name, (ends[0], top, ends[1])), "some", top=inside
        )

    for M in (3, 10):
        yield from peak_along("habitat_connectance", (0.1, 1), (0.3, 0.5), migration=M)
        yield from peak_along("habitats", (2, 14), (5, 8), migration=M, habitat_connectance=0.6)


def _isolation_destabilises(at: Setup) -> Comparisons:
    yield Comparison("one habitat is hardly ever stable", at(habitats=1), "<", NO_EFFECT)
    yield from _steps(partial(at, "p_isolated"), "habitat_connectance", (0.2, 0.3, 0.6), "<")
    ample = at("p_stable_linked", habitat_connectance=0.6)
    yield from over(
        "with no habitat isolated, as stable as at H_P 0.6",
        lambda **few: Comparison("", at("p_stable_linked", **few), ">=", ample, NO_EFFECT),
        habitat_connectance=(0.2, 0.3),
    )


def _neighbours_decide(at: Setup) -> Comparisons:
    def test(neighbours: int) -> Comparison:
        more, fewer = (at(habitats=H, habitat_connectance=neighbours / (H - 1)) for H in (13, 10))
        return Comparison("", more, "=", fewer, SHARP)

    return over("13 habitats are like 10 with as many neighbours", test, neighbours=(6, 9))


def _reversal(at: Setup) -> Comparisons:
    def few(**others: Any) -> Comparisons:
        return _steps(partial(at, habitats=2, **others), "species", (5, 15, 30), "<")

    links = (0.6, 1.0)
    yield from over("2 habitats: more species destabilise", few, habitat_connectance=links)
    many = partial(_rises, at, "species", (5, 15, 50))
    yield from over("10 habitats: more species stabilise", many, habitat_connectance=links)


def _reversal_at_other_rates(at: Setup) -> Comparisons:
    def test(migration: float) -> Comparisons:
        line = partial(at, migration=migration, habitat_connectance=0.6)
        return _steps(line, "species", (5, 40), ">")

    return over("40 species are more stable than 5", test, migration=(0.3, 1, 3))


def _destruction(at: Setup) -> Comparisons:
    def harm(name: str, intact: float, left: float) -> Comparisons:
        return _steps(partial(at, habitat_connectance=0.6), name, (intact, left), "<")

    for title, name, intact, left in (
        ("fewer habitats", "habitats", 10, (7, 4)),
        ("fewer corridors", "habitat_connectance", 0.6, (0.3, 0.2)),
        ("less heterogeneity", "habitat_correlation", 0.0, (0.6, 0.9)),
    ):
        yield from over(title, partial(harm, name, intact), "some", left=left)


_SIZES = "The text does not give the numbers of species in Fig. 1, so these are ours."
_RATES = "The text does not give the values of M, H_N and H_P in its panels, so these are ours."

# fmt: off
CLAIMS = (
    _claim("Fig. 1", "Without migration, more species and more links make a food web less stable.",
           _complexity_destabilises, _figure_1, _SIZES),
    _claim("Fig. 1", "Migration makes a complex food web as stable as a simple one.",
           _migration_rescues, _figure_1, _SIZES),
    _claim("Fig. 1", "Migration helps small webs little, and large ones have a sharp peak.",
           _large_webs_peak, _figure_1, _SIZES),
    Claim("mougi2016", "Fig. 1", "Migration so strong that habitats act as one does not stabilise.",
          joined(_merged_against("less stable than at the peak", "<", SHARP, migration=1),
                 _merged_against("no more stable than one habitat", "<=", NO_EFFECT, habitats=1)),
          _SIZES),
    _claim("Fig. S1", "Migration stabilises unless the habitats are too much alike.",
           _habitats_must_differ, _figure_1, "We take correlations up to 0.6 as not too strong."),
    _claim("Figs. S2, S3", "The peak stays with another type of network or functional response.",
           _other_webs_peak, _figure_1,
           "The supplement was not at hand, so the cascade and the type II response are ours."),
    _claim("Fig. 2a–c", "Under loose coupling, more habitats and corridors raise stability.",
           _loose_coupling, _figure_2, _RATES),
    _claim("Fig. 2d–f", "Under tight coupling, intermediate numbers of both are the most stable.",
           _tight_coupling, _figure_2, _RATES),
    _claim("Fig. 2", "With few corridors, isolated habitats are the only cause of instability.",
           _isolation_destabilises, _figure_2, _RATES),
    _claim("Fig. 2", "With many corridors, stability depends mainly on a habitat's neighbours.",
           _neighbours_decide, _figure_2, _RATES),
    _claim("Fig. 3", "More species lower stability in few habitats, and raise it in many.",
           _reversal, _figure_2, _RATES),
    _claim("Figs. S4–7", "That reversal is found as long as migration is intermediate.",
           _reversal_at_other_rates, _figure_2, "We take M from 0.3 to 3 as intermediate."),
    _claim("Discussion", "Losing habitats, corridors or heterogeneity can each destabilise.",
           _destruction, _figure_2, "The intact landscape, 10 habitats at H_P 0.6, is ours."),
)
# fmt: on
