"""A pane of plots: one in front with a caption, and where there is room a few more below."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.timer import Timer

from ecostab.plots.description import Plot
from ecostab.plots.text.terminal import render
from ecostab.tui.appearance import Appearance
from ecostab.tui.backend.latest import LatestCall
from ecostab.tui.widgets.framed import Framed
from ecostab.tui.widgets.lines import LineWidget

_MOST_THUMBNAILS = 3
_THUMBNAIL_WIDTH = 36
_HEIGHT_FOR_MORE = 30
_THUMBNAIL_DELAY = 0.15


@dataclass(frozen=True)
class Content:
    """Something to draw, which is made again only when its `key` changes."""

    key: object
    make: Callable[[int, int], Plot | str | list[Text]] = field(compare=False)
    """From a width and a height to a plot, a message or finished lines."""
    is_slow: bool = False
    """It is made in a thread, and what was there stays until it is ready."""


def message(text: str) -> Content:
    return Content(text, lambda width, height: text)


class ContentView(LineWidget):
    """A widget that shows a plot, a message or lines."""

    def __init__(self, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id, classes)
        self.content = message("")
        self._made_for: object = None
        self._made: Sequence[Text] = ()
        self._slow_drawing = LatestCall(self.call_later)

    @property
    def is_up_to_date(self) -> bool:
        return self._made_for == (self.content, self.size, self.appearance.look)

    def lines(self, width: int, height: int) -> Iterable[Text]:
        if not self.is_up_to_date:
            self._made_for = (self.content, self.size, self.appearance.look)
            make = functools.partial(_make, self.content, self.appearance, width, height)
            if self.content.is_slow:
                self._slow_drawing.call(make, self._show_slow)
            else:
                self._made = make()
        return self._made

    def _show_slow(self, lines: list[Text]) -> None:
        if self.content.is_slow:
            self._made = lines
            self.redraw()


def _make(content: Content, appearance: Appearance, width: int, height: int) -> list[Text]:
    made = content.make(width, height)
    if isinstance(made, list):
        return made
    if not isinstance(made, str):
        return list(render(made, width, height, appearance.look).split("\n"))
    lines = appearance.wrapped(made, min(width - 4, 60), "muted")
    for line in lines:
        line.align("center", width)
    return [Text()] * ((height - len(lines)) // 2) + lines


class PlotTabs(Vertical, Framed, can_focus=True):
    """A pane of tabs. Subclasses give `front`, `caption`, `thumbnails`, `tabs` and `status`."""

    HEADING = "Plots"
    NUMBER = ""

    def __init__(self) -> None:
        super().__init__(id="plots", classes="pane")
        self._front, self._caption = ContentView("front"), ContentView("caption")
        self._thumbnails = [ContentView(classes="thumbnail") for _ in range(_MOST_THUMBNAILS)]
        self._thumbnail_row = Horizontal(*self._thumbnails, id="thumbnails")
        self._timer: Timer | None = None

    @property
    def appearance(self) -> Appearance:
        return self._front.appearance

    @property
    def zoomed(self) -> bool:
        return self.screen.has_class("zoomed")

    @property
    def shows_thumbnails(self) -> bool:
        return self.size.height >= _HEIGHT_FOR_MORE and not self.zoomed

    def compose(self) -> ComposeResult:
        yield from (self._front, self._caption, self._thumbnail_row)

    def front(self) -> Content:
        raise NotImplementedError

    def tabs(self) -> tuple[list[str], int]:
        """Their names, and the index of the one in front."""
        raise NotImplementedError

    def caption(self, width: int, large: bool) -> list[Text]:
        return []

    def thumbnails(self) -> list[Content]:
        return []

    def status(self) -> Text | None:
        return None

    def on_mount(self) -> None:
        self._front.content = self.front()  # So that the first frame has it.

    def on_resize(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        width, height = self.size
        if not (width and height):
            return
        large = height >= _HEIGHT_FOR_MORE
        caption = self.caption(width, large)[: height // 3]
        self._caption.content = Content(caption, lambda width, height: caption)
        self._caption.styles.height = len(caption)
        self._front.content = self.front()
        self._front.redraw()
        self._caption.redraw()
        self.label(self._title(width - 4), self.status())
        room = width // _THUMBNAIL_WIDTH if self.shows_thumbnails else 0
        self._show_thumbnails(self.thumbnails()[:room] if room else [])

    def _show_thumbnails(self, contents: list[Content]) -> None:
        """Draw the small plots after a pause in typing, so that a key costs one plot at most."""
        self._thumbnail_row.display = bool(contents)
        for index, view in enumerate(self._thumbnails):
            view.display = index < len(contents)
            if not view.display:
                view.content = message("")
        self._draw_thumbnails_after(_THUMBNAIL_DELAY, contents)

    def _draw_thumbnails_after(self, seconds: float, contents: list[Content]) -> None:
        """Draw the first that is out of date, and then go on to the next."""

        def draw(view: ContentView, content: Content) -> None:
            view.content = content
            view.redraw()
            self._draw_thumbnails_after(0.01, contents)

        if self._timer:
            self._timer.stop()
        for view, content in zip(self._thumbnails, contents, strict=False):
            if view.content != content or (view.size.area and not view.is_up_to_date):
                self._timer = self.set_timer(seconds, functools.partial(draw, view, content))
                return

    def _title(self, width: int) -> Text:
        """The tabs, as widely spaced as fits. The one in front is always in sight."""
        names, current = self.tabs()
        text, look = self.appearance.text, self.appearance.look
        if not look.colour or self.appearance.seven_bit:
            names[current : current + 1] = [f"[{name}]" for name in names[current : current + 1]]
        short = [
            name.replace("Eigenvalues", "Eigen").replace("Bifurcation", "Bifurc") for name in names
        ]
        layouts = [
            (f"{self.NUMBER} Plots  ", " │ ", names),
            (f"{self.NUMBER} ", "  ", names),
            (f"{self.NUMBER} ", " ", names),
            (f"{self.NUMBER} ", " ", short),
        ]
        fitting = (one for one in layouts if len(one[0] + one[1].join(one[2])) <= width)
        lead, gap, names = next(fitting, layouts[-1])
        first = 0
        while first < current and len(lead + gap.join(names[first : current + 2])) > width:
            first, lead = first + 1, f"{self.NUMBER} …"
        tabs = (
            text(name, "bold underline accent" if index == current else "not bold muted")
            for index, name in enumerate(names[first:], first)
        )
        return text(lead.lstrip()) + text(gap, "not bold muted").join(tabs)
