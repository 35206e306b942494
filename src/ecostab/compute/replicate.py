"""One replicate of a run, rebuilt from its seed."""

from collections.abc import Mapping, Sequence
from typing import Any

from ecostab.analysis.inspection import Inspection, inspect_community
from ecostab.analysis.linear import classify, species_names
from ecostab.base.errors import InputError, ReplicateError, unknown
from ecostab.contract.community import Community, Pulse, kernels_of, no_pulse
from ecostab.runs.spec import Spec
from ecostab.runs.values import parse_values


def single_point(spec: Spec, parameters: Mapping[str, Any], near: int = 0) -> Spec:
    """The run at one point: these values, and for other sweeps those of the nearest point."""
    chosen = {}
    for name, written in parameters.items():
        values = parse_values(spec.model.parameter(name), written)
        if len(values) > 1:
            raise InputError(f"{name}: give one value, since a replicate lies at one point", name)
        chosen[name] = values[0]
    if set(chosen) & set(spec.swept):
        near = spec.nearest(chosen)
    return spec.changed({**spec.point(near), **chosen})


def rebuild(spec: Spec, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """The community at a run's only point. Raises `ReplicateError` if it fails."""
    return kernels_of(spec.model).community(spec.point(0), spec.seed, replicate, pulse)


def inspect_without(
    community: Community, removed: Sequence[str], pulse: Pulse = no_pulse
) -> Inspection:
    """Inspect a community, simulating it without the species of these names."""
    names = species_names(community)
    for name in removed:
        if name not in names:
            raise unknown("species", name, names)
    return inspect_community(community, [names.index(name) for name in removed], pulse)


def next_of_kind(spec: Spec, kind: str, after: int, pulse: Pulse = no_pulse) -> int | None:
    """The next replicate that is `unstable`, `infeasible` or `failed`, going round the run."""
    for offset in range(1, spec.replicates + 1):
        replicate = (after + offset) % spec.replicates
        pulse(None)
        try:
            found: str = classify(rebuild(spec, replicate, pulse)).kind
        except ReplicateError:
            found = "failed"
        if found == kind:
            return replicate
    return None
