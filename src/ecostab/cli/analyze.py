"""`ecostab analyze`: one community of the user's own."""

import argparse
from typing import TYPE_CHECKING

from ecostab.models.community.examples import EXAMPLES
from ecostab.text import number

if TYPE_CHECKING:
    from ecostab.analysis.subsets import Subsets
    from ecostab.cli.output import Output

_MOST_LISTED = 60
_PLOTS = ("eigenvalues", "populations", "biomass")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, values = parser.add_argument, "FILE|COLUMN|NUMBER"
    add("matrix", metavar="MATRIX", help=f"a text, .xlsx or .npy file, or {', '.join(EXAMPLES)}")
    add(
        "--form",
        choices=("competition", "glv", "jacobian"),
        help="what the entries mean (default: by the signs of the diagonal)",
    )
    add("--growth", metavar=values, help="growth rates r (default in competition form: 1)")
    add("--capacity", metavar=values, help="carrying capacities K (default: 1)")
    add(
        "--dynamics",
        choices=("continuous", "ricker"),
        default="continuous",
        help="continuous time (the default) or the Ricker map",
    )
    add("--transpose", action="store_true", help="each column is an affected species")
    add("--species", metavar="a,b,c", help="keep only these species")
    add("--subsets", action="store_true", help="classify every subcommunity, up to 20 species")
    add("--missing", metavar="NUMBER", help="what empty and NA cells stand for")
    add("--sheet", metavar="NAME", help="the sheet of an .xlsx file")
    add("--start", metavar=values, help="the simulation's first densities")
    add("--duration", metavar="TIME", type=float, help="the simulated time")
    add("--format", choices=("table", "json"), default="table", help="(default: table)")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.analysis.analyze import analyze
    from ecostab.cli.output import Output

    analysis = analyze(
        arguments.matrix,
        form=arguments.form,
        growth=arguments.growth,
        capacity=arguments.capacity,
        dynamics=arguments.dynamics,
        transpose=arguments.transpose,
        species=arguments.species,
        subsets=arguments.subsets,
        missing=arguments.missing,
        sheet=arguments.sheet,
        start=arguments.start,
        duration=arguments.duration,
    )
    output = Output(arguments.ascii)
    if arguments.format == "json":
        output.json(analysis.as_dict())
        return 0

    # The verdict comes last, where a terminal leaves it in sight.
    for name, plot in analysis.plots().items():
        if name in _PLOTS:
            output.plot(plot)
            output.line("")
    if analysis.subsets is not None:
        _print_subsets(output, analysis.subsets)
    header, rows = analysis.inspection.species_table()
    if len(header) > 1:
        output.table(header, rows)
        output.line("")
    for line in (*analysis.data.describe().splitlines(), "", *analysis.inspection.summary()):
        output.line(line)
    if analysis.subsets is not None:
        counts = analysis.subsets.counts()
        output.line(
            f"Of {2 ** len(analysis.species) - 1:,} subsets: {counts['feasible']:,} feasible, "
            f"{counts['stable']:,} also stable, {counts['uninvadable']:,} also uninvadable."
        )
    return 0


def _print_subsets(output: "Output", subsets: "Subsets") -> None:
    rows = []
    for index in range(min(len(subsets), _MOST_LISTED)):
        subset = subsets[index]
        verdict = "uninvadable" if subset.uninvadable else "stable" if subset.stable else "feasible"
        rows.append([verdict, number(subset.leading, 6), ", ".join(subset.species)])
    if rows:
        output.table(["verdict", "leading", "species"], rows)
        if len(subsets) > len(rows):
            output.line(f"These are the first {len(rows)}; --format json lists more.")
        output.line("")
    sizes = range(1, subsets.members.shape[1] + 1)
    counts = [[str(size), *map(str, subsets.counts(size).values())] for size in sizes]
    output.table(["size", *subsets.counts()], counts)
    output.line("")
