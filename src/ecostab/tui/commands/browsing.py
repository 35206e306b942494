"""Opening and comparing runs."""

import asyncio
from dataclasses import replace
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.runs.run import Run
from ecostab.tui.actions import action
from ecostab.tui.dialogs.browser import Item, RunBrowser, file_choices
from ecostab.tui.dialogs.chooser import Choice
from ecostab.tui.state.session import Session
from ecostab.tui.widgets.screen import BaseScreen
from ecostab.views.comparison import differences

_MOST_COMPARED = 4


class Browsing:
    HEADING = "Files"

    def __init__(self, screen: BaseScreen, session: Session) -> None:
        self._screen, self._session = screen, session

    @action("o", "Open, search, rename, annotate or delete a saved run", "Open", 9)
    async def open(self) -> None:
        choices = await asyncio.to_thread(file_choices)
        self._screen.explorer.open(
            RunBrowser("Open", file_choices, choices, self._session.open, self._file_changed)
        )

    @action("c", "Compare: lay another run over this one", "Compare", 10)
    async def compare(self) -> None:
        choices = await asyncio.to_thread(self._comparable)
        self._screen.explorer.open(
            RunBrowser(
                "Compare with", self._comparable, choices, self._compare_with, self._file_changed
            )
        )

    @action("C", "Stop comparing", "Uncompare", 7, when=lambda self: self._session.compared)
    def stop_comparing(self) -> None:
        self._session.compared = []

    def _file_changed(self, path: Path, run: Run | None) -> None:
        shown = self._session.run
        if shown.path and shown.path.absolute() == path.absolute():
            moved = replace(shown, path=run.path, title=run.title, note=run.note) if run else None
            self._session.saved(moved or replace(shown, path=None))
        self._session.watcher.refresh()

    def _comparable(self) -> list[Choice[Item]]:
        """The run from before the form was changed, then jobs, saved runs and presets."""
        session, model = self._session, self._session.run.spec.model.name
        choices: list[Choice[Item]] = []
        if (original := session.original) and original.spec.differences(session.run.spec):
            cells = (original.name, model, "original", "before your changes")
            choices.append(Choice(original, cells, differences(session.run, original)))
        choices += [
            Choice(row.id, (row.name, model, row.progress.status, f"job {row.id}"))
            for row in session.jobs
            if row.record.name.split()[:1] == [model]
            and row.id != session.run.job
            and not row.file_name
        ]
        return choices + file_choices(model)

    def _compare_with(self, other: Run) -> None:
        if not other.summaries:
            raise InputError(f"{other.name} has no results to compare")
        others = [run for run in self._session.compared if run.spec.differences(other.spec)]
        self._session.compared = [*others, other][-_MOST_COMPARED:]
