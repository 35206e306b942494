"""`ecostab series`: the stability of biomass in the user's own time series."""

import argparse

from ecostab.cli import arguments as shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="abundances over time, in long or wide form")
    add("--time", metavar="COLUMNS", help="the column of times, or several as in year,month")
    add("--species", metavar="COLUMN", help="the column of species; in wide form, a,b,c to use")
    add("--abundance", metavar="COLUMN", help="the column of abundances")
    add("--group", metavar="COLUMNS", help="the columns of plots or treatments, or none")
    add(
        "--missing",
        choices=("0", "skip"),
        help="take empty and NA cells for 0, or leave out the times that have them",
    )
    add("--sheet", metavar="NAME", help="the sheet of an .xlsx file")
    shared.add_format(parser, "csv", "json")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.analysis.series import series
    from ecostab.cli.output import Output

    result = series(
        arguments.file,
        time=arguments.time,
        species=arguments.species,
        abundance=arguments.abundance,
        group=arguments.group,
        missing=arguments.missing,
        sheet=arguments.sheet,
    )
    output = Output(arguments.ascii)
    if arguments.format == "json":
        output.json(result.as_dict())
    elif arguments.format == "csv":
        for sentence in result.reading:
            output.notice(sentence)
        output.csv(result.columns())
    else:
        for plot in result.plots().values():
            output.plot(plot)
            output.line("")
        output.table(*result.table())
        output.line("")
        for sentence in result.reading:
            output.paragraph(sentence)
    return 0
