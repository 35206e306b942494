"""The speed of the models within one process, through the public API."""

import importlib
import math
import time

from threadpoolctl import threadpool_limits

import ecostab
from benchmarks.timing import (
    digits,
    every_metric,
    in_units,
    runner,
    seconds_each,
    table,
    timed,
    times,
    written,
)
from ecostab.studies.judge import claims_of

WORK = {
    "competition": ({"species": 12, "connectance": 0.5}, "p_stable"),
    "ricker": ({"species": 12, "r_max": 3}, "p_stable"),
    "biomass": ({"species": 12, "rho": 0.9}, "inv_sd"),
    "metacommunity": ({"species": 20, "habitats": 10, "self_regulation": 0.1}, "p_stable"),
    "assembly": ({"p_competition": 0.5, "p_mutualism": 0.2}, "richness"),
    "random-matrix": ({"species": 50}, "p_stable"),
}
"""For each model with a plain script, the point and the metric at which the two are compared."""

WORK_WITHOUT_A_SCRIPT = {"community": ({"shuffle": "entries", "sigma": 0.1}, "cv")}


def ratios():
    """Each model against its plain script."""

    def row(model, parameters, metric):
        script = importlib.import_module(f"benchmarks.plain.{model.replace('-', '_')}").script
        point = ecostab.load(model).spec.changed(parameters).point(0)
        with threadpool_limits(1):
            plain = seconds_each(lambda replicates: script(point, replicates, 1), 1.5)
        one, every = (
            seconds_each(runner(model, parameters, metrics), 1.5)
            for metrics in (metric, every_metric(model))
        )
        work = f"`{model} {written(parameters)}`, `{metric}`"
        return work, *map(in_units, (plain, one)), f"**{times(plain / one)}**", times(plain / every)

    header = ("Work", "Plain script", "ecostab", "Ratio", "Ratio with every metric")
    return table(header, (row(model, *work) for model, work in WORK.items()))


def workers():
    """Two workers against one, by the clock on the wall."""

    def row(model, parameters, metric):
        alone, pair = (runner(model, parameters, metric, count) for count in (1, 2))
        replicates = 2 * math.ceil(1.5 / seconds_each(alone, 0.3))
        one = timed(lambda: alone(replicates), time.perf_counter)
        two = timed(lambda: pair(replicates), time.perf_counter)
        return f"`{model}`", f"{replicates:,}", in_units(one), in_units(two), times(one / two)

    header = ("Model", "Replicates", "One worker", "Two workers", "Ratio")
    work = WORK | WORK_WITHOUT_A_SCRIPT
    return table(header, (row(model, *work[model]) for model in work))


def species():
    """The time per replicate as communities grow."""
    sizes = (3, 6, 12, 25, 50, 100)

    def row(model, parameters, metric):
        cells = (
            seconds_each(runner(model, parameters | {"species": size}, metric), 0.3)
            for size in sizes
        )
        return f"`{' '.join([model, written(parameters)]).strip()}`", *map(in_units, cells)

    # Links are weak enough for the larger communities to be feasible, and so to be analysed.
    work = (
        ("competition", {"strength": 0.02}, "p_stable"),
        ("ricker", {"r_max": 3, "alpha_mean": 0.01, "alpha_variance": 0.0001}, "p_stable"),
        ("biomass", {"alpha": 0.1, "r_min": 1, "r_max": 1.8}, "inv_sd"),
        ("metacommunity", {"habitats": 2}, "p_stable"),
        ("metacommunity", {"habitats": 10, "self_regulation": 0.1}, "p_stable"),
        ("random-matrix", {"sigma": 0.2}, "p_stable"),
    )
    return table(("Species", *map(str, sizes)), (row(*each) for each in work))


def richness():
    """The time per replicate of `assembly`, whose number of species is an outcome."""

    def row(competition, mutualism):
        parameters = {"p_competition": competition, "p_mutualism": mutualism}
        run = ecostab.run("assembly", parameters, replicates=1, metrics="richness", samples=False)
        found = digits(run.estimate("richness").value)
        return f"`{written(parameters)}`", found, in_units(run.seconds)

    runner("assembly", *WORK["assembly"])
    cells = ((0.5, 0.2), (0.3, 0.6), (0.2, 0.7), (0.1, 0.8))
    return table(("`assembly`", "Species", "Time"), (row(*cell) for cell in cells))


def scaling():
    """Ten times the replicates, points or steps."""

    def row(what, model, metric, size, arguments):
        def seconds(count):
            parameters, replicates = arguments(count)
            work = runner(model, parameters, metric)
            return min(timed(lambda: work(replicates)) for _ in range(2))

        small, large = seconds(size), seconds(10 * size)
        work = f"`{model}`, {size:,} {what}"
        return work, in_units(small), in_units(large), times(large / small)

    def sweep(count):
        return {"strength": f"0.01:0.2:log{count}"}, 1000

    work = (
        ("replicates", "competition", "p_stable", 500_000, lambda n: ({}, n)),
        ("replicates", "biomass", "inv_sd", 10_000, lambda n: ({}, n)),
        ("points", "competition", "p_stable", 200, sweep),
        ("steps", "biomass", "inv_sd", 1000, lambda n: ({"steps": n}, 5000)),
    )
    return table(("Work", "Time", "At ten times the size", "Ratio"), (row(*each) for each in work))


def grid():
    """The main grid of Qian & Akçay on two workers."""
    runner("assembly", WORK["assembly"][0])
    cells = {"p_competition": "0.1:1:0.1", "p_mutualism": "0:0.9:0.1"}
    began = time.perf_counter()
    run = ecostab.run("assembly", cells, replicates=5, workers=2)
    work = f"`assembly {written(cells)}`: {run.spec.size} cells × 5"
    row = work, in_units(time.perf_counter() - began), in_units(run.seconds)
    return table(("Work", "Two workers", "CPU time"), [row])


def claims():
    """`ecostab reproduce`, a paper at a time, on all cores."""
    for model in WORK:
        runner(model, {}, every_metric(model))

    def row(paper):
        wall, cpu = time.perf_counter(), time.process_time()
        count = len(ecostab.reproduce(paper))
        spent = time.perf_counter() - wall, time.process_time() - cpu
        return f"`{paper}`", count, *map(in_units, spent)

    papers = dict.fromkeys(claim.paper for claim in claims_of(None))
    return table(("Paper", "Claims", "All cores", "CPU time"), map(row, papers))


def presets():
    """The CPU time that each preset's file records. Nothing is computed."""

    def row(entry):
        run = ecostab.load(entry.path)
        size = f"{run.spec.size:,} × {run.spec.replicates:,}"
        return f"`{entry.name}`", size, in_units(run.seconds)

    return table(("Preset", "Points × replicates", "CPU time"), map(row, ecostab.list_presets()))
