"""Arguments that several commands share."""

import argparse
from dataclasses import fields
from typing import Any

from ecostab.base.errors import InputError
from ecostab.base.text import quoted

_FLAGS = {"replicates": "-n", "seed": "--seed", "metrics": "--metrics", "together": "--together"}


def add_format(parser: argparse.ArgumentParser, *formats: str) -> None:
    parser.add_argument(
        "--format", choices=("table", *formats), default="table", help="default table"
    )


def add_assignments(parser: argparse.ArgumentParser, help_text: str) -> None:
    parser.add_argument("assignments", nargs="*", metavar="NAME=VALUE", help=help_text)


def add_versus(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--versus",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="add paired differences from the point with this value",
    )


def add_job_options(parser: argparse.ArgumentParser) -> None:
    from ecostab.jobs.slurm import Slurm

    parser.add_argument("-w", "--workers", metavar="W", help="cores to use (per task, on Slurm)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--detach", action="store_true", help="compute in the background")
    where.add_argument("--slurm", action="store_true", help="submit a Slurm job array")
    group = parser.add_argument_group("with --slurm (defaults from [slurm] in config.toml)")
    for option in fields(Slurm):
        help_text = option.metadata["help"]
        if option.name == "sbatch":
            group.add_argument("--sbatch", action="append", metavar="'OPTIONS'", help=help_text)
        else:
            group.add_argument(f"--{option.name}", help=help_text)


def slurm_options(arguments: argparse.Namespace) -> dict[str, str]:
    """The options for Slurm that were given."""
    from ecostab.jobs.slurm import Slurm

    written = vars(arguments) | {"sbatch": " ".join(arguments.sbatch or [])}
    given = {option.name: written[option.name] for option in fields(Slurm) if written[option.name]}
    if given and not arguments.slurm:
        raise InputError(f"--{next(iter(given))} goes with --slurm")
    return given


def assignments(words: list[str]) -> dict[str, Any]:
    """`NAME=VALUE` words as a table."""
    table: dict[str, Any] = {}
    for word in words:
        name, equals, value = (part.strip() for part in word.partition("="))
        if not equals or not name:
            raise InputError(f"{quoted(word)} is not of the form NAME=VALUE")
        if name in _FLAGS:
            raise InputError(f"{name} is not a parameter: give it with {_FLAGS[name]}")
        if name in table:
            raise InputError(f"{quoted(name)} is given twice; a list is written as {name}=1,2")
        table[name] = value
    for name in [name for name in table if "." in name]:  # data.growth says how to read data.
        parameter, _, option = name.partition(".")
        given = table.get(parameter, {})
        table[parameter] = {"file": given} if isinstance(given, str) else given
        table[parameter][option] = table.pop(name)
    return table
