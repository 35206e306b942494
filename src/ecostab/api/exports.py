"""Exports: tidy tables, plots as text, figures and their scripts, and a paragraph of methods."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecostab import views
from ecostab.api.sources import Source, load
from ecostab.base.errors import InputError, Notify, ignore, unknown, warn
from ecostab.base.files import check_writable, write_atomically
from ecostab.base.text import counted
from ecostab.plots.description import Page, Panels, Plot, panels_of
from ecostab.plots.figure import FIGURE_SUFFIXES, make_figure, save_figure, save_script
from ecostab.runs import report
from ecostab.runs.diagrams import Diagram
from ecostab.runs.run import Run
from ecostab.runs.view import DIAGRAM_KINDS, SAMPLE_KINDS, View, inches
from ecostab.views import choice, methods, samples
from ecostab.views.figure import (
    chosen_views,
    for_print,
    warn_of_stored,
    with_capitalised_axes,
    without_cursor,
)
from ecostab.views.scene import Medium

if TYPE_CHECKING:
    from ecostab.plots.printed.page import StyledFigure

PLOT_SUFFIXES = (".txt", *FIGURE_SUFFIXES, ".py")
SUFFIXES = (".csv", *PLOT_SUFFIXES, ".md")

_TEXT_SIZE = (100, 30)

PlotNames = str | int | Iterable[str | int] | None


def export(
    source: Source,
    path: str | Path,
    *,
    per_replicate: bool = False,
    trajectories: bool = False,
    plots: PlotNames = None,
    compare: Source | Sequence[Source] = (),
    **options: Any,
) -> None:
    """Export a run to a file, in the format that the file's suffix names.

    `.csv` is a table, `.txt` the plots as text, `.png`, `.svg` or `.pdf` a figure, `.py` a script
    that draws it, and `.md` a paragraph of methods. For the other arguments, see `figure`.
    """
    run, others = load(source), load_others(compare)
    export_run(run, Path(path), per_replicate, warn, trajectories, plots, others, options)


def figure(
    source: Source,
    plots: PlotNames = None,
    *,
    compare: Source | Sequence[Source] = (),
    **options: Any,
) -> "StyledFigure":
    """The run's figure as a matplotlib `Figure`, to change or save.

    `plots` names kinds of plot, metrics or numbers, and `compare` other runs to lay over them. The
    options are the settings of `[[plots]]`, such as `title`, `xlabel`, `ylim` and `width="85mm"`.
    """
    run, others = load(source), load_others(compare)
    chosen, title = _figure_views(run, plots, others, options, warn)
    return make_figure(draw_views(run, chosen, "print", others), _page(chosen, title))


def export_run(
    run: Run,
    path: Path,
    per_replicate: bool = False,
    notify: Notify = ignore,
    trajectories: bool = False,
    plots: PlotNames = None,
    others: Sequence[Run] = (),
    options: dict[str, Any] | None = None,
) -> None:
    """Like `export`, for runs that are loaded already. `notify` gets the notices."""
    suffix = path.suffix.lower()
    options = {key: value for key, value in (options or {}).items() if value is not None}
    if suffix not in SUFFIXES:
        raise unknown("kind of export", path.suffix or path.name, SUFFIXES)
    if per_replicate and trajectories:
        raise InputError("values per replicate and trajectories are two tables: ask for one")
    if (per_replicate or trajectories) and suffix != ".csv":
        what = "values per replicate" if per_replicate else "trajectories"
        raise InputError(f"{what} go to a .csv file")
    if suffix in PLOT_SUFFIXES:
        chosen, title = _figure_views(run, plots, others, options, notify)
        export_views(run, chosen, path, others=others, notify=notify, title=title)
        return
    if plots or others or options:
        name = "plots" if plots else "compare" if others else next(iter(options))
        raise InputError(f"'{name}' is for figures, and means nothing in a {suffix} file")
    _check_results(run)
    check_writable(path)
    if suffix == ".md":
        write_atomically(path, methods.paragraph(run))
    elif per_replicate:
        write_atomically(path, _replicate_rows(run, notify))
    elif trajectories:
        write_atomically(path, _trajectory_rows(run, notify))
    else:
        write_atomically(path, report.csv_text(report.columns(run)))


def export_views(
    run: Run,
    chosen: Sequence[View],
    path: Path,
    cursors: Sequence[int] | None = None,
    others: Sequence[Run] = (),
    notify: Notify = ignore,
    title: str = "",
) -> None:
    """Write these plots as text, a figure or a script, each at its cursor or its own `at`."""
    check_writable(path)
    medium: Medium = "text" if path.suffix.lower() == ".txt" else "print"
    plots = draw_views(run, chosen, medium, others, cursors, _TEXT_SIZE)
    _write_plots(plots, path, _page(chosen, title), notify)


def export_plots(
    plots: Sequence[Plot], path: Path, options: View | None = None, notify: Notify = ignore
) -> None:
    """Write plots that belong to no run, such as the inspector's, with a view's figure options."""
    if path.suffix.lower() not in PLOT_SUFFIXES:
        raise unknown("kind of figure", path.suffix or path.name, PLOT_SUFFIXES)
    check_writable(path)
    options = options or View()
    if path.suffix.lower() != ".txt":
        plots = [with_capitalised_axes(plot) for plot in plots]
    plots = [views.with_axis_options(without_cursor(plot), options) for plot in plots]
    if options.title and len(plots) == 1:
        plots, options = [replace(plots[0], title=options.own_title)], replace(options, title="")
    _write_plots(plots, path, _page([options], options.own_title), notify)


def draw_views(
    run: Run,
    chosen: Sequence[View],
    medium: Medium,
    others: Sequence[Run] = (),
    cursors: Sequence[int] | None = None,
    size: tuple[int, int] = (0, 0),
) -> list[Plot]:
    """The plots without cursors, after computing what they need. `size` is a terminal's."""
    most = None if medium == "print" else views.curves_that_fit(*size)
    plots = []
    for index, view in enumerate(chosen):
        cursor = cursors[index] if cursors else choice.first_cursor(run, view)
        if view.kind in SAMPLE_KINDS:
            # `show` draws its usual plots from the file alone, without loading the models' code.
            thorough = medium == "print" or view.kind == "overview"
            exact = bool(cursors or view.at or not run.samples)
            cursor = cursor if exact else samples.nearest_samples(run, cursor)[0].point
            run = _with_samples(run, samples.points_to_sample(run, view, cursor, thorough))
        computed = _diagram(run, view, cursor) if view.kind in DIAGRAM_KINDS else None
        plot = views.draw(
            run, view, cursor, others, most_curves=most, medium=medium, computed=computed
        )
        plots.append(for_print(plot, run))
    return plots


