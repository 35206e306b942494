"""What the tests of `assembly` share."""

import ecostab
from ecostab.models.assembly.fast import invasions

SHORT = {"window": 60, "steady_equilibria": 40, "max_equilibria": 400}


def point_at(**values):
    return ecostab.load("assembly").spec.changed(SHORT | values).point(0)


def let_the_next_species_in(assembly):
    """Stop before the densities have moved."""
    residents, until = assembly.progress["species"], int(assembly.progress["equilibria"]) + 1
    while assembly.progress["species"] == residents:
        state = assembly.web, assembly.solver, assembly.log, assembly.parameters
        invasions.advance(*state, assembly.seed, assembly.replicate, until, 1)


def arrivals(assembly):
    return assembly.web.arrival[: assembly.progress["species"]].copy()
