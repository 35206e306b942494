"""Opening and comparing runs."""

import asyncio
from collections.abc import Awaitable
from dataclasses import replace
from pathlib import Path

from ecostab.base.errors import InputError
from ecostab.runs.run import Run
from ecostab.tui.actions import Action
from ecostab.tui.commands import Commands
from ecostab.tui.dialogs.browser import Item, RunBrowser
from ecostab.tui.dialogs.chooser import Choice
from ecostab.tui.state.autosave import Unsaved
from ecostab.tui.state.workspace import Workspace
from ecostab.views.comparison import differences

_MOST_COMPARED = 4


class Browsing(Commands):
    HEADING = "Files"

    @Action("o", "Open, search, rename, annotate or delete a run", "Open", 9)
    async def open(self) -> None:
        await asyncio.to_thread(self._session.autosave.flush)
        session = self._session
        callbacks = session.open_when_read, self._file_changed
        await self._browse(RunBrowser("Open", session.jobs, *callbacks))

    @Action("c", "Compare: lay another run over this one", "Compare", 10)
    async def compare(self) -> None:
        jobs = [job for job in self._session.jobs if job.id != self._session.run.job]
        callbacks = self._compare_with, self._file_changed, self._comparable
        await self._browse(RunBrowser("Compare with", jobs, *callbacks))

    @Action("C", "Stop comparing", "Uncompare", 7, when=lambda self: self._session.compared)
    def stop_comparing(self) -> None:
        self._session.workspace.compared = ()

    async def _browse(self, browser: RunBrowser) -> None:
        await browser.load()  # Before it opens, so that it is drawn once.
        self._explorer.open(browser)

    def _file_changed(self, path: Path, run: Run | None) -> None:
        shown = self._session.run
        if shown.path and shown.path.absolute() == path.absolute():
            moved = replace(shown, path=run.path, title=run.title, note=run.note) if run else None
            self._session.saved(moved or replace(shown, path=None))
        self._session.watcher.refresh()

    def _comparable(self, choices: list[Choice[Item]]) -> list[Choice[Item]]:
        """The run from before the form was changed, this model's runs, and then the others."""
        run, original = self._session.run, self._session.workspace.original
        model = run.spec.model.name
        choices = [choice for choice in choices if not isinstance(choice.value, Unsaved)]
        choices.sort(key=lambda choice: choice.cells[1] != model)
        if original and original.spec.differences(run.spec):
            cells = original.name, model, "original", "before your changes"
            choices.insert(0, Choice(original, cells, differences(run, original)))
        return choices

    async def _compare_with(self, reading: Awaitable[Run | Workspace]) -> None:
        workspace, other = self._session.workspace, await reading
        assert isinstance(other, Run)
        if self._session.workspace.id != workspace.id:
            raise InputError(f"{other.name} is not compared, as another run was opened meanwhile")
        ours = self._session.run.spec
        if not other.summaries:
            raise InputError(f"{other.name} has no results to compare")
        if other.spec.model.name != ours.model.name and not {*ours.metrics} & {*other.spec.metrics}:
            theirs = ", ".join(other.spec.metrics)
            raise InputError(f"{other.name} has none of this run's metrics, only {theirs}")
        others = [run for run in self._session.compared if run.spec.differences(other.spec)]
        self._session.workspace.compared = (*others, other)[-_MOST_COMPARED:]
