"""The plan of a simulation, and its results."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Literal, NamedTuple

import numpy as np

from ecostab.ecology.noise import Noise

TOLERANCE = 1e-7
"""The error allowed in one step of a log density."""

MOST_STIFF_STEPS = 300
"""The steps per unit of time, under noise, beyond which LSODA is quicker."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The length of a simulation, its noise, and how much of it is kept."""

    steps: int
    burn_in: int | None = None
    """The steps that the means and variances leave out. With None there are none to compute."""
    noise: Noise | np.ndarray | None = None
    """An array gives ε for each replicate, step and population."""
    trace: Literal["none", "whole times", "every step"] = "none"
    """The states to keep. `every step` adds those at which the solver stopped in between."""
    interval: float = 1.0
    """The time that a step of a flow with noise takes."""
    first_time: float = 0.0
    details: bool = True
    """Whether means and variances are needed for each species, and not only for the totals."""

    def subset(self, rows: Any) -> "Plan":
        return self if self.noise is None else replace(self, noise=self.noise[rows])


class Status(IntEnum):
    """How a simulation stands. A `STIFF` one goes to LSODA. `FAILURES` explains the rest."""

    RUNNING = 0
    FINISHED = 1
    UNBOUNDED = 2
    STIFF = 3
    NOT_A_NUMBER = 4
    UNSOLVED = 5
    NO_SUCH_NOISE = 6


FAILURES = {
    Status.NOT_A_NUMBER: "the equations gave NaN, as the log or the root of a negative number does",
    Status.UNSOLVED: "the solver could not finish: the equations jump, or change too fast",
    Status.NO_SUCH_NOISE: "env_rho is under −1/(S − 1) for the S populations of this community",
}


class Trace(NamedTuple):
    """One replicate's states over time."""

    times: np.ndarray
    states: np.ndarray


NO_TRACE = Trace(np.empty(0), np.empty((0, 0)))


@dataclass(frozen=True, eq=False)
class Simulations:
    """The results for a batch, with a row per replicate. They are NaN unless it finished."""

    status: np.ndarray
    final: np.ndarray
    mean: np.ndarray
    variance: np.ndarray
    """Over time, of each entry of `System.summarised`."""
    traces: list[Trace]
    """As far as each replicate got, if the plan asks for them."""

    @property
    def finished(self) -> np.ndarray:
        return np.asarray(self.status == Status.FINISHED)

    def replace_rows(self, rows: np.ndarray, others: "Simulations") -> None:
        """Take the results of these replicates from another attempt."""
        for name in ("status", "final", "mean", "variance"):
            getattr(self, name)[rows] = getattr(others, name)
        for row, trace in zip(rows, others.traces, strict=False):
            self.traces[row] = trace
