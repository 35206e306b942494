"""The top of a user's file, with roles for its columns that the user can change."""

import asyncio
import os
import re
import shlex
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len
from rich.text import Text

from ecostab.base.errors import InputError
from ecostab.tui.actions import Action
from ecostab.tui.appearance import Appearance
from ecostab.tui.dialogs.dialog import Dialog
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.widgets.lines import Panel

if TYPE_CHECKING:
    from ecostab.tables.preview import Preview

_WIDEST_COLUMN = 16
_VALUE = r"""(?:'[^']*'|"'")+|[^\s'"]*[^\s'",;]"""
_OPTION = re.compile(rf"--(no-)?transpose|--([a-z]+)[ =](?!or |and )({_VALUE})")
_ADVICE = re.compile(rf"(?:add|as in|out with|or|and|;) (?P<options>(?:(?:{_OPTION.pattern}) ?)+)")


@dataclass(frozen=True)
class Loader:
    """How to read a kind of file."""

    read: Callable[[str, dict[str, str]], Any]
    """From a path or an example's name, and options, to data. Raises `InputError`."""
    describe: Callable[[Any], Sequence[str]]
    options: Mapping[str, str]
    """Each with a line of help."""
    examples: Sequence[str] = field(default=())

    def load(self, source: Path | str, options: Mapping[str, str]) -> Any:
        """Read a file, or an example by its name."""
        given = {name: _beside(source, text) for name, text in options.items() if text}
        return self.read(str(source.absolute()) if isinstance(source, Path) else source, given)

    def attempt(
        self, source: Path | str, options: Mapping[str, str]
    ) -> tuple["Preview | None", list[tuple[str, str]]]:
        """The top of the file if it has columns, and the result or the error as styled lines."""
        from ecostab.tables.preview import preview  # The readers are slow to import.

        try:
            result = [(line, "success") for line in self.describe(self.load(source, options))]
        except InputError as error:
            result = [(str(error), "warning")]
        try:
            given = {name: _beside(source, text) for name, text in options.items()}
            top = preview(source, self.options, given) if isinstance(source, Path) else None
        except InputError:
            top = None
        return top, result


def _beside(source: Path | str, text: str) -> str:
    """An option's text, as a path if it names a file in the source's folder or a column of one."""
    folder, name = Path(source).parent, text.partition(":")[0]
    return str(folder / text) if "." in name and os.path.isfile(folder / name) else text  # noqa: PTH113


def _written(options: Mapping[str, str]) -> str:
    return "  ".join(f"{name}={text}" for name, text in options.items())


