"""The legend of a printed chart, outside its frame."""

from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from ecostab.plots.description import Chart
from ecostab.plots.printed.labels import length, letters_across, name_cells, one_line
from ecostab.plots.printed.styles import Styles, ordered_colours, variant_style
from ecostab.plots.series import is_scattered, split_heading

_MOST_ENTRIES = 32
_MOST_IN_A_COLUMN = 13
_Y_AXIS_LETTERS = 6
"""A legend above a chart begins after its y axis's labels."""
_CROSS = {"marker": "+", "markersize": 6, "linestyle": "none"}
BESIDE = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
ABOVE = {"loc": "lower left", "bbox_to_anchor": (0, 1.01)}

Key = tuple[str, dict[str, Any]]
"""A label, and the style of the line beside it."""


@dataclass(frozen=True)
class Keys:
    """What a chart's legend holds, and where."""

    heading: str
    beside: list[Key]
    above: list[Key]
    columns_above: int
    shades: list[str]
    """The labels along a colour bar, which stands for many curves on an ordered scale."""


def keys_of(chart: Chart, room: int) -> Keys:
    """The legend for a panel `room` letters wide: short labels beside it, and long ones above."""
    styles = Styles(chart)
    data: dict[tuple[str, int], dict[str, Any]] = {}
    guides: dict[str, dict[str, Any]] = {}
    for series in sorted(chart.series, key=lambda each: each.colour if chart.variants else 0):
        style = styles.of(series)
        if series.style in ("points", "dots"):  # They are too small to tell their colour.
            style |= {"markersize": 3.5, "alpha": 1}
        if series.label and series.style == "theory":  # It stands for those of every colour.
            cross = _CROSS if is_scattered(series) else {}
            guides[series.label] = style | {"color": "black"} | cross
        elif series.label and series.style in ("boundary", "marks"):
            guides[series.label] = style
        elif series.label:
            data.setdefault((series.label, series.colour), style)
    heading, labels = split_heading([label for label, _ in data])
    entries = [] if styles.crowded else list(zip(labels, data.values(), strict=True))
    if len(entries) > _MOST_ENTRIES:
        more = f"and {len(entries) - _MOST_ENTRIES + 1} more"
        entries = [*entries[: _MOST_ENTRIES - 1], (more, {"linestyle": "none"})]
    above = list(guides.items()) + [
        (label, {"color": "black", "marker": "o", **variant_style(variant)})
        for variant, label in enumerate(chart.variants)
    ]
    longest = max((length(label) for label, _ in entries), default=0)
    if longest > room // 5 and len(entries) <= 8:
        whole = [(label, style) for (label, _), style in data.items()]
        self_explaining = heading and all(label[:1].isalpha() for label in labels)
        heading, entries, above = "", [], (entries if self_explaining else whole) + above
    widest = max((length(label) for label, _ in above), default=0)
    return Keys(
        one_line(heading, room // 3),
        [(one_line(label, room // 3), style) for label, style in entries],
        [(one_line(label, room - 6), style) for label, style in above],
        max(1, min((room - _Y_AXIS_LETTERS) // (widest + 6), len(above))),
        labels if styles.crowded else [],
    )


def columns_beside(keys: Keys) -> int:
    return -(-len(keys.beside) // _MOST_IN_A_COLUMN)


def draw_legend(axes: Axes, chart: Chart) -> None:
    keys = keys_of(chart, letters_across(axes))
    if keys.shades:
        colours = ScalarMappable(Normalize(0, len(keys.shades) - 1), ordered_colours())
        bar = axes.figure.colorbar(colours, ax=axes, pad=0.03, shrink=0.9)
        bar.ax.spines["outline"].set_linewidth(0.5)
        name_cells(bar.ax.yaxis, keys.shades)
        bar.ax.set_ylim(0, len(keys.shades) - 1)
        bar.ax.set_title(keys.heading, loc="center")
    if keys.beside:
        _add(axes, keys.beside, title=keys.heading, ncols=columns_beside(keys), **BESIDE)
    if keys.above:
        _add(axes, keys.above, ncols=keys.columns_above, **ABOVE)


def _add(axes: Axes, keys: list[Key], **placing: Any) -> None:
    lines = [Line2D([], [], **style) for _, style in keys]
    legend = Legend(axes, lines, [label for label, _ in keys], **placing)
    axes.add_artist(legend).set_clip_on(False)
