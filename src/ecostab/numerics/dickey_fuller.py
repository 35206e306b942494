"""The augmented Dickey–Fuller test for a unit root, with a constant and lags chosen by AIC."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# MacKinnon (1994): the p-value is Φ of a polynomial in the statistic, highest power first.
_LOWER_TAIL = (0.038269, 1.4412, 2.1659)
_UPPER_TAIL = (-0.010368, -0.12745, 0.93202, 1.7339)
_LOWEST, _TAILS_MEET, _HIGHEST = -18.83, -1.61, 2.74

_ROUNDING = 1e-10
"""A part of a column that is this small, relative to the column, is rounding error."""


def unit_root_p_value(series: np.ndarray) -> float:
    """The p-value of the hypothesis that a series of at least 8 values wanders without bound.

    It is 0 for a constant series. It is 1 if the level explains nothing that the constant and the
    lags do not, as along a straight line.
    """
    series = np.asarray(series, dtype=float)
    if series.min() == series.max():
        return 0.0
    statistic = _statistic(series, _best_lags(series))
    if statistic < _LOWEST:
        return 0.0
    if statistic > _HIGHEST:
        return 1.0
    score = np.polyval(_LOWER_TAIL if statistic <= _TAILS_MEET else _UPPER_TAIL, statistic)
    return 0.5 * math.erfc(-score / math.sqrt(2))


def _regression(series: np.ndarray, lags: int) -> np.ndarray:
    """Columns: a constant, the level, the earlier changes (latest first), and the change."""
    changes = sliding_window_view(np.diff(series), lags + 1)[:, ::-1]
    level = series[lags:-1] - series[0]
    return np.column_stack([np.ones(len(level)), level, changes[:, 1:], changes[:, 0]])


def _triangle(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """R of a QR factorisation, and the regressors in it: those that earlier ones do not span.

    The last column of R holds what each regressor in turn explains, and then the residual's norm.
    """
    kept = np.arange(columns.shape[1])
    while True:
        triangle = np.asarray(np.linalg.qr(columns[:, kept], mode="r"))
        triangle[np.abs(triangle) <= _ROUNDING * np.linalg.norm(triangle, axis=0)] = 0.0
        spanned = np.flatnonzero(triangle.diagonal()[: len(kept) - 1] == 0)
        if not spanned.size:
            return triangle, kept[:-1]
        kept = np.delete(kept, spanned[0])


def _best_lags(series: np.ndarray) -> int:
    """The number of lags with the least AIC, up to Schwert's (1989) bound, on a common sample."""
    most = min(math.ceil(12 * (len(series) / 100) ** 0.25), len(series) // 2 - 2)
    columns = _regression(series, most)
    triangle, kept = _triangle(columns)
    unexplained = np.append(np.cumsum(triangle[::-1, -1] ** 2)[::-1], 0.0)
    regressors = np.searchsorted(kept, np.arange(most + 1) + 2)
    with np.errstate(divide="ignore"):
        return int(np.argmin(len(columns) * np.log(unexplained[regressors]) + 2 * regressors))


def _statistic(series: np.ndarray, lags: int) -> float:
    """The t statistic of the level, which is taken last so that it can be read off R."""
    columns = _regression(series, lags)[:, [0, *range(2, lags + 2), 1, lags + 2]]
    triangle, kept = _triangle(columns)
    level = len(kept) - 1
    explained, residual = triangle[level, -1], abs(triangle[level + 1, -1])
    if kept[level] != lags + 1 or explained == 0:
        return math.inf
    with np.errstate(divide="ignore"):
        deviation = residual / math.sqrt(len(columns) - len(kept))
        return float(np.sign(triangle[level, level]) * explained / deviation)
