"""The assembly itself, compiled: invade, settle, remove the extinct, and again.

It advances in slices and keeps all its state in arrays, so where a slice ends changes nothing.
"""

from typing import NamedTuple

import numpy as np

from ecostab.models.assembly.equations import DENSITIES, LINKS
from ecostab.models.assembly.fast import dynamics
from ecostab.models.assembly.fast.dynamics import Solver, equilibrate, growth_rates, restart
from ecostab.models.assembly.fast.web import Web, count_links, draw_links, remove
from ecostab.models.assembly.parameters import Parameters
from ecostab.numerics.jit import inline, kernel
from ecostab.numerics.random import stream, substream, uniform
from ecostab.numerics.simd.lanes import WIDTH

# Why `advance` returns.
PAUSED, ARRIVED, TIME_LIMIT, TOO_STIFF, UNINVADABLE, FULL = range(6)

# What the assembly does next.
_FOUNDING, _SETTLING, _PRUNING, _INVADING = range(4)

PROGRESS = np.dtype(
    [(name, "i8") for name in ("stage", "species", "equilibria", "drawn", "extinct")]
)

EQUILIBRIUM = np.dtype(
    [
        ("attempts", "i8"),  # Invaders tried on the way here, the successful one included.
        ("richness", "i8"),
        ("biomass", "f8"),
        ("extinctions", "i8"),
        ("time_limit", "i8"),
    ]
)

# Whose links are counted.
RESIDENTS, INVADER, EXTINCT = range(3)


class Log(NamedTuple):
    """The record of an assembly so far."""

    progress: np.ndarray
    """One `PROGRESS`."""
    equilibria: np.ndarray
    """An `EQUILIBRIUM` for each."""
    links: np.ndarray
    """Per equilibrium and group of species, the links of each type, as `count_links` gives them."""
    lifetimes: np.ndarray
    """For each extinct species, the equilibria that it survived."""


def new_log(equilibria: int, founders: int) -> Log:
    """A log with room for this many equilibria."""
    return Log(
        np.zeros(1, PROGRESS),
        np.zeros(equilibria, EQUILIBRIUM),
        np.zeros((equilibria, 3, 5), int),
        np.zeros(equilibria + founders, int),
    )


@kernel
def advance(
    web: Web,
    solver: Solver,
    log: Log,
    parameters: Parameters,
    seed: int,
    replicate: int,
    until: int,
    work: int,
) -> int:
    """Go on until there have been `until` equilibria, or for about `work` nanoseconds.

    At `TIME_LIMIT` the web holds the densities at that time, with nobody removed yet.
    """
    progress = log.progress[0]
    links, densities = stream(seed, replicate, LINKS), stream(seed, replicate, DENSITIES)
    while work > 0:
        species = progress.species
        if progress.stage == _SETTLING:
            cost, before = _step_cost(species), solver.clock[0].steps
            outcome = equilibrate(web, species, parameters, solver, work // cost + 1)
            work -= cost * (solver.clock[0].steps - before)
            if outcome == dynamics.OUT_OF_STEPS:
                return TOO_STIFF
            if outcome != dynamics.MOVING:
                progress.stage = _PRUNING
            if outcome == dynamics.OUT_OF_TIME:
                log.equilibria[progress.equilibria].time_limit = 1
                return TIME_LIMIT
        elif progress.stage == _PRUNING:
            _remove_extinct(web, log, parameters)
            _record(web, log)
            progress.stage = _INVADING
        elif progress.equilibria >= until:
            return ARRIVED
        elif species >= parameters.max_species:
            return FULL
        elif log.equilibria[progress.equilibria].attempts >= parameters.max_failed_invasions:
            return UNINVADABLE
        else:
            work -= _step_cost(species)
            draw_links(web, species, parameters, substream(links, progress.drawn))
            density = parameters.start_density * uniform(densities, progress.drawn)
            progress.drawn += 1
            if progress.stage == _FOUNDING or _invades(web, solver, log, parameters):
                web.density[species], web.arrival[species] = density, progress.equilibria
                progress.species += 1
                if progress.stage == _INVADING or progress.species == parameters.founders:
                    restart(web, progress.species, parameters, solver)
                    progress.stage = _SETTLING
    return PAUSED


@inline
def _step_cost(species: int) -> int:
    """Nanoseconds for one step of the solver, on the high side."""
    return 300 + species * (species + WIDTH)


@inline
def _invades(web: Web, solver: Solver, log: Log, parameters: Parameters) -> bool:
    """Whether the species drawn after the residents grows at zero density."""
    invader, now = log.progress[0].species, log.progress[0].equilibria
    log.equilibria[now].attempts += 1
    growth_rates(web, invader + 1, parameters, solver)
    grows = solver.rates[invader] > 0.0
    if grows:
        count_links(web, invader, invader, log.links[now, INVADER])
    return grows


@inline
def _remove_extinct(web: Web, log: Log, parameters: Parameters) -> None:
    progress = log.progress[0]
    now = progress.equilibria
    # All are counted before any is removed, so the links between two that die count for both.
    for i in range(progress.species):
        if web.density[i] < parameters.extinction:
            count_links(web, i, progress.species, log.links[now, EXTINCT])
            log.equilibria[now].extinctions += 1
            log.lifetimes[progress.extinct] = now - web.arrival[i]
            progress.extinct += 1
    for i in range(progress.species - 1, -1, -1):
        if web.density[i] < parameters.extinction:
            remove(web, i, progress.species)
            progress.species -= 1


@inline
def _record(web: Web, log: Log) -> None:
    progress = log.progress[0]
    now = progress.equilibria
    log.equilibria[now].richness = progress.species
    for i in range(progress.species):
        log.equilibria[now].biomass += web.density[i]
        count_links(web, i, progress.species, log.links[now, RESIDENTS])
    progress.equilibria += 1
