"""The editor of a typed model's equations."""

import contextlib
import os
import shlex
import subprocess
from dataclasses import replace

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical

from ecostab.base.errors import InputError
from ecostab.models.typed import TextError, TypedModel
from ecostab.runs import library
from ecostab.runs.editing import accept_text, editor_text
from ecostab.runs.run import Run
from ecostab.tui.state import autosave
from ecostab.tui.state.draft import Draft
from ecostab.tui.state.session import Session
from ecostab.tui.widgets.field import TextBox
from ecostab.tui.widgets.framed import Framed
from ecostab.tui.widgets.lines import Panel
from ecostab.tui.widgets.screen import app_of

_MOST_ERROR_LINES = 5


class EquationsPane(Vertical, Framed):
    """The text, with any error below it. The text itself is kept in the workspace."""

    def __init__(self, session: Session) -> None:
        super().__init__(id="equations", classes="pane")
        self._session = session
        self.box = TextBox()
        self._error_lines = Panel(lambda width, _: self._explanation(width), "error")
        self._error: InputError | None = None
        self._text_in_error = ""

    def compose(self) -> ComposeResult:
        yield from (self.box, self._error_lines)

    @property
    def has_equations(self) -> bool:
        """Whether the open model is a typed one."""
        return isinstance(self._session.draft.model, TypedModel)

    def update(self) -> None:
        """Show the workspace's text, which an undo or another run may have replaced."""
        appearance, workspace = app_of(self).appearance, self._session.workspace
        if self.box.text != (text := self._text()):
            self.box.load_text(text)
        if workspace.pending_text is None:
            self._error = None
        mark = None
        if isinstance(self._error, TextError) and text == self._text_in_error:
            mark = self._error.line - 1, self._error.column - 1, appearance.style("underline error")
        self.box.mark_error(mark)
        self._error_lines.styles.height = len(self._explanation(self.size.width))
        changed = appearance.text("changed: Ctrl+S applies it", "warning")
        self.label(
            appearance.text("1 Equations"), None if workspace.pending_text is None else changed
        )

    def typed(self) -> None:
        self._keep(self.box.text)

    def apply(self) -> list[str] | None:
        """Make the text the open model, and return its new parameters, or None at an error."""
        session, text = self._session, self._text()
        if session.workspace.pending_text is None:
            return []
        old = self._form_run()
        try:
            spec = accept_text(text, old.definition)
        except InputError as error:
            self._error, self._text_in_error = error, text
            self.update()
            if isinstance(error, TextError):
                self.box.move_cursor((error.line - 1, error.column - 1))
            return None
        run = Run(spec, title=old.title, note=old.note, views=old.views)
        if library.speaks_of_a_paper(run.title, run.note):
            run = replace(
                run, title="", note="", views=tuple(replace(v, title="") for v in run.views)
            )
        session.edit(Draft(run))
        session.workspace.applied_text, session.workspace.pending_text = text, None
        return [name for name in spec.values if name not in old.definition.values]

    def edit_outside(self) -> None:
        """Hand the text to the user's own editor, and keep what that leaves."""
        command = os.environ.get("VISUAL") or os.environ.get("EDITOR") or "vi"
        path = autosave.text_file(self._session.workspace)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(self._text())
        self._session.autosave.flush()
        with contextlib.nullcontext() if self.app.is_headless else self.app.suspend():
            # Through the shell, as git does, since the variable may hold options.
            status = subprocess.call(f"{command} {shlex.quote(str(path))}", shell=True)
        self._keep(path.read_text(errors="replace"))
        path.unlink()
        if status:
            raise InputError(f"{command} ended with status {status}; $EDITOR names the editor")

    def _form_run(self) -> Run:
        draft = self._session.draft
        return draft.plan.run if draft.plan else draft.base

    def _applied_text(self) -> str:
        return self._session.workspace.applied_text or editor_text(self._form_run().definition)

    def _text(self) -> str:
        pending = self._session.workspace.pending_text
        return self._applied_text() if pending is None else pending

    def _keep(self, text: str) -> None:
        self._session.workspace.pending_text = None if text == self._applied_text() else text

    def _explanation(self, width: int) -> list[Text]:
        error = str(self._error or "")
        return app_of(self).appearance.wrapped(error, width, "error", _MOST_ERROR_LINES)
