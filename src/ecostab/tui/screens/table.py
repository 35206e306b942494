"""The analysis of a user's time series or food web: sentences, a table and plots."""

from collections.abc import Iterator
from pathlib import Path

from textual.widget import Widget

from ecostab.analysis.series import SeriesAnalysis
from ecostab.analysis.web import WebAnalysis
from ecostab.base.text import counted
from ecostab.runs.report import csv_text
from ecostab.tui.actions import Action, ActionProvider
from ecostab.tui.dialogs.dialog import paragraphs
from ecostab.tui.dialogs.export import Export, open_export_dialog, plot_exports
from ecostab.tui.screens.full import FullScreen
from ecostab.tui.widgets.named_plots import NamedPlots
from ecostab.tui.widgets.table import TablePane


class TableScreen(FullScreen):
    HEADING = "Your own data"
    plot_tabs: NamedPlots

    def __init__(self, file_name: str, analysis: SeriesAnalysis | WebAnalysis) -> None:
        self._file_name, self._analysis = file_name, analysis
        header, rows = analysis.table()
        if isinstance(analysis, SeriesAnalysis):
            self._command, self._noun, self._findings = "series", "group", []
            self._notes = [f"{g.group}: {g.note}." if g.note else "" for g in analysis.groups]
        else:
            self._command, self._noun, self._findings = "web", "node", analysis.summary()
            self._notes = [_losses(row[0], analysis.removals[row[0]]) for row in rows]
        self.table = TablePane(f"{self._noun.title()}s")
        width = len(header) - (header[-1] == "note")
        self.table.header, self.table.rows = header[:width], [row[:width] for row in rows]
        plots = analysis.plots()
        super().__init__(NamedPlots(next(iter(plots))))
        self.plot_tabs.plots = plots

    def panes(self) -> Iterator[Widget]:
        yield from (self.summary(self._sentences), self.table, self.plot_tabs)

    def begin(self) -> None:
        self.table.styles.height = len(self.table.rows) + 3
        self.set_focus(self.table)

    def providers(self) -> list[ActionProvider]:
        return [self, self.table, self.plot_tabs]

    def header_words(self) -> tuple[list[str], list[str]]:
        return [self._command, self._file_name], [counted(len(self._notes), self._noun)]

    @Action("e", "Export the table or a figure", "Export", 4)
    def export(self) -> None:
        table = csv_text(self._analysis.columns())
        exports = [
            Export("The table", ".csv", "export_text", (table,)),
            *plot_exports(self.plot_tabs),
        ]
        open_export_dialog(self, f"{Path(self._file_name).stem} {self._command}", exports)

    @Action("a", "Read this row in full, how the file was read, and the notes", "About", 6)
    def read_all(self) -> None:
        cells = zip(self.table.header, self.table.rows[self.table.selection.index], strict=True)
        row = ", ".join(f"{heading} {cell}" for heading, cell in cells)
        texts = [row, *self._analysis.reading, *self._findings, *filter(None, self._notes)]
        self.explorer.open(paragraphs(self._file_name, texts))

    @Action("escape q", "Go back", "Back", -1)
    def leave(self) -> None:
        self.explorer.close(self)

    def _sentences(self) -> list[tuple[str, str]]:
        notes = [
            (note, "warning") for note in self._notes[self.table.selection.index :][:1] if note
        ]
        return [*notes, (" ".join([*self._findings[:1], *self._analysis.reading]), "")]


def _losses(name: str, lost: list[str]) -> str:
    return f"Lost without {name}: {', '.join(lost)}." if lost else ""
