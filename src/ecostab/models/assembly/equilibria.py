"""Equilibria near given densities, by Newton's method. They never stand in for the integration."""

import numpy as np

from ecostab.contract.community import MARGIN, Pulse
from ecostab.models.assembly.equations import Interactions, growth_rates, rate_slopes
from ecostab.models.assembly.parameters import Parameters

CLOSE_BY = 0.05
"""An equilibrium is close by if the densities differ from it by this share of their total."""

_NEWTON_STEPS = 20


def find_equilibrium(
    a: Interactions, p: Parameters, start: np.ndarray, present: np.ndarray, pulse: Pulse
) -> np.ndarray | None:
    """The densities at which the present species' rates are 0, or None if Newton's method fails."""
    X, rates = np.where(present, start, 0.0), growth_rates(a, p)
    for _ in range(_NEWTON_STEPS):
        pulse(None)
        with np.errstate(all="ignore"):
            slopes = rate_slopes(a, p, X)[np.ix_(present, present)]
            try:
                change = np.linalg.solve(slopes, rates(X)[present])
            except np.linalg.LinAlgError:
                return None
        if not np.isfinite(change).all():
            return None
        X[present] -= change
        if np.abs(change).sum() <= 1e-10 * np.abs(X).sum():
            return X
    return None


def near_stable_equilibrium(a: Interactions, p: Parameters, X: np.ndarray, pulse: Pulse) -> bool:
    """Whether densities that still move are only converging slowly on a stable equilibrium."""
    rates = growth_rates(a, p)
    present = (p.extinction <= X) | ((rates(X) > 0) & (X > 0))
    reach = CLOSE_BY * X.sum()
    while present.any() and X[~present].sum() <= reach:
        target = find_equilibrium(a, p, X, present, pulse)
        if target is not None and target[present].min() > 0:
            return bool(
                np.abs(target - X).sum() <= reach
                and (rates(target)[~present & (X > 0)] < 0).all()
                and _is_stable(target[present], rate_slopes(a, p, target)[np.ix_(present, present)])
            )
        # A species is on its slow way out: the one that the equilibrium lacks, or the rarest.
        present[np.where(present, X if target is None else target, np.inf).argmin()] = False
    return False


def _is_stable(X: np.ndarray, slopes: np.ndarray) -> bool:
    try:  # Far quicker than eigenvalues: if this factors, Σ δXᵢ²/Xᵢ is a Lyapunov function.
        np.linalg.cholesky(-slopes - slopes.T - np.diag(2 * MARGIN / X))
    except np.linalg.LinAlgError:
        return bool(np.linalg.eigvals(X[:, None] * slopes).real.max() < -MARGIN)
    return True
