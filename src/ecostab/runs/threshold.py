"""A threshold: the question that a run may carry, and the crossings that answer it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple

from ecostab.base import limits
from ecostab.base.errors import InputError, unknown
from ecostab.base.text import quoted
from ecostab.contract.declaration import Model, Parameter
from ecostab.runs.values import parse_count, parse_values


@dataclass(frozen=True)
class Threshold:
    """Where does `metric` cross `level` along a swept parameter?

    The run's own points are the first scan, and the search adds others between them.
    """

    along: str
    metric: str
    level: float
    tolerance: float | None = None
    """Half the width of the 95% interval at which the search stops. None for the default."""
    budget: int | None = None
    """The most replicates for each point of the other sweeps. None for the default."""

    def as_table(self) -> dict[str, Any]:
        """The question as TOML values."""
        return {key: value for key, value in asdict(self).items() if value is not None}

    @classmethod
    def from_table(cls, table: Any, model: Model) -> "Threshold":
        """Check the question as a user wrote it, or raise `InputError`."""
        if not isinstance(table, Mapping):
            raise InputError(f"threshold must be a table, not {quoted(table)}")
        names = [entry.name for entry in fields(cls)]
        for key in table:
            if key not in names:
                raise unknown("threshold setting", key, names)
        for key in ("along", "metric", "level"):
            if table.get(key) is None:
                raise InputError(f"a threshold needs its {key}", key)
        along = numeric_parameter(model, str(table["along"]))
        metric = model.metric(str(table["metric"]))
        if metric.kind == "histogram":
            raise InputError(f"metric: {metric.name} is a histogram, not one number", "metric")
        level = _one_number("level", table["level"])
        if metric.kind == "share" and not 0 < level < 1:
            raise InputError(
                f"level: {metric.name} is a share, so it can cross only a level between 0 and 1",
                "level",
            )
        tolerance, budget = table.get("tolerance"), table.get("budget")
        if tolerance is not None and (tolerance := _one_number("tolerance", tolerance)) <= 0:
            raise InputError("tolerance: it must be above 0", "tolerance")
        if budget is not None:
            budget = parse_count("budget", budget, 1, limits.REPLICATES)
        return cls(along.name, metric.name, level, tolerance, budget)

    def fits(self, values: Mapping[str, tuple[Any, ...]], together: tuple[str, ...]) -> bool:
        """Whether a run with these values sweeps `along` over numbers, and on its own."""
        swept = values[self.along]
        return len(swept) > 1 and None not in swept and self.along not in together


class Crossing(NamedTuple):
    """Where the metric crosses the level, with its 95% interval, or NaN and a note on why not."""

    point: int
    """One of the run's points, which gives the values of the other sweeps."""
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    direction: str = ""
    """`rises` or `falls`: what the metric does there as the parameter grows."""
    replicates: int = 0
    """The replicates spent at these values of the other sweeps, the scan's included."""
    note: str = ""

    @classmethod
    def from_row(cls, row: list[Any]) -> "Crossing":
        """Read a row of a run file. Raises `ValueError` or `TypeError` if it is damaged."""
        point, value, low, high, direction, replicates, note = row
        numbers = float(value), float(low), float(high)
        return cls(int(point), *numbers, str(direction), int(replicates), str(note))


def numeric_parameter(model: Model, name: str) -> Parameter:
    """The parameter along which to search, or an `InputError` if it is not a number."""
    parameter = model.parameter(name)
    if parameter.load or parameter.type not in (int, float):
        raise InputError(f"along: {name} is not a number, so it has no threshold", "along")
    return parameter


def _one_number(name: str, written: Any) -> float:
    values = parse_values(Parameter(name, "", 0.0, ""), written)
    if len(values) > 1:
        raise InputError(f"{name}: give one number, not {quoted(written)}", name)
    return values[0]
