"""One replicate in full, rebuilt from its seed."""

import functools
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rich.text import Text
from textual.containers import Horizontal
from textual.widget import Widget

from ecostab.analysis.charts import populations_chart
from ecostab.base.errors import InputError
from ecostab.base.text import counted, duration
from ecostab.plots.description import Chart, Series
from ecostab.runs.spec import Spec
from ecostab.runs.values import parse_count
from ecostab.tui.actions import Action, ActionProvider
from ecostab.tui.appearance import Appearance
from ecostab.tui.backend.client import Request
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.dialog import Reader
from ecostab.tui.dialogs.export import Export, open_export_dialog, plot_exports
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.tui.screens.full import FullScreen
from ecostab.tui.widgets.named_plots import NamedPlots
from ecostab.tui.widgets.rows import aligned
from ecostab.tui.widgets.table import TablePane

if TYPE_CHECKING:
    from ecostab.analysis.inspection import Inspection

_PLOT_ORDER = ("populations", "eigenvalues", "richness", "biomass", "matrix", "assembly")


def _has_result(inspector: "Inspector") -> bool:
    return inspector.inspection is not None and inspector.request is None


def _has_dynamics(inspector: "Inspector") -> bool:
    inspection = inspector.inspection
    return bool(inspection and inspection.trajectory and inspector.is_up_to_date)


@functools.lru_cache(maxsize=1)  # The same plot is not drawn twice.
def _populations(inspection: "Inspection", only: int | None) -> Chart:
    trajectory = inspection.trajectory
    assert trajectory
    chart = populations_chart(trajectory, inspection.names)
    if only is None or only >= len(inspection.names):
        return chart
    line = Series(trajectory.times, trajectory.populations[:, only], style="line", colour=only)
    return replace(chart, title=f"Population of species {inspection.names[only]}", series=(line,))


