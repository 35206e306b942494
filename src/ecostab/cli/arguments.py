"""Arguments that several commands share."""

import argparse
from typing import Any

from ecostab.base.errors import InputError
from ecostab.base.text import quoted

_FLAGS = {"replicates": "-n", "seed": "--seed", "metrics": "--metrics", "together": "--together"}
_SLURM_OPTIONS = {
    "partition": "the partition",
    "account": "the account to charge",
    "time": "the limit for each task, such as 2:00:00",
    "memory": "the memory for each task, such as 2G",
    "tasks": "the width of the array (default 16)",
}


def add_format(parser: argparse.ArgumentParser, *formats: str) -> None:
    parser.add_argument(
        "--format", choices=("table", *formats), default="table", help="default table"
    )


def add_assignments(parser: argparse.ArgumentParser, help_text: str) -> None:
    parser.add_argument("assignments", nargs="*", metavar="NAME=VALUE", help=help_text)


def add_job_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-w", "--workers", metavar="W", help="cores to use (per task, on Slurm)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--detach", action="store_true", help="compute in the background")
    where.add_argument("--slurm", action="store_true", help="submit a Slurm job array")
    group = parser.add_argument_group("with --slurm (defaults from [slurm] in config.toml)")
    for name, help_text in _SLURM_OPTIONS.items():
        group.add_argument(f"--{name}", help=help_text)


def slurm_options(arguments: argparse.Namespace) -> dict[str, str]:
    given = {name: value for name in _SLURM_OPTIONS if (value := getattr(arguments, name))}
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
