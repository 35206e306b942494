"""The claims of Qian & Akçay 2020, in the order of the paper.

The paper's triangle of shares has steps of 0.1. Claims span all of it in steps of 0.3: ten cells,
with the three corners, and lines along which each share is constant.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ecostab.contract.claim import (
    Claim,
    Comparison,
    Comparisons,
    Need,
    Quantity,
    Relation,
    joined,
    over,
    reading,
)

SMALL = 0.05
"""A probability, or a change in one, that the paper would call very low or small."""

LEVEL = 0.1
"""The `richness_drift` that parts levelling off from climbing: half that of a constant climb."""

FEW_SPECIES = 0.005
"""A change in `p_extinction` that leaves about 8 more, or fewer, of 1500 species alive."""

UIM, IIM, BOTH = ("UIM",), ("IIM",), ("UIM", "IIM")

# Steps across the triangle, as changes in Pc and Pm, named after the share that gives way.
MUTUALISM_FOR_EXPLOITATION = (0.0, 0.3)
COMPETITION_FOR_EXPLOITATION = (0.3, 0.0)
MUTUALISM_FOR_COMPETITION = (-0.3, 0.3)

OTHER_SETTINGS = (
    {"connectance": 0.1},
    {"connectance": 0.9},
    {"half_saturation": 20},
    {"half_saturation": 500},
)
"""The other values of C and h in the authors' program, one at a time."""

_SLOW_SETTINGS = {("connectance", 0.1), ("uniqueness", 0.1), ("uniqueness", 0.5)}


class Cell(NamedTuple):
    """A point of the triangle in one of the two models."""

    model: str
    Pc: float
    Pm: float

    @property
    def Pe(self) -> float:
        return round(1 - self.Pc - self.Pm, 1)

    def after(self, step: tuple[float, float]) -> "Cell":
        """The cell that a step leads to."""
        return Cell(self.model, round(self.Pc + step[0], 1), round(self.Pm + step[1], 1))

    def at(self, metric: str, **others: Any) -> Quantity:
        """A metric here. Rich communities are slow and vary little, so they get few replicates."""
        λ = 1.0 if self.model == "UIM" else 0.0
        point = {"uniqueness": λ, "p_competition": self.Pc, "p_mutualism": self.Pm} | others
        replicates = 10 if others else 20
        if (self.model, self.Pc) == ("IIM", 0.1) or others.items() & _SLOW_SETTINGS:
            replicates = 3
        elif self.Pm >= 0.6 and 0 < self.Pc < 0.4:
            replicates = 5
        return Quantity("assembly", metric, replicates, point)


def _cells(
    name: str,
    models: tuple[str, ...],
    test: Callable[[Cell], Comparison | Comparisons],
    needs: Need = "all",
    only: Callable[[Cell], bool] = lambda cell: True,
) -> Comparisons:
    """A test at each cell of the triangle."""

    def at_cell(model: str, Pc: float, Pm: float) -> Comparison | Comparisons:
        cell = Cell(model, Pc, Pm)
        return test(cell) if cell.Pe >= 0 and only(cell) else ()

    return over(
        name, at_cell, needs, model=models, Pc=(0.1, 0.4, 0.7, 1.0), Pm=(0.0, 0.3, 0.6, 0.9)
    )


def _is(metric: str, relation: Relation, right: Any, tolerance: float = 0.0) -> Callable:
    """A test of a cell's metric against a number, another metric or one of its shares."""

    def test(cell: Cell) -> Comparison:
        other = right
        if isinstance(right, str):
            other = getattr(cell, right) if right in ("Pc", "Pm") else cell.at(right)
        return Comparison("", cell.at(metric), relation, other, tolerance)

    return test


