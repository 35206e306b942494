"""What the backend can be asked for. Each task takes a pulse first, and yields its results."""

import contextlib
import functools
import itertools
import os
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ecostab.analysis.inspecting import Replicate
from ecostab.analysis.inspection import Inspection
from ecostab.api import exports, questions
from ecostab.base.files import write_atomically
from ecostab.compute.chunks import compute_chunk
from ecostab.compute.compiling import use_kernels, with_plain_kernels
from ecostab.compute.computation import Computation
from ecostab.compute.diagrams import compute_diagram
from ecostab.compute.replicate import inspect_without, next_of_kind, rebuild
from ecostab.contract.community import Pulse, kernels_of
from ecostab.models.community.data import CommunityData
from ecostab.models.community.equations import equations_of
from ecostab.models.community.subsets import find_subsets
from ecostab.plots.description import Plot
from ecostab.runs.chunk import SLOW_SECONDS, Task
from ecostab.runs.diagrams import Diagram
from ecostab.runs.estimates import Estimate
from ecostab.runs.ledger import Ledger
from ecostab.runs.run import Run, Summary
from ecostab.runs.sample import Sample
from ecostab.runs.spec import Spec
from ecostab.runs.view import View
from ecostab.tui.backend.kernels import compile_elsewhere
from ecostab.tui.backend.stand_in import StandIn

_NICENESS, _COMPILER_NICENESS = 5, 10
_FIRST_PLAIN_REPLICATES = 4
_PLAIN_SECONDS = 3.0
"""No round of the plain kernels starts after this much CPU time, which the compiler needs more."""
_MOST_SUBSETS = 2000
_SECONDS_TO_FIRST_POINTS = 0.05
_SECONDS_BETWEEN_RESULTS = 0.4


def warm_up(pulse: Pulse, spec: Spec) -> Iterator[None]:
    """Load a model's kernels, or have them compiled, before the first nudge needs them."""
    kernels_of(spec.model)
    compile_elsewhere(spec)
    if spec.costs.min() < SLOW_SECONDS:
        compute_chunk(spec, Task(int(spec.costs.argmin())), pulse)
    yield None


def compile_kernels(pulse: Pulse, spec: Spec) -> Iterator[None]:
    os.nice(_COMPILER_NICENESS)
    use_kernels(spec)
    yield None


def preview(
    pulse: Pulse, spec: Spec, workers: int, watched: int | None
) -> Iterator[tuple[dict[str, Any], tuple[Sample, ...]]]:
    """The fields of the run, ever more complete, and the replicates that are still assembling.

    The sample of the point `watched` comes first, since it is on the screen.
    """
    ledger = Ledger(spec)
    stand_ins: dict[int, Summary] = {}

    def results(status: str) -> dict[str, Any]:
        run = ledger.fill(Run(spec))
        fields = {name: getattr(run, name) for name in ("samples", "seconds", "revision")}
        return fields | {"status": status, "summaries": stand_ins | dict(run.summaries)}

    if watched is not None and spec.costs.max() <= SLOW_SECONDS:
        ledger.add(compute_chunk(spec, Task(min(watched, spec.size - 1)), pulse))
        yield results("running"), ()
    for summaries in _plain_summaries(pulse, spec, until=compile_elsewhere(spec)):
        stand_ins |= summaries
        yield results("running"), ()
    computation = Computation(ledger, workers, samples=True, niceness=_NICENESS)
    pause = _SECONDS_TO_FIRST_POINTS
    due = time.monotonic() + pause
    with contextlib.closing(computation.chunks()) as chunks:
        for _ in chunks:
            pulse(None)
            if time.monotonic() > due:
                assembling = computation.progress().assembling
                if ledger.cost_done or assembling:
                    yield results("running"), assembling
                    pause = min(2 * pause, _SECONDS_BETWEEN_RESULTS)
                    due = time.monotonic() + pause
    yield results("done"), ()


def _plain_summaries(
    pulse: Pulse, spec: Spec, until: threading.Event
) -> Iterator[dict[int, Summary]]:
    """Results of the plain kernels, in rounds that double the replicates, until the event."""
    if until.is_set():
        return
    plain = with_plain_kernels(spec)
    ledger, start, began = Ledger(plain), 0, time.thread_time()
    due = time.monotonic() + _SECONDS_BETWEEN_RESULTS
    while start < spec.replicates and time.thread_time() - began < _PLAIN_SECONDS:
        stop = min(max(2 * start, _FIRST_PLAIN_REPLICATES), spec.replicates)
        for point in range(spec.size):
            pulse(None)
            if until.is_set():
                return
            ledger.add(compute_chunk(plain, Task(point, start, stop), pulse))
            if time.monotonic() > due or point == spec.size - 1:
                summaries = ledger.fill(Run(plain)).summaries
                yield {index: StandIn(**vars(summary)) for index, summary in summaries.items()}
                due = time.monotonic() + _SECONDS_BETWEEN_RESULTS
        start = stop
    while not until.wait(_SECONDS_BETWEEN_RESULTS):
        pulse(None)


def inspect(
    pulse: Pulse, spec: Spec, replicate: int, removed: Sequence[str], noisy: bool, removals: bool
) -> Iterator[Inspection]:
    """A replicate of a run of one point. The last is kept, since some take long to rebuild."""
    kept = _kept(repr(spec.as_table()), replicate)
    if not kept:
        kept.append(rebuild(spec, replicate, pulse))
    yield inspect_without(kept[0], removed, pulse, noisy=noisy, removals=removals)


@functools.lru_cache(maxsize=1)
def _kept(definition: str, replicate: int) -> list[Replicate]:
    return []


def search(pulse: Pulse, spec: Spec, kind: str, after: int) -> Iterator[int | None]:
    yield next_of_kind(spec, kind, after, pulse)


def subsets(pulse: Pulse, data: CommunityData, dynamics: str) -> Iterator[Any]:
    """How many are feasible, stable and uninvadable, and the first of them."""
    found = find_subsets(equations_of(data, dynamics))
    yield found.counts(), list(itertools.islice(found, _MOST_SUBSETS))


def sample(pulse: Pulse, spec: Spec, point: int) -> Iterator[Sample | None]:
    yield compute_chunk(spec, Task(point), pulse).sample


def diagram(pulse: Pulse, spec: Spec, view: View, point: int) -> Iterator[Diagram]:
    yield compute_diagram(spec, view, point, pulse)


def difference(pulse: Pulse, run: Run, metric: str, point: int, pinned: int) -> Iterator[Estimate]:
    yield questions.difference(run, metric, point, pinned)


def export_plots(pulse: Pulse, plots: Sequence[Plot], options: View, path: Path) -> Iterator[str]:
    notices: list[str] = []
    exports.export_plots(plots, path, options, notices.append)
    yield " ".join(notices)


def export_views(
    pulse: Pulse, run: Run, views: list[View], cursors: list[int], others: list[Run], path: Path
) -> Iterator[str]:
    notices: list[str] = []
    exports.export_views(run, views, path, cursors=cursors, others=others, notify=notices.append)
    yield " ".join(notices)


def export_run(pulse: Pulse, run: Run, options: dict[str, Any], path: Path) -> Iterator[str]:
    notices: list[str] = []
    exports.export_run(run, path, notify=notices.append, **options)
    yield " ".join(notices)


def export_text(pulse: Pulse, text: str, path: Path) -> Iterator[str]:
    write_atomically(path, text)
    yield ""
