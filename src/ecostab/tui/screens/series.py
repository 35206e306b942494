"""The stability of a user's time series."""

from collections.abc import Iterator
from pathlib import Path

from textual.widget import Widget

from ecostab.analysis.series import SeriesAnalysis
from ecostab.base.text import counted
from ecostab.runs.report import csv_text
from ecostab.tui.actions import Actor, action
from ecostab.tui.commands.exporting import Export, offer_exports, plot_exports
from ecostab.tui.dialogs.dialog import paragraphs
from ecostab.tui.screens.full import FullScreen
from ecostab.tui.widgets.album import Album
from ecostab.tui.widgets.sheet import Prose, Sheet


class SeriesScreen(FullScreen):
    HEADING = "Time series"

    def __init__(self, file_name: str, analysis: SeriesAnalysis) -> None:
        self.album, self.groups = Album("biomass"), Sheet("Groups")
        super().__init__(self.album)
        self._file_name, self._analysis = file_name, analysis
        self.album.plots = analysis.plots()
        header, rows = analysis.table()
        self._notes = [f"{g.group}: {g.note}." for g in analysis.groups if g.note]
        width = len(header) - bool(self._notes)
        self.groups.header, self.groups.rows = header[:width], [row[:width] for row in rows]

    def panes(self) -> Iterator[Widget]:
        yield from (Prose(self._sentences), self.groups, self.album)

    def begin(self) -> None:
        self.groups.styles.height = len(self.groups.rows) + 3
        self.set_focus(self.groups)

    def actors(self) -> list[Actor]:
        return [self, self.groups, self.album]

    def header_words(self) -> tuple[list[str], list[str]]:
        return ["series", self._file_name], [counted(len(self._analysis.groups), "group")]

    @action("e", "Export the table or a figure", "Export", 4)
    def export(self) -> None:
        table = csv_text(self._analysis.columns())
        plots = {name: self.album.plot(name) for name in self.album.plots}
        exports = [
            Export("The table", ".csv", "export_text", (table,)),
            *plot_exports(plots[self.album.page], list(plots.values())),
        ]
        offer_exports(self, f"{Path(self._file_name).stem} stability", exports)

    @action("a", "Read how the file was read, and the notes on its groups", "About", 6)
    def read_all(self) -> None:
        self.explorer.open(paragraphs(self._file_name, [*self._analysis.reading, *self._notes]))

    @action("escape q", "Go back", "Back", -1)
    def leave(self) -> None:
        self.explorer.close(self)

    def _sentences(self) -> list[tuple[str, str]]:
        group = self._analysis.groups[self.groups.selection.index :][:1]
        notes = [(f"{each.group}: {each.note}.", "warning") for each in group if each.note]
        return [*notes, (" ".join(self._analysis.reading), "")]
