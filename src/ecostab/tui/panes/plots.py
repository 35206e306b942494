"""The plots and the table of the open run."""

import functools

from rich.text import Text

from ecostab.base.errors import InputError
from ecostab.runs import crossings, report
from ecostab.runs.diagrams import Scatter
from ecostab.runs.run import Run
from ecostab.runs.view import DIAGRAM_KINDS, SAMPLE_KINDS, View
from ecostab.tui.actions import Action
from ecostab.tui.state.draft import is_large
from ecostab.tui.state.run_plots import RunPlots
from ecostab.tui.state.session import Session
from ecostab.tui.state.viewer import TABLE, Page
from ecostab.tui.widgets.plot_tabs import Content, PlotTabs, message
from ecostab.tui.widgets.rows import ROW_JUMPS, Selection, table_lines
from ecostab.views import choice, comparison, diagrams, slices

_warnings_of = functools.lru_cache(maxsize=1)(Run.warnings)


def _shows_plot(pane: "PlotsPane") -> bool:
    return pane.session.viewer.page != TABLE


def _hides_sweeps(pane: "PlotsPane") -> bool:
    spec, view = pane.session.run.spec, pane.session.viewer.axes_view
    shown = [] if pane.session.viewer.kind == "scatter" else slices.shown_names(spec, view)
    return _shows_plot(pane) and bool(slices.hidden_axes(spec, *shown))


