"""How the series of one chart are told apart in a terminal."""

from dataclasses import dataclass

import numpy as np

from ecostab.plots.description import Chart, Series
from ecostab.plots.series import is_joined, is_scattered, theory_colours
from ecostab.plots.text.look import BOLD, Ink, Look, Stroke

LONE_THEORY = "+"
"""The mark for a point of a theory that has no neighbour to be joined to."""
_DASHED, _LEVEL, _SCATTERED = (0x12, 0x10), (0x24, 0x24), (0x22, 0x0C)
"""The patterns of dots in the legend's keys."""
_DASHES = ((2, 2), (1, 3), (6, 3))
_VARIANT_KEYS = ((0x24, 0x00), (0x04, 0x04), (0x24, 0x04))
_SHAPES = 5
"""The markers come in so many solid shapes, and then in the same shapes hollow."""


@dataclass(frozen=True)
class Pens:
    """The choices for one chart, and from them each series' colour, marker and legend key."""

    look: Look
    theories: frozenset[int]
    """The colours of the theory curves."""
    specks: bool
    """Clouds are drawn in dots, since there are too many points for markers."""
    several: bool
    """The data has more than one colour."""
    marks_lines: bool
    """Lines carry a few markers, which tell them apart and cannot be taken for other marks."""
    lettered: bool
    """Lines are drawn in their markers, since so many like strokes could not be told apart."""
    paired: bool
    """Runs are compared: the first has solid markers, and the others hollow ones."""

    @classmethod
    def choose(cls, chart: Chart, look: Look, width: int, height: int) -> "Pens":
        def colours(*styles: str) -> set[int]:
            return {series.colour for series in chart.series if series.style in styles}

        points = sum(np.size(series.x) for series in chart.series if series.style == "points")
        cells_each = 10 if colours("faint") else 40  # Among lines, single dots would be lost.
        crowded = points > max(30, width * height // cells_each)
        labels = {series.label for series in chart.series if series.style == "points"}
        coarse = not look.colour and look.glyphs != "braille"
        tangled = len(colours("curve")) > max(2, height // 4)
        several = len(colours("curve", "line", "points", "steps")) > 1 or bool(chart.variants)
        return cls(
            look,
            theory_colours(chart),
            specks=crowded and (look.colour or len(labels) < 2),
            several=several,
            marks_lines=several and not (look.colour and colours("marks")),
            lettered=(tangled and (coarse or look.glyphs == "ascii"))
            or (coarse and len(colours("line", "steps")) > 1),
            paired=bool(chart.variants),
        )

    def ink(self, series: Series) -> Ink:
        if series.style in ("boundary", "faint"):
            return self.look.muted
        if series.style == "marks" or (series.style == "theory" and len(self.theories) < 2):
            return BOLD
        if series.shade is not None:
            return self.look.shade_ink(series.shade)
        return self.look.series_ink(series.colour)

    def marker(self, series: Series) -> str:
        if series.style == "marks":
            return self.look.marker(_SHAPES if series.variant else 0)
        if self.paired:
            return self.look.marker(series.colour % _SHAPES + (_SHAPES if series.variant else 0))
        return self.look.marker(series.colour)

    def dashes(self, variant: int) -> tuple[int, int]:
        """The dots on, and then off, along a line."""
        return _DASHES[(variant - 1) % len(_DASHES)] if variant else (1, 0)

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
        if series.style == "dots" or (series.style == "points" and self.specks):
            return self._sample("cloud", _SCATTERED)
        if series.style in ("line", "steps") and not self.marks_lines:
            return self._sample("line", _DASHED if series.variant else _LEVEL)
        return self.marker(series)

    def joins(self, series: Series) -> bool:
        return is_joined(series, self.theories)

    def _sample(self, stroke: Stroke, patterns: tuple[int, int]) -> str:
        return "".join(self.look.dot_glyphs(stroke)[pattern] for pattern in patterns)
