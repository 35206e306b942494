"""A choice of what to plot from a run. Presets store theirs under `[[plots]]`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from ecostab.base.errors import InputError, unknown

SWEEP_KINDS = ("curve", "heat", "ternary", "histogram")
SAMPLE_KINDS = ("eigenvalues", "richness", "biomass")


@dataclass(frozen=True)
class View:
    kind: str = "curve"
    metrics: tuple[str, ...] = ()
    x: str = ""
    by: str = ""
    """The parameter with a line for each value, or along a map's second axis."""
    log: tuple[str, ...] = ()
    """Any of `x`, `y` and `colour`."""
    at: Mapping[str, Any] = field(default_factory=dict)
    """Where the other swept parameters stand at first."""
    title: str = ""
    level: float = 0.0
    """The height of a guide across a curve, such as a boundary of stability."""

    def as_table(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value}

    @classmethod
    def from_table(cls, table: Any) -> "View":
        """Check the form of a `[[plots]]` entry. Names that a run lacks are passed over later."""
        if not isinstance(table, dict):
            raise InputError("plots must be a list of tables")
        blank, settings = cls(), {}
        for key, value in table.items():
            if key not in (names := [entry.name for entry in fields(cls)]):
                raise unknown("plot setting", key, names)
            expected = type(getattr(blank, key))
            if expected is tuple and isinstance(value, list | str):
                value = (value,) if isinstance(value, str) else tuple(map(str, value))
            if expected is float and type(value) is int and abs(value) < 1e300:
                value = float(value)
            if not isinstance(value, expected):
                raise InputError(f"the plot setting '{key}' has the wrong type")
            settings[key] = value
        view = cls(**settings)
        if view.kind not in SWEEP_KINDS + SAMPLE_KINDS:
            raise unknown("kind of plot", view.kind, SWEEP_KINDS + SAMPLE_KINDS)
        return view
