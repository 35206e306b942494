"""`ecostab export`"""

import argparse
from pathlib import Path

from ecostab.cli.output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="PRESET|FILE|JOB")
    parser.add_argument("out", type=Path, metavar="OUT.csv|txt|png|svg|pdf")
    parser.add_argument("--per-replicate", action="store_true", help="a CSV row per replicate")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.exports import export_run
    from ecostab.api.sources import load

    out, run = Output(arguments.ascii), load(arguments.source)
    export_run(run, arguments.out, arguments.per_replicate, notify=out.notice)
    if run.status != "done":
        out.notice(f"The run is {run.status}: these are its results so far.")
    for warning in run.warnings():
        out.notice(warning)
    out.notice(f"Wrote {arguments.out}")
    return 0