def column_lines(
    appearance: Appearance, top: "Preview", width: int, selected: int | None = None
) -> list[Text]:
    """The roles, the headings and the first rows, scrolled to show the selected column."""

    def cells(column: int) -> list[str]:
        texts = (top.roles[column], top.names[column], *(row[column] for row in top.rows))
        return [appearance.plain(text) for text in texts]

    def size(column: int) -> int:
        return min(max(map(cell_len, cells(column))), _WIDEST_COLUMN) + 2

    first = selected or 0
    while first and sum(map(size, range(first - 1, (selected or 0) + 1))) <= width:
        first -= 1
    lines = [Text() for _ in range(len(top.rows) + 2)]
    for column in range(first, min(len(top.names), first + width // 3)):
        is_used = top.roles[column] != "not used"
        styles = ["bold accent", "bold"] if is_used else ["muted", "muted"]
        styles = [f"{style} reverse" for style in styles] if column == selected else styles
        styles += ["" if is_used else "muted"] * len(top.rows)
        for line, cell, style in zip(lines, cells(column), styles, strict=True):
            text = appearance.text(cell, style)
            text.truncate(size(column) - 2, overflow="ellipsis", pad=True)
            line.append(text).append("  ")
    return lines


class ColumnsDialog(Dialog):
    """A dialog in which a digit gives the selected column a role, and the file is read again."""

    def __init__(
        self, source: Path | str, loader: Loader, load: Callable[[dict[str, str]], Awaitable[None]]
    ) -> None:
        super().__init__(f"How to read {Path(source).name}", Panel(self._lines))
        self._source, self._loader, self._load = source, loader, load
        self.options: dict[str, str] = {}
        self.top: Preview | None = None
        self._result: list[tuple[str, str]] = []
        self._column = 0

    def begin(self) -> None:
        self._read_again()

    def update_frame(self) -> None:
        self.remark = f"column {self._column + 1} of {len(self.top.names)}" if self.top else ""
        super().update_frame()

    @Action("enter", "Load the file as it is read here", "Load", -2)
    async def accept(self) -> None:
        await self._load(self.options)
        self.close()

    @Action(
        {"left h": -1, "right l": 1, "home": -(10**6), "end": 10**6},
        "Select the {previous|next|first|last} column",
        when=lambda dialog: dialog.top,
    )
    def step(self, step: int) -> None:
        assert self.top
        self._column = max(0, min(self._column + step, len(self.top.names) - 1))

    @Action(
        {str(index + 1): index for index in range(7)},
        "Give the column the role with this number",
        when=lambda dialog: dialog.top,
    )
    def give_role(self, index: int) -> None:
        if self.top and index < len(self.top.choices):
            self.top, self.options = self.top.assign(
                self.options, self._column, self.top.choices[index]
            )
            self._read_again()

    @Action("t", "Swap rows and columns", "Transpose", when=lambda d: d.takes("transpose"))
    def transpose(self) -> None:
        self._cycle("transpose", "true", "false")

    @Action("c", "Sum or average the samples", "Combine", when=lambda d: d.takes("combine"))
    def combine(self) -> None:
        self._cycle("combine", "sum", "mean")

    @Action("a", "Add the options that the message advises", "Advice", when=lambda d: d.advice())
    def take_advice(self) -> None:
        self.options |= self.advice()[0]
        self._read_again()

    @Action("b", "Add the options that it advises otherwise", when=lambda d: d.advice()[1:])
    def take_other_advice(self) -> None:
        self.options |= self.advice()[1]
        self._read_again()

    def advice(self) -> list[dict[str, str]]:
        """The alternatives that an error gives with their values, as in `--exclude rain`."""
        errors = " ".join(text for text, style in self._result if style == "warning")
        found = (self._parsed(match["options"]) for match in _ADVICE.finditer(errors))
        return [options for options in found if all(map(self.takes, options))]

    def _parsed(self, flags: str) -> dict[str, str]:
        options: dict[str, str] = {}
        for negated, name, value in _OPTION.findall(flags):
            if not name:
                name, value = "transpose", "false" if negated else "true"
            earlier = options.get(name) or self.options.get(name) if name == "where" else None
            value = shlex.split(value)[0]
            options[name] = f"{earlier};{value}" if earlier else value
        return options

    @Action("tab", "Edit all the options", "Options")
    def edit_options(self) -> None:
        async def accept(answers: dict[str, str]) -> None:
            self.options = {name: text for name, text in answers.items() if text}
            self._read_again()

        helps = self._loader.options.items()
        questions = [Question(name, self.options.get(name, ""), text) for name, text in helps]
        self.explorer.open(Prompt("Options", questions, accept))

    @Action("r", "Go back to the first guess", "Reset", when=lambda dialog: dialog.options)
    def reset(self) -> None:
        self.options = {}
        self._read_again()

    def takes(self, option: str) -> bool:
        return option in self._loader.options

    def _cycle(self, option: str, *values: str) -> None:
        current = self.options.pop(option, "")
        if following := values[values.index(current) + 1 :] if current in values else values:
            self.options[option] = following[0]
        self._read_again()

    def _read_again(self) -> None:
        async def read(options: dict[str, str]) -> None:
            top, self._result = await asyncio.to_thread(self._loader.attempt, self._source, options)
            self.top = top or self.top
            if self.top:
                self.step(0)
            self.redraw()

        self._result = [("Reading.", "muted")]
        self.run_worker(read(dict(self.options)), exclusive=True)

    def _lines(self, width: int, height: int) -> list[Text]:
        wrapped = self.appearance.wrapped
        below = wrapped(_written(self.options), width, "muted", 2)
        below += [line for text, style in self._result for line in wrapped(text, width, style)]
        offers = zip("ab", self.advice(), strict=False)
        if advice := ", ".join(f"{key} for {_written(options)}" for key, options in offers):
            below += wrapped(f"Press {advice}, or Tab for other options.", width, "accent")
        if not self.top:
            return below
        roles = "  ".join(f"{n} {role}" for n, role in enumerate(self.top.choices, 1))
        keys = wrapped("←/→ choose a column, and a digit its role:", width, "muted")
        keys += wrapped(roles, width, "accent")
        room = max(5, height - len(below) - len(keys) - 2)
        table = column_lines(self.appearance, self.top, width, self._column)
        return [*table[:room], Text(), *keys, Text(), *below]
