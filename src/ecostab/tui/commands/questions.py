"""Questions about the open run: thresholds, differences, diagrams, and the papers' claims."""

import asyncio
import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.contract.claim import Claim
from ecostab.runs.run import Run
from ecostab.runs.view import View
from ecostab.studies.claims import claim_runs, named_claims
from ecostab.studies.thresholds import default_level, from_curve
from ecostab.tui.actions import Action
from ecostab.tui.commands import Commands
from ecostab.tui.commands.running import Running
from ecostab.tui.dialogs.chooser import Choice, Menu
from ecostab.tui.dialogs.prompt import Prompt, Question
from ecostab.views import choice, slices

_DIAGRAMS = {
    "bifurcation": "Peaks and troughs along the sweep, without noise",
    "phase": "One variable against another",
    "scatter": "One metric against another, with a dot per replicate",
}


def _shows(*kinds: str) -> Callable[["Questions"], bool]:
    return lambda questions: questions._session.viewer.kind in kinds


def _shows_sweep(questions: "Questions") -> bool:
    return (
        _shows("curve", "heat", "ternary")(questions) and not questions._session.run.spec.threshold
    )


def _suggested_level(run: Run, metric: str) -> str:
    """The metric's usual level, or if the results never cross it, a round one that they do."""
    values = slices.estimates(run, metric, np.arange(run.spec.size)).value
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if values.size else (0, 0)
    with contextlib.suppress(InputError):
        usual = default_level(run.spec.model.metric(metric))
        if low <= usual <= high or low == high:
            return f"{usual:g}"
    rounded = (f"{(low + high) / 2:.{digits}g}" for digits in range(1, 16))
    return next((level for level in rounded if low < float(level) < high), "")


@dataclass(eq=False)
class Questions(Commands):
    HEADING = "Questions"
    _running: Running

    @Action(
        "B",
        "Find the threshold at which this metric crosses a level",
        "Threshold",
        12,
        when=_shows_sweep,
    )
    def find_threshold(self) -> None:
        run, view = self._session.pending_run, self._session.viewer.view
        metric = view.metrics[0]
        level = _suggested_level(self._session.run, metric)
        numeric = [name for name in slices.shown_names(run.spec, view) if name in run.spec.swept]
        numeric.sort(key=lambda name: type(run.spec.values[name][0]) is not float)

        async def accept(answers: dict[str, str]) -> None:
            given = {name: text or None for name, text in answers.items() if name != "along"}
            curve = self._session.run
            self._session.open(from_curve(run, answers["along"], metric, **given))
            await self._running.run()
            if not (curve.mismatches() or curve.spec.seed != run.spec.seed):
                self._session.stand_in(curve)

        questions = [
            Question("level", level, f"The value of {metric} to look for. U returns to this plot."),
            Question("along", "".join(numeric[:1]), "The swept parameter to search along."),
            Question("tolerance", "", "Half the 95% interval. By default 0.2% of the range."),
            Question("budget", "", "The most replicates to spend."),
        ]
        self._explorer.open(Prompt(f"Threshold of {metric}", questions, accept))

    @Action("p", "Pin this point for paired differences, or unpin it", "Pin", 13, when=_shows_sweep)
    def pin(self) -> None:
        viewer = self._session.viewer
        viewer.pinned = viewer.cursor if viewer.pinned is None else None

    @Action("b", "Draw a bifurcation diagram, a phase plane or a scatter", "Diagrams", 14)
    def choose_diagram(self) -> None:
        viewer = self._session.viewer
        views = {view.kind: view for view in choice.diagram_views(viewer.run)}

        def show(kind: str) -> None:
            if kind in views:
                viewer.show_diagram(views[kind])
            elif kind == "scatter":
                raise InputError("a scatter needs two metrics: K adds some")
            elif not viewer.run.spec.model.has_dynamics:
                raise InputError(f"{viewer.run.spec.model.name} has no dynamics")
            else:
                raise InputError("a bifurcation diagram needs a swept number, as in 1:6:0.1")

        choices = [Choice(functools.partial(show, k), (k, words)) for k, words in _DIAGRAMS.items()]
        self._explorer.open(Menu("Diagrams", choices))

    @Action("X", "Plot against a formula, such as sigma*sqrt(species)", when=_shows("curve"))
    def derive_x(self) -> None:
        viewer = self._session.viewer
        spec = viewer.run.spec

        async def accept(answers: dict[str, str]) -> None:
            x = answers["x"]
            if x and x not in spec.swept and (fault := slices.formula_fault(spec, x)):
                raise fault
            changed = replace(viewer.view, x=x, xlabel="", xlim="")
            viewer.adjust(choice.fit(spec, changed) or viewer.view)

        explanation = f"A formula in the parameters. These are swept: {', '.join(spec.swept)}."
        self._explorer.open(
            Prompt("The x axis", [Question("x", viewer.view.x, explanation)], accept)
        )

    @Action(
        "X", "Choose this diagram's variables", "Variables", 8, when=_shows("bifurcation", "phase")
    )
    def choose_variables(self) -> None:
        viewer = self._session.viewer
        species = "A variable or a species, by its name. Leave it empty for the usual one."
        along = "A swept parameter." if viewer.kind == "bifurcation" else species

        async def accept(answers: dict[str, str]) -> None:
            changed = replace(viewer.view, x=answers["x"], y=answers["y"])
            viewer.adjust(choice.fit(viewer.run.spec, changed) or viewer.view)

        questions = [Question("y", viewer.view.y, species), Question("x", viewer.view.x, along)]
        self._explorer.open(Prompt("Variables", questions, accept))

    @Action("X", "Choose the two metrics of this scatter", "Metrics", 8, when=_shows("scatter"))
    def choose_metrics(self) -> None:
        viewer = self._session.viewer
        model = viewer.run.spec.model
        names = [m.name for m in model.metrics if m.kind not in ("histogram", "theory")]

        async def accept(answers: dict[str, str]) -> None:
            for axis, name in answers.items():
                if name not in names:
                    raise unknown("metric of a replicate", name, names, axis)
            if answers["x"] == answers["y"]:
                raise InputError("choose two different metrics", "y")
            viewer.adjust(View("scatter", (answers["x"], answers["y"])))

        questions = [
            Question(axis, metric, ", ".join(names))
            for axis, metric in zip("xy", viewer.view.metrics, strict=True)
        ]
        self._explorer.open(Prompt("Metrics", questions, accept))

    @Action("P", "Open the runs behind a paper's claim")
    async def choose_claim(self) -> None:
        choices = [
            Choice(
                functools.partial(self._open_claim, name, claim),
                (name, claim.figure, claim.says),
                claim.says,
            )
            for name, claim in (await asyncio.to_thread(named_claims)).items()
        ]
        self._explorer.open(Menu("Claims", choices))

    async def _open_claim(self, name: str, claim: Claim) -> None:
        runs = await asyncio.to_thread(claim_runs, name, claim)
        choices = [
            Choice(functools.partial(self._session.open, run), (each, run.name), run.note)
            for each, run in runs.items()
        ]
        if len(choices) == 1:
            choices[0].value()
        else:
            self._explorer.open(Menu(f"The runs of {name}", choices))