def load_others(sources: Source | Sequence[Source]) -> list[Run]:
    """The runs to compare with, which must have results."""
    several: Any = sources if isinstance(sources, list | tuple) else [sources]
    others = [load(source) for source in several]
    for other in others:
        if not other.summaries:
            raise InputError(f"{other.name} has no results to compare with: run it first")
    return others


def _figure_views(
    run: Run, plots: PlotNames, others: Sequence[Run], options: dict[str, Any], notify: Notify
) -> tuple[list[View], str]:
    """The plots of a figure, and its own title. A lone plot takes the title itself."""
    chosen = chosen_views(run, plots, {**options, "title": None}, others)
    if any(view.kind not in DIAGRAM_KINDS for view in chosen) or not chosen:
        _check_results(run)
    if not chosen:
        raise InputError("a run of one point without sample communities has nothing to plot")
    if not plots:
        warn_of_stored(run, notify)
    if (title := options.get("title")) is None:
        return chosen, ""
    titled = [view.with_options({"title": title or "none"}) for view in chosen]
    return (titled, "") if len(chosen) == 1 or not titled[0].own_title else (chosen, title)


def _check_results(run: Run) -> None:
    if not run.summaries:
        raise InputError("the run has no results to export: run it first")


def _page(chosen: Sequence[View], title: str) -> Page:
    """The figure's page. Each size is that of the first plot that has one."""
    width = next((inches(view.width) for view in chosen if view.width), 0.0)
    height = next((inches(view.height) for view in chosen if view.height), 0.0)
    font_size = next((view.font_size for view in chosen if view.font_size), 0.0)
    return Page(width, height, font_size, title)


def _write_plots(plots: Sequence[Plot], path: Path, page: Page, notify: Notify) -> None:
    if path.suffix.lower() == ".py":
        notify(f"Its data are in {save_script(plots, path, page)}")
    elif path.suffix.lower() == ".txt":
        write_atomically(path, _as_text(plots, page.title))
    elif warning := save_figure(plots, path, page):
        notify(warning)


def _as_text(plots: Sequence[Plot], title: str) -> str:
    from ecostab.plots.text.terminal import Look, render
    from ecostab.plots.themes import DEFAULT_THEME, available_themes

    look = Look(available_themes()[0][DEFAULT_THEME], "braille", colour=False)
    headings = [title, *(plot.title for plot in plots if isinstance(plot, Panels))]
    texts = [look.label(heading) for heading in headings if heading]
    texts += [render(panel, *_TEXT_SIZE, look).plain.rstrip() for panel in panels_of(plots)]
    return "\n\n".join(texts) + "\n"


def _with_samples(run: Run, points: Sequence[int]) -> Run:
    """The run with new samples at these points, unless they would not be of the stored results."""
    if not points or run.mismatches():
        return run
    from ecostab.compute.sampling import draw_sample

    return replace(run, samples=(*run.samples, *(draw_sample(run.spec, at) for at in points)))


def _diagram(run: Run, view: View, cursor: int) -> Diagram:
    from ecostab.compute.diagrams import compute_diagram

    return compute_diagram(run.spec, view, cursor)


def _replicate_rows(run: Run, notify: Notify) -> Iterator[str]:
    from ecostab.jobs.replicates import block_columns, replicate_blocks

    return _csv_parts(block_columns(run, replicate_blocks(run, notify)))


def _trajectory_rows(run: Run, notify: Notify) -> Iterator[str]:
    from ecostab.compute.blas import one_blas_thread
    from ecostab.compute.resources import choose_workers
    from ecostab.compute.trajectories import trajectory_tables
    from ecostab.jobs.launch import check_current

    check_current(run)
    if run.spec.model.has_dynamics:
        notify(f"Simulating {counted(run.replicates_done, 'replicate')} from the seed.")
    with one_blas_thread(run.spec):
        yield from _csv_parts(trajectory_tables(run, choose_workers(run.spec)))


def _csv_parts(tables: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    return (report.csv_text(table, header=index == 0) for index, table in enumerate(tables))
