"""The claims of Qian & Akçay 2020, each at a few cells of their grid."""

from typing import Any

from ecostab.contract.claim import Claim, Comparison, Quantity

REPLICATES = 20

SMALL = 0.05
"""A probability, or a change in one, that the paper would call very low or small."""

LEVEL = 0.1
"""The `richness_drift` that parts levelling off from climbing: half that of a constant climb."""

CAPACITY = 100.0
"""A change in the mean population is substantial if it exceeds a lone species' density."""

FEW_SPECIES = 0.005
"""A change in `p_extinction` that leaves about 8 more, or fewer, of 1500 species alive."""

Cell = tuple[str, dict[str, Any]]


def _cell(model: str, competition: float, mutualism: float, **others: Any) -> Cell:
    point = {
        "uniqueness": {"UIM": 1.0, "IIM": 0.0}[model],
        "p_competition": competition,
        "p_mutualism": mutualism,
    }
    limit = "".join(f", {name} {value}" for name, value in others.items())
    return f"{model}, Pc {competition:g}, Pm {mutualism:g}{limit}", point | others


def _at(cell: Cell, metric: str) -> Quantity:
    return Quantity("assembly", metric, REPLICATES, cell[1])


def _each(
    cells: tuple[Cell, ...], metric: str, relation: Any, value: float, tolerance: float = 0.0
) -> tuple[Comparison, ...]:
    """A metric against a fixed value, at each cell."""
    return tuple(
        Comparison(f"{metric} at {cell[0]}", _at(cell, metric), relation, value, tolerance)
        for cell in cells
    )


def _between(
    metric: str, left: Cell, relation: Any, right: Cell, tolerance: float = 0.0
) -> Comparison:
    name = f"{metric} at {left[0]} against {right[0].partition(', ')[2]}"
    return Comparison(name, _at(left, metric), relation, _at(right, metric), tolerance)


def _against_offer(cell: Cell, interaction: str, relation: Any) -> Comparison:
    """The share of an interaction among successful invaders, against that among all who try."""
    return _each((cell,), f"invader_{interaction}", relation, cell[1][f"p_{interaction}"])[0]


def _claim(figure: str, says: str, *comparisons: Comparison) -> Claim:
    return Claim("qian2020", f"Fig. {figure}", says, comparisons)


# One cell of each model, and those reached by trading exploitation for another type.
UIM, UIM_MUTUALISTIC = _cell("UIM", 0.3, 0.1), _cell("UIM", 0.3, 0.6)
UIM_COMPETITIVE, UIM_EXPLOITATIVE = _cell("UIM", 0.6, 0.1), _cell("UIM", 0.1, 0.1)
IIM, IIM_MUTUALISTIC = _cell("IIM", 0.3, 0.1), _cell("IIM", 0.3, 0.6)
IIM_COMPETITIVE, IIM_NO_EXPLOITATION = _cell("IIM", 0.6, 0.1), _cell("IIM", 0.3, 0.7)

UNIQUE = (UIM, UIM_MUTUALISTIC, UIM_COMPETITIVE, UIM_EXPLOITATIVE)
INTERCHANGEABLE = (IIM, IIM_MUTUALISTIC, IIM_COMPETITIVE)
BOTH = UNIQUE + INTERCHANGEABLE

# The limit on species is lowered, since the climb to 750 takes minutes.
NO_COMPETITION = tuple(_cell("UIM", 0.0, share, max_species=200) for share in (0.1, 0.3, 0.9))

