"""The options of every command that reads a user's table."""

import argparse
from typing import Any

from ecostab.tables.options import FILE_OPTIONS


def add_file_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--where",
        metavar="COLUMN=VALUE[,VALUE]",
        action="append",
        help="keep only these rows; may be repeated",
    )
    add("--na", metavar="CODES", help="what else marks a gap, written as --na=-99,nd")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, if 1,234 leaves doubt")
    add("--sheet", metavar="NAME", help="the sheet of an .xlsx file")
    add("--object", metavar="NAME", help="the variable of a .mat, .RData or .npz file")


def file_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in FILE_OPTIONS}
