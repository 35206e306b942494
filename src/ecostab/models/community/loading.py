"""From a file, an array or an example's name to a community's data."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import number, printable, quoted
from ecostab.models.community import OPTIONS
from ecostab.models.community.data import (
    CommunityData,
    assemble,
    checked_form,
    from_table,
    per_species,
    square_matrix,
)
from ecostab.models.community.examples import EXAMPLES
from ecostab.tables.cells import is_whole, to_number
from ecostab.tables.matrix import MatrixTable, read_matrix
from ecostab.tables.names import are_positions, as_name, heading_key, match_names, pasted
from ecostab.tables.options import check_options, switch
from ecostab.tables.roles.headings import PER_SPECIES
from ecostab.tables.table import check_conditions
from ecostab.tables.vector import (
    FOR_ANNUALS,
    read_cells,
    read_vector,
    refuse_unused_object,
    split_column,
    vector_roles,
)


def load(written: Any) -> CommunityData:
    """Take an example's name, a path, a run file's table, or `{"file": path, **options}`."""
    if not isinstance(written, Mapping):
        return read_community(written)[0]
    if "file" not in written:
        if written and set(written) <= set(OPTIONS):
            raise InputError(f"{next(iter(written))} says how to read a file, so name the file too")
        return from_table(written)
    options = {key: value for key, value in written.items() if key != "file"}
    check_options(options, OPTIONS)
    given = {key: value for key, value in options.items() if not _is_blank(value)}
    return read_community(written["file"], **given)[0]


@dataclass
class _Source:
    """A matrix as it came, and the values per species that came with it."""

    name: str
    names: list[str]
    matrix: np.ndarray
    notes: list[str] = field(default_factory=list)
    file: MatrixTable | None = None
    example: CommunityData | None = None
    used: set[str] = field(default_factory=set)
    """The headings of the columns that gave values, or that `where` filtered in any file."""
    shared: dict[str, Any] = field(default_factory=dict)
    """The options that apply to files of growth rates too."""

    def own_column(self, quantity: str) -> str | None:
        """The heading of the file's own column for this quantity."""
        extras = self.file.extras if self.file else {}
        found = [heading for heading in extras if heading_key(heading) in PER_SPECIES[quantity]]
        if len(found) > 1:
            both = " and ".join(map(quoted, found[:2]))
            raise InputError(
                f"{both} could both be the {quantity}; choose with {_option(quantity)}"
            )
        return found[0] if found else None

    def values(self, quantity: str, written: Any) -> np.ndarray | None:
        """One number per species, as the user gave it or else from the source itself."""
        if written is None:
            written = self.own_column(quantity)
        if written is None and self.file:
            refuse_unused_object(self.file.table, quantity, _option(quantity))
        if written is None:
            held_as = "growth" if quantity == "fecundity" else quantity
            return self.example.traits().get(held_as) if self.example else None
        if isinstance(written, str | os.PathLike):
            values, origin = self._from_text(quantity, os.fspath(written))
        else:
            listed = _plain(self._in_order(quantity, written))
            values, origin = per_species(quantity, listed, len(self.names)), "as given"
        self.notes.append(f"{quantity.capitalize()}: {origin}.")
        return values

    def _in_order(self, quantity: str, written: Any) -> Any:
        """A dict or a pandas Series goes by its names, if both it and the matrix have any."""
        pairs = list(written.items()) if hasattr(written, "items") else []
        labels = [as_name(str(label)) for label, _ in pairs]
        if not pairs or are_positions(labels) or are_positions(self.names):
            return [value for _, value in pairs] or written
        found = match_names(self.names, labels)
        if None in found:
            raise InputError(f"there is no {quantity} for {quoted(self.names[found.index(None)])}")
        return [pairs[index][1] for index in found if index is not None]

    def _from_text(self, quantity: str, text: str) -> tuple[np.ndarray, str]:
        headings = list(self.file.extras) if self.file else []
        column = match_names([as_name(text)], headings)[0]
        if self.file and column is not None:
            self.used.add(headings[column])
            cells = self.file.extras[headings[column]]
            values = read_cells(self.file.table, cells, quantity, self.names)
            return values, f"from {quoted(headings[column])} in the same file"
        listed = [to_number(part.strip(), ".") for part in text.split(",")]
        if None not in listed:
            lone = len(listed) == 1
            values = per_species(quantity, listed[0] if lone else listed, len(self.names))
            return values, f"{number(listed[0], 6)} for every species" if lone else "as listed"
        if not os.path.lexists(os.path.expanduser(split_column(text)[0])):  # noqa: PTH111
            columns = f" ({', '.join(map(quoted, headings))})" if headings else ""
            raise InputError(
                f"{quantity}: {quoted(text)} is not a number, a file, or a column beside the "
                f"matrix{columns}"
            )
        roles, heading = vector_roles(text, self.shared)
        self.used.update(roles.table.filtered)
        values = read_vector(roles, heading, quantity, self.names)
        sample = f"{self.names[0]} has {number(values[0], 6)}"
        return values, f"from {printable(Path(text).name)}, where {sample}"


