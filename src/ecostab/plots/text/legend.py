"""The legend of a chart, set outside its frame: in rows above it, or in a column beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ecostab.plots.description import Chart
from ecostab.plots.series import split_heading
from ecostab.plots.text.canvas import Canvas, shorten, width_of
from ecostab.plots.text.look import PLAIN, CellStyle, Look
from ecostab.plots.text.styles import SeriesStyles

_GAP = 2
_SHORTEST_LABEL = 5


@dataclass(frozen=True)
class Entry:
    """A series' key and label, or a remark, which has no key."""

    label: str
    key: str = ""
    style: CellStyle = PLAIN

    @property
    def width(self) -> int:
        return width_of(self.label) + (len(self.key) + 1 if self.key else 0)


def entries_of(chart: Chart, styles: SeriesStyles) -> list[Entry]:
    """The entries, once each, under a heading if they have one."""
    data: dict[object, Entry] = {}
    others: dict[object, Entry] = {}
    for series in sorted(chart.series, key=lambda each: each.colour if chart.variants else 0):
        if series.label:
            entry = Entry(styles.look.label(series.label), styles.key(series), styles.of(series))
            group = others if series.style in ("theory", "boundary", "marks") else data
            group.setdefault((series.label, series.colour), entry)
    heading, labels = split_heading([entry.label for entry in data.values()])
    rests = [
        replace(entry, label=label) for entry, label in zip(data.values(), labels, strict=True)
    ]
    return [*([Entry(heading)] if heading else []), *rests, *others.values()]


def variant_entries(chart: Chart, styles: SeriesStyles) -> list[Entry]:
    """A key for each compared run."""
    return [
        Entry(styles.look.label(label), styles.variant_key(variant))
        for variant, label in enumerate(chart.variants)
    ]


def row_width(entries: Sequence[Entry]) -> int:
    return sum(entry.width for entry in entries) + _GAP * (len(entries) - 1)


def in_rows(entries: list[Entry], widths: Sequence[int], look: Look) -> list[list[Entry]]:
    """The entries in rows of these widths, with labels shortened and then left out as needed."""
    longest = max(width_of(entry.label) for entry in entries)
    for limit in range(min(longest, max(widths)), _SHORTEST_LABEL - 1, -1):
        rows, rest = _wrap(_shortened(entries, limit, look), widths)
        if not rest:
            return rows
    rows, rest = _wrap(_shortened(entries, _SHORTEST_LABEL, look), widths)
    while rest and rows[-1] and row_width([*rows[-1], _more(rest)]) > widths[-1]:
        rest.append(rows[-1].pop())
    return [*rows[:-1], [*rows[-1], _more(rest)]] if rest else rows


def in_column(entries: list[Entry], width: int, height: int, look: Look) -> list[Entry]:
    if len(entries) > height:
        entries = [*entries[: height - 1], _more(entries[height - 1 :])]
    return [
        replace(
            entry, label=shorten(entry.label, width - entry.width + width_of(entry.label), look)
        )
        for entry in entries
    ]


def draw_entries(canvas: Canvas, row: int, column: int, entries: Sequence[Entry]) -> None:
    """Write the entries side by side."""
    for entry in entries:
        if entry.key:
            column = canvas.write(row, column, entry.key, entry.style) + 1
        style = PLAIN if entry.key else canvas.look.muted
        column = canvas.write(row, column, entry.label, style) + _GAP


def _shortened(entries: list[Entry], limit: int, look: Look) -> list[Entry]:
    return [replace(entry, label=shorten(entry.label, limit, look)) for entry in entries]


def _wrap(entries: list[Entry], widths: Sequence[int]) -> tuple[list[list[Entry]], list[Entry]]:
    """The rows, and the entries that found no room."""
    rows: list[list[Entry]] = []
    rest = list(entries)
    for width in widths:
        if rest:
            rows.append([])
            while rest and row_width([*rows[-1], rest[0]]) <= width:
                rows[-1].append(rest.pop(0))
    return rows, rest


def _more(hidden: Sequence[Entry]) -> Entry:
    return Entry(f"+{sum(bool(entry.key) for entry in hidden)} more")
