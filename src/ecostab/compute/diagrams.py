"""The data of bifurcation diagrams, phase planes and scatters of replicates."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ecostab.analysis import phase_plane
from ecostab.analysis.attractors import peaks_and_troughs
from ecostab.analysis.ensemble import Ensemble
from ecostab.analysis.inspecting import Replicate
from ecostab.analysis.measuring import require_dynamics
from ecostab.analysis.registry import conditions_at
from ecostab.base.errors import InputError, ReplicateError, unknown
from ecostab.compute.chunks import measure
from ecostab.contract.community import Pulse, kernels_of, no_pulse
from ecostab.contract.declaration import Point
from ecostab.ecology.communities import Communities, side_by_side
from ecostab.ecology.simulation.plan import Plan
from ecostab.ecology.simulation.simulate import simulate
from ecostab.ecology.stability import species_names
from ecostab.ecology.system import System
from ecostab.numerics.graph import Node
from ecostab.runs.chunk import Task
from ecostab.runs.diagrams import Bifurcation, Diagram, Phase, Scatter
from ecostab.runs.spec import Spec
from ecostab.runs.view import View

_SECONDS = 4.0
"""The time that a diagram may take, by the model's estimate."""
_MOST_COLUMNS, _MOST_DOTS_PER_COLUMN, _COLUMNS_AT_ONCE = 600, 150, 32
_LONG = 10_000
"""Units of time that are enough for a diagram, even if the run takes more for its metrics."""
_MOST_REPLICATES = 2000
_MOST_PATH_POINTS = 20_000


def compute_diagram(spec: Spec, view: View, cursor: int, pulse: Pulse = no_pulse) -> Diagram:
    """The data of a bifurcation, phase or scatter plot, or an `InputError` if it has none."""
    if view.kind == "scatter":
        return _scatter(spec, view, cursor, pulse)
    if not spec.model.has_dynamics:
        raise InputError(f"{spec.model.name} has no dynamics, and so no {view.kind} plot")
    return (_bifurcation if view.kind == "bifurcation" else _phase)(spec, view, cursor, pulse)


def _scatter(spec: Spec, view: View, cursor: int, pulse: Pulse) -> Scatter:
    metrics = [spec.model.metric(name) for name in view.metrics]
    if len(metrics) != 2:
        raise InputError("a scatter needs two metrics, as in leading,cv", "metrics")
    for metric in metrics:
        if metric.kind in ("histogram", "theory"):
            raise InputError(f"{metric.name} has no value for each replicate", "metrics")
    both = spec.changed(spec.point(cursor), metrics=view.metrics)
    count = min(spec.replicates, _MOST_REPLICATES, max(int(_SECONDS / both.costs[0]), 10))
    values = measure(both, Task(0, 0, count), pulse).values
    with np.errstate(all="ignore"):
        x, y = (v if (v := values[m.name]).ndim == 1 else v[:, 0] / v[:, 1] for m in metrics)
    return Scatter(cursor, np.arange(count), x, y)


def _bifurcation(spec: Spec, view: View, cursor: int, pulse: Pulse) -> Bifurcation:
    """The extremes of replicate 0, on a finer sweep than the run's and after a longer burn-in."""
    parameter = view.x or next((name for name in spec.axes if _is_numeric(spec, name)), "")
    if parameter not in spec.swept or not _is_numeric(spec, parameter):
        raise InputError("a bifurcation diagram needs a sweep of a number, as in r=1.5:4:0.05")
    here = spec.point(cursor)
    batches: dict[Hashable, list[tuple[float, Replicate, Communities]]] = {}
    for value in _finer(spec, parameter, cursor, "x" in view.log):
        try:
            spec.model.check(point := {**here, parameter: value})
            replicate, ensemble = _first_replicate(spec, point, pulse)
        except (InputError, ReplicateError):
            if value in spec.values[parameter] and not batches:
                raise
            continue
        key = ensemble.communities.system.key, replicate.conditions
        batches.setdefault(key, []).append((value, replicate, ensemble.communities))
    columns = []
    for alike in batches.values():
        for first in range(0, len(alike), _COLUMNS_AT_ONCE):
            values, replicates, singles = zip(*alike[first : first + _COLUMNS_AT_ONCE], strict=True)
            batch = side_by_side(singles)
            ensemble = Ensemble(
                batch, replicates[0].conditions, spec.seed, np.zeros(len(values), int), pulse
            )
            found = _late_extremes(ensemble, species_names(replicates[0].community), view.y)
            columns += [(np.full(len(y), x), y) for x, y in zip(values, found, strict=True)]
    x, y = map(np.concatenate, zip(*columns, strict=True))
    return Bifurcation(parameter, view.y or "total biomass", x, y)


