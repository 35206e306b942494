"""The `ecostab` command: choosing a subcommand, and turning errors into one line."""

import argparse
import contextlib
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ecostab.base.errors import InputError, ReplicateError, unknown
from ecostab.base.files import in_words
from ecostab.base.process import ONE_BLAS_THREAD, collect_less_often, exit_now
from ecostab.base.text import printable
from ecostab.base.version import __version__

COMMANDS = {
    "models": "list the models and presets, or describe one model",
    "run": "compute a model, a preset or a run file",
    "show": "print a run's tables and plots, recomputing nothing",
    "inspect": "open one replicate: matrix, spectrum, verdict and simulation",
    "export": "write a run as CSV, text, PNG, SVG or PDF",
    "jobs": "list the jobs under way, and recent ones",
    "cancel": "stop a job, and keep what it has done",
    "resume": "finish a run that was stopped, or add replicates to one",
    "reproduce": "recompute the papers' claims, and judge each",
    "analyze": "judge a community matrix of your own",
    "series": "measure the stability of your own time series",
}
"""Each is a module in this package, with `add_arguments` and `main`."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments: --"):
            flags = [flag for action in self._actions for flag in action.option_strings]
            raise unknown("option", message.split()[2].partition("=")[0], flags)
        raise InputError(f"{printable(message)} (see `{self.prog} --help`)")


def main() -> NoReturn:
    os.environ.update(ONE_BLAS_THREAD)  # Replicates are what runs in parallel.
    collect_less_often()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    exit_now(run_command(sys.argv[1:]))


def run_command(words: Sequence[str]) -> int:
    """Returns 0 on success, 2 if the input is at fault, and otherwise 1."""
    try:
        status = _dispatch(list(words))
        sys.stdout.flush()
        return status
    except SystemExit as stop:  # --help and --version
        return int(stop.code or 0)
    except InputError as error:
        return _complain(str(error), 2)
    except ReplicateError as error:
        return _complain(f"the replicate failed: {error}", 1)
    except BrokenPipeError:
        return 1
    except OSError as error:
        return _complain(in_words(error), 1)
    except MemoryError:
        return _complain("the machine ran out of memory", 1)
    except KeyboardInterrupt:
        return _complain("interrupted", 1)
    except Exception as error:
        from ecostab.base.crash import crash_message

        return _complain(crash_message(error), 1)


def _dispatch(words: list[str]) -> int:
    name = next((word for word in words if word != "--ascii"), "")
    if name in COMMANDS:
        words.remove(name)
        summary = COMMANDS[name]
        parser = _Parser(f"ecostab {name}", description=f"{summary[0].upper()}{summary[1:]}.")
    else:
        name, parser = "explore", _top_parser()
    parser.allow_abbrev = False  # An abbreviation would break when a flag is added.
    command = importlib.import_module(f"ecostab.cli.{name}")
    command.add_arguments(parser)
    parser.add_argument("--ascii", action="store_true", help="use 7-bit characters only")
    return command.main(parser.parse_intermixed_args(words))


def _top_parser() -> _Parser:
    listing = "\n".join(f"  {name:<11}{summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        "ecostab",
        usage="ecostab [MODEL | PRESET | FILE]\n       ecostab COMMAND ...",
        description="Does complexity make ecological communities stable?\n"
        "Without a command, ecostab opens the explorer.",
        epilog=f"commands:\n{listing}\n\n`ecostab COMMAND --help` tells more.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"ecostab {__version__}")
    return parser


def _complain(message: str, status: int) -> int:
    from ecostab.cli.output import Output

    with contextlib.suppress(OSError):  # The terminal may have hung up.
        Output("--ascii" in sys.argv).notice(f"ecostab: {message}")
    return status
