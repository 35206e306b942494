"""The runs that can be opened: unsaved, saved and shipped."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ecostab.runs import library
from ecostab.runs.library import Entry
from ecostab.runs.run import Run
from ecostab.tui.state.autosave import Unsaved, list_unsaved
from ecostab.tui.state.watcher import JobRow

Item = str | Run | JobRow | Unsaved
"""The path of a run file, a run in memory, a job, or a form with unsaved changes."""


class Row(NamedTuple):
    item: Item
    name: str
    model: str
    state: str
    title: str
    detail: str


def list_runs(jobs: Sequence[JobRow], files_read: int | None = None) -> list[Row]:
    """The user's runs, newest first, and then the presets.

    Reading thousands of files takes seconds, so those past `files_read` have only their names.
    """
    dated = [
        (modified, _file_row(path, read=files_read is None or index < files_read))
        for index, (path, modified) in enumerate(library.saved_files().items())
    ]
    unsaved = list_unsaved()
    dated += [(u.modified, Row(u, u.name, u.model, "unsaved", u.title, u.changes)) for u in unsaved]
    dated += [(job.record.started, job_row(job)) for job in jobs if not job.file_name]
    dated.sort(key=lambda pair: pair[0], reverse=True)
    presets = [_entry_row(entry, "preset", entry.note) for entry in library.list_presets()]
    return [row for _, row in dated] + presets


def job_row(job: JobRow) -> Row:
    model = job.record.name.partition(" ")[0]
    return Row(job, job.name, model, "unsaved", f"job {job.id}, {job.progress.status}", "")


def _file_row(path: str, read: bool) -> Row:
    if not read:
        return Row(path, path.rpartition(os.sep)[2].removesuffix(".toml"), "", "", "", "")
    entry = library.read_entry(Path(path))
    return _entry_row(entry, entry.status or "not run", f"{entry.note} ({path})".strip())


def _entry_row(entry: Entry, state: str, detail: str) -> Row:
    return Row(str(entry.path), entry.name, entry.model, state, entry.title, detail)
