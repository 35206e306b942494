"""`ecostab [MODEL | PRESET | FILE]`"""

import argparse
import difflib
import gc
import os
import signal
import sys

from ecostab.base.errors import InputError, unknown
from ecostab.cli.main import COMMANDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", nargs="?", metavar="MODEL | PRESET | FILE", help="what to open")
    parser.add_argument("extra", nargs="*", help=argparse.SUPPRESS)


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.sources import load
    from ecostab.jobs.slurm import Queue

    Queue.seconds_to_wait = 0.2
    source = arguments.source
    try:
        run = load(source) if source else None
    except InputError:
        if difflib.get_close_matches(source, COMMANDS, cutoff=0.65):
            raise unknown("command", source, COMMANDS) from None
        raise
    if arguments.extra:
        raise InputError("the explorer opens one thing; `ecostab run` takes NAME=VALUE")
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "the explorer needs a terminal (`ssh -t`); see `ecostab --help` for scripts"
        )
    if os.environ.get("TERM") in ("dumb", "unknown"):
        raise InputError(
            f"the explorer needs a terminal that can move its cursor, and TERM is "
            f"{os.environ['TERM']}; the commands of `ecostab --help` work in any"
        )

    signal.signal(signal.SIGINT, signal.default_int_handler)  # It has a terminal to restore.
    gc.disable()  # Until the first frame: collecting among the imports only delays it.
    from ecostab.tui.start import explore

    return explore(run, arguments.ascii)
