"""Counts and binned means per replicate, shaped as a histogram metric."""

import numpy as np

from ecostab.contract.declaration import Bins


def distribution(values: np.ndarray, bins: Bins) -> np.ndarray:
    """Each bin's count over all counts, for a row of values per replicate."""
    counts = _tally(_bin_of(values, bins), np.isfinite(values), bins.count)
    return np.stack([counts, np.broadcast_to(counts.sum(1, keepdims=True), counts.shape)], 1)


def mean_by_pair(trait: np.ndarray, pair_values: np.ndarray, bins: Bins) -> np.ndarray:
    """The mean over pairs (i, j) with j < i, by the trait of both. Each counts in both orders."""
    cell = _bin_of(trait, bins)
    i, j = np.tril_indices(trait.shape[1], -1)
    cells = np.hstack([cell[:, i] * bins.count + cell[:, j], cell[:, j] * bins.count + cell[:, i]])
    values = np.hstack([pair_values, pair_values])
    defined = np.isfinite(values)
    sums = _tally(cells, np.where(defined, values, 0), bins.count**2)
    return np.stack([sums, _tally(cells, defined, bins.count**2)], 1)


def _bin_of(values: np.ndarray, bins: Bins) -> np.ndarray:
    place = (np.where(np.isfinite(values), values, 0) - bins.low) / (bins.high - bins.low)
    return np.clip(place * bins.count, 0, bins.count - 1).astype(int)


def _tally(cells: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray:
    rows = len(cells)
    flat = (cells + count * np.arange(rows)[:, None]).ravel()
    return np.bincount(flat, weights.ravel(), rows * count).astype(float).reshape(rows, count)
