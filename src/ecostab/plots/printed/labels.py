"""Text and axes in a figure."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from ecostab.base.text import printable
from ecostab.plots.extent import Extent

GREY = "#707070"
_WIDEST_LOG = 50
"""In decades from 1. matplotlib's own ticks overflow on a far wider logarithmic axis."""


def wrapped(text: str, width: int, lines: int = 2) -> str:
    """Anyone's text in a few lines, which matplotlib will not read as a formula."""
    text = printable(text[: 2 * width * lines])
    return textwrap.fill(text, width, max_lines=lines, placeholder="…").replace("$", r"\$")


def one_line(text: str, width: int) -> str:
    return wrapped(text if len(text) <= width else text[: width - 1] + "…", 6 * width, lines=1)


@dataclass(frozen=True)
class Units:
    """What matplotlib is given for an axis: the values, or tamer numbers that the name explains."""

    extent: Extent

    @property
    def log(self) -> bool:
        """Whether matplotlib takes the logarithm."""
        return self.extent.log and max(-self.extent.low, self.extent.high) <= _WIDEST_LOG

    def of(self, values: ArrayLike) -> np.ndarray:
        """Values far beyond the range are brought near it, and those without a place are NaN."""
        extent = self.extent
        reach = min(extent.span, _WIDEST_LOG) if self.log else extent.span
        near = np.clip(extent.coordinates(values), extent.low - reach, extent.high + reach)
        return 10**near if self.log else near

    def limits(self, margin: float = 0.0) -> tuple[float, float]:
        low = self.extent.low - margin * self.extent.span
        high = self.extent.high + margin * self.extent.span
        return (10**low, 10**high) if self.log else (low, high)

    def name(self, label: str) -> str:
        if self.extent.log and not self.log:
            return f"log₁₀ {wrapped(label, 40)}"
        unit = f" (in units of 1e{self.extent.exponent})" if self.extent.exponent else ""
        return wrapped(label, 44) + unit


def name_categories(axis: DrawnAxis, names: Sequence[str]) -> None:
    """Tick the positions 0, 1, 2 and so on, or evenly spaced ones among many."""
    across = axis is axis.axes.xaxis
    stride = math.ceil(len(names) / 14)
    stride = next((even for even in (1, 2, 4, 5, 10, 20) if even >= stride), stride)
    labels = [one_line(name, 18) for name in names[::stride]]
    axis.set_ticks(range(0, len(names), stride), labels)
    if across and len(labels) * (max(map(len, labels)) + 1) > 52:
        for label in axis.get_ticklabels():
            label.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")


def name_bins(axis: DrawnAxis, extent: Extent, count: int) -> None:
    """Round ticks for so many cells, at 0, 1, 2 and so on, that span the extent."""
    slack = extent.span / 100  # The cells' names were rounded.
    values = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(extent.low, extent.high)
    shown = [value for value in values if extent.low - slack <= value <= extent.high + slack]
    places = np.interp(shown, [extent.low, extent.high], [-0.5, count - 0.5])
    axis.set_ticks(places, [f"{round(value, 12):g}" for value in shown])


def name_decades(axis: DrawnAxis, units: Units) -> None:
    """On a short logarithmic axis, 2, 5, 10 and 20 in place of 2×10⁰ and the like."""
    extent = units.extent
    if extent.low >= -4 and extent.high <= 5 and extent.span < 2.5:
        within = (1, 2, 5) if extent.span > 0.7 else range(1, 10)
        axis.set_major_locator(LogLocator(subs=within))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def write_note(axes: Axes, note: str) -> None:
    """At the foot of the panel."""
    if note:
        panel = axes.figure
        panel.supxlabel(note, x=0.99, horizontalalignment="right", fontsize=7, color=GREY)
