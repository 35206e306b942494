"""The run file: one TOML file with a run's definition at the top and its results below."""

import json
import os
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ecostab.base import limits, toml
from ecostab.base.errors import InputError, unknown
from ecostab.base.files import write_atomically
from ecostab.base.text import printable, quoted
from ecostab.contract.declaration import Parameter
from ecostab.models import get_model
from ecostab.runs.estimates import Estimate
from ecostab.runs.run import SUFFIXES, Run, Status, Summary
from ecostab.runs.sample import Sample
from ecostab.runs.spec import SETTINGS, Spec, make_spec
from ecostab.runs.values import UNSET, parse_count
from ecostab.runs.view import View

FORMAT = 1

_RESULTS_BANNER = "# ecostab writes all that follows. Edits above make these results stale."
_KEYS = ("format", "title", "note", *SETTINGS, "plots", "status", "version", "revision", "results")


def write_run(run: Run, path: Path) -> None:
    text = run_text(run)
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"the run would take {len(text) / 1e6:,.0f} MB, which is past the limit")
    write_atomically(path, text)


def read_run(path: Path) -> Run:
    """The run as its file has it. Any fault raises an `InputError` that names the file."""
    try:
        return replace(_run_from(toml.parse(toml.read_text(path)), path.parent), path=path)
    except InputError as error:
        raise InputError(f"{printable(str(path))}: {error}", error.field) from error


def read_heading(path: Path) -> dict[str, Any]:
    """The top of a run file, unchecked. It is quick, for listing many."""
    return toml.parse(toml.read_text(path).partition(f"\n{_RESULTS_BANNER}\n")[0])


def with_annotations(run: Run, heading: dict[str, Any]) -> Run:
    """The run with the title, note and plots of this heading."""
    return replace(
        run,
        title=_typed(heading, "title", ""),
        note=_typed(heading, "note", ""),
        views=tuple(map(View.from_table, _typed(heading, "plots", []))),
    )


def run_text(run: Run) -> str:
    heading = {"format": FORMAT, "title": run.title, "note": run.note}
    provenance = {"status": run.status, "version": run.version}
    revision = run.spec.model.revision if run.revision is None else run.revision
    definition = run.definition.as_table()
    parameters = definition.pop("parameters")
    lines = toml.lines(heading | definition | provenance | {"revision": revision})
    lines += _parameter_lines(parameters)
    for view in run.views:
        lines += ["", "[[plots]]", *toml.lines(view.as_table())]
    if run.summaries or run.job:
        lines += ["", _RESULTS_BANNER, *_result_lines(run)]
    return "\n".join(lines) + "\n"


def _parameter_lines(parameters: dict[str, Any]) -> list[str]:
    data = {name: value for name, value in parameters.items() if isinstance(value, dict)}
    plain = {name: value for name, value in parameters.items() if name not in data}
    lines = ["", "[parameters]", *toml.lines(plain)]
    for name, table in data.items():
        lines += ["", f"[parameters.{name}]", *toml.lines(table)]
    return lines


def _result_lines(run: Run) -> Iterator[str]:
    spec = run.spec
    rows: list[list[Any]] = []
    failures = []
    for point, summary in sorted(run.summaries.items()):
        row = [*_swept_cells(spec, point), summary.replicates]
        for metric in spec.metrics:
            value, se, n, low, high = run.estimate(metric, point)
            row += [np.asarray(x).tolist() for x in (value, se, np.asarray(n, int), low, high)]
        failures += [[len(rows), count, reason] for reason, count in summary.failures.items()]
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
    # As JSON, so that a search and replace meant for the parameters passes it by.
    computed_for = json.dumps(spec.as_table()).replace("'", r"\u0027")
    yield f"computed_for = '{computed_for}'"
    yield f"checksum = {zlib.crc32(computed_for.encode())}"
    for sample in run.samples:
        yield from ["", "[[results.samples]]", *toml.lines(sample.as_table())]


def _columns(spec: Spec) -> list[str]:
    return [*spec.swept, "replicates", *(m + suffix for m in spec.metrics for suffix in SUFFIXES)]


def _swept_cells(spec: Spec, point: int) -> tuple[Any, ...]:
    values = spec.point(point)
    return tuple(UNSET if values[name] is None else values[name] for name in spec.swept)


