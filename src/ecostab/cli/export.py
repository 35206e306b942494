"""`ecostab export`"""

import argparse
from pathlib import Path

from ecostab.cli import arguments as shared
from ecostab.cli.output import Output
from ecostab.cli.plot_options import add_plot_options, plot_options
from ecostab.cli.show import load_with_differences, print_caveats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="PRESET|FILE|JOB")
    parser.add_argument(
        "out",
        type=Path,
        metavar="OUT",
        help="a table (.csv), a figure (.pdf, .svg, .png), its matplotlib script (.py), "
        "the plots as text (.txt) or a paragraph of methods (.md)",
    )
    parser.add_argument("--per-replicate", action="store_true", help="a CSV row per replicate")
    parser.add_argument(
        "--trajectories", action="store_true", help="a CSV of mean richness and biomass in time"
    )
    shared.add_versus(parser)
    add_plot_options(parser, "export")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.exports import export_run, load_others

    out = Output(arguments.ascii)
    run, others = load_with_differences(arguments, out), load_others(arguments.compare or [])
    export_run(
        run,
        arguments.out,
        arguments.per_replicate,
        out.notice,
        arguments.trajectories,
        arguments.plots,
        others,
        plot_options(arguments),
    )
    print_caveats(run, out, others)
    out.notice(f"Wrote {arguments.out}")
    return 0
