"""One community's simulation, as the inspector shows it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

Ending = Literal["steady", "oscillating", "drifting", "noisy", "extinct", "unbounded"]


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Densities over time. A species that is extinct or removed is exactly 0 from then on."""

    times: np.ndarray
    """Whole steps for a map. For a flow they lie closer where more happens."""
    populations: np.ndarray
    """Shape (times, species), summed over a species' populations."""
    cv: float | None
    """The CV of total biomass after the burn-in. In `analyze`: of the last half, or 0."""
    ending: Ending
    outcome: str
    """What happens, in words."""
    abiotic: tuple[int, ...] = ()
    """The columns of `populations` that are not species."""

    @property
    def richness(self) -> np.ndarray:
        return np.count_nonzero(self._living, axis=1)

    @property
    def biomass(self) -> np.ndarray:
        return self._living.sum(axis=1)

    @property
    def survivors(self) -> tuple[int, ...]:
        """The indices of the species alive at the end."""
        return tuple(np.flatnonzero(self._living[-1]).tolist())

    @property
    def _living(self) -> np.ndarray:
        living = ~np.isin(np.arange(self.populations.shape[1]), self.abiotic)
        return np.where(living, self.populations, 0.0)
