"""A page of lettered panels, in one style whatever the user's matplotlib settings are."""

import contextlib
import io
import itertools
import math
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from ecostab.plots.description import (
    USUAL_PAGE,
    Chart,
    HeatMap,
    Page,
    Panel,
    Panels,
    Plot,
    panels_of,
)
from ecostab.plots.printed.chart import draw_chart
from ecostab.plots.printed.labels import DARK_GREY, letters_across, wrapped
from ecostab.plots.printed.maps import draw_heat_map, draw_ternary_map

_COLUMN_INCHES, _TWO_COLUMN_INCHES = 85 / 25.4, 175 / 25.4
"""A journal's usual widths."""
_PAGE_INCHES = 225 / 25.4
"""The greatest height that journals usually print."""
_NARROWEST_PANEL_INCHES, _LOWEST_PANEL_INCHES = 2.2, 1.7
_SLACK_INCHES = 0.04
_PANEL_SHAPE = 0.78
"""A panel's height over its width."""
_FONT_SIZE = 8
_STYLE: dict[Any, Any] = {
    "axes.titlesize": "medium",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-5, 6),
    "axes.formatter.useoffset": False,  # Or 0.31622 is printed as 2, beside 1e-5+3.162e-1.
    "figure.titlesize": "medium",
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "legend.borderpad": 0.2,
    "legend.labelspacing": 0.3,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 0.9,
    "lines.markersize": 3,
    "lines.markeredgewidth": 0.7,
    "savefig.dpi": 600,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "svg.fonttype": "none",  # Text stays text.
}
_REPEATABLE: dict[Any, Any] = {"svg.hashsalt": "ecostab", "agg.path.chunksize": 5000}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MOST_PIXELS = 3e7
_SETTINGS_LOCK = threading.RLock()
"""matplotlib's settings belong to the whole process."""


def settings(page: Page) -> dict[Any, Any]:
    """The matplotlib settings of a page."""
    size = page.font_size or _FONT_SIZE
    smaller = ("xtick.labelsize", "ytick.labelsize", "legend.fontsize")
    return {"font.size": size, **dict.fromkeys(smaller, size * 7 / 8), **_STYLE}


@contextlib.contextmanager
def styled(page: Page) -> Iterator[None]:
    """Apply the page's matplotlib settings while it is drawn or saved."""
    style: list[Any] = ["default", settings(page), _REPEATABLE]
    with _SETTINGS_LOCK, matplotlib.style.context(style), warnings.catch_warnings():
        # `missing_letters` and `overflows` report these.
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


class StyledFigure(Figure):
    """A figure that is saved in the page's style, with its text as text, whoever saves it."""

    page = USUAL_PAGE

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled(self.page):
            super().savefig(*arguments, **options)


def contents_of(figure: StyledFigure, file_format: str) -> bytes:
    """The figure as a file. The same plots always give the same bytes."""
    contents = io.BytesIO()
    dpi = min(_STYLE["savefig.dpi"], math.sqrt(_MOST_PIXELS / figure.get_size_inches().prod()))
    figure.savefig(contents, format=file_format, dpi=dpi, metadata=_UNDATED.get(file_format))
    return contents.getvalue()


def missing_letters(figure: StyledFigure) -> str:
    """The letters of its text that the font lacks, and so draws as boxes."""
    with styled(figure.page):
        known = get_font(findfont(FontProperties())).get_charmap()
    letters = "".join(text.get_text() for text in figure.findobj(Text))
    return "".join(dict.fromkeys(c for c in letters if ord(c) not in known and not c.isspace()))


def overflows(figure: StyledFigure) -> bool:
    """Whether something in a figure that has been drawn runs off the page."""
    with styled(figure.page):
        drawn = figure.get_tightbbox()
    page = figure.bbox_inches.padded(_SLACK_INCHES)
    return not (page.contains(*drawn.min) and page.contains(*drawn.max))


