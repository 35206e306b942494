"""Text and axes in a figure."""

import functools
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.cbook import is_math_text
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from ecostab.base.text import printable
from ecostab.plots.extent import NUMBER, Extent, binned_extent, oddness

GREY, DARK_GREY = "#707070", "#404040"
_WIDEST_LOG = 50
"""In decades from 1. matplotlib's own ticks overflow on a far wider logarithmic axis."""
_FORMULA = re.compile(r"(?<!\\)(\$[^\s$](?:[^$]{0,200}[^\s$\\])?\$)(?!\d)")
"""So `from $5 to $6` is no formula."""
_LETTER_WIDTH = 0.56
"""The mean width of a letter, as a share of the font's size."""
_LONGEST_TEXT = 600


@functools.lru_cache(maxsize=512)
def _can_be_set(formula: str) -> bool:
    try:
        MathTextParser("path").parse(formula)
    except Exception:  # matplotlib's parser fails in many ways.
        return False
    return True


def _pieces(text: str) -> Iterator[tuple[str, int]]:
    """The text's letters and whole formulas as matplotlib takes them, each with its width."""
    for index, part in enumerate(_FORMULA.split(printable(text[:_LONGEST_TEXT]))):
        if index % 2 and _can_be_set(part):
            yield part, len(re.sub(r"[{}$_^]", "", re.sub(r"\\[a-zA-Z]+", "x", part)))
        else:
            yield from (("\\$" if letter == "$" else letter, 1) for letter in part)


def length(text: str) -> int:
    """About how many letters wide the text is when it is set."""
    return sum(width for _, width in _pieces(text))


def wrapped(text: str, width: int, lines: int = 3) -> str:
    """Anyone's text in a few lines. `$…$` is mathematics if it can be set, and else stays text."""
    formulas: list[str] = []
    stand_ins = []  # Control characters, which the text no longer has, hold each formula's place.
    for piece, letters in _pieces(text):
        if len(piece) > 1:
            formulas.append(piece)
        stand_ins.append(piece if len(piece) == 1 else "\0" + "\1" * (letters - 1))
    plain = "".join(stand_ins)
    if lines == 1:
        filled = plain if len(plain) <= width else plain[: width - 1] + "…"
    else:
        joined = plain.replace(" = ", "\2=\2")  # A name stays with its value.
        filled = textwrap.fill(joined, width, max_lines=lines, placeholder="…").replace("\2", " ")
    remaining = iter(formulas)
    result = re.sub("\0", lambda _: next(remaining), filled).replace("\1", "")
    if all(_can_be_set(line) for line in result.splitlines() if is_math_text(line)):
        return result
    return re.sub(r"(?<!\\)\$", r"\\$", result)


def one_line(text: str, width: int) -> str:
    return wrapped(text, width, lines=1)


def letters_across(axes: Axes, share: float = 1.0, upright: bool = False) -> int:
    """How many letters of the main font fit along this share of the panel's width or height."""
    box, dots_per_point = axes.figure.bbox, axes.figure.dpi / 72
    points = share * (box.height if upright else box.width) / dots_per_point
    return max(int(points / (_LETTER_WIDTH * matplotlib.rcParams["font.size"])), 8)


def name_width(axis: DrawnAxis) -> int:
    """How many letters fit along an axis."""
    if axis is axis.axes.yaxis:  # The x axis's labels and a title take about 10 letters.
        return max(letters_across(axis.axes, upright=True) - 10, 8)
    return letters_across(axis.axes, 0.8)


