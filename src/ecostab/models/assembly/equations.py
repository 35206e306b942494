"""One community's equations in plain NumPy, with their Jacobian and equilibria."""

from dataclasses import dataclass

import numpy as np

from ecostab.contract.community import MARGIN, Pulse
from ecostab.models.assembly.parameters import Settings

CLOSE_BY = 0.05
"""An equilibrium is close by if the densities differ from it by this share of their total."""

_NEWTON_STEPS = 20


@dataclass(frozen=True, eq=False)
class Equations:
    """Eqs. 1 and 2 for fixed species. Each matrix holds aᵢⱼ for one kind of partner j."""

    settings: Settings
    competitors: np.ndarray
    mutualists: np.ndarray
    prey: np.ndarray
    predators: np.ndarray

    @property
    def matrix(self) -> np.ndarray:
        """All aᵢⱼ, with −s/K on the diagonal."""
        return self._linear() + self.mutualists + self.prey + self.predators

    def rule(self, x: np.ndarray) -> np.ndarray:
        """dX/dt"""
        return x * self.rates(x)

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """The derivatives of `rule`."""
        return np.diag(self.rates(x)) + x[:, None] * self._rate_slopes(x)

    def rates(self, x: np.ndarray) -> np.ndarray:
        """The per-capita growth rates."""
        h, share = self.settings.half_saturation, self.settings.uniqueness
        u, y = share * x, (1 - share) * x
        unique = (self.mutualists + self.prey) @ (u / (h + u)) + self.predators @ u / (h + u)
        all_mutualists, all_prey = (self.mutualists > 0) @ y, (self.prey > 0) @ y
        interchangeable = (
            self.mutualists @ y / (h + all_mutualists)
            + self.prey @ y / (h + all_prey)
            + self.predators @ (y / (h + all_prey))
        )
        return self.settings.growth_rate + self._linear() @ x + unique + interchangeable

    def _linear(self) -> np.ndarray:
        crowding = self.settings.self_regulation / self.settings.carrying_capacity
        return self.competitors - crowding * np.eye(len(self.competitors))

    def _rate_slopes(self, x: np.ndarray) -> np.ndarray:
        """The derivatives of `rates`."""
        h, share = self.settings.half_saturation, self.settings.uniqueness
        slopes = self._linear()
        if share > 0:
            u = share * x
            slopes += share * (
                (self.mutualists + self.prey) * (h / (h + u) ** 2)
                + self.predators / (h + u)[:, None]
                - np.diag(self.predators @ u / (h + u) ** 2)
            )
        if share < 1:
            y = (1 - share) * x
            for partners in (self.mutualists, self.prey):
                pool = (h + (partners > 0) @ y)[:, None]
                gain = (partners @ y)[:, None] / pool
                slopes += (1 - share) * (partners - gain * (partners > 0)) / pool
            pool = h + (self.prey > 0) @ y
            distraction = (self.predators * (y / pool**2)) @ (self.prey > 0)
            slopes += (1 - share) * (self.predators / pool - distraction)
        return slopes

    def equilibrium(
        self, start: np.ndarray, present: np.ndarray, pulse: Pulse
    ) -> np.ndarray | None:
        """Where the present species' rates vanish, by Newton's method. None if that fails."""
        x = np.where(present, start, 0.0)
        for _ in range(_NEWTON_STEPS):
            pulse(None)
            with np.errstate(all="ignore"):
                slopes, rates = self._rate_slopes(x), self.rates(x)
                try:
                    change = np.linalg.solve(slopes[np.ix_(present, present)], rates[present])
                except np.linalg.LinAlgError:
                    return None
            if not np.isfinite(change).all():
                return None
            x[present] -= change
            if np.abs(change).sum() <= 1e-10 * np.abs(x).sum():
                return x
        return None

    def near_stable_equilibrium(self, x: np.ndarray, pulse: Pulse) -> bool:
        """Whether densities that still move are only creeping towards a stable equilibrium."""
        present = (x >= self.settings.extinction) | ((self.rates(x) > 0) & (x > 0))
        reach = CLOSE_BY * x.sum()
        while present.any() and x[~present].sum() <= reach:
            target = self.equilibrium(x, present, pulse)
            if target is not None and target[present].min() > 0:
                return bool(
                    np.abs(target - x).sum() <= reach
                    and (self.rates(target)[~present & (x > 0)] < 0).all()
                    and self._stable(target, present)
                )
            # A species is on its slow way out: the one that the equilibrium lacks, or the rarest.
            present[np.where(present, x if target is None else target, np.inf).argmin()] = False
        return False

    def _stable(self, equilibrium: np.ndarray, present: np.ndarray) -> bool:
        x, slopes = equilibrium[present], self._rate_slopes(equilibrium)[np.ix_(present, present)]
        try:  # Far quicker than eigenvalues: if this factors, Σ δXᵢ²/Xᵢ is a Lyapunov function.
            np.linalg.cholesky(-slopes - slopes.T - np.diag(2 * MARGIN / x))
        except np.linalg.LinAlgError:
            return bool(np.linalg.eigvals(x[:, None] * slopes).real.max() < -MARGIN)
        return True
