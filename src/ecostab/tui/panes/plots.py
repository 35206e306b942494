"""The plots and the table of the run on the desk."""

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
from ecostab.tui.state.desk import Desk
from ecostab.tui.state.viewer import TABLE, Page
from ecostab.tui.widgets.gallery import Gallery, Picture, message
from ecostab.tui.widgets.rows import ROW_JUMPS, Selection, table_lines
from ecostab.views import choice, comparison, samples, slices


def _shows_plot(pane: "PlotsPane") -> bool:
    return pane.desk.viewer.page != TABLE


def _hides_sweeps(pane: "PlotsPane") -> bool:
    viewer = pane.desk.viewer
    hidden = slices.hidden_axes(viewer.run.spec, viewer.view.x, viewer.view.by)
    return _shows_plot(pane) and bool(hidden)


class PlotsPane(Gallery):
    NUMBER = "3"

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk = desk
        self._row = Selection()
        self._columns_skipped = 0

    def plot(self, page: Page) -> Plot:
        return self._drawing(page)()

    def has_data(self, view: View) -> bool:
        run = self.desk.run
        if view.kind not in SAMPLE_KINDS:
            counts = (run.estimate(m, point).n for point in run.summaries for m in view.metrics)
            return any(map(np.any, counts))
        return any(getattr(s, view.kind).size for s in (*run.samples, *self.desk.assembling))

    def tabs(self) -> tuple[list[str], int]:
        viewer = self.desk.viewer
        tabs = [page.tab for page in viewer.pages]
        names = list(dict.fromkeys(tabs))
        current = names.index(viewer.page.tab)
        if (count := tabs.count(viewer.page.tab)) > 1:
            names[current] += f" {viewer.page.number + 1}/{count}"
        return names, current

    def status(self) -> Text:
        doubtful = self.desk.form_differs or self.desk.run.stale
        roles = "warning" if doubtful and not self.desk.previewing else "not bold"
        return self.appearance.text(self.desk.status(), roles)

    def front(self) -> Picture:
        viewer = self.desk.viewer
        if viewer.page == TABLE and viewer.run.summaries:
            return Picture((viewer.run, viewer.cursor, self._columns_skipped), self._table)
        if viewer.page != TABLE and self.has_data(viewer.view):
            return self._picture(viewer.page)
        return message(self._why_empty())

    def beside(self) -> list[Picture]:
        """The other pages: the rest of the figure first, and a richness that never moves last."""
        viewer = self.desk.viewer
        shown = samples.nearest_samples(viewer.run, viewer.cursor)
        flat = not self.desk.assembling and all(len(set(s.richness[1])) < 2 for s in shown)
        others = [p for p, view in viewer.views.items() if p != viewer.page and self.has_data(view)]
        others.sort(key=lambda page: flat and page.tab == "Richness")
        return [self._picture(page) for page in others]

    def caption(self, width: int, roomy: bool) -> list[Text]:
        desk, wrapped = self.desk, self.appearance.wrapped
        room = 1 if width > 85 else 2
        lines = wrapped(self._readout(), width, "", 3) if desk.viewer.page != TABLE else []
        lines += [Text()] * (room - len(lines)) * (desk.viewer.page != TABLE)
        for other in desk.compared:
            lines += wrapped(self._against(other), width, "primary", 3)
        if warnings := desk.run.warnings():
            more = f" And {len(warnings) - 1} more: a lists them." * (len(warnings) > 1)
            lines += wrapped(
                warnings[0] + more, width, "warning", 2 if roomy or desk.run.stale else 1
            )
        if roomy and not self.zoomed:
            lines += wrapped(" ".join(desk.run.note.split()), width, "muted", 3)
        return lines

    @action({"[": -1, "]": 1}, "Show the {previous|next} plot", "Plots", 5)
    def turn_page(self, step: int) -> None:
        self.desk.viewer.turn_page(step)

    @action({"left h": -1, "right l": 1}, "Move the cursor {left|right}", "Cursor", 7, focused=True)
    def move_across(self, step: int) -> None:
        if _shows_plot(self):
            self.desk.viewer.move(step, 0)
        else:
            last = len(report.table(self.desk.run, range(0))[0]) - len(self.desk.run.spec.swept) - 1
            self._columns_skipped = max(min(self._columns_skipped + step, last), 0)

    @action({"up k": 1, "down j": -1}, "Move the cursor a line or row {up|down}", focused=True)
    def move_up(self, step: int) -> None:
        if _shows_plot(self):
            self.desk.viewer.move(0, step)
        else:
            self.jump(-step)

    @action(ROW_JUMPS, "Move the cursor {10 points back|on|to the first|to the last}", focused=True)
    def jump(self, step: int) -> None:
        viewer = self.desk.viewer
        viewer.cursor = max(min(viewer.cursor + step, viewer.run.spec.size - 1), 0)

    @action({"m": 1, "M": -1}, "Plot the {next|previous} metric", "Metric", 8, when=_shows_plot)
    def switch_metric(self, step: int) -> None:
        viewer = self.desk.viewer
        if viewer.shows_samples:
            raise InputError("metrics are on the Sweep and Table tabs: [ and ] go there")
        changed = choice.with_next_metric(viewer.run.spec, viewer.view, step)
        self._adjust(
            changed, "this run has no other metric to plot; the form's `metrics` adds some"
        )

    @action("w", "Swap the axes", when=_shows_plot)
    def swap_axes(self) -> None:
        viewer = self.desk.viewer
        swapped = choice.with_axes_swapped(viewer.run.spec, viewer.view)
        self._adjust(swapped, "swapping the axes needs two swept parameters")

    @action("v", "Switch between curves, a heat map and a ternary map", when=_shows_plot)
    def switch_kind(self) -> None:
        viewer = self.desk.viewer
        changed = choice.with_next_kind(viewer.run.spec, viewer.view)
        self._adjust(changed, "a map needs a metric over two swept parameters")

    @action(
        {"g": "y", "G": "x"}, "Toggle the log scale of {the values|the x axis}", when=_shows_plot
    )
    def toggle_log(self, axis: str) -> None:
        viewer = self.desk.viewer
        viewer.adjust(choice.with_log_toggled(viewer.view, axis))

    @action(
        {",": -1, ".": 1},
        "Step {back|on} through the sweeps that the plot does not show",
        "Slice",
        7,
        when=_hides_sweeps,
    )
    def step_through_hidden(self, step: int) -> None:
        self.desk.viewer.step_through_hidden(step)

    def _adjust(self, view: View, why_not: str) -> None:
        if view == self.desk.viewer.view:
            raise InputError(why_not)
        self.desk.viewer.adjust(view)

    def _drawing(self, page: Page) -> Callable[[], Plot]:
        """Bound to the desk as it is now, since a plot beside the main one is drawn later."""
        desk, viewer = self.desk, self.desk.viewer
        view, cursor = viewer.views[page], viewer.cursor_on(page)
        return functools.partial(views.draw, desk.run, view, cursor, desk.compared, desk.assembling)

    def _picture(self, page: Page) -> Picture:
        desk, view = self.desk, self.desk.viewer.views[page]
        cursor = desk.viewer.cursor_on(page)
        key: tuple[object, ...] = (desk.run, cursor)
        if view.kind in SAMPLE_KINDS:  # These are drawn again only when their own data changes.
            shown = samples.nearest_samples(desk.run, cursor)
            live = desk.assembling if view.kind == "richness" else ()
            key = (desk.run.spec, shown, len(desk.run.samples) * bool(view.by), live)
        draw = self._drawing(page)
        return Picture((view, *key, *desk.compared), lambda width, height: draw())

    def _table(self, width: int, height: int) -> list[Text]:
        run, self._row.index = self.desk.run, self.desk.viewer.cursor
        window = self._row.window(run.spec.size, height - 1)
        header, rows = report.table(run, window)
        fixed = len(run.spec.swept)
        first = min(fixed + self._columns_skipped, len(header) - 1)
        cells = [row[:fixed] + row[first:] for row in (header, *rows)]
        return table_lines(self.appearance, cells, width, self._row.index - window.start)

    def _readout(self) -> str:
        viewer = self.desk.viewer
        if viewer.shows_samples:
            return samples.describe(viewer.run, viewer.cursor)
        if not viewer.run.summaries:
            return ""
        view = viewer.view
        shown = [name for name in (view.x, view.by) if name]  # The title names the others.
        names = None if view.kind == "histogram" else shown
        return report.readout(viewer.run, view.metrics[0], viewer.cursor, names)

    def _against(self, other: Run) -> str:
        viewer = self.desk.viewer
        text = f"vs {comparison.differences(viewer.run, other)}"
        value = comparison.readout(viewer.run, viewer.view, viewer.cursor, other)
        return f"{text}: {value}" if value and viewer.page != TABLE else text

    def _why_empty(self) -> str:
        desk, progress = self.desk, self.desk.progress
        if (desk.previewing and desk.previewing.compiling) or (progress and progress.compiling):
            return "Compiling this model's kernels. It takes up to 25 s, and happens only once."
        if desk.previewing or desk.job_under_way:
            return "Waiting for the first results."
        if desk.origin == "nothing":
            return "Press r to run this, or 2 to edit its parameters."
        if desk.run.summaries and not desk.viewer.shows_samples:
            return (
                f"{desk.viewer.view.metrics[0]} is undefined in every replicate. m plots another."
            )
        if not (desk.run.samples and desk.viewer.shows_samples):
            return "There are no results for this plot. Press r to run it."
        return f"These communities have no {desk.viewer.view.kind} to show."
