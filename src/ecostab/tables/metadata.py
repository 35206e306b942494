"""Join a table with a row for each sample to a file of abundances."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ecostab.base.text import quoted
from ecostab.tables.grid import read_grid
from ecostab.tables.labels import Labels, join_labels
from ecostab.tables.layout import Expected, find_table
from ecostab.tables.names import match_names
from ecostab.tables.roles.headings import GROUP, NOT_SPECIES, TIME
from ecostab.tables.table import Table


def join_metadata(table: Table, options: Mapping[str, Any]) -> tuple[Table, dict[int, bool]]:
    """The table with the metadata's columns, and for columns that are samples whether to keep them.

    Samples are matched by the headings that the files share, or else by their names, down the first
    column or across the header. Rows that `where` does not keep in the metadata are left out.
    """
    expected = Expected({*TIME, *GROUP, "sample", "sampleid"})
    metadata = find_table(read_grid(options["metadata"], {"na": options.get("na")}), expected)
    metadata.check_widths()
    keys, wanted = _keys(table, metadata)
    offered = join_labels([metadata.labels(key) for key in keys], " / ")
    if len(offered.names) < len(metadata):
        twice = offered.names[np.bincount(offered.codes[:, 0]).argmax()]
        raise metadata.error(f"the sample {quoted(twice)} has several rows")
    found, is_across = match_names(wanted.names, offered.each()), wanted.codes.shape[1] > 1
    if None in found and not is_across:
        name = wanted.names[found.index(None)]
        raise metadata.error(f"there is no row for the sample {quoted(name)}")
    rows = np.array([-1 if row is None else row for row in found])[wanted.codes]
    chosen = metadata.where(options.get("where"))
    is_kept = np.isin(metadata.lines, chosen.lines)[rows]
    samples = {c: is_kept[0, c] for c in range(table.own) if is_across and rows[0, c] >= 0}
    if not is_across:
        table, rows = table.only(is_kept[:, 0]), rows[is_kept[:, 0]]
    if not len(table) or not is_kept[rows >= 0 if is_across else ...].any():
        raise table.error("--where leaves no sample")

    others = [column for column in range(metadata.own) if column not in keys]
    joined = (Labels.of(metadata.texts, metadata.codes[rows, column]) for column in others)
    return replace(
        table,
        headings=[*table.headings, *map(metadata.called, others)],
        joined=tuple(joined),
        filtered={**dict.fromkeys(chosen.filtered, -1), **table.filtered},
        notes=(*table.notes, f"Joined {metadata.name} by {metadata.listed(keys)}.", *chosen.notes),
    ), samples


def _keys(table: Table, metadata: Table) -> tuple[list[int], Labels]:
    """The metadata's columns that name a sample, and the table's samples."""
    for column in range(metadata.own):
        found = match_names(list(filter(None, table.headings)), metadata.labels(column).names)
        if (count := len(found) - found.count(None)) > 1 and 2 * count >= table.own - 1:
            return [column], Labels.of(table.headings, np.arange(table.own)[None])
    shared = {
        column: own
        for column, own in enumerate(match_names(metadata.headings, table.headings))
        if own is not None and metadata.headings[column].lower() not in NOT_SPECIES - {"id"}
    } or {0: 0}
    return list(shared), join_labels([table.labels(own) for own in shared.values()], " / ")
