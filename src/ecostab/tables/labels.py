"""Columns of labels as codes, and their combinations, fast enough for millions of rows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecostab.tables.grid import used_codes
from ecostab.tables.names import as_name


class Labels(NamedTuple):
    """A label for each row of a table, or for each of its columns."""

    names: list[str]
    """Each distinct one once."""
    codes: np.ndarray
    """Indices of names, with shape (rows, 1) or (1, columns), so that they broadcast."""

    @classmethod
    def of(cls, texts: Sequence[str] | np.ndarray, codes: np.ndarray) -> "Labels":
        """The labels that are these indices of texts."""
        used = used_codes(codes, len(texts))
        found = texts[used].tolist() if isinstance(texts, np.ndarray) else [texts[c] for c in used]
        index: dict[str, int] = {}
        place = {text: index.setdefault(as_name(text), len(index)) for text in dict.fromkeys(found)}
        places = np.zeros(len(texts), np.int32)
        places[used] = list(map(place.__getitem__, found))
        return cls(list(index), places[codes])

    def each(self) -> list[str]:
        """The label of each row or column."""
        return [self.names[code] for code in self.codes.ravel().tolist()]

    def among(self, names: Collection[str]) -> np.ndarray:
        """Where the label is one of these."""
        return np.array([name in names for name in self.names], bool)[self.codes]


@dataclass(frozen=True, eq=False)
class Combinations:
    """The distinct combinations of some codes, numbered in sorted order."""

    codes: np.ndarray
    """The number of each entry's combination."""
    first: np.ndarray
    """The flat index of the first entry with each number."""

    @property
    def count(self) -> int:
        return len(self.first)

    def of(self, values: np.ndarray) -> np.ndarray:
        """The value at the first entry of each combination."""
        return np.broadcast_to(values, self.codes.shape).ravel()[self.first]


def combinations(*codes: np.ndarray) -> Combinations:
    key = np.zeros(np.broadcast_shapes(*(each.shape for each in codes)), np.int64)
    size = 1
    for each in codes:
        if size * (levels := int(each.max(initial=0)) + 1) > 2**60:
            key, size = np.unique(key, return_inverse=True)[1].reshape(key.shape), key.size
        key *= levels
        key += each
        size *= levels
    if size > 4 * key.size:
        _, first, numbers = np.unique(key, return_index=True, return_inverse=True)
        return Combinations(numbers.reshape(key.shape).astype(np.int32), first)
    # Few combinations are possible, so a table of them all is faster than sorting.
    first = np.full(size, key.size, np.int32)
    np.minimum.at(first, key.ravel(), np.arange(key.size, dtype=np.int32))
    used = first < key.size
    return Combinations((np.cumsum(used, dtype=np.int32) - 1)[key], first[used])


def join_labels(parts: Sequence[Labels], separator: str) -> Labels:
    """Several labels as one, such as `north / plot 2`."""
    if len(parts) == 1:
        return parts[0]
    found = combinations(*(part.codes for part in parts))
    names = (Labels(part.names, found.of(part.codes)).each() for part in parts)
    return Labels.of(list(map(separator.join, zip(*names, strict=True))), found.codes)
