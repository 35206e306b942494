"""A batch of replicates with its simulations and equilibria, each computed when first needed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ecostab.base.lazy import lazy_property
from ecostab.contract.community import Pulse, no_pulse
from ecostab.ecology.communities import Communities
from ecostab.ecology.equilibrium import find_equilibria
from ecostab.ecology.noise import NOISE, Noise
from ecostab.ecology.simulation.plan import FAILURES, Plan, Simulations, Status
from ecostab.ecology.simulation.simulate import simulate
from ecostab.ecology.simulation.starts import (
    DISTURBANCE,
    Start,
    given_start,
    start_by_equilibrium,
    survivors,
    usual_size,
)
from ecostab.ecology.stability import is_present, local_stability
from ecostab.ecology.system import Equations
from ecostab.numerics.streams import stream

Extension = Callable[[Communities, Start], tuple[Equations, Start]]
"""Adds variables to a system, after its own, and their first values to a start."""

_SMALL_COMMUNITY = 16
_LEAST_SCALE = 1e-4
"""A typed model's scale, as a share of its start. So an equilibrium under 1e-13 of that is 0."""


class Conditions(NamedTuple):
    """The shared parameters at a point."""

    steps: int = 200
    burn_in: int = 50
    env_sd: float = 0.0
    env_rho: float = 0.0
    env_kappa: float = 0.0


