"""How often the 95% intervals cover the truth: python scripts/coverage_of_intervals.py [PART]

`estimates` resamples each kind of metric at the presets' numbers of replicates, from a large pool
of real replicates whose own summary is then the truth. `thresholds` repeats searches over many
seeds, and counts their replicates against those of an even grid.
"""

import argparse
import math
from typing import Any

import numpy as np

import ecostab
from ecostab.compute.chunks import measure
from ecostab.runs.chunk import Task
from ecostab.runs.differences import Side, paired_difference
from ecostab.runs.estimates import Estimate, Z
from ecostab.runs.spec import make_spec

COMPETITION = {"connectance": 0.5, "noise": 0.5}
ASSEMBLY = {"p_competition": 0.4, "p_mutualism": "0.1,0.2"}

POOLS: list[tuple[str, dict[str, Any], tuple[str, ...], int, tuple[int, ...]]] = [
    # The model, two neighbouring points, metrics, the size of the pool, and the samples' sizes.
    (
        "competition",
        COMPETITION | {"strength": "0.25,0.26"},
        ("p_stable", "leading"),
        200_000,
        (200, 1000),
    ),
    (
        "biomass",
        {"species": "4,5", "asymmetric": True},
        ("inv_sd", "acceptance", "r_distribution"),
        20_000,
        (10_000,),
    ),
    ("assembly", ASSEMBLY, ("richness", "median_persistence", "persistence"), 60, (3, 5, 20)),
]

SEARCHES: list[tuple[str, dict[str, Any], str, tuple[float, float], str, float]] = [
    # The model, its parameters, the parameter and range to search, the metric and the level.
    ("competition", COMPETITION | {"species": 5}, "strength", (0.05, 1), "p_feasible", 0.5),
    ("competition", COMPETITION | {"species": 10}, "strength", (0.05, 1), "p_feasible", 0.5),
    ("competition", COMPETITION | {"species": 20}, "strength", (0.05, 1), "p_feasible", 0.5),
    ("competition", COMPETITION | {"species": 50}, "strength", (0.05, 1), "p_feasible", 0.5),
    ("competition", COMPETITION | {"species": 10}, "strength", (0.05, 1), "p_feasible", 0.95),
    ("competition", COMPETITION | {"species": 10}, "strength", (0.01, 0.3), "leading", -0.4),
]
TRUTH_SEED = 10**9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=("estimates", "thresholds"))
    parser.add_argument("--trials", type=int, default=500, help="samples or seeds (default 500)")
    arguments = parser.parse_args()
    if arguments.part != "thresholds":
        print("model, metric, kind, replicates: coverage of the estimate; of a paired difference")
        for pool in POOLS:
            resample(*pool, arguments.trials)
    if arguments.part != "estimates":
        for search in SEARCHES:
            repeat_search(*search, arguments.trials)


def resample(
    model: str,
    parameters: dict[str, Any],
    metrics: tuple[str, ...],
    size: int,
    samples: tuple[int, ...],
    trials: int,
) -> None:
    spec = make_spec(model, metrics, size, parameters=parameters)
    pools = [measure(spec, Task(point, 0, size)).values for point in (0, 1)]
    generator = np.random.default_rng(1)
    for name in metrics:
        truth, other = (Side.of(spec, at, name, pools[at][name]).estimate.value for at in (0, 1))
        kind = spec.model.metric(name).kind
        for n in samples:
            alone, paired = [], []
            for _ in range(trials):
                rows = generator.integers(size, size=n)
                left, right = (Side.of(spec, at, name, pools[at][name][rows]) for at in (0, 1))
                # Of a histogram, the bins that are ever filled.
                alone.append(np.mean(covers(left.estimate, truth), where=truth != 0))
                if kind != "histogram":
                    paired.append(covers(paired_difference(left, right), truth - other))
            difference = f"; {np.mean(paired):.1%}" if paired else ""
            print(f"{model}, {name}, {kind}, {n}: {np.mean(alone):.1%}{difference}", flush=True)


def covers(found: Estimate, truth: Any) -> Any:
    return (found.low <= truth) & (truth <= found.high)


def repeat_search(
    model: str,
    parameters: dict[str, Any],
    along: str,
    ends: tuple[float, float],
    metric: str,
    level: float,
    trials: int,
) -> None:
    def search(**options: Any) -> Any:
        span = f"{along}={ends[0]}:{ends[1]}"
        run = ecostab.threshold(
            model, parameters, along=span, metric=metric, level=level, **options
        )
        return run.crossings

    def curve(values: Any, replicates: int) -> dict[str, np.ndarray]:
        sweep = parameters | {along: list(values)}
        settings = {"replicates": replicates, "metrics": metric, "seed": TRUTH_SEED}
        return ecostab.run(model, sweep, samples=False, **settings).columns()

    found = [search(seed=seed) for seed in range(trials)]
    single = [crossings[0] for crossings in found if len(crossings) == 1]
    half = float(np.median([(each.high - each.low) / 2 for each in single]))
    [truth] = search(seed=TRUTH_SEED, tolerance=half / 8, budget=10**8)
    covered = sum(each.low <= truth.value <= each.high for each in single)
    spent = np.mean([each.replicates for each in single])

    # An even grid is read by interpolation. Each value needs the replicates that give this width,
    # and the steps must be so fine that the line's error stays under a third of the half-width.
    near = curve(truth.value + 2 * half * np.array([-1, 0, 1]), 20_000)
    slope = abs(near[metric][2] - near[metric][0]) / (4 * half)
    each = 20_000 * (Z * near[f"{metric}_se"][1] / slope / half) ** 2
    count = 17
    while count < 1000:
        step = (ends[1] - ends[0]) / (count - 1)
        values = truth.value + step * np.arange(-3, 4) / 4
        heights = curve(values, 20_000)[metric]
        lines = [heights[k] + (heights[k + 4] - heights[k]) * (3 - k) / 4 for k in range(3)]
        if np.abs(np.subtract(lines, heights[3])).max() / slope < half / 3:
            break
        count = math.ceil(1.25 * count)
    print(
        f"{model} {parameters}, {metric} = {level:g} at {along} {truth.value:.4f} ± {half:.4f}: "
        f"{covered / trials:.1%} of {trials} cover; {trials - len(single)} have several crossings; "
        f"{spent:,.0f} replicates, {spent / (count * each):.3f} of a grid of {count} × {each:,.0f}",
        flush=True,
    )


if __name__ == "__main__":
    main()
