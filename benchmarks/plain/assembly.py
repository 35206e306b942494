"""Community assembly with `solve_ivp`: RK45 at ecostab's tolerances, and statsmodels' ADF test."""

import numpy as np
from scipy.integrate import solve_ivp
from statsmodels.tsa.stattools import adfuller


def growth_rates(point, mutual, trophic):
    """The per-capita rates, as a function of the densities.

    `mutual` holds mutualism (positive) and competition, `trophic` prey (positive) and predators.
    """
    r, h, share = point["growth_rate"], point["half_saturation"], point["uniqueness"]
    crowding = point["self_regulation"] / point["carrying_capacity"]
    linear = np.minimum(mutual, 0) - crowding * np.eye(len(mutual))
    aid, food, attacks = np.maximum(mutual, 0), np.maximum(trophic, 0), np.minimum(trophic, 0)
    gains, is_mutualist, is_prey = aid + food, np.sign(aid), np.sign(food)

    def unique(x):
        pool = h + x
        return gains @ (x / pool) + attacks @ x / pool

    def interchangeable(x):
        prey = h + is_prey @ x
        return aid @ x / (h + is_mutualist @ x) + food @ x / prey + attacks @ (x / prey)

    if share == 1:
        return lambda x: r + linear @ x + unique(x)
    if share == 0:
        return lambda x: r + linear @ x + interchangeable(x)
    return lambda x: r + linear @ x + unique(share * x) + interchangeable((1 - share) * x)


def equilibrate(point, mutual, trophic, start):
    """The densities once every species is still, or rare and falling, or at the time limit."""
    rates = growth_rates(point, mutual, trophic)

    def unsettled(time, x):
        rate = rates(x)
        moving = np.where(x < point["extinction"], rate, np.abs(rate))
        return moving.max() - point["settled_rate"]

    unsettled.terminal = True
    solution = solve_ivp(
        lambda time, x: x * rates(x),
        (0, point["time_limit"]),
        start,
        method="RK45",
        rtol=point["rtol"],
        atol=point["atol"],
        events=unsettled,
    )
    return solution.y[:, -1]


def with_new_species(point, mutual, trophic, rng):
    """The two matrices with one more row and column."""
    n = len(mutual)
    linked = rng.random(n) < point["connectance"]
    choice = rng.random(n)
    competes = linked & (choice < point["p_competition"])
    exploits = linked & (choice >= point["p_competition"] + point["p_mutualism"])
    sign = (linked & ~competes & ~exploits) - competes / point["carrying_capacity"]
    eats = exploits * np.where(rng.random(n) < 0.5, 1, -1)
    felt, dealt = point["sigma"] * np.abs(rng.standard_normal((2, n)))
    grown = np.zeros((2, n + 1, n + 1))
    grown[:, :n, :n] = mutual, trophic
    grown[:, n, :n] = sign * felt, eats * felt
    grown[:, :n, n] = sign * dealt, -eats * dealt
    return grown


def invade(point, mutual, trophic, x, rng):
    """The matrices with the first new species that grows when rare, or None if none does."""
    for _ in range(point["max_failed_invasions"]):
        grown = with_new_species(point, mutual, trophic, rng)
        if growth_rates(point, *grown)(np.append(x, 0))[-1] > 0:
            return grown
    return None


def is_steady(point, richness):
    recent = richness[-point["window"] :]
    if len(recent) < point["window"]:
        return False
    if min(recent) == max(recent):
        return True
    return adfuller(recent, result_object=True).pvalue < point["significance"]


def assemble(point, rng):
    """Richness at each equilibrium."""
    web = np.zeros((2, 0, 0))
    for _ in range(point["founders"]):
        web = with_new_species(point, *web, rng)
    x = point["start_density"] * rng.random(point["founders"])
    richness, end, steady = [], point["max_equilibria"], False
    while True:
        x = equilibrate(point, *web, x)
        alive = x >= point["extinction"]
        x, web = x[alive], web[:, alive][:, :, alive]
        richness.append(len(x))
        if not steady and is_steady(point, richness):
            more = max(point["steady_equilibria"], point["steady_per_species"] * len(x))
            end, steady = min(end, len(richness) + more), True
        if len(richness) >= end or len(x) >= point["max_species"]:
            return richness
        web = invade(point, *web, x, rng)
        if web is None:
            return richness
        x = np.append(x, point["start_density"] * rng.random())


def script(point, replicates, seed):
    """`richness` per replicate."""
    rng = np.random.default_rng(seed)
    last = point["steady_equilibria"]
    return np.array([np.mean(assemble(point, rng)[-last:]) for _ in range(replicates)])
