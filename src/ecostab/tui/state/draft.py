"""The contents of the form: a run that was opened, and what has been changed since."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ecostab.api.sources import define
from ecostab.base import limits
from ecostab.base.errors import InputError
from ecostab.base.text import counted, duration
from ecostab.compute.resources import TimeEstimate, choose_workers, estimate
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
_MOST_POINTS_IN_PREVIEW = 20_000
_MOST_POINTS_CHECKED_AT_ONCE = 300
_MOST_POINTS_HANDLED_AT_ONCE = 2000


def is_large(run: Run) -> bool:
    """Whether drawing, saving or starting it would hold up the keys."""
    return run.spec.size > _MOST_POINTS_HANDLED_AT_ONCE


@dataclass(frozen=True)
class Plan:
    """What running the form would compute."""

    run: Run
    workers: int
    time: TimeEstimate
    preview: Run | None
    """The run with as many replicates as a moment allows, unless those are too few."""

    @classmethod
    def of(cls, run: Run) -> "Plan":
        spec, workers = run.spec, choose_workers(run.spec)
        seconds = spec.seconds / workers
        affordable = int(spec.replicates * _PREVIEW_SECONDS / seconds)
        preview: Run | None = run
        # Where a whole run has only a few replicates, as in assembly, one is worth seeing.
        fewest = 1 if spec.model.replicates < _FEWEST_IN_PREVIEW else _FEWEST_IN_PREVIEW
        too_few = affordable < min(fewest, spec.replicates)
        if too_few or spec.threshold or spec.size > _MOST_POINTS_IN_PREVIEW:
            preview = None
        elif affordable < spec.replicates:
            preview = replace(run, spec=spec.changed(replicates=nudged_count(affordable + 1, -1)))
        return cls(run, workers, estimate(spec, workers, is_job=True), preview)

    def cost(self, width: int) -> str:
        """The size and time of the run, in the fullest words that fit the width."""
        spec, time = self.run.spec, self.time
        if spec.threshold:  # Its time is known only once the crossings are.
            return "a threshold search"
        wordings = [f"{counted(spec.size, 'point')}, {time}"]
        if time.is_delayed:
            longest = duration(time.longest)
            wordings += [
                f"up to {longest}, machine busy",
                f"up to {longest}, CPUs busy",
                f"{longest}, CPUs busy",
            ]
        else:
            wordings += [f"{spec.size:,} pts, {duration(time.seconds)}", duration(time.seconds)]
        return next((words for words in wordings if len(words) <= width), wordings[-1])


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
    def is_pending(self) -> bool:
        """Whether this is a large sweep that has no plan or error until `check` is called."""
        return self._most_points > _MOST_POINTS_CHECKED_AT_ONCE and "_outcome" not in vars(self)

    @property
    def is_large(self) -> bool:
        return self._most_points > _MOST_POINTS_HANDLED_AT_ONCE

    @property
    def may_get_preview(self) -> bool:
        return self._most_points <= _MOST_POINTS_IN_PREVIEW

    @property
    def plan(self) -> Plan | None:
        return None if self.is_pending or isinstance(self._outcome, InputError) else self._outcome

    @property
    def error(self) -> InputError | None:
        return None if self.is_pending or isinstance(self._outcome, Plan) else self._outcome

    def check(self) -> Plan | InputError:
        return self._outcome

    def checked_plan(self) -> Plan:
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome

    def values(self, name: str) -> tuple[Any, ...]:
        return self.changes.get(name, self.base.definition.values[name])

    def written(self, name: str) -> str:
        """A parameter or setting as it is typed."""
        if name in SETTINGS:
            return self.changes.get(name, self._base_setting(name))
        return format_values(self.values(name))

    def is_changed(self, name: str) -> bool:
        return name in self.changes

    def with_value(self, name: str, written: Any) -> "Draft":
        """The form with one new value. Raises `InputError` if that is wrong in itself."""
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

    def run(self) -> Run:
        """The form as a run without results, or an `InputError`."""
        settings = {name: text for name, text in self.changes.items() if name in SETTINGS}
        parameters = {
            name: values[0] if len(values) == 1 else values
            for name, values in self.changes.items()
            if name not in SETTINGS
        }
        return define(self.base, parameters, **settings)

    @property
    def _most_points(self) -> int:
        return math.prod(len(self.values(p.name)) for p in self.model.parameters)

    @cached_property
    def _outcome(self) -> Plan | InputError:
        try:
            return Plan.of(self.run())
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
