"""How each series of a chart is drawn, as the keywords of matplotlib's `plot`."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap, to_hex

from ecostab.plots.description import Chart, Series
from ecostab.plots.printed.labels import GREY
from ecostab.plots.series import is_joined, theory_colours

# After Okabe & Ito (2008), with indigo in place of their yellow, which is faint on paper.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#40208c", "#56b4e9", "#4a4a4a")
_MARKERS = "o^sDvPX<>p*h"
_DASHES = ("-", "--", ":", "-.")
_MOST_MARKERS = 40
"""A curve with more points is a plain line, with a band for its intervals."""
_MOST_KEYS = 12
"""Curves on an ordered scale have a colour bar, and no markers, where they are more than this."""
_POINT_LOOKS = ((60, (3.5, 1)), (1500, (2.2, 0.7)), (np.inf, (1.3, 0.6)))
"""Up to so many points, their size and opacity."""
PALEST = 0.84
"""The ordered colours stop this far along viridis, whose yellow is faint on paper."""


def ordered_colours() -> ListedColormap:
    return ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0, PALEST, 256)))


def colour_of(series: Series) -> str:
    if series.shade is None:
        return _COLOURS[series.colour % len(_COLOURS)]
    return to_hex(matplotlib.colormaps["viridis"](series.shade * PALEST))


def variant_style(variant: int) -> dict[str, Any]:
    """Dashes and hollow markers, for each compared run after the first."""
    dashes = _DASHES[1 + (variant - 1) % (len(_DASHES) - 1)]
    return {"linestyle": dashes, "markerfacecolor": "white"} if variant else {}


class Styles:
    """The styles of one chart's series."""

    def __init__(self, chart: Chart) -> None:
        self.theories = theory_colours(chart)
        self.crowded = len({series.shade for series in chart.series} - {None}) > _MOST_KEYS
        self.points = sum(np.size(each.x) for each in chart.series if each.style == "points")
        self.band_opacity = 0.06 if self.crowded else 0.2

    def has_band(self, series: Series) -> bool:
        """Whether its intervals are a band, and not bars."""
        return series.style == "line" or self.crowded or np.isfinite(series.x).sum() > _MOST_MARKERS

    def of(self, series: Series) -> dict[str, Any]:
        colour, count = colour_of(series), np.size(series.x)
        marker = _MARKERS[series.colour % len(_MARKERS)]
        match series.style:
            case "boundary":
                return {"color": GREY, "linewidth": 0.7, "zorder": 1}
            case "faint":
                return {"color": "#b0b0b0", "linewidth": 0.5, "zorder": 1.5}
            case "theory":
                colour = colour if len(self.theories) > 1 else "black"
                return {"color": colour, "linestyle": "--", "linewidth": 0.8, "zorder": 3}
            case "marks":
                face = "white" if series.variant else "black"
                circles = {"marker": "o", "markersize": 4.5, "markerfacecolor": face}
                return {"color": "black", "linestyle": "none", "zorder": 4, **circles}
            case "points":
                size, alpha = next(look for most, look in _POINT_LOOKS if self.points <= most)
                return _cloud(colour, marker if series.label else "o", size) | {"alpha": alpha}
            case "dots":
                return _cloud(colour, "o", 1.8 if count <= 500 else 1 if count <= 5000 else 0.5)
            case "curve":
                style: dict[str, Any] = {"color": colour, **variant_style(series.variant)}
                if not is_joined(series, self.theories):
                    if count > 2 * _MOST_MARKERS:
                        style["markevery"] = count // _MOST_MARKERS
                    return style | {"marker": marker, "linestyle": "none"}
                return style if self.has_band(series) else style | {"marker": marker}
        # Lines have no markers, so dashes tell them apart once the colours are used up.
        turn = series.colour if series.style == "steps" else series.colour // len(_COLOURS)
        dashes = _DASHES[(series.variant + (turn if series.shade is None else 0)) % len(_DASHES)]
        return {"color": colour, "linestyle": dashes, "linewidth": 1 if count < 120 else 0.7}


def _cloud(colour: str, marker: str, size: float) -> dict[str, Any]:
    dots = {"marker": marker, "markersize": size, "markeredgewidth": 0}
    return {"color": colour, "linestyle": "none", **dots}
