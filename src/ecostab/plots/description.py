"""What a plot shows, apart from how it is drawn.

Any number may be NaN or infinite, any array empty, and any label a user's own text.
"""

from collections.abc import Iterable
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
    limits: tuple[float, ...] = ()
    """The lowest and highest value shown, whatever the data. NaN leaves that end to the data."""


Style = Literal["curve", "line", "faint", "points", "dots", "marks", "steps", "theory", "boundary"]


@dataclass(frozen=True, eq=False)
class Series:
    x: np.ndarray
    y: np.ndarray
    label: str = ""
    """Only labelled series enter the legend."""
    style: Style = "curve"
    """`curve` marks each point and joins them. `steps` is a histogram with x at the bins' centres.

    `faint` is a line in the background, `dots` a cloud of the smallest dots, and `marks` a few
    neutral circles over everything.
    `theory` is drawn over the data. `boundary` is a neutral guide under it. In both, NaN parts the
    curves, and a point that stands alone is marked.
    """
    colour: int = 0
    """The index of its colour and marker."""
    low: np.ndarray | None = None
    high: np.ndarray | None = None
    """An interval of y: bars on a `curve`, and a band around a `line`."""
    variant: int = 0
    """Tells apart series of one colour, by dashes and hollow markers."""
    shade: float | None = None
    """Its place on an ordered colour scale, from 0 to 1, which overrides its colour."""

    def __post_init__(self) -> None:
        for name in ("x", "y", "low", "high"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, np.asarray(values, dtype=float))

    @property
    def interval(self) -> tuple[np.ndarray, ...]:
        """`low` and `high`, or nothing."""
        return () if self.low is None or self.high is None else (self.low, self.high)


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
    note: str = ""
    """A few words on what is left out, such as `7 of 10`."""
    remark: str = ""
    """A sentence inside the frame, which says why there is little to see."""
    caption: str = ""
    """What the bars and bands mean."""
    glossary: str = ""
    """What the symbols of the legend mean."""
    variants: tuple[str, ...] = ()
    """What each `variant` of the series stands for."""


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
    overlay: tuple[Series, ...] = ()
    """Lines over the cells, whose x and y count columns and rows: a `curve`, or `faint` bars."""
    caption: str = ""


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


Panel = Chart | HeatMap | TernaryMap


@dataclass(frozen=True, eq=False)
class Panels:
    """Several plots under one title, which may be empty."""

    title: str
    plots: tuple[Panel, ...]
    optional: tuple[int, ...] = ()
    """The indices of those that a small terminal leaves out."""
    short_title: str = ""
    """For a terminal that the title does not fit. It is broken at its newline if need be."""


Plot = Panel | Panels


def panels_of(plots: Iterable[Plot]) -> list[Panel]:
    """The single plots among these, in order."""
    return [each for plot in plots for each in (plot.plots if isinstance(plot, Panels) else [plot])]


@dataclass(frozen=True)
class Page:
    """A printed figure as a whole. Sizes are in inches and points, and 0 leaves one to ecostab."""

    width: float = 0.0
    height: float = 0.0
    font_size: float = 0.0
    title: str = ""


USUAL_PAGE = Page()
