"""A run's results as text: for reading, as CSV, as JSON, and as the command that repeats it."""

import csv
import functools
import io
import math
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ecostab.base.text import counted, number, printable, spreadsheet_safe
from ecostab.models.typed import OWN
from ecostab.runs import crossings
from ecostab.runs.estimates import Estimate
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec, make_spec


def with_error(estimate: Estimate) -> str:
    """An estimate as text, such as `16.31 ± 0.14`, with as many digits as its error warrants."""
    value, se = float(estimate.value), float(estimate.se)
    if not (math.isfinite(value) and 0 < se < math.inf):
        return number(value)
    return f"{to_precision(value, se)} ± {number(se, 2)}"


def to_precision(value: float, se: float) -> str:
    """A value as text, to the second digit of its standard error."""
    if not (math.isfinite(value) and value and 0 < se < math.inf):
        return number(value)
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(se)) + 2
    return number(value, min(max(digits, 2), 10))


def readout(run: Run, metric: str, point: int, names: Iterable[str] | None = None) -> str:
    """A line on one metric at a point, with its interval. `names` label the point."""
    summary, found = run.summary(point), run.estimate(metric, point)
    where = f"{label}: " if (label := run.spec.label(point, names)) else ""
    if not summary.replicates:
        return f"{where}not computed yet"
    count = counted(summary.replicates, "replicate")
    failed = f", {summary.failed:,} failed" if summary.failed else ""
    if np.ndim(found.value):
        return f"{where}{count}{failed}"
    if found.n != summary.replicates:
        count = f"{int(found.n):,} of {count}"
    if math.isnan(found.value):
        return f"{where}undefined ({count}{failed})"
    ends = " to ".join(to_precision(end, found.se) for end in (found.low, found.high))
    interval = "" if not found.low < found.high else f"95%: {ends}; "
    return f"{where}{with_error(found)} ({interval}{count}{failed})"


def table(run: Run, points: range | None = None) -> tuple[list[str], list[list[str]]]:
    """A header and a row for each point, or these. Histograms are left to plots and exports."""
    spec = run.spec
    metrics = [name for name in spec.metrics if spec.model.metric(name).kind != "histogram"]
    any_failed = _any_failed(run)
    rows = []
    for point in range(spec.size) if points is None else points:
        summary = run.summary(point)
        values = spec.point(point)
        row = [spec.value_label(name, values[name]) for name in spec.swept]
        for metric in metrics:
            found = run.estimate(metric, point)
            partly = f" (n={int(found.n):,})" if 0 < found.n < summary.replicates else ""
            row.append(with_error(found) + partly)
            if run.versus:
                row.append(with_error(summary.differences.get(metric, Estimate())))
        row.append(f"{summary.replicates:,}")
        rows.append([*row, f"{summary.failed:,}"] if any_failed else row)
    suffixes = ("", "_diff") if run.versus else ("",)
    header = [*spec.swept, *(name + end for name in metrics for end in suffixes), "replicates"]
    return [*header, "failed"] if any_failed else header, rows


@functools.lru_cache(maxsize=1)
def _any_failed(run: Run) -> bool:
    return any(summary.failures for summary in run.summaries.values())


def columns(run: Run) -> dict[str, np.ndarray]:
    """The columns of a run's CSV: a row for each point, or for each crossing of a threshold."""
    return run.crossing_columns() if run.spec.threshold else run.columns()


def csv_text(columns: Mapping[str, Any], header: bool = True) -> str:
    """Columns as CSV, at full precision and with an empty cell for what is undefined."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(map(spreadsheet_safe, columns))
    cells = (map(_csv_cell, np.asarray(column).tolist()) for column in columns.values())
    writer.writerows(zip(*cells, strict=True))
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else ""
    if isinstance(value, bool):
        return str(value).lower()
    return spreadsheet_safe(value) if isinstance(value, str) else value


def json_document(run: Run) -> dict[str, Any]:
    """The definition, and under `points` the columns of each point with its intervals."""
    columns = {name: array.tolist() for name, array in run.columns(intervals=True).items()}
    points = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for index, point in enumerate(points):
        point["failures"] = dict(run.summary(index).failures)
    about = {"status": run.status, "stale": run.stale, "title": run.title, "note": run.note}
    provenance = {"version": run.version, "revision": run.revision, "warnings": run.warnings()}
    results: dict[str, Any] = {"points": points}
    if run.spec.threshold:
        results["crossings"] = crossings.records(run)
    if run.versus:
        results["versus"] = run.versus
    return run.spec.as_table() | about | provenance | results


def command_line(spec: Spec, saved_as: str = "FILE.toml") -> str:
    """The shell command that computes this run."""
    model = spec.model
    command, *question = crossings.command_words(spec) if spec.threshold else ["run"]
    from_file = printable(shlex.join(["ecostab", "run", saved_as]))
    if model.name == OWN:  # Only the file has the equations.
        return from_file
    words = ["ecostab", command, model.name]
    defaults = make_spec(model)
    differing = spec.differences(defaults)
    for name in spec.values:
        if name in differing and not (spec.threshold and name == spec.threshold.along):
            parameter = model.parameter(name)
            if parameter.load and spec.written(name) not in parameter.choices:
                return from_file  # It embeds the data.
            words.append(f"{name}={spec.written(name)}")
    words += question
    words += ["-n", str(spec.replicates), "--seed", str(spec.seed)]
    if spec.metrics != defaults.metrics and not spec.threshold:
        words += ["--metrics", ",".join(spec.metrics)]
    if spec.together:
        words += ["--together", ",".join(spec.together)]
    return shlex.join(words)
