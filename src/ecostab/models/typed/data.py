"""The `[data]` of a typed model: arrays from files, and their embedded form in a run file."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable, quoted
from ecostab.models.typed.functions import MOST_SIZE, described

_EMBEDDED = ("source", "kind", "species", "values", "notes")
_KINDS = ("array", "web")


@dataclass(frozen=True, eq=False)
class Array:
    """A vector, a matrix, or a food web with 1 at (i, j) if i eats j."""

    values: np.ndarray
    source: str = "typed values"
    is_web: bool = False
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        shape = self.values.shape
        if len(shape) not in (1, 2) or not 1 <= min(shape) <= max(shape) <= MOST_SIZE:
            raise InputError(f"it must be a vector or a matrix, of sizes from 1 to {MOST_SIZE:,}")
        if not np.isfinite(self.values).all():
            raise InputError("its values must be finite numbers")
        if self.is_web and shape != (shape[0], shape[0]):
            raise InputError(f"a food web must be a square matrix, not {described(shape)}")
        if self.names and not len(self.names) == len(set(self.names)) == shape[0]:
            raise InputError(f"species must list {shape[0]} different names")

    def __str__(self) -> str:
        return self.source

    def as_table(self) -> dict[str, Any]:
        """All of it as TOML values, which `load_array` reads."""
        return {
            "source": self.source,
            "kind": "web" if self.is_web else "array",
            "species": list(self.names),
            "values": self.values.tolist(),
            "notes": list(self.notes),
        }

    def describe(self) -> str:
        """What it holds and how it was read."""
        what = (
            f"a web of {len(self.values)} species" if self.is_web else described(self.values.shape)
        )
        return "\n".join([f"{self.source}: {what}.", *self.notes])


def load_arrays(written: Mapping[str, Any], text: str) -> dict[str, Array]:
    """The entries of `[data]`. Files that name the same species are put in one order.

    What the model's text passes to `trophic_level` is read as a food web.
    """
    webs = re.findall(r"trophic_level\s*\(\s*(\w+)\s*\)", re.sub("#.*", "", text))
    arrays = {}
    for name, entry in written.items():
        try:
            arrays[name] = load_array(entry, "web" if name in webs else "array")
        except InputError as error:
            raise InputError(f"[data] {name}: {error}", "data") from None
    named = [array for array in arrays.values() if array.names]
    first = max(named, key=lambda array: array.values.ndim, default=None)
    return (
        {name: _ordered_like(array, first) for name, array in arrays.items()} if first else arrays
    )


def load_array(written: Any, kind: str) -> Array:
    """From a path, `{"file": path, **options}`, nested lists, or the table of `as_table`."""
    if isinstance(written, Array):
        return written
    if isinstance(written, str | os.PathLike):
        written = {"file": written}
    if not isinstance(written, Mapping):
        written = {"values": written}
    options = dict(written)
    if (kind := options.pop("kind", kind)) not in _KINDS:
        raise unknown("kind", str(kind), _KINDS)
    if "file" in options:
        return _read(str(options.pop("file")), kind == "web", options)
    for key in options:
        if key not in _EMBEDDED:
            raise unknown("key", str(key), ("file", *_EMBEDDED))
    source = printable(str(options.get("source", Array.source)))
    names, notes = (_texts(key, options.get(key, [])) for key in ("species", "notes"))
    return Array(_numbers(options.get("values")), source, kind == "web", names, notes)


def _read(path: str, is_web: bool, options: Mapping[str, Any]) -> Array:
    from ecostab.tables.array import read_array  # The readers are slow to import.
    from ecostab.tables.web import read_web

    source = printable(Path(path).name)
    if not is_web:
        try:
            array = read_array(path, **options)
        except InputError as error:
            if "found no numbers" in str(error):  # Pairs of names can only be a list of links.
                return _read(path, True, options)
            hint = 'for a food web, write {file = "…", kind = "web"}'
            raise InputError(f"{error}; {hint}" if os.path.lexists(path) else str(error)) from None
        return Array(array.values, source, False, tuple(array.names), tuple(array.notes))
    web = read_web(path, **options)
    # A species that eats only itself has no other food, so it must be basal.
    only_itself = (web.matrix.sum(axis=1) == 1) & (np.diag(web.matrix) == 1)
    notes = [
        f"{web.names[i]} eats only itself, so it is basal." for i in np.flatnonzero(only_itself)
    ]
    eats = web.matrix - np.diag(only_itself)
    return Array(eats, source, True, tuple(web.names), (*web.notes, *notes))


def _numbers(values: Any) -> np.ndarray:
    try:
        array = np.array(values)
    except ValueError:
        raise InputError("its rows differ in length") from None
    if array.dtype.kind not in "iuf":
        raise InputError("give a file's name, or numbers as in [[1, 0.5], [0.2, 1]]")
    return array.astype(float)


def _texts(key: str, values: Any) -> tuple[str, ...]:
    if not isinstance(values, list):
        raise InputError(f"{key} must be a list")
    return tuple(printable(str(value)) for value in values)


def _ordered_like(array: Array, first: Array) -> Array:
    """The array with its species in the order of the first. Other species stay as they are."""
    if array.names == first.names or len(array.names) != len(first.names):
        return array
    missing = [name for name in first.names if name not in array.names]
    if len(missing) == len(first.names):
        return array
    if missing:
        raise InputError(f"[data] {array} lacks {quoted(missing[0])}, which {first} has", "data")
    order = [array.names.index(name) for name in first.names]
    is_square = array.values.shape == (len(order), len(order))
    values = array.values[np.ix_(order, order)] if is_square else array.values[order]
    notes = (*array.notes, f"The species were put in the order of {first}.")
    return replace(array, values=values, names=first.names, notes=notes)
