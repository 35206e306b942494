"""What the species do to each other in the long run: net effects, and losses after a removal."""

import numpy as np

from ecostab.analysis.ensemble import Ensemble
from ecostab.ecology.equilibrium import is_regular
from ecostab.ecology.simulation.plan import Plan
from ecostab.ecology.simulation.simulate import simulate

_REMOVALS_AT_ONCE = 64


@np.errstate(all="ignore")
def net_effects(
    equilibrium: np.ndarray, jacobian: np.ndarray, living: np.ndarray, discrete: bool
) -> np.ndarray | None:
    """The change in each equilibrium density per unit rise in each per-capita growth rate: −A⁻¹.

    For an abiotic variable the rise is in its rate of change (Bender, Case & Gilpin 1984).
    """
    change = jacobian - np.eye(len(jacobian)) if discrete else jacobian
    effects = change / np.where(living, equilibrium, 1.0)[:, None]
    if not (np.isfinite(effects).all() and is_regular(effects[None])[0]):
        return None
    return 0.0 - np.linalg.inv(effects)


def removals(ensemble: Ensemble) -> list[dict[int, np.ndarray | None]]:
    """For each replicate and each survivor, the species that are lost `steps` after its removal.

    None stands for a removal after which the simulation explodes or fails.
    """
    communities, steps = ensemble.communities, ensemble.conditions.steps
    system, (before, start) = communities.system, ensemble.without_noise
    alive = ensemble.alive(before.final, start)
    found: list[dict[int, np.ndarray | None]] = [{} for _ in alive]
    pairs = np.argwhere(alive)
    for first in range(0, len(pairs), _REMOVALS_AT_ONCE):
        rows, removed = pairs[first : first + _REMOVALS_AT_ONCE].T
        gone = np.arange(alive.shape[1]) == removed[:, None]
        own = start.subset(rows).continued(before.final[rows])
        own = own.without(system.per_entry(gone) & system.is_living)
        after = simulate(
            communities.subset(rows), own, Plan(steps, first_time=steps), ensemble.pulse
        )
        ensemble.note_failures(after, rows)
        lost = alive[rows] & ~gone & ~ensemble.alive(after.final, own)
        for row, species, others, finished in zip(rows, removed, lost, after.finished, strict=True):
            found[row][species] = np.flatnonzero(others) if finished else None
        ensemble.pulse(None)
    return found
