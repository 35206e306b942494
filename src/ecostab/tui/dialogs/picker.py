"""Choosing a file of the user's own, with a preview of how it would be read."""

import asyncio
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rich.text import Text

from ecostab.base.errors import InputError
from ecostab.tui.actions import action
from ecostab.tui.dialogs.chooser import Choice, Chooser
from ecostab.tui.dialogs.prompt import Prompt, Question

_SECONDS_BEFORE_PREVIEW = 0.1
_LARGEST_PREVIEWED = 3_000_000
_BYTES_SHOWN = 4000


@dataclass(frozen=True)
class Loader:
    """How to read a kind of file."""

    read: Callable[[str, dict[str, str]], Any]
    """From a path or an example's name, and options, to data. Raises `InputError`."""
    describe: Callable[[Any], Sequence[str]]
    options: Mapping[str, str]
    """Each with a line of help."""
    examples: Sequence[str] = field(default=())


class FilePicker(Chooser[Path | str]):
    """What is typed is a path: the list shows its folder, narrowed by its last part."""

    WHEN_EMPTY = "No file matches. Type a path, such as ~/data/ or ../"

    def __init__(self, heading: str, loader: Loader, take: Callable[[Any], None]) -> None:
        super().__init__(heading, [], "Type a name or a path")
        self._loader, self._take = loader, take
        self._listed: Path | None = None
        self._previewed: Path | str | None = None
        self._preview: list[tuple[str, str]] = []

    def begin(self) -> None:
        self.set_focus(self.search)
        self.search.type_text(self.explorer.data_folder)

    @property
    def _typed_folder(self) -> str:
        """Up to the last slash. As in Emacs, `//` or `/~` starts the path afresh."""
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
        return sorted(found, key=lambda choice: choice.cells[0].rstrip("/") != name)

    def update_frame(self) -> None:
        super().update_frame()
        source = choice.value if (choice := self.selected()) else None
        if source != self._previewed:
            self._previewed, self._preview = source, []
            if source is not None:
                self.run_worker(self._make_preview(source), exclusive=True)

    def details(self, width: int, height: int) -> list[Text]:
        lines: list[Text] = []
        for text, roles in self._preview:
            raw = roles == "muted"
            lines += (
                [self.appearance.text(text, roles)]
                if raw
                else self.appearance.wrapped(text, width, roles)
            )
        return lines

    def selected_file(self) -> Path | str | None:
        choice = self.selected()
        return None if not choice or choice.cells[0].endswith("/") else choice.value

    @action("enter", "Load this file, or enter this folder", "Choose", when=Chooser.selected)
    async def choose(self) -> None:
        if (source := self.selected_file()) is not None:
            try:
                await self._load(source, {})
            except InputError as error:
                self.ask_options(str(error))
        elif choice := self.selected():
            self.search.value = self._typed_folder + choice.cells[0]
            self.search.action_end()
            self.typed()

    @action("tab", "Say how to read this file", "Options", when=selected_file)
    def ask_options(self, error: str = "") -> None:
        source = self.selected_file()
        assert source is not None
        questions = [Question(name, "", help) for name, help in self._loader.options.items()]
        heading = f"How to read {Path(source).name}"
        self.explorer.open(
            Prompt(heading, questions, lambda given: self._load(source, given), error)
        )

    async def _load(self, source: Path | str, options: dict[str, str]) -> None:
        given = {name: _beside(source, text) for name, text in options.items() if text}
        data = await asyncio.to_thread(self._loader.read, _spelled(source), given)
        self.explorer.data_folder = self._typed_folder
        self.close()
        self._take(data)

    async def _make_preview(self, source: Path | str) -> None:
        await asyncio.sleep(_SECONDS_BEFORE_PREVIEW)
        self._preview = await asyncio.to_thread(self._preview_of, source)
        self.redraw()

    def _preview_of(self, source: Path | str) -> list[tuple[str, str]]:
        """Lines with their styles: how the file is read, and then how it starts."""
        start: list[str] = []
        try:
            if isinstance(source, Path):
                if not source.is_file():
                    return []
                with source.open("rb") as stream:
                    head = stream.read(_BYTES_SHOWN)
                if b"\0" not in head:
                    start = head.decode("utf-8-sig", "replace").expandtabs().splitlines()
            if isinstance(source, Path) and source.stat().st_size > _LARGEST_PREVIEWED:
                reading = [("Too large for a preview: Enter reads it.", "")]
            else:
                data = self._loader.read(_spelled(source), {})
                reading = [(line, "success") for line in self._loader.describe(data)]
        except (InputError, OSError) as error:
            reading = [(str(error), "warning")]
        return reading + [(line, "muted") for line in start]


def _entries(folder: Path) -> list[Choice[Path | str]]:
    """Files first, since they are what is wanted."""
    try:
        with os.scandir(folder) as listing:
            entries = sorted(
                (entry.is_dir(), entry.name.casefold(), entry.name) for entry in listing
            )
    except (OSError, ValueError):
        return []
    names = [name + "/" if is_folder else name for is_folder, _, name in entries]
    return [Choice(folder / name, (name, "")) for name in [*names, "../"]]


def _is_hidden(choice: Choice[Path | str]) -> bool:
    return choice.cells[0].startswith(".") and choice.cells[0] != "../"


def _spelled(source: Path | str) -> str:
    """A file is given by its whole path, so that it is never taken for an example."""
    return str(source.absolute()) if isinstance(source, Path) else source


def _beside(source: Path | str, text: str) -> str:
    """An option may name a file in the same folder."""
    neighbour = Path(source).parent / text
    return str(neighbour) if "." in text and os.path.isfile(neighbour) else text  # noqa: PTH113
