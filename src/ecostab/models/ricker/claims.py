"""The claims of Fowler 2009 about random communities."""

from typing import Any

from ecostab.contract.claim import Claim, Comparison, Quantity

PAPER = "fowler2009"
REPLICATES = 100_000
SIMULATIONS = 10_000

# The paper's "never" is read as under one community in ten thousand.
NO_EXCEPTION = 1e-4
EVEN_AND_DIFFUSE = {"growth": "even", "alpha_variance": 0.0, "r_max": 2.75}


def _measure(metric: str, **parameters: Any) -> Quantity:
    replicates = SIMULATIONS if metric.startswith("inv_cv") else REPLICATES
    return Quantity("ricker", metric, replicates, parameters)


def _effect(metric: str, rises: bool, name: str, low: float, high: float, **at: Any) -> Comparison:
    """The metric rises, or falls, as one parameter goes from low to high."""
    where = ", ".join(f"{key} {value}" for key, value in at.items())
    before, after = (_measure(metric, **at, **{name: value}) for value in (low, high))
    return Comparison(f"{where}: {name} {high} against {low}", after, ">" if rises else "<", before)


def _peak(before: float, after: float, **at: Any) -> tuple[Comparison, ...]:
    return (
        _effect("inv_cv", True, "r_max", before, 1.9, **at),
        _effect("inv_cv", False, "r_max", 1.9, after, **at),
    )


def _never_unstable(species: int) -> Comparison:
    unstable = _measure("p_unstable", species=species, r_max=2.0)
    return Comparison(f"{species} species, r_max 2", unstable, "<=", 0.0, NO_EXCEPTION)


def _always_flips(species: int) -> Comparison:
    flips, unstable = (_measure(m, species=species, r_max=3.5) for m in ("p_flip", "p_unstable"))
    name = f"{species} species, r_max 3.5: flips against unstable"
    return Comparison(name, flips, "=", unstable, NO_EXCEPTION)


def _overestimates(rho: float) -> Comparison:
    theory, simulated = (
        _measure(metric, species=12, r_max=1.9, rho=rho) for metric in ("inv_cv_theory", "inv_cv")
    )
    return Comparison(f"12 species, rho {rho}: eq. 4 against simulation", theory, ">", simulated)


CLAIMS = (
    Claim(
        PAPER,
        "Fig. 2a",
        "Up to r_max = 2, size lowers stability, and only because feasibility is lost.",
        (
            _effect("p_stable", False, "species", 2, 16, r_max=2.0),
            *map(_never_unstable, (4, 16, 30)),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 2a",
        "Above r_max = 2, size raises stability when growth rates are drawn at random.",
        (
            _effect("p_stable", True, "species", 2, 9, r_max=2.5),
            _effect("p_stable", True, "species", 2, 4, r_max=3.0),
            _effect("p_stable", True, "species", 2, 14, r_max=3.0),
            _effect("p_stable", True, "species", 2, 16, r_max=3.5),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 2b",
        "Above r_max = 2, size raises stability when growth rates are evenly spaced.",
        tuple(
            _effect("p_stable", True, "species", 2, 12, growth="even", r_max=r_max)
            for r_max in (2.5, 3.0, 3.5)
        ),
    ),
    Claim(
        PAPER,
        "Fig. 2c",
        "Connectance raises stability at every size.",
        tuple(_effect("p_stable", True, "connectance", 0.2, 1, species=m) for m in (3, 6, 9, 16)),
    ),
    Claim(
        PAPER,
        "Fig. 2d",
        "Connectance lowers the share of communities that are feasible but unstable.",
        tuple(_effect("p_unstable", False, "connectance", 0.2, 1, species=m) for m in (3, 16)),
    ),
    Claim(
        PAPER,
        "Fig. 3a",
        "A feasible community only ever loses stability through a flip, at −1.",
        tuple(map(_always_flips, (4, 16))),
    ),
    Claim(
        PAPER,
        "Fig. 3a",
        "More species always lower the share of communities that are feasible but unstable.",
        (
            _effect("p_unstable", False, "species", 2, 9, r_max=2.5),
            _effect("p_unstable", False, "species", 2, 14, r_max=3.0),
            _effect("p_unstable", False, "species", 2, 4, r_max=3.0),
            _effect("p_unstable", False, "species", 2, 9, r_max=3.5),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 3b",
        "Total biomass rises with size and falls with connectance.",
        (
            _effect("total_biomass", True, "species", 9, 16, connectance=1),
            _effect("total_biomass", False, "connectance", 0.2, 1, species=9),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 4",
        "At r_max = 2.75, adding species brings the leading modulus from above 1 to below it.",
        (
            Comparison(
                "equal links, 2 species",
                Quantity("ricker", "leading", 2, EVEN_AND_DIFFUSE | {"species": 2}),
                ">",
                1.0,
            ),
            Comparison(
                "equal links, 11 species",
                Quantity("ricker", "leading", 2, EVEN_AND_DIFFUSE | {"species": 11}),
                "<",
                1.0,
            ),
            _effect("leading", False, "species", 2, 11, growth="even", r_max=2.75),
        ),
    ),
    Claim(
        PAPER,
        "Fig. 5a–c",
        "Biomass stability, 1/CV, rises with size at any correlation of the noise.",
        tuple(
            _effect("inv_cv", True, "species", 2, 12, r_max=r_max, rho=rho)
            for r_max in (1.9, 3.0)
            for rho in (0, 0.5, 1)
        ),
    ),
    Claim(
        PAPER,
        "Fig. 5a–c",
        "1/CV peaks at intermediate growth rates, around r_max = 1.9.",
        (*_peak(1.0, 2.8, species=2), *_peak(1.0, 2.8, species=12)),
    ),
    Claim(
        PAPER,
        "Fig. 5a–c",
        "That peak is at the same place, read here as 1.6 to 2.2, whatever the size.",
        (*_peak(1.3, 2.5, species=2), *_peak(1.3, 2.5, species=12)),
    ),
    Claim(
        PAPER,
        "Fig. 5d–e",
        "Eq. 4 overestimates 1/CV unless the noise is fully correlated.",
        tuple(map(_overestimates, (0, 0.5))),
    ),
)
