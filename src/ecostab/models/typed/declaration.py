"""The declaration of a typed model: its parameters, metrics, checks and cost, from its text."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ecostab.analysis.registry import with_shared_science
from ecostab.base.errors import InputError
from ecostab.base.text import number, printable
from ecostab.contract.declaration import Metric, Model, Parameter, Point
from ecostab.models.typed.build import Condition
from ecostab.models.typed.functions import MOST_SIZE
from ecostab.models.typed.kernels import TypedKernels, build_at
from ecostab.models.typed.program import Program
from ecostab.models.typed.source import Source
from ecostab.numerics.graph import variables_of
from ecostab.numerics.graph.evaluation import evaluator

OWN = "typed"
"""The name of every model whose equations are the user's."""

UNUSED = "Not used by the equations"

_SETTINGS = ("replicates", "seed", "metrics", "together", "model", "parameters")


@dataclass(frozen=True, kw_only=True)
class TypedModel(Model):
    """A model that is defined by equations as text."""

    time: Literal["continuous", "discrete"]
    source_at: Callable[[Point], Source]
    """Its text. That of a shipped model may depend on a parameter, such as the kind of web."""


def typed_parameter(program: Program, name: str, default: float = 1) -> Parameter:
    """A parameter of a typed model. It takes any number, unless it is a size."""
    if name in _SETTINGS:
        cause = f"{name} is a setting of every run, so a parameter needs another name"
        used = program.parameters.get(name)
        raise used.error(cause) if used else InputError(f"{name} is a setting: move it to the top")
    about = program.source.about.get(name, {})
    if name in program.size_parameters:
        meaning, default = "A size", int(default)
        low, high = max(about.get("min", 1), 1), min(about.get("max", MOST_SIZE), MOST_SIZE)
    else:
        meaning, default = "A parameter of the equations", float(default)
        low, high = about.get("min"), about.get("max")
    if name not in program.parameters:
        meaning = UNUSED
    meaning = printable(" ".join(about.get("help", meaning).split()))
    return Parameter(name, "", default, meaning, low, high, step=about.get("step"), basic=True)


def declare(
    program: Program,
    defaults: Mapping[str, Any],
    program_at: Callable[[Point], Program] | None = None,
    **declared: Any,
) -> TypedModel:
    """The model of a program, before the shared parameters and metrics are added.

    `program_at` gives the variant that is simulated at a point, and `declared` any other fields.
    """
    at = program_at or (lambda point: program)
    observed = tuple(_observed_metric(program, name) for name in program.observed)
    usual = ("biomass", "cv", "richness", "persistence")
    if program.is_random:
        usual = ("persistence", "richness", "biomass", "cv")
    fields: dict[str, Any] = {
        "name": OWN,
        "question": "What do these equations do?",
        "citation": "Your own equations",
        "equations": "\n".join(map(printable, program.source.equations.strip().splitlines())),
        "parameters": tuple(typed_parameter(program, *entry) for entry in defaults.items()),
        "metrics": observed + declared.pop("metrics", ()),
        "default_metrics": tuple(dict.fromkeys([*program.observed, *usual, "p_unbounded"])),
        "kernels": functools.partial(TypedKernels, at),
        "seconds": lambda point, metrics: _outline(at(point), point).seconds(point["steps"]),
        "memory": lambda point: 5e7 + 32.0 * _outline(at(point), point).entries,
        "check": lambda point: _outline(at(point), point).check(point),
        "exact": lambda point: not at(point).is_random,
        "populations": lambda point: _outline(at(point), point).populations,
        "replicates": 1000 if program.is_random else 100,
        "time": program.time,
        "source_at": lambda point: program.source,
    }
    return TypedModel(**fields | declared)


def with_simulation(model: TypedModel, defaults: Mapping[str, Any]) -> TypedModel:
    """The model with the shared parameters and metrics, and these defaults for the former."""
    whole = with_shared_science(model, env_sd=0.0)
    parameters = (replace(p, default=defaults.get(p.name, p.default)) for p in whole.parameters)
    # A flow is stable below 0, so its plots mark 0. For a map the boundary is a modulus of 1.
    signed = ("leading", "leading_survivors") if model.time == "continuous" else ()
    metrics = (replace(m, signed=True) if m.name in signed else m for m in whole.metrics)
    return replace(whole, parameters=tuple(parameters), metrics=tuple(metrics))


def _observed_metric(program: Program, name: str) -> Metric:
    lines = program.source.text("observe", name).content.splitlines()
    written = printable(" ".join(line.partition("#")[0].strip() for line in lines).strip())
    meaning = (
        f"{written}, over time" if name in program.summaries else f"The time mean of {written}"
    )
    needs = "bounded dynamics and a finite value at every time, which log(0) and 0/0 are not"
    return Metric(name, "mean", name, meaning, shared=True, needs=needs)


class _Check:
    """A condition that the parameters alone decide. It remembers the values that have met it."""

    def __init__(self, condition: Condition) -> None:
        self._condition = condition
        self._names = list(variables_of(condition.values))
        self._evaluate = evaluator(condition.values, batch_axes=0)
        self._met: set[tuple[float, ...]] = set()

    def __call__(self, point: Point) -> None:
        values = tuple([point[name] for name in self._names])
        if values in self._met:
            return
        if not np.asarray(self._condition.holds(*self._evaluate(point))).all():
            found = " and ".join(f"{name} is {number(point[name], 6)}" for name in self._names)
            cause = self._condition.requirement + (f", but {found}" if found else "")
            error = self._condition.term.error(cause)
            error.field = self._names[-1] if self._names else error.field
            raise error
        self._met.add(values)


class _Outline(NamedTuple):
    """What checking and costing a point need of its build, which may be too large to keep."""

    checks: list[_Check]
    drawn_entries: int
    entries: int
    populations: int
    operations: int

    def check(self, point: Point) -> None:
        for check in self.checks:
            check(point)

    def seconds(self, steps: int) -> float:
        """A rough time for the draws, and for a rule that is more work than Lotka–Volterra's."""
        extra_operations = max(self.operations - self.populations**2, 0)
        return 1e-6 + 3e-8 * self.drawn_entries + 1e-9 * steps * extra_operations


def _outline(program: Program, point: Point) -> _Outline:
    return _outline_of(program, tuple([point[name] for name in program.sizing]))


@functools.lru_cache(maxsize=4096)
def _outline_of(program: Program, sizes: tuple[float, ...]) -> _Outline:
    build = build_at(program, dict(zip(program.sizing, sizes, strict=True)))
    checks = [
        _Check(condition)
        for condition in [*(each.condition for each in build.inputs), *build.start_conditions]
        if set(variables_of(condition.values)) <= set(program.parameters)
    ]
    return _Outline(
        checks,
        drawn_entries=sum(each.node.size for each in build.inputs),
        entries=build.entries,
        populations=int(build.system.is_living.sum()),
        operations=build.operations,
    )
