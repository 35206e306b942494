"""Reading the words of a command line."""

import argparse
import importlib
from collections.abc import Mapping
from types import ModuleType
from typing import NoReturn

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable
from ecostab.base.version import __version__


class Parser(argparse.ArgumentParser):
    """A parser whose errors are one line, with a suggestion for a mistyped option."""

    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments: --"):
            flags = [flag for action in self._actions for flag in action.option_strings]
            raise unknown("option", message.split()[2].partition("=")[0], flags)
        raise InputError(f"{printable(message)} (see `{self.prog} --help`)")


def parse(words: list[str], commands: Mapping[str, str]) -> tuple[ModuleType, argparse.Namespace]:
    """The module of the command that the words name, and its arguments."""
    name = next((word for word in words if word != "--ascii"), "")
    if name in commands:
        words.remove(name)
        summary = commands[name]
        parser = Parser(f"ecostab {name}", description=f"{summary[0].upper()}{summary[1:]}.")
    else:
        name, parser = "explore", top_parser(commands)
    command = add_command_arguments(parser, name)
    # The value of --sbatch starts with dashes, and apart from it would be read as an option.
    rest = iter(words)
    words = [f"{word}={next(rest, '')}" if word == "--sbatch" else word for word in rest]
    return command, parser.parse_intermixed_args(words)


def add_command_arguments(parser: argparse.ArgumentParser, name: str) -> ModuleType:
    """Give the parser a command's arguments, and return the command's module."""
    parser.allow_abbrev = False  # An abbreviation would break when a flag is added.
    command = importlib.import_module(f"ecostab.cli.{name}")
    command.add_arguments(parser)
    parser.add_argument("--ascii", action="store_true", help="use 7-bit characters only")
    return command


def top_parser(commands: Mapping[str, str]) -> Parser:
    """The parser of `ecostab` itself, whose help lists the commands."""
    listing = "\n".join(f"  {name:<12}{summary}" for name, summary in commands.items())
    parser = Parser(
        "ecostab",
        usage="ecostab [MODEL | PRESET | FILE]\n       ecostab COMMAND ...",
        description="Does complexity make ecological communities stable?\n"
        "Without a command, ecostab opens the explorer.",
        epilog=f"commands:\n{listing}\n\n`ecostab COMMAND --help` tells more.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"ecostab {__version__}")
    return parser
