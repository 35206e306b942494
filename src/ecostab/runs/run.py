"""A run: its definition and its results so far."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import counted, printable
from ecostab.base.version import __version__
from ecostab.models.typed.declaration import UNUSED
from ecostab.runs.estimates import Estimate
from ecostab.runs.missing import MissingModel, not_installed
from ecostab.runs.sample import Sample
from ecostab.runs.spec import Spec
from ecostab.runs.threshold import Crossing
from ecostab.runs.view import View

Status = Literal["queued", "running", "done", "cancelled", "interrupted", "failed"]
ACTIVE = ("queued", "running")

SUFFIXES = ("", "_se", "_n", "_low", "_high")
"""What follows a metric's name in the column for each field of an `Estimate`."""


@dataclass(frozen=True, eq=False)
class Summary:
    """The results at one point."""

    replicates: int = 0
    """How many were tried, the failed ones included."""
    failures: Mapping[str, int] = field(default_factory=dict)
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    differences: Mapping[str, Estimate] = field(default_factory=dict)
    """Each metric's difference from the point that `Run.versus` names, paired by replicate."""

    @property
    def failed(self) -> int:
        return sum(self.failures.values())


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The definition of a run, and its results so far.

    `columns()` gives the results, and `status` is one of `queued`, `running`, `done`, `cancelled`,
    `interrupted` and `failed`. `title` and `note` are free text.
    """

    spec: Spec
    status: Status = "queued"
    summaries: Mapping[int, Summary] = field(default_factory=dict)
    samples: tuple[Sample, ...] = ()
    title: str = ""
    note: str = ""
    views: tuple[View, ...] = ()
    edited: Spec | None = None
    """The definition at the top of the file, where it is no longer that of the results."""
    version: str = __version__
    revision: int | None = None
    """The model's revision behind the results."""
    seconds: float = 0.0
    """The CPU time spent on them."""
    job: str = ""
    """The job that holds its checkpoints, unless those have been cleared."""
    path: Path | None = None
    crossings: tuple[Crossing, ...] = ()
    """The answer to the spec's threshold, if it has one."""
    versus: str = ""
    """The values from whose point the summaries have differences, if they do."""
    headings_seen: dict[Path, str] = field(default_factory=dict)
    """For each file that it was read from or saved to, its `heading_digest`. Copies share it."""

    @property
    def stale(self) -> bool:
        """Whether the file's parameters were edited after these results were computed."""
        return self.edited is not None

    @property
    def definition(self) -> Spec:
        """The spec that running it again would compute: the edited one, if it is stale."""
        return self.edited or self.spec

    @property
    def name(self) -> str:
        """The file's name, or else the model and what is swept."""
        if self.path:
            return printable(self.path.stem)
        return f"{self.spec.model.name} {' × '.join(self.spec.axes)}".strip()

    @property
    def replicates_done(self) -> int:
        """The replicates that have been tried, summed over all points."""
        return sum(summary.replicates for summary in self.summaries.values())

    def annotated_as(self, other: "Run") -> "Run":
        """This run with the other's title, note and plots."""
        return replace(self, title=other.title, note=other.note, views=other.views)

    def summary(self, point: int) -> Summary:
        """The results at the point of this index."""
        return self.summaries.get(point, _NOTHING_YET)

    def estimate(self, metric: str, point: int = 0) -> Estimate:
        """One metric at one point: `value`, `se`, `n`, and the 95% interval `low` to `high`."""
        if metric not in self.spec.metrics:
            raise unknown("metric of this run", metric, self.spec.metrics)
        if not 0 <= point < self.spec.size:
            raise InputError(f"there is no point {point}: they go from 0 to {self.spec.size - 1}")
        return self.summary(point).estimates.get(metric, Estimate())

    def columns(self, intervals: bool = False) -> dict[str, np.ndarray]:
        """The results with one row per point, ready for `pandas.DataFrame`.

        After the swept parameters come `replicates` and `failed`. A metric's column `NAME` is
        followed by `NAME_se` and `NAME_n`, and with `intervals` by `NAME_low` and `NAME_high`.
        Undefined is NaN.
        """
        summaries = [self.summary(point) for point in range(self.spec.size)]
        columns = swept_columns(self.spec)
        columns["replicates"] = np.array([summary.replicates for summary in summaries])
        columns["failed"] = np.array([summary.failed for summary in summaries])
        for metric in self.spec.metrics:
            names = column_names(self.spec, metric)
            parts = _by_suffix([each.estimates.get(metric) for each in summaries], len(names))
            parts["_n"] = np.nan_to_num(parts["_n"]).astype(int)
            if self.versus:
                paired = _by_suffix(
                    [each.differences.get(metric) for each in summaries], len(names)
                )
                parts |= {f"_diff{end}": cells for end, cells in paired.items() if end != "_n"}
            for position, name in enumerate(names):
                for suffix, cells in parts.items():
                    if intervals or not suffix.endswith(("_low", "_high")):
                        columns[name + suffix] = cells[:, position]
        return columns

    def crossing_columns(self) -> dict[str, np.ndarray]:
        """For a threshold, a row per crossing: other sweeps, `NAME`, `_low`, `_high`, `note`."""
        along, rows = self.spec.question.along, self.crossings
        points = [row.point for row in rows]
        swept = swept_columns(self.spec)
        return {name: swept[name][points] for name in swept if name != along} | {
            along: np.array([row.value for row in rows]),
            f"{along}_low": np.array([row.low for row in rows]),
            f"{along}_high": np.array([row.high for row in rows]),
            "note": np.array([row.note for row in rows], object),
        }

    def mismatches(self) -> list[str]:
        """The reasons, if any, why running the file again would not give these results."""
        found = []
        if isinstance(self.spec.model, MissingModel):
            found.append(not_installed(self.spec.model.name))
        if self.edited:
            changes = "; ".join(
                f"{name} = {old}, not {new}"
                for name, (old, new) in self.spec.differences(self.edited).items()
            )
            found.append(f"Stale: the file was edited, and these results are for {changes}.")
        if self.revision not in (None, self.spec.model.revision):
            found.append(
                f"These results come from revision {self.revision} of {self.spec.model.name}; "
                f"revision {self.spec.model.revision} gives other numbers for the same seed."
            )
        return found

    def warnings(self) -> list[str]:
        """Warnings about the numbers: stale results, another revision, or failed replicates."""
        found = self.mismatches()
        if unused := [p.name for p in self.spec.model.parameters if p.help == UNUSED]:
            found.append(f"The equations do not use {', '.join(unused)}.")
        succeeded = [
            each
            for each in self.summaries.values()
            if (each.failed if each.failures else 0) < each.replicates
        ]
        for metric in map(self.spec.model.metric, self.spec.metrics if succeeded else ()):
            counts = (each.estimates.get(metric.name, Estimate()).n for each in succeeded)
            if metric.needs and not any(map(np.any, counts)):
                found.append(f"{metric.name} is undefined here: it needs {metric.needs}.")
        failures: dict[str, dict[int, int]] = {}
        for point, summary in sorted(pair for pair in self.summaries.items() if pair[1].failures):
            for reason, count in summary.failures.items():
                failures.setdefault(reason, {})[point] = count
        for reason, by_point in failures.items():
            first = self.spec.label(min(by_point))
            more = len(by_point) - 1
            others = f" and {counted(more, 'other point')}" if more else ""
            where = f" at {first}{others}" if first else ""
            total = counted(sum(by_point.values()), "replicate")
            found.append(f"{total} failed{where}: {printable(reason)}")
        return found

    def __repr__(self) -> str:
        return f"<Run {self.name}: {counted(self.spec.size, 'point')}, {self.status}>"


