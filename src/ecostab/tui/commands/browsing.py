"""Opening and comparing runs."""

import asyncio
from dataclasses import replace
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.runs.run import Run
from ecostab.tui.actions import action
from ecostab.tui.dialogs.chooser import Choice
from ecostab.tui.dialogs.library import Item, Library, file_choices
from ecostab.tui.screens.layer import Layer
from ecostab.tui.state.desk import Desk
from ecostab.views.comparison import differences

_MOST_COMPARED = 4


class Browsing:
    HEADING = "Files"

    def __init__(self, screen: Layer, desk: Desk) -> None:
        self._screen, self._desk = screen, desk

    @action("o", "Open, search, rename, annotate or delete a saved run", "Open", 9)
    async def open(self) -> None:
        choices = await asyncio.to_thread(file_choices)
        self._screen.explorer.open(
            Library("Open", file_choices, choices, self._desk.open, self._refiled)
        )

    @action("c", "Compare: lay another run over this one", "Compare", 10)
    async def compare(self) -> None:
        choices = await asyncio.to_thread(self._comparable)
        self._screen.explorer.open(
            Library("Compare with", self._comparable, choices, self._lay_over, self._refiled)
        )

    @action("C", "Stop comparing", "Uncompare", 7, when=lambda self: self._desk.compared)
    def stop_comparing(self) -> None:
        self._desk.compared = []

    def _refiled(self, path: Path, run: Run | None) -> None:
        shown = self._desk.run
        if shown.path and shown.path.absolute() == path.absolute():
            moved = replace(shown, path=run.path, title=run.title, note=run.note) if run else None
            self._desk.saved(moved or replace(shown, path=None))
        self._desk.watcher.look_again()

    def _comparable(self) -> list[Choice[Item]]:
        """The run from before the form was changed, then jobs, saved runs and presets."""
        desk, model = self._desk, self._desk.run.spec.model.name
        choices: list[Choice[Item]] = []
        if (original := desk.original) and original.spec.differences(desk.run.spec):
            cells = (original.name, model, "original", "before your changes")
            choices.append(Choice(original, cells, differences(desk.run, original)))
        choices += [
            Choice(row.id, (row.name, model, row.progress.status, f"job {row.id}"))
            for row in desk.jobs
            if row.record.name.split()[:1] == [model]
            and row.id != desk.run.job
            and not row.file_name
        ]
        return choices + file_choices(model)

    def _lay_over(self, other: Run) -> None:
        if not other.summaries:
            raise InputError(f"{other.name} has no results to compare")
        others = [run for run in self._desk.compared if run.spec.differences(other.spec)]
        self._desk.compared = [*others, other][-_MOST_COMPARED:]
