"""One replicate of a run, rebuilt from its seed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ecostab.analysis.inspecting import Replicate, inspect_replicate, with_equilibrium
from ecostab.analysis.inspection import Inspection
from ecostab.analysis.measuring import require_dynamics
from ecostab.analysis.registry import conditions_at
from ecostab.base.errors import InputError, ReplicateError, unknown
from ecostab.compute.chunks import own_measure
from ecostab.contract.community import Pulse, Request, kernels_of, no_pulse
from ecostab.ecology.communities import GraphRule
from ecostab.ecology.stability import classify, species_names
from ecostab.runs.spec import Spec, by_declared_name
from ecostab.runs.values import parse_values


def single_point(spec: Spec, parameters: Mapping[str, Any], near: int = 0) -> Spec:
    """The run at one point: these values, and for other sweeps those of the nearest point."""
    chosen = {}
    for name, written in by_declared_name(spec.model, parameters).items():
        values = parse_values(spec.model.parameter(name), written)
        if len(values) > 1:
            raise InputError(f"{name}: give one value, since a replicate lies at one point", name)
        chosen[name] = values[0]
    if set(chosen) & set(spec.swept):
        near = spec.nearest(chosen)
    return spec.changed({**spec.point(near), **chosen})


def rebuild(spec: Spec, replicate: int, pulse: Pulse = no_pulse) -> Replicate:
    """The replicate at a run's only point. Raises `ReplicateError` if it fails."""
    model, point, found = spec.model, spec.point(0), _draw(spec, replicate, pulse)
    if any(metric.name == "cv" and not metric.shared for metric in model.metrics):
        request = Request(point, spec.seed, replicate, replicate + 1, frozenset({"cv"}), pulse)
        if np.ndim(cv := own_measure(model)(request).values["cv"][0]) == 0:
            return replace(found, own_cv=float(cv))
    return found


def _draw(spec: Spec, replicate: int, pulse: Pulse) -> Replicate:
    model, point = spec.model, spec.point(0)
    community = kernels_of(model).community(point, spec.seed, replicate, pulse)
    found = Replicate(community, conditions_at(model, point), spec.seed, replicate)
    if isinstance(community.rule, GraphRule) and (ensemble := found.ensemble(pulse)):
        return replace(found, community=with_equilibrium(community, ensemble))
    return found


def inspect_without(
    replicate: Replicate,
    removed: Sequence[str],
    pulse: Pulse = no_pulse,
    *,
    noisy: bool = True,
    removals: bool = False,
) -> Inspection:
    """Inspect a replicate, simulating it without the species of these names.

    With `removals`, also find the species that are lost without each survivor.
    """
    names = species_names(replicate.community)
    for name in removed:
        if name not in names:
            raise unknown("species", name, names)
    if removals:
        require_dynamics(replicate.community, "removals")
    indices = [names.index(name) for name in removed]
    return inspect_replicate(replicate, indices, pulse, noisy=noisy, removals=removals)


def next_of_kind(spec: Spec, kind: str, after: int, pulse: Pulse = no_pulse) -> int | None:
    """The next replicate that is `unstable`, `infeasible` or `failed`, going round the run."""
    for offset in range(1, spec.replicates + 1):
        replicate = (after + offset) % spec.replicates
        pulse(None)
        try:
            found: str = classify(_draw(spec, replicate, pulse).community).kind
        except ReplicateError:
            found = "failed"
        if found == kind:
            return replicate
    return None
