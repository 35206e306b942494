"""The form, made from the model's declaration."""

import re
from collections.abc import Callable, Iterator

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Data, Parameter
from ecostab.runs.values import describe_range
from ecostab.tui.actions import Action
from ecostab.tui.dialogs.chooser import Checklist, Choice
from ecostab.tui.dialogs.picker import FilePicker, Loader
from ecostab.tui.state.draft import SETTINGS, Draft
from ecostab.tui.state.session import Session
from ecostab.tui.widgets.field import Field
from ecostab.tui.widgets.lines import shortened
from ecostab.tui.widgets.rows import RowList
from ecostab.views.scene import noise_parameter

_MORE, _SIMULATION = "… more", "… simulation"
_FOLDS = {
    _SIMULATION: "The environment's noise, and how long each community is simulated.",
    _MORE: "The other parameters, the seed and the metrics.",
}
_SIMULATION_PARAMETERS = ("env_sd", "env_rho", "env_kappa", "steps", "burn_in")
_FILE = "file"
_NOISE_ADDED = 0.05
_LONG_DECIMALS = re.compile(r"(\.0*\d{4})\d{6,}")
_SWEEP_HINT = "Sweep with 2,4,8 or 0:1:0.1 or 0.01:100:log9."
_WIDTH_FOR_VALUES = 10
_HELP_LINES = 4


def data_picker(parameter: Parameter, take: Callable[[Data], None]) -> FilePicker:
    def read(source: str, options: dict[str, str]) -> Data:
        assert parameter.load
        return parameter.load({"file": source, **options} if options else source)

    def describe(data: Data) -> list[str]:
        return data.describe().splitlines()

    loader = Loader(read, describe, parameter.options, parameter.choices)
    return FilePicker(parameter.help, loader, take)


def _has_noise(form: "ParametersPane") -> bool:
    return bool(noise_parameter(form._session.draft.model))


