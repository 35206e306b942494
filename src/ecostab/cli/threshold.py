"""`ecostab threshold`"""

import argparse
from pathlib import Path

from ecostab.cli import arguments as shared
from ecostab.cli.run import carry_out


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="MODEL|PRESET|FILE")
    shared.add_assignments(parser, "a value, or a sweep with a threshold for each of its values")
    add("--along", required=True, metavar="NAME=LOW:HIGH", help="or NAME=SWEEP, or a sweep's NAME")
    add("--metric", required=True, metavar="NAME", help="the metric that crosses the level")
    add("--level", metavar="X", help="default 0.5 for a share, and 0 for a signed metric")
    add(
        "--tolerance",
        metavar="X",
        help="half the 95%% interval to reach (default 0.2%% of the range; 1e-6 if exact)",
    )
    add("--budget", metavar="N", help="the most replicates for each point of the other sweeps")
    add("-n", "--replicates", metavar="N", help="per value of the first scan (default up to 64)")
    add("--seed", metavar="S", help="default 1, or that of the file")
    add("--together", metavar="a,b", help="other sweeps that vary in step, not as a grid")
    add("-o", "--output", type=Path, metavar="FILE.toml", help="save the run")
    add("--force", action="store_true", help="let -o replace another run's file")
    shared.add_format(parser, "csv", "json")
    shared.add_job_options(parser)


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.questions import define_threshold
    from ecostab.jobs.launch import Launch

    settings = ("along", "metric", "level", "tolerance", "budget", "replicates", "seed", "together")
    run = define_threshold(
        arguments.source,
        shared.assignments(arguments.assignments),
        **{name: getattr(arguments, name) for name in settings},
    )
    launch = Launch(run, arguments.output, arguments.force, arguments.workers, samples=False)
    return carry_out(launch, arguments)
