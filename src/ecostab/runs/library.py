"""Finding run files: the presets, and what the user has saved."""

import contextlib
import functools
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ecostab.base import folders, settings
from ecostab.base.errors import InputError
from ecostab.base.text import printable
from ecostab.runs.file import read_heading

_RECENT_KEPT = 50


@dataclass(frozen=True, eq=False)
class Entry:
    """A run file as a list shows it. One that has not been read yet has only its name."""

    file: str
    modified: float = 0.0
    model: str = ""
    title: str = ""
    note: str = ""
    status: str = ""
    is_read: bool = False

    @property
    def path(self) -> Path:
        return Path(self.file)

    @property
    def name(self) -> str:
        return printable(self.file.rpartition(os.sep)[2].removesuffix(".toml"))


_entries: dict[str, tuple[tuple[int, int, int], Entry]] = {}
"""For each file, its inode, time of change and size when it was last listed, and its entry."""


def presets_folder() -> Path:
    return folders.shipped("saved_runs") / "papers"


def preset_paths() -> dict[str, Path]:
    """By name, with figure 2 before figure 10."""

    def natural_order(path: Path) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(6), path.stem)

    return {path.stem: path for path in sorted(presets_folder().glob("*.toml"), key=natural_order)}


def is_preset(path: Path | None) -> bool:
    return path is not None and path.resolve().parent == presets_folder().resolve()


def list_presets(model: str | None = None) -> list[Entry]:
    """The shipped runs that redraw the papers' figures. Each has a `name`, `title` and `note`."""
    entries = map(read_entry, _listed(map(str, preset_paths().values())))
    return [entry for entry in entries if model in (None, entry.model)]


def speaks_of_a_paper(title: str, note: str) -> bool:
    """Whether either is a preset's, as in a copy or a rerun of one."""
    words = _presets_words(presets_folder())
    return any(text and " ".join(text.split()) in words for text in (title, note))


@functools.cache
def _presets_words(folder: Path) -> set[str]:
    entries = map(read_entry, _listed(map(str, folder.glob("*.toml"))))
    return {text for entry in entries for text in (entry.title, entry.note)}


def list_saved(most_read: int | None = None) -> list[Entry]:
    """The saved runs, with recent saves from other folders, newest first.

    Reading thousands of files takes seconds, so a call may be limited to so many new ones.
    """
    files = []
    with contextlib.suppress(OSError), os.scandir(folders.saved_runs()) as listing:
        files = [entry.path for entry in listing if entry.name.endswith(".toml")]
    entries = _listed(dict.fromkeys([*files, *map(str, _recent())]))
    entries.sort(key=lambda entry: entry.modified, reverse=True)
    unread = [index for index, entry in enumerate(entries) if not entry.is_read]
    for index in unread[:most_read]:
        entries[index] = read_entry(entries[index])
    return entries


def remember(path: Path) -> None:
    """List this file among the saved runs, wherever it is."""
    paths = dict.fromkeys([path.absolute(), *_recent()])
    names = [str(recent) for recent in paths if not is_preset(recent)]
    settings.remember("recent", names[:_RECENT_KEPT])


def _recent() -> list[Path]:
    names = settings.remembered("recent")
    return [Path(str(name)) for name in names] if isinstance(names, list) else []


def _listed(files: Iterable[str]) -> list[Entry]:
    """The entries of those files that exist. A file that has changed is unread again."""
    entries = []
    for file in files:
        try:
            found = os.stat(file)  # noqa: PTH116 (thousands of Paths are slow)
        except OSError:
            continue
        version = found.st_ino, found.st_mtime_ns, found.st_size
        if file not in _entries or _entries[file][0] != version:
            _entries[file] = version, Entry(file, found.st_mtime)
        entries.append(_entries[file][1])
    return entries


def read_entry(entry: Entry) -> Entry:
    """The entry with its model, title, note and status."""
    if entry.is_read:
        return entry
    version = _entries[entry.file][0]
    try:
        heading = read_heading(entry.path)
    except InputError as error:
        heading = {"note": str(error), "status": "unreadable"}
    keys = ("model", "title", "note", "status")
    model, title, note, status = (
        printable(" ".join(str(heading.get(k, "")).split())) for k in keys
    )
    entry = Entry(entry.file, entry.modified, model, title, note, status, is_read=True)
    _entries[entry.file] = version, entry
    return entry
