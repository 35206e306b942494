"""Browsing runs: the saved ones, the presets and the jobs."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from textual.worker import Worker

from ecostab.api.runs import save
from ecostab.api.sources import load
from ecostab.base.errors import InputError
from ecostab.jobs import history
from ecostab.runs import library
from ecostab.runs.file import read_run
from ecostab.runs.run import Run
from ecostab.tui.actions import action
from ecostab.tui.dialogs.chooser import Choice, Chooser
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.state.autosave import Unsaved
from ecostab.tui.state.listing import Item, Row
from ecostab.tui.state.paths import typed_path
from ecostab.tui.state.watcher import JobRow
from ecostab.tui.state.workspace import Workspace

_FILES_READ_FIRST = 50
_SECONDS_TO_DRAW = 0.1
"""The other files wait this long, since reading them would hold up the first rows."""


def _load(item: Item) -> Run | Workspace:
    if isinstance(item, Unsaved):
        return item.reopen()
    if isinstance(item, JobRow):
        return load(item.id)
    return load(Path(item) if isinstance(item, str) else item)


def _has_selection(browser: "RunBrowser") -> bool:
    """Whether a row is selected, and no search is being typed."""
    return bool(browser.selected()) and not browser.focused


class RunBrowser(Chooser[Item]):
    """A list of runs. `file_changed` gets a renamed or annotated run, or None if deleted.

    `listing` gives the rows, having read so many of the files, or with None all.
    """

    WHEN_EMPTY = "Nothing matches. In the explorer, s saves a run."

    def __init__(
        self,
        heading: str,
        listing: Callable[[int | None], Sequence[Row]],
        take: Callable[[Run | Workspace], None],
        file_changed: Callable[[Path, Run | None], None],
    ) -> None:
        super().__init__(heading, [], "/ searches names, models and notes")
        self._listing, self._take, self._file_changed = listing, take, file_changed
        self._reading: Worker[None] | None = None

    async def load(self) -> None:
        """List the runs, and read all but the first few files in the background."""
        if self._reading:
            self._reading.cancel()
        await self._list(_FILES_READ_FIRST)
        self._reading = self.run_worker(self._read_the_rest())

    @action("enter", "Take this run", "Choose", when=Chooser.selected)
    async def choose(self) -> None:
        if choice := self.selected():
            self._take(await asyncio.to_thread(_load, choice.value))
            self.close()

    @action("/", "Search", "Search", when=lambda browser: not browser.focused)
    def start_search(self) -> None:
        self.set_focus(self.search)

    @action("escape tab", "Stop typing", "Stop typing", when=lambda browser: browser.focused)
    def stop_search(self) -> None:
        self.set_focus(None)

    @action("r", "Rename this file", "Rename", when=_has_selection, takes_text=True)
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

    @action(
        "a", "Give this run a title and a note", "Annotate", when=_has_selection, takes_text=True
    )
    async def annotate(self) -> None:
        path = self._idle_file()
        run = await asyncio.to_thread(read_run, path)
        default = {"note": " ".join(run.note.split()), "title": " ".join(run.title.split())}

        async def accept(answers: dict[str, str]) -> None:
            changes = {key: text for key, text in answers.items() if text != default[key]}
            fresh = await asyncio.to_thread(read_run, path)
            noted = replace(fresh, note=changes.get("note", fresh.note))
            noted = replace(noted, title=changes.get("title", fresh.title))
            await asyncio.to_thread(save, noted, path)
            await self._changed(path, noted)

        questions = [
            Question("note", default["note"], "Any text. It is kept in the file, and searched."),
            Question("title", default["title"], "A few words for lists and the header."),
        ]
        self.explorer.open(Prompt(f"Annotate {path.stem}", questions, accept))

    @action("d delete", "Delete this file", "Delete", when=_has_selection)
    def delete(self) -> None:
        choice = self.selected()
        assert choice
        path = choice.value.path if isinstance(choice.value, Unsaved) else self._idle_file()
        what = "these unsaved changes" if isinstance(choice.value, Unsaved) else path

        async def proceed() -> None:
            path.unlink()
            for job in history.list_jobs():
                if job.output == path.absolute():
                    job.output = None
            await self._changed(path, None)

        self.explorer.open(Confirm("Delete", f"Delete {what} for good?", proceed))

    def _idle_file(self) -> Path:
        choice = self.selected()
        assert choice
        if not isinstance(choice.value, str):
            raise InputError("this run has no file: open it, and s saves it")
        path = Path(choice.value)
        if library.is_preset(path):
            raise InputError("a preset cannot be changed: open it, and s saves a copy")
        if job := history.job_writing(path):
            raise InputError(f"job {job.id} is still writing this file")
        return path

    async def _read_the_rest(self) -> None:
        await asyncio.sleep(_SECONDS_TO_DRAW)
        await self._list(None)

    async def _list(self, files_read: int | None) -> None:
        def choices() -> list[Choice[Item]]:
            return [
                Choice(row.item, (row.name, row.model, row.state, row.title), row.detail)
                for row in self._listing(files_read)
            ]

        listed = await asyncio.to_thread(choices)
        selected, self.choices = self.selected(), listed
        if selected and self.selection.index:
            self._select(selected.value)
        self.redraw()

    def _select(self, item: Item) -> None:
        places = (index for index, choice in enumerate(self.matching()) if choice.value == item)
        self.selection.index = next(places, self.selection.index)

    async def _changed(self, path: Path, run: Run | None) -> None:
        self._file_changed(path, run)
        await self.load()
        if run:
            self._select(str(run.path))
