"""Browsing runs: the saved ones, the presets and the jobs."""

import asyncio
import contextlib
import functools
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from textual.screen import Screen

from ecostab.api.runs import save
from ecostab.api.sources import load
from ecostab.base.errors import InputError
from ecostab.jobs import history
from ecostab.runs import library
from ecostab.runs.file import read_heading, read_run
from ecostab.runs.library import Entry
from ecostab.runs.run import Run
from ecostab.tui.actions import Action
from ecostab.tui.dialogs.chooser import Choice, Chooser
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.state.autosave import Unsaved, list_unsaved
from ecostab.tui.state.paths import typed_path
from ecostab.tui.state.watcher import JobRow
from ecostab.tui.state.workspace import Workspace
from ecostab.tui.widgets.screen import BaseApp

Item = str | Run | JobRow | Unsaved
"""The path of a run file, a run in memory, a job, or a form with unsaved changes."""

_FILES_READ_AT_ONCE = 30
_MOST_BYTES_READ_AT_ONCE = 200_000
_SECONDS_TO_DRAW = 0.1
"""Further files wait this long, since reading them would hold up the rows that are there."""


@functools.lru_cache(maxsize=50_000)
def _file_choice(entry: Entry) -> Choice[Item]:
    status = entry.status or ("not run" if entry.is_read else "")
    cells = entry.name, entry.model, status, entry.title
    return Choice(entry.file, cells, f"{entry.note} ({entry.file})".strip())


def _choices(saved: list[Entry], jobs: Sequence[JobRow]) -> list[Choice[Item]]:
    """The user's runs, newest first, and then the presets."""
    dated = [(entry.modified, _file_choice(entry)) for entry in saved]
    for form in list_unsaved():
        cells = form.name, form.model, "unsaved", form.title
        dated.append((form.modified, Choice(form, cells, form.changes)))
    for job in jobs:
        if not job.file_name:
            model = job.record.name.partition(" ")[0]
            cells = job.name, model, "unsaved", f"job {job.id}, {job.progress.status}"
            dated.append((job.record.started, Choice(job, cells)))
    dated.sort(key=lambda pair: pair[0], reverse=True)
    return [choice for _, choice in dated] + [
        Choice(preset.file, (preset.name, preset.model, "preset", preset.title), preset.note)
        for preset in library.list_presets()
    ]


async def read_entries(entries: list[Entry], screen: Screen[Any]) -> None:
    """Read the files a few at a time, and only while this screen is in front."""
    unread = [entry for entry in entries if not entry.is_read]
    await asyncio.sleep(_SECONDS_TO_DRAW)
    for start in range(0, len(unread), _FILES_READ_AT_ONCE):
        while not screen.is_active:
            await asyncio.sleep(_SECONDS_TO_DRAW)
        batch = map(library.read_entry, unread[start : start + _FILES_READ_AT_ONCE])
        await asyncio.to_thread(list, batch)


async def load_item(explorer: BaseApp, item: Item, name: str) -> Run | Workspace:
    """Read a run. Keys are answered meanwhile if it is large."""
    doing = f"opening {name}"
    if isinstance(item, Run):
        return item
    if isinstance(item, Unsaved):
        return await explorer.in_thread(doing, item.reopen, item.is_large)
    if isinstance(item, JobRow):
        files = (history.jobs_folder() / item.id).glob("*")
        return await explorer.in_thread(doing, lambda: load(item.id), _are_large(files))
    return await explorer.in_thread(doing, lambda: load(Path(item)), _are_large([Path(item)]))


def _are_large(files: Iterable[Path]) -> bool:
    with contextlib.suppress(OSError):  # Reading them will say what is wrong.
        return sum(file.stat().st_size for file in files) > _MOST_BYTES_READ_AT_ONCE
    return False


def _has_selection(browser: "RunBrowser") -> bool:
    """Whether a row is selected, and no search is being typed."""
    return bool(browser.selected()) and not browser.focused


