"""Join a table with a row for each sample to a file of abundances."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ecostab.base.text import quoted
from ecostab.tables.cells import match_names
from ecostab.tables.columns import Column, Table, find_table, join_labels
from ecostab.tables.files import read_grid
from ecostab.tables.grid import FileOptions
from ecostab.tables.headings import GROUP, NOT_SPECIES, TIME


def join_metadata(
    table: Table, path: str | Path, options: FileOptions
) -> tuple[Table, list[str], np.ndarray]:
    """The table with the metadata's columns, the headings that are samples, and a mask.

    Samples are matched by the headings that the files share, or else by their names, down the first
    column or across the header. The mask has the samples that pass `where`.
    """
    grid = read_grid(path, FileOptions(na=options.na))
    metadata = find_table(grid, (*TIME, *GROUP, "sample", "sampleid"))
    metadata.check_lengths()
    keys, samples, wanted = _keys(table, metadata)
    offered = join_labels([metadata.column(key) for key in keys], " / ")
    rows = np.unique(offered.codes, return_index=True)[1]
    if len(rows) < len(metadata.body):
        twice = offered.labels[np.bincount(offered.codes[:, 0]).argmax()]
        raise grid.error(f"the sample {quoted(twice)} has several rows")
    found = match_names(wanted.labels, offered.labels)
    if None in found and not samples:
        raise grid.error(
            f"there is no row for the sample {quoted(wanted.labels[found.index(None)])}"
        )
    row_of = rows[[index or 0 for index in found]][wanted.codes]
    others = (metadata.column(column) for column in range(metadata.own) if column not in keys)
    joined = tuple(replace(column, codes=column.codes[:, 0][row_of]) for column in others)

    chosen = grid.where(options)
    note = f"Joined {grid.name} by {metadata.listed(keys)}."
    body = replace(
        table.body, filtered={**dict.fromkeys(chosen.filtered, -1), **table.body.filtered}
    )
    table = Table(table.header, body, (*table.notes, note, *chosen.notes), joined)
    return table, samples, np.isin(metadata.body.lines, chosen.lines)[row_of]


def _keys(table: Table, metadata: Table) -> tuple[list[int], list[str], Column]:
    """The metadata's columns that name a sample, the headings that do, and the table's samples."""
    for column in range(metadata.own):
        found = match_names(table.headings, metadata.column(column).labels)
        samples = [h for h, row in zip(table.headings, found, strict=True) if h and row is not None]
        if len(samples) > 1 and 2 * len(samples) >= table.own - 1:
            across = Column.of("sample", table.headings, np.arange(table.own)[None])
            return [column], samples, across
    shared = {
        column: own
        for column, own in enumerate(match_names(metadata.headings, table.headings))
        if own is not None and metadata.headings[column].lower() not in NOT_SPECIES - {"id"}
    } or {0: 0}
    return list(shared), [], join_labels([table.column(own) for own in shared.values()], " / ")
