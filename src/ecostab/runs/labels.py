"""Short labels for a parameter's values, which tell distinct values apart."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ecostab.base.text import printable
from ecostab.runs.values import format_value


def short_value(value: Any, digits: int = 4) -> str:
    """A value as text for a label, with a float cut to so many digits."""
    return f"{value:.{digits}g}" if isinstance(value, float) else printable(format_value(value))


def distinct_digits(values: Iterable[Any]) -> int:
    """The significant digits, at least 4, that give distinct numbers distinct labels."""
    numbers = np.unique([value for value in values if isinstance(value, float)])
    for digits in range(4, 17):
        doubtful = np.flatnonzero(~_surely_distinct(numbers[:-1], numbers[1:], digits))
        if all(f"{numbers[i]:.{digits}g}" != f"{numbers[i + 1]:.{digits}g}" for i in doubtful):
            return digits
    return 17


def _surely_distinct(lower: np.ndarray, upper: np.ndarray, digits: int) -> np.ndarray:
    """Which pairs round to different numbers. This spares formatting 100,000 of them."""
    margin = 10.0 ** (digits - 14)  # For the rounding error of the divisions.
    with np.errstate(all="ignore"):
        exponent = np.floor(np.log10(np.maximum(abs(lower), abs(upper))) + 1e-12)
        last_place = 10.0 ** (exponent - digits + 1)
        gap = np.rint(upper / last_place - margin) - np.rint(lower / last_place + margin)
    return np.asarray((gap > 0) & (last_place > np.finfo(float).tiny))
