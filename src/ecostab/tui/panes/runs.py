"""The jobs under way and the recent ones, whoever started them."""

import socket
from collections.abc import Iterator

from rich.text import Text

from ecostab.base.text import duration
from ecostab.tui.actions import Action
from ecostab.tui.dialogs.browser import load_item
from ecostab.tui.state.session import Session
from ecostab.tui.state.watcher import JobRow
from ecostab.tui.widgets.lines import spread
from ecostab.tui.widgets.rows import RowList

_ROLES = {"done": "success", "failed": "error", "running": "accent", "queued": "muted"}
_WIDTH_FOR_DETAILS = 70


class RunsPane(RowList):
    HEADING = "Runs"

    def __init__(self, session: Session) -> None:
        super().__init__("runs")
        self._session = session
        self._listed: list[JobRow] = []

    @property
    def selected(self) -> JobRow | None:
        rows = self._rows()
        return rows[self.selection.index] if rows else None

    def count(self) -> int:
        return len(self._rows())

    def lines(self, width: int, height: int) -> Iterator[Text]:
        rows = self._rows()
        window = self.selection.window(len(rows), height)
        self.label(self.title("4 Runs", window))
        if not rows:
            yield self.appearance.text(" None yet. r runs the form in the background.", "muted")
        for index in window:
            yield self.marked(self._line(rows[index], width - 2), index, width)

    @Action("enter", "Show this run", "Show", focused=True, when=lambda pane: pane.selected)
    async def show(self) -> None:
        if row := self.selected:
            await self._session.open_when_read(load_item(self.explorer, row, row.name))
            self.explorer.say(row.remark, error=True)

    def _rows(self) -> list[JobRow]:
        """The jobs, active ones first. With the focus here, the selection stays on its job."""
        rows = sorted(self._session.jobs, key=lambda row: not row.is_active)
        if self.screen.focused is self:
            wanted = [row.id for row in self._listed[self.selection.index :][:1]]
        else:
            wanted = [self._session.run.job]
        self.selection.index = next((i for i, row in enumerate(rows) if row.id in wanted), 0)
        self._listed = rows
        return rows

    def _line(self, row: JobRow, width: int) -> Text:
        text, progress, large = self.appearance.text, row.progress, width >= _WIDTH_FOR_DETAILS
        state = str(progress)
        if progress.status == "done":
            state = f"done, {duration(row.record.seconds)} CPU"
        elif progress.status == "running" and not progress.compiling:
            full, empty = "#-" if self.appearance.seven_bit else "█░"
            length = 20 if large else 6
            filled = int(progress.fraction * length)
            state = f"{full * filled}{empty * (length - filled)} {state:>16}"
        shown = self._session.origin == "job" and row.id == self._session.run.job
        name = text(row.name, "bold" if shown else "")
        if row.record.slurm_tasks or row.record.host != socket.gethostname():
            name += text(f" on {'Slurm' if row.record.slurm_tasks else row.record.host}", "muted")
        if large:
            name = text(f"{row.id}  ", "muted") + name
        return spread(name, text(state, _ROLES.get(progress.status, "warning")), width)
