"""Compare the shortcuts' verdicts with `eigvals` on a million small communities.

Run it as `python -m benchmarks.verdicts_small [COMMUNITIES]`. It exits with 1 on any mismatch.
"""

import importlib
import sys
from collections import Counter

import numpy as np

from ecostab.contract.community import MARGIN, Request, no_pulse
from ecostab.ecology.lotka_volterra import equilibria
from ecostab.models import get_model
from ecostab.models.biomass import equations as biomass
from ecostab.models.biomass import fast as fast_biomass
from ecostab.models.competition import equations as competition
from ecostab.models.ricker import equations as ricker

SEED = 1
EVEN_DIFFUSE = {"growth": "even", "alpha_variance": 0}
CASES = {
    # Strengths of 1/3, 1/2 and 1 give densities of exactly 0, singular matrices and neutral cycles.
    "competition": [
        {"species": 12},
        {"species": 12, "connectance": 0.6, "strength": 0.4},
        {"species": 12, "connectance": 0.1, "strength": 0.3},
        {"species": 9, "connectance": 0.4, "strength": 1 / 3},
        {"species": 7, "strength": 0.5},
        {"species": 6, "connectance": 0.8, "strength": 1},
        {"species": 4, "connectance": 0.7, "strength": 1},
        {"species": 3, "strength": 2},
        {"species": 5, "connectance": 0.9, "strength": 1.5, "noise": 0.3},
        {"species": 6, "strength": 0.2, "noise": 5},
        {"species": 14, "connectance": 0.8, "strength": 0.5},
        {"species": 20, "connectance": 1, "noise": 0.75},
        {"species": 8, "strength": 0.5, "symmetric": True},
        {"species": 11, "strength": 0.4, "noise": 0.3, "compartments": 3, "clumping": 0.8},
    ],
    # An unlinked species with r = 2 or r = 0 lies exactly on the boundary.
    "ricker": [
        {"species": 12, "r_max": 3},
        {"species": 3, "r_max": 3.5, "tradeoff": True},
        {"species": 16, "connectance": 0.1},
        {"species": 9, "r_min": 2.5, "r_max": 4.5},
        {"species": 5, "r_max": 6, "alpha_mean": 0.5, "alpha_variance": 0.1},
        {"species": 4, "r_min": 0, "r_max": 0.001},
        {"species": 6, "connectance": 0.2, "r_max": 2, "alpha_mean": 0.5, **EVEN_DIFFUSE},
        {"species": 5, "connectance": 0.5, "r_max": 3, "alpha_mean": 0.5, **EVEN_DIFFUSE},
        {"species": 4, "connectance": 0.5, "r_min": 0, "alpha_mean": 1 / 3, **EVEN_DIFFUSE},
        {"species": 4, "connectance": 0.67, "r_max": 4, "alpha_mean": 1, **EVEN_DIFFUSE},
    ],
    "biomass": [
        {"species": 12},
        {"species": 2, "dynamics": "mss", "mss_varies": "r"},
        {"species": 6, "alpha": 0.1, "max_leading": 1, "overyielding": True},
        {"species": 5, "asymmetric": True, "dynamics": "mss"},
        {"species": 4, "asymmetric": True, "overyielding": True, "max_leading": 1},
    ],
}


def check_competition(point, count):
    """What `eigvals` finds in the plain draws, and how often the compiled code differs."""
    density = equilibria(competition.draw(point, SEED, np.arange(count)))
    return _compare("competition", point, density, 0, ["p_feasible p_stable"])


def check_ricker(point, count):
    density = ricker.draw(point, SEED, np.arange(count)).equilibrium
    # Asking for flips turns one shortcut off, so the verdicts are checked with and without.
    verdicts = "p_feasible p_stable p_unstable"
    return _compare("ricker", point, density, 1, [verdicts, f"{verdicts} p_flip"])


def check_biomass(point, count):
    """Every draw before a replicate's accepted one must deserve its rejection."""
    accepted = fast_biomass.accepted_draws(point, SEED, np.arange(count), no_pulse)
    accepted = accepted[: np.searchsorted(np.cumsum(accepted + 1), count) + 1]
    replicates = np.repeat(np.arange(len(accepted)), accepted + 1)
    draws = np.concatenate([np.arange(last + 1) for last in accepted])
    acceptable = biomass.is_acceptable(point, biomass.draw(point, SEED, replicates, draws))
    wrong = acceptable != (draws == accepted[replicates])
    return Counter(communities=len(draws), mismatches=int(wrong.sum()))


def _compare(model, point, density, boundary, groups):
    """Each group of verdicts is asked for alone, and the last with `leading` too."""

    def measure(module, metrics):
        request = Request(point, SEED, 0, len(density), frozenset(metrics.split()))
        return importlib.import_module(f"ecostab.models.{model}.{module}").measure(request).values

    everything = f"{groups[-1]} leading"
    expected, wrong = measure("plain", everything), np.zeros(len(density), bool)
    for metrics in *groups, everything:
        for metric, values in measure("fast", metrics).items():
            # Equal links give repeated eigenvalues. Rounding moves a k-fold one by its own k-th
            # root, so `eigvals` of a matrix and of its transpose can differ in the sixth digit.
            wrong |= ~np.isclose(values, expected[metric], 0, 1e-5, equal_nan=True)
    return Counter(
        communities=len(density),
        singular=int(np.isnan(density).any(1).sum()),
        tied=int((np.abs(density.min(1)) <= MARGIN).sum()),
        marginal=int((np.abs(expected["leading"] - boundary) <= MARGIN).sum()),
        mismatches=int(wrong.sum()),
    )


def compare(model, per_case):
    """Totals over all of one model's cases."""
    check = {"competition": check_competition, "ricker": check_ricker, "biomass": check_biomass}
    defaults = {parameter.name: parameter.default for parameter in get_model(model).parameters}
    return sum((check[model](defaults | case, per_case) for case in CASES[model]), Counter())


def main(communities=1_000_000):
    per_case = -(-communities // sum(map(len, CASES.values())))
    columns = ("communities", "singular", "tied", "marginal", "mismatches")
    print(f"{'model':12}", *(f"{column:>12}" for column in columns))
    mismatches = 0
    for model in CASES:
        totals = compare(model, per_case)
        print(f"{model:12}", *(f"{totals[column]:12,}" for column in columns), flush=True)
        mismatches += totals["mismatches"]
    return int(mismatches > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
