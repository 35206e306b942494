"""Which plot of a run is in front, and where its cursor is."""

import copy
import math
from collections import Counter
from dataclasses import dataclass, replace

from ecostab.runs.run import Run
from ecostab.runs.view import SAMPLE_KINDS, View
from ecostab.views import choice, samples, slices

TABS = ("Sweep", "Eigenvalues", "Richness", "Biomass", "CV", "Table")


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


class Viewer:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.views = _views_by_page(run)
        self.page = next(iter(self.views))
        self.cursor = choice.first_cursor(run, self.view)
        self.adjusted: dict[Page, View] = {}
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
        return self.page != TABLE and self.view.kind in SAMPLE_KINDS

    def follow(self, run: Run) -> None:
        """Show newer results or a changed run, moving the page and cursor as little as can be."""
        old, new = self.run.spec, run.spec
        self.run = run
        if new is old:
            return
        if new.swept != old.swept:
            self.adjusted = {}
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

    def adjust(self, view: View) -> None:
        """Change the plot in front."""
        self.views[self.page] = self.adjusted[self.page] = view

    def move(self, across: int, up: int) -> None:
        spec, view = self.run.spec, self.view
        if self.shows_samples:
            self.cursor = samples.step_sample(self.run, self.cursor, across or up)
        elif view.kind == "histogram":
            self.cursor = (self.cursor + (across or up)) % spec.size
        elif up and view.by and view.kind == "curve":
            self.cursor = self._on_next_line(up)
        elif across or view.by:
            name = view.x if across else view.by
            self.cursor = slices.step_along(spec, self.cursor, name, across or up)
        else:
            self.step_through_hidden(up)

    def step_through_hidden(self, step: int) -> None:
        if self.shows_samples:
            self.move(step, 0)
        else:
            self.cursor = slices.step_through_hidden(self.run.spec, self.view, self.cursor, step)

    def replicate_in_view(self) -> tuple[int, int]:
        """The point under the cursor, and the replicate that a sample plot shows of it."""
        shown = samples.nearest_samples(self.run, self.cursor) if self.shows_samples else []
        return (shown[0].point, shown[0].replicate) if shown else (self.cursor, 0)

    def run_as_viewed(self) -> Run:
        """The run, with the plots as they have been adjusted."""
        if not self.adjusted:
            return self.run
        in_figure = list(self.views)[: len(choice.figure_views(self.run))]
        pages = dict.fromkeys([*in_figure, *self.adjusted])
        return replace(self.run, views=tuple(self.views[p] for p in pages if p in self.views))

    def _fit_views(self) -> None:
        self.views = _views_by_page(self.run)
        for page in self.adjusted.keys() & self.views.keys():
            self.views[page] = choice.fit(self.run.spec, self.adjusted[page]) or self.views[page]

    def _on_next_line(self, up: int) -> int:
        """The point at the cursor's x on the line above or below. An undefined one is lowest."""

        def height(point: int) -> float:
            value = float(self.run.estimate(self.view.metrics[0], point).value)
            return -math.inf if math.isnan(value) else value

        column = sorted(
            slices.through(self.run.spec, self.cursor, self.view.by).tolist(), key=height
        )
        return column[max(min(column.index(self.cursor) + up, len(column) - 1), 0)]


def _views_by_page(run: Run) -> dict[Page, View]:
    """A run's views by page, with those of its own figure first."""
    views: dict[Page, View] = {}
    counts: Counter[str] = Counter()
    for view in choice.all_views(run, even_empty=True):
        tab = view.kind.title() if view.kind in SAMPLE_KINDS else "Sweep"
        if view.metrics == ("cv",) and counts["Sweep"]:
            tab = "CV"
        views[Page.of(tab, counts[tab])] = view
        counts[tab] += 1
    return views
