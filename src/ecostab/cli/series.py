"""`ecostab series`: the stability of biomass in the user's own time series."""

import argparse

from ecostab.cli import arguments as shared
from ecostab.cli.files import add_file_options
from ecostab.tables.options import SERIES_OPTIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="abundances over time, in long or wide form")
    for name, metavar in (
        ("time", "COLUMNS"),
        ("species", "COLUMNS"),
        ("abundance", "COLUMN"),
        ("group", "COLUMNS"),
        ("exclude", "a,b"),
        ("metadata", "FILE"),
    ):
        add(f"--{name}", metavar=metavar, help=_uncapitalised(SERIES_OPTIONS[name]))
    add("--combine", choices=("sum", "mean"), help=SERIES_OPTIONS["combine"])
    add("--missing", choices=("0", "skip"), help=SERIES_OPTIONS["missing"])
    add("--spellings", choices=("merge", "keep"), help=SERIES_OPTIONS["spellings"])
    add("--transpose", action="store_true", help="each row is a species, and each column a time")
    add_file_options(parser)
    add("--detrend", action="store_true", help="take out each species' linear trend")
    add(
        "--shifts",
        metavar="N",
        type=int,
        default=0,
        help="test the variance ratio against N random cyclic shifts, such as 9999",
    )
    add("--seed", type=int, default=1, help="the seed of the shifts (default 1)")
    shared.add_format(parser, "csv", "json")


def _uncapitalised(text: str) -> str:
    return text[0].lower() + text[1:]


def main(arguments: argparse.Namespace) -> int:
    from ecostab.analysis.series import series
    from ecostab.cli.output import Output

    names = (*SERIES_OPTIONS, "detrend", "shifts", "seed")
    result = series(arguments.file, **{name: getattr(arguments, name) for name in names})
    output = Output(arguments.ascii)
    if arguments.format == "json":
        output.json(result.as_dict())
    elif arguments.format == "csv":
        output.csv(result.columns(), notices=result.reading)
    else:
        for plot in result.plots().values():
            output.plot(plot)
            output.line("")
        output.table(*result.table())
        output.line("")
        for sentence in result.reading:
            output.paragraph(sentence)
    return 0
