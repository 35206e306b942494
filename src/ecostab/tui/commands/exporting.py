"""Exporting the open run's figures, tables and methods."""

from dataclasses import dataclass
from typing import Any

from ecostab.base.errors import InputError, unknown
from ecostab.runs.view import FIGURE_OPTIONS, View
from ecostab.tui.actions import Action
from ecostab.tui.commands import Commands
from ecostab.tui.dialogs.export import (
    FIGURE_SUFFIXES,
    PAGE_OPTIONS,
    Export,
    figure_questions,
    open_export_dialog,
)
from ecostab.tui.dialogs.prompt import Question
from ecostab.tui.state.run_plots import RunPlots
from ecostab.tui.state.viewer import TABLE, Page


@dataclass(eq=False)
class Exporting(Commands):
    HEADING = "Files"
    _plots: RunPlots

    @Action(
        "e", "Export a figure, its script, a table or the methods", "Export", 6, takes_text=True
    )
    async def export(self) -> None:
        await self._session.finish_preview()
        viewer, run = self._session.viewer, self._session.run
        if not run.summaries:
            raise InputError("there are no results to export: r runs the form")
        exports = [self._tables(), self._figures()]
        first, second = exports if viewer.page == TABLE else exports[::-1]
        methods = Export("A paragraph for the methods", ".md", "export_run", (run, {}))
        caveats = run.warnings()[:1]
        if run.status != "done":
            caveats.insert(0, f"The run is {run.status}, so its results are partial.")
        if self._session.form_differs:
            caveats.insert(0, "These are the results on show, not the form's new values.")
        open_export_dialog(self._screen, run.name, [*first, *second, methods], " ".join(caveats))

    def _tables(self) -> list[Export]:
        run = self._session.run
        kinds: dict[str, dict[str, bool]] = {
            "The table, with a row per point": {},
            "The table, with a row per replicate": {"per_replicate": True},
        }
        if run.spec.model.has_dynamics:
            kinds["Richness and biomass through time"] = {"trajectories": True}
        return [Export(what, ".csv", "export_run", (run, how)) for what, how in kinds.items()]

    def _figures(self) -> list[Export]:
        viewer = self._session.viewer
        pages = [page for page, view in viewer.views.items() if self._plots.has_data(view)]
        found = []
        if viewer.page in pages:
            kinds = dict.fromkeys(FIGURE_SUFFIXES, "This plot as a figure")
            kinds |= {".py": "This plot as a matplotlib script", ".txt": "This plot as text"}
            found = [self._plot_in_front(what, suffix) for suffix, what in kinds.items()]
        return [*found, self._several_plots(pages)] if pages[1:] else found

    def _plot_in_front(self, what: str, suffix: str) -> Export:
        viewer = self._session.viewer
        unused = ["clim"] if viewer.kind not in ("heat", "ternary") else ["xlim", "ylim"]
        names = [] if suffix == ".txt" else [n for n in FIGURE_OPTIONS if n not in unused]

        def arguments(options: dict[str, str]) -> tuple[Any, ...]:
            return self._arguments([viewer.page], options)

        return Export(what, suffix, "export_views", arguments, figure_questions(viewer.view, names))

    def _several_plots(self, pages: list[Page]) -> Export:
        views = self._session.viewer.views
        named = {
            f"{page.tab.lower()}{page.number + 1 if page.number else ''}": page for page in pages
        }
        usual = [name for name, page in named.items() if page.tab == "Sweep"]
        usual += [name for name in ("eigenvalues", "richness", "biomass") if name in named]

        def arguments(options: dict[str, str]) -> tuple[Any, ...]:
            chosen = options.pop("plots").lower().replace(",", " ").split() or usual
            for name in chosen:
                if name not in named:
                    raise unknown("plot", name, named, "plots")
            return self._arguments([named[name] for name in chosen], options)

        which = Question(
            "plots", ",".join(usual), f"The panels, in order, from {', '.join(named)}."
        )
        questions = [which, *figure_questions(views[pages[0]], PAGE_OPTIONS)]
        return Export("Several plots as one figure", ".pdf", "export_views", arguments, questions)

    def _arguments(self, pages: list[Page], options: dict[str, str]) -> tuple[Any, ...]:
        """What `export_views` takes. The first plot keeps the options, and so does a saved run."""
        viewer = self._session.viewer
        if (first := viewer.views[pages[0]].with_options(options)) != viewer.views[pages[0]]:
            viewer.adjust(first, pages[0])
        views, cursors = [viewer.views[p] for p in pages], [viewer.cursor_on(p) for p in pages]
        return self._plots.run_for(View("overview")), views, cursors, self._session.compared
