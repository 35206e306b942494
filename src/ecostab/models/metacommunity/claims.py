"""The claims of Mougi & Kondoh 2016."""

from collections.abc import Callable
from typing import Any

from ecostab.contract.claim import Claim, Comparison, Quantity

PAPER = "mougi2016"
REPLICATES = 800

# The paper's "virtually no effect" is read as five points in a hundred.
NO_EFFECT = 0.05


def _two_habitats(**parameters: Any) -> Quantity:
    """P(stable) in the setting of Fig. 1."""
    return Quantity("metacommunity", "p_stable", REPLICATES, parameters)


def _landscape(habitats: int, links: float, **parameters: Any) -> Quantity:
    """P(stable) in the setting of Figs. 2 and 3."""
    parameters |= {"habitats": habitats, "habitat_connectance": links, "self_regulation": 0.1}
    return Quantity("metacommunity", "p_stable", REPLICATES, parameters)


def _peak(
    setting: str, symbol: str, values: tuple[float, float, float], at: Callable[[Any], Quantity]
) -> tuple[Comparison, ...]:
    """P(stable) is highest at the second of three values."""
    before, top, after = values
    return (
        Comparison(f"{setting}: rises from {symbol} {before} to {top}", at(top), ">", at(before)),
        Comparison(f"{setting}: falls from {symbol} {top} to {after}", at(after), "<", at(top)),
    )


def _migration_peak(setting: str, **parameters: Any) -> tuple[Comparison, ...]:
    return _peak(setting, "M", (0.001, 1, 1000), lambda m: _two_habitats(migration=m, **parameters))


CLAIMS = (
    Claim(
        PAPER,
        "Fig. 1",
        "Without migration, more species and more links make a food web less stable.",
        (
            Comparison(
                "50 species against 20",
                _two_habitats(migration=0.0, species=50),
                "<",
                _two_habitats(migration=0.0, species=20),
            ),
            Comparison(
                "P 1 against 0.1",
                _two_habitats(migration=0.0, species=50, connectance=1.0),
                "<",
                _two_habitats(migration=0.0, species=50, connectance=0.1),
            ),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 1",
        "Complex food webs are most stable at intermediate migration.",
        (
            *_migration_peak("50 species", species=50),
            *_migration_peak("75 species", species=75),
            *_migration_peak("50 species at P 1", species=50, connectance=1.0),
        ),
    ),
    Claim(
        PAPER,
        "Fig. S1",
        "Migration stabilises only if the habitats differ.",
        (
            Comparison(
                "identical habitats, M 1 against 0",
                _two_habitats(habitat_correlation=1.0, migration=1.0),
                "=",
                _two_habitats(habitat_correlation=1.0, migration=0.0),
                NO_EFFECT,
            ),
            Comparison(
                "unrelated habitats, M 1 against 0",
                _two_habitats(habitat_correlation=0.0, migration=1.0),
                ">",
                _two_habitats(habitat_correlation=0.0, migration=0.0),
                NO_EFFECT,
            ),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 2a–c",
        "Under loose coupling, more habitats and more links between them raise stability.",
        (
            Comparison(
                "M 0.1: 10 habitats against 4",
                _landscape(10, 1.0, migration=0.1),
                ">",
                _landscape(4, 1.0, migration=0.1),
            ),
            Comparison(
                "M 0.1: H_P 1 against 0.6",
                _landscape(10, 1.0, migration=0.1),
                ">",
                _landscape(10, 0.6, migration=0.1),
            ),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 2d–f",
        "Under tight coupling, stability peaks at intermediate numbers of habitats and links.",
        (
            *_peak(
                "M 3, 10 habitats", "H_P", (0.1, 0.4, 1), lambda p: _landscape(10, p, migration=3)
            ),
            *_peak("M 3, H_P 0.8", "H_N", (2, 5, 10), lambda n: _landscape(n, 0.8, migration=3)),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 3a, b, d",
        "With few habitats, more species still make the food web less stable.",
        (
            Comparison(
                "2 habitats: 30 species against 10",
                _landscape(2, 1.0, species=30),
                "<",
                _landscape(2, 1.0, species=10),
            ),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 3c, e, f",
        "With many linked habitats, more species make the food web more stable.",
        (
            Comparison(
                "10 habitats, H_P 0.6: 15 species against 5",
                _landscape(10, 0.6, species=15),
                ">",
                _landscape(10, 0.6, species=5),
            ),
            Comparison(
                "10 habitats, H_P 0.6: 50 species against 15",
                _landscape(10, 0.6, species=50),
                ">",
                _landscape(10, 0.6, species=15),
            ),
            Comparison(
                "5 habitats with their own webs: 40 species against 15",
                _landscape(5, 1.0, species=40, shared_web=False),
                ">",
                _landscape(5, 1.0, species=15, shared_web=False),
            ),
        ),
    ),
)