class PlotsPane(PlotTabs):
    NUMBER = "3"

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.run_plots = session, RunPlots(session)
        self._row = Selection()
        self._columns_skipped = 0
        self._last_shown = "", message("")
        """A kind of plot and its content. A diagram stays on show until the next is ready."""

    def tabs(self) -> tuple[list[str], int]:
        viewer = self.session.viewer
        tabs = [page.tab for page in viewer.pages]
        names = list(dict.fromkeys(tabs))
        current = names.index(viewer.page.tab)
        if (count := tabs.count(viewer.page.tab)) > 1:
            names[current] += f" {viewer.page.number + 1}/{count}"
        return names, current

    def status(self) -> Text:
        session = self.session
        wanted = session.viewer.shows_samples or (self.shows_thumbnails and not session.previewing)
        if (computing := self.run_plots.request_sample(wanted)) and session.viewer.shows_samples:
            return self.appearance.text(computing, "warning")
        if self.run_plots.diagram().request:
            return self.appearance.text("computing the new plot", "warning")
        edited = session.form_differs or session.workspace.pending_text is not None
        doubtful = (edited or session.run.stale) and not session.awaits_preview
        return self.appearance.text(session.status(), "warning" if doubtful else "not bold")

    def front(self) -> Content:
        viewer = self.session.viewer
        if viewer.page == TABLE and viewer.run.summaries:
            position = (viewer.cursor, self._row.index, self._columns_skipped)
            return Content((viewer.run, position), self._table)
        diagram = self.run_plots.diagram()
        if viewer.kind in DIAGRAM_KINDS and diagram.value is None:
            if diagram.failure or self._last_shown[0] != viewer.kind:
                return message(diagram.failure or f"Computing the {viewer.kind} plot.")
            return self._last_shown[1]
        if viewer.page != TABLE and self.run_plots.has_data(viewer.view):
            self._last_shown = viewer.kind, self._content(viewer.page)
            return self._last_shown[1]
        return message(self._why_empty())

    def thumbnails(self) -> list[Content]:
        """The other plots, with the rest of the figure first. The Overview needs none."""
        viewer, left_out = self.session.viewer, ["overview", *DIAGRAM_KINDS]
        if viewer.kind == "overview":
            left_out += SAMPLE_KINDS
        elif not viewer.run.spec.model.has_dynamics:
            left_out += ["richness", "biomass"]
        return [
            self._content(page)
            for page, view in viewer.views.items()
            if page != viewer.page and view.kind not in left_out and self.run_plots.has_data(view)
        ]

    def caption(self, width: int, large: bool) -> list[Text]:
        session, wrapped = self.session, self.appearance.wrapped
        lines = []
        if session.viewer.kind not in ("table", "overview"):
            lines = wrapped(self.run_plots.readout(), width, "", 3)
            lines += [Text()] * ((1 if width > 85 else 2) - len(lines))
        lines += wrapped(self.run_plots.difference_from_pin(), width, "accent", 3)
        for other in session.compared:
            lines += wrapped(self._against(other), width, "primary", 3)
        if warnings := _warnings_of(session.run):
            more = f" And {len(warnings) - 1} more: a lists them." if warnings[1:] else ""
            room = 2 if large or session.run.stale else 1
            lines += wrapped(warnings[0] + more, width, "warning", room)
        if large and not self.zoomed:
            lines += wrapped(" ".join(session.run.note.split()), width, "muted", 3)
        return lines

    @Action({"[": -1, "]": 1}, "Show the {previous|next} plot", "Plots", 4)
    def turn_page(self, step: int) -> None:
        self.session.viewer.turn_page(step)
        if self.session.viewer.kind == "overview" and self.screen.has_class("choosing"):
            self.screen.set_focus(self)  # In a small window, that gives it the whole width.

    @Action({"left h": -1, "right l": 1}, "Move the cursor {left|right}", "Cursor", 7, focused=True)
    def move_across(self, step: int) -> None:
        if _shows_plot(self):
            self._move(step, 0)
        else:
            run = self.session.run
            header = (crossings.table(run) if run.crossings else report.table(run, range(0)))[0]
            last = len(header) - len(run.spec.swept) - 1
            self._columns_skipped = max(min(self._columns_skipped + step, last), 0)

    @Action({"up k": 1, "down j": -1}, "Move the cursor a line or row {up|down}", focused=True)
    def move_up(self, step: int) -> None:
        if _shows_plot(self):
            self._move(0, step)
        else:
            self.jump(-step)

    @Action(ROW_JUMPS, "Move the cursor {10 points back|on|to the first|to the last}", focused=True)
    def jump(self, step: int) -> None:
        viewer = self.session.viewer
        if viewer.kind == "scatter":
            self._move(step, 0)
        elif viewer.page == TABLE and viewer.run.crossings:  # Its rows are not points.
            self._row.move(step, len(viewer.run.crossings))
            viewer.cursor = viewer.run.crossings[self._row.index].point
        else:
            viewer.cursor = max(min(viewer.cursor + step, viewer.run.spec.size - 1), 0)

    @Action({"m": 1, "M": -1}, "Plot the {next|previous} metric", "Metric", 8, when=_shows_plot)
    def switch_metric(self, step: int) -> None:
        viewer = self.session.viewer
        if viewer.shows_samples:
            raise InputError("metrics are on the Sweep and Table tabs: [ and ] go there")
        changed = choice.with_next_metric(viewer.run.spec, viewer.view, step)
        self._adjust(changed, "this run has no other metric to plot; K adds some")

    @Action("w", "Swap the axes", when=_shows_plot)
    def swap_axes(self) -> None:
        viewer = self.session.viewer
        swapped = choice.with_axes_swapped(viewer.run.spec, viewer.view)
        self._adjust(swapped, "swapping the axes needs two swept parameters")

    @Action("v", "Switch between curves, a heat map and a ternary map", when=_shows_plot)
    def switch_kind(self) -> None:
        viewer = self.session.viewer
        changed = choice.with_next_kind(viewer.run.spec, viewer.view)
        self._adjust(changed, "a map needs a metric over two swept parameters")

    @Action(
        {"g": "y", "G": "x"}, "Toggle the log scale of {the values|the x axis}", when=_shows_plot
    )
    def toggle_log(self, axis: str) -> None:
        viewer = self.session.viewer
        viewer.adjust(choice.with_log_toggled(viewer.view, axis))

    @Action(
        {",": -1, ".": 1},
        "Step {back|on} through the sweeps that the plot does not show",
        "Slice",
        7,
        when=_hides_sweeps,
    )
    def step_through_hidden(self, step: int) -> None:
        viewer = self.session.viewer
        if viewer.kind == "scatter":
            viewer.cursor = (viewer.cursor + step) % viewer.run.spec.size
        else:
            viewer.step_through_hidden(step)

    def _move(self, across: int, up: int) -> None:
        viewer = self.session.viewer
        if viewer.kind != "scatter":
            viewer.move(across, up)
        elif isinstance(data := self.run_plots.diagram().value, Scatter):
            viewer.replicate = diagrams.step_replicate(
                viewer.view, data, viewer.replicate, across, up
            )

    def _adjust(self, view: View, why_not: str) -> None:
        if view == self.session.viewer.view:
            raise InputError(why_not)
        self.session.viewer.adjust(view)

    def _content(self, page: Page) -> Content:
        runs = self.session.run, *self.session.compared
        return Content(*self.run_plots.drawing(page), is_slow=any(map(is_large, runs)))

    def _table(self, width: int, height: int) -> list[Text]:
        run = self.session.run
        if run.crossings:
            header, rows = crossings.table(run)
            window = self._row.window(len(rows), height - 1)
            rows = rows[window.start : window.stop]
        else:
            self._row.index = self.session.viewer.cursor
            window = self._row.window(run.spec.size, height - 1)
            header, rows = report.table(run, window)
        fixed = len(run.spec.swept)
        first = min(fixed + self._columns_skipped, len(header) - 1)
        cells = [row[:fixed] + row[first:] for row in (header, *rows)]
        return table_lines(self.appearance, cells, width, self._row.index - window.start)

    def _against(self, other: Run) -> str:
        viewer = self.session.viewer
        text = f"vs {comparison.differences(viewer.run, other)}"
        if viewer.kind in DIAGRAM_KINDS:
            return f"{text}: not drawn in this kind of plot"
        if viewer.kind not in ("curve", "heat", "ternary"):
            return text
        value = comparison.obstacle(viewer.run, viewer.view, other)
        value = value or comparison.readout(viewer.run, viewer.view, viewer.cursor, other)
        return f"{text}: {value}" if value else text

    def _why_empty(self) -> str:
        session, progress = self.session, self.session.progress
        if any(work and work.compiling for work in (session.previewing, progress)):
            return "Compiling this model's kernels. It takes up to 25 s, and happens only once."
        if session.previewing or session.job_under_way:
            return "Waiting for the first results."
        if session.origin == "nothing" and session.draft.error:
            return str(session.draft.error)
        if session.origin == "nothing":
            return "Press r to run this, or 2 to edit its parameters."
        if session.run.summaries and not session.viewer.shows_samples:
            return f"{session.viewer.view.metrics[0]} is undefined throughout. m plots another."
        if session.viewer.shows_samples and self.run_plots.request_sample(True):
            return "Simulating the communities at this point."
        if not (session.run.samples and session.viewer.shows_samples):
            return "There are no results for this plot. Press r to run it."
        return f"These communities have no {session.viewer.view.kind} to show."
