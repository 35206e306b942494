"""`ecostab resume`"""

import argparse
from dataclasses import replace

from ecostab.cli import arguments as shared
from ecostab.cli.output import Output
from ecostab.cli.run import carry_out, print_results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="JOB|FILE")
    parser.add_argument("-n", "--replicates", metavar="N", help="go on to this many per point")
    shared.add_versus(parser)
    shared.add_format(parser, "csv", "json")
    shared.add_job_options(parser)


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.sources import load
    from ecostab.jobs.launch import continuation, recomputing_notice
    from ecostab.runs.replacing import run_in

    out, run = Output(arguments.ascii), load(arguments.source)
    launch = replace(continuation(run, arguments.replicates), workers=arguments.workers)
    there = run_in(launch.output) if launch.output else None
    file_is_done = there is None or there.status == "done"
    if run.status == "done" and file_is_done and launch.run.spec.replicates == run.spec.replicates:
        out.notice("The run is done already.")
        print_results(run, arguments, out)
        return 0
    if notice := recomputing_notice(launch):
        out.notice(notice)
    return carry_out(launch, arguments)
