"""The stability of a user's time series."""

from collections.abc import Iterator
from pathlib import Path

from textual.widget import Widget

from ecostab.analysis.series import SeriesAnalysis
from ecostab.base.text import counted
from ecostab.runs.report import csv_text
from ecostab.tui.actions import ActionProvider, action
from ecostab.tui.dialogs.dialog import paragraphs
from ecostab.tui.dialogs.export import Export, open_export_dialog, plot_exports
from ecostab.tui.screens.full import FullScreen
from ecostab.tui.widgets.named_plots import NamedPlots
from ecostab.tui.widgets.table import Paragraphs, TablePane


class SeriesScreen(FullScreen):
    HEADING = "Time series"
    plot_tabs: NamedPlots

    def __init__(self, file_name: str, analysis: SeriesAnalysis) -> None:
        self.groups = TablePane("Groups")
        super().__init__(NamedPlots("biomass"))
        self._file_name, self._analysis = file_name, analysis
        self.plot_tabs.plots = analysis.plots()
        header, rows = analysis.table()
        self._notes = [f"{g.group}: {g.note}." for g in analysis.groups if g.note]
        width = len(header) - bool(self._notes)
        self.groups.header, self.groups.rows = header[:width], [row[:width] for row in rows]

    def panes(self) -> Iterator[Widget]:
        yield from (Paragraphs(self._sentences), self.groups, self.plot_tabs)

    def begin(self) -> None:
        self.groups.styles.height = len(self.groups.rows) + 3
        self.set_focus(self.groups)

    def providers(self) -> list[ActionProvider]:
        return [self, self.groups, self.plot_tabs]

    def header_words(self) -> tuple[list[str], list[str]]:
        return ["series", self._file_name], [counted(len(self._analysis.groups), "group")]

    @action("e", "Export the table or a figure", "Export", 4)
    def export(self) -> None:
        table = csv_text(self._analysis.columns())
        plots = {name: self.plot_tabs.plot(name) for name in self.plot_tabs.plots}
        exports = [
            Export("The table", ".csv", "export_text", (table,)),
            *plot_exports(plots[self.plot_tabs.page], list(plots.values())),
        ]
        open_export_dialog(self, f"{Path(self._file_name).stem} stability", exports)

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
