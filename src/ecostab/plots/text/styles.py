"""How the series of one chart are told apart in a terminal."""

import numpy as np

from ecostab.plots.description import Chart, Series
from ecostab.plots.extent import Extent
from ecostab.plots.series import is_joined, is_scattered, theory_colours
from ecostab.plots.text.look import BOLD, CellStyle, Look, Stroke

LONE_THEORY = "+"
"""The mark for a point of a theory that has no neighbour to be joined to."""
_DASHED, _LEVEL, _SCATTERED = (0x12, 0x10), (0x24, 0x24), (0x22, 0x0C)
"""The patterns of dots in the legend's keys."""
_DASHES = ((2, 2), (1, 3), (6, 3))
_VARIANT_KEYS = ((0x24, 0x00), (0x04, 0x04), (0x24, 0x04))
_SHAPES = 5
"""The markers come in so many solid shapes, and then in the same shapes hollow."""


def _distinct_points(cloud: Series, x_extent: Extent, y_extent: Extent) -> int:
    """The number of points that the axes tell apart. Replicates that agree crowd nothing."""
    places = np.round(x_extent.shares(cloud.x) + 1j * y_extent.shares(cloud.y), 4)
    return len(np.unique(places[np.isfinite(places)]))


class SeriesStyles:
    """Each series' colour, marker and legend key, as suits one chart of this size."""

    def __init__(
        self, chart: Chart, extents: tuple[Extent, Extent], look: Look, width: int, height: int
    ) -> None:
        def colours(*styles: str) -> set[int]:
            return {series.colour for series in chart.series if series.style in styles}

        clouds = [series for series in chart.series if series.style == "points"]
        cells_each = 10 if colours("faint") else 40  # Among lines, single dots would be lost.
        points = sum(_distinct_points(cloud, *extents) for cloud in clouds)
        crowded = points > max(30, width * height // cells_each)
        coarse = not look.colour and look.glyphs != "braille"
        many_curves = len(colours("curve")) > max(2, height // 4)
        self.look, self.theories = look, theory_colours(chart)
        self.compares_runs = bool(chart.variants)
        self.clouds_as_dots = crowded and (look.colour or len({c.label for c in clouds}) < 2)
        """There are too many points for markers."""
        self.several = len(colours("curve", "line", "points", "steps")) > 1 or self.compares_runs
        """The data has more than one colour."""
        self.marks_lines = self.several and not (look.colour and colours("marks"))
        """Lines carry a few markers, which tell them apart and cannot be taken for other marks."""
        self.lines_as_markers = (many_curves and (coarse or look.glyphs == "ascii")) or (
            coarse and len(colours("line", "steps")) > 1
        )
        """Lines are drawn in their markers, since so many like strokes could not be told apart."""

    def of(self, series: Series) -> CellStyle:
        if series.style in ("boundary", "faint"):
            return self.look.muted
        if series.style == "marks" or (series.style == "theory" and len(self.theories) < 2):
            return BOLD
        if series.shade is not None:
            return self.look.shade_style(series.shade)
        return self.look.series_style(series.colour)

    def marker(self, series: Series) -> str:
        if series.style == "marks":
            return self.look.marker(_SHAPES if series.variant else 0)
        if self.compares_runs:  # The first run has solid markers, and the others hollow ones.
            return self.look.marker(series.colour % _SHAPES + (_SHAPES if series.variant else 0))
        return self.look.marker(series.colour)

    def dashes(self, series: Series) -> tuple[int, int]:
        """The dots on, and then off, along a theory or the line of a compared run."""
        if series.style != "theory":
            return _DASHES[(series.variant - 1) % len(_DASHES)]
        return (3, 2) if self.look.glyphs == "braille" and self.look.colour else (1, 0)

    def variant_key(self, variant: int) -> str:
        """What stands for a compared run in the legend."""
        patterns = _VARIANT_KEYS[(variant - 1) % len(_VARIANT_KEYS)] if variant else _LEVEL
        return self.look.marker(_SHAPES if variant else 0) + self._sample("light", patterns)

    def key(self, series: Series) -> str:
        """What stands for the series in the legend."""
        if series.style == "theory" and is_scattered(series):
            return LONE_THEORY
        if series.style == "theory":
            return self._sample("theory", _DASHED if self.look.glyphs == "braille" else _LEVEL)
        if series.style == "boundary":
            return self._sample("light", _LEVEL)
        if series.style == "dots" or (series.style == "points" and self.clouds_as_dots):
            return self._sample("cloud", _SCATTERED)
        if series.style in ("line", "steps") and not self.marks_lines:
            return self._sample("line", _DASHED if series.variant else _LEVEL)
        return self.marker(series)

    def joins(self, series: Series) -> bool:
        return is_joined(series, self.theories)

    def _sample(self, stroke: Stroke, patterns: tuple[int, int]) -> str:
        return "".join(self.look.dot_glyphs(stroke)[pattern] for pattern in patterns)
