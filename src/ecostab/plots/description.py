"""What a plot shows, apart from how it is drawn.

Any number may be NaN or infinite, any array empty, and any label a user's own text.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    """Values that are not positive are left out, and the plot says so."""
    include: tuple[float, ...] = ()
    """Values that the axis must reach, whatever the data."""
    categories: tuple[str, ...] = ()
    """Names for the positions 0, 1, 2 and so on."""


@dataclass(frozen=True, eq=False)
class Series:
    x: np.ndarray
    y: np.ndarray
    label: str = ""
    """Only labelled series enter the legend."""
    style: Literal["curve", "line", "points", "steps", "theory", "boundary"] = "curve"
    """`curve` marks each point and joins them. `steps` is a histogram with x at the bins' centres.

    `theory` is drawn over the data. `boundary` is a neutral guide under it. In both, NaN parts the
    curves, and a point that stands alone is marked.
    """
    colour: int = 0
    """The index of its colour and marker."""
    low: np.ndarray | None = None
    high: np.ndarray | None = None
    """The 95% interval of y."""


@dataclass(frozen=True, eq=False)
class Chart:
    """Series on two axes."""

    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    round: bool = False
    """Both axes have one scale, so a circle looks round."""
    vertical: float | None = None
    horizontal: float | None = None
    """Guides across the whole plot, such as the imaginary axis. The axes reach them."""
    cursor: tuple[float, float] | None = None


@dataclass(frozen=True)
class Scale:
    """How values become colours. A cell with NaN is marked as missing."""

    label: str
    limits: tuple[float, float] | None = None
    centred: bool = False
    """Two hues either side of 0."""
    log: bool = False


@dataclass(frozen=True, eq=False)
class HeatMap:
    """Cells of equal size. The axes' `categories` name the columns and the rows."""

    title: str
    x: Axis
    y: Axis
    values: np.ndarray
    """Shape (rows, columns), with row 0 at the bottom."""
    scale: Scale
    cursor: tuple[int, int] | None = None
    """(column, row)"""


@dataclass(frozen=True, eq=False)
class TernaryMap:
    """Values over three shares that sum to 1."""

    title: str
    corners: tuple[str, str, str]
    """The share that is 1 at the top, at the bottom right and at the bottom left."""
    top: np.ndarray
    right: np.ndarray
    """The first two shares of each cell, usually on a regular grid."""
    values: np.ndarray
    scale: Scale
    cursor: int | None = None
    """The index of a cell."""


Plot = Chart | HeatMap | TernaryMap
