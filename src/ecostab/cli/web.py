"""`ecostab web`: the structure of a food web in a file."""

import argparse
from pathlib import Path

from ecostab.cli import arguments as shared
from ecostab.cli.files import add_file_options
from ecostab.tables.options import WEB_OPTIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a list of links, or a matrix whose rows are eaten")
    add("--transpose", action=argparse.BooleanOptionalAction, help="each row eats the columns")
    add("--columns", metavar="RESOURCE,CONSUMER", help="the columns of a list; a third is a weight")
    add("--match", choices=("name", "position"), help="how columns are matched to rows")
    add("--exclude", metavar="a,b", help="leave out these columns or rows of a matrix")
    add_file_options(parser)
    add("--figure", metavar="FILE", help="also save the plot, as .pdf, .svg or .png")
    shared.add_format(parser, "csv", "json")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.analysis.web import web
    from ecostab.cli.output import Output

    result = web(arguments.file, **{name: getattr(arguments, name) for name in WEB_OPTIONS})
    output = Output(arguments.ascii)
    if arguments.figure:
        from ecostab.plots.figure import save_figure

        save_figure([result.plots()["web"]], Path(arguments.figure))
    if arguments.format == "json":
        output.json(result.as_dict())
    elif arguments.format == "csv":
        output.csv(result.columns(), notices=result.reading)
    else:
        output.plot(result.plots()["web"])
        output.line("")
        output.table(*result.table())
        output.line("")
        for sentence in (*result.reading, *result.summary()):
            output.paragraph(sentence)
    return 0
