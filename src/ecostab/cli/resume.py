"""`ecostab resume`"""

import argparse
from dataclasses import replace

from ecostab.cli import arguments as shared
from ecostab.cli.output import Output
from ecostab.cli.run import carry_out
from ecostab.cli.show import print_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="JOB|FILE")
    parser.add_argument("-n", "--replicates", metavar="N", help="go on to this many per point")
    shared.add_format(parser, "csv", "json")
    shared.add_job_options(parser)


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.sources import load
    from ecostab.jobs.launch import continuation, recomputing_notice
    from ecostab.runs.replacing import run_in

    out, run = Output(arguments.ascii), load(arguments.source)
    order = replace(continuation(run, arguments.replicates), workers=arguments.workers)
    there = run_in(order.output) if order.output else None
    file_is_done = there is None or there.status == "done"
    if run.status == "done" and file_is_done and order.run.spec.replicates == run.spec.replicates:
        out.notice("The run is done already.")
        print_run(run, arguments.format, out)
        return 0
    if notice := recomputing_notice(order):
        out.notice(notice)
    return carry_out(order, arguments)
