"""What a run computes: a model, its points, the metrics, the replicates and the seed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ecostab.base import limits, toml
from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable, quoted
from ecostab.contract.declaration import Bins, Model, Point
from ecostab.models import get_model
from ecostab.models.typed import OWN, TextError, TypedModel
from ecostab.models.typed.source import PARTS, Source
from ecostab.runs.labels import distinct_digits, short_value
from ecostab.runs.own_model import check_columns, own_model
from ecostab.runs.threshold import Threshold
from ecostab.runs.values import format_value, format_values, parse_count, parse_values

SETTINGS = ("model", "metrics", "replicates", "seed", "together", "parameters")

_SHARES_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Spec:
    """The checked definition of a run. Build one with `make_spec`."""

    model: Model
    values: Mapping[str, tuple[Any, ...]]
    """The values of every parameter. Those with several are swept."""
    metrics: tuple[str, ...]
    replicates: int
    seed: int
    together: tuple[str, ...]
    threshold: Threshold | None = None

    @cached_property
    def swept(self) -> tuple[str, ...]:
        return tuple(name for name, values in self.values.items() if len(values) > 1)

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """The dimensions of the sweep. The first of `together` stands for them all."""
        return tuple(name for name in self.swept if name not in self.together[1:])

    @cached_property
    def grid(self) -> np.ndarray:
        """Each point's position along each axis, with shape (points, axes)."""
        lengths = [len(self.values[axis]) for axis in self.axes]
        positions = np.indices(lengths).reshape(len(lengths), math.prod(lengths)).T
        if self.model.simplex:
            return positions[[not self._shares_exceed_one(row) for row in positions.tolist()]]
        return positions

    @property
    def size(self) -> int:
        """The number of points."""
        return len(self.grid)

    @property
    def question(self) -> Threshold:
        """The threshold, or an `InputError` if the run is not one."""
        if self.threshold is None:
            raise InputError("the run is not a threshold: `ecostab threshold` makes one")
        return self.threshold

    def point(self, index: int) -> Point:
        """One value for every parameter."""
        return self._point_at(self.grid[index].tolist())

    def axis_of(self, name: str) -> int:
        """The column of `grid` along which a swept parameter varies."""
        return self.axes.index(self.together[0] if name in self.together else name)

    def nearest(self, wanted: Point) -> int:
        """The index of the point that is closest to these values, which need not be complete."""
        distance = np.zeros(self.size)
        for name in set(self.swept) & set(wanted):
            closest = _closest(self.values[name], wanted[name])
            distance += np.abs(self.grid[:, self.axis_of(name)] - closest)
        return int(np.argmin(distance))

    def label(self, index: int, names: Iterable[str] | None = None) -> str:
        """A point in words, by its swept parameters: `species 6, rho 0.9`."""
        point = self.point(index)
        shown = self.swept if names is None else names
        return ", ".join(f"{name} {self.value_label(name, point[name])}" for name in shown)

    def value_label(self, name: str, value: Any) -> str:
        """A value with as many digits as tell it from the other values of its parameter."""
        return short_value(value, self._label_digits[name])

    @cached_property
    def _label_digits(self) -> dict[str, int]:
        return {name: distinct_digits(values) for name, values in self.values.items()}

    def bins(self, metric: str, index: int) -> tuple[Bins, ...]:
        """The axes of a histogram at a point, or none for another kind of metric."""
        bins = self.model.metric(metric).bins
        return bins(self.point(index)) if bins else ()

    def is_exact(self, point: Point) -> bool:
        """Whether every metric is the same in all replicates at a point."""
        return all(self.model.is_exact(metric, point) for metric in self.metrics)

    @cached_property
    def costs(self) -> np.ndarray:
        """The model's estimate of the seconds for one replicate at each point.

        A point with nothing random is computed once, and its replicates share that cost.
        """
        metrics = frozenset(self.metrics)
        costs = [
            self.model.seconds(point, metrics) / (self.replicates if self.is_exact(point) else 1)
            for point in map(self.point, range(self.size))
        ]
        return np.maximum(costs, 1e-8)

    @property
    def seconds(self) -> float:
        """A rough time for the whole run on one core."""
        return float(self.costs.sum()) * self.replicates

    def written(self, name: str) -> str:
        """A parameter's values as they are typed."""
        return printable(format_values(self.values[name]))

    def readings(self) -> list[str]:
        """Sentences on each file that the run embeds, and how it was read."""
        data = [self.values[p.name][0] for p in self.model.parameters if p.load]
        data += self._source.data.values() if self._source else []
        return [line for each in data for line in each.describe().splitlines()]

    def as_table(self) -> dict[str, Any]:
        """The definition as TOML values, which `make_spec(**table)` reads back."""
        return {
            "model": self.model.name,
            **(self._source.as_table() if self._source else {}),
            "metrics": list(self.metrics),
            "replicates": self.replicates,
            "seed": self.seed,
            "together": list(self.together),
            "parameters": {name: self._stored(name) for name in self.values},
            **({"threshold": self.threshold.as_table()} if self.threshold else {}),
        }

    def changed(self, parameters: Mapping[str, Any] | None = None, **settings: Any) -> "Spec":
        """A copy with these parameters and settings. A setting of None stays as it is."""
        table: dict[str, Any] = {name: getattr(self, name) for name in SETTINGS[:-1]}
        given = {**self._reusable_values(), **by_declared_name(self.model, parameters)}

        def is_swept(name: str) -> bool:
            return len(parse_values(self.model.parameter(name), given[name])) > 1

        # A pairing and a threshold last only as long as their sweeps.
        still_swept = list(filter(is_swept, self.together))
        table["together"] = still_swept if len(still_swept) > 1 else []
        if self.threshold and is_swept(self.threshold.along):
            table["threshold"] = self.threshold.as_table()
        table |= {key: new for key, new in settings.items() if new is not None}
        return make_spec(parameters=given, **table)

    def differences(self, other: "Spec") -> dict[str, tuple[str, str]]:
        """The settings and parameters that differ, each as written here and there."""
        if other.model.name != self.model.name:
            return {"model": (self.model.name, other.model.name)}
        found = {
            name: (self.written(name), other.written(name))
            for name in self.values
            if name in other.values and self._stored(name) != other._stored(name)
        }
        if self._source and other._source:
            found |= self._source.differences(other._source)
            found |= {name: (self.written(name), "none") for name in self._lacking_in(other)}
            found |= {name: ("none", other.written(name)) for name in other._lacking_in(self)}
        for name in ("metrics", "replicates", "seed", "together"):
            ours, theirs = (np.atleast_1d(getattr(spec, name)).tolist() for spec in (self, other))
            if set(ours) != set(theirs):
                found[name] = (",".join(map(str, ours)), ",".join(map(str, theirs)))
        if self.threshold != other.threshold:
            found["threshold"] = (_as_text(self.threshold), _as_text(other.threshold))
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        # A declaration holds functions, so it travels as a name or as its text.
        return partial(make_spec, **self.as_table()), ()

    def __repr__(self) -> str:
        sweeps = "".join(f" {name}={self.written(name)}" for name in self.swept)
        return f"<Spec {self.model.name}{sweeps}>"

    @cached_property
    def _source(self) -> Source | None:
        """The user's own equations, if the model is those."""
        if isinstance(self.model, TypedModel) and self.model.name == OWN:
            return self.model.source_at(self._first_point)
        return None

    def _lacking_in(self, other: "Spec") -> list[str]:
        return [name for name in self.values if name not in other.values]

    def _reusable_values(self) -> dict[str, Any]:
        return {
            name: values[0] if len(values) == 1 else values for name, values in self.values.items()
        }

    def _stored(self, name: str) -> Any:
        values = self.values[name]
        if self.model.parameter(name).load and len(values) == 1:
            return values[0].as_table()
        return format_values(values) if len(values) > 1 or values[0] is None else values[0]

    @cached_property
    def _first_point(self) -> dict[str, Any]:
        return {name: values[0] for name, values in self.values.items()}

    def _point_at(self, position: Iterable[int]) -> Point:
        point = self._first_point.copy()
        for axis, index in zip(self.axes, position, strict=True):
            for name in self.together if axis in self.together else (axis,):
                point[name] = self.values[name][index]
        return point

    def _shares_exceed_one(self, position: Iterable[int]) -> bool:
        point = self._point_at(position)
        return sum(point[name] for name in (self.model.simplex or ())[:2]) > 1 + _SHARES_SLACK


