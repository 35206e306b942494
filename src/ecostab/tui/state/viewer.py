"""Which plot of a run is in front, and where its cursor is."""

import copy
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ecostab.runs.run import Run
from ecostab.runs.view import DIAGRAM_KINDS, SAMPLE_KINDS, View
from ecostab.views import choice, slices

TABS = (
    *("Sweep", "Overview", "Eigenvalues", "Richness", "Biomass", "CV"),
    *("Bifurcation", "Phase", "Scatter", "Table"),
)


@dataclass(frozen=True, order=True)
class Page:
    """One plot of a tab. A tab has several where a figure has several plots of a kind."""

    place: int
    number: int = 0

    @classmethod
    def of(cls, tab: str, number: int = 0) -> "Page":
        return cls(TABS.index(tab), number)

    @property
    def tab(self) -> str:
        return TABS[self.place]


TABLE = Page.of("Table")
_POINT_KINDS = (*SAMPLE_KINDS, "phase", "scatter")


class Viewer:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.views = _views_by_page(run)
        self.page = next(iter(self.views))
        self.cursor = choice.first_cursor(run, self.view)
        self.adjusted: dict[Page, View] = {}
        self.pinned: int | None = None
        """The point from which the readout gives paired differences."""
        self.replicate: int | None = None
        """The cursor of a scatter."""
        self._page_chosen = False

    def copy(self) -> "Viewer":
        twin = copy.copy(self)
        twin.views, twin.adjusted = dict(self.views), dict(self.adjusted)
        return twin

    @property
    def pages(self) -> list[Page]:
        return [*sorted(self.views), TABLE]

    @property
    def view(self) -> View:
        """The plot in front, or behind the table the run's first."""
        return self.views.get(self.page) or next(iter(self.views.values()))

    @property
    def shows_samples(self) -> bool:
        return self.kind in SAMPLE_KINDS

    @property
    def kind(self) -> str:
        """The kind of the plot in front, or `table`."""
        return "table" if self.page == TABLE else self.view.kind

    @property
    def axes_view(self) -> View:
        """The view along whose axes the cursor moves: for a plot of one point, the sweep's."""
        if self.view.kind not in _POINT_KINDS:
            return self.view
        sweeps = (view for view in self.views.values() if view.kind in ("curve", "heat", "ternary"))
        return next(sweeps, self.view)

    def follow(self, run: Run) -> None:
        """Show newer results or a changed run, moving the page and cursor as little as can be."""
        old, new = self.run.spec, run.spec
        self.run = run
        if new is old:
            return
        if new.swept != old.swept:
            self.adjusted = {p: v for p, v in self.adjusted.items() if v.kind in DIAGRAM_KINDS}
        if new.axes != old.axes or new.size != old.size:
            self.pinned = None
        self._fit_views()
        if not (self._page_chosen and self.page in self.pages):
            self.page = next(iter(self.views))
        if new.axes != old.axes:
            self.cursor = choice.first_cursor(run, self.view)
        elif new.size != old.size:
            self.cursor = new.nearest(old.point(self.cursor))

    def restore(self, page: Page, cursor: int, adjusted: dict[Page, View]) -> None:
        """Go back to where an earlier viewer of this run was, as far as that still exists."""
        self.adjusted = adjusted
        self._fit_views()
        if page in self.pages and page != self.page:
            self.turn_to(page)
        self.cursor = cursor if 0 <= cursor < self.run.spec.size else self.cursor

    def turn_page(self, step: int) -> None:
        self.turn_to(self.pages[(self.pages.index(self.page) + step) % len(self.pages)])

    def turn_to(self, page: Page) -> None:
        self._page_chosen = True
        self.cursor, self.page = self.cursor_on(page), page

    def cursor_on(self, page: Page) -> int:
        """The cursor on a page, which may fix other values of the sweeps."""
        if page == self.page or page == TABLE or not self.views[page].at:
            return self.cursor
        return self.run.spec.nearest({**self.run.spec.point(self.cursor), **self.views[page].at})

    def adjust(self, view: View, page: Page | None = None) -> None:
        """Change the plot in front, or that of another page."""
        self.views[page or self.page] = self.adjusted[page or self.page] = view

    def show_diagram(self, view: View) -> None:
        """Turn to a diagram's tab, adding it if need be."""
        page = Page.of(view.kind.title())
        self.adjust(self.views.get(page, view), page)
        self.turn_to(page)

    def move(self, across: int, up: int) -> None:
        spec, view = self.run.spec, self.axes_view
        x = slices.along(spec, view.x, view.by)
        if not x:
            self.cursor = (self.cursor + (across or up)) % spec.size
        elif across:
            self.cursor = slices.step_along(spec, self.cursor, x, across, view.by)
        elif view.by and self.kind == "curve":
            self.cursor = self._on_next_line(up)
        elif view.by:
            self.cursor = slices.step_along(spec, self.cursor, view.by, up)
        else:
            self.step_through_hidden(up)

    def step_through_hidden(self, step: int) -> None:
        self.cursor = slices.step_through_hidden(self.run.spec, self.axes_view, self.cursor, step)

    def run_as_viewed(self) -> Run:
        """The run, with the plots as they have been adjusted."""
        if not self.adjusted:
            return self.run
        in_figure = list(self.views)[: len(choice.figure_views(self.run))]
        pages = dict.fromkeys([*in_figure, *self.adjusted])
        return replace(self.run, views=tuple(self.views[p] for p in pages if p in self.views))

    def _fit_views(self) -> None:
        self.views = _views_by_page(self.run)
        for page, view in self.adjusted.items():
            wanted = page in self.views or view.kind in DIAGRAM_KINDS
            if wanted and (fitted := choice.fit(self.run.spec, view)):
                self.views[page] = fitted

    def _on_next_line(self, up: int) -> int:
        """The point at the cursor's x on the line above or below. An undefined one is lowest."""
        points = slices.through(self.run.spec, self.cursor, self.view.by)
        heights = slices.estimates(self.run, self.view.metrics[0], points).value
        column = points[np.argsort(np.nan_to_num(heights, nan=-np.inf), kind="stable")].tolist()
        return column[max(min(column.index(self.cursor) + up, len(column) - 1), 0)]


def _views(run: Run) -> list[View]:
    """A run's views, with its diagrams too where nothing is random."""
    views = choice.all_views(run, even_empty=True)
    if not choice.figure_views(run):
        views.sort(key=lambda view: view.kind != "overview")
    spec = run.spec
    if all(spec.model.exact(spec.point(index)) for index in (0, spec.size // 2, spec.size - 1)):
        kinds = {"scatter", *(view.kind for view in views)}
        views += [view for view in choice.diagram_views(run) if view.kind not in kinds]
    return views


def _views_by_page(run: Run) -> dict[Page, View]:
    """A run's views by page, with those of its own figure first."""
    views: dict[Page, View] = {}
    counts: Counter[str] = Counter()
    for view in _views(run):
        tab = view.kind.title() if view.kind.title() in TABS else "Sweep"
        if tab == "Sweep" and view.metrics == ("cv",) and counts["Sweep"]:
            tab = "CV"
        views[Page.of(tab, counts[tab])] = view
        counts[tab] += 1
    return views
