"""The plots and the table of the open run."""

import functools
from collections.abc import Callable

import numpy as np
from rich.text import Text

from ecostab import views
from ecostab.base.errors import InputError
from ecostab.plots.description import Plot
from ecostab.runs import report
from ecostab.runs.run import Run
from ecostab.runs.view import SAMPLE_KINDS, View
from ecostab.tui.actions import action
from ecostab.tui.state.session import Session
from ecostab.tui.state.viewer import TABLE, Page
from ecostab.tui.widgets.plot_tabs import Picture, PlotTabs, message
from ecostab.tui.widgets.rows import ROW_JUMPS, Selection, table_lines
from ecostab.views import choice, comparison, samples, slices


def _shows_plot(pane: "PlotsPane") -> bool:
    return pane.session.viewer.page != TABLE


def _hides_sweeps(pane: "PlotsPane") -> bool:
    viewer = pane.session.viewer
    hidden = slices.hidden_axes(viewer.run.spec, viewer.view.x, viewer.view.by)
    return _shows_plot(pane) and bool(hidden)


class PlotsPane(PlotTabs):
    NUMBER = "3"

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._row = Selection()
        self._columns_skipped = 0

    def plot(self, page: Page) -> Plot:
        return self._drawing(page)()

    def has_data(self, view: View) -> bool:
        run = self.session.run
        if view.kind not in SAMPLE_KINDS:
            counts = (run.estimate(m, point).n for point in run.summaries for m in view.metrics)
            return any(map(np.any, counts))
        return any(getattr(s, view.kind).size for s in (*run.samples, *self.session.assembling))

    def tabs(self) -> tuple[list[str], int]:
        viewer = self.session.viewer
        tabs = [page.tab for page in viewer.pages]
        names = list(dict.fromkeys(tabs))
        current = names.index(viewer.page.tab)
        if (count := tabs.count(viewer.page.tab)) > 1:
            names[current] += f" {viewer.page.number + 1}/{count}"
        return names, current

    def status(self) -> Text:
        doubtful = self.session.form_differs or self.session.run.stale
        roles = "warning" if doubtful and not self.session.awaits_preview else "not bold"
        return self.appearance.text(self.session.status(), roles)

    def front(self) -> Picture:
        viewer = self.session.viewer
        if viewer.page == TABLE and viewer.run.summaries:
            return Picture((viewer.run, viewer.cursor, self._columns_skipped), self._table)
        if viewer.page != TABLE and self.has_data(viewer.view):
            return self._picture(viewer.page)
        return message(self._why_empty())

    def thumbnails(self) -> list[Picture]:
        """The other pages: the rest of the figure first, and a richness that never moves last."""
        viewer = self.session.viewer
        shown = samples.nearest_samples(viewer.run, viewer.cursor)
        flat = not self.session.assembling and all(len(set(s.richness[1])) < 2 for s in shown)
        others = [p for p, view in viewer.views.items() if p != viewer.page and self.has_data(view)]
        others.sort(key=lambda page: flat and page.tab == "Richness")
        return [self._picture(page) for page in others]

    def caption(self, width: int, large: bool) -> list[Text]:
        session, wrapped = self.session, self.appearance.wrapped
        room = 1 if width > 85 else 2
        lines = wrapped(self._readout(), width, "", 3) if session.viewer.page != TABLE else []
        if session.viewer.page != TABLE:
            lines += [Text()] * (room - len(lines))
        for other in session.compared:
            lines += wrapped(self._against(other), width, "primary", 3)
        if warnings := session.run.warnings():
            more = f" And {len(warnings) - 1} more: a lists them." if warnings[1:] else ""
            lines += wrapped(
                warnings[0] + more, width, "warning", 2 if large or session.run.stale else 1
            )
        if large and not self.zoomed:
            lines += wrapped(" ".join(session.run.note.split()), width, "muted", 3)
        return lines

    @action({"[": -1, "]": 1}, "Show the {previous|next} plot", "Plots", 5)
    def turn_page(self, step: int) -> None:
        self.session.viewer.turn_page(step)

    @action({"left h": -1, "right l": 1}, "Move the cursor {left|right}", "Cursor", 7, focused=True)
    def move_across(self, step: int) -> None:
        if _shows_plot(self):
            self.session.viewer.move(step, 0)
        else:
            last = (
                len(report.table(self.session.run, range(0))[0])
                - len(self.session.run.spec.swept)
                - 1
            )
            self._columns_skipped = max(min(self._columns_skipped + step, last), 0)

    @action({"up k": 1, "down j": -1}, "Move the cursor a line or row {up|down}", focused=True)
    def move_up(self, step: int) -> None:
        if _shows_plot(self):
            self.session.viewer.move(0, step)
        else:
            self.jump(-step)

    @action(ROW_JUMPS, "Move the cursor {10 points back|on|to the first|to the last}", focused=True)
    def jump(self, step: int) -> None:
        viewer = self.session.viewer
        viewer.cursor = max(min(viewer.cursor + step, viewer.run.spec.size - 1), 0)

    @action({"m": 1, "M": -1}, "Plot the {next|previous} metric", "Metric", 8, when=_shows_plot)
    def switch_metric(self, step: int) -> None:
        viewer = self.session.viewer
        if viewer.shows_samples:
            raise InputError("metrics are on the Sweep and Table tabs: [ and ] go there")
        changed = choice.with_next_metric(viewer.run.spec, viewer.view, step)
        self._adjust(
            changed, "this run has no other metric to plot; the form's `metrics` adds some"
        )

    @action("w", "Swap the axes", when=_shows_plot)
    def swap_axes(self) -> None:
        viewer = self.session.viewer
        swapped = choice.with_axes_swapped(viewer.run.spec, viewer.view)
        self._adjust(swapped, "swapping the axes needs two swept parameters")

    @action("v", "Switch between curves, a heat map and a ternary map", when=_shows_plot)
    def switch_kind(self) -> None:
        viewer = self.session.viewer
        changed = choice.with_next_kind(viewer.run.spec, viewer.view)
        self._adjust(changed, "a map needs a metric over two swept parameters")

    @action(
        {"g": "y", "G": "x"}, "Toggle the log scale of {the values|the x axis}", when=_shows_plot
    )
    def toggle_log(self, axis: str) -> None:
        viewer = self.session.viewer
        viewer.adjust(choice.with_log_toggled(viewer.view, axis))

    @action(
        {",": -1, ".": 1},
        "Step {back|on} through the sweeps that the plot does not show",
        "Slice",
        7,
        when=_hides_sweeps,
    )
    def step_through_hidden(self, step: int) -> None:
        self.session.viewer.step_through_hidden(step)

    def _adjust(self, view: View, why_not: str) -> None:
        if view == self.session.viewer.view:
            raise InputError(why_not)
        self.session.viewer.adjust(view)

    def _drawing(self, page: Page) -> Callable[[], Plot]:
        """A function that draws a page from the present state, since thumbnails come later."""
        session, viewer = self.session, self.session.viewer
        view, cursor = viewer.views[page], viewer.cursor_on(page)
        return functools.partial(
            views.draw, session.run, view, cursor, session.compared, session.assembling
        )

    def _picture(self, page: Page) -> Picture:
        session, view = self.session, self.session.viewer.views[page]
        cursor = session.viewer.cursor_on(page)
        key: tuple[object, ...] = (session.run, cursor)
        if view.kind in SAMPLE_KINDS:  # These are drawn again only when their own data changes.
            shown = samples.nearest_samples(session.run, cursor)
            live = session.assembling if view.kind == "richness" else ()
            key = (session.run.spec, shown, len(session.run.samples) * bool(view.by), live)
        draw = self._drawing(page)
        return Picture((view, *key, *session.compared), lambda width, height: draw())

    def _table(self, width: int, height: int) -> list[Text]:
        run, self._row.index = self.session.run, self.session.viewer.cursor
        window = self._row.window(run.spec.size, height - 1)
        header, rows = report.table(run, window)
        fixed = len(run.spec.swept)
        first = min(fixed + self._columns_skipped, len(header) - 1)
        cells = [row[:fixed] + row[first:] for row in (header, *rows)]
        return table_lines(self.appearance, cells, width, self._row.index - window.start)

    def _readout(self) -> str:
        viewer = self.session.viewer
        if viewer.shows_samples:
            return samples.describe(viewer.run, viewer.cursor)
        if not viewer.run.summaries:
            return ""
        view = viewer.view
        shown = [name for name in (view.x, view.by) if name]  # The title names the others.
        names = None if view.kind == "histogram" else shown
        return report.readout(viewer.run, view.metrics[0], viewer.cursor, names)

    def _against(self, other: Run) -> str:
        viewer = self.session.viewer
        text = f"vs {comparison.differences(viewer.run, other)}"
        value = comparison.readout(viewer.run, viewer.view, viewer.cursor, other)
        return f"{text}: {value}" if value and viewer.page != TABLE else text

    def _why_empty(self) -> str:
        session, progress = self.session, self.session.progress
        if (session.previewing and session.previewing.compiling) or (
            progress and progress.compiling
        ):
            return "Compiling this model's kernels. It takes up to 25 s, and happens only once."
        if session.previewing or session.job_under_way:
            return "Waiting for the first results."
        if session.origin == "nothing":
            return "Press r to run this, or 2 to edit its parameters."
        if session.run.summaries and not session.viewer.shows_samples:
            return f"{session.viewer.view.metrics[0]} is undefined throughout. m plots another."
        if not (session.run.samples and session.viewer.shows_samples):
            return "There are no results for this plot. Press r to run it."
        return f"These communities have no {session.viewer.view.kind} to show."
