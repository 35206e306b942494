"""The points, lines and labels that series stand for, in a terminal and in print alike."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from ecostab.plots.description import Chart, Series


def outline_of(series: Series, log: bool) -> tuple[np.ndarray, np.ndarray]:
    """The points to join: those of the series, or the corners of a histogram's steps."""
    x, y = series.x, series.y
    if series.style != "steps" or x.size < 2:
        return x, y
    with np.errstate(all="ignore"):
        centres = np.log10(x) if log else x
        inner = centres[:-1] / 2 + centres[1:] / 2
        first, last = centres[0] - (inner[0] - centres[0]), centres[-1] + (centres[-1] - inner[-1])
        edges = np.concatenate([[first], inner, [last]])
        edges = 10**edges if log else edges
    return np.repeat(edges, 2)[1:-1], np.repeat(y, 2)


def theory_colours(chart: Chart) -> frozenset[int]:
    """The colours of the theory curves that have anything to draw."""
    theories = [series for series in chart.series if series.style == "theory"]
    return frozenset(series.colour for series in theories if np.isfinite(series.y).any())


def is_scattered(series: Series) -> bool:
    """Whether NaN parts all of a line's points, so that only their marks are drawn."""
    known = np.isfinite(series.x)
    return not (known[:-1] & known[1:]).any()


def is_joined(series: Series, theories: frozenset[int]) -> bool:
    """Whether a line is drawn. A curve beside a theory in its own colour is left as markers."""
    if series.style == "curve":
        return not (series.colour in theories and len(theories) > 1)
    return series.style in ("line", "steps")


def apart_on_categories(chart: Chart) -> Chart:
    """The chart with gaps between its categories, in bars, theories and a lone curve."""
    if not chart.x.categories:
        return chart
    lone = sum(series.style == "curve" for series in chart.series) == 1

    def apart(series: Series) -> Series:
        if series.style == "steps":
            x, y = series.x, series.y
            gaps = np.append(x - 0.5, x[-1:] + 0.5)
            order = np.argsort(places := np.append(x, gaps))
            return replace(series, x=places[order], y=np.append(y, np.zeros(gaps.size))[order])
        if series.style != "theory" and not (series.style == "curve" and lone):
            return series
        offsets = np.array([-0.25, 0.25, np.nan] if series.style == "theory" else [0, np.nan])
        x, y = (series.x[:, None] + offsets).ravel(), series.y.repeat(offsets.size)
        low, high = [bound.repeat(offsets.size) for bound in series.interval] or (None, None)
        return replace(series, x=x, y=y, low=low, high=high)

    return replace(chart, series=tuple(map(apart, chart.series)))


def split_heading(labels: list[str]) -> tuple[str, list[str]]:
    """The words that start every label, like `rho =`, and the labels without them."""
    agreeing = takewhile(lambda letters: len(set(letters)) == 1, zip(*labels, strict=False))
    shared = "".join(letters[0] for letters in agreeing)
    shared = shared[: max(shared.rfind(" "), shared.rfind("=")) + 1]
    heading = shared.rstrip(" =,:")
    if len(labels) < 2 or not heading or shared in labels:
        return "", labels
    return heading, [label.removeprefix(shared) for label in labels]
