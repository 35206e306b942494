"""A user's community, and its form in a run file."""

import numbers
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import number, printable, quoted
from ecostab.tables.names import as_name
from ecostab.tables.roles.matrix import MOST_SPECIES

FORMS = ("competition", "glv", "jacobian")

_KEYS = ("source", "form", "species", "matrix", "growth", "capacity", "notes")
_SMALLEST, _LARGEST = 1e-50, 1e50
_FORM_IN_WORDS = {
    "competition": "competition form, where a positive entry harms",
    "glv": "generalised Lotka–Volterra form, where a negative entry harms",
    "jacobian": "a Jacobian (community matrix), where a negative entry harms",
}


@dataclass(frozen=True, eq=False)
class CommunityData:
    """Named species with their interactions. Entry (i, j) is the effect of j on i."""

    source: str
    form: str
    names: tuple[str, ...]
    matrix: np.ndarray
    growth: np.ndarray | None
    """None for a Jacobian."""
    capacity: np.ndarray | None
    """Only in competition form."""
    notes: tuple[str, ...] = ()
    orientation: str = "row"
    """What stood for the affected species in the file."""

    def __post_init__(self) -> None:
        if not 1 <= len(self.names) <= MOST_SPECIES:
            raise InputError(f"there must be 1 to {MOST_SPECIES} species, not {len(self.names):,}")
        name, count = Counter(self.names).most_common(1)[0]
        if count > 1:
            raise InputError(f"two species are named {quoted(name)}")
        for what, values in (("entry", self.matrix), *self.traits().items()):
            size = np.abs(values)
            self._refuse(~np.isfinite(values), what, values, "it must be a finite number")
            extreme = (size > _LARGEST) | ((size < _SMALLEST) & (size > 0))
            self._refuse(extreme, what, values, "sizes must lie between 1e-50 and 1e50, or be 0")
            if self.form == "competition" and what != "entry":
                advice = "it must be above 0 in competition form (the glv form takes any growth)"
                self._refuse(values <= 0, what, values, advice)

    def __str__(self) -> str:
        return self.source

    def traits(self) -> dict[str, np.ndarray]:
        """Growth rates and capacities, where the form has them."""
        found = {"growth": self.growth, "capacity": self.capacity}
        return {name: values for name, values in found.items() if values is not None}

    def check_dynamics(self, dynamics: str) -> None:
        """Raise `InputError` unless the data has what these dynamics need."""
        if dynamics != "beverton-holt":
            return
        if self.growth is None or self.capacity is None:
            problem = "takes the competition form, where a positive α harms"
        elif (self.growth == 1).all():
            problem = "needs each species' λ; give it as the growth"
        elif (self.capacity != 1).any():
            problem = "takes no capacities, which λ and α settle"
        else:
            return
        raise InputError(f"beverton-holt {problem}", "dynamics")

    def only(self, names: Sequence[str]) -> "CommunityData":
        """The subcommunity of these species."""
        kept = [self.names.index(name) for name in names]
        traits: dict[str, Any] = {name: values[kept] for name, values in self.traits().items()}
        matrix = self.matrix[np.ix_(kept, kept)]
        return replace(self, names=tuple(names), matrix=matrix, notes=(), **traits)

    def as_table(self) -> dict[str, Any]:
        """All of it as TOML values, which `from_table` reads. There, rows are the affected."""
        turned = [f"In the file, {self.orientation} = affected species."]
        return {
            "source": self.source,
            "form": self.form,
            "species": list(self.names),
            "matrix": self.matrix.tolist(),
            **{name: values.tolist() for name, values in self.traits().items()},
            "notes": [*self.notes, *(turned if self.orientation != "row" else ())],
        }

    def describe(self) -> str:
        """What it holds and how it was read, with one of its own entries as an example."""
        lines = [
            f"{self.source}: {len(self.names)} species, read as {_FORM_IN_WORDS[self.form]}.",
            f"{self.orientation} = affected species: {self._example()}.",
            *self.notes,
        ]
        return "\n".join(lines)

    def _example(self) -> str:
        """The first entry that a transposed reading would change, or else the first link."""
        links = (self.matrix != 0) & ~np.eye(len(self.names), dtype=bool)
        telling = links & (self.matrix != self.matrix.T)
        candidates = np.argwhere(telling if telling.any() else links)
        i, j = candidates[0] if len(candidates) else (0, 0)
        entry = self.matrix[i, j]
        affected, acting = (
            f"species {name}" if name.isdigit() else name for name in (self.names[i], self.names[j])
        )
        verb = "harms" if (entry > 0) == (self.form == "competition") else "helps"
        return f"{acting} {verb} {'itself' if i == j else affected} by {number(abs(entry), 6)}"

    def _refuse(self, wrong: np.ndarray, what: str, values: np.ndarray, advice: str) -> None:
        if wrong.any():
            where = tuple(np.argwhere(wrong)[0])
            who = " and ".join(quoted(self.names[index]) for index in where)
            raise InputError(f"the {what} for {who} is {values[where]:g}, but {advice}")