def _closest(values: tuple[Any, ...], wanted: Any) -> int:
    """The position of a value, or else of the nearest number."""
    if wanted in values:
        return values.index(wanted)
    if isinstance(wanted, int | float) and not isinstance(values[0], str):
        return int(np.nanargmin(np.abs(np.array(values, float) - wanted)))
    return 0


def _as_text(threshold: Threshold | None) -> str:
    return toml.inline(threshold.as_table()) if threshold else "none"


def make_spec(
    model: str | Model | None = None,
    metrics: str | Iterable[str] | None = None,
    replicates: int | str | None = None,
    seed: int | str | None = None,
    together: str | Iterable[str] | None = None,
    parameters: Mapping[str, Any] | None = None,
    threshold: Mapping[str, Any] | None = None,
    **typed: Any,
) -> Spec:
    """Check a run's definition and fill in its defaults, or raise `InputError`.

    In place of a model, `typed` may give `equations` and their tables, as a run file does.
    """
    declaration = _declaration(model, typed, _as_table(parameters))
    given = by_declared_name(declaration, parameters)
    defaults = {p.name: p.default for p in declaration.parameters if p.name not in given}
    chosen = [declaration.metric(name).name for name in _names("metrics", metrics)]
    own = [m.name for m in declaration.metrics if m.kind != "histogram" and not m.shared]
    chosen = list(chosen or declaration.default_metrics or own)
    question = None if threshold is None else Threshold.from_table(threshold, declaration)
    if question and question.metric not in chosen:
        chosen.append(question.metric)
    if replicates is None:
        replicates = declaration.replicates
    spec = Spec(
        declaration,
        {
            name: parse_values(declaration.parameter(str(name)), written)
            for name, written in (given | defaults).items()
        },
        tuple(chosen),
        parse_count("replicates", replicates, 1, limits.REPLICATES),
        parse_count("seed", 1 if seed is None else seed, 0, limits.SEED),
        _in_step(declaration, together),
        question,
    )
    if question and not question.fits(spec.values, spec.together):
        raise InputError(
            f"threshold: {question.along} must be swept over numbers, and on its own",
            question.along,
        )
    _check_together(spec)
    _check_sweep(spec)
    if declaration.name == OWN:
        check_columns(spec.metrics, spec.swept)
    _check_points(spec)
    return spec


