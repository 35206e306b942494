"""Saving, opening and comparing runs."""

import asyncio
from dataclasses import replace
from pathlib import Path

from ecostab import api, folders
from ecostab.errors import InputError
from ecostab.jobs import history
from ecostab.jobs.launch import OccupiedError
from ecostab.runs import library
from ecostab.runs.run import ACTIVE, Run
from ecostab.tui.actions import action
from ecostab.tui.dialogs.about import differences
from ecostab.tui.dialogs.ask import Ask, Question
from ecostab.tui.dialogs.chooser import Choice
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.library import Item, Library, file_choices
from ecostab.tui.screens.layer import Layer
from ecostab.tui.state.desk import Desk
from ecostab.tui.state.paths import free_name, typed_path

_MOST_COMPARED = 4


class Filing:
    HEADING = "Files"

    def __init__(self, screen: Layer, desk: Desk) -> None:
        self._screen, self._desk = screen, desk

    @action("s", "Save the run as TOML", "Save", 2)
    def save(self) -> None:
        run, folder = self._desk.run, folders.saved_runs()
        if run.path and not library.is_preset(run.path):
            offered = run.path.stem if run.path.parent == folder else str(run.path.absolute())
        else:
            offered = free_name(run.name.replace("×", ""), folder, ".toml")
        note = " ".join(run.note.split())

        async def accept(answers: dict[str, str]) -> None:
            path = typed_path(answers["name"], folder, ".toml")
            new_note = run.note if answers["note"] == note else answers["note"]
            if path.parent == folder:
                folder.mkdir(parents=True, exist_ok=True)
            try:
                await self._write(path, new_note, overwrite=False)
            except OccupiedError as error:
                self._screen.explorer.open(
                    Confirm(
                        "Save", f"{error}. Replace it?", lambda: self._write(path, new_note, True)
                    )
                )

        questions = [
            Question("name", offered, f"{self._what_is_saved()}A name in {folder}, or a path."),
            Question("note", note, "Any text. It is kept in the file, and o searches it."),
        ]
        self._screen.explorer.open(Ask("Save", questions, accept))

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

    @action("C", "Stop comparing", "Uncompare", 7, when=lambda filing: filing._desk.compared)
    def stop_comparing(self) -> None:
        self._desk.compared = []

    def _what_is_saved(self) -> str:
        if self._desk.origin == "nothing":
            return "There are no results yet, so this saves a run to start. "
        if self._desk.form_differs and not self._desk.previewing:
            return "This saves the results on show, not the form's new values. "
        if self._desk.origin == "preview":
            return f"This saves the {self._desk.status()}. "
        return ""

    async def _write(self, path: Path, note: str, overwrite: bool) -> None:
        desk = self._desk
        if desk.previewing:
            raise InputError("the preview is not finished: try again in a moment")
        if desk.origin == "nothing":
            desk.draft.checked_plan()
        run = replace(desk.viewer.run_as_viewed(), note=note)

        def write() -> Run:
            latest = run
            if run.status in ACTIVE and (job := history.find_job(run.job)):
                latest = replace(job.run(), spec=run.spec, note=note, views=run.views)
            return api.save(latest, path, overwrite=overwrite)

        saved = await asyncio.to_thread(write)
        desk.saved(saved)
        kept_up = " Its job keeps the file up to date." * (
            saved.status in ACTIVE and bool(saved.job)
        )
        self._screen.footer.say(f"Saved to {path}.{kept_up}")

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