class Verdicts(NamedTuple):
    """Whether each replicate is stable, and its leading real part or modulus if it is feasible."""

    stable: np.ndarray
    leading: np.ndarray


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Replicates that share their equations. Every array here has a row for each of them."""

    communities: Communities
    conditions: Conditions
    seed: int
    replicates: np.ndarray
    pulse: Pulse = no_pulse
    moments: Literal["none", "totals", "details"] = "details"
    """The time means and variances that will be asked for. Leaving some out changes no other."""
    failures: dict[str, np.ndarray] = field(default_factory=dict, init=False)
    """For each reason, the replicates whose simulations so far have failed for it."""
    _results: dict[Any, np.ndarray] = field(default_factory=dict, init=False)

    @lazy_property
    def plan(self) -> Plan:
        """The simulation with noise: a model's own noise if it has any, or else the shared one."""
        communities, (steps, burn_in, sd, rho, kappa) = self.communities, self.conditions
        if (own := communities.noise) is not None:
            interval = 1.0 if communities.system.discrete else communities.noise_interval
            return replace(
                self._plan(own.shape[1], communities.burn_in), noise=own, interval=interval
            )
        keys = stream(self.seed, self.replicates, NOISE)
        noisy = sd > 0 and communities.system.is_living.any()
        return replace(
            self._plan(steps, burn_in), noise=Noise(keys, sd, rho, kappa) if noisy else None
        )

    @lazy_property
    def simulations(self) -> tuple[Simulations, Start]:
        """The simulations behind the metrics, with noise if there is any, and their start."""
        return self.without_noise if self.plan.noise is None else self.from_start(self.plan)

    @lazy_property
    def without_noise(self) -> tuple[Simulations, Start]:
        """The simulations without noise, and their start."""
        return self.from_start(self._plan(self.conditions.steps, self.conditions.burn_in))

    def start(self, noisy: bool) -> Start:
        """The model's own start, or else the equilibrium, displaced if there is no noise."""
        communities = self.communities
        if communities.start is not None:
            return given_start(communities, self._per_replicate(communities.start))
        feasible = np.where(self.feasible[:, None], self.equilibrium, np.nan)
        return start_by_equilibrium(communities, feasible, 0.0 if noisy else DISTURBANCE)

    def from_start(
        self, plan: Plan, extend: Extension = lambda *given: given
    ) -> tuple[Simulations, Start]:
        """Simulate from the start. Also gives that start, with the limits that applied."""
        start = self.start(noisy=plan.noise is not None)
        found = simulate(*extend(self.communities, start), plan, self.pulse)
        if self.communities.start is not None and start.threshold.size:
            rows = self._widen_limits(found, start)
            if rows.size:
                again = extend(self.communities.subset(rows), start.subset(rows))
                found.replace_rows(rows, simulate(*again, plan.subset(rows), self.pulse))
        self.note_failures(found)
        return found, start

    def _widen_limits(self, found: Simulations, start: Start) -> np.ndarray:
        """Widen the limits of feasible replicates that passed them, and return their rows.

        An equilibrium can cost more than a simulation, so it is sought only then. In a large
        community, where some loss is usual, only the loss of every species counts.
        """
        final = found.final[:, : start.state.shape[1]]
        lost = ~self.alive(final, start)
        losing = lost.any(axis=1) if lost.shape[1] <= _SMALL_COMMUNITY else lost.all(axis=1)
        rows = np.flatnonzero((found.finished & losing) | (found.status == Status.UNBOUNDED))
        if not rows.size:
            return rows
        some, usual = self.communities.subset(rows), start.usual[rows]
        equilibria = find_equilibria(some, usual, usual)
        feasible = is_present(equilibria, _LEAST_SCALE * usual, some.system.is_living).all(axis=1)
        rows = rows[feasible]
        if not rows.size:
            return rows
        there = given_start(self.communities.subset(rows), equilibria[feasible])
        start.threshold[rows] = np.minimum(start.threshold[rows], there.threshold)
        start.ceiling[rows] = np.maximum(start.ceiling[rows], there.ceiling)
        return rows

    def note_failures(self, found: Simulations, rows: Any = slice(None)) -> None:
        """Count as failed the replicates of these rows whose simulations did."""
        owners = np.arange(len(self.replicates))[rows]
        for status, reason in FAILURES.items():
            if (failed := found.status == status).any():
                mask = self.failures.setdefault(reason, np.zeros(len(self.replicates), bool))
                mask[owners[failed]] = True

    def alive(self, states: np.ndarray, start: Start) -> np.ndarray:
        """Whether each species is alive in these states."""
        return np.asarray(survivors(self.communities.system, states, start.threshold))

    @lazy_property
    def equilibrium(self) -> np.ndarray:
        """The equilibrium with every species, feasible or not. It is NaN where none is found."""
        communities, system = self.communities, self.communities.system
        if communities.equilibrium is not None:
            return self._per_replicate(communities.equilibrium)
        usual = usual_size(self._per_replicate(communities.start))
        found = np.full(usual.shape, np.nan)
        if not (system.is_lotka_volterra or system.is_forced):
            mean = self.without_noise[0].mean[:, -system.state.size :]
            guess = np.where(system.is_living, np.maximum(mean, 1e-6 * usual), mean)
            found = find_equilibria(communities, guess, usual)
        rows = np.flatnonzero(np.isnan(found).any(axis=1))
        first = np.where(system.is_living, usual, self.start(False).state)
        found[rows] = find_equilibria(communities.subset(rows), first[rows], usual[rows])
        return found

    @lazy_property
    def scale(self) -> np.ndarray:
        """The density against which each entry counts as large or small."""
        communities = self.communities
        if communities.start is not None:
            # Species may differ hugely in their units, so only a density lost in rounding is 0.
            return _LEAST_SCALE * usual_size(self._per_replicate(communities.start))
        if communities.scale is not None:
            return self._per_replicate(communities.scale)
        largest = np.abs(self.equilibrium).max(axis=1, keepdims=True)
        return np.where(
            communities.relative & (largest > 0), largest, np.ones_like(self.equilibrium)
        )

    @lazy_property
    def feasible(self) -> np.ndarray:
        present = is_present(self.equilibrium, self.scale, self.communities.system.is_living)
        return np.asarray(present.all(axis=1))

    @lazy_property
    def jacobians(self) -> np.ndarray:
        """The Jacobians at equilibrium, of the feasible replicates alone."""
        some = self.communities.subset(self.feasible)
        if some.jacobian is not None:
            return self._per_replicate(self.communities.jacobian)[self.feasible]
        return some.jacobians(some.system.rule, self.equilibrium[self.feasible])

    @lazy_property
    def verdicts(self) -> Verdicts:
        stable, leading = self._judge(self.jacobians)
        return Verdicts(self.where_feasible(stable) == 1, self.where_feasible(leading))

    def where_feasible(self, values: np.ndarray) -> np.ndarray:
        """Values of the feasible replicates, among NaN for the others."""
        expanded = np.full(len(self.replicates), np.nan)
        expanded[self.feasible] = values
        return expanded

    def among_survivors(self, states: np.ndarray, start: Start) -> tuple[np.ndarray, Verdicts]:
        """The equilibrium near each state, of the species alive in it, and its stability."""
        communities, system = self.communities, self.communities.system
        kept = ~system.is_living | system.per_entry(self.alive(states, start))
        guesses = np.where(system.is_living, np.maximum(states, 1e-6 * start.usual), states)
        equilibria = find_equilibria(communities, np.where(kept, guesses, 0.0), start.usual)
        feasible = (is_present(equilibria, start.usual, system.is_living) | ~kept).all(axis=1)
        rows = np.flatnonzero(feasible & kept.any(axis=1))
        verdicts = Verdicts(np.zeros(len(states), bool), np.full(len(states), np.nan))
        jacobians = communities.subset(rows).jacobians(system.rule, equilibria[rows])
        for row, jacobian in zip(rows, jacobians, strict=True):
            own = jacobian[np.ix_(kept[row], kept[row])]
            (verdicts.stable[row],), (verdicts.leading[row],) = self._judge(own[None])
        return equilibria, verdicts

    @lazy_property
    def interactions(self) -> np.ndarray | None:
        """α in competition form or −A in `glv` form, or None if the rates are not linear."""
        communities, system = self.communities, self.communities.system
        if communities.interactions is not None:
            return self._per_replicate(communities.interactions)
        if not system.is_lotka_volterra:
            return None
        ones = np.ones(self.scale.shape)
        scales = communities.value(system.rate_scales, ones)
        return -communities.jacobians(system.growth, ones) / scales[..., None]

    def computed_once(self, analysis: Callable[["Ensemble"], np.ndarray]) -> np.ndarray:
        """The result of an analysis that several metrics share."""
        if analysis not in self._results:
            self._results[analysis] = analysis(self)
        return self._results[analysis]

    def under(self, **conditions: Any) -> "Ensemble":
        """The same replicates under other conditions."""
        return replace(self, conditions=self.conditions._replace(**conditions))

    def without_any_noise(self) -> "Ensemble":
        """The same replicates with neither the shared noise nor the model's own."""
        return replace(self.under(env_sd=0.0), communities=replace(self.communities, noise=None))

    def starting_from(self, states: np.ndarray) -> "Ensemble":
        return replace(self, communities=replace(self.communities, start=states))

    def with_simulations(self, found: Simulations, start: Start) -> "Ensemble":
        """A copy whose metrics read these simulations, such as ones that kept their traces."""
        copy = replace(self)
        vars(copy)["simulations"] = found, start
        return copy

    def _plan(self, steps: int, burn_in: int) -> Plan:
        return Plan(
            steps, None if self.moments == "none" else burn_in, details=self.moments == "details"
        )

    def _judge(self, jacobians: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return local_stability(
            jacobians, self.communities.system.discrete, self.communities.relative
        )

    def _per_replicate(self, values: Any) -> np.ndarray:
        return np.broadcast_to(values, (len(self.replicates), *values.shape[1:]))
