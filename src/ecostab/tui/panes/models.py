"""The models, each with its presets folded under it."""

import asyncio
from collections.abc import Callable, Iterator

from rich.text import Text

from ecostab.base.errors import InputError
from ecostab.models import BUILT_IN, get_model, model_names
from ecostab.models.typed import OWN
from ecostab.runs import library
from ecostab.runs.library import Entry
from ecostab.runs.run import Run
from ecostab.runs.spec import make_spec
from ecostab.tui.actions import Action
from ecostab.tui.dialogs.about import about
from ecostab.tui.dialogs.browser import load_item, read_entries
from ecostab.tui.state.session import Session
from ecostab.tui.widgets.rows import RowList

_FEWEST_ROWS = 7


def suggested_run(name: str) -> Run:
    """A model as the form first offers it."""
    return Run(make_spec(name, parameters=get_model(name).suggested))


class ModelsPane(RowList):
    HEADING = "Models"

    def __init__(self, session: Session, new_model: Callable[[], None]) -> None:
        super().__init__("models")
        self._session, self._new_model = session, new_model
        self._names = list(dict.fromkeys([*BUILT_IN, session.run.spec.model.name]))
        self._presets: list[Entry] = []
        self._own: list[Entry] = []
        self._unfolded = ""
        self.select_open_run()

    async def on_mount(self) -> None:
        """Find the presets and other packages' models after the first frame."""

        async def find() -> None:
            self._presets = await asyncio.to_thread(library.list_presets)
            if self._rows()[self.selection.index] == self._unfolded:
                self.select_open_run()
            self.redraw()
            self._names = await asyncio.to_thread(model_names)
            self.redraw()

        self.run_worker(find())

    def find_own_models(self) -> None:
        """List the saved runs that hold equations, in the background."""

        async def find() -> None:
            await read_entries(await asyncio.to_thread(library.list_saved, 0), self.screen)
            saved = await asyncio.to_thread(library.list_saved)
            self._own = [entry for entry in saved if entry.model == OWN]
            self.selection.move(0, self.count())
            self.redraw()

        self.run_worker(find(), group="own", exclusive=True)

    def select_open_run(self) -> None:
        self._unfolded = self._session.draft.model.name
        rows = self._rows()
        presets = (index for index, row in enumerate(rows) if self._is_open_preset(row))
        self.selection.index = next(presets, rows.index(self._unfolded))

    def count(self) -> int:
        return len(self._rows())

    def lines(self, width: int, height: int) -> Iterator[Text]:
        rows, focused = self._rows(), self.screen.focused is self
        room = max(height * 3 // 5, _FEWEST_ROWS) if focused else height
        window = self.selection.window(len(rows), room)
        self.label(self.title("1 Models", window))
        for index in window:
            yield self.marked(self._line(rows[index]), index, width)
        if focused:
            yield self.appearance.text("─" * width, "muted")
            note = _description(rows[self.selection.index])
            for line in self.appearance.wrapped(note, width - 1, "muted", height - len(window) - 1):
                yield Text(" ") + line

    @Action("enter", "Open this model or preset", "Choose", 7, focused=True)
    async def open_row(self) -> None:
        row = self._rows()[self.selection.index]
        if isinstance(row, Entry):
            await self._session.open_when_read(load_item(self.explorer, row.file, row.name))
        elif row == OWN:
            self._new_model()
        else:
            self._session.open(suggested_run(row))
            self.select_open_run()

    @Action({"right l": True, "left h": False}, "{Show|hide} a model's presets", focused=True)
    def unfold(self, unfolded: bool) -> None:
        name = _model_of(self._rows()[self.selection.index])
        if unfolded != (name == self._unfolded):
            self._unfolded = name if unfolded else ""
            self.selection.index = self._rows().index(name)

    @Action("a", "Read this model's question, equations and citation", "About", 8, focused=True)
    def read_about(self) -> None:
        row = self._rows()[self.selection.index]
        if _model_of(row) == OWN:
            raise InputError("open a model of your own, and E shows its equations")
        remarks = {row.title: [row.note]} if isinstance(row, Entry) else {}
        self.explorer.open(about(get_model(_model_of(row)), remarks))

    def _rows(self) -> list[str | Entry]:
        rows: list[str | Entry] = []
        for name in dict.fromkeys([OWN, *self._names, self._session.draft.model.name]):
            rows += [
                name,
                *(p for p in (*self._presets, *self._own) if p.model == name == self._unfolded),
            ]
        return rows

    def _is_open_preset(self, row: str | Entry) -> bool:
        return isinstance(row, Entry) and row.path == self._session.workspace.opened.path

    def _line(self, row: str | Entry) -> Text:
        if isinstance(row, Entry):
            roles = "accent" if self._is_open_preset(row) else ""
            return self.appearance.text(f"  {row.title or row.name}", roles)
        marks = "+-" if self.appearance.seven_bit else "▸▾"
        has_presets = any(preset.model == row for preset in (*self._presets, *self._own))
        mark = marks[row == self._unfolded] if has_presets else " "
        current = row == self._session.draft.model.name
        name = "your own equations" if row == OWN else row
        return self.appearance.text(f"{mark} {name}", "bold accent" if current else "bold")


def _model_of(row: str | Entry) -> str:
    return row.model if isinstance(row, Entry) else row


def _description(row: str | Entry) -> str:
    if isinstance(row, Entry):
        return row.note
    if row == OWN:
        return "Enter begins a model of your own. Those that you save are listed here."
    try:
        model = get_model(row)
    except InputError as error:
        return str(error)
    return f"{model.question} ({model.citation})"