def read_community(
    matrix: Any,
    form: str | None = None,
    growth: Any = None,
    capacity: Any = None,
    species: str | Sequence[str | int] | None = None,
    start: Any = None,
    dynamics: str | None = None,
    **options: Any,
) -> tuple[CommunityData, np.ndarray | None]:
    """The data, and the starting densities if there are any. `options` are `ARRAY_OPTIONS`."""
    form = None if form is None else checked_form(form)
    transposed = switch("transpose", options.get("transpose"))
    expected = [text for text in (growth, capacity, start) if isinstance(text, str)]
    source = _open(matrix, expected, {k: v for k, v in options.items() if v is not None})
    source.shared = {name: options.get(name) for name in ("where", "na", "decimal")}

    annual = dynamics == "beverton-holt"
    if annual and growth is None and not (source.own_column("fecundity") or source.example):
        raise InputError("beverton-holt needs each species' λ; give it with --growth")
    has_growth = growth is not None or source.own_column("growth") is not None
    if not (annual or has_growth or form == "jacobian") and (
        name := source.own_column("fecundity")
    ):
        advice = f"{FOR_ANNUALS} {pasted('growth', name)}"
        raise InputError(f"{source.name}: {quoted(name)} is not a growth rate r; {advice}")
    form = form or ("competition" if annual and (np.diag(source.matrix) > 0).any() else None)
    form = form or (source.example.form if source.example else _form_by_sign(source, has_growth))
    # A column that the form has no use for is passed over, unless the user asks for it.
    needed = form != "jacobian" or growth is not None
    rates = source.values("fecundity" if annual else "growth", growth) if needed else None
    wanted = (form == "competition" and not annual) or capacity is not None
    capacities = source.values("capacity", capacity) if wanted else None
    densities = None if start is None else source.values("start", start)
    check_conditions(options.get("where"), source.used, source.name)
    if annual:
        source.notes.append("Annual plants: Nᵢ′ = λᵢNᵢ/(1 + Σⱼ αᵢⱼNⱼ), with λ listed as growth.")
    elif form == "competition":
        given = {"growth": rates, "capacity": capacities}
        if lacking := " and ".join(name for name, values in given.items() if values is None):
            source.notes.append(f"{lacking.capitalize()}: 1 for every species.")
    if source.file and (unused := [h for h in source.file.extras if h not in source.used]):
        source.notes.append(f"Not used: {', '.join(map(quoted, unused))}.")

    kept = list(range(len(source.names))) if species is None else chosen(source.names, species)
    if len(kept) < len(source.names):
        source.notes.append(f"Kept {len(kept)} of the {len(source.names)} species.")
    if transposed:
        source.notes.append("Transposed on reading.")
    orientation = (source.file.orientation if source.file else ("row", "column"))[transposed]
    oriented = source.matrix.T if transposed else source.matrix
    rates, capacities, densities = (
        None if values is None else values[kept] for values in (rates, capacities, densities)
    )
    names, entries = [source.names[index] for index in kept], oriented[np.ix_(kept, kept)]
    data = assemble(source.name, form, names, entries, rates, capacities, source.notes, orientation)
    data.check_dynamics(dynamics or "continuous")
    return data, densities


