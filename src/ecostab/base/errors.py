"""The errors and notices that a user is meant to read."""

import difflib
import warnings
from collections.abc import Callable, Iterable

from ecostab.base.text import quoted

Notify = Callable[[str], None]
"""Takes a notice for the user, such as that results are being recomputed."""


class InputError(ValueError):
    """Bad input. The message is one line that names the cause.

    `field` is the parameter or setting at fault, if there is one.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class ReplicateError(RuntimeError):
    """A replicate could not be drawn or computed. The message says why."""


def unknown(what: str, name: str, known: Iterable[str], field: str | None = None) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = list(known)
    nearest = difflib.get_close_matches(name.lower(), names, n=1)
    hint = f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"unknown {what} {quoted(name)}; {hint}", field)


def warn(notice: str) -> None:
    """The `Notify` of the Python API."""
    warnings.warn(notice, stacklevel=2)


def ignore(notice: str) -> None:
    """The `Notify` of a caller that wants no notices."""
