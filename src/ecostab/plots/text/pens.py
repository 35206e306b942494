"""How the series of one chart are told apart in a terminal."""

from dataclasses import dataclass

import numpy as np

from ecostab.plots.description import Chart, Series
from ecostab.plots.extent import is_joined, theory_colours
from ecostab.plots.text.look import BOLD, Ink, Look, Stroke

_DASHED, _LEVEL, _SCATTERED = (0x12, 0x10), (0x24, 0x24), (0x22, 0x0C)
"""The patterns of dots in the legend's keys."""


@dataclass(frozen=True)
class Pens:
    look: Look
    theories: frozenset[int]
    """The colours of the theory curves."""
    specks: bool
    """Clouds are drawn in dots, since there are too many points for markers."""
    several: bool
    """The data has more than one colour."""
    lettered: bool
    """Lines are drawn in their markers, since so many like strokes would be a thicket."""

    @classmethod
    def choose(cls, chart: Chart, look: Look, width: int, height: int) -> "Pens":
        def colours(*styles: str) -> set[int]:
            return {series.colour for series in chart.series if series.style in styles}

        points = sum(np.size(series.x) for series in chart.series if series.style == "points")
        crowded = points > max(30, width * height // 40)
        coarse = not look.colour and look.glyphs != "braille"
        tangled = len(colours("curve")) > max(2, height // 4)
        return cls(
            look,
            theory_colours(chart),
            specks=crowded and (look.colour or len(colours("points")) == 1),
            several=len(colours("curve", "line", "points", "steps")) > 1,
            lettered=(tangled and (coarse or look.glyphs == "ascii"))
            or (coarse and len(colours("line", "steps")) > 1),
        )

    def ink(self, series: Series) -> Ink:
        if series.style == "boundary":
            return self.look.muted
        if series.style == "theory" and len(self.theories) < 2:
            return BOLD
        return self.look.series_ink(series.colour)

    def key(self, series: Series) -> str:
        """What stands for the series in the legend."""
        if series.style == "theory":
            return self._sample("theory", _DASHED if self.look.glyphs == "braille" else _LEVEL)
        if series.style == "boundary":
            return self._sample("light", _LEVEL)
        if series.style == "points" and self.specks:
            return self._sample("cloud", _SCATTERED)
        if series.style in ("line", "steps") and not self.several:
            return self._sample("line", _LEVEL)
        return self.look.marker(series.colour)

    def joins(self, series: Series) -> bool:
        return is_joined(series, self.theories)

    def _sample(self, stroke: Stroke, patterns: tuple[int, int]) -> str:
        return "".join(self.look.dot_glyphs(stroke)[pattern] for pattern in patterns)
