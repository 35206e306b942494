"""Choosing a file of the user's own, with a preview of how it would be read."""

import asyncio
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.text import Text

from ecostab.base.errors import InputError
from ecostab.tui.actions import Action
from ecostab.tui.dialogs.chooser import Choice, Chooser
from ecostab.tui.dialogs.columns import ColumnsDialog, Loader, column_lines

if TYPE_CHECKING:
    from ecostab.tables.preview import Preview

_SECONDS_BEFORE_PREVIEW = 0.1
_LARGEST_PREVIEWED = 3_000_000
_BYTES_SHOWN = 4000
_SUFFIXES = (
    ".csv", ".tsv", ".txt", ".tab", ".dat", ".data", ".prn", ".web", ".edges", ".xlsx", ".xlsm",
    ".npy", ".npz", ".mat", ".rdata", ".rda", ".rds",
)  # fmt: skip


class FilePicker(Chooser[Path | str]):
    """A dialog that lists the folder of a typed path, narrowed by the path's last part.

    Files that are not named like tables are listed only when what is typed matches no other.
    """

    WHEN_EMPTY = "No file matches. Type a path, such as ~/data/ or ../"

    def __init__(self, heading: str, loader: Loader, take: Callable[[Any], None]) -> None:
        super().__init__(heading, [], "Type a name or a path")
        self._loader, self._take = loader, take
        self._listed: Path | None = None
        self._previewed: Path | str | None = None
        self._top: Preview | None = None
        self._preview: list[tuple[str, str]] = []

    def begin(self) -> None:
        self.set_focus(self.search)
        self.search.type_text(self.explorer.data_folder)

    @property
    def _typed_folder(self) -> str:
        """The typed path up to its last slash. As in Emacs, `//` or `/~` starts the path afresh."""
        path = re.sub(r"^.*/(?=/|~/)", "", self.search.value)
        return "".join(path.rpartition("/")[:2])

    def matching(self) -> list[Choice[Path | str]]:
        name = self.search.value.rpartition("/")[2]
        folder = Path(os.path.expanduser(self._typed_folder))  # noqa: PTH111 (Path's can raise)
        if folder != self._listed:
            examples = [Choice(e, (e, "example")) for e in self._loader.examples]
            self._listed, self.choices = folder, [*_entries(folder), *examples]
        visible = (c for c in self.choices if name.startswith(".") or not _is_hidden(c))
        found = [choice for choice in visible if name.casefold() in choice.cells[0].casefold()]
        likely = [choice for choice in found if _may_be_data(choice) or choice.cells[0] == name]
        return sorted(likely or found, key=lambda choice: choice.cells[0].rstrip("/") != name)

    def update_frame(self) -> None:
        super().update_frame()
        source = choice.value if (choice := self.selected()) else None
        if source != self._previewed:
            self._previewed, self._top, self._preview = source, None, []
            if source is not None:
                self.run_worker(self._make_preview(source), exclusive=True)

    def details(self, width: int, height: int) -> list[Text]:
        lines: list[Text] = []
        for text, roles in self._preview:
            if roles == "muted":  # The file's own lines are not wrapped.
                lines.append(self.appearance.text(text, roles))
            else:
                lines += self.appearance.wrapped(text, width, roles)
        if self._top:
            table = column_lines(self.appearance, self._top, width)
            return [*lines[: max(2, height - 5)], Text(), *table]
        return lines

    def selected_file(self) -> Path | str | None:
        choice = self.selected()
        return None if not choice or choice.cells[0].endswith("/") else choice.value

    @Action("enter", "Load this file, or enter this folder", "Choose", when=Chooser.selected)
    async def choose(self) -> None:
        if (source := self.selected_file()) is not None:
            try:
                await self._load(source, {})
            except InputError:
                self.show_columns()
        elif choice := self.selected():
            self.search.value = self._typed_folder + choice.cells[0]
            self.search.action_end()
            self.typed()

    @Action("tab", "Change how this file is read", "Columns", when=selected_file)
    def show_columns(self) -> None:
        source = self.selected_file()
        assert source is not None
        self.explorer.open(ColumnsDialog(source, self._loader, partial(self._load, source)))

    async def _load(self, source: Path | str, options: dict[str, str]) -> None:
        data = await asyncio.to_thread(self._loader.load, source, options)
        self.explorer.data_folder = self._typed_folder
        self.close()
        self._take(data)

    async def _make_preview(self, source: Path | str) -> None:
        await asyncio.sleep(_SECONDS_BEFORE_PREVIEW)
        self._top, self._preview = await asyncio.to_thread(self._preview_of, source)
        self.redraw()

    def _preview_of(self, source: Path | str) -> tuple["Preview | None", list[tuple[str, str]]]:
        """The file's columns, and styled lines: how it is read, and without columns its start."""
        if not isinstance(source, Path):
            return self._loader.attempt(source, {})
        try:
            if not source.is_file():
                return None, []
            with source.open("rb") as stream:
                head = stream.read(_BYTES_SHOWN)
            is_large = source.stat().st_size > _LARGEST_PREVIEWED
        except OSError as error:
            return None, [(str(error), "warning")]
        too_large = [("Too large for a preview: Enter reads it, and Tab shows its columns.", "")]
        top, lines = (None, too_large) if is_large else self._loader.attempt(source, {})
        if not top and b"\0" not in head:
            start = head.decode("utf-8-sig", "replace").expandtabs().splitlines()
            lines += [(line, "muted") for line in start]
        return top, lines


def _entries(folder: Path) -> list[Choice[Path | str]]:
    """A folder's files, and then its folders. Pipes and devices are left out."""
    try:
        with os.scandir(folder) as listing:
            usable = (entry for entry in listing if os.path.isfile(entry) or os.path.isdir(entry))  # noqa: PTH112, PTH113
            entries = sorted((e.is_dir(), e.name.casefold(), e.name) for e in usable)
    except (OSError, ValueError):
        return []
    names = [name + "/" if is_folder else name for is_folder, _, name in entries]
    return [Choice(folder / name, (name, "")) for name in [*names, "../"]]


def _may_be_data(choice: Choice[Path | str]) -> bool:
    """Whether it is an example, a folder, or named like a table and not Excel's lock on one."""
    name = choice.cells[0].lower()
    return isinstance(choice.value, str) or (name.endswith(("/", *_SUFFIXES)) and name[:2] != "~$")


def _is_hidden(choice: Choice[Path | str]) -> bool:
    return choice.cells[0].startswith(".") and choice.cells[0] != "../"
