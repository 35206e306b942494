"""A matrix in long form: a line for each affected species, its neighbour and their coefficient."""

from itertools import combinations
from typing import NamedTuple

from ecostab.base.text import quoted
from ecostab.tables.block import Block
from ecostab.tables.cells import (
    as_name,
    heading_key,
    is_missing,
    is_whole,
    pasted,
    split_names,
    words,
)
from ecostab.tables.grid import Cell, Row

_AFFECTED = {
    "focal", "affected", "target", "recipient", "receiver", "receiving", "to", "on", "row", "i",
    "phytometer", "invader", "response", "responder", "responding", "victim", "impacted",
}  # fmt: skip
_SOURCE = {
    "competitor", "neighbour", "neighbor", "source", "actor", "acting", "donor", "from", "of",
    "col", "column", "j", "by", "comp", "neigh", "background", "resident", "effector", "affecting",
    "sender", "aggressor", "other", "partner", "with", "against",
}  # fmt: skip
_SPECIES = {"species", "sp", "spp", "taxon", "strain", "name", "id", "code", "var", "v", "effect"}
_VALUE = {
    "value", "alpha", "α", "alphaij", "aij", "coefficient", "effect", "strength", "interaction",
    "estimate", "weight", "freq",
}  # fmt: skip
_ESTIMATE = {"mean", "median", "coef", "alpha", "beta", "a"}


class PairColumns(NamedTuple):
    header: Row
    affected: int
    source: int
    value: int | None = None
    """None unless the user has named it."""
    is_named: bool = False

    def name(self, column: int) -> str:
        return as_name(self.header[column]) or str(column + 1)

    def option(self, affected: int, source: int, value: int) -> str:
        return pasted("columns", *map(self.name, (affected, source, value)))


def find_pairs(block: Block, named: object) -> tuple[Block, PairColumns] | None:
    """The whole of a list of pairs and its columns, or None if the block is not one."""
    if not (found := _pair_columns(block, named)):
        return None
    sides = found.affected, found.source
    names = {row[side] for row in block.body for side in sides} - {""}
    block = block.widened(lambda row: all(row[side] in names for side in sides))
    return block, _pair_columns(block, named) or found


def _pair_columns(block: Block, named: object) -> PairColumns | None:
    columns = block.columns
    full = (row for row in block.headers() if row.width > columns[-1] and row[columns[-1] - 1])
    given = split_names(named)
    header = max(  # A row of units may stand under it.
        full,
        key=lambda row: any(side_of(cell) or cell in given for cell in row.cells[:40]),
        default=Row(0, [""] * (columns[-1] + 1)),
    )
    if named is not None:
        found = block.grid.find_columns("columns", named, header.cells)
        if len(found) not in (2, 3):
            raise block.grid.error("--columns takes AFFECTED,SOURCE,VALUE")
        return PairColumns(header, found[0], found[1], found[2] if found[2:] else None, True)
    if len(columns) < 3:
        return None
    sides = {column: side_of(header[column]) for column in columns}
    is_headed = {"affected", "source"} <= set(sides.values())
    labels = [c for c in columns if _holds_labels(block, c, is_headed and bool(sides[c]))][:12]
    held = {c: {row[c] for row in block.body if not is_missing(row[c])} for c in labels}
    pairs = [(a, b) for a, b in combinations(labels, 2) if held[a] & held[b]]
    if is_headed and labels:
        affected, source = (
            min((c for c in columns if sides[c] == side), key=lambda c: not block.holds_text(c))
            for side in ("affected", "source")
        )
    elif pairs:
        affected, source = max(pairs, key=lambda pair: sum(bool(sides[c]) for c in pair))
        if sides[affected] == "source" or sides[source] == "affected":
            affected, source = source, affected
    else:
        return None
    has_values = any(c not in (affected, source) and not block.holds_text(c) for c in columns)
    return PairColumns(header, affected, source) if has_values else None


def side_of(heading: str) -> str:
    """Which species of a pair a heading such as `focal_sp` stands for, if it says."""
    own = {word.removeprefix("species").removesuffix("species") for word in words(heading)}
    own -= {"", *_SPECIES}
    if own & {"by", "on"} and len(own) > 1:  # As in `affected_by` and `acting_on`.
        return "source" if "by" in own else "affected"
    if len(own) > 1:  # Short words, such as `of`, say nothing beside others.
        own = {word for word in own if len(word) > 3}
    affected, source = own & _AFFECTED, own & _SOURCE
    return "" if bool(affected) == bool(source) else "affected" if affected else "source"


def _holds_labels(block: Block, column: int, is_headed: bool) -> bool:
    """Whether a column has names that recur, or whole numbers in a table too long for a square."""
    cells = [row[column] for row in block.body[:2000]]
    too_long = len(cells) > len(block.columns) and (is_headed or len(block.columns) <= 4)
    is_label = block.holds_text(column) or (too_long and all(map(is_whole, cells)))
    return is_label and (len(set(cells)) < len(cells) or len(cells) == 2000)


