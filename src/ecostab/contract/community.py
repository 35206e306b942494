"""What a model's kernel module provides, and what passes in and out of it."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol, cast

import numpy as np

from ecostab.contract.declaration import Model, Point

MARGIN = 1e-9
"""The least density that is feasible, and the least distance from the boundary of stability."""

Pulse = Callable[[np.ndarray | None], None]
"""A callback for slow work to call often, with the richness so far if the model has one.

It raises an exception, which must pass through, once the work is cancelled.
"""


def no_pulse(richness: np.ndarray | None) -> None:
    """The `Pulse` that does nothing, for work that cannot be cancelled."""


@dataclass(frozen=True, eq=False)
class Community:
    """One replicate in full, for the inspector, the plots and the contract tests.

    The state is a vector of densities, one per species unless `species_of` says otherwise.
    """

    matrix: np.ndarray
    """Entry (i, j) is the effect of j on i."""
    matrix_meaning: str
    """What the entries are, such as "competition coefficients α (positive harms)"."""
    time: Literal["continuous", "discrete"]
    equilibrium: np.ndarray | None
    """None if it is not unique, or if there are no dynamics. It may hold negative densities."""
    jacobian: np.ndarray | None
    """At the equilibrium, feasible or not. None if there is no unique one."""
    rule: Callable[[np.ndarray], np.ndarray] | None
    """The model's equation in plain NumPy, without noise: dN/dt, or the next N.

    None for a model that is only a Jacobian. A species at 0 stays at 0.
    """
    noise: np.ndarray | None = None
    """Shape (steps, state): after step t, densities are multiplied by exp(noise[t]).

    A simulation with noise starts at the equilibrium, and so repeats the one behind the metrics.
    """
    noise_interval: float = 1.0
    """The time between the rows of `noise`, in continuous time."""
    burn_in: int = 0
    """The first steps, left out of the CV."""
    extinction: float | None = None
    """The density under which a species is gone, if the model defines one."""
    relative: bool = False
    """Whether tolerances are relative to the scale of the numbers, as for a user's own data."""
    scale: np.ndarray | None = None
    """With `relative`, a typical density for each entry. By default the largest at equilibrium."""
    names: tuple[str, ...] = ()
    """One per species. By default they are numbered from 1."""
    species_of: np.ndarray | None = None
    """The species of each entry of the state, where a species has several populations."""
    traits: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Other values per entry of the state, such as growth rates."""
    history: np.ndarray | None = None
    """Richness at each equilibrium of the assembly that led here."""
    outline: np.ndarray | None = None
    """Theory for the spectrum, as complex points: curves and single points, parted by NaN."""
    notes: tuple[str, ...] = ()
    """Sentences for the inspector."""
    interactions: np.ndarray | None = None
    """For Lotka–Volterra rates, α in competition form or −A in `glv` form."""
    details: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Further arrays for the JSON of `inspect`, such as rates of migration."""
    web: np.ndarray | None = None
    """For a food web, 1 at (i, j) if species i eats species j."""


@dataclass(frozen=True)
class Request:
    """The replicates from `start` up to `stop` at one point."""

    point: Point
    seed: int
    start: int
    stop: int
    metrics: frozenset[str]
    pulse: Pulse = no_pulse

    @property
    def count(self) -> int:
        """The number of replicates."""
        return self.stop - self.start


@dataclass(frozen=True, eq=False)
class Measurements:
    """The answer to a `Request`. A replicate's values depend on no other replicate or metric."""

    values: Mapping[str, np.ndarray]
    """At least the metrics asked for, shaped as `Metric` describes."""
    failures: Mapping[str, np.ndarray] = field(default_factory=dict)
    """For each reason, a mask of the replicates that failed for it. Their values are ignored."""
    first: Community | None = None
    """The community of replicate `start`, from a model for which rebuilding it is slow."""


class Kernels(Protocol):
    """A model's kernel module. Several threads call it at once."""

    def measure(self, request: Request) -> Measurements:
        """Measure a range of replicates."""

    def community(
        self, point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse
    ) -> Community:
        """Rebuild one replicate, or raise `ReplicateError` if it fails."""


def kernels_of(model: Model) -> Kernels:
    """A model's kernels, which may be slow to import."""
    if callable(model.kernels):
        return cast(Kernels, model.kernels())
    return cast(Kernels, importlib.import_module(model.kernels))