def _option(quantity: str) -> str:
    return "--growth" if quantity == "fecundity" else f"--{quantity}"


def _open(matrix: Any, expected: list[str], options: dict[str, Any]) -> _Source:
    if isinstance(matrix, str) and matrix in EXAMPLES:
        example = from_table({"source": matrix, **EXAMPLES[matrix]})
        names, notes = list(example.names), list(example.notes)
        return _Source(matrix, names, example.matrix, notes, example=example)
    if not isinstance(matrix, str | os.PathLike):
        return _from_array(matrix)
    path = os.fspath(matrix)
    if path.replace("-", "").isalnum() and not os.path.lexists(path):
        raise unknown("file or example", path, EXAMPLES)
    file = read_matrix(path, expected, **options)
    used = set(file.table.filtered)
    return _Source(file.table.name, file.names, file.values, list(file.notes), file, used=used)


def _from_array(matrix: Any) -> _Source:
    """Nested lists, an array, or a pandas DataFrame with its names."""
    values = square_matrix(_plain(matrix))
    names = [str(index + 1) for index in range(len(values))]
    if hasattr(matrix, "columns"):
        rows, columns = (
            [as_name(str(name)) for name in labels] for labels in (matrix.index, matrix.columns)
        )
        if sorted(rows) == sorted(columns):
            values = values[:, [columns.index(name) for name in rows]]
        elif set(rows) & set(columns) and (lacking := set(rows) - set(columns)):
            raise InputError(f"{quoted(min(lacking))} has a row but no column")
        named = [labels for labels in (rows, columns) if not all(map(is_whole, labels))]
        names = named[0] if named else names
    return _Source("array", names, values)


def _plain(values: Any) -> Any:
    return np.asarray(values) if hasattr(values, "__array__") else values


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _form_by_sign(source: _Source, has_growth: bool) -> str:
    diagonal = np.diag(source.matrix)
    if (diagonal > 0).all():
        return "competition"
    if (diagonal < 0).all() and has_growth:
        return "glv"
    if (diagonal < 0).all():
        raise InputError(
            f"{source.name}: the diagonal is negative and there are no growth rates, so this may "
            "be a community matrix (--form jacobian) or Lotka–Volterra (--form glv with --growth)"
        )
    if (diagonal == 0).any():
        why = f"is 0 for {quoted(source.names[np.argmin(np.abs(diagonal))])}"
    else:
        high, low = (quoted(source.names[i]) for i in (np.argmax(diagonal), np.argmin(diagonal)))
        why = f"is positive for {high} and negative for {low}"
    raise InputError(
        f"{source.name}: the diagonal {why}, so it does not show whether a positive entry harms "
        "(--form competition) or helps (--form glv or --form jacobian)"
    )


def chosen(names: Sequence[str], species: Any, option: str = "species") -> list[int]:
    """The indices of the species named, or numbered from 1."""
    if isinstance(species, str):
        species = [species] if species in names else species.split(",")
    listed = species if isinstance(species, Sequence | np.ndarray) else [species]
    wanted = [name for name in (as_name(str(entry)) for entry in listed) if name]
    indices: list[int] = []
    for name in wanted:
        index = match_names([name], names)[0]
        numbered = is_whole(name) and len(name) < 9 and not any(map(is_whole, names))
        if index is None and numbered and 1 <= int(name) <= len(names):
            index = int(name) - 1
        if index is None:
            raise unknown("species", name, names[:40])
        if index in indices:
            raise InputError(f"{option}: {quoted(name)} is listed twice")
        indices.append(index)
    if not indices:
        raise InputError(f"{option}: name at least one species")
    return indices
