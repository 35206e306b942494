"""The `[results]` of a run file: a row for each point, the failures and the samples.

R's RcppTOML gives a flat array the type of its first item. So every number in a row is written as
a float, and a word or a switch among numbers is put in an array of its own, as in `["niche"]`.
"""

import json
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ecostab.base import toml
from ecostab.contract.declaration import Metric
from ecostab.models import BUILT_IN
from ecostab.models.typed import OWN
from ecostab.runs.estimates import Estimate
from ecostab.runs.missing import metric_table
from ecostab.runs.run import SUFFIXES, Run, Summary
from ecostab.runs.sample import Sample
from ecostab.runs.spec import Spec
from ecostab.runs.threshold import Crossing
from ecostab.runs.values import UNSET

_ROUNDING = 1e-9


def result_lines(run: Run) -> Iterator[str]:
    """The results as lines of TOML."""
    spec = run.spec
    rows: list[list[Any]] = []
    failures = []
    for point, summary in sorted(run.summaries.items()):
        row = [*map(_written, _swept_cells(spec, point)), float(summary.replicates)]
        for metric in spec.metrics:
            row += [np.asarray(part, float).tolist() for part in run.estimate(metric, point)]
        failures += [[len(rows), count, [reason]] for reason, count in summary.failures.items()]
        rows.append(row)
    yield "[results]"
    yield from toml.lines({"job": run.job} if run.job else {})
    yield from toml.lines(
        {
            "cpu_seconds": round(run.seconds, 3),
            "columns": _columns(spec),
            "rows": rows,
            "failures": failures,
        }
    )
    if run.crossings:
        yield from toml.lines({"crossings": [list(map(_written, row)) for row in run.crossings]})
    # As JSON, so that a search and replace meant for the parameters passes it by.
    definition = json.dumps(spec.as_table()).replace("'", r"\u0027")
    yield f"computed_for = '{definition}'"
    yield f"checksum = {zlib.crc32(definition.encode())}"
    if spec.model.name not in (*BUILT_IN, OWN):  # A colleague may lack the plugin.
        declared = {name: metric_table(spec, name, sorted(run.summaries)) for name in spec.metrics}
        yield from ["", "[results.metrics]", *toml.lines(declared)]
    for sample in run.samples:
        yield from ["", "[[results.samples]]", *toml.lines(sample.as_table())]


def _columns(spec: Spec) -> list[str]:
    return [*spec.swept, "replicates", *(m + suffix for m in spec.metrics for suffix in SUFFIXES)]


def _swept_cells(spec: Spec, point: int) -> tuple[Any, ...]:
    values = spec.point(point)
    return tuple(UNSET if values[name] is None else values[name] for name in spec.swept)


def _written(cell: Any) -> Any:
    fits_a_float = isinstance(cell, float) or (type(cell) is int and float(cell) == cell)
    return float(cell) if fits_a_float else [cell]


def _read(cell: Any) -> Any:
    return cell[0] if isinstance(cell, list) else cell


def _count(cell: Any) -> int:
    if int(cell) != cell or cell < 0:
        raise ValueError(f"{cell} is not a count")
    return int(cell)


def computed_for(results: dict[str, Any]) -> dict[str, Any]:
    """The definition that gave these results."""
    if zlib.crc32(results["computed_for"].encode()) != results["checksum"]:
        raise ValueError("computed_for was edited, so it is not known what they are for")
    return json.loads(results["computed_for"])


def with_results(run: Run, spec: Spec, results: dict[str, Any]) -> Run:
    """The run with the results of this definition. Damage raises a built-in error."""
    columns, rows = results["columns"], results["rows"]
    if sorted(columns) != sorted(_columns(spec)):
        raise ValueError("the columns are not those of the run")
    failures: dict[int, dict[str, int]] = {}
    for row_index, count, reason in results["failures"]:
        failures.setdefault(row_index, {})[str(_read(reason))] = _count(count)
    points = {_swept_cells(spec, point): point for point in range(spec.size)}
    summaries = {}
    for row_index, row in enumerate(rows):
        if len(row) != len(columns):
            raise ValueError(f"row {row_index + 1} has {len(row)} cells, not {len(columns)}")
        cells = dict(zip(columns, row, strict=True))
        point = points[tuple(_read(cells[name]) for name in spec.swept)]
        estimates = {metric: _estimate_from(cells, spec, metric, point) for metric in spec.metrics}
        summary = Summary(_count(cells["replicates"]), failures.get(row_index, {}), estimates)
        if point in summaries or not 0 <= summary.failed <= summary.replicates <= spec.replicates:
            raise ValueError(f"row {row_index + 1} repeats a point, or miscounts its replicates")
        summaries[point] = summary
    samples = tuple(map(Sample.from_table, results.get("samples", [])))
    crossings = [Crossing.from_row(list(map(_read, row))) for row in results.get("crossings", [])]
    placed = [*(sample.point for sample in samples), *(row.point for row in crossings)]
    if not all(0 <= point < spec.size for point in placed):
        raise ValueError("a sample or a crossing lies outside the sweep")
    finished = sum(summary.replicates == spec.replicates for summary in summaries.values())
    if run.status == "done" and finished < spec.size:
        raise ValueError(f"it is marked done, but has {finished} of {spec.size} points in full")
    stale = bool(spec.differences(run.spec))
    return replace(
        run,
        spec=spec if stale else replace(spec, model=run.spec.model),  # With its latest comments.
        edited=run.spec if stale else None,
        summaries=summaries,
        samples=samples,
        crossings=tuple(crossings),
        seconds=float(results["cpu_seconds"]),
        job=str(results.get("job", "")),
    )


def _estimate_from(cells: dict[str, Any], spec: Spec, metric: str, point: int) -> Estimate:
    parts = [cells[metric + suffix] for suffix in SUFFIXES]
    if bins := spec.bins(metric, point):
        count = int(np.prod([axis.count for axis in bins]))
        found = Estimate(*np.array(parts, float).reshape(len(SUFFIXES), count))
    else:
        value, se, n, low, high = map(float, parts)
        found = Estimate(value, se, int(n), low, high)
    if not np.all((found.n >= 0) & (found.n <= cells["replicates"])):
        raise ValueError(f"{metric}_n is not a count of the replicates")
    _check_range(spec.model.metric(metric), found)
    return found


def _check_range(metric: Metric, found: Estimate) -> None:
    """Refuse numbers that no run can give."""
    if metric.kind == "share" or metric.proportion:
        for number in np.ravel([found.value, found.low, found.high]):
            if number < -_ROUNDING or number > 1 + _ROUNDING:
                raise ValueError(f"{metric.name} is a share, but has the value {number:g}")
    if np.any(found.se < 0):
        raise ValueError(f"{metric.name}_se is negative")
    slack = _ROUNDING * np.abs(found.value)
    if np.any((found.value < found.low - slack) | (found.value > found.high + slack)):
        raise ValueError(f"{metric.name} lies outside its own interval")
