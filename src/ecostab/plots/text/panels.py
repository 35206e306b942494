"""Several plots in one pane of a terminal: the arrangement that leaves each most readable."""

import itertools
from collections.abc import Iterator

from ecostab.plots.description import Chart, Panel, Panels
from ecostab.plots.text.frame import Area

NARROWEST, LOWEST = 24, 7
"""The size under which a plot cannot be drawn."""

_NARROWEST_PART = 21
_ROOMY_COLUMNS, _ROOMY_ROWS = 34, 11
"""Optional plots are drawn only where every plot still gets this much."""
_COLUMNS_PER_ROW = 3.4
"""The best shape for a plot."""
_ROUND_SHARE = 0.6
_GAP = 2


def arrange(panels: Panels, area: Area) -> list[tuple[Panel, Area]]:
    """The plots that there is room for, each with its cells."""
    everything = list(panels.plots)
    if cells := _best(everything, area, _ROOMY_COLUMNS, _ROOMY_ROWS):
        return list(zip(everything, cells, strict=True))
    needed = [plot for index, plot in enumerate(everything) if index not in panels.optional]
    for count in range(len(needed), 1, -1):
        if cells := _best(needed[:count], area, _NARROWEST_PART, LOWEST):
            return list(zip(needed, cells, strict=False))
    return [(plot, area) for plot in needed[:1]]


def _best(plots: list[Panel], area: Area, columns: int, rows: int) -> list[Area]:
    """The arrangement whose smallest plots are largest, or none if any would be under this size."""

    def sizes(cells: list[Area]) -> list[float]:
        return sorted(map(_size, plots, cells))

    fitting = [
        cells
        for cells in _arrangements(len(plots), area)
        if all(cell.columns >= columns and cell.rows >= rows for cell in cells)
    ]
    return max(fitting, key=sizes, default=[])


def _size(plot: Panel, cell: Area) -> float:
    """A plot's usable size in rows, of which a circle needs more than a curve does."""
    if isinstance(plot, Chart) and plot.round:
        return _ROUND_SHARE * min(cell.columns / 2, cell.rows)
    return min(cell.columns / _COLUMNS_PER_ROW, cell.rows)


def _arrangements(count: int, area: Area) -> Iterator[list[Area]]:
    """Each way to keep the plots in order, in columns of plots or in rows of them."""
    for parts in range(1, count + 1):
        for cuts in itertools.combinations(range(1, count), parts - 1):
            groups = [end - start for start, end in itertools.pairwise((0, *cuts, count))]
            for outer, inner in ((_side_by_side, _stacked), (_stacked, _side_by_side)):
                strips = zip(outer(area, parts), groups, strict=True)
                yield [cell for strip, group in strips for cell in inner(strip, group)]


def _side_by_side(area: Area, count: int) -> list[Area]:
    gap = _GAP if area.columns >= count * (NARROWEST + _GAP) else 1
    edges = [area.left + (area.columns + gap) * k // count for k in range(count + 1)]
    return [Area(area.top, a, area.rows, b - a - gap) for a, b in itertools.pairwise(edges)]


def _stacked(area: Area, count: int) -> list[Area]:
    gap = 1 if area.rows >= count * (_ROOMY_ROWS + 4) else 0
    edges = [area.top + (area.rows + gap) * k // count for k in range(count + 1)]
    return [Area(a, area.left, b - a - gap, area.columns) for a, b in itertools.pairwise(edges)]
