"""The local stability of the species that a simulation without noise leaves."""

import numpy as np

from ecostab.analysis.ensemble import Ensemble
from ecostab.ecology.equilibrium import find_equilibria
from ecostab.ecology.stability import is_present
from ecostab.numerics.spectra import spectra

_ROUNDS = 12


def survivor_spectra(ensemble: Ensemble, most: int) -> list[np.ndarray]:
    """The eigenvalues at the survivors' equilibrium, for the first replicates that have one."""
    found = survivor_jacobians(ensemble, most)
    return [spectra(found[row][None])[0] for row in sorted(found)]


@np.errstate(all="ignore")
def survivor_jacobians(ensemble: Ensemble, most: int | None = None) -> dict[int, np.ndarray]:
    """By row, the Jacobian at the equilibrium of the survivors, where they have one.

    A simulation without noise often ends while some species are still dying out. Where the
    equilibrium has no room for them, these declining species are left out.
    """
    found, start = ensemble.without_noise
    system = ensemble.communities.system
    rows = np.flatnonzero(found.finished)[:most]
    alive = system.per_entry(ensemble.alive(found.final, start))
    states = np.where(alive | ~system.is_living, found.final, 0.0)[rows]
    declining = system.is_living & _is_declining(ensemble, rows, states)
    jacobians = {}
    for _ in range(_ROUNDS):
        if not rows.size:
            break
        some, usual = ensemble.communities.subset(rows), start.usual[rows]
        kept = ~system.is_living | (states > 0)
        equilibria = find_equilibria(some, states, usual)
        lacking = kept & ~is_present(equilibria, usual, system.is_living)
        done = ~lacking.any(axis=1) & (kept & system.is_living).any(axis=1)
        for index in np.flatnonzero(done):
            jacobian = some.subset([index]).jacobians(system.rule, equilibria[[index]])[0]
            if np.isfinite(own := jacobian[np.ix_(kept[index], kept[index])]).all():
                jacobians[int(rows[index])] = own

        # Without any equilibrium to tell which must go, it is the rarest.
        candidates = lacking & declining
        shares = np.where(candidates, states / usual, np.inf)
        rarest = shares == shares.min(axis=1, keepdims=True)
        leaving = candidates & (np.isfinite(equilibria) | rarest)
        again = leaving.any(axis=1)
        rows, declining = rows[again], declining[again]
        states = np.where(leaving, 0.0, states)[again]
    return jacobians


def _is_declining(ensemble: Ensemble, rows: np.ndarray, states: np.ndarray) -> np.ndarray:
    if not rows.size:
        return np.zeros(states.shape, bool)
    some = ensemble.communities.subset(rows)
    return np.asarray(some.value(some.system.growth, states) < 0)