_NOTHING_YET = Summary()


def _by_suffix(estimates: list[Estimate | None], bins: int) -> dict[str, np.ndarray]:
    """Each field of the estimates, with shape (points, bins)."""
    table = np.full((len(estimates), len(SUFFIXES), bins), np.nan)
    for row, estimate in zip(table, estimates, strict=True):
        cells = np.reshape(estimate or Estimate(), (len(SUFFIXES), -1))
        row[:, : cells.shape[1]] = cells
    return dict(zip(SUFFIXES, table.transpose(1, 0, 2), strict=True))


def swept_columns(spec: Spec) -> dict[str, np.ndarray]:
    """The value of each swept parameter at each point. `unset` is NaN."""
    columns = {}
    for name in spec.swept:
        values = np.array([np.nan if value is None else value for value in spec.values[name]])
        columns[name] = values[spec.grid[:, spec.axis_of(name)]]
    return columns


def column_names(spec: Spec, metric: str) -> list[str]:
    """The metric's name, or one for each bin of a histogram.

    A bin is named by its edges, as in `name[0.5:1]`, or by its index where points differ in those.
    """
    if spec.model.metric(metric).kind != "histogram":
        return [metric]
    layouts = {spec.bins(metric, point) for point in range(spec.size)}
    if len(layouts) > 1:
        count = max(int(np.prod([axis.count for axis in layout])) for layout in layouts)
        return [f"{metric}[{index}]" for index in range(count)]
    edges = [np.linspace(axis.low, axis.high, axis.count + 1).round(12) for axis in layouts.pop()]
    spans = [[f"[{low:.6g}:{high:.6g}]" for low, high in itertools.pairwise(e)] for e in edges]
    return [metric + "".join(span) for span in itertools.product(*spans)]
