"""Exporting what a screen shows."""

import functools
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ecostab.base import folders
from ecostab.base.files import check_writable
from ecostab.plots.description import Plot
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.state.paths import free_name, typed_path
from ecostab.tui.widgets.screen import BaseScreen

_FIGURE_SUFFIXES = (".pdf", ".png", ".svg")


@dataclass(frozen=True)
class Export:
    """A file that the backend's `task` writes, given the `arguments` and then a path."""

    what: str
    suffix: str
    task: str
    arguments: tuple[Any, ...]


def plot_exports(front: Plot | None, everything: Sequence[Plot]) -> list[Export]:
    """The plot in front in each format, and all the plots as one figure."""
    found = []
    if front:
        alone = ([front],)
        found += [
            Export("This plot as a figure", s, "export_plots", alone) for s in _FIGURE_SUFFIXES
        ]
        found.append(Export("This plot as text", ".txt", "export_plots", alone))
    if len(everything) > bool(front):
        found.append(Export("All the plots as one figure", ".pdf", "export_plots", (everything,)))
    return found


def open_export_dialog(
    screen: BaseScreen, name: str, exports: Sequence[Export], caveat: str = ""
) -> None:
    """Ask for a kind of file, and then for its name. The caveat is said at both steps."""
    explorer = screen.explorer
    folder = Path.cwd() if os.access(".", os.W_OK) else folders.saved_runs()

    def ask_name(export: Export) -> None:
        async def accept(answers: dict[str, str]) -> None:
            typed = Path(answers["file"]).suffix.lower()
            interchangeable = {typed, export.suffix} <= set(_FIGURE_SUFFIXES)
            path = typed_path(answers["file"], folder, typed if interchangeable else export.suffix)
            if path.parent == folder:
                folder.mkdir(parents=True, exist_ok=True)
            check_writable(path)
            if path.exists():
                question = f"{path} exists already. Replace it?"
                explorer.open(Confirm("Export", question, lambda: write(export, path)))
            else:
                write(export, path)

        default = free_name(name, folder, export.suffix) + export.suffix
        question = Question("file", default, f"{caveat} A name in {folder}, or a path.".strip())
        explorer.open(Prompt(f"Export: {export.what.lower()}", [question], accept))

    def write(export: Export, path: Path) -> None:
        screen.footer.say(f"Writing {path}")
        explorer.backend.request(
            export.task,
            *export.arguments,
            path,
            arrived=lambda notice: explorer.say(f"Exported to {path}. {notice}"),
            failed=lambda reason: explorer.say(f"{path} was not written: {reason}", error=True),
        )

    choices = [
        Choice(
            functools.partial(ask_name, export), (export.suffix[1:].upper(), export.what), caveat
        )
        for export in exports
    ]
    explorer.open(Menu("Export", choices))
