"""Finding run files: the presets, and what the user has saved."""

import contextlib
import functools
import os
import re
from dataclasses import dataclass
from pathlib import Path

from ecostab.base import folders, settings
from ecostab.base.errors import InputError
from ecostab.base.text import printable
from ecostab.runs.file import read_heading

_RECENT_KEPT = 50
_ENTRIES_CACHED = 50_000


@dataclass(frozen=True)
class Entry:
    """A run file as a list shows it."""

    path: Path
    model: str
    title: str
    note: str
    status: str

    @property
    def name(self) -> str:
        return printable(self.path.stem)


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
    entries = map(read_entry, preset_paths().values())
    return [entry for entry in entries if model in (None, entry.model)]


def speaks_of_a_paper(title: str, note: str) -> bool:
    """Whether either is a preset's, as in a copy or a rerun of one."""
    words = _presets_words(presets_folder())
    return any(text and " ".join(text.split()) in words for text in (title, note))


@functools.cache
def _presets_words(folder: Path) -> set[str]:
    return {
        text
        for entry in map(read_entry, folder.glob("*.toml"))
        for text in (entry.title, entry.note)
    }


def list_saved() -> list[Entry]:
    """The saved runs, with recent saves from other folders, newest first."""
    return [read_entry(Path(name)) for name in saved_files()]


def saved_files() -> dict[str, float]:
    """The paths of the saved runs and when each was modified, newest first. No file is read."""
    folder, names = folders.saved_runs(), []
    with contextlib.suppress(OSError), os.scandir(folder) as listing:
        names = [entry.path for entry in listing if entry.name.endswith(".toml")]
    modified = {}
    for name in [*names, *map(str, _recent())]:
        with contextlib.suppress(OSError):
            modified[name] = os.stat(name).st_mtime  # noqa: PTH116 (thousands of Paths are slow)
    return dict(sorted(modified.items(), key=lambda pair: pair[1], reverse=True))


def remember(path: Path) -> None:
    """List this file among the saved runs, wherever it is."""
    paths = dict.fromkeys([path.absolute(), *_recent()])
    names = [str(recent) for recent in paths if not is_preset(recent)]
    settings.remember("recent", names[:_RECENT_KEPT])


def _recent() -> list[Path]:
    names = settings.remembered("recent")
    return [Path(str(name)) for name in names] if isinstance(names, list) else []


def read_entry(path: Path) -> Entry:
    """A file's entry. It is read again only once it has changed."""
    try:
        found = path.stat()
    except OSError:
        return _read_entry(path, None)
    return _read_entry(path, (found.st_ino, found.st_mtime_ns, found.st_size))


@functools.lru_cache(maxsize=_ENTRIES_CACHED)
def _read_entry(path: Path, version: object) -> Entry:
    try:
        heading = read_heading(path)
    except InputError as error:
        return Entry(path, "", "", str(error), "unreadable")
    keys = ("model", "title", "note", "status")
    return Entry(path, *(printable(" ".join(str(heading.get(key, "")).split())) for key in keys))
