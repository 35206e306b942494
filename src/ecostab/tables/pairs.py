"""A matrix in long form: a line for each affected species, its neighbour and their coefficient."""

from typing import NamedTuple

from ecostab.base.text import quoted
from ecostab.tables.block import Block
from ecostab.tables.cells import as_name, heading_key, is_whole
from ecostab.tables.grid import Cell, Row

_AFFECTED = {
    "focal", "focalspecies", "affected", "target", "recipient", "receiver", "to", "on", "row", "i",
    "speciesi", "var1",
}  # fmt: skip
_ACTING = {
    "competitor", "competitorspecies", "neighbour", "neighbor", "source", "actor", "donor", "from",
    "of", "col", "column", "j", "speciesj", "var2",
}  # fmt: skip
_VALUE = {
    "value", "alpha", "α", "alphaij", "aij", "coefficient", "effect", "strength", "interaction",
    "estimate", "weight", "freq",
}  # fmt: skip


class PairColumns(NamedTuple):
    header: Row
    affected: int
    acting: int
    others: list[int]


def find_pairs(block: Block) -> tuple[Block, PairColumns] | None:
    """The whole of a list of pairs and its columns, or None if the block is not one."""
    if not (found := _pair_columns(block)):
        return None
    sides = found.affected, found.acting
    names = {row[side] for row in block.body for side in sides} - {""}
    block = block.widened(lambda row: all(row[side] in names for side in sides))
    return block, _pair_columns(block) or found


def _pair_columns(block: Block) -> PairColumns | None:
    columns = block.columns
    if not 3 <= len(columns) <= 12:
        return None
    header = next((row for row in block.headers() if row.width == columns[-1] + 1), Row(0, []))
    affected, acting = (
        next((c for c in columns if heading_key(header[c]) in keys), None)
        for keys in (_AFFECTED, _ACTING)
    )
    labels = [column for column in columns if _holds_labels(block, column)]
    if affected is None or acting is None or not labels:
        if len(labels) < 2:
            return None
        first, second = ({row[column] for row in block.body} for column in labels[:2])
        if not first & second:
            return None
        affected, acting = labels[:2]
        if heading_key(header[acting]) in _AFFECTED or heading_key(header[affected]) in _ACTING:
            affected, acting = acting, affected
    others = [c for c in columns if c not in (affected, acting) and not block.holds_text(c)]
    return PairColumns(header, affected, acting, others) if others else None


def _holds_labels(block: Block, column: int) -> bool:
    """Whether a column has names that recur, or whole numbers in a table too long for a square."""
    cells = [row[column] for row in block.body]
    if block.holds_text(column):
        return len(set(cells)) < len(cells)
    too_long = len(cells) > len(block.columns) and len(block.columns) <= 4
    return too_long and all(map(is_whole, cells)) and len(set(cells)) < len(cells)


def pair_cells(
    block: Block, columns: PairColumns, known: set[str], most: int
) -> tuple[list[str], list[list[Cell | None]], dict[str, list[Cell]], tuple[str, str]]:
    """The names, the cell of each entry, other values per species, and the two columns' names."""
    grid, (header, affected, acting, others) = block.grid, columns
    beside = [column for column in others if heading_key(header[column]) in known]
    value = _value_column(block, header, [c for c in others if c not in beside] or others)
    lines: dict[tuple[str, str], Row] = {}
    first_of: dict[str, Row] = {}
    for row in block.body:
        for column in (affected, acting):
            if not row[column]:
                raise grid.error("the species has no name", row, column)
        if header.width and row.width > header.width:
            raise grid.error("this row has more cells than the header", row, row.width - 1)
        pair = as_name(row[affected]), as_name(row[acting])
        if pair in lines:
            twice = f"{quoted(pair[0])} and {quoted(pair[1])} are paired at line {lines[pair].line}"
            raise grid.error(f"{twice} already", row)
        lines[pair] = row
        first = first_of.setdefault(pair[0], row)
        for column in beside:
            if row[column] != first[column] and column != value:
                differs = f"{quoted(header[column])} differs from line {first.line}"
                raise grid.error(f"{differs}, for the same species", row, column)

    for (_, name), row in lines.items():
        if name not in first_of:
            raise grid.error(f"{quoted(name)} acts on others, but no line affects it", row, acting)
    names = list(first_of)
    if len(names) > most:
        raise grid.error(f"it has {len(names):,} species, and the limit is {most}")
    cells = [[(lines[i, j], value) if (i, j) in lines else None for j in names] for i in names]
    extras = {as_name(header[c]): [(first_of[name], c) for name in names] for c in beside}
    first_index, second_index = (
        f"column {quoted(header[column]) if header[column] else column + 1}"
        for column in (affected, acting)
    )
    return names, cells, extras, (first_index, second_index)


def _value_column(block: Block, header: Row, candidates: list[int]) -> int:
    named = [column for column in candidates if heading_key(header[column]) in _VALUE]
    headed = [column for column in candidates if header[column]]
    for found in (named, headed, candidates):
        if len(found) == 1:
            return found[0]
    which = " and ".join(quoted(header[c]) if header[c] else str(c + 1) for c in candidates[:2])
    raise block.grid.error(f"columns {which} could both hold the coefficients; name one 'value'")
