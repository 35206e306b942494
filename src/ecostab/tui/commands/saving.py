"""Saving the open run."""

import contextlib
from dataclasses import replace
from pathlib import Path

from ecostab.api import runs as api
from ecostab.base import folders
from ecostab.base.errors import InputError
from ecostab.jobs import history
from ecostab.models.typed import OWN
from ecostab.runs import library
from ecostab.runs.file import read_heading, with_annotations
from ecostab.runs.replacing import OccupiedError
from ecostab.runs.run import ACTIVE, Run
from ecostab.tui.actions import Action
from ecostab.tui.backend.stand_in import without_stand_ins
from ecostab.tui.commands import Commands
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.state.draft import is_large
from ecostab.tui.state.paths import free_name, typed_path


class Saving(Commands):
    HEADING = "Files"

    @Action("s", "Save the run as TOML", "Save", 2)
    async def save(self) -> None:
        await self._session.finish_check()
        run, folder = _with_saved_annotations(self._session.pending_run), folders.saved_runs()
        default = self._default_name(run, folder)
        note = " ".join(run.note.split())

        async def accept(answers: dict[str, str]) -> None:
            path = typed_path(answers["name"], folder, ".toml")
            new_note = run.note if answers["note"] == note else answers["note"]
            if path.parent == folder:
                folder.mkdir(parents=True, exist_ok=True)
            shown = replace(await self._run_to_save(), title=run.title, note=new_note)
            try:
                await self._write(shown, path, overwrite=False)
            except OccupiedError as error:
                if self._explorer.is_leaving:
                    raise InputError(f"the run was not saved: {error}") from error
                question = f"{error}. Replace it?"
                confirm = Confirm("Save", question, lambda: self._write(shown, path, True))
                self._explorer.open(confirm)

        questions = [
            Question("name", default, f"{self._what_is_saved()}A name in {folder}, or a path."),
            Question("note", note, "Any text. It is kept in the file, and o searches it."),
        ]
        self._explorer.open(Prompt("Save", questions, accept))

    def _default_name(self, run: Run, folder: Path) -> str:
        """The name of the user's file that the run came from, with a number if it has changed.

        The file of a user's own model is that model, so it keeps its name through edits.
        """
        source = run if run.path else self._session.workspace.opened
        taken = library.preset_paths()  # A preset's name would hide the file from the commands.
        if not source.path or library.is_preset(source.path):
            return free_name(run.name, folder, ".toml", taken)
        changed = set(run.definition.differences(source.definition)) - {"replicates"}
        if changed and source.spec.model.name != OWN:
            return free_name(source.name, folder, ".toml", taken)
        return source.path.stem if source.path.parent == folder else str(source.path.absolute())

    def _what_is_saved(self) -> str:
        session = self._session
        if session.workspace.pending_text is not None:
            return "This saves the last equations that worked, not the editor's text. "
        if session.awaits_preview or (session.origin == "preview" and not session.form_differs):
            if session.pending_run.spec.replicates < int(session.draft.written("replicates")):
                return "This saves the preview; r first computes all the replicates. "
            return ""
        if session.origin == "nothing":
            return "There are no results yet, so this saves a run to start. "
        if session.form_differs:
            return "This saves the results on show, not the form's new values. "
        return ""

    async def _run_to_save(self) -> Run:
        session = self._session
        await session.finish_preview()
        if session.awaits_preview:
            session.stop_preview()
        if session.origin == "nothing":
            session.draft.checked_plan()
        return without_stand_ins(session.viewer.run_as_viewed())

    async def _write(self, run: Run, path: Path, overwrite: bool) -> None:
        session = self._session

        def write() -> Run:
            latest = run
            if run.status in ACTIVE and (job := history.find_job(run.job)):
                latest = replace(
                    job.run(), spec=run.spec, views=run.views, headings_seen=run.headings_seen
                )
            return api.save(
                replace(latest, title=run.title, note=run.note), path, overwrite=overwrite
            )

        saved = await self._explorer.in_thread(f"saving {path.stem}", write, is_large(run))
        if session.run.spec is run.spec:  # A large run may have been left meanwhile.
            session.saved(saved)
        under_way = saved.status in ACTIVE and bool(saved.job)
        remark = " Its job keeps it up to date." if under_way else ""
        self._screen.footer.say(f"Saved to {path}.{remark}")


def _with_saved_annotations(run: Run) -> Run:
    """The run with its file's title and note, which may have been edited since opening."""
    with contextlib.suppress(InputError):
        if run.path:
            return with_annotations(run, read_heading(run.path))
    return run
