"""Find the header of a file of abundances, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import counted, quoted
from ecostab.tables.cells import (
    are_positions,
    as_name,
    heading_key,
    is_missing,
    is_number,
    is_text,
    match_names,
)
from ecostab.tables.grid import Grid, Row

# In order of preference.
_TIME = (
    "time", "year", "yr", "recyear", "sampleyear", "samplingyear", "date", "sampledate", "timestep",
    "t", "census", "generation", "week", "day", "month", "season", "step", "años", "año", "jahr",
    "année",
)  # fmt: skip
_SPECIES = (
    "species", "speciesname", "speciescode", "speciesid", "genusspecies", "scientificname", "taxon",
    "taxa", "taxonname", "sp", "spp", "spcode", "otu", "variable", "name",
)  # fmt: skip
_ABUNDANCE = (
    "abundance", "biomass", "cover", "percentcover", "density", "count", "counts", "individuals",
    "mass", "anpp", "value", "n",
)  # fmt: skip
_GROUP = (
    "site", "location", "lake", "watershed", "experiment", "field", "block", "treatment", "trt",
    "community", "group", "transect", "station", "plot", "subplot", "quadrat", "quad", "replicate",
    "rep",
)  # fmt: skip
_SUMMARIES = {
    "total", "totals", "grandtotal", "sum", "mean", "average", "totalbiomass", "totalabundance",
    "totalcover", "richness",
}  # fmt: skip
_NOT_SPECIES = {"", "id", "index", "unnamed0", "note", "notes", "comment", "comments", "remarks"}
_UNIT = re.compile(r"|-|[mµk]?g|[cm]?m|years?|yr|days?|n|(?![0-9#]|[Nn]/[Aa]$).*[()\[\]/%²].*")


@dataclass(frozen=True)
class Survey:
    """Where things are. Without a `time` or a `species` column, the headings take its place."""

    header: Row
    body: list[Row]
    time: list[int]
    species: int | None
    values: list[int]
    group: list[int]
    pooled: list[int]
    """The columns that tell apart the rows that are summed within a group."""
    reading: list[str]

    @property
    def time_label(self) -> str:
        return " and ".join(as_name(self.header[column]) for column in self.time) or "time"


class _Columns:
    """The headings, and which of them have a role already."""

    def __init__(self, grid: Grid, header: Row, body: list[Row]) -> None:
        self.grid, self.header, self.body = grid, header, body
        self.keys = [heading_key(cell) for cell in header.cells[: header.width]]
        self.free = list(range(header.width))

    def named(self, option: str, written: str) -> list[int]:
        """Claim the columns that the user names, parted by commas."""
        whole = match_names([as_name(written)], self.header.cells) != [None]
        names = [as_name(name) for name in ([written] if whole else written.split(","))]
        claimed = []
        for name, column in zip(names, match_names(names, self.header.cells), strict=True):
            if column is None:
                known = [as_name(cell) for cell in self.header if cell][:30]
                raise self.grid.error(f"--{option}: {unknown('column', name, known)}")
            if column not in self.free:
                raise self.grid.error(f"--{option}: the column {quoted(name)} has a role already")
            self.free.remove(column)
            claimed.append(column)
        return claimed

    def usual(self, keys: tuple[str, ...]) -> int | None:
        """Claim the column with the most usual heading for a role."""
        found = [column for column in self.free if self.keys[column] in keys]
        column = min(found, key=lambda c: keys.index(self.keys[c]), default=None)
        if column is not None:
            self.free.remove(column)
        return column

    def holds_numbers(self, column: int) -> bool:
        cells = {row[column] for row in self.body[:2000]}
        return any(map(is_number, cells)) or (all(map(is_missing, cells)) and cells != {""})

    def listed(self, columns: list[int]) -> str:
        names = [quoted(self.header[column], 30) for column in columns]
        return ", ".join(names if len(names) <= 12 else [*names[:8], "...", names[-1]])

    def lacking(self, what: str, option: str) -> InputError:
        headings = self.listed(list(range(self.header.width)))
        message = f"found no column of {what} among {headings}; name it with --{option}"
        return self.grid.error(message, self.header)


def find_survey(
    grid: Grid, time: str | None, species: str | None, abundance: str | None, group: str | None
) -> Survey:
    """Give each column its role, going by the user's names first and by usual headings next."""
    header, body = _header_and_body(grid, time)
    columns = _Columns(grid, header, body)
    given = {
        option: columns.named(option, written)
        for option, written in (("time", time), ("species", species), ("abundance", abundance))
        if written
    }
    if len(given.get("abundance", ())) > 1:
        raise grid.error("--abundance takes one column")
    groups = columns.named("group", group) if group and group.lower() != "none" else []
    plots = [c for c in columns.free if re.sub("(id|no|number)$", "", columns.keys[c]) in _GROUP]
    columns.free = [column for column in columns.free if column not in plots]

    times = given.get("time") or _as_list(columns.usual(_TIME))
    chosen = given.get("species", [])
    species_column = chosen[0] if len(chosen) == 1 else None if chosen else columns.usual(_SPECIES)
    if not times and (dated := _dated(columns)):
        if species_column is None:
            species_column = _first_label(columns, "species")
        values = dated
        form = f"Wide form: {counted(len(values), 'time')} across the columns"
    else:
        times = times or [_first_label(columns, "time")]
        species_column, values = _abundances(
            columns, species_column, chosen, given.get("abundance")
        )
        form = "Long form" if species_column is not None else "Wide form"

    roles = {"time": times, "species": _as_list(species_column)}
    if times:
        roles["species" if species_column is None else "abundance"] = values
    parts = [f"{role} = {columns.listed(found)}" for role, found in roles.items() if found]
    pooled = [c for c in plots + columns.free if group and header[c] and c not in values]
    groups = groups if group else plots
    if groups:
        parts.append(f"group = {columns.listed(groups)}")
    reading = [f"{form}: {'; '.join(parts)}."]
    if group and plots:
        reading.append(f"Within a group, abundances are summed over {columns.listed(plots)}.")
    if unused := [c for c in columns.free if c not in values and header[c]]:
        summed = ", and rows that differ only there are summed" if group else ""
        reading.append(f"Not used{summed}: {columns.listed(unused)}.")

    labels = [*times, *_as_list(species_column), *groups]
    sums = {cell for c in labels for cell in {row[c] for row in body} if cell.lower() in _SUMMARIES}
    kept = [row for row in body if not any(row[c] in sums for c in labels)] if sums else body
    if sums:
        reading.append(f"Left out {counted(len(body) - len(kept), 'row')} of {quoted(min(sums))}.")
    return Survey(header, kept, times, species_column, values, groups, pooled, reading)