class ParametersPane(RowList):
    HEADING = "Parameters"

    def __init__(self, session: Session) -> None:
        super().__init__("parameters")
        self._session = session
        self._editor = Field(id="editor")
        self._toggled: set[str] = set()
        self._model = ""
        self._listed: list[str] = []
        self._refusal = ""

    @property
    def editing(self) -> bool:
        return self.screen.focused is self._editor

    @property
    def selected(self) -> str:
        return self._rows()[self.selection.index]

    def compose(self) -> ComposeResult:
        yield self._editor

    def count(self) -> int:
        return len(self._rows())

    def lines(self, width: int, height: int) -> Iterator[Text]:
        draft, text = self._session.draft, self.appearance.text
        cost = draft.plan.cost(width - 4) if draft.plan else "counting the points"
        estimate = text("cannot run", "error") if draft.error else text(cost, "not bold")
        selected, rows = self.selected, self._rows()
        explanation = self._explanation(selected, width - 1, height)
        window = self.selection.window(len(rows), height - len(explanation))
        self.label(self.title("2 Parameters", window), estimate)
        labels = self._labels(rows, width)
        for index in window:
            yield self.marked(self._line(rows[index], labels[index]), index, width)
        if self.editing:
            left = labels[0].cell_len + 1
            if len(self._editor.value) >= width - left:  # A long value takes the symbol's room.
                left = min(len(selected) + 2, left)
            self._editor.styles.offset = left, self.selection.index - window.start
            self._editor.styles.width = width - left
        yield from [Text()] * (height - len(window) - len(explanation))
        yield from explanation

    @Action("enter", "Edit this value, or unfold the other parameters", "Edit", 7, focused=True)
    def edit(self) -> None:
        name, draft = self.selected, self._session.draft
        if name in _FOLDS:
            self._toggled ^= {name}
        elif name == "metrics":
            self.choose_metrics()
        elif self._takes_file(name) and not isinstance(draft.values(name)[0], str):
            self._pick_file(name)
        else:
            self._editor.display = True
            self._editor.prefill(draft.written(name))
            self.screen.set_focus(self._editor)

    @Action({"+ =": 1, "- _": -1}, "Nudge the selected parameter {up|down}", "Nudge", 4)
    @Action({"right l": 1, "left h": -1}, "Nudge it {up|down}, like + and -", focused=True)
    def nudge(self, step: int) -> None:
        if self.selected in _FOLDS:
            raise InputError("select a parameter to nudge, in pane 2")
        self._change(self._session.draft.nudged(self.selected, step))

    @Action("backspace delete", "Put this value back as it was opened", focused=True)
    def revert(self) -> None:
        self._change(self._session.draft.without_change(self.selected))

    @Action("n", "Take a new seed")
    def new_seed(self) -> None:
        self._change(self._session.draft.nudged("seed", 1))
        self.explorer.say(f"The seed is now {self._session.draft.written('seed')}.")

    @Action("N", "Add environmental noise, or take it away", when=_has_noise)
    def toggle_noise(self) -> None:
        draft = self._session.draft
        noise = draft.model.parameter("env_sd")
        level = 0 if any(draft.values(noise.name)) else _NOISE_ADDED
        self._change(draft.with_value(noise.name, level))
        self.explorer.say(f"{noise.name} is now {level}. U undoes it.")

    @Action("K", "Choose the metrics to measure")
    def choose_metrics(self) -> None:
        draft = self._session.draft
        choices = [Choice(m.name, (m.name, m.label), m.help) for m in draft.model.metrics]
        ticked = draft.written("metrics").split(",")
        self.explorer.open(Checklist("Metrics", choices, ticked, self._set_metrics))

    def select(self, name: str) -> None:
        if name in (rows := self._rows()):
            self.selection.index = rows.index(name)

    def set_data(self, name: str, data: Data) -> None:
        self._change(self._session.draft.with_value(name, data))
        self.explorer.say(" ".join(data.describe().splitlines()))

    def keep_edit(self) -> bool:
        """Whether the text was a valid value. If not, the editor stays open and says why."""
        if self._takes_file(self.selected) and self._editor.value.strip() == _FILE:
            self.stop_editing()
            self._pick_file(self.selected)
            return False
        try:
            draft = self._session.draft.with_value(self.selected, self._editor.value)
        except InputError as error:
            self._refusal = str(error)
            return False
        self.stop_editing()
        self._change(draft)
        return True

    def stop_editing(self) -> None:
        self._refusal = ""
        self.screen.set_focus(self)
        self._editor.display = False

    def _takes_file(self, name: str) -> bool:
        return name not in SETTINGS and bool(self._session.draft.model.parameter(name).load)

    def _pick_file(self, name: str) -> None:
        parameter = self._session.draft.model.parameter(name)
        self.explorer.open(data_picker(parameter, lambda data: self.set_data(name, data)))

    def _set_metrics(self, names: list[str]) -> None:
        self._change(self._session.draft.with_value("metrics", ",".join(names)))

    def _change(self, draft: Draft) -> None:
        if draft.changes != self._session.draft.changes:
            self._session.edit(draft)

    def _rows(self) -> list[str]:
        """The rows' names. When they change within one model, the selection keeps its name."""
        rows, model = self._names_in_order(), self._session.draft.model
        if model.name != self._model:
            self.selection.index = 0
        elif rows != self._listed:
            name = self._listed[self.selection.index]
            self.selection.index = rows.index(name if name in rows else _MORE)
        self._model, self._listed = model.name, rows
        return rows

    def _is_unfolded(self, fold: str) -> bool:
        """Whether a fold is open, as `more` is at first in a tall window."""
        return (fold == _MORE and self.screen.has_class("tall")) != (fold in self._toggled)

    def _names_in_order(self) -> list[str]:
        """The basic parameters and any that this run sets, and then the folds with the rest."""
        draft = self._session.draft
        base, parameters = draft.base.definition, draft.model.parameters
        rows = [p.name for p in parameters if p.basic or base.values[p.name] != (p.default,)]
        rows += ["replicates", "together"] if base.together else ["replicates"]
        rest = [name for name in [*(p.name for p in parameters), *SETTINGS] if name not in rows]
        simulation = [name for name in _SIMULATION_PARAMETERS if name in rest]
        others = [name for name in rest if name not in simulation]
        for fold, names in ((_SIMULATION, simulation), (_MORE, others)):
            if names:
                rows += [
                    fold,
                    *(n for n in names if self._is_unfolded(fold) or draft.is_changed(n)),
                ]
        return rows

    def _labels(self, rows: list[str], width: int) -> list[Text]:
        """Names in a column, with their symbols where there is room."""
        text, model = self.appearance.text, self._session.draft.model
        symbols = {p.name: p.symbol for p in model.parameters if not self.appearance.seven_bit}
        name_width = min(
            max(len(name) for name in rows if name not in _FOLDS), width - _WIDTH_FOR_VALUES - 1
        )
        symbol_width = max(cell_len(symbols.get(name, "")) for name in rows)
        labels = [shortened(text(name), name_width, True) + " " for name in rows]
        if symbol_width and name_width + symbol_width + 3 + _WIDTH_FOR_VALUES <= width:
            for name, label in zip(rows, labels, strict=True):
                label.append(
                    shortened(text(symbols.get(name, ""), "muted"), symbol_width + 1, True)
                )
        return labels

    def _line(self, name: str, label: Text) -> Text:
        draft, text = self._session.draft, self.appearance.text
        if name in _FOLDS:
            marks = "+-" if self.appearance.seven_bit else "▸▾"
            return text(marks[self._is_unfolded(name)] + name[1:], "muted")
        value, changed = _LONG_DECIMALS.sub(r"\1…", draft.written(name)), draft.is_changed(name)
        if draft.error and draft.error.field == name:
            return label + text(f"{value} !", "bold error")
        return label + (text(f"{value}*", "bold accent") if changed else text(value))

    def _explanation(self, name: str, width: int, height: int) -> list[Text]:
        """An error, or else help on the selected row while the pane has the focus."""
        error = self._refusal or str(self._session.draft.error or "")
        if not (error or self.editing or self.screen.focused is self):
            return []
        room = min(_HELP_LINES, height - 3)
        words, roles = (error, "error") if error else (self._help(name), "muted")
        lines = self.appearance.wrapped(words, width, roles, room + bool(error or self.editing))
        lines += [Text()] * (room - len(lines))
        return [self.appearance.text("─" * (width + 1), "muted"), *(Text(" ") + x for x in lines)]

    def _help(self, name: str) -> str:
        if name in _FOLDS:
            return _FOLDS[name]
        if name in SETTINGS:
            return f"{SETTINGS[name]}."
        parameter = self._session.draft.model.parameter(name)
        if parameter.load and isinstance(self._session.draft.values(name)[0], str):
            words = ", ".join(parameter.choices)
            return f"One or several of {words}. Type {_FILE} to choose a file."
        if parameter.load:
            return " ".join(self._session.draft.values(name)[0].describe().splitlines())
        allowed = describe_range(parameter)
        if self.editing and parameter.type in (int, float):
            return f"{allowed[0].upper()}{allowed[1:]}. {_SWEEP_HINT} {parameter.help}."
        return f"{parameter.help} ({allowed})."


class Editing:
    """The keys that work while a value is being typed."""

    HEADING = "Editing a value"

    def __init__(self, form: ParametersPane) -> None:
        self._form = form

    @Action("enter", "Keep this value", "Keep")
    def keep(self) -> None:
        self._form.keep_edit()

    @Action({"up shift+tab": -1, "down tab": 1}, "Keep it, and select another row")
    def keep_and_step(self, step: int) -> None:
        if self._form.keep_edit():
            self._form.step(step)

    @Action("escape", "Leave the value as it was", "Cancel")
    def cancel(self) -> None:
        self._form.stop_editing()