def _steps(
    name: str,
    models: tuple[str, ...],
    step: tuple[float, float],
    changes: dict[str, Any],
    needs: Need = "all",
    only: Callable[[Cell], bool] = lambda cell: True,
    tolerance: float = 0.0,
) -> Comparisons:
    """From each cell that has room for the step, each metric changes as its relation says."""

    def test(cell: Cell) -> Comparisons:
        after = cell.after(step)
        return _change(cell, after, changes, tolerance) if after.Pe >= 0 and after.Pc > 0 else ()

    return _cells(name, models, test, needs, only)


def _change(
    before: Cell, after: Cell, changes: dict[str, Any], tolerance: float = 0.0, **others: Any
) -> list[Comparison]:
    name = f"from Pc {before.Pc:g}, Pm {before.Pm:g} to Pc {after.Pc:g}, Pm {after.Pm:g}"
    return [
        Comparison(name, after.at(metric, **others), sign, before.at(metric, **others), tolerance)
        for metric, sign in changes.items()
    ]


def _against_iim(cell: Cell, relation: Relation, factor: float = 1.0) -> Comparison:
    """Richness in the UIM against that in the IIM."""
    other = cell._replace(model="IIM").at("richness")
    return Comparison(f"at Pm {cell.Pm:g}", cell.at("richness"), relation, other, factor=factor)


def _uim_gains_more(cell: Cell) -> Comparisons:
    """The UIM starts below nine tenths of the IIM without mutualism, and ends above that."""
    return _against_iim(cell, "<", 0.9), _against_iim(cell.after((0, cell.Pe)), ">", 0.9)


def _population(
    cell: Cell, step: tuple[float, float], relation: Relation, factor: float
) -> Comparison:
    after, before = cell.after(step).at("mean_population"), cell.at("mean_population")
    return Comparison(f"to Pm {cell.after(step).Pm:g}", after, relation, before, factor=factor)


def _population_stays(cell: Cell) -> Comparisons:
    step = MUTUALISM_FOR_EXPLOITATION
    return _population(cell, step, "<", 1.2), _population(cell, step, ">", 1 / 1.2)


def _population_varies_less_in_iim(cell: Cell) -> Comparisons:
    """With all exploitation replaced, the UIM's gain is over 100%, and the IIM's under 50%."""
    iim, step = cell._replace(model="IIM"), (0, cell.Pe)
    return _population(cell, step, ">", 2), _population(iim, step, "<", 1.5)


def _robust(test: Callable[..., Comparisons], name: str, needs: Need = "all") -> Comparisons:
    """A test at each of the other values of C and h."""
    settings = {" ".join(map(str, *each.items())): each for each in OTHER_SETTINGS}
    return over(name, lambda setting: test(**settings[setting]), needs, setting=settings)


def _robust_values(metric: str, relation: Relation, value: float) -> Callable:
    cells = (_BASE, _MORE_MUTUALISM, _MORE_COMPETITION, _MORE_COMPETITION._replace(model="IIM"))
    return lambda **others: [
        Comparison(" ".join(map(str, cell)), cell.at(metric, **others), relation, value)
        for cell in cells
    ]


def _mutualism_is_selected(**others: Any) -> Comparisons:
    return [Comparison("", _MORE_MUTUALISM.at("selection_mutualism", **others), ">", 0.0)]


def _intermediate(Pm: float, **others: Any) -> Comparisons:
    cell = Cell("UIM", 0.4, Pm)
    changes = {"richness": ">", "mean_population": ">", "p_invasion": "<"}
    return _change(cell, cell.after(MUTUALISM_FOR_EXPLOITATION), changes, **others)


def _without_competition(Pm: float) -> Comparison:
    # The limit on species is lowered, since the climb to 750 takes minutes.
    return Comparison("", Cell("UIM", 0.0, Pm).at("richness_drift", max_species=200), ">", LEVEL)


def _claim(figure: str, says: str, *parts: Comparisons, assumed: str = "") -> Claim:
    return Claim("qian2020", figure, says, joined(*parts), assumed)


def _has_exploitation(cell: Cell) -> bool:
    return cell.Pe > 0


def _starts_a_row(cell: Cell) -> bool:
    return cell.Pm == 0 and cell.Pe > 0