def _declaration(model: Any, typed: Mapping[str, Any], parameters: Mapping[str, Any]) -> Model:
    for key in typed:
        if key not in PARTS:
            raise unknown("setting", key, (*SETTINGS, *PARTS))
        if model not in (None, OWN):
            raise InputError(f"{key} is for typed equations: give either model or equations")
    if not typed:
        return model if isinstance(model, Model) else get_model(str(model))
    return own_model(typed, parameters)


def _as_table(parameters: Any) -> Mapping[str, Any]:
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must be a table of names and values: {quoted(parameters)}")
    return parameters or {}


def by_declared_name(model: Model, parameters: Any) -> dict[str, Any]:
    """The values by each parameter's own name, in place of any alias."""
    given: dict[str, Any] = {}
    for written, values in _as_table(parameters).items():
        if (name := model.parameter(str(written)).name) in given:
            names = " and ".join((name, *model.parameter(name).aliases))
            raise InputError(f"{names} are one parameter: give it once", name)
        given[name] = values
    return given


def _names(setting: str, written: Any) -> tuple[str, ...]:
    if isinstance(written, str):
        written = written.split(",")
    if not isinstance(written, Iterable | None):
        raise InputError(f"{setting}: {quoted(written)} is not a list of names", setting)
    names = [] if written is None else [str(name).strip() for name in written]
    return tuple(dict.fromkeys(filter(None, names)))


def _in_step(model: Model, written: Any) -> tuple[str, ...]:
    """The parameters that `together` names, by their own names."""
    declared = {name: p.name for p in model.parameters for name in (p.name, *p.aliases)}
    names = _names("together", written)
    for name in names:
        if name not in declared:
            raise unknown("parameter in together", name, declared, "together")
    return tuple(dict.fromkeys(declared[name] for name in names))


def _check_together(spec: Spec) -> None:
    lengths = {name: len(spec.values[name]) for name in spec.together}
    if len(lengths) == 1:
        raise InputError("together: name at least two swept parameters", "together")
    if len(set(lengths.values())) > 1 or 1 in lengths.values():
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"together: the sweeps need as many values each, but {found}", "together")


def _check_sweep(spec: Spec) -> None:
    size = math.prod(len(spec.values[axis]) for axis in spec.axes)
    if size > limits.POINTS:
        raise InputError(
            f"{' × '.join(spec.axes)} is {size:,} points, and the limit is {limits.POINTS:,}",
            spec.axes[-1],
        )
    for axis in spec.axes:
        names = spec.together if axis in spec.together else (axis,)
        seen = set()
        for values in zip(*(spec.values[name] for name in names), strict=True):
            if values in seen:
                repeated = ",".join(map(format_value, values))
                raise InputError(f"{','.join(names)}: {repeated} is listed twice", axis)
            seen.add(values)


def _check_points(spec: Spec) -> None:
    if spec.model.simplex and not spec.size:
        first, second, _ = spec.model.simplex
        least = min(spec.values[first]) + min(spec.values[second])
        raise InputError(f"{first} and {second} are shares, but sum above 1 ({least:g})", second)
    for index in range(spec.size):
        try:
            spec.model.check(spec.point(index))
        except InputError as error:
            where = f" (at {spec.label(index)})" if spec.swept else ""
            if isinstance(error, TextError):
                raise TextError(
                    error.cause + where, error.text, error.offset, error.field
                ) from None
            raise InputError(f"{error}{where}", error.field) from None
