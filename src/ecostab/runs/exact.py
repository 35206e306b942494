"""Sums with no rounding error, so that a result does not depend on how the work was divided."""

import math
from fractions import Fraction

import numpy as np


def exact_parts(terms: np.ndarray) -> np.ndarray:
    """A few rows whose sum is exactly that of all the rows of `terms`.

    Each round splits off the leading bits of every term, which add up without rounding (Rump, Ogita
    & Oishi 2008). A column whose sum overflows gives NaN.
    """
    rest = np.array(np.moveaxis(terms, 0, -1), float, order="C")
    headroom = len(terms).bit_length() + 1
    parts = []
    with np.errstate(over="ignore", invalid="ignore"):
        while True:
            largest = np.abs(rest).max(axis=-1, keepdims=True, initial=0.0)
            splitter = np.ldexp(1.0, np.frexp(largest)[1] + headroom)
            leading = (rest + splitter) - splitter
            rest -= leading
            parts.append(leading.sum(axis=-1))
            rest[~np.isfinite(parts[-1])] = 0.0
            if not rest.any():
                return np.array(parts)


def exact_square(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rounded squares and what rounding took from them (Dekker 1971)."""
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = values * (2.0**27 + 1)
        high = scaled - (scaled - values)
        low = values - high
        square = values * values
        return square, ((high * high - square) + 2 * high * low) + low * low


def rounded_sum(parts: np.ndarray) -> np.ndarray:
    """The sum of the rows, rounded once."""
    columns = parts.reshape(len(parts), -1).T.tolist()
    sums = [math.fsum(column) if all(map(math.isfinite, column)) else np.nan for column in columns]
    return np.reshape(sums, parts.shape[1:])


def fraction_sum(parts: np.ndarray) -> Fraction:
    """The exact sum of finite numbers."""
    return sum(map(Fraction, parts.ravel().tolist()), Fraction(0))
