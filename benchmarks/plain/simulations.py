"""The scripts that a skilled user would write to simulate ensembles: `solve_ivp`, or batched NumPy.

Each draws its own communities, and gives the metrics that ecostab is asked for beside it.
"""

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.plain import competition as competition_draws
from ecostab.ecology.networks import niche, trophic_level

EXTINCT = 1e-9
LSODA = {"method": "LSODA", "rtol": 1e-6, "atol": 1e-9}
"""With these, total biomass is about as accurate as ecostab's: see the section `accuracy`."""


def records(rule, start, point, solver=LSODA):
    """The states at the whole times after the burn-in."""
    times = np.arange(point["burn_in"] + 1, point["steps"] + 1)
    return solve_ivp(lambda _, n: rule(n), (0, point["steps"]), start, t_eval=times, **solver).y.T


def summary(states):
    total = states.sum(axis=-1)
    richness = np.count_nonzero(states[-1] > EXTINCT, axis=-1)
    return richness, total.mean(axis=0), total.std(axis=0, ddof=1) / total.mean(axis=0)


def competition(point, replicates, seed):
    random, found = np.random.default_rng(seed), []
    for alpha in competition_draws.draw(point, replicates, random):
        state, states = np.linalg.solve(alpha, np.ones(len(alpha))), []
        if state.min() <= EXTINCT:
            state = np.full(len(alpha), 1 / len(alpha))
        for noise in random.normal(0, point["env_sd"], (point["steps"], len(alpha))):
            # RK45 is quicker than LSODA where the solver must start again at every whole time.
            step = solve_ivp(
                lambda _, n, a=alpha: n * (1 - a @ n), (0, 1), state, rtol=1e-6, atol=1e-9
            )
            states.append(state := step.y[:, -1] * np.exp(noise))
        found.append(summary(np.array(states[point["burn_in"] :])))
    return found


def disordered(point, replicates, seed):
    random, size, found = np.random.default_rng(seed), point["species"], []
    for _ in range(replicates):
        alpha = random.normal(point["mu"] / size, point["sigma"] / size**0.5, (size, size))
        np.fill_diagonal(alpha, 1)
        states = records(lambda n, a=alpha: n * (1 - a @ n), random.uniform(0, 1, size), point)
        found.append(summary(states))
    return found


def food_web(point, replicates, seed):
    random, size, hill = np.random.default_rng(seed), point["species"], point["hill"]
    keys = random.integers(0, 2**63, replicates).astype(np.uint64)
    webs = niche(keys, size, point["connectance"])

    def simulate(web, level):
        basal = ~web.any(axis=1)
        x = ~basal * 0.314 * point["mass_ratio"] ** (-0.25 * (level - 1))
        omega = web / np.maximum(web.sum(axis=1, keepdims=True), 1)
        efficiency = np.where(basal, 0.45, 0.85)

        def rule(b):
            powers = np.maximum(b, 0) ** hill
            food = omega @ powers
            attack = 8 * x * b / (0.5**hill + food)
            return (
                b * (basal * (1 - b) - x) + attack * food - powers * (attack @ omega) / efficiency
            )

        return summary(records(rule, random.uniform(0.05, 1, size), point))

    return list(map(simulate, webs, trophic_level(webs)))


def ricker(point, replicates, seed):
    random, size, found = np.random.default_rng(seed), point["S"], []
    for first in range(0, replicates, 256):
        count = min(256, replicates - first)
        r = random.uniform(0.5, 1.5, (count, size))
        links = random.random((count, size, size)) < point["C"]
        alpha = links * random.uniform(0, 2 * point["alpha"], links.shape)
        alpha[:, range(size), range(size)] = 1
        n, totals = random.uniform(0.1, 1, (count, size)), []
        for step in range(point["steps"]):
            n = n * np.exp(r * (1 - (alpha @ n[..., None])[..., 0]))
            n[n < EXTINCT] = 0
            if step >= point["burn_in"]:
                totals.append(n.sum(axis=1))
        mean = np.mean(totals, axis=0)
        found.append((np.count_nonzero(n, axis=1), mean, np.std(totals, axis=0, ddof=1) / mean))
    return found


def hastings_powell(point, replicates, seed):
    """The largest Lyapunov exponent, from a tangent vector that is kept at length 1."""
    a1, b1, a2, b2, d1, d2 = (point[name] for name in ("a1", "b1", "a2", "b2", "d1", "d2"))

    def rule(_, state):
        x, y, z, u, v, w, _ = state.tolist()
        f, g = a1 * x / (1 + b1 * x), a2 * y / (1 + b2 * y)
        df, dg = a1 / (1 + b1 * x) ** 2, a2 / (1 + b2 * y) ** 2
        du = (1 - 2 * x - df * y) * u - f * v
        dv = df * y * u + (f - dg * z - d1) * v - g * w
        dw = dg * z * v + (g - d2) * w
        rate = (u * du + v * dv + w * dw) / (u * u + v * v + w * w)
        change = [x * (1 - x) - f * y, (f - d1) * y - g * z, (g - d2) * z]
        return [*change, du - rate * u, dv - rate * v, dw - rate * w, rate]

    random, ends, found = np.random.default_rng(seed), [point["burn_in"], point["steps"]], []
    for _ in range(replicates):
        start = [random.uniform(0.6, 0.9), 0.2, 9, 1, 0, 0, 0]
        growth = solve_ivp(rule, (0, ends[1]), start, "LSODA", ends, rtol=1e-7, atol=1e-9).y[-1]
        found.append((growth[1] - growth[0]) / (ends[1] - ends[0]))
    return found
