"""`ecostab show`"""

import argparse
from typing import TYPE_CHECKING

from ecostab.base.errors import InputError
from ecostab.base.text import counted, quoted
from ecostab.cli import arguments as shared
from ecostab.cli.output import Output

if TYPE_CHECKING:
    from ecostab.runs.run import Run

_MOST_ROWS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="PRESET|FILE|JOB")
    shared.add_format(parser, "csv", "json")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.sources import load

    run = load(arguments.source)
    if not (run.summaries or run.job):
        raise InputError(f"{quoted(arguments.source)} has no results; `ecostab run` computes them")
    print_run(run, arguments.format, Output(arguments.ascii), every_plot=True)
    return 0


def print_run(run: "Run", form: str, out: Output, every_plot: bool = False) -> None:
    from ecostab.runs import report

    if form == "csv":
        out.csv(run.columns())
    elif form == "json":
        out.json(report.json_document(run))
    else:
        _print_for_reading(run, out, every_plot)
    if run.status != "done":
        out.notice(f"The run is {run.status}: these are its results so far.")
    for warning in run.warnings():
        out.notice(warning)


def _print_for_reading(run: "Run", out: Output, every_plot: bool) -> None:
    from ecostab.runs import report
    from ecostab.views.figure import figure_plots

    spec = run.spec
    status = "stale" if run.stale else run.status
    size = f"{counted(spec.size, 'point')} × {counted(spec.replicates, 'replicate')}"
    out.line(f"{spec.model.name} ({spec.model.citation}): {size}, seed {spec.seed}, {status}")
    out.paragraph(" ".join(f"{name}={spec.written(name)}" for name in spec.values))
    readings = "\n".join(spec.values[p.name][0].describe() for p in spec.model.parameters if p.load)
    for text in filter(None, (*readings.splitlines(), run.title, *run.note.splitlines())):
        out.paragraph(text)
    out.line()
    header, rows = report.table(run)
    if spec.size == 1:  # One row of many metrics reads better as a column.
        header, rows = ["metric", "value"], [*map(list, zip(header, rows[0], strict=True))]
    out.table(header, rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        out.line(f"and {counted(len(rows) - _MOST_ROWS, 'more point')}: --format csv has them all")
    for plot in figure_plots(run, every_plot) if run.summaries else ():
        out.line()
        out.plot(plot)
