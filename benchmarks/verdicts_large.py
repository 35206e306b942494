"""Check the large-matrix shortcuts against `eigvals` on the whole Jacobian.

Run it as `python -m benchmarks.verdicts_large [COMMUNITIES]`. It fails if a verdict differs.
"""

import argparse
import itertools
import math
import sys
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.plain.metacommunity import leading
from ecostab.contract.community import MARGIN, Request
from ecostab.models.metacommunity import MODEL, equations, fast

MIGRATION = (0, 0.001, 0.01, 0.1, 0.3, 1, 3, 10, 100, 1000)
SETTINGS = (
    {"habitats": 10, "self_regulation": 0.1},
    {"habitats": 10, "self_regulation": 0.1, "habitat_connectance": 0.4},
    {"habitats": 10, "self_regulation": 0.5},
    {"habitats": 8, "self_regulation": 0.3, "shared_web": False},
    {"habitats": 6, "handling_time": 0.2, "web": "cascade"},
    {"habitats": 6, "habitat_correlation": 0.9},
    {"species": 75},
    # Species without links or self-regulation give eigenvalues of exactly 0.
    {"habitats": 6, "self_regulation": 0, "connectance": 0.15},
)


@dataclass
class Tally:
    communities: int = 0
    stable: int = 0
    marginal: int = 0
    mismatches: int = 0
    largest_error: float = 0.0
    """Of `leading`."""


def compare(communities):
    """Spread at least this many communities over all settings and migration strengths."""
    defaults = {parameter.name: parameter.default for parameter in MODEL.parameters}
    cases = list(itertools.product(SETTINGS, MIGRATION))
    count = math.ceil(communities / len(cases))
    tally = Tally()
    for seed, (setting, migration) in enumerate(cases):
        point = defaults | setting | {"migration": migration}
        exact = np.array(
            [leading(equations.community(point, seed, k).jacobian) for k in range(count)]
        )
        alone, both = (
            fast.measure(Request(point, seed, 0, count, frozenset(metrics))).values
            for metrics in (["p_stable"], ["p_stable", "leading"])
        )
        stable = exact < -MARGIN
        tally.communities += count
        tally.stable += stable.sum()
        tally.marginal += (np.abs(exact) <= MARGIN).sum()
        tally.mismatches += ((alone["p_stable"] != stable) | (both["p_stable"] != stable)).sum()
        tally.largest_error = np.abs(both["leading"] - exact).max(initial=tally.largest_error)
    return tally


def main(arguments=()):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("communities", nargs="?", type=int, default=10_000)
    with threadpool_limits(1):
        tally = compare(parser.parse_args(arguments).communities)
    print(
        f"{tally.communities:,} large communities ({tally.stable:,} stable, {tally.marginal:,} "
        f"marginal): {tally.mismatches} verdicts differ from eigvals, and `leading` by at most "
        f"{tally.largest_error:.1e}"
    )
    return int(tally.mismatches > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
