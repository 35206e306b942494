"""The shared parameters and metrics, added to a model's declaration."""

from dataclasses import replace
from typing import TypeVar

from ecostab.analysis.ensemble import Conditions
from ecostab.analysis.feasibility_domain import MOST_EXACT_SPECIES
from ecostab.analysis.metrics import SHARED, Work
from ecostab.base.errors import InputError
from ecostab.contract.declaration import Metric, Model, Parameter, Point
from ecostab.ecology.noise import check_correlation

AnyModel = TypeVar("AnyModel", bound=Model)

PARAMETERS = (
    Parameter(
        "env_sd", "σₑ", 0.05, "Environmental noise: the sd of log density per unit of time", 0, 10,
        step=0.01,
    ),
    Parameter(
        "env_rho", "ρₑ", 0.0, "Correlation of the noise between species, from −1/(S − 1)", -1, 1,
        step=0.1,
    ),
    Parameter("env_kappa", "κₑ", 0.0, "Autocorrelation of the noise in time", -1, 1, step=0.1),
    Parameter("steps", "T", 200, "Units of time in a simulation", 2, 1_000_000, step=50),
    Parameter("burn_in", "", 50, "First steps, left out of the metrics", 0, 999_998, step=50),
)  # fmt: skip

_MOST_RECORDS = 100_000_000
"""The limit on steps × populations, so that the trace of one replicate fits in memory."""

_SECONDS_TO_DRAW = 3e-5
_USUAL_POPULATIONS = 20
"""The size that costs assume for a model that does not give its own."""


def with_shared_science(model: AnyModel, env_sd: float = 0.05) -> AnyModel:
    """The model with the shared parameters and metrics that it does not declare itself."""
    if not model.has_dynamics:
        return model
    taken = {name for own in model.parameters for name in (own.name, *own.aliases)}
    parameters = [p for p in PARAMETERS if p.name not in taken]
    parameters = [replace(p, default=env_sd) if p.name == "env_sd" else p for p in parameters]
    own_metrics = {own.name for own in model.metrics}
    metrics = [
        *model.metrics,
        *(s.declaration for s in SHARED.values() if s.declaration.name not in own_metrics),
    ]
    work: dict[str, Work] = {
        each.name: "noise" if each.name in own_metrics else SHARED[each.name].work
        for each in metrics
        if each.shared
    }

    def with_exactness(metric: Metric) -> Metric:
        if work.get(metric.name) == "noise":
            return replace(metric, exact=lambda point: conditions_at(extended, point).env_sd == 0)
        if work.get(metric.name) == "domain":
            return replace(metric, exact=lambda point: _size(model, point) <= MOST_EXACT_SPECIES)
        return metric

    def seconds(point: Point, names: frozenset[str]) -> float:
        needed = {work[name] for name in names if name in work}
        own = model.seconds(point, names - set(work))
        if not needed:
            return own
        conditions, size = conditions_at(extended, point), _size(model, point)
        return own + _SECONDS_TO_DRAW + sum(_seconds(each, size, conditions) for each in needed)

    def check(point: Point) -> None:
        model.check(point)
        _check_conditions(extended, point, taken)

    extended = replace(
        model,
        parameters=(*model.parameters, *parameters),
        metrics=tuple(map(with_exactness, metrics)),
        seconds=seconds,
        check=check,
    )
    return extended


def conditions_at(model: Model, point: Point) -> Conditions:
    """The shared parameters at a point, under whichever names the model has for them."""
    if not model.has_dynamics:
        return Conditions()
    values = {}
    for shared in PARAMETERS:
        value = point[model.parameter(shared.name).name]
        # A plugin may have used the name for something that is no number.
        values[shared.name] = (
            shared.type(value) if isinstance(value, int | float) else shared.default
        )
    conditions = Conditions(**values)
    if conditions.burn_in > conditions.steps - 2:
        return conditions._replace(steps=max(conditions.steps, 2), burn_in=conditions.steps // 4)
    return conditions


def _check_conditions(model: Model, point: Point, own_names: set[str]) -> None:
    """Refuse conditions that do not fit, but no value that a model's own parameters allowed."""
    conditions = conditions_at(model, point)
    if not own_names & {"steps", "burn_in"}:
        if point["burn_in"] > conditions.steps - 2:
            raise InputError(
                f"burn_in ({point['burn_in']}) must leave 2 of the {conditions.steps} steps",
                "burn_in",
            )
        most = _MOST_RECORDS // max(_size(model, point), 1)
        if conditions.steps > most:
            raise InputError(f"steps must be at most {most:,} with so many populations", "steps")
    if conditions.env_rho < 0 and model.populations:
        rho = model.parameter("env_rho").name
        check_correlation(model.populations(point), conditions.env_rho, rho)


def _size(model: Model, point: Point) -> int:
    if model.populations:
        return model.populations(point)
    species = point.get("species")
    return species if isinstance(species, int) else _USUAL_POPULATIONS


def _seconds(work: Work, size: int, conditions: Conditions) -> float:
    """A rough time for one replicate of a flow."""
    quiet = 5e-6 + conditions.steps * (1.5e-8 * size + 4e-10 * size**2)
    algebra = 5e-6 + 2e-7 * size**2 + 1e-9 * size**3
    return {
        "noise": 5 * quiet if conditions.env_sd > 0 else quiet,
        "equilibrium": algebra,
        "survivors": quiet + 2 * algebra + 1e-4,
        "disturbance": 5 * quiet,
        "attractor": 7 * quiet + 2 * algebra + 5e-4,
        "domain": 1e-3 + 1e-4 * size + 10 * algebra,
        "removals": (1 + size) * quiet,
    }[work]