def _run_from(table: dict[str, Any], folder: Path) -> Run:
    version = parse_count("format", table.get("format", FORMAT), 1, 10**6)
    if version > FORMAT:
        raise InputError(f"format {version} is newer than this ecostab reads ({FORMAT}): upgrade")
    if "model" not in table:
        raise InputError('it names no model: a run file has a line such as model = "competition"')
    for key in table:
        if key not in _KEYS:
            raise unknown("setting", key, _KEYS)
    status = _typed(table, "status", "queued")
    if status not in get_args(Status):
        raise unknown("status", status, get_args(Status))
    run = with_annotations(Run(_spec_from(table, folder)), table)
    if "results" not in table:
        return run
    run = replace(
        run,
        status=status,
        version=_typed(table, "version", ""),
        revision=_typed(table, "revision", 0),
    )
    try:
        return _with_results(run, _typed(table, "results", {}), folder)
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"its results are damaged ({printable(cause)[:120]}); "
            "delete everything from [results] on to run it afresh"
        ) from error


def _typed(table: dict[str, Any], key: str, default: Any) -> Any:
    value = table.get(key, default)
    if type(value) is not type(default):
        words = {str: "text in quotes", int: "a whole number", list: "a list", dict: "a table"}
        raise InputError(f"{key} must be {words[type(default)]}, not {quoted(value)}")
    return value


def _spec_from(table: dict[str, Any], folder: Path) -> Spec:
    parameters = _typed(table, "parameters", {})
    for name in parameters:
        if name in SETTINGS:
            raise InputError(f"{name} is a setting: move it above [parameters]")
    for parameter in get_model(str(table["model"])).parameters:
        if parameter.load and parameter.name in parameters:
            parameters[parameter.name] = _located(parameters[parameter.name], parameter, folder)
    return make_spec(**{key: table[key] for key in SETTINGS if key in table})


def _located(written: Any, parameter: Parameter, folder: Path) -> Any:
    """Data files are named from where the run file is, so that they can travel with it."""

    def beside(name: Any) -> Any:
        found = isinstance(name, str) and os.path.isfile(folder / name)  # noqa: PTH113 (never raises)
        return str(folder / name) if found else name

    if isinstance(written, dict):
        return {key: beside(v) for key, v in written.items()} if "file" in written else written
    return written if written in parameter.choices else beside(written)


def _with_results(run: Run, results: dict[str, Any], folder: Path) -> Run:
    if zlib.crc32(results["computed_for"].encode()) != results["checksum"]:
        raise ValueError("computed_for was edited, so it is not known what they are for")
    spec = _spec_from(json.loads(results["computed_for"]), folder)
    columns, rows = results["columns"], results["rows"]
    if sorted(columns) != sorted(_columns(spec)):
        raise ValueError("the columns are not those of the run")
    failures: dict[int, dict[str, int]] = {}
    for row_index, count, reason in results["failures"]:
        failures.setdefault(row_index, {})[str(reason)] = int(count)
    points = {_swept_cells(spec, point): point for point in range(spec.size)}
    summaries = {}
    for row_index, row in enumerate(rows):
        if len(row) != len(columns):
            raise ValueError(f"row {row_index + 1} has {len(row)} cells, not {len(columns)}")
        cells = dict(zip(columns, row, strict=True))
        point = points[tuple(cells[name] for name in spec.swept)]
        estimates = {metric: _estimate_from(cells, spec, metric, point) for metric in spec.metrics}
        summary = Summary(int(cells["replicates"]), failures.get(row_index, {}), estimates)
        if point in summaries or not 0 <= summary.failed <= summary.replicates <= spec.replicates:
            raise ValueError(f"row {row_index + 1} repeats a point, or miscounts its replicates")
        summaries[point] = summary
    samples = tuple(map(Sample.from_table, results.get("samples", [])))
    if not all(0 <= sample.point < spec.size for sample in samples):
        raise ValueError("a sample lies outside the sweep")
    finished = sum(summary.replicates == spec.replicates for summary in summaries.values())
    if run.status == "done" and finished < spec.size:
        raise ValueError(f"it is marked done, but has {finished} of {spec.size} points in full")
    return replace(
        run,
        spec=spec,
        edited=run.spec if spec.differences(run.spec) else None,
        summaries=summaries,
        samples=samples,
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
    return found
