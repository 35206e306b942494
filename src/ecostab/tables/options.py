"""The readers' options with their help, for the commands, run files and the explorer."""

from collections.abc import Iterable, Mapping

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import quoted

FILE_OPTIONS = {
    "where": "Keep only some rows, as in site=north,south; part several conditions with ;",
    "na": "What else marks a gap, as in -99,nd",
    "decimal": "point or comma: the decimal mark, if a number such as 1,234 leaves doubt",
    "sheet": "The sheet of an .xlsx file",
    "object": "The variable of a .mat, .RData or .npz file",
}

ARRAY_OPTIONS = {
    "transpose": "true if each column of the file is the affected species, or false",
    "columns": "In a list of pairs, the columns AFFECTED,SOURCE,VALUE",
    "exclude": "Columns to leave out, as in a,b",
    "missing": "The number that gaps stand for",
    **FILE_OPTIONS,
}

WEB_OPTIONS = {
    "transpose": "true if each row of the matrix eats the columns",
    "columns": "In a list of links, the columns RESOURCE,CONSUMER, and optionally a weight",
    "match": "name or position: how the columns of a matrix are matched to its rows",
    "exclude": "Columns or rows to leave out, as in a,b",
    **FILE_OPTIONS,
}

SERIES_OPTIONS = {
    "time": "The column of times, or several as in year,month; rows takes each row for a time",
    "species": "The column of species, or genus,epithet; in wide form a,b,c to use, or all",
    "abundance": "The column of abundances; rows counts each row as one individual",
    "group": "The columns of plots or treatments, as in site,plot, or none",
    "exclude": "Columns or species to leave out, as in a,b",
    "combine": "sum or mean of a group's plots, samples or repeated rows at each time",
    "missing": "0 takes a gap for an absence, and skip leaves out a time that has one",
    "spellings": "merge or keep names that differ only in case or punctuation, as Poa and poa do",
    "transpose": "true if each row is a species and each column a time or a sample",
    "metadata": "A file with a row for each sample, to join",
    **FILE_OPTIONS,
}

_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def check_options(given: Iterable[str], known: Mapping[str, str]) -> None:
    """Raise `InputError` for an option that does not exist."""
    for name in given:
        if name not in known:
            raise unknown("option", str(name), known)


def switch(option: str, written: object) -> bool:
    """An option that is true or false, and false if it is not given."""
    if written is None:
        return False
    if (value := _SWITCH.get(str(written).strip().lower())) is None:
        raise InputError(f"{option}: {quoted(written)} is not true or false")
    return value


def one_of(option: str, written: object, *choices: str) -> str | None:
    """An option with a few values, or None if it is not given."""
    if written is not None and str(written) not in choices:
        raise InputError(f"{option} must be {' or '.join(choices)}, not {quoted(written)}", option)
    return None if written is None else str(written)
