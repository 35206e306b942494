"""A choice of what to plot from a run, and how. A run file stores these under `[[plots]]`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import quoted

SWEEP_KINDS = ("curve", "heat", "ternary", "histogram")
SAMPLE_KINDS = ("eigenvalues", "richness", "biomass", "overview")
DIAGRAM_KINDS = ("bifurcation", "phase", "scatter")
"""The kinds that are computed when they are drawn, and not stored."""
KINDS = (*SWEEP_KINDS, "threshold", *SAMPLE_KINDS, *DIAGRAM_KINDS)

FIGURE_OPTIONS = {
    "title": "the title, or 'none'; $...$ is mathematics here and in labels",
    "xlabel": "the name of the x axis",
    "ylabel": "the name of the y axis",
    "xlim": "the range of x, as 0:1, or 0: for one end",
    "ylim": "the range of y",
    "clim": "the range of a map's colours",
    "width": "of the whole figure, as 85mm or 3.5in",
    "height": "of the whole figure",
    "font_size": "in points (default 8)",
}
"""The settings that change how a plot looks, and not what it shows."""

_UNITS_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0, "pt": 72.0}
_LENGTH = re.compile(r"(\d+\.?\d*|\.\d+)\s*(mm|cm|in|pt)")
_SHORTEST_MM, _LONGEST_MM = 25, 1000
_SMALLEST_FONT, _LARGEST_FONT = 3, 48


@dataclass(frozen=True)
class View:
    """One plot of a run."""

    kind: str = "curve"
    metrics: tuple[str, ...] = ()
    """For a `scatter`, the metrics along x and y."""
    x: str = ""
    """A swept parameter, for a curve also an expression in parameters, or a `phase` variable."""
    by: str = ""
    """The parameter with a line for each value, or along a map's second axis."""
    log: tuple[str, ...] = ()
    """Any of `x`, `y` and `colour`."""
    at: Mapping[str, Any] = field(default_factory=dict)
    """Where the other swept parameters stand at first."""
    title: str = ""
    level: float = 0.0
    """The height of a guide across a curve, such as a boundary of stability."""
    y: str = ""
    """The second variable of a `phase` plane, or the species of a `bifurcation` diagram."""
    xlabel: str = ""
    ylabel: str = ""
    xlim: str = ""
    ylim: str = ""
    clim: str = ""
    width: str = ""
    height: str = ""
    font_size: float = 0.0

    @property
    def own_title(self) -> str:
        """The title, which is empty if it is `none`."""
        return "" if self.title.strip().lower() == "none" else self.title

    def as_table(self) -> dict[str, Any]:
        """The settings that are not blank, as TOML values."""
        table = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return {key: value for key, value in table.items() if value}

    @classmethod
    def from_table(cls, table: Any) -> "View":
        """Check the form of a `[[plots]]` entry. Names that a run lacks are passed over later."""
        if not isinstance(table, dict):
            raise InputError("plots must be a list of tables")
        return cls().with_options(table)

    def with_options(self, options: Mapping[str, Any]) -> "View":
        """A copy with these settings, which are checked. None leaves one as it is."""
        given = {key: _setting(key, value) for key, value in options.items() if value is not None}
        return replace(self, **given)

    def option_texts(self) -> dict[str, str]:
        """The figure options as they are typed."""
        texts = {name: getattr(self, name) for name in FIGURE_OPTIONS}
        return texts | {"font_size": f"{self.font_size:g}" if self.font_size else ""}


def inches(length: str, setting: str = "width") -> float:
    """A length such as `85mm`, in inches."""
    if not (match := _LENGTH.fullmatch(length.strip().lower())):
        raise InputError(
            f"{setting}: {quoted(length)} is not a length such as 85mm or 3.5in", setting
        )
    size = float(match[1]) / _UNITS_PER_INCH[match[2]]
    if not _SHORTEST_MM <= round(size * 25.4, 6) <= _LONGEST_MM:
        raise InputError(
            f"{setting}: {quoted(length)} is not between {_SHORTEST_MM}mm and {_LONGEST_MM}mm",
            setting,
        )
    return size


def limits(text: str, setting: str = "xlim") -> tuple[float, ...]:
    """The two ends of a range such as `0:1`, with NaN for one left open. Empty for no text."""
    if not text:
        return ()
    try:
        low, high = (float(end.strip() or "nan") for end in re.split("[:,]", text))
    except ValueError:
        raise InputError(f"{setting}: {quoted(text)} is not a range such as 0:1", setting) from None
    if low >= high or math.isinf(low) or math.isinf(high):
        raise InputError(f"{setting}: {quoted(text)} must rise between finite ends", setting)
    return low, high


def _setting(key: str, value: Any) -> Any:
    """The value in the type of its field."""
    blank = {entry.name: getattr(View(), entry.name) for entry in fields(View)}
    if key not in blank:
        raise unknown("plot setting", key, blank)
    if key == "font_size":
        return _font_size(value)
    if key in ("xlim", "ylim", "clim"):
        if isinstance(value, list | tuple):
            value = ":".join("" if end is None else str(end) for end in value)
        limits(value := str(value).strip(), key)
    if key in ("width", "height") and value != "":
        inches(str(value), key)
    expected = type(blank[key])
    if expected is tuple and isinstance(value, list | str):
        value = (value,) if isinstance(value, str) else tuple(map(str, value))
    if expected is float and type(value) is int and abs(value) < 1e300:
        value = float(value)
    if not isinstance(value, expected):
        raise InputError(f"the plot setting '{key}' has the wrong type", key)
    if key == "kind" and value not in KINDS:
        raise unknown("kind of plot", value, KINDS, key)
    return value


def _font_size(written: Any) -> float:
    text = str(written).strip().removesuffix("pt")
    if not text:
        return 0.0
    if re.fullmatch(r"\d+\.?\d* ?", text) and _SMALLEST_FONT <= float(text) <= _LARGEST_FONT:
        return float(text)
    raise InputError(
        f"font size: {quoted(written)} is not from {_SMALLEST_FONT} to {_LARGEST_FONT} points",
        "font_size",
    )
