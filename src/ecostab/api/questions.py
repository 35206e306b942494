"""Questions put to a run: where a metric crosses a level, and how much two points differ."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ecostab.api import runs
from ecostab.api.sources import Source, define, load, load_with
from ecostab.base.errors import InputError, Notify, ignore
from ecostab.base.text import quoted
from ecostab.compute.progress import Progress
from ecostab.compute.resources import check_table_size
from ecostab.jobs.replicates import replicate_blocks
from ecostab.runs.differences import difference_between, reference_points
from ecostab.runs.estimates import Estimate
from ecostab.runs.run import Run
from ecostab.runs.threshold import numeric_parameter
from ecostab.studies.thresholds import from_curve, scan_values


def threshold(
    source: Source,
    parameters: Mapping[str, Any] | None = None,
    *,
    along: str,
    metric: str,
    level: float | None = None,
    tolerance: float | None = None,
    budget: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    together: runs.Names = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Find where a metric crosses a level, for each point of the other sweeps.

    `along` is a range such as `"strength=0.05:1"`, or the name of one of the source's sweeps. The
    search starts with a scan of `replicates` per value, and ends when half the 95% interval is
    under `tolerance`, or after `budget` replicates. The answer is in `crossing_columns()`.
    """
    question = {"along": along, "metric": metric, "level": level}
    effort = {"tolerance": tolerance, "budget": budget, "replicates": replicates}
    blank = define_threshold(source, parameters, **question, **effort, seed=seed, together=together)
    return runs.run(blank, workers=workers, samples=False, progress=progress)


def define_threshold(
    source: Source,
    parameters: Mapping[str, Any] | None = None,
    *,
    along: Any,
    metric: Any,
    seed: Any = None,
    together: Any = None,
    **search: Any,
) -> Run:
    """The run that `threshold` computes, without results."""
    if not isinstance(along, str):
        raise InputError(
            f'along: give text such as "strength=0.05:1", not {quoted(along)}', "along"
        )
    name, equals, written = (part.strip() for part in along.partition("="))
    given = dict(parameters or {})
    lower_end = {name: written.partition(":")[0]} if equals else {}
    model = load_with(source, given | lower_end).definition.model
    parameter = numeric_parameter(model, name)
    if equals:
        if any(model.parameter(key) is parameter for key in given):
            raise InputError(f"{name} is given twice: its range goes with along", "along")
        given[name] = scan_values(parameter, written)
    spec = define(source, given, seed=seed, together=together).spec
    if parameter.name not in spec.swept:
        raise InputError(f"along: give a range, as in {name}=LOW:HIGH", "along")
    return from_curve(Run(spec), name, metric, **search)


def versus(source: Source, at: Mapping[str, Any], notify: Notify = ignore) -> Run:
    """The run with each point's difference from the point that has the values `at`.

    `versus(run, {"strength": 0.4}).columns()` has `NAME_diff` and `NAME_diff_se` for each metric,
    paired replicate by replicate. Values that were not kept are recomputed, and `notify` is told.
    """
    run = load(source)
    references = reference_points(run.spec, at)
    runs.require_results(run)
    pairs = {
        point: reference
        for point, reference in references.items()
        if point in run.summaries and reference in run.summaries
    }
    check_table_size(replace(run, summaries={p: run.summaries[p] for p in pairs.values()}))
    kept = dict(_values(run, set(pairs.values())))
    summaries = dict(run.summaries)
    others = _values(run, pairs.keys() - kept.keys(), notify)
    for point, values in itertools.chain(kept.items(), others):
        reference = pairs[point]
        differences = {
            name: difference_between(
                run.spec, name, (point, values[name]), (reference, kept[reference][name])
            )
            for name in run.spec.metrics
        }
        summaries[point] = replace(summaries[point], differences=differences)
    names = [run.spec.model.parameter(name).name for name in at]
    label = run.spec.label(next(iter(references.values())), names)
    return replace(run, summaries=summaries, versus=label)


def difference(run: Run, metric: str, point: int, pinned: int) -> Estimate:
    """A metric at a point less that at another, paired. It may have to recompute both."""
    if not (run.estimate(metric, point).n and run.estimate(metric, pinned).n):
        return Estimate()
    here, there = ((index, _values_at(run, index)[metric]) for index in (point, pinned))
    return difference_between(run.spec, metric, here, there)


@functools.lru_cache(maxsize=3)
def _values_at(run: Run, point: int) -> dict[str, np.ndarray]:
    check_table_size(replace(run, summaries={point: run.summaries[point]}))
    return dict(_values(run, [point]))[point]


def _values(
    run: Run, points: Iterable[int], notify: Notify = ignore
) -> Iterator[tuple[int, dict[str, np.ndarray]]]:
    """Each point's metrics by replicate, with NaN for replicates that are not done."""
    blocks = replicate_blocks(run, notify, points)
    for point, group in itertools.groupby(blocks, lambda block: block.task.point):
        parts = list(group)
        count = max(part.task.stop for part in parts)
        values = {
            name: np.full((count, *first.shape[1:]), np.nan)
            for name, first in parts[0].values.items()
        }
        for part, name in itertools.product(parts, values):
            values[name][part.task.start : part.task.stop] = part.values[name]
        yield point, values
