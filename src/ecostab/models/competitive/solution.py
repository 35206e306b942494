"""The equilibrium of one community of competitors, in plain NumPy."""

import numpy as np

SINGULAR = 1e12
"""The condition number from which a matrix counts as singular."""


def unique_equilibrium(alpha: np.ndarray) -> np.ndarray | None:
    """The solution of αN = 1, feasible or not."""
    regular = np.linalg.cond(alpha, 1) < SINGULAR
    return np.linalg.solve(alpha, np.ones(len(alpha))) if regular else None
