"""`ecostab inspect`"""

import argparse

from ecostab.cli import arguments as shared
from ecostab.cli.output import Output
from ecostab.cli.plot_options import add_figure_options, chosen_plots, wants_removals


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="MODEL|PRESET|FILE|JOB")
    shared.add_assignments(parser, "the point; a sweep that is left open takes its first value")
    parser.add_argument(
        "--replicate", metavar="K", default="0", help="counted from 0 (the default)"
    )
    parser.add_argument("--remove", metavar="a,b", default="", help="species to simulate without")
    parser.add_argument("--removals", action="store_true", help="what is lost without each species")
    shared.add_format(parser, "json")
    add_figure_options(
        parser,
        "matrix, eigenvalues, populations, richness, biomass, attractor, assembly, web, "
        "net_effects and removals",
    )


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api import runs as api
    from ecostab.api.sources import load_with
    from ecostab.base import limits
    from ecostab.compute.replicate import single_point
    from ecostab.runs.values import parse_count

    out, given = Output(arguments.ascii), shared.assignments(arguments.assignments)
    run = load_with(arguments.source, given)
    removed = [name.strip() for name in arguments.remove.split(",") if name.strip()]
    replicate = parse_count("replicate", arguments.replicate, 0, limits.REPLICATES)
    inspection = api.inspect(
        run, given, replicate=replicate, remove=removed, removals=wants_removals(arguments)
    )
    spec = single_point(run.spec, given)
    every = inspection.plots()
    usual = ["removals"] if "removals" in every else [*every]
    plots = chosen_plots(every, usual, arguments, out)
    if arguments.format == "json":
        about = {"model": spec.model.name, "seed": spec.seed, "replicate": replicate}
        out.json(about | {"parameters": spec.as_table()["parameters"]} | inspection.as_dict())
        return 0
    out.line(f"{spec.model.name}: replicate {replicate}, seed {spec.seed}")
    out.paragraph(" ".join(f"{name}={spec.written(name)}" for name in spec.values))
    out.line()
    for sentence in inspection.summary():
        out.paragraph(sentence)
    out.line()
    out.table(*inspection.species_table())
    if arguments.removals:
        out.line()
        out.table(*inspection.removals_table())
    for plot in plots:
        out.line()
        out.plot(plot)
    return 0
