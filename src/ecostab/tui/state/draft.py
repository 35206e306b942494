"""The contents of the form: a run that was opened, and what has been changed since."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ecostab.api.sources import define
from ecostab.base import limits
from ecostab.base.errors import InputError
from ecostab.base.text import counted, duration
from ecostab.compute.resources import choose_workers
from ecostab.contract.declaration import Model
from ecostab.runs.run import Run
from ecostab.runs.values import format_values, parse_count, parse_values
from ecostab.tui.state.nudge import nudged, nudged_count

SETTINGS = {
    "replicates": "How many random communities to draw at each point",
    "seed": "The same seed draws the same communities; n takes the next",
    "metrics": "What to measure. Fewer metrics can be much faster",
    "together": "Swept parameters that move in step, as in a,b, and so form no grid",
}

_PREVIEW_SECONDS = 1.5
_FEWEST_IN_PREVIEW = 10


@dataclass(frozen=True)
class Plan:
    """What running the form would compute."""

    run: Run
    workers: int

    @property
    def seconds(self) -> float:
        return self.run.spec.seconds / self.workers

    def __str__(self) -> str:
        time = f"about {duration(self.seconds)}" if self.seconds >= 1 else "under 1 s"
        return f"{counted(self.run.spec.size, 'point')}, {time}"

    def preview(self) -> Run | None:
        """The run with as many replicates as a moment allows, unless those are too few."""
        spec = self.run.spec
        affordable = int(spec.replicates * _PREVIEW_SECONDS / self.seconds)
        if affordable >= spec.replicates:
            return self.run
        if affordable < _FEWEST_IN_PREVIEW:
            return None
        return replace(self.run, spec=spec.changed(replicates=nudged_count(affordable + 1, -1)))


@dataclass(frozen=True, eq=False)
class Draft:
    """The form's values, each valid alone. Together they make a `plan` or an `error`."""

    base: Run
    changes: Mapping[str, Any] = field(default_factory=dict)
    """A tuple of values for a parameter, and text for a setting."""

    @property
    def model(self) -> Model:
        return self.base.definition.model

    @property
    def plan(self) -> Plan | None:
        return self._outcome if isinstance(self._outcome, Plan) else None

    @property
    def error(self) -> InputError | None:
        return self._outcome if isinstance(self._outcome, InputError) else None

    def checked_plan(self) -> Plan:
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome

    def values(self, name: str) -> tuple[Any, ...]:
        return self.changes.get(name, self.base.definition.values[name])

    def written(self, name: str) -> str:
        """A parameter or setting as it is typed."""
        return self._texts[name]

    def is_changed(self, name: str) -> bool:
        return name in self.changes

    def with_value(self, name: str, written: Any) -> "Draft":
        """Raises `InputError` if the value is wrong in itself."""
        changes = dict(self.changes)
        if name not in SETTINGS:
            changes[name] = parse_values(self.model.parameter(name), written)
            original: Any = self.base.definition.values[name]
        else:
            changes[name], original = self._setting(name, written), self._base_setting(name)
        if changes[name] == original:
            del changes[name]
        return Draft(self.base, changes)

    def without_change(self, name: str) -> "Draft":
        return Draft(self.base, {key: new for key, new in self.changes.items() if key != name})

    def nudged(self, name: str, step: int) -> "Draft":
        if name == "replicates":
            return self.with_value(name, nudged_count(int(self.written(name)), step))
        if name == "seed":
            return self.with_value(name, int(self.written(name)) + step)
        if name in SETTINGS:
            raise InputError(f"{name} is a list of names: Enter edits it", name)
        return self.with_value(name, nudged(self.model.parameter(name), self.values(name), step))

    @cached_property
    def _texts(self) -> dict[str, str]:
        parameters = {p.name: format_values(self.values(p.name)) for p in self.model.parameters}
        return parameters | {n: self.changes.get(n, self._base_setting(n)) for n in SETTINGS}

    @cached_property
    def _outcome(self) -> Plan | InputError:
        settings = {name: text for name, text in self.changes.items() if name in SETTINGS}
        parameters = {
            name: values[0] if len(values) == 1 else values
            for name, values in self.changes.items()
            if name not in SETTINGS
        }
        try:
            run = define(self.base, parameters, **settings)
            if set(self.changes) - {"replicates", "seed"}:  # They spoke of another run.
                run = replace(run, title="", note="")
            return Plan(run, choose_workers(run.spec))
        except InputError as error:
            return error

    def _base_setting(self, name: str) -> str:
        value = getattr(self.base.definition, name)
        return ",".join(value) if isinstance(value, tuple) else str(value)

    def _setting(self, name: str, written: Any) -> str:
        if name == "replicates":
            return str(parse_count(name, written, 1, limits.REPLICATES))
        if name == "seed":
            return str(parse_count(name, written, 0, limits.SEED))
        declared = self.model.metric if name == "metrics" else self.model.parameter
        return ",".join(declared(word).name for word in written.replace(",", " ").split())