def _is_numeric(spec: Spec, name: str) -> bool:
    return all(type(value) in (int, float) for value in spec.values[name])


def _finer(spec: Spec, name: str, cursor: int, log: bool) -> list[float]:
    values = sorted(spec.values[name])
    seconds = spec.model.seconds(spec.point(cursor), frozenset({"lyapunov"}))
    count = int(np.clip(_SECONDS / seconds, min(len(values), 100), _MOST_COLUMNS))
    if spec.model.parameter(name).type is int or name in spec.together:
        return [values[k] for k in np.unique(np.linspace(0, len(values) - 1, count).astype(int))]
    spacing = np.geomspace if log and values[0] > 0 else np.linspace
    return [float(value) for value in spacing(values[0], values[-1], count)]


def _late_extremes(ensemble: Ensemble, names: tuple[str, ...], shown: str) -> list[np.ndarray]:
    communities, (steps, burn_in, *_) = ensemble.communities, ensemble.conditions
    system = communities.system
    transient = max(burn_in, min(4 * steps, _LONG))
    if system.discrete:  # Steps are cheap, and near a bifurcation it takes many.
        transient = max(transient, min(20_000, 2_000_000 // system.operations))
    before, start = ensemble.from_start(Plan(transient))
    window = max(steps - burn_in, steps // 2)
    length = _MOST_DOTS_PER_COLUMN if system.discrete else max(min(window, _LONG), window // 5)
    plan = Plan(length, trace="every step", first_time=transient)
    after = simulate(communities, start.continued(before.final), plan, ensemble.pulse)
    quantity, rate = (_quantity(system, node, names, shown) for node in (system.state, system.rule))
    found = [np.empty(0)] * len(after.traces)
    for row in np.flatnonzero(after.finished):
        dots = peaks_and_troughs(communities.subset([row]), after.traces[row], quantity, rate)
        found[row] = np.unique(dots[-_MOST_DOTS_PER_COLUMN:].astype(np.float32)).astype(float)
    return found


def _quantity(system: System, vector: Node, names: tuple[str, ...], name: str) -> Node:
    """The part of a state, or of its rate of change, that has this name. No name is the total."""
    species: Node = system.per_species(vector)
    if not name:
        return species.sum()
    if name not in names:
        raise unknown("variable", name, names)
    return (vector if system.species_of is None else species)[names.index(name)]


def _phase(spec: Spec, view: View, cursor: int, pulse: Pulse) -> Phase:
    """The path of replicate 0 from its start, without noise."""
    replicate, ensemble = _first_replicate(spec, spec.point(cursor), pulse)
    communities, names = ensemble.communities, species_names(replicate.community)
    system, steps = communities.system, ensemble.conditions.steps
    if len(names) < 2:
        raise InputError("a phase plane needs two variables, and this model has one")
    x = view.x or next(name for name in names if name != view.y)
    y = view.y or next(name for name in names if name != x)
    found, _ = ensemble.from_start(Plan(steps, trace="every step"))
    states = found.traces[0].states[:_MOST_PATH_POINTS]
    lines: tuple[np.ndarray, ...] = ()
    if system.state.size == 2 and not system.is_forced:
        equilibria, stable = phase_plane.equilibria_of(communities, states)
        lines = phase_plane.nullclines(communities, np.vstack([states, equilibria]))
        if x != names[0]:
            lines = tuple(line[::-1] for line in lines[::-1])
    else:
        equilibria = ensemble.equilibrium[ensemble.feasible]
        stable = ensemble.verdicts.stable[ensemble.feasible]
    axes = [_quantity(system, system.state, names, name) for name in (x, y)]
    path, points = (np.array([communities.value(a, s) for a in axes]) for s in (states, equilibria))
    return Phase(cursor, (x, y), path, lines, points, stable, system.discrete)


def _first_replicate(spec: Spec, point: Point, pulse: Pulse) -> tuple[Replicate, Ensemble]:
    community = kernels_of(spec.model).community(point, spec.seed, 0, pulse)
    require_dynamics(community, "this plot")
    replicate = Replicate(
        replace(community, noise=None), conditions_at(spec.model, point), spec.seed
    )
    if (ensemble := replicate.ensemble(pulse)) is None:
        raise InputError("no species is left to simulate")
    return replicate, ensemble.without_any_noise()