def draw_page(plots: Sequence[Plot], page: Page = USUAL_PAGE) -> StyledFigure:
    """A figure with a subfigure for each panel."""
    panels = panels_of(plots)
    rows, columns, width, height = grid_of(len(panels), page)
    with styled(page):
        figure = StyledFigure((width, height), layout="constrained")
        figure.page = page
        parts = figure.subfigures(rows, columns, squeeze=False).ravel()
        notes = []
        for index, (panel, part) in enumerate(zip(panels, parts, strict=False)):
            axes = part.add_subplot()
            letter = f"({panel_name(index, len(panels))}) " if len(panels) > 1 else ""
            if title := (letter + panel.title).strip():
                part.suptitle(wrapped(title, letters_across(axes)), x=0.015, ha="left")
            notes.append(_draw_panel(axes, panel))
        room = letters_across(figure.axes[0]) * columns
        if footnote := _footnote(notes):
            text = wrapped(footnote, int(1.25 * room), lines=12)
            figure.supxlabel(text, x=0.015 / columns, ha="left", fontsize="small", color=DARK_GREY)
        headings = [plot.title for plot in plots if isinstance(plot, Panels) and plot.title]
        if heading := page.title or "; ".join(headings):
            figure.suptitle(
                wrapped(heading, int(0.9 * room)), x=0.015 / columns, ha="left", weight="bold"
            )
        for axes in figure.axes:  # Ticks are made late, and would then take the user's settings.
            axes.tick_params(labelsize=matplotlib.rcParams["xtick.labelsize"], width=0.6)
    return figure


def panel_name(index: int, count: int) -> str:
    return chr(ord("a") + index) if count <= 26 else str(index + 1)


def grid_of(count: int, page: Page) -> tuple[int, int, float, float]:
    """The rows and columns for so many panels, and the page's width and height in inches."""
    wanted = 3 if count in (3, 5, 6) else math.ceil(math.sqrt(count))
    usual = (
        _COLUMN_INCHES if count == 1 else max(_TWO_COLUMN_INCHES, wanted * _NARROWEST_PANEL_INCHES)
    )
    width = page.width or usual
    columns = max(1, min(wanted, int(width / _NARROWEST_PANEL_INCHES + 1e-9)))
    if page.height:

        def misshape(columns: int) -> float:
            shape = page.height / math.ceil(count / columns) / (width / columns)
            return abs(math.log(shape / _PANEL_SHAPE))

        columns = min(range(1, count + 1), key=misshape)
    rows = math.ceil(count / columns)
    font_scale = (page.font_size or _FONT_SIZE) / _FONT_SIZE
    row_height = max(_PANEL_SHAPE * width / columns, 2.3 * font_scale)
    height = rows * row_height
    if rows * _LOWEST_PANEL_INCHES * font_scale <= _PAGE_INCHES:
        height = min(height, max(_PAGE_INCHES, row_height))
    return rows, columns, width, page.height or height


def _draw_panel(axes: Axes, panel: Panel) -> str:
    if isinstance(panel, Chart):
        return draw_chart(axes, panel)
    if isinstance(panel, HeatMap):
        return draw_heat_map(axes, panel)
    return draw_ternary_map(axes, panel)


def _footnote(notes: list[str]) -> str:
    """The notes' sentences, each once, after the letters of its panels unless it is about all."""
    panels: dict[str, list[str]] = {}
    for index, note in enumerate(notes):
        for sentence in re.split(r"(?<=\.) (?=[A-Z$])", note) if note else ():
            panels.setdefault(sentence, []).append(panel_name(index, len(notes)))
    # Those about all come first, or they would seem to belong to the letters before them.
    sentences = sorted(panels, key=lambda sentence: len(panels[sentence]) < len(notes))
    parts = []
    for names, group in itertools.groupby(sentences, panels.__getitem__):
        letters = f"({', '.join(names)})\N{NO-BREAK SPACE}" if len(names) < len(notes) else ""
        parts.append(letters + " ".join(group))
    return " ".join(parts)