def pair_cells(
    block: Block, columns: PairColumns, known: set[str], most: int
) -> tuple[list[str], list[list[Cell | None]], dict[str, list[Cell]], dict[int, str], tuple]:
    """The names, each entry's cell, other values per species, and the columns' roles and names."""
    grid, (header, affected, source, *_) = block.grid, columns
    others = [c for c in block.columns if c not in (affected, source) and not block.holds_text(c)]
    beside = [column for column in others if heading_key(header[column]) in known]
    value = _value_column(block, columns, [c for c in others if c not in beside] or others)
    beside = [column for column in beside if column != value]
    _check_direction(block, columns, value)
    rows, own_values = _own_values(block, columns, known)

    lines: dict[tuple[str, str], Row] = {}
    first_of: dict[str, Row] = {}
    for row in rows:
        for column in (affected, source):
            if not row[column]:
                raise grid.error("the species has no name", row, column)
        if header.line and row.width > header.width:
            raise grid.error("this row has more cells than the header", row, row.width - 1)
        pair = as_name(row[affected]), as_name(row[source])
        if pair in lines:
            twice = f"{quoted(pair[0])} and {quoted(pair[1])} are paired at line {lines[pair].line}"
            raise grid.error(f"{twice} already{block.advice_on_repeats([affected, source])}", row)
        lines[pair] = row
        first_of.setdefault(pair[0], row)
    for (name, neighbour), row in lines.items():
        if neighbour not in first_of:
            alone = f"{quoted(neighbour)} acts on others, but no line affects it"
            raise grid.error(alone, row, source)
        for column in beside:
            if row[column] != first_of[name][column]:
                differs = f"{quoted(header[column])} differs from line {first_of[name].line}"
                advice = f"for the same species; {pasted('exclude', header[column])} leaves it out"
                raise grid.error(f"{differs}, {advice}", row, column)

    names = list(first_of)
    if len(names) > most:
        raise grid.error(f"it has {len(names):,} species, and the limit is {most}")
    cells = [[(lines[i, j], value) if (i, j) in lines else None for j in names] for i in names]
    extras = {as_name(header[c]): [(first_of[name], c) for name in names] for c in beside}
    for kind, found in own_values.items():
        if lacking := [name for name in names if name not in found]:
            raise grid.error(f"no line gives the {quoted(kind)} of {quoted(lacking[0])}")
        extras[kind] = [(found[name], value) for name in names]
    roles = {affected: "affected", source: "source", value: "value"}
    indices = (f"column {quoted(header[c]) if header[c] else c + 1}" for c in (affected, source))
    return names, cells, extras, roles, tuple(indices)


def _own_values(
    block: Block, columns: PairColumns, known: set[str]
) -> tuple[list[Row], dict[str, dict[str, Row]]]:
    """The lines of pairs, and by kind those that give one species' own value, such as its growth.

    Such a line names one species, once or twice, and says in another column what it holds.
    """
    sides = columns.affected, columns.source
    single = [
        row for row in block.body if len({row[s] for s in sides if not is_missing(row[s])}) == 1
    ]
    kinds = (c for c in block.columns if any(heading_key(row[c]) in known for row in single))
    kinds = (c for c in kinds if len({row[c] for row in block.body}) in range(2, 10))
    if (column := next((c for c in kinds if c not in sides), None)) is None:
        return block.body, {}
    single = [r for r in single if r[sides[0]] != r[sides[1]] or (heading_key(r[column]) in known)]
    found: dict[str, dict[str, Row]] = {}
    for row in single:
        name = next(as_name(row[side]) for side in sides if not is_missing(row[side]))
        kind = as_name(row[column])
        if heading_key(kind) in known and found.setdefault(kind, {}).setdefault(name, row) != row:
            twice = f"{quoted(name)} has a {quoted(kind)} already"
            raise block.grid.error(twice + block.advice_on_repeats([*sides, column]), row)
    lines = {row.line for row in single}
    return [row for row in block.body if row.line not in lines], found


def _check_direction(block: Block, columns: PairColumns, value: int) -> None:
    """Numbered headings, such as `sp1` and `sp2`, mean row and column. Other words must say.

    A symmetric matrix is the same either way.
    """
    header, affected, source, _, is_named = columns
    sides = [side_of(header[affected]), side_of(header[source])]
    is_numbered = words(f"{header[affected]} {header[source]}") <= _SPECIES | {"a", "b", "x", "y"}
    is_numbered |= header[affected][:-1] == header[source][:-1] and header[affected][-1:] in "aA1"
    is_numbered &= not (header[affected].endswith("2") and header[source].endswith("1"))
    if is_named or is_numbered or sides[0] != sides[1]:
        return
    entries = {(row[affected], row[source], row[value]) for row in block.body}
    if any((second, first, entry) not in entries for first, second, entry in entries):
        raise block.grid.error(
            f"the headings do not show which species is affected; add "
            f"{columns.option(affected, source, value)} if it is {quoted(header[affected])}, or "
            f"{columns.option(source, affected, value)}",
            header,
        )


def _value_column(block: Block, columns: PairColumns, candidates: list[int]) -> int:
    if columns.value is not None:
        return columns.value
    header = columns.header
    named = [column for column in candidates if heading_key(header[column]) in _VALUE]
    if {heading_key(header[column]) for column in named} <= {"weight", "freq"} and named:
        named = [c for c in candidates if c in named or words(header[c]) & _ESTIMATE]
    headed = [column for column in candidates if header[column]]
    for found in (named, headed, candidates):
        if len(found) == 1:
            return found[0]
    choices = named or headed or candidates or [block.columns[-1]]
    option = columns.option(columns.affected, columns.source, choices[0])
    listed = ", ".join(quoted(columns.name(column)) for column in choices[:8])
    raise block.grid.error(f"any of {listed} could hold the coefficients; choose, as in {option}")
