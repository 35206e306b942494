"""The declaration of a typed model: its parameters and metrics, from its text."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from ecostab.analysis.registry import with_shared_science
from ecostab.base.errors import InputError
from ecostab.base.text import printable
from ecostab.contract.declaration import Metric, Model, Parameter, Point
from ecostab.models.typed.checks import ChecksAndCosts, checks_and_costs
from ecostab.models.typed.functions import MOST_SIZE
from ecostab.models.typed.kernels import TypedKernels
from ecostab.models.typed.parsed import ParsedModel
from ecostab.models.typed.source import Source

OWN = "typed"
"""The name of every model whose equations are the user's."""

UNUSED = "Not used by the equations"
"""The help of such a parameter, by which a run knows to warn of it."""
_SETTINGS = ("replicates", "seed", "metrics", "together", "model", "parameters")


@dataclass(frozen=True, kw_only=True)
class TypedModel(Model):
    """A model that is defined by equations as text."""

    time: Literal["continuous", "discrete"]
    source_at: Callable[[Point], Source]
    """Its text. That of a shipped model may depend on a parameter, such as the kind of web."""


def typed_parameter(parsed: ParsedModel, name: str, default: float = 1) -> Parameter:
    """A parameter of a typed model. It takes any number, unless it is a size."""
    if name in _SETTINGS:
        cause = f"{name} is a setting of every run, so a parameter needs another name"
        used = parsed.parameters.get(name)
        raise used.error(cause) if used else InputError(f"{name} is a setting: move it to the top")
    about = parsed.source.about.get(name, {})
    if name in parsed.size_parameters:
        meaning, default = "A size", int(default)
        low, high = max(about.get("min", 1), 1), min(about.get("max", MOST_SIZE), MOST_SIZE)
    else:
        meaning, default = "A parameter of the equations", float(default)
        low, high = about.get("min"), about.get("max")
    if name not in parsed.parameters:
        meaning = UNUSED
    meaning = printable(" ".join(about.get("help", meaning).split()))
    return Parameter(name, "", default, meaning, low, high, step=about.get("step"), basic=True)


def typed_model(
    parsed: ParsedModel,
    defaults: Mapping[str, Any],
    parsed_at: Callable[[Point], ParsedModel] | None = None,
    **declared: Any,
) -> TypedModel:
    """The declaration of a parsed model, before the shared parameters and metrics are added.

    `parsed_at` gives the variant that is simulated at a point, and `declared` any other fields.
    """
    at = parsed_at or (lambda point: parsed)

    def sized(point: Point) -> ChecksAndCosts:
        return checks_and_costs(at(point), point)

    observed = tuple(_observed_metric(parsed, name) for name in parsed.observed)
    usual = ("biomass", "cv", "richness", "persistence")
    if parsed.is_random:
        usual = ("persistence", "richness", "biomass", "cv")
    fields: dict[str, Any] = {
        "name": OWN,
        "question": "What do these equations do?",
        "citation": "Your own equations",
        "equations": "\n".join(map(printable, parsed.source.equations.strip().splitlines())),
        "parameters": tuple(typed_parameter(parsed, *entry) for entry in defaults.items()),
        "metrics": observed + declared.pop("metrics", ()),
        "default_metrics": tuple(dict.fromkeys([*parsed.observed, *usual, "p_unbounded"])),
        "kernels": functools.partial(TypedKernels, at),
        "seconds": lambda point, metrics: sized(point).seconds(point["steps"]),
        "memory": lambda point: 5e7 + 32.0 * sized(point).entries,
        "check": lambda point: sized(point).check(point),
        "exact": lambda point: not at(point).is_random,
        "populations": lambda point: sized(point).populations,
        "replicates": 1000 if parsed.is_random else 100,
        "time": parsed.time,
        "source_at": lambda point: parsed.source,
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


def _observed_metric(parsed: ParsedModel, name: str) -> Metric:
    lines = parsed.source.text("observe", name).content.splitlines()
    written = printable(" ".join(line.partition("#")[0].strip() for line in lines).strip())
    meaning = f"{written}, over time" if name in parsed.summaries else f"The time mean of {written}"
    needs = "bounded dynamics and a finite value at every time, which log(0) and 0/0 are not"
    return Metric(name, "mean", name, meaning, shared=True, needs=needs)
