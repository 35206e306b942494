"""Browsing runs: the saved ones, the presets and the jobs."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ecostab.api.sources import load
from ecostab.base.errors import InputError
from ecostab.jobs import history
from ecostab.runs import library
from ecostab.runs.file import read_run, write_run
from ecostab.runs.run import Run
from ecostab.tui.actions import action
from ecostab.tui.dialogs.chooser import Choice, Chooser
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.state.paths import typed_path

Item = Path | Run | str
"""A run file, a run in memory, or the id of a job."""


def file_choices(model: str | None = None) -> list[Choice[Item]]:
    """The saved runs, newest first, and then the presets."""
    choices: list[Choice[Item]] = []
    for entry in [*library.list_saved(), *library.list_presets()]:
        preset = library.is_preset(entry.path)
        state = "preset" if preset else entry.status or "not run"
        detail = " ".join(filter(None, [entry.note, "" if preset else f"({entry.path})"]))
        if model in (None, entry.model):
            choices.append(
                Choice(entry.path, (entry.name, entry.model, state, entry.title), detail)
            )
    return choices


class RunBrowser(Chooser[Item]):
    """A list of runs. `file_changed` gets a renamed or annotated run, or None if deleted."""

    WHEN_EMPTY = "Nothing matches. In the explorer, s saves a run."

    def __init__(
        self,
        heading: str,
        listing: Callable[[], Sequence[Choice[Item]]],
        choices: Sequence[Choice[Item]],
        take: Callable[[Run], None],
        file_changed: Callable[[Path, Run | None], None],
    ) -> None:
        super().__init__(heading, choices, "/ searches names, models and notes")
        self._listing, self._take, self._file_changed = listing, take, file_changed

    def own_file(self) -> Path | None:
        """The selected file, unless it is a preset or a search is being typed."""
        choice = self.selected()
        if choice and isinstance(choice.value, Path) and not self.focused:
            return None if library.is_preset(choice.value) else choice.value
        return None

    @action("enter", "Take this run", "Choose", when=Chooser.selected)
    async def choose(self) -> None:
        if choice := self.selected():
            self._take(await asyncio.to_thread(load, choice.value))
            self.close()

    @action("/", "Search", "Search", when=lambda library: not library.focused)
    def start_search(self) -> None:
        self.set_focus(self.search)

    @action("escape tab", "Stop typing", "Stop typing", when=lambda library: library.focused)
    def stop_search(self) -> None:
        self.set_focus(None)

    @action("r", "Rename this file", "Rename", when=own_file)
    def rename(self) -> None:
        path = self._idle_file()

        async def accept(answers: dict[str, str]) -> None:
            target = typed_path(answers["name"], path.parent, ".toml")
            if target != path and (target.exists() or target.is_symlink()):
                raise InputError(f"{target} exists already")
            run = await asyncio.to_thread(read_run, path)
            path.rename(target)
            library.remember(target)
            if (job := history.job_behind(run)) and job.output == path.absolute():
                job.output = target
            await self._changed(path, replace(run, path=target))

        question = Question("name", path.stem, f"Its new name in {path.parent}")
        self.explorer.open(Prompt("Rename", [question], accept))

    @action("a", "Give this run a title and a note", "Annotate", when=own_file)
    async def annotate(self) -> None:
        path = self._idle_file()
        run = await asyncio.to_thread(read_run, path)
        default = {"note": " ".join(run.note.split()), "title": " ".join(run.title.split())}

        async def accept(answers: dict[str, str]) -> None:
            changes = {key: text for key, text in answers.items() if text != default[key]}
            fresh = await asyncio.to_thread(read_run, path)
            noted = replace(fresh, note=changes.get("note", fresh.note))
            noted = replace(noted, title=changes.get("title", fresh.title))
            await asyncio.to_thread(write_run, noted, path)
            await self._changed(path, noted)

        questions = [
            Question("note", default["note"], "Any text. It is kept in the file, and searched."),
            Question("title", default["title"], "A few words for lists and the header."),
        ]
        self.explorer.open(Prompt(f"Annotate {path.stem}", questions, accept))

    @action("d delete", "Delete this file", "Delete", when=own_file)
    def delete(self) -> None:
        path = self._idle_file()

        async def proceed() -> None:
            path.unlink()
            for job in history.list_jobs():
                if job.output == path.absolute():
                    job.output = None
            await self._changed(path, None)

        self.explorer.open(Confirm("Delete", f"Delete {path} for good?", proceed))

    def _idle_file(self) -> Path:
        path = self.own_file()
        assert path
        if job := history.job_writing(path):
            raise InputError(f"job {job.id} is still writing this file")
        return path

    async def _changed(self, path: Path, run: Run | None) -> None:
        self._file_changed(path, run)
        self.choices = await asyncio.to_thread(self._listing)
        places = (i for i, choice in enumerate(self.matching()) if run and choice.value == run.path)
        self.selection.index = next(places, self.selection.index)
