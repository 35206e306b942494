"""Test the stability of metacommunities, one group of connected habitats at a time."""

import math
from functools import partial

import numpy as np

from ecostab.contract.community import MARGIN, Community, Measurements, Pulse, Request, no_pulse
from ecostab.contract.declaration import Point
from ecostab.models.large_flows import measure_stability
from ecostab.models.metacommunity import MODEL
from ecostab.models.metacommunity.draws import Setting, Webs, draw_webs, has_corridor, setting_of
from ecostab.models.metacommunity.dynamics import (
    coefficients,
    equation,
    intrinsic_rates,
    jacobian,
    pooled_modes,
)
from ecostab.numerics.jit import kernel
from ecostab.numerics.rightmost import UNPROVEN, is_stable, rightmost
from ecostab.numerics.slow_modes import prove_by_slow_modes, rightmost_slow_mode


@kernel
def connected_groups(setting: Setting, seed: int, replicate: int) -> list[np.ndarray]:
    """The groups of habitats that migration joins, smallest first. Each has its own spectrum."""
    count = setting.habitats
    label = np.empty(count, np.int64)
    for here in range(count):
        label[here] = here
        for there in range(here):
            if label[there] != label[here] and has_corridor(setting, seed, replicate, here, there):
                joined = label[there]
                for other in range(here):
                    if label[other] == joined:
                        label[other] = here
    sizes = np.zeros(count, np.int64)
    for group in label:
        sizes[group] += 1
    return [
        _members(label, group, size)
        for size in range(1, count + 1)
        for group in range(count)
        if sizes[group] == size
    ]


@kernel
def _members(label: np.ndarray, group: int, size: int) -> np.ndarray:
    members = np.empty(size, np.int64)
    found = 0
    for habitat in range(label.size):
        if label[habitat] == group:
            members[found] = habitat
            found += 1
    return members


@kernel
def _is_feasible(webs: Webs) -> bool:
    lowest = math.inf
    for density in webs.density.flat:
        lowest = min(lowest, density)
    return lowest > MARGIN


@kernel
def _verdict(webs: Webs, handling_time: float) -> float:
    if not _is_feasible(webs):
        return 0.0
    matrix = jacobian(webs, handling_time)
    verdict = prove_by_slow_modes(matrix, pooled_modes(webs), MARGIN)
    return is_stable(matrix, MARGIN) if verdict == UNPROVEN else float(verdict)


@kernel
def _leading_part(webs: Webs, handling_time: float) -> float:
    if not _is_feasible(webs):
        return math.inf
    matrix = jacobian(webs, handling_time)
    part = rightmost_slow_mode(matrix, pooled_modes(webs))
    return rightmost(matrix) if math.isnan(part) else part


@kernel
def _verdicts(setting: Setting, seed: int, start: int, stable: np.ndarray) -> None:
    for k in range(stable.size):
        # Small groups are the quickest to test and the likeliest to be unstable.
        for habitats in connected_groups(setting, seed, start + k):
            webs = draw_webs(setting, seed, start + k, habitats)
            stable[k] = _verdict(webs, setting.handling_time)
            if stable[k] != 1:
                break


@kernel
def _leading_parts(setting: Setting, seed: int, start: int, leading: np.ndarray) -> None:
    for k in range(leading.size):
        leading[k] = -math.inf
        for habitats in connected_groups(setting, seed, start + k):
            webs = draw_webs(setting, seed, start + k, habitats)
            part = _leading_part(webs, setting.handling_time)
            if math.isnan(part) or part > leading[k]:
                leading[k] = part


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    draws = setting_of(request.point), request.seed
    return measure_stability(
        MODEL, request, partial(_verdicts, *draws), partial(_leading_parts, *draws)
    )


def community(point: Point, seed: int, replicate: int, pulse: Pulse = no_pulse) -> Community:
    """Rebuild one replicate."""
    setting = setting_of(point)
    habitats, species = np.arange(setting.habitats), np.arange(setting.species)
    webs = draw_webs(setting, seed, replicate, habitats)
    identity = np.eye(setting.species)
    local = coefficients(webs, setting.handling_time, webs.density)
    matrix = np.zeros((habitats.size, species.size, habitats.size, species.size))
    matrix[habitats, :, habitats] = local - webs.regulation[:, :, None] * identity
    groups = connected_groups(setting, seed, replicate)
    return Community(
        matrix=matrix.reshape(webs.density.size, -1),
        matrix_meaning="coefficients a and −s within each habitat (positive helps)",
        time="continuous",
        equilibrium=webs.density.ravel(),
        jacobian=jacobian(webs, setting.handling_time),
        rule=equation(webs, setting.handling_time),
        species_of=np.tile(species, habitats.size),
        traits={
            "r": intrinsic_rates(webs, setting.handling_time).ravel(),
            "s": webs.regulation.ravel(),
        },
        notes=(f"Habitats per connected group: {', '.join(str(g.size) for g in groups)}.",),
    )
