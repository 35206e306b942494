"""A run's plots away from the explorer, where there is no cursor."""

from dataclasses import replace

from ecostab import views
from ecostab.plots.description import Plot
from ecostab.runs.run import Run
from ecostab.runs.view import SAMPLE_KINDS
from ecostab.views import choice


def figure_plots(run: Run, everything: bool = False) -> list[Plot]:
    """The plots that the run is about, or all that it has."""
    chosen = choice.all_views(run) if everything else choice.figure_views(run)
    return [
        for_print(views.draw(run, view, choice.first_cursor(run, view)), run)
        for view in chosen
        if run.samples or view.kind not in SAMPLE_KINDS
    ]


def for_print(plot: Plot, run: Run) -> Plot:
    """Without the cursor. A figure travels without its run, so its title owns up to any gap."""
    marks = ["stale"] * run.stale + ["unfinished run"] * (run.status != "done")
    title = f"[{', '.join(marks)}] {plot.title}" if marks else plot.title
    return replace(plot, title=title, cursor=None)
