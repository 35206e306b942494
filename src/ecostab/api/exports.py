"""Exports: tidy tables, plots as text, and figures for a paper."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ecostab.base.errors import InputError, unknown
from ecostab.base.files import check_writable, write_atomically
from ecostab.jobs.replicates import block_columns, replicate_blocks
from ecostab.plots.description import Plot
from ecostab.runs import report
from ecostab.runs.run import Run
from ecostab.views.figure import figure_plots

SUFFIXES = (".csv", ".txt", ".png", ".svg", ".pdf")

_TEXT_SIZE = (100, 30)


def export_run(
    run: Run,
    path: Path,
    per_replicate: bool = False,
    notify: Callable[[str], None] = lambda _: None,
) -> None:
    """Write what the file's suffix asks for."""
    if path.suffix.lower() not in SUFFIXES:
        raise unknown("kind of export", path.suffix or path.name, SUFFIXES)
    if per_replicate and path.suffix.lower() != ".csv":
        raise InputError("values per replicate go to a .csv file")
    if not run.summaries:
        raise InputError("the run has no results to export: run it first")
    check_writable(path)
    if per_replicate:
        write_atomically(path, _replicate_rows(run, notify))
    elif path.suffix.lower() == ".csv":
        write_atomically(path, report.csv_text(run.columns()))
    else:
        export_plots(figure_plots(run) or figure_plots(run, everything=True), path)


def export_plots(plots: Sequence[Plot], path: Path) -> None:
    """As text or as a figure."""
    if not plots:
        raise InputError("a run of one point without sample communities has nothing to plot")
    if path.suffix.lower() != ".txt":
        from ecostab.plots.figure import save_figure  # Matplotlib is an extra.

        save_figure(plots, path)
        return
    from ecostab.plots.text.terminal import Look, render
    from ecostab.plots.themes import DEFAULT_THEME, available_themes

    look = Look(available_themes()[0][DEFAULT_THEME], "braille", colour=False)
    texts = (render(replace(plot, cursor=None), *_TEXT_SIZE, look).plain for plot in plots)
    write_atomically(path, "\n\n".join(texts) + "\n")


def _replicate_rows(run: Run, notify: Callable[[str], None]) -> Iterator[str]:
    for index, columns in enumerate(block_columns(run, replicate_blocks(run, notify))):
        yield report.csv_text(columns, header=index == 0)
