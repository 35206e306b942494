"""The plots of the open run, with whatever has to be computed for the point under the cursor."""

import functools
from collections.abc import Callable
from dataclasses import replace

from ecostab import views
from ecostab.base.text import counted, duration
from ecostab.plots.description import Plot
from ecostab.runs import report
from ecostab.runs.chunk import SLOW_SECONDS
from ecostab.runs.diagrams import Scatter
from ecostab.runs.run import ACTIVE, Run
from ecostab.runs.sample import Sample
from ecostab.runs.view import DIAGRAM_KINDS, SAMPLE_KINDS, View
from ecostab.tui.state.on_demand import Outcome
from ecostab.tui.state.session import Session
from ecostab.tui.state.viewer import Page
from ecostab.views import diagrams, samples, slices, thresholds

_SECONDS_WORTH_SAYING = 3


class RunPlots:
    """Draws the session's views. Asking for one starts what it lacks, in the background."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def has_data(self, view: View) -> bool:
        return views.has_data(self.run_for(view), view, self._session.assembling)

    def run_for(self, view: View) -> Run:
        """The run on show, with the samples that were computed for the cursor."""
        run, computed = self._session.run, self._session.on_demand.results("sample")
        if view.kind not in SAMPLE_KINDS:
            return run
        added = tuple(sample for (spec, _), sample in computed.items() if spec is run.spec)
        return _with_samples(run, added) if added else run

    def drawing(self, page: Page) -> tuple[object, Callable[[int, int], Plot]]:
        """All that a page's plot depends on, and a function that draws it at a size."""
        session, viewer = self._session, self._session.viewer
        view, cursor, others = viewer.views[page], viewer.cursor_on(page), session.compared
        run, live, replicate = self.run_for(view), session.assembling, viewer.replicate
        computed = self.diagram().value if page == viewer.page else None

        def draw(width: int, height: int) -> Plot:
            most = views.curves_that_fit(width, height)
            details = {"live": live, "computed": computed, "replicate": replicate}
            return views.draw(run, view, cursor, others, most_curves=most, **details)

        data: tuple[object, ...] = (run,)
        if view.kind in SAMPLE_KINDS:
            shown = run.samples if view.by else samples.nearest_samples(run, cursor)
            data = (run.spec, shown, live if view.kind in ("richness", "overview") else ())
        elif view.kind in DIAGRAM_KINDS:
            data = (run.spec, computed, replicate)
        return (view, cursor, others, *data), draw

    def request_sample(self, wanted: bool) -> str:
        """Compute the cursor's sample if the run lacks it, and say how that stands."""
        session, run, point = self._session, self._session.run, self._session.viewer.cursor
        seconds = run.spec.model.seconds(run.spec.point(point), frozenset(run.spec.metrics))
        # An older file's sample lacks some plots. It is replaced, unless that is slow.
        keeps_older = seconds > SLOW_SECONDS and any(each.point == point for each in run.samples)
        if not (wanted and self._can_compute()) or keeps_older or samples.is_complete(run, point):
            session.on_demand.cancel("sample")
            return ""
        outcome = session.on_demand.get("sample", (run.spec, point), run.spec, point)
        if outcome.failure:
            return f"this point failed: {outcome.failure}"
        if outcome.request and outcome.request.compiling:
            return "compiling kernels, once only"
        wait = f", {duration(seconds)} or more" if seconds > _SECONDS_WORTH_SAYING else ""
        return f"computing {run.spec.label(point) or 'this point'}{wait}" if outcome.request else ""

    def diagram(self) -> Outcome:
        """The data of the diagram in front."""
        viewer, on_demand = self._session.viewer, self._session.on_demand
        spec, view = viewer.run.spec, viewer.view
        if viewer.kind not in DIAGRAM_KINDS:
            on_demand.cancel("diagram")
            return Outcome()
        if mismatches := viewer.run.mismatches():
            return Outcome(failure=mismatches[0])
        free = [view.x] if view.kind == "bifurcation" else []
        point = int(slices.through(spec, viewer.cursor, *free)[0])
        key = (spec, point, view.kind, view.metrics, view.x, view.y)
        return on_demand.get("diagram", key, spec, view, point)

    def replicate_in_view(self) -> tuple[int, int]:
        """The cursor's point, and the replicate that the plot in front shows of it."""
        viewer = self._session.viewer
        if isinstance(scatter := self.diagram().value, Scatter):
            return viewer.cursor, diagrams.replicate_at(viewer.view, scatter, viewer.replicate) or 0
        shown = self.run_for(viewer.view).samples if viewer.shows_samples else ()
        return viewer.cursor, next((s.replicate for s in shown if s.point == viewer.cursor), 0)

    def readout(self) -> str:
        """What is under the cursor, in words."""
        viewer = self._session.viewer
        run, view, cursor = self.run_for(viewer.view), viewer.view, viewer.cursor
        if viewer.shows_samples:
            return samples.describe(run, cursor)
        if view.kind in DIAGRAM_KINDS:
            return diagrams.readout(run, view, cursor, self.diagram().value, viewer.replicate)
        if not run.summaries:
            return ""
        if run.spec.threshold and (crossings := thresholds.readout(run, cursor)):
            return crossings
        in_full = view.kind == "histogram" or run.spec.threshold
        names = None if in_full else slices.shown_names(run.spec, view)
        return report.readout(run, view.metrics[0], cursor, names)

    def difference_from_pin(self) -> str:
        """The paired difference of the cursor's point from the pinned one, in words."""
        viewer = self._session.viewer
        run, point, pinned = viewer.run, viewer.cursor, viewer.pinned
        if pinned is None or viewer.kind not in ("curve", "heat", "ternary"):
            return ""
        head, metric = f"vs pinned {run.spec.label(pinned)}", viewer.view.metrics[0]
        if point == pinned:
            return f"{head}: move the cursor for paired differences"
        if run.status in ACTIVE:
            return f"{head}: waiting for the run to end"
        pair = replace(run, summaries={p: run.summary(p) for p in (point, pinned)}, samples=())
        key = (run, metric, point, pinned)
        outcome = self._session.on_demand.get("difference", key, pair, metric, point, pinned)
        if (found := outcome.value) is None:
            return f"{head}: {outcome.failure or 'pairing the replicates'}"
        ends = " to ".join(report.to_precision(end, found.se) for end in (found.low, found.high))
        pairs = counted(int(found.n), "pair")
        return f"{head}: difference {report.with_error(found)} (95%: {ends}; {pairs})"

    def _can_compute(self) -> bool:
        """Whether a sample would be of the run on show, and is not about to be superseded."""
        session = self._session
        if session.run.status in ACTIVE and session.assembling:
            return False
        superseded = session.awaits_preview and session.form_differs
        return session.origin != "nothing" and not (superseded or session.run.mismatches())


@functools.lru_cache(maxsize=2)
def _with_samples(run: Run, added: tuple[Sample, ...]) -> Run:
    points = {sample.point for sample in added}
    return replace(run, samples=(*(s for s in run.samples if s.point not in points), *added))
