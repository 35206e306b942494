"""Exporting what a screen shows."""

import functools
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ecostab.base import folders
from ecostab.base.files import check_writable
from ecostab.plots.description import Plot
from ecostab.runs.view import FIGURE_OPTIONS, View
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.dialog import Confirm
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.state.paths import free_name, typed_path
from ecostab.tui.widgets.named_plots import NamedPlots
from ecostab.tui.widgets.screen import BaseScreen

FIGURE_SUFFIXES = (".pdf", ".png", ".svg")
PAGE_OPTIONS = ("width", "height", "font_size")
"""The options of a whole figure, and not of one of its plots."""


@dataclass(frozen=True)
class Export:
    """A file that the backend's `task` writes, given the `arguments` and then a path."""

    what: str
    suffix: str
    task: str
    arguments: tuple[Any, ...] | Callable[[dict[str, str]], tuple[Any, ...]]
    """Or a function that makes them from the answers to the `questions`."""
    questions: Sequence[Question] = ()


def figure_questions(view: View, names: Iterable[str] = FIGURE_OPTIONS) -> list[Question]:
    """The figure options of these names, with the view's own as defaults."""
    texts = view.option_texts()
    return [Question(name, texts[name], f"{name}: {FIGURE_OPTIONS[name]}.") for name in names]


def plot_exports(tabs: NamedPlots) -> list[Export]:
    """The plot in front in each format, and all the plots as one figure."""

    def of(plots: Sequence[Plot], what: str, suffix: str, names: Iterable[str]) -> Export:
        def arguments(options: dict[str, str]) -> tuple[Any, ...]:
            return plots, View().with_options(options)

        return Export(what, suffix, "export_plots", arguments, figure_questions(View(), names))

    front, everything = [tabs.plot(tabs.page)], list(map(tabs.plot, tabs.plots))
    found = [
        of(front, "This plot as a figure", suffix, FIGURE_OPTIONS) for suffix in FIGURE_SUFFIXES
    ]
    found.append(of(front, "This plot as text", ".txt", ()))
    if len(everything) > 1:
        found.append(of(everything, "All the plots as one figure", ".pdf", PAGE_OPTIONS))
    return found


def open_export_dialog(
    screen: BaseScreen, name: str, exports: Sequence[Export], caveat: str = ""
) -> None:
    """Ask for a kind of file, and then for its name and options. Both steps show the caveat."""
    explorer = screen.explorer
    folder = Path.cwd() if os.access(".", os.W_OK) else folders.saved_runs()

    def ask_name(export: Export) -> None:
        async def accept(answers: dict[str, str]) -> None:
            typed = Path(answers["file"]).suffix.lower()
            interchangeable = {typed, export.suffix} <= set(FIGURE_SUFFIXES)
            path = typed_path(answers["file"], folder, typed if interchangeable else export.suffix)
            if path.parent == folder:
                folder.mkdir(parents=True, exist_ok=True)
            check_writable(path)
            options = {question.name: answers[question.name] for question in export.questions}
            given = export.arguments(options) if callable(export.arguments) else export.arguments
            start = functools.partial(write, export.task, given, path)
            if path.exists():
                question = f"{path} exists already. Replace it?"
                explorer.open(Confirm("Export", question, start))
            else:
                start()

        default = free_name(name, folder, export.suffix) + export.suffix
        question = Question("file", default, f"{caveat} A name in {folder}, or a path.".strip())
        explorer.open(
            Prompt(f"Export: {export.what.lower()}", [question, *export.questions], accept)
        )

    def write(task: str, arguments: tuple[Any, ...], path: Path) -> None:
        screen.footer.say(f"Writing {path}")
        explorer.backend.request(
            task,
            *arguments,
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
