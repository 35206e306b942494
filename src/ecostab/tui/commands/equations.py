"""Editing a model's equations, and beginning a new model."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from ecostab.base.errors import InputError
from ecostab.models import TYPED, get_model
from ecostab.runs.editing import blank_model
from ecostab.runs.run import Run
from ecostab.tui.actions import Action
from ecostab.tui.commands import Commands
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.help import language_help
from ecostab.tui.panes.equations import EquationsPane
from ecostab.tui.panes.models import suggested_run
from ecostab.tui.panes.parameters import ParametersPane


@dataclass(eq=False)
class Equations(Commands):
    HEADING = "Equations"
    _editor: EquationsPane
    _form: ParametersPane

    @Action("E", "Edit the equations, or type a model of your own", "Equations", 5)
    def edit(self) -> None:
        if self._editor.has_equations:
            self._show_editor()
        else:
            self._choose_start(self._show_editor)

    @Action("ctrl+o", "Edit the equations in $EDITOR")
    def edit_outside(self) -> None:
        if not self._editor.has_equations:
            self._choose_start(self.edit_outside)
            return
        self._show_editor()
        self._editor.edit_outside()
        self.apply("Tab goes there.")

    @Action("ctrl+n", "Begin a new model: blank, or a copy of one that ships")
    def new_model(self) -> None:
        self._choose_start(self._show_editor)

    def apply(self, advice: str = "") -> bool:
        """Take the editor's text, and return whether it was free of errors."""
        if added := self._editor.apply():
            draft = self._session.draft
            values = ", ".join(f"{name} = {draft.written(name)}" for name in added)
            self._screen.footer.say(f"New in the form: {values}. {advice}")
            self._form.select(added[0])
        return added is not None

    def _show_editor(self) -> None:
        self._screen.add_class("equations")
        self._screen.remove_class("zoomed")
        self._editor.update()
        self._screen.set_focus(self._editor.box)

    def _choose_start(self, then: Callable[[], None]) -> None:
        def begin(name: str) -> None:
            if name:
                self._session.open(suggested_run(name))
            else:  # With no sweep, which a model typed over it would inherit.
                spec = blank_model()
                self._session.open(Run(spec.changed(spec.point(spec.size // 2))))
            then()
            if not name:
                self._editor.box.select_all()

        blank = Choice(
            functools.partial(begin, ""), ("blank", "A small example, which typing replaces")
        )
        copies = [
            Choice(functools.partial(begin, name), (name, get_model(name).question))
            for name in TYPED
        ]
        self._explorer.open(Menu("Start a model of your own from", [blank, *copies]))


@dataclass(eq=False)
class TypingEquations(Commands):
    """The keys that work while the equations have the focus."""

    HEADING = "Editing the equations"
    _equations: Equations
    _form: ParametersPane

    @Action("ctrl+s f2", "Apply the equations, and redraw the plots", "Apply", 1)
    def apply(self) -> None:
        self._equations.apply("Tab goes there.")

    @Action("tab", "Apply them, and go to the parameters", "Parameters", 2)
    def go_to_form(self) -> None:
        self._equations.apply()
        self._screen.set_focus(self._form)

    @Action("ctrl+o", "Edit them in $EDITOR", "$EDITOR", 4)
    def edit_outside(self) -> None:
        self._equations.edit_outside()

    @Action("f1", "Read what can be typed", "Language", 3)
    def read_language(self) -> None:
        self._explorer.open(language_help())

    @Action("escape", "Apply them, and close the editor", "Close", -1)
    def close(self) -> None:
        applied = self._equations.apply()
        self._screen.remove_class("equations")
        self._screen.set_focus(self._form)
        if not applied:
            raise InputError("the equations have an error. Your text is kept: E shows it")
