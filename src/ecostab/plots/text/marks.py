"""The data of a chart: its lines, clouds, markers, intervals, guides and cursor."""

import numpy as np

from ecostab.plots.description import Chart, Series
from ecostab.plots.series import outline_of
from ecostab.plots.text import dots
from ecostab.plots.text.canvas import Canvas
from ecostab.plots.text.frame import Area
from ecostab.plots.text.look import Stroke
from ecostab.plots.text.plotext_adapter import trace
from ecostab.plots.text.styles import LONE_THEORY, SeriesStyles
from ecostab.plots.text.ticks import Ruler
from ecostab.plots.thinning import alone, dashes, segment_lengths, thin

_MOST_TRACED = 5000
"""In dots. Lines that are longer in all would take plotext too long, and are drawn dot by dot.

So are a sweep's curves, which the explorer's first frame shows before plotext has loaded.
"""

Points = tuple[np.ndarray, np.ndarray]
Placed = list[tuple[Points, Series]]
"""Positions, each set with the series whose style it takes."""


class Marks:
    """The drawing of data in the area inside a chart's axes."""

    def __init__(
        self, canvas: Canvas, area: Area, x: Ruler, y: Ruler, styles: SeriesStyles
    ) -> None:
        self._canvas, self._area, self._x, self._y, self._styles = canvas, area, x, y, styles
        self._look = canvas.look
        self._dots = np.zeros((area.rows, area.columns), int)
        self.cycles_widened = False

    def draw(self, chart: Chart) -> None:
        """Draw the chart's data, from the back to the front."""

        def styled(*styles: str) -> list[Series]:
            return [series for series in chart.series if series.style in styles]

        data = styled("curve", "line", "steps", "points")
        joined = [series for series in data if self._styles.joins(series)]
        self._guides(chart.vertical, chart.horizontal)
        self._lines(styled("boundary"), "light")
        bands = [series for series in styled("line") if series.interval]
        for band in (series for series in bands if not self._tint(series)):  # Dotted, not shaded.
            edges = (thin(*self._place(band.x, bound)) for bound in band.interval)
            self._draw_dots([(dashes(edge.x, edge.y, 1, 3), band) for edge in edges], "light")
        self._lines(styled("faint"), "light")
        for kind in ("dots", "points") if self._styles.clouds_as_dots else ("dots",):
            self._draw_dots([(self._place(s.x, s.y), s) for s in styled(kind)], "cloud")
        if len(data) == 1 and data[0].style == "steps" and _has_bars(data[0]):
            self._fill(joined.pop())
        dashed = [s for s in joined if s.variant and not self._styles.lines_as_markers]
        self._dashed(dashed, "light")
        solid = [series for series in joined if series not in dashed]
        self._lines([s for s in solid if s.style == "curve"], "light")
        self._lines([s for s in solid if s.style != "curve"], "line")
        marked, dotted = [], []
        for turn, series in enumerate(data):
            chosen = self._marked(series, turn, len(data))
            barred = self._intervals(series, chosen)
            kept = barred | self._without_false_steps(series, chosen, turn, chart.cursor)
            marked.append((self._chosen(series, kept), series))
            dotted.append((self._dot_markers(*self._chosen(series, chosen & ~kept)), series))
        self._dashed(styled("theory"), "theory")
        self._draw_dots(dotted, "cloud", keep_lines=True)
        self._markers(marked)
        for series in styled("boundary", "theory"):
            lone = self._chosen(series, alone(*self._place(series.x, series.y)))
            self._canvas.paint(*self._cells(*lone), LONE_THEORY, self._style_number(series))
        self._markers([(self._place(s.x, s.y), s) for s in styled("marks")])
        if chart.cursor is not None:
            self._cursor(*chart.cursor)
        for series in bands:
            self._band(series)

    def _style_number(self, series: Series) -> int:
        return self._canvas.style_number(self._styles.of(series))

    def _place(self, x: np.ndarray, y: np.ndarray) -> Points:
        return self._x.place(x), self._y.place(y)

    def _cells(self, x: np.ndarray, y: np.ndarray) -> Points:
        """The canvas's rows and columns for some positions."""
        return self._area.bottom - y.astype(int), self._area.left + x.astype(int)

    def _guides(self, vertical: float | None, horizontal: float | None) -> None:
        area, muted = self._area, self._look.muted
        upright, level, crossing = list(self._look.symbols.guides)
        x, y = self._place(np.array(vertical, dtype=float), np.array(horizontal, dtype=float))
        level_row = None if np.isnan(y) else area.bottom - int(y)
        if level_row is not None:
            self._canvas.write(level_row, area.left, level * area.columns, muted)
        if not np.isnan(x):
            for row in range(area.top, area.bottom + 1):
                glyph = crossing if row == level_row else upright
                self._canvas.write(row, area.left + int(x), glyph, muted)

    def _lines(self, all_series: list[Series], stroke: Stroke) -> None:
        styles, area = self._styles, self._area
        lines = [(thin(*self._outline(series)), series) for series in all_series]
        lines = [(line, series) for line, series in lines if line.x.size]
        if any(line.widened for line, _ in lines):  # The longest go behind, or they hide the rest.
            lines.sort(key=lambda drawn: -segment_lengths(drawn[0].x, drawn[0].y).sum())
            self.cycles_widened = True
        length = sum(segment_lengths(line.x, line.y).sum() + 4 * line.x.size for line, _ in lines)
        if styles.lines_as_markers and all(series.style != "boundary" for series in all_series):
            self._markers([(dashes(line.x, line.y), series) for line, series in lines])
        elif length > _MOST_TRACED or all(series.style == "curve" for _, series in lines):
            self._draw_dots([(dashes(line.x, line.y), s) for line, s in lines], stroke)
        else:
            tagged = [(line.x, line.y, self._style_number(s)) for line, s in lines]
            self._paint_dots(*trace(tagged, area.columns, area.rows), stroke)

    def _markers(self, placed: Placed) -> None:
        """Each series' marker at its positions. Where several share cells, they alternate."""
        if not placed:
            return
        wanted = np.zeros((len(placed), self._area.columns, self._area.rows), bool)
        for cells, ((x, y), _) in zip(wanted, placed, strict=True):
            known = ~np.isnan(x + y)
            cells[x[known].astype(int), y[known].astype(int)] = True
        sharing = wanted.sum(axis=0)
        turn = np.cumsum((sharing > 1).any(axis=1))[:, None] % np.maximum(sharing, 1)
        shown = wanted & (np.cumsum(wanted, axis=0) == turn + 1)
        for cells, (_, series) in zip(shown, placed, strict=True):
            style = self._style_number(series)
            self._canvas.paint(*self._cells(*np.nonzero(cells)), self._styles.marker(series), style)

    def _dashed(self, all_series: list[Series], stroke: Stroke) -> None:
        clouds = []
        for series in all_series:
            line = thin(*self._outline(series))
            clouds.append((dashes(line.x, line.y, *self._styles.dashes(series)), series))
        self._draw_dots(clouds, stroke)

    def _tint(self, series: Series) -> str | None:
        return self._look.tint_of(self._styles.of(series))

    def _band(self, series: Series) -> None:
        """Shade the cells of which the band covers a good part."""
        x = self._x.place(series.x)
        low, high = (self._y.place(bound) for bound in series.interval)
        known = ~np.isnan(x + low + high)
        if not (tint := self._tint(series)) or not known.any():
            return
        across = np.arange(int(x[known].min()), int(x[known].max()) + 1)
        low, high = (np.interp(across + 0.5, x[known], bound[known]) for bound in (low, high))
        cells = np.arange(self._area.rows)[:, None]
        up, column = np.nonzero(np.minimum(high, cells + 1) - np.maximum(low, cells) > 0.3)
        self._canvas.tint(*self._cells(across[column], up), tint)

    def _outline(self, series: Series) -> Points:
        x, y = outline_of(series, self._x.extent.log)
        if series.style == "steps" and x.size > 1:  # A histogram's ends stand on 0.
            x, y = np.pad(x, 1, mode="edge"), np.pad(y, 1)
        return self._place(x, y)

    def _fill(self, histogram: Series) -> None:
        """Draw a histogram solid, as suits one that has the chart to itself."""
        x, y = self._place(*outline_of(histogram, self._x.extent.log))
        floor = np.nan_to_num(self._y.place(0.0))
        heights = np.full(2 * self._area.columns, -1.0)
        filled = ~np.isnan(x + y) & (y > floor)
        bins = zip(x[0::2], x[1::2], y[0::2], filled[0::2] & filled[1::2], strict=False)
        for left, right, top, shown in bins:
            if shown:
                covered = heights[int(2 * left) : max(int(2 * right), int(2 * left) + 1)]
                np.maximum(covered, top, out=covered)
        levels = np.arange(4 * self._area.rows)[:, None]
        up, across = np.nonzero((levels >= int(4 * floor)) & (levels <= 4 * heights))
        self._draw_dots([((across / 2, up / 4), histogram)], "cloud")

    def _dot_markers(self, x: np.ndarray, y: np.ndarray) -> Points:
        """The four dots around each position: a marker that keeps its true place in a cell."""
        across = np.clip(x[:, None] + [-0.25, -0.25, 0.25, 0.25], 0, self._area.columns - 0.1)
        up = np.clip(y[:, None] + [-0.125, 0.125, -0.125, 0.125], 0, self._area.rows - 0.1)
        return across.ravel(), up.ravel()

    def _draw_dots(self, clouds: Placed, stroke: Stroke, keep_lines: bool = False) -> None:
        """Single dots. Where clouds overlap, a cell takes the colour of the one densest there.

        With `keep_lines`, a cell also keeps the dots that it had.
        """
        if not clouds:
            return
        shape = self._area.rows, self._area.columns
        patterns, numbers, densest = np.zeros(shape, int), np.zeros(shape, int), np.zeros(shape)
        for (x, y), series in clouds:
            own, counts = dots.rasterise(x, y, *shape)
            patterns |= own
            density = counts / max(counts.sum(), 1)
            numbers[density > densest] = self._style_number(series)
            densest = np.maximum(density, densest)
        if keep_lines:
            patterns |= np.where(patterns, self._dots, 0)
        self._paint_dots(patterns, numbers, stroke)

    def _paint_dots(self, patterns: np.ndarray, numbers: np.ndarray, stroke: Stroke) -> None:
        rows, columns = np.nonzero(patterns)
        self._dots[rows, columns] = patterns[rows, columns]
        glyphs = np.array(list(self._look.dot_glyphs(stroke)))[patterns[rows, columns]]
        area = self._area
        self._canvas.paint(rows + area.top, columns + area.left, glyphs, numbers[rows, columns])

    def _marked(self, series: Series, turn: int, turns: int) -> np.ndarray:
        """Which points get a marker. Where not all can, the series take turns."""
        x, y = self._place(series.x, series.y)
        shown = ~np.isnan(x + y)
        if series.style == "points":
            return shown & (not self._styles.clouds_as_dots)
        chosen = alone(x, y)
        if self._styles.lines_as_markers and self._styles.joins(series):
            return shown if series.style == "curve" else chosen
        columns, firsts = np.unique(x[shown].astype(int), return_index=True)
        candidates = np.flatnonzero(shown)[firsts]
        if series.style == "curve":
            if columns.size < 2 or np.median(np.diff(columns)) >= 2.5:
                return shown
            gap = max(4, min(turns + 2, 8)) if self._styles.joins(series) else 2
        elif self._styles.marks_lines and (series.label or not self._look.colour) and columns.size:
            gap = max(self._area.columns // 3, 2 * turns)
            if series.style == "steps":  # Histograms run together in their tails.
                heights = y[candidates] - y[candidates].min()
                tall = heights >= heights.max() / 4
                columns, candidates, gap = columns[tall], candidates[tall], max(gap // 3, 1)
        else:
            return chosen
        stride = max(1, min(round(gap / _spacing(columns)), columns.size))
        chosen[candidates[int(stride * (turn + 0.5) / turns) :: stride]] = True
        return chosen

    def _without_false_steps(
        self, series: Series, chosen: np.ndarray, turn: int, cursor: tuple[float, float] | None
    ) -> np.ndarray:
        """The markers of a braille curve that lie on it, with at least two to tell it by.

        A marker stands in the middle of its cell, which on a gentle slope is visibly off the line.
        The other points are marked by four dots.
        """
        is_fine = self._look.glyphs == "braille" and not self._styles.lines_as_markers
        if not is_fine or series.style == "points" or series.y.size < 3 or not chosen.any():
            return chosen
        x, y = self._place(series.x, series.y)
        offset = np.abs(y % 1 - 0.5)
        steep = np.abs(np.gradient(y)) > np.maximum(0.5 * np.abs(np.gradient(x)), 1)
        kept = chosen & ((offset < 0.2) | steep | alone(x, y))
        if kept.sum() < 2 and self._styles.several:
            for places in np.array_split(np.flatnonzero(chosen), 2):
                half = np.roll(places, -turn)  # Curves that coincide choose different points.
                kept[half[np.argsort(offset[half].round(1), kind="stable")[:1]]] = True
        if cursor is not None:
            kept |= (series.x == cursor[0]) & (series.y == cursor[1]) & ~np.isnan(x + y)
        return kept

    def _chosen(self, series: Series, chosen: np.ndarray) -> Points:
        return self._place(series.x[chosen], series.y[chosen])

    def _intervals(self, series: Series, chosen: np.ndarray) -> np.ndarray:
        """Bars through the chosen points, where they reach well out of the cell. Returns where."""
        barred = np.zeros_like(chosen)
        if series.style != "curve" or not series.interval:
            return barred
        x, _ = self._chosen(series, chosen)
        low, high = (self._reach(bound[chosen]) for bound in series.interval)
        # Half cells, which the bar covers if it passes their middle.
        middles = np.arange(0.25, self._area.rows, 0.5)
        wide = np.flatnonzero(high - low >= (2 if self._styles.several else 1))
        wide = wide[np.unique(x[wide].astype(int), return_index=True)[1]]
        covered = (low[wide, None] <= middles) & (middles <= high[wide, None])
        lower, upper = covered[:, 0::2], covered[:, 1::2]
        bar, cell = np.nonzero(lower | upper)
        glyphs = np.array(list(self._look.symbols.interval))
        shapes = 1 + lower[bar, cell].astype(int) - upper[bar, cell]
        self._canvas.paint(
            *self._cells(x[wide][bar], cell), glyphs[shapes], self._style_number(series)
        )
        barred[np.flatnonzero(chosen)[wide]] = True
        return barred

    def _reach(self, bounds: np.ndarray) -> np.ndarray:
        """The positions of an interval's ends. One that has no place runs to the frame."""
        below = bounds <= 0 if self._y.extent.log else np.isneginf(bounds)
        return np.select([below, np.isposinf(bounds)], [0, self._area.rows], self._y.place(bounds))

    def _cursor(self, at_x: float, at_y: float) -> None:
        x, y = self._place(np.array(at_x), np.array(at_y))
        if np.isnan(x):
            return
        area, canvas, accent = self._area, self._canvas, self._look.accent
        column = area.left + int(x)
        for row in range(area.top, area.bottom + 1):
            if canvas.is_blank(row, column):
                canvas.write(row, column, self._look.symbols.cursor_line, self._look.muted)
        if np.isinf(at_y):  # It stands for a whole column.
            canvas.write(area.bottom + 1, column, self._look.marker(1), accent)
            return
        if np.isnan(y):
            canvas.write(area.bottom, column, self._look.symbols.missing, accent)
        row = area.bottom - int(np.nan_to_num(y))
        canvas.write(row, column - 1, "[", accent)
        canvas.write(row, column + 1, "]", accent)


def _has_bars(histogram: Series) -> bool:
    x, y = histogram.x, histogram.y
    return 1 < x.size <= 2000 and bool((x[1:] > x[:-1]).all()) and not (y < 0).any()


def _spacing(columns: np.ndarray) -> float:
    """The mean distance between neighbours."""
    return float(columns[-1] - columns[0]) / (columns.size - 1) if columns.size > 1 else 1.0
