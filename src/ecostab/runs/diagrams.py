"""The data of the plots that are computed when they are drawn, and never stored."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """The peaks and troughs of one variable along a sweep, without noise."""

    parameter: str
    variable: str
    """A species' name, or `total biomass`."""
    x: np.ndarray
    y: np.ndarray
    """The parameter's value and the variable's, for each peak or trough."""


@dataclass(frozen=True, eq=False)
class Phase:
    """A trajectory in the plane of two variables. Each array has two rows, x and y."""

    point: int
    names: tuple[str, str]
    path: np.ndarray
    nullclines: tuple[np.ndarray, ...]
    """Each variable's nullcline, in pieces parted by NaN. Empty with over two variables."""
    equilibria: np.ndarray
    stable: np.ndarray
    """Whether each equilibrium is stable."""
    discrete: bool = False


@dataclass(frozen=True, eq=False)
class Scatter:
    """Two metrics of each replicate at one point, with NaN where one is undefined."""

    point: int
    replicates: np.ndarray
    x: np.ndarray
    y: np.ndarray


Diagram = Bifurcation | Phase | Scatter
