"""`ecostab show`"""

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ecostab.base.errors import InputError
from ecostab.base.text import counted, quoted
from ecostab.cli import arguments as shared
from ecostab.cli.output import Output
from ecostab.cli.plot_options import add_plot_options, plot_options
from ecostab.runs.view import DIAGRAM_KINDS, View

if TYPE_CHECKING:
    from ecostab.runs.run import Run

_MOST_ROWS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="PRESET|FILE|JOB")
    shared.add_format(parser, "csv", "json")
    shared.add_versus(parser)
    add_plot_options(parser, "show")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.exports import load_others
    from ecostab.views.figure import chosen_views

    out, options = Output(arguments.ascii), plot_options(arguments)
    run, others = load_with_differences(arguments, out), load_others(arguments.compare or [])
    asked = bool(arguments.plots or options or others)
    if asked and arguments.format != "table":
        raise InputError(
            f"--format {arguments.format} prints no plots, so it takes no plot options"
        )
    chosen = chosen_views(run, arguments.plots, options, others) if asked else []
    needs_results = not chosen or any(view.kind not in DIAGRAM_KINDS for view in chosen)
    if needs_results and not (run.summaries or run.job):
        raise InputError(f"{quoted(arguments.source)} has no results; `ecostab run` computes them")
    if chosen:
        _print_plots(run, chosen, out, others)
        print_caveats(run, out, others)
    else:
        print_run(run, arguments.format, out, every_plot=True)
    return 0


def load_with_differences(arguments: argparse.Namespace, out: Output) -> "Run":
    """The command's run, with the differences that --versus asks for."""
    from ecostab.api.sources import load

    run = load(arguments.source)
    if arguments.versus:
        from ecostab.api.questions import versus

        return versus(run, shared.assignments(arguments.versus), out.notice)
    return run


def print_run(run: "Run", form: str, out: Output, every_plot: bool = False) -> None:
    from ecostab.runs import report
    from ecostab.views.figure import default_views, warn_of_stored

    if form == "csv":
        out.csv(report.columns(run))
    elif form == "json":
        out.json(report.json_document(run))
    else:
        _print_definition(run, out)
        if run.spec.threshold:
            _print_crossings(run, out)
        else:
            _print_table(run, out)
        if run.summaries:
            out.line()
            _print_plots(run, default_views(run, every_plot), out)
            warn_of_stored(run, out.notice)
    print_caveats(run, out)


def print_caveats(run: "Run", out: Output, others: Sequence["Run"] = ()) -> None:
    """Print the warnings of a run, and of the runs that it is compared with."""
    if run.status != "done" and (run.summaries or run.job):
        out.notice(f"The run is {run.status}: these are its results so far.")
    for warning in run.warnings():
        out.notice(warning)
    for other in others:
        unfinished = [] if other.status == "done" else [f"It is {other.status}."]
        for warning in (*unfinished, *other.warnings()):
            out.notice(f"{other.name}: {warning}")


def _print_definition(run: "Run", out: Output) -> None:
    spec = run.spec
    status = "stale" if run.stale else run.status
    size = f"{counted(spec.size, 'point')} × {counted(spec.replicates, 'replicate')}"
    citation = f" ({spec.model.citation})" if spec.model.citation else ""
    out.line(f"{spec.model.name}{citation}: {size}, seed {spec.seed}, {status}")
    out.paragraph(" ".join(f"{name}={spec.written(name)}" for name in spec.values))
    for text in filter(None, (*spec.readings(), run.title, *run.note.splitlines())):
        out.paragraph(text)
    out.line()


def _print_table(run: "Run", out: Output) -> None:
    from ecostab.runs import report

    header, rows = report.table(run, range(min(run.spec.size, _MOST_ROWS)))
    if run.spec.size == 1:  # One row of many metrics reads better as a column.
        header, rows = ["metric", "value"], [*map(list, zip(header, rows[0], strict=True))]
    out.table(header, rows)
    if (more := run.spec.size - _MOST_ROWS) > 0:
        out.line(f"and {counted(more, 'more point')}: --format csv has them all")
    if run.versus:
        out.paragraph(f"Differences are from {run.versus}, paired by replicate.")


def _print_crossings(run: "Run", out: Output) -> None:
    """Print a threshold's table. Its notes can be long, so they follow it as footnotes."""
    from ecostab.runs import crossings

    out.line(crossings.heading(run))
    header, rows = crossings.table(run)
    notes = list(dict.fromkeys(row.note for row in run.crossings if row.note))
    if notes:
        rows = [[*row[:-1], f"[{notes.index(row[-1]) + 1}]" if row[-1] else ""] for row in rows]
    out.table(header, rows)
    for number, note in enumerate(notes, 1):
        out.paragraph(note, "    ", f"[{number}] ")


def _print_plots(
    run: "Run", chosen: Sequence[View], out: Output, others: Sequence["Run"] = ()
) -> None:
    from ecostab.api.exports import draw_views
    from ecostab.plots.description import Chart

    for index, plot in enumerate(draw_views(run, chosen, "text", others)):
        if index:
            out.line()
        if isinstance(plot, Chart) and plot.remark and not plot.series:
            out.paragraph(plot.remark)
        else:
            out.plot(plot)