def _as_list(column: int | None) -> list[int]:
    return [] if column is None else [column]


def _header_and_body(grid: Grid, time: str | None) -> tuple[Row, list[Row]]:
    if not any(is_number(cell) for row in grid.rows for cell in row):
        raise grid.error("found no numbers")
    length = Counter(len(row.cells) for row in grid.rows[-2000:]).most_common(1)[0][0]
    width = Counter(row.width for row in grid.rows[-2000:]).most_common(1)[0][0]
    top = [*grid.rows[:100], *filter(None, [grid.commented])]
    wide = [row for row in top if sum(map(bool, row)) >= 2 and row.width >= width - 1]
    if not wide:
        raise grid.error("it needs a header, with columns for the time and the abundances")
    named = map(heading_key, (time or "time").split(","))
    known = {*_TIME, *_SPECIES, *_ABUNDANCE, *_GROUP, *named}

    def likeness(row: Row) -> float:
        fits = row.width <= length or not any(len(r.cells) > row.width for r in grid.rows)
        found = len({heading_key(cell) for cell in row.cells[:40]} & known)
        return found / (1 if row.width <= length else 2) if fits else 0

    header = max(wide, key=likeness)
    if not likeness(header):
        header = wide[0]
    body = [row for row in grid.rows if row.line > header.line and row.cells != header.cells]
    while body and _is_remark(body[-1], width):
        body.pop()
    if body and all(_UNIT.fullmatch(cell) for cell in body[0]):
        body = body[1:]
    if not body:
        raise grid.error("there are no abundances under the header", header)
    # R leaves out the heading of the row names.
    if header.width == width - 1 and all(row.width == width for row in body):
        header = Row(header.line, ["", *header.cells])
    for row in body:
        if row.width > header.width:
            raise grid.error("this row has more cells than the header", row, row.width - 1)
    return header, body


def _is_remark(row: Row, width: int) -> bool:
    """Whether a row at the end is a footnote."""
    lone = sum(map(bool, row)) == 1 and is_text(row[row.width - 1])
    return lone or (row.width != width and not any(map(is_number, row)))


def _dated(columns: _Columns) -> list[int]:
    """The columns headed by years or dates, if there are several."""
    pattern = re.compile(r"[Xx]?[0-9]+([-./][0-9]+){0,2}")
    dated = [c for c in columns.free if pattern.fullmatch(columns.header[c])]
    named = columns.keys[0] in _SPECIES or 0 not in columns.free or is_text(columns.body[0][0])
    return dated if len(dated) > 1 and named else []


def _first_label(columns: _Columns, role: str) -> int:
    """The first column, if it has no heading."""
    if columns.header[0] or 0 not in columns.free:
        raise columns.lacking("times" if role == "time" else "species", role)
    cells = [row[0] for row in columns.body]
    if role == "time" and are_positions(cells) and any(map(is_text, columns.body[0].cells[1:])):
        raise columns.lacking("times", role)
    columns.free.remove(0)
    return 0


def _abundances(
    columns: _Columns, species: int | None, chosen: list[int], abundance: list[int] | None
) -> tuple[int | None, list[int]]:
    """The column of species if the form is long, and the columns of abundances."""
    if len(chosen) > 1:
        return None, chosen
    numeric = [
        column
        for column in columns.free
        if columns.keys[column] not in {*_NOT_SPECIES, *_SUMMARIES, *_TIME}
        and columns.holds_numbers(column)
    ]
    words = [c for c in columns.free if columns.header[c] and is_text(columns.body[0][c])]
    if species is None:
        lone = abundance or (len(numeric) == 1 and numeric)
        if lone and any(columns.keys[column] not in _NOT_SPECIES for column in words):
            raise columns.lacking("species", "species")
        if not (abundance or numeric):
            raise columns.lacking("abundances", "abundance")
        return None, abundance or numeric
    if abundance:
        return species, abundance
    found = columns.usual(_ABUNDANCE)
    if found is None and len(numeric) != 1:
        raise columns.lacking("abundances", "abundance")
    return species, numeric if found is None else [found]