def tick_count(axis: DrawnAxis) -> int:
    """The most intervals between ticks that leave their labels clear of each other."""
    upright = axis is axis.axes.yaxis
    return int(np.clip(name_width(axis) // (4 if upright else 6), 3, 7))


@dataclass(frozen=True)
class Units:
    """An axis's units for matplotlib: the values themselves, rescaled where they are extreme."""

    extent: Extent

    @property
    def log(self) -> bool:
        """Whether matplotlib takes the logarithm."""
        return self.extent.log and max(-self.extent.low, self.extent.high) <= _WIDEST_LOG

    def of(self, values: ArrayLike) -> np.ndarray:
        """The values in these units, clipped far beyond the range, and NaN without a place."""
        extent = self.extent
        reach = _WIDEST_LOG if self.log else 1000 * extent.span
        near = np.clip(extent.coordinates(values), extent.low - reach, extent.high + reach)
        return 10**near if self.log else near

    def limits(self, margin: float = 0.0) -> tuple[float, float]:
        low = self.extent.low - margin * self.extent.span
        high = self.extent.high + margin * self.extent.span
        return (10**low, 10**high) if self.log else (low, high)

    def name(self, label: str, width: int) -> str:
        if self.extent.log and not self.log:
            return f"log₁₀ {wrapped(label, width)}"
        unit = f" (in units of 1e{self.extent.exponent})" if self.extent.exponent else ""
        return wrapped(label, width) + unit


def name_cells(axis: DrawnAxis, names: Sequence[str]) -> None:
    """Tick cells at 0, 1, 2 and so on, by round numbers if they suit, and else by their names."""
    if not (extent := binned_extent(tuple(names))):
        name_categories(axis, names)
        return
    slack = extent.span / 1000  # The cells' names were rounded.
    if extent.log:
        within = (1,) if extent.span > 2.5 else (1, 2, 5) if extent.span > 0.7 else range(1, 10)
        locator = LogLocator(subs=within, numticks=tick_count(axis) + 2)
        values = np.asarray(locator.tick_values(10**extent.low, 10**extent.high))
    else:
        even = MaxNLocator(tick_count(axis), steps=[1, 2, 5, 10], integer=extent.whole)
        values = np.asarray(even.tick_values(extent.low, extent.high))
    places = extent.coordinates(values)
    shown = (extent.low - slack <= places) & (places <= extent.high + slack)
    if shown.sum() < 2:
        name_categories(axis, names)
        return
    cells = np.interp(places[shown], [extent.low, extent.high], [-0.5, len(names) - 0.5])
    axis.set_ticks(cells, [_signed(f"{round(value, 14):.12g}") for value in values[shown]])


def name_categories(axis: DrawnAxis, names: Sequence[str]) -> None:
    """Tick the positions 0, 1, 2 and so on: all of them, or evenly spaced ones that are round."""
    across, room = axis is axis.axes.xaxis, name_width(axis)
    numeric = all(NUMBER.fullmatch(name) for name in names)
    widest = max(map(len, names)) + 1
    most = room * 0.85 / widest if across and numeric else room / 2.2
    stride = math.ceil(len(names) / max(most, 2))
    choices = [(first, step) for step in (stride, stride + 1) for first in range(min(step, 20))]
    first, stride = (
        min(choices, key=lambda choice: oddness(names[choice[0] :: choice[1]] or names))
        if numeric and stride > 1
        else (0, stride)
    )
    labels = [_signed(name) if numeric else one_line(name, 18) for name in names[first::stride]]
    axis.set_ticks(range(first, len(names), stride), labels)
    if across and not numeric and len(labels) * min(widest, 19) > room:
        for label in axis.get_ticklabels():
            label.set(rotation=35, horizontalalignment="right", rotation_mode="anchor")


def _signed(number: str) -> str:
    return re.sub("^-", "−", number)


def name_decades(axis: DrawnAxis, units: Units) -> None:
    """Tick a short logarithmic axis with 2, 5, 10 and 20, and not with 2×10⁰ and the like."""
    extent = units.extent
    if extent.low >= -4 and extent.high <= 5 and extent.span < 2.5:
        within = (1, 2, 5) if extent.span > 0.7 else range(1, 10)
        axis.set_major_locator(LogLocator(subs=within))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
