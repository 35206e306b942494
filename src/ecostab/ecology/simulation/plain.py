"""The simulation of one replicate by the plain steppers."""

import numpy as np

from ecostab.contract.community import Pulse
from ecostab.ecology.noise import Noise
from ecostab.ecology.simulation.compiled import compiled_rule
from ecostab.ecology.simulation.plan import TOLERANCE, Plan, Simulations, Status, Trace
from ecostab.ecology.simulation.starts import Start
from ecostab.ecology.simulation.stepping import Stepper, stepper_for
from ecostab.ecology.system import Equations

_LEAST_BUDGET, _BUDGET_PER_STEP, _BUDGET_PER_DISTURBED_STEP = 300_000, 10, 500
"""Uses of the rule, after which the solver counts as defeated."""


@np.errstate(all="ignore")
def simulate_plainly(equations: Equations, start: Start, plan: Plan, pulse: Pulse) -> Simulations:
    """The simulation of a batch of one replicate."""
    system = equations.system
    rule = compiled_rule(equations) if system.can_compile else equations.plain_rule()
    is_disturbed = plan.noise is not None or system.is_forced
    per_step = _BUDGET_PER_DISTURBED_STEP if is_disturbed else _BUDGET_PER_STEP
    stepper = stepper_for(
        system,
        lambda time, state: rule(plan.first_time + time, state),
        start.subset(0),
        int(_LEAST_BUDGET + per_step * min(plan.steps, 1e6)),
        pulse,
    )
    if plan.noise is None:
        recording = plan.burn_in is not None or plan.trace != "none"
        stepper.advance(plan.steps, samples=1, whole_times=recording)
    elif isinstance(plan.noise, Noise):
        _advance_with_noise(stepper, plan.noise.series(len(system.species), plan.steps)[0], plan)
    else:
        _advance_with_noise(stepper, plan.noise[0], plan)
    return _results(equations, stepper, plan)


def _advance_with_noise(stepper: Stepper, noise: np.ndarray, plan: Plan) -> None:
    # An error matters only beside the noise, and a tighter tolerance costs many more steps.
    stepper.tolerance = float(np.clip(2e-4 * noise.std(), TOLERANCE, 100 * TOLERANCE))
    factors = np.ones(len(stepper.state))
    for step, epsilon in enumerate(noise, start=1):
        stepper.advance(step * plan.interval, samples=0)
        if stepper.status != Status.RUNNING:
            stepper.record()
            return
        factors[stepper.system.is_living] = np.exp(epsilon)
        stepper.state = stepper.state * factors
        stepper.record()


def _results(equations: Equations, stepper: Stepper, plan: Plan) -> Simulations:
    summarised, (times, states) = equations.system.summarised, stepper.trace
    whole = times == np.round(times / plan.interval) * plan.interval
    whole[:-1] &= times[:-1] < times[1:]  # Steps may be too short to move the clock.
    kept = whole & (times > (plan.burn_in or 0) * plan.interval)
    mean = variance = np.full(summarised.size, np.nan)
    if kept.sum() > 1:
        values = equations.value(summarised, states[kept], plan.first_time + times[kept])
        mean, variance = values.mean(axis=0), values.var(axis=0, ddof=1)
    shown = whole | (plan.trace == "every step") | (times == times[-1])
    return Simulations(
        np.array([Status.FINISHED if stepper.status == Status.RUNNING else stepper.status]),
        states[-1:],
        mean[None],
        variance[None],
        [] if plan.trace == "none" else [Trace(plan.first_time + times[shown], states[shown])],
    )