def _has_mutualism(cell: Cell) -> bool:
    return cell.Pm > 0


def _is_mixed(cell: Cell) -> bool:
    return cell.Pc < 1


_BASE, _MORE_MUTUALISM = Cell("UIM", 0.4, 0.0), Cell("UIM", 0.4, 0.3)
_MORE_COMPETITION, _EXPLOITATIVE = Cell("UIM", 0.7, 0.0), Cell("UIM", 0.1, 0.0)

_LESS_INVASION = {"p_invasion": "<", "p_invasion_steady": "<"}
_LESS_EXTINCTION = {"p_extinction": "<", "p_extinction_steady": "<"}
_MORE_EXTINCTION = {"p_extinction": ">", "p_extinction_steady": ">"}
_LONGER_LIVES = {"mean_persistence": ">", "median_persistence": ">"}
_RISE, _WINDOW = "transient: while richness rises", "transient: until the steady-state test passes"
_EXPLOITATION_READINGS: tuple[tuple[str, Need], ...] = (
    ("the caption: sometimes", "some"),
    ("the text: slightly, everywhere", "all"),
)
_SMALL_IS = f"We read a small change as one under {SMALL}."

# fmt: off
CLAIMS = (
    _claim("Fig. 1a", "Richness levels off wherever there is competition.",
           _cells("not climbing", BOTH, _is("richness_drift", "<", LEVEL))),
    _claim("Methods", "Without competition, richness does not level off.",
           over("still climbing", _without_competition, Pm=(0.0, 0.3, 0.6, 0.9)),
           assumed="The authors may mean only that some of these communities never level off."),
    _claim("Figs. 1c, 6a", "More mutualism and less competition generally raise richness; the "
           "first matters more in the UIM, and the second in the IIM.",
           _steps("mutualism replaces competition", BOTH, MUTUALISM_FOR_COMPETITION,
                  {"richness": ">"}),
           _steps("mutualism replaces exploitation", BOTH, MUTUALISM_FOR_EXPLOITATION,
                  {"richness": ">"}, "most"),
           _steps("competition replaces exploitation", BOTH, COMPETITION_FOR_EXPLOITATION,
                  {"richness": "<"}, "most"),
           _cells("mutualism adds more in the UIM", UIM, _uim_gains_more, "most", _starts_a_row),
           # At Pc = 1 the two models are the same.
           _cells("less competition adds more in the IIM", UIM, partial(_against_iim, relation="<"),
                  only=_starts_a_row)),
    _claim("Fig. 1d", "Oscillations are very rare, whatever the mix of interactions.",
           _cells("rare", BOTH, _is("oscillation_rate", "<", SMALL))),
    _claim("Fig. 2a, b", "In the UIM, mutualism keeps invaders out, unless competition is very low "
           "or there is little exploitation to replace.",
           _steps("at constant Pc", UIM, MUTUALISM_FOR_EXPLOITATION, _LESS_INVASION,
                  only=lambda cell: cell.Pc > 0.1),
           _steps("at constant, moderate Pe", UIM, MUTUALISM_FOR_COMPETITION, _LESS_INVASION,
                  only=_has_exploitation),
           _change(Cell("UIM", 1.0, 0.0), Cell("UIM", 0.4, 0.6), {"p_invasion": "<"}),
           _change(Cell("UIM", 0.4, 0.6), Cell("UIM", 0.1, 0.9), {"p_invasion": ">"})),
    _claim("Fig. 2a, b", "In the UIM, competition keeps invaders out, unless mutualism is high.",
           _steps("at Pm up to 0.3", UIM, COMPETITION_FOR_EXPLOITATION, _LESS_INVASION,
                  only=lambda cell: cell.Pm <= 0.3),
           _change(Cell("UIM", 0.1, 0.7), Cell("UIM", 0.3, 0.7), {"p_invasion": ">"}),
           assumed="We take high mutualism as Pm 0.7, the most that leaves Pc room to vary."),
    _claim("Fig. 2c", "The chance of invasion barely changes once richness is steady.",
           reading(_RISE, _cells("no change", BOTH,
                                 _is("p_invasion_steady", "=", "p_invasion_rise", SMALL))),
           reading(_WINDOW, _cells("no change", BOTH, _is("p_invasion_change", "=", 0.0, SMALL))),
           assumed=_SMALL_IS),
    _claim("Fig. 6b", "In the IIM, the balance of mutualism and exploitation affects invasion "
           "only weakly, and more exploitation lowers it a little.",
           _steps("at constant Pc", IIM, MUTUALISM_FOR_EXPLOITATION, {"p_invasion": "="},
                  tolerance=SMALL),
           _steps("competition replaces exploitation", IIM, COMPETITION_FOR_EXPLOITATION,
                  {"p_invasion": ">"}, "most"),
           assumed=_SMALL_IS),
    _claim("Fig. 6d", "Mutualism raises populations substantially only in the UIM.",
           reading("the text: no substantial change in the IIM",
                   _cells("within a fifth", IIM, _population_stays, only=_has_exploitation)),
           reading("the caption: much less change than in the UIM",
                   _cells("under half as much", UIM, _population_varies_less_in_iim,
                          only=_starts_a_row))),
    _claim("Figs. 1c, 2, 6", "The invasion paradox: in the UIM, richer communities are easier to "
           "invade at constant Pm, but harder at constant Pc. In the IIM they are mostly harder.",
           _steps("both fall at constant Pm", UIM, COMPETITION_FOR_EXPLOITATION,
                  {"richness": "<", "p_invasion": "<"}, "most"),
           _steps("they part at constant Pc", UIM, MUTUALISM_FOR_EXPLOITATION,
                  {"richness": ">", "p_invasion": "<"}, "most"),
           _steps("they part along Pc in the IIM", IIM, COMPETITION_FOR_EXPLOITATION,
                  {"richness": "<", "p_invasion": ">"}, "most"),
           assumed="We read a correlation as one that most steps along a line share."),
    _claim("Fig. 3a, b", "In the UIM, mutualism lowers extinction, and competition raises it.",
           _steps("at constant Pc", UIM, MUTUALISM_FOR_EXPLOITATION, _LESS_EXTINCTION),
           _steps("at constant, moderate Pe", UIM, MUTUALISM_FOR_COMPETITION, _LESS_EXTINCTION,
                  only=_has_exploitation),
           _steps("at constant Pm", UIM, COMPETITION_FOR_EXPLOITATION, _MORE_EXTINCTION)),
    _claim("Fig. 6c", "In the IIM, extinction and persistence follow competition, and depend "
           "little on the balance of the other two.",
           _steps("competition replaces exploitation", IIM, COMPETITION_FOR_EXPLOITATION,
                  {"p_extinction": ">", "mean_persistence": "<"}, "most"),
           _steps("at constant Pc", IIM, MUTUALISM_FOR_EXPLOITATION, {"p_extinction": "="},
                  tolerance=FEW_SPECIES),
           assumed=f"We read little as under {FEW_SPECIES}, which is about 8 species."),
    _claim("Fig. 3c", "A larger share of species dies out once richness is steady.",
           reading(_RISE, _cells("higher", BOTH,
                                 _is("p_extinction_steady", ">", "p_extinction_rise"))),
           reading(_WINDOW, _cells("higher", BOTH, _is("p_extinction_change", ">", 0.0)))),
    _claim("Figs. 2c, 3c", "Richness levels off as extinction rises, and not as invasion falls.",
           reading("invaders still get in, and replace residents",
                   _cells("open to invasion", BOTH, _is("p_invasion_steady", ">", SMALL))),
           # Extinctions per attempt gain more than invasions lose exactly if their sum grows.
           reading("extinctions per attempt gain more than invasions lose",
                   _cells("since the rise", BOTH, _is("events_steady", ">", "events_rise")))),
    _claim("Fig. 4", "Most species are short-lived, and in the UIM mutualism lengthens lives.",
           _cells("skewed right", BOTH, _is("median_persistence", "<", "mean_persistence")),
           _cells("half last under a tenth", BOTH, _is("median_persistence", "<", 0.1)),
           _steps("at constant Pc", UIM, MUTUALISM_FOR_EXPLOITATION, _LONGER_LIVES),
           _steps("at constant Pe", UIM, MUTUALISM_FOR_COMPETITION, {"mean_persistence": ">"})),
    _claim("Fig. 5a", "Selection raises the share of mutualism, and lowers that of competition.",
           _cells("mutualism", BOTH, _is("selection_mutualism", ">", 0.0), only=_has_mutualism),
           _cells("competition", BOTH, _is("selection_competition", "<", 0.0), only=_is_mixed)),
    _claim("Fig. 5a", "Selection sometimes raises exploitation, the more so with less mutualism.",
           *(reading(name, _cells("exploitation", BOTH, _is("selection_exploitation", ">", 0.0),
                                  needs, _has_exploitation))
             for name, needs in _EXPLOITATION_READINGS),
           _steps("weaker with mutualism", BOTH, MUTUALISM_FOR_EXPLOITATION,
                  {"selection_exploitation": "<"}, "most", lambda cell: cell.Pe > 0.3)),
    _claim("Fig. 5b", "Successful invaders generally have more mutualism and less competition than "
           "those on offer, but more competition in the UIM if Pe is high and Pc low.",
           _cells("mutualism", BOTH, _is("invader_mutualism", ">", "Pm"), "most", _has_mutualism),
           _cells("competition", BOTH, _is("invader_competition", "<", "Pc"), "most", _is_mixed),
           _cells("the exception", UIM, _is("invader_competition", ">", "Pc"),
                  only=_EXPLOITATIVE.__eq__),
           assumed="We test the exception at its extreme, Pc 0.1 and Pm 0."),
    _claim("Fig. 5c, d", "Species that die out generally have the same bias as invaders, but less "
           "competition in the UIM if Pe is high and Pc low.",
           _cells("mutualism", BOTH, _is("extinct_mutualism", ">", "Pm"), "most", _has_mutualism),
           _cells("competition", BOTH, _is("extinct_competition", "<", "Pc"), "most", _is_mixed),
           _cells("like invaders", BOTH, _is("turnover_competition", "=", 0.0, SMALL), "most",
                  _is_mixed),
           _cells("the exception", UIM, _is("turnover_competition", "<", 0.0, SMALL),
                  only=_EXPLOITATIVE.__eq__),
           assumed=_SMALL_IS),
    _claim("Supplement", "The results hold at other C and h, and a lower C raises richness.",
           _robust(_robust_values("richness_drift", "<", LEVEL), "not climbing"),
           _robust(_robust_values("oscillation_rate", "<", SMALL), "oscillations are rare", "most"),
           _robust(partial(_change, _BASE, _MORE_MUTUALISM, {"richness": ">", "p_invasion": "<"}),
                   "mutualism raises richness and keeps invaders out"),
           _robust(_mutualism_is_selected, "selection raises mutualism"),
           _robust(partial(_change, _BASE, _MORE_COMPETITION, {"p_invasion": "<"}),
                   "competition keeps invaders out"),
           [Comparison(f"C {low} against {high}", _BASE.at("richness", connectance=low), ">",
                       _BASE.at("richness", connectance=high))
            for low, high in ((0.1, 0.5), (0.5, 0.9))],
           assumed="We change C or h alone, and at four cells only."),
    _claim("Supplement", "A small share of unique interactions is enough for the UIM's patterns.",
           over("mutualism raises richness and populations, and keeps invaders out", _intermediate,
                uniqueness=(0.1, 0.5), Pm=(0.0, 0.3)),
           assumed="We take a small share as λ = 0.1, and test the line Pc = 0.4."),
)
# fmt: on
