"""A stand-in for a plugin's model that is not installed, so that its saved results still open."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NoReturn, get_args

from ecostab.base.errors import InputError
from ecostab.base.text import printable, quoted
from ecostab.contract.declaration import Bins, Kind, Metric, Model, Parameter, Point
from ecostab.runs.spec import Spec
from ecostab.runs.values import UNSET, parse_values

_KEPT = ("kind", "label", "help", "proportion", "signed", "predicts")


@dataclass(frozen=True)
class MissingModel(Model):
    """A model rebuilt from a run file alone. Its results can be shown, but not computed."""


def not_installed(name: str) -> str:
    """The message that a model is not installed."""
    return f"The model {quoted(name)} is not installed: its results open, but it cannot be run."


def metric_table(spec: Spec, name: str, points: Sequence[int]) -> dict[str, Any]:
    """A plugin's metric as TOML values, for a run file with rows at these points."""
    metric = spec.model.metric(name)
    table = {key: getattr(metric, key) for key in _KEPT if getattr(metric, key)}
    if metric.bins:
        of_rows = [spec.bins(name, point) for point in points]
        layouts = of_rows[:1] if len(set(of_rows)) == 1 else of_rows
        table["bins"] = [[asdict(axis) for axis in axes] for axes in layouts]
    return table


def missing_model(
    definition: Mapping[str, Any], results: Mapping[str, Any], revision: int
) -> MissingModel:
    """Rebuild the model behind some results. Damage to them raises a built-in error."""
    name = printable(definition["model"])
    rows = [dict(zip(results["columns"], row, strict=True)) for row in results["rows"]]
    parameters = [_parameter(key, value, rows) for key, value in definition["parameters"].items()]
    declared = results.get("metrics", {})

    def refuse() -> NoReturn:
        raise InputError(not_installed(name))

    return MissingModel(
        name=name,
        question=not_installed(name),
        equations="",
        citation="not installed",
        parameters=tuple(parameters),
        metrics=tuple(_metric(key, declared.get(key, {}), rows) for key in definition["metrics"]),
        kernels=refuse,
        seconds=lambda point, metrics: 0.0,
        memory=lambda point: 0.0,
        revision=revision,
        simplex=_simplex(parameters, definition, rows),
    )


class _Embedded(dict[str, Any]):
    """A data parameter's table, kept as it is."""

    def __str__(self) -> str:
        return printable(str(self.get("source", "data")))

    def as_table(self) -> dict[str, Any]:
        return dict(self)

    def describe(self) -> str:
        return str(self)


def _parameter(name: str, stored: Any, rows: list[dict[str, Any]]) -> Parameter:
    """A parameter of the narrowest type that takes the stored values."""
    if not name.isidentifier():
        raise ValueError(f"{quoted(name)} is not a name")
    if isinstance(stored, dict):
        return Parameter(name, "", "", "", load=_Embedded)
    if not isinstance(stored, str):
        return Parameter(name, "", stored, "")
    cells = [row[name] for row in rows if name in row]
    whole = all(isinstance(cell, int | float) and cell % 1 == 0 for cell in cells)
    for default in (False, 0, None) if whole else (False, None):
        try:
            parse_values(parameter := Parameter(name, "", default, ""), stored)
        except InputError:
            continue
        return parameter if default is not None or UNSET in stored else Parameter(name, "", 0.0, "")
    words = tuple(printable(stored).split(","))
    return Parameter(name, "", words[0], "", choices=words)


def _metric(name: str, declared: Mapping[str, Any], rows: list[dict[str, Any]]) -> Metric:
    """A metric as declared. Files of format 1 tell only whether it has bins, and how many."""
    if not name.isidentifier():
        raise ValueError(f"{quoted(name)} is not a name")
    is_binned = any(isinstance(row[name], list) for row in rows)
    layouts = [tuple(map(_axis, axes)) for axes in declared.get("bins", [])]
    if is_binned and not layouts:
        layouts = [(Bins("bin", 0, len(row[name]), len(row[name])),) for row in rows]

    def bins(point: Point) -> tuple[Bins, ...]:
        for row, axes in zip(rows, layouts, strict=False):
            if all(row[key] in (value, [value]) for key, value in point.items() if key in row):
                return axes
        return layouts[0]

    kind: Any = "histogram" if is_binned else declared.get("kind", "mean")
    if kind not in get_args(Kind):
        raise ValueError(f"{quoted(kind)} is not a kind of metric")
    return Metric(
        name,
        kind,
        printable(declared.get("label", name)),
        printable(declared.get("help", "")),
        bool(declared.get("proportion")),
        bool(declared.get("signed")),
        declared.get("predicts"),
        bins if is_binned else None,
    )


def _axis(table: Mapping[str, Any]) -> Bins:
    low, high = float(table["low"]), float(table["high"])
    return Bins(printable(table["label"]), low, high, int(table["count"]))


def _simplex(
    parameters: list[Parameter], definition: Mapping[str, Any], rows: list[dict[str, Any]]
) -> tuple[str, str, str] | None:
    """The two shares, if the rows are just those points of the sweep at which they fit a whole."""
    values = {p.name: parse_values(p, definition["parameters"][p.name]) for p in parameters}
    lengths = [len(values[name]) for name in values if name not in definition["together"][1:]]
    numbers = [p.name for p in parameters if p.default is not None and p.type in (int, float)]
    for first, second in itertools.combinations(numbers, 2):
        pairs = list(itertools.product(values[first], values[second]))
        fitting = sum(a + b <= 1 + 1e-9 for a, b in pairs)
        if 0 < fitting < len(pairs) and len(rows) * len(pairs) == math.prod(lengths) * fitting:
            shares = ([row.get(name, values[name][0]) for name in (first, second)] for row in rows)
            if all(sum(pair) <= 1 + 1e-9 for pair in shares):
                return first, second, "the rest"
    return None