def checked_form(form: object) -> str:
    if str(form).strip().lower() not in FORMS:
        raise unknown("form", str(form), FORMS)
    return str(form).strip().lower()


def assemble(
    source: str,
    form: str,
    names: Sequence[str],
    matrix: np.ndarray,
    growth: np.ndarray | None,
    capacity: np.ndarray | None,
    notes: Sequence[str],
    orientation: str = "row",
) -> CommunityData:
    """The data, once it has what its form needs. In competition form r and K default to 1."""
    if form == "competition":
        growth = np.ones(len(names)) if growth is None else growth
        capacity = np.ones(len(names)) if capacity is None else capacity
    elif capacity is not None:
        raise InputError(f"capacity belongs to the competition form, not to {form}")
    if form == "glv" and growth is None:
        raise InputError("the glv form needs growth rates; give them with --growth")
    if form == "jacobian" and growth is not None:
        raise InputError("a jacobian is linearised already, and takes no growth rates")
    matrix = np.ascontiguousarray(matrix)
    return CommunityData(
        source, form, tuple(names), matrix, growth, capacity, tuple(notes), orientation
    )


def from_table(table: Mapping[str, Any]) -> CommunityData:
    """Rebuild the data from a run file, which someone may have edited."""
    for key in table:
        if key not in _KEYS:
            raise unknown("key", str(key), (*_KEYS, "file"))
    for key in ("matrix", "form"):
        if key not in table:
            raise InputError(f"the table lacks '{key}'")
    matrix = square_matrix(table["matrix"])
    size = len(matrix)
    names = table.get("species", list(range(1, size + 1)))
    if not _is_list(names) or len(names) != size:
        raise InputError(f"species must list {size} names, one for each row of the matrix")
    for name in names:
        if not isinstance(name, str | int) or not as_name(str(name)):
            raise InputError(f"species: {quoted(name)} is not a name")
    notes = table.get("notes", [])
    growth, capacity = (
        per_species(key, table[key], size) if key in table else None
        for key in ("growth", "capacity")
    )
    return assemble(
        printable(str(table.get("source", "own data"))),
        checked_form(table["form"]),
        [as_name(str(name)) for name in names],
        matrix,
        growth,
        capacity,
        [printable(str(note)) for note in (notes if _is_list(notes) else [notes])],
    )


def square_matrix(rows: Any) -> np.ndarray:
    """Nested lists or an array as a checked matrix."""
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    if not _is_list(rows) or not len(rows) or not all(map(_is_list, rows)):
        raise InputError("matrix must be a list of rows, as in [[1, 0.5], [0.2, 1]]")
    for index, row in enumerate(rows, start=1):
        if len(row) != len(rows):
            found = f"it has {len(rows)} rows, and row {index} has length {len(row)}"
            raise InputError(f"matrix must be square, but {found}")
    return np.array([_numbers(f"matrix, row {i}", row) for i, row in enumerate(rows, start=1)])


def per_species(what: str, written: Any, size: int) -> np.ndarray:
    """One number for all species, or a list with one for each."""
    values = written.tolist() if isinstance(written, np.ndarray) else written
    values = values if _is_list(values) else [values] * size
    if len(values) != size:
        raise InputError(f"{what} must have {size} values, one per species, not {len(values)}")
    return np.array(_numbers(what, values))


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _numbers(what: str, values: Sequence[Any]) -> list[float]:
    for place, value in enumerate(values, start=1):
        real = type(value) is float or (isinstance(value, numbers.Real) and type(value) is not bool)
        if not real or not abs(value) < 1e308:
            raise InputError(f"{what}, entry {place}: {quoted(value)} is not a finite number")
    return [float(value) for value in values]
