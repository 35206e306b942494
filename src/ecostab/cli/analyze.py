"""`ecostab analyze`: one community of the user's own."""

import argparse
import math
from typing import TYPE_CHECKING

from ecostab.base.errors import InputError
from ecostab.base.text import counted, number
from ecostab.cli import arguments as shared
from ecostab.cli.files import add_file_options, file_options
from ecostab.cli.plot_options import add_figure_options, chosen_plots, wants_removals
from ecostab.models.community import DYNAMICS
from ecostab.models.community.examples import EXAMPLES

if TYPE_CHECKING:
    from ecostab.cli.output import Output
    from ecostab.models.community.subsets import Subsets

_MOST_LISTED, _MOST_OF_ONE_SIZE = 60, 500
_PLOTS = ("eigenvalues", "populations", "biomass", "attractor", "removals")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, values = parser.add_argument, "FILE[:COLUMN]|COLUMN|NUMBER"
    add(
        "matrix",
        metavar="MATRIX",
        help=f"a file with a matrix or a list of pairs, or {', '.join(EXAMPLES)}",
    )
    add(
        "--form",
        choices=("competition", "glv", "jacobian"),
        help="what the entries mean (default: by the signs of the diagonal)",
    )
    add("--growth", metavar=values, help="growth rates r (in competition form, default 1), or λ")
    add("--capacity", metavar=values, help="carrying capacities K (default: 1)")
    add(
        "--dynamics",
        choices=DYNAMICS,
        default="continuous",
        help="continuous time (the default), the Ricker map, or annual plants",
    )
    add(
        "--transpose",
        action=argparse.BooleanOptionalAction,
        help="each column is an affected species, or not",
    )
    add("--species", metavar="a,b,c", help="keep only these species")
    add("--remove", metavar="a,b", help="take these out at the start of the simulation")
    add("--removals", action="store_true", help="find what is lost without each species")
    add("--subsets", action="store_true", help="classify every subcommunity, up to 20 species")
    add("--size", metavar="N", type=int, help="as --subsets, but list those of N species")
    add("--missing", metavar="NUMBER", help="what empty and NA cells stand for")
    add("--columns", metavar="AFFECTED,SOURCE,VALUE", help="the columns of a list of pairs")
    add("--exclude", metavar="a,b", help="leave out these columns")
    add("--start", metavar=values, help="the simulation's first densities")
    add("--duration", metavar="TIME", type=float, help="the simulated time")
    add_file_options(parser)
    shared.add_format(parser, "json")
    add_figure_options(parser, f"{', '.join(_PLOTS)}, richness, matrix and net_effects")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.analyze import analyze
    from ecostab.cli.output import Output

    analysis = analyze(
        arguments.matrix,
        form=arguments.form,
        growth=arguments.growth,
        capacity=arguments.capacity,
        dynamics=arguments.dynamics,
        transpose=arguments.transpose,
        species=arguments.species,
        remove=arguments.remove,
        removals=wants_removals(arguments),
        subsets=arguments.subsets or arguments.size is not None,
        missing=arguments.missing,
        columns=arguments.columns,
        exclude=arguments.exclude,
        start=arguments.start,
        duration=arguments.duration,
        **file_options(arguments),
    )
    if arguments.size is not None and not 1 <= arguments.size <= len(analysis.species):
        raise InputError(f"--size must lie between 1 and {len(analysis.species)}")
    output = Output(arguments.ascii)
    plots = chosen_plots(analysis.plots(), _PLOTS, arguments, output)
    if arguments.format == "json":
        output.json(analysis.as_dict(arguments.size))
        return 0

    # The verdict comes last, where a terminal leaves it in sight.
    for plot in plots:
        output.plot(plot)
        output.line("")
    if analysis.subsets is not None:
        _print_subsets(output, analysis.subsets, arguments.size)
    header, rows = analysis.inspection.species_table()
    if len(header) > 1:
        output.table(header, rows)
        output.line("")
    if arguments.removals:
        output.table(*analysis.inspection.removals_table())
        output.line("")
    for sentence in analysis.data.describe().splitlines():
        output.paragraph(sentence)
    output.line("")
    for sentence in analysis.inspection.summary():
        output.paragraph(sentence)
    if analysis.subsets is not None:
        output.paragraph(_tally(analysis.subsets, arguments.size))
    return 0


def _print_subsets(output: "Output", subsets: "Subsets", size: int | None) -> None:
    indices = subsets.indices(size)
    listed = [subsets[index] for index in indices[: _MOST_OF_ONE_SIZE if size else _MOST_LISTED]]
    names = [", ".join(subset.species) for subset in listed]
    # Short lists of names stand in a column, and long ones wrap.
    width = min(max(map(len, names), default=0), 24)
    output.line(f"{'verdict':<13}{'leading':<14}species" if listed else "None is feasible.")
    for subset, members in zip(listed, names, strict=True):
        verdict = "uninvadable" if subset.uninvadable else "stable" if subset.stable else "feasible"
        start = f"{verdict:<13}{number(subset.leading, 6):<14}"
        invaders = f"(invaded by {', '.join(subset.invaders)})" if subset.invaders else ""
        output.paragraph(f"{members:<{width}} {invaders}", " " * len(start), start)
    if len(indices) > len(listed):
        advice = "--format json lists" if size else "--size N and --format json list"
        output.line(f"These are the first {len(listed)} of {len(indices):,}; {advice} more.")
    output.line("")
    sizes = range(1, subsets.members.shape[1] + 1)
    counts = [[str(each), *map(str, subsets.counts(each).values())] for each in sizes]
    output.table(["size", *subsets.counts()], counts)
    output.line("")


def _tally(subsets: "Subsets", size: int | None) -> str:
    species, counts = subsets.members.shape[1], subsets.counts(size)
    total = 2**species - 1 if size is None else math.comb(species, size)
    return (
        f"Of {counted(total, 'subset')}{f' of {size} species' if size else ''}: "
        f"{counts['feasible']:,} feasible, {counts['stable']:,} also stable, "
        f"{counts['uninvadable']:,} also uninvadable."
    )
