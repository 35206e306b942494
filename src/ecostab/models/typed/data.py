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

Names = tuple[str, ...]

_EMBEDDED = ("source", "kind", "species", "columns", "values", "notes")
_KINDS = ("array", "web")


@dataclass(frozen=True, eq=False)
class Array:
    """A vector, a matrix, or a food web with 1 at (i, j) if i eats j."""

    values: np.ndarray
    source: str = "typed values"
    is_web: bool = False
    names: Names = ()
    notes: tuple[str, ...] = ()
    columns: Names = ()
    """The names of a matrix's columns, where they are not those of its rows."""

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
        if self.columns and not (len(self.columns),) == (len(set(self.columns)),) == shape[1:]:
            raise InputError("columns must list a different name for each column of a matrix")

    @property
    def axes(self) -> tuple[Names, ...]:
        """The names along each axis, which may be none."""
        if self.values.ndim == 1:
            return (self.names,)
        is_square = self.values.shape[0] == self.values.shape[1]
        return self.names, self.columns or (self.names if is_square else ())

    def __str__(self) -> str:
        return self.source

    def as_table(self) -> dict[str, Any]:
        """All of it as TOML values, which `load_array` reads."""
        return {
            "source": self.source,
            "kind": "web" if self.is_web else "array",
            "species": list(self.names),
            **({"columns": list(self.columns)} if self.columns else {}),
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
    return _in_one_order(arrays)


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
        read = _read_web if kind == "web" else _read_array
        return read(str(options.pop("file")), options)
    for key in options:
        if key not in _EMBEDDED:
            raise unknown("key", str(key), ("file", *_EMBEDDED))
    source = printable(str(options.get("source", Array.source)))
    texts = (_texts(key, options.get(key, [])) for key in ("species", "notes", "columns"))
    return Array(_numbers(options.get("values")), source, kind == "web", *texts)


def _read_array(path: str, options: Mapping[str, Any]) -> Array:
    from ecostab.tables.array import read_array  # The readers are slow to import.

    try:
        array = read_array(path, **options)
    except InputError as error:
        if "found no numbers" in str(error):  # Pairs of names can only be a list of links.
            return _read_web(path, options)
        # The readers word their advice for the command line.
        message = str(error).replace("--no-transpose", '{file = "…", transpose = false}')
        message = re.sub(r"(?<=\s)--(\w+)", r'{file = "…", \1 = …}', message)
        if os.path.lexists(path) and message == str(error) and not message.endswith("?"):
            message += '; for a food web, write {file = "…", kind = "web"}'
        raise InputError(message) from None
    texts = map(tuple, (array.names, array.notes, array.columns))
    return Array(array.values, printable(Path(path).name), False, *texts)


def _read_web(path: str, options: Mapping[str, Any]) -> Array:
    from ecostab.tables.web import read_web

    web = read_web(path, **options)
    # A species that eats only itself has no other food, so it must be basal.
    only_itself = (web.matrix.sum(axis=1) == 1) & (np.diag(web.matrix) == 1)
    notes = [
        f"{web.names[i]} eats only itself, so it is basal." for i in np.flatnonzero(only_itself)
    ]
    eats = web.matrix - np.diag(only_itself)
    return Array(eats, printable(Path(path).name), True, tuple(web.names), (*web.notes, *notes))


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


def _in_one_order(arrays: dict[str, Array]) -> dict[str, Array]:
    """The arrays with each set of names in the order of the first matrix, or vector, to have it."""
    matrices_first = sorted(arrays.values(), key=lambda array: -array.values.ndim)
    orders = [(names, array) for array in matrices_first for names in array.axes if names]
    return {name: _reordered(array, orders) for name, array in arrays.items()}


def _reordered(array: Array, orders: list[tuple[Names, Array]]) -> Array:
    values, axes, notes = array.values, list(array.axes), list(array.notes)
    for axis, own in enumerate(array.axes):
        if not own:
            continue
        wanted, first = next(
            (names, other)
            for names, other in orders
            if len(names) == len(own) and {*names} & {*own}
        )
        if missing := [name for name in wanted if name not in own]:
            raise InputError(
                f"[data] {array} lacks {quoted(missing[0])}, which {first} has", "data"
            )
        if wanted != own:
            values, axes[axis] = values.take([own.index(name) for name in wanted], axis), wanted
            notes.append(f"The species were put in the order of {first}.")
    columns = axes[-1] if array.columns else ()
    notes = list(dict.fromkeys(notes))
    return replace(array, values=values, names=axes[0], columns=columns, notes=tuple(notes))