class Inspector(FullScreen):
    """The screen of one replicate. `spec` has a single point, which `where` names."""

    HEADING = "Inspector"
    plot_tabs: NamedPlots

    def __init__(self, spec: Spec, where: str, replicate: int) -> None:
        self.species = TablePane("Species", ("species", "equilibrium", "simulated"))
        super().__init__(NamedPlots(_PLOT_ORDER[0]))
        self.spec, self._where = spec, where
        self.replicate = replicate
        self.inspection: Inspection | None = None
        self.request: Request | None = None
        self._replicate_shown: int | None = None
        self._removed: list[str] = []
        self._noisy = True
        self._singled_out = False
        self._doing = self._failure = ""

    @property
    def is_up_to_date(self) -> bool:
        return self._replicate_shown == self.replicate

    def panes(self) -> Iterator[Widget]:
        yield self.summary(self._sentences)
        yield Horizontal(self.species, self.plot_tabs)

    def begin(self) -> None:
        self.set_focus(self.species)
        self._rebuild()

    def providers(self) -> list[ActionProvider]:
        return [self, self.species, self.plot_tabs]

    def header_words(self) -> tuple[list[str], list[str]]:
        place = f"replicate {self.replicate} (0 to {self.spec.replicates - 1:,})"
        return [self.spec.model.name, self._where, "" if self._noisy else "no noise"], [place]

    def update_frame(self) -> None:
        self.species.styles.min_width = min(self.species.essential_width(), self.size.width // 2)
        if self.inspection and self.inspection.trajectory:
            only = self.species.selection.index if self._singled_out else None
            self.plot_tabs.plots["populations"] = _populations(self.inspection, only)

    @Action({"n right l": 1, "p left h": -1}, "Go to the {next|previous} replicate", "Next", 1)
    def step(self, step: int) -> None:
        self._go_to((self.replicate + step) % self.spec.replicates)

    @Action("u", "Find the next replicate that is unstable", "Unstable", 2)
    def next_unstable(self) -> None:
        self._noisy = False  # Noise would hide how it leaves its equilibrium.
        self._search("unstable")

    @Action("f", "Find the next replicate that is infeasible", "Infeasible", 6)
    def next_infeasible(self) -> None:
        self._search("infeasible")

    @Action("F", "Find the next replicate that failed", "Failed", 9)
    def next_failed(self) -> None:
        self._search("failed")

    @Action("#", "Go to a replicate by its number")
    def ask_replicate(self) -> None:
        last = self.spec.replicates - 1

        async def accept(answers: dict[str, str]) -> None:
            self._go_to(parse_count("replicate", answers["replicate"], 0, last))

        question = Question("replicate", str(self.replicate), f"From 0 to {last:,}.")
        self.explorer.open(Prompt("Go to", [question], accept))

    @Action("x enter space", "Remove this species, or put it back", "Remove", 4, when=_has_dynamics)
    def remove_species(self) -> None:
        assert self.inspection
        name = self.inspection.names[self.species.selection.index]
        others = [other for other in self._removed if other != name]
        if name not in self._removed and len(others) + 1 == len(self.inspection.names):
            raise InputError("leave at least one species")
        self._removed = others if name in self._removed else [*others, name]
        self._rebuild()

    @Action("R", "List what the removal of each species does", "Removals", 4, when=_has_dynamics)
    def list_removals(self) -> None:
        def remove_only(name: str) -> None:
            self._removed, self._noisy = [name], False
            self._rebuild()

        def found(inspection: "Inspection") -> None:
            self._show(inspection)
            choices = [
                Choice(
                    functools.partial(remove_only, name),
                    (f"without {name}", f"{count} lost" if count else "", lost),
                    lost,
                )
                for name, count, lost in inspection.removals_table()[1]
            ]
            if self.explorer.front_screen is self:
                menu = Menu("Each removal, without noise. Enter simulates it", choices)
                self.call_later(self.explorer.open, menu)  # After the redraw.

        self._removed, self._doing = [], "Removing each species in turn. n or Esc stops."
        self._ask("inspect", self.replicate, [], self._noisy, True, arrived=found)

    @Action("o", "Plot only the selected species, or all", "Only", 5, when=_has_dynamics)
    def single_out(self) -> None:
        self._singled_out = not self._singled_out
        self.plot_tabs.turn_to("populations")

    @Action("s", "Simulate without the model's noise, or with it", "Noise", 7, when=_has_dynamics)
    def toggle_noise(self) -> None:
        self._noisy = not self._noisy
        self._rebuild()

    @Action("a", "Read the whole verdict, and all the species' values", "All", 8, when=_has_result)
    def read_all(self) -> None:
        assert self.inspection
        sentences, table = self.inspection.summary(), [self.species.header, *self.species.rows]

        def write(appearance: Appearance, width: int) -> Iterator[Text]:
            for sentence in sentences:
                yield from appearance.wrapped(sentence, width)
            yield from (Text(), *aligned(appearance, table))

        self.explorer.open(Reader(f"Replicate {self.replicate}", write))

    @Action("e", "Export a figure, or everything as JSON", "Export", 8, when=_has_result)
    def export(self) -> None:
        assert self.inspection
        exports = plot_exports(self.plot_tabs)
        about = {"replicate": self.replicate} | self.spec.as_table()
        text = json.dumps(about | self.inspection.as_dict())
        exports.append(Export("The matrix and all else", ".json", "export_text", (text,)))
        open_export_dialog(self, f"{self.spec.model.name} replicate {self.replicate}", exports)

    @Action("escape q i", "Go back", "Back", -1)
    def leave(self) -> None:
        self._cancel_request()
        self.explorer.close(self)

    def _sentences(self) -> list[tuple[str, str]]:
        if self.request and self.request.compiling:
            return [("Compiling this model's kernels, once only.", "warning")]
        if self.request and self._doing:
            return [(self._doing, "muted")]
        if self.inspection is None:
            return [(f"This replicate failed: {self._failure}", "bold error")]
        verdict, *rest = self.inspection.summary()
        roles = "bold success" if self.inspection.stability.kind == "stable" else "bold warning"
        return [(verdict, roles), *((sentence, "") for sentence in rest)]

    def _go_to(self, replicate: int) -> None:
        self.replicate, self._removed = replicate, []
        self._rebuild()

    def _rebuild(self) -> None:
        """Request the inspection. The old summary stays if the replicate is the same."""
        seconds = float(self.spec.costs[0])
        wait = f" It takes about {duration(seconds)}." if seconds > 1.5 else ""
        rebuilding = f"Rebuilding replicate {self.replicate} from its seed.{wait}"
        self._doing = "" if self.is_up_to_date else rebuilding
        self._ask("inspect", self.replicate, self._removed, self._noisy, False, arrived=self._show)

    def _search(self, kind: str) -> None:
        def found(replicate: int | None) -> None:
            if replicate is not None:
                self._go_to(replicate)
                return
            self._rebuild()
            self.footer.say(f"None of the {counted(self.spec.replicates, 'replicate')} is {kind}.")

        self._doing = f"Looking for the next replicate that is {kind}. n or Esc stops."
        self._ask("search", kind, self.replicate, arrived=found)

    def _ask(self, task: str, *arguments: Any, arrived: Callable[[Any], None]) -> None:
        def failed(reason: str) -> None:
            self._failure = reason
            self._show(None)

        self._cancel_request()
        self.request = self.explorer.backend.request(
            task, self.spec, *arguments, arrived=arrived, failed=failed
        )
        self.redraw()

    def _cancel_request(self) -> None:
        if self.request:
            self.explorer.backend.cancel(self.request)
        self.request = None

    def _show(self, inspection: "Inspection | None") -> None:
        self.request, self.inspection, self._replicate_shown = None, inspection, self.replicate
        plots = inspection.plots() if inspection else {}
        self.plot_tabs.plots = {
            name: plots[name] for name in (*_PLOT_ORDER, *plots) if name in plots
        }
        self.plot_tabs.when_empty = "n goes to the next replicate."
        self.species.header, self.species.rows = (
            inspection.species_table() if inspection else ([], [])
        )
        self.redraw()
