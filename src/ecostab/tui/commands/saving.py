"""Saving the run on the desk."""

import asyncio
import contextlib
from dataclasses import replace
from pathlib import Path

from ecostab.api import runs as api
from ecostab.base import folders
from ecostab.base.errors import InputError
from ecostab.jobs import history
from ecostab.jobs.launch import OccupiedError
from ecostab.runs import library
from ecostab.runs.file import read_heading, with_annotations
from ecostab.runs.run import ACTIVE, Run
from ecostab.tui.actions import action
from ecostab.tui.dialogs.ask import Ask, Question
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.screens.layer import Layer
from ecostab.tui.state.desk import Desk
from ecostab.tui.state.paths import free_name, typed_path


class Saving:
    HEADING = "Files"

    def __init__(self, screen: Layer, desk: Desk) -> None:
        self._screen, self._desk = screen, desk

    @action("s", "Save the run as TOML", "Save", 2)
    def save(self) -> None:
        run, folder = _as_its_file_has_it(self._desk.run_to_come), folders.saved_runs()
        if run.path and not library.is_preset(run.path):
            offered = run.path.stem if run.path.parent == folder else str(run.path.absolute())
        else:  # A preset's name would hide the file from the commands.
            offered = free_name(run.name, folder, ".toml", taken=library.preset_paths())
        note = " ".join(run.note.split())

        async def accept(answers: dict[str, str]) -> None:
            path = typed_path(answers["name"], folder, ".toml")
            words = run.title, run.note if answers["note"] == note else answers["note"]
            if path.parent == folder:
                folder.mkdir(parents=True, exist_ok=True)
            try:
                await self._write(path, *words, overwrite=False)
            except OccupiedError as error:
                question = f"{error}. Replace it?"
                confirm = Confirm("Save", question, lambda: self._write(path, *words, True))
                self._screen.explorer.open(confirm)

        questions = [
            Question("name", offered, f"{self._what_is_saved()}A name in {folder}, or a path."),
            Question("note", note, "Any text. It is kept in the file, and o searches it."),
        ]
        self._screen.explorer.open(Ask("Save", questions, accept))

    def _what_is_saved(self) -> str:
        desk = self._desk
        if desk.previewing or (desk.origin == "preview" and not desk.form_differs):
            return "This saves the preview; r first computes all the replicates. " * (
                desk.run_to_come.spec.replicates < int(desk.draft.written("replicates"))
            )
        if desk.origin == "nothing":
            return "There are no results yet, so this saves a run to start. "
        return "This saves the results on show, not the form's new values. " * desk.form_differs

    async def _write(self, path: Path, title: str, note: str, overwrite: bool) -> None:
        desk = self._desk
        desk.check_settled()
        if desk.origin == "nothing":
            desk.draft.checked_plan()
        run = desk.viewer.run_as_viewed()

        def write() -> Run:
            latest = run
            if run.status in ACTIVE and (job := history.find_job(run.job)):
                latest = replace(job.run(), spec=run.spec, views=run.views)
            return api.save(replace(latest, title=title, note=note), path, overwrite=overwrite)

        saved = await asyncio.to_thread(write)
        desk.saved(saved)
        under_way = saved.status in ACTIVE and bool(saved.job)
        self._screen.footer.say(f"Saved to {path}." + " Its job keeps it up to date." * under_way)


def _as_its_file_has_it(run: Run) -> Run:
    """The title and the note may have been edited since the file was opened."""
    with contextlib.suppress(InputError):
        if run.path:
            return with_annotations(run, read_heading(run.path))
    return run
