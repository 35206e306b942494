"""Turning a run into the search for a threshold. It is then computed like any other run."""

from typing import Any

import numpy as np

from ecostab.base.errors import InputError
from ecostab.contract.declaration import Metric, Parameter
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.threshold import Threshold
from ecostab.runs.values import parse_values

_SCAN_VALUES = 17
_EXACT_SCAN_VALUES = 65
_SCAN_REPLICATES = 64


def default_level(metric: Metric) -> float:
    """A half for a share or proportion, and 0 for a metric whose sign matters."""
    if metric.kind == "share" or metric.proportion:
        return 0.5
    if metric.signed:
        return 0.0
    raise InputError(f"level: say which value of {metric.name} to look for", "level")


def from_curve(
    run: Run,
    along: str,
    metric: str,
    level: float | str | None = None,
    *,
    tolerance: float | str | None = None,
    budget: int | str | None = None,
    replicates: int | str | None = None,
) -> Run:
    """The threshold of a run's metric, without results. Its sweep of `along` is the scan.

    `replicates` are those of the scan, which needs few.
    """
    spec = run.definition
    level = default_level(spec.model.metric(metric)) if level is None else level
    asked: dict[str, Any] = {"along": along, "metric": metric, "level": level}
    asked |= {"tolerance": tolerance, "budget": budget}
    question = Threshold.from_table(asked, spec.model)
    if question.fits(spec.values, spec.together):
        spec = _with_scan(spec, question.along, metric)
    if replicates is None:
        few = min(spec.model.replicates, _SCAN_REPLICATES)
        replicates = 1 if _is_exact(spec, metric) else max(few, 2)
    return Run(spec.changed(metrics=[metric], replicates=replicates, threshold=question.as_table()))


def _with_scan(spec: Spec, along: str, metric: str) -> Spec:
    """The run with even steps added to a sweep of `along` that is too short to be a scan."""
    given, whole = spec.values[along], spec.model.parameter(along).type is int
    if len(given) > _SCAN_VALUES / 2 or ":log" in spec.written(along):
        return spec

    def scan(count: int) -> Spec:
        inner = np.linspace(min(given), max(given), count)[1:-1]
        steps = [round(x) if whole else float(f"{x:.14g}") for x in inner]
        return spec.changed({along: sorted({*given, *steps})})

    coarse = scan(_SCAN_VALUES)
    return scan(_EXACT_SCAN_VALUES) if _is_exact(coarse, metric) else coarse


def scan_values(parameter: Parameter, written: Any) -> tuple[Any, ...]:
    """The values of a sweep, or the two ends of a range such as `0.05:1`."""
    is_range = isinstance(written, str) and written.count(":") == 1 and "," not in written
    values = parse_values(parameter, written.split(":") if is_range else written)
    if len(set(values)) < 2:
        raise InputError(f"along: give a range, as in {parameter.name}=LOW:HIGH", "along")
    return values


def _is_exact(spec: Spec, metric: str) -> bool:
    return all(spec.model.has_no_error(metric, spec.point(index)) for index in range(spec.size))