CLAIMS = (
    _claim(
        "1a",
        "Richness levels off wherever there is competition.",
        *_each(BOTH, "richness_drift", "=", 0.0, LEVEL),
    ),
    _claim(
        "1c",
        "Without competition, richness never levels off.",
        *_each(NO_COMPETITION, "richness_drift", ">", LEVEL),
    ),
    _claim(
        "1c, 6a",
        "Richness rises with unique mutualism, and falls with competition where partners are "
        "interchangeable.",
        _between("richness", UIM_MUTUALISTIC, ">", UIM),
        _between("richness", IIM_COMPETITIVE, "<", IIM),
    ),
    _claim(
        "1d",
        "Oscillations are rare, whatever the mix of interactions.",
        *_each(BOTH, "p_oscillation", "<", SMALL),
    ),
    _claim(
        "2a, 6b",
        "Mutualism lowers the chance of invasion if partners are unique, and hardly if they are "
        "interchangeable.",
        _between("p_invasion", UIM_MUTUALISTIC, "<", UIM, SMALL),
        _between("p_invasion", IIM_MUTUALISTIC, "=", IIM, SMALL),
    ),
    _claim(
        "2a, b",
        "Trading exploitation for competition lowers the chance of invasion.",
        _between("p_invasion", UIM_COMPETITIVE, "<", UIM),
        _between("p_invasion_steady", UIM_COMPETITIVE, "<", UIM),
    ),
    _claim(
        "2c",
        "The chance of invasion barely changes once richness is steady.",
        *_each(UNIQUE, "p_invasion_change", "=", 0.0, SMALL),
    ),
    _claim(
        "3a, b",
        "Trading exploitation for unique mutualism makes extinction less likely.",
        _between("p_extinction", UIM_MUTUALISTIC, "<", UIM),
        _between("p_extinction_steady", UIM_MUTUALISTIC, "<", UIM),
    ),
    _claim(
        "3c",
        "The share of species that die out is higher once richness is steady.",
        *_each(UNIQUE, "p_extinction_change", ">", 0.0),
    ),
    _claim(
        "3c",
        "Richness levels off because invasions come to cause more extinctions.",
        *_each(UNIQUE, "extinctions_per_invasion_change", ">", 0.0),
    ),
    _claim(
        "4",
        "Most species are short-lived, and unique mutualism lets species persist for longer.",
        *(
            Comparison(
                f"median below mean persistence at {cell[0]}",
                _at(cell, "median_persistence"),
                "<",
                _at(cell, "mean_persistence"),
            )
            for cell in (UIM, UIM_MUTUALISTIC)
        ),
        _between("mean_persistence", UIM_MUTUALISTIC, ">", UIM),
        _between("median_persistence", UIM_MUTUALISTIC, ">", UIM),
    ),
    _claim(
        "5a",
        "Selection raises the share of mutualism and lowers that of competition.",
        *_each(BOTH, "selection_mutualism", ">", 0.0),
        *_each(BOTH, "selection_competition", "<", 0.0),
    ),
    _claim(
        "5a",
        "Selection slightly raises the share of exploitation.",
        *_each(BOTH, "selection_exploitation", ">", 0.0),
    ),
    _claim(
        "5b",
        "Successful invaders have more mutualism and less competition than the species on offer, "
        "but more competition where exploitation is high and competition low.",
        *(_against_offer(cell, "mutualism", ">") for cell in UNIQUE),
        *(_against_offer(cell, "competition", "<") for cell in UNIQUE[:-1]),
        _against_offer(UIM_EXPLOITATIVE, "competition", ">"),
    ),
    _claim(
        "5c, d",
        "Species that die out have much the same links as those that invade, except that they "
        "have less competition where exploitation is high and competition low.",
        *_each(UNIQUE[:-1], "turnover_mutualism", "=", 0.0, SMALL),
        *_each(UNIQUE[:-1], "turnover_competition", "=", 0.0, SMALL),
        _between("turnover_competition", UIM_EXPLOITATIVE, "<", UIM),
    ),
    _claim(
        "6b",
        "With interchangeable partners, the balance of mutualism and exploitation has only a weak "
        "effect on invasion.",
        _between("p_invasion", IIM_MUTUALISTIC, "=", IIM, SMALL),
        _between("p_invasion", IIM_NO_EXPLOITATION, "=", IIM_MUTUALISTIC, SMALL),
    ),
    _claim(
        "6c",
        "With interchangeable partners, extinction follows competition and hardly mutualism.",
        _between("p_extinction", IIM_COMPETITIVE, ">", IIM, FEW_SPECIES),
        _between("p_extinction", IIM_MUTUALISTIC, "=", IIM, FEW_SPECIES),
    ),
    _claim(
        "6d",
        "Mutualism raises populations substantially only if partners are unique.",
        _between("mean_population", UIM_MUTUALISTIC, ">", UIM, CAPACITY),
        _between("mean_population", IIM_MUTUALISTIC, "=", IIM, CAPACITY),
    ),
)
