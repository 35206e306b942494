"""The main screen: models, parameters, plots and runs."""

import getpass
import os
import socket
from collections.abc import Iterator

from textual.containers import Horizontal, Vertical
from textual.widget import Widget

from ecostab.base.text import counted
from ecostab.compute.replicate import single_point
from ecostab.jobs.launch import check_current
from ecostab.models.typed import OWN
from ecostab.runs.run import Run
from ecostab.tui.actions import Action, ActionProvider
from ecostab.tui.commands.browsing import Browsing
from ecostab.tui.commands.equations import Equations, TypingEquations
from ecostab.tui.commands.exporting import Exporting
from ecostab.tui.commands.own_data import OwnData
from ecostab.tui.commands.questions import Questions
from ecostab.tui.commands.running import Running
from ecostab.tui.commands.saving import Saving
from ecostab.tui.dialogs.about import about, command_lines, run_remarks
from ecostab.tui.panes.equations import EquationsPane
from ecostab.tui.panes.models import ModelsPane
from ecostab.tui.panes.parameters import Editing, ParametersPane
from ecostab.tui.panes.plots import PlotsPane
from ecostab.tui.panes.runs import RunsPane
from ecostab.tui.screens.full import FullScreen
from ecostab.tui.screens.inspector import Inspector
from ecostab.tui.state.session import Session
from ecostab.views import slices


class MainScreen(FullScreen):
    HEADING = "Anywhere"

    def __init__(self, session: Session) -> None:
        self.session = session
        self.models = ModelsPane(session, lambda: self._equations.new_model())
        self.form = ParametersPane(session)
        self.plots, self.runs = PlotsPane(session), RunsPane(session)
        super().__init__(self.plots)
        self.editor = EquationsPane(session)
        self._equations = Equations(self, session, self.editor, self.form)
        running = Running(
            self, session, lambda: self.runs.selected if self.focused is self.runs else None
        )
        self._commands: list[ActionProvider] = [
            running,
            Saving(self, session),
            self._equations,
            Browsing(self, session),
            Exporting(self, session, self.plots.run_plots),
            Questions(self, session, running),
            OwnData(self, session, self.form),
        ]
        self._opened = session.workspace.id
        self._listed_for: Run | None = None
        self._login = _login()

    def panes(self) -> Iterator[Widget]:
        side = Vertical(self.models, self.editor, self.form, id="side")
        yield Horizontal(side, Vertical(self.plots, self.runs))

    def begin(self) -> None:
        if self.session.workspace.pending_text is None:
            self.set_focus(self.models)
        else:
            self._equations.edit()

    def typed(self) -> None:
        if self.focused is self.editor.box:
            self.editor.typed()
        super().typed()

    def providers(self) -> list[ActionProvider]:
        if self.form.editing:
            return [Editing(self.form)]
        if self.focused is self.editor.box:
            return [TypingEquations(self, self.session, self._equations, self.form)]
        return [*self._commands, self.models, self.form, self.plots, self.runs, self]

    def header_words(self) -> tuple[list[str], list[str]]:
        run, active = self.session.run, sum(row.is_active for row in self.session.jobs)
        running = f"{counted(active, 'job')} running" if active else ""
        title = run.title or (run.name if run.path and run.name != run.spec.model.name else "")
        return [run.spec.model.name, run.spec.model.citation, title], [self._login, running]

    def update_frame(self) -> None:
        self.set_class(self.focused is self.models, "choosing")
        self.set_class(self.focused is self.runs, "managing")
        overview = self.session.viewer.page.tab == "Overview"
        self.set_class(overview and self.focused is self.plots, "overview")
        idle = self.focused is not self.runs and not any(row.is_active for row in self.session.jobs)
        self.set_class(idle and (overview or self.has_class("equations")), "no-runs")
        self.set_class(len(self.session.jobs) > 1, "several-jobs")
        self.session.check_form()
        if self.has_class("equations") and self.editor.has_equations:
            self.editor.update()
        elif self.has_class("equations"):
            self.remove_class("equations")
        if self._listed_for is not (opened := self.session.workspace.opened):
            if self._listed_for is None or opened.spec.model.name == OWN:
                self.models.find_own_models()
            self._listed_for = opened
        if self._opened != self.session.workspace.id:
            self._opened = self.session.workspace.id
            self.models.select_open_run()

    @Action({"1": 0, "2": 1, "3": 2, "4": 3}, "Go to the {models|parameters|plots|runs}")
    def go_to_pane(self, index: int) -> None:
        if self.plot_tabs.zoomed:
            self.zoom()
        self.set_focus(self._panes[index % len(self._panes)])

    @property
    def _panes(self) -> list[Widget]:
        first = self.editor.box if self.has_class("equations") else self.models
        return [first, self.form, self.plots, self.runs]

    @Action({"tab": 1, "shift+tab": -1}, "Go to the {next|previous} pane")
    def next_pane(self, step: int) -> None:
        self.go_to_pane(self._panes.index(self.focused or self.runs) + step)

    @Action("U", "Undo the last change of any kind", "Undo", 4, when=lambda s: s.session.past)
    def undo(self) -> None:
        self.session.undo()

    @Action("ctrl+r ctrl+y", "Redo what was undone", "Redo", 4, when=lambda s: s.session.future)
    def redo(self) -> None:
        self.session.redo()

    @Action("i", "Inspect one replicate of the point under the cursor", "Inspect", 3)
    def inspect(self) -> None:
        session, (point, replicate) = self.session, self.plots.run_plots.replicate_in_view()
        run = session.pending_run
        check_current(run)
        if run.spec is not session.run.spec:
            point, replicate = slices.counterpart(session.run, point, run), 0
        where = run.spec.label(point)
        if session.form_differs and not session.awaits_preview:
            where += " (not the form's new values)"
        self.explorer.open(Inspector(single_point(run.spec, {}, point), where.strip(), replicate))

    @Action("a", "Read about this run and its model: note, warnings, equations")
    def read_about(self) -> None:
        run = self.session.run
        self.explorer.open(about(run.spec.model, run_remarks(run, self.session.compared)))

    @Action("y", "Show the command line that repeats this run")
    def show_command_line(self) -> None:
        plan = self.session.draft.plan
        self.explorer.open(command_lines(self.session.run, plan.run if plan else None))

    @Action("escape", "Leave the zoom", when=lambda screen: screen.plot_tabs.zoomed)
    def unzoom(self) -> None:
        self.zoom()

    @Action("q", "Quit. Jobs keep running", "Quit", -1)
    def leave(self) -> None:
        self.explorer.leave()


def _login() -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # A container may have no name for its user.
        user = str(os.getuid())
    return f"{user}@{socket.gethostname().partition('.')[0]}"