class RunBrowser(Chooser[Item]):
    """A list of runs. `file_changed` gets a renamed or annotated run, or None if deleted.

    `take` gets the chosen run while it is being read. `arrange` may leave rows out, add some, or
    change their order.
    """

    WHEN_EMPTY = "Nothing matches. In the explorer, s saves a run."

    def __init__(
        self,
        heading: str,
        jobs: Sequence[JobRow],
        take: Callable[[Awaitable[Run | Workspace]], Awaitable[None]],
        file_changed: Callable[[Path, Run | None], None],
        arrange: Callable[[list[Choice[Item]]], list[Choice[Item]]] = list,
    ) -> None:
        super().__init__(heading, [], "/ searches names, models and notes")
        self._jobs, self._take, self._file_changed = jobs, take, file_changed
        self._arrange = arrange
        self._saved: list[Entry] = []

    async def load(self, most_read: int | None = _FILES_READ_AT_ONCE) -> None:
        """List the runs, reading at most so many new files."""
        self._saved = await asyncio.to_thread(library.list_saved, most_read)
        listed = await asyncio.to_thread(lambda: self._arrange(_choices(self._saved, self._jobs)))
        selected, self.choices = self.selected(), listed
        if selected and self.selection.index:
            self._select(selected.value)

    def begin(self) -> None:
        async def read_the_rest() -> None:
            await read_entries(self._saved, self)
            await self.load(None)
            self.redraw()

        if not all(entry.is_read for entry in self._saved):
            self.run_worker(read_the_rest())

    @Action("enter", "Take this run", "Choose", when=Chooser.selected)
    async def choose(self) -> None:
        if choice := self.selected():
            await self._take(load_item(self.explorer, choice.value, choice.cells[0]))
            self.close()

    @Action("/", "Search", "Search", when=lambda browser: not browser.focused)
    def start_search(self) -> None:
        self.set_focus(self.search)

    @Action("escape tab", "Stop typing", "Stop typing", when=lambda browser: browser.focused)
    def stop_search(self) -> None:
        self.set_focus(None)

    @Action("r", "Rename this file", "Rename", when=_has_selection, takes_text=True)
    def rename(self) -> None:
        path = self._idle_file()

        async def accept(answers: dict[str, str]) -> None:
            target = typed_path(answers["name"], path.parent, ".toml")
            if target != path and (target.exists() or target.is_symlink()):
                raise InputError(f"{target} exists already")
            run = await self._in_thread("renaming", path, lambda: read_run(path))
            path.rename(target)
            library.remember(target)
            if (job := history.job_behind(run)) and job.output == path.absolute():
                job.output = target
            await self._changed(path, replace(run, path=target))

        question = Question("name", path.stem, f"Its new name in {path.parent}")
        self.explorer.open(Prompt("Rename", [question], accept))

    @Action(
        "a", "Give this run a title and a note", "Annotate", when=_has_selection, takes_text=True
    )
    async def annotate(self) -> None:
        path = self._idle_file()
        heading = await asyncio.to_thread(read_heading, path)
        default = {key: " ".join(str(heading.get(key, "")).split()) for key in ("note", "title")}

        async def accept(answers: dict[str, str]) -> None:
            changes: Any = {key: text for key, text in answers.items() if text != default[key]}

            def write() -> Run:
                return save(replace(read_run(path), **changes), path)

            await self._changed(path, await self._in_thread("annotating", path, write))

        questions = [
            Question("note", default["note"], "Any text. It is kept in the file, and searched."),
            Question("title", default["title"], "A few words for lists and the header."),
        ]
        self.explorer.open(Prompt(f"Annotate {path.stem}", questions, accept))

    @Action("d delete", "Delete this file", "Delete", when=_has_selection)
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

    async def _in_thread(self, doing: str, path: Path, work: Callable[[], Run]) -> Run:
        is_large = _are_large([path])
        return await self.explorer.in_thread(f"{doing} {path.stem}", work, is_large)

    def _select(self, item: Item) -> None:
        places = (index for index, choice in enumerate(self.matching()) if choice.value == item)
        self.selection.index = next(places, self.selection.index)

    async def _changed(self, path: Path, run: Run | None) -> None:
        self._file_changed(path, run)
        await self.load()
        if run:
            self._select(str(run.path))
