"""The course of one assembly, from its founders to its end.

`fast.invasions` lets one species in after another. Here they are counted, and richness is tested
for a steady state.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Pulse
from ecostab.contract.declaration import Point
from ecostab.models.assembly.equations import Interactions
from ecostab.models.assembly.equilibria import near_stable_equilibrium
from ecostab.models.assembly.fast import invasions
from ecostab.models.assembly.fast.dynamics import new_solver
from ecostab.models.assembly.fast.web import empty_web
from ecostab.models.assembly.parameters import Parameters
from ecostab.numerics.dickey_fuller import unit_root_p_value
from ecostab.numerics.simd.strips import corner

SLICE_NANOSECONDS = 40_000_000

TOO_STIFF = "the solver needs more than max_steps steps for one equilibrium"

Ending = Literal["steady", "max_failed_invasions", "max_species", "max_equilibria"]


@dataclass(frozen=True, eq=False)
class History:
    """A finished assembly."""

    ending: Ending
    """`steady`, or the name of the limit that ended it."""
    steady_at: int | None
    """The number of equilibria before the steady phase, if richness became steady."""
    equilibria: np.ndarray
    """One `invasions.EQUILIBRIUM` for each."""
    links: np.ndarray
    """The counts of each type of link, as in `invasions.Log`."""
    last_attempts: int
    """Failed invasions after the last equilibrium."""
    oscillations: int | None
    """The equilibria that were oscillations, or None if they were not looked for."""
    lifetimes: np.ndarray
    """The equilibria survived by each species that ever lived."""
    interactions: Interactions
    densities: np.ndarray
    arrivals: np.ndarray
    """The interactions, densities and equilibria of arrival of the final residents."""


class Assembly:
    """One replicate's assembly, which can be advanced step by step."""

    def __init__(self, point: Point, seed: int, replicate: int, pulse: Pulse) -> None:
        self.point, self.seed, self.replicate, self.pulse = point, seed, replicate, pulse
        self.parameters = Parameters.at(point)
        self.web = empty_web(self.parameters.max_species)
        self.solver = new_solver(self.parameters.max_species)
        self.log = invasions.new_log(point["max_equilibria"], self.parameters.founders)
        self.progress = self.log.progress[0]
        self.oscillations: int | None = None

    @property
    def richness(self) -> np.ndarray:
        """The richness at each equilibrium so far."""
        return self.log.equilibria["richness"][: self.progress["equilibria"]].copy()

    @property
    def densities(self) -> np.ndarray:
        """The densities of the present species."""
        return self.web.density[: self.progress["species"]].copy()

    def interactions(self) -> Interactions:
        """The coefficients among the present species."""
        species = int(self.progress["species"])
        mutual, trophic = corner(self.web.mutual, species), corner(self.web.trophic, species)
        return Interactions(
            competitors=np.minimum(mutual, 0),
            mutualists=np.maximum(mutual, 0),
            prey=np.maximum(trophic, 0),
            predators=np.minimum(trophic, 0),
        )

    def run(self, count_oscillations: bool = False) -> History:
        """Assemble until richness is steady, and on through the steady phase, or to a limit."""
        self.oscillations = 0 if count_oscillations else None
        window = now = self.point["window"]
        while not (limit := self.advance_to(now)):
            richness = self.richness
            if unit_root_p_value(richness[-window:]) < self.point["significance"]:
                per_species = self.point["steady_per_species"] * int(richness[-1])
                limit = self.advance_to(now + max(self.point["steady_equilibria"], per_species))
                return self._history(limit or "steady", steady_at=now)
            now += 1
        return self._history(limit, steady_at=None)

    def advance_to(self, equilibria: int) -> Ending | None:
        """Go on until there have been this many equilibria, or return the limit in the way."""
        until = min(equilibria, self.point["max_equilibria"])
        while True:
            outcome = invasions.advance(
                self.web, self.solver, self.log, self.parameters,
                int(self.seed), int(self.replicate), int(until), SLICE_NANOSECONDS,
            )  # fmt: skip
            self.pulse(self.richness)
            match outcome:
                case invasions.ARRIVED:
                    return None if until == equilibria else "max_equilibria"
                case invasions.UNINVADABLE:
                    return "max_failed_invasions"
                case invasions.FULL:
                    return "max_species"
                case invasions.TOO_STIFF:
                    raise ReplicateError(TOO_STIFF)
                case invasions.TIME_LIMIT if self.oscillations is not None:
                    state = self.interactions(), self.parameters, self.densities
                    self.oscillations += not near_stable_equilibrium(*state, self.pulse)

    def _history(self, ending: Ending, steady_at: int | None) -> History:
        log, count = self.log, int(self.progress["equilibria"])
        arrivals = self.web.arrival[: self.progress["species"]]
        return History(
            ending=ending,
            steady_at=steady_at,
            equilibria=log.equilibria[:count],
            links=log.links[:count],
            last_attempts=int(log.equilibria["attempts"][count:].sum()),
            oscillations=self.oscillations,
            lifetimes=np.append(log.lifetimes[: self.progress["extinct"]], count - arrivals),
            interactions=self.interactions(),
            densities=self.densities,
            arrivals=arrivals,
        )
