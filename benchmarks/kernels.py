"""The speed of the models within one process, through the public API."""

import functools
import importlib
import math
import statistics
import time

from threadpoolctl import threadpool_limits

import ecostab
from benchmarks.plain import assembly as plain_assembly
from benchmarks.timing import (
    against_script,
    in_units,
    runner,
    seconds_each,
    table,
    timed,
    times,
    written,
)

WORK = {
    "competition": ({"species": 12, "connectance": 0.5}, "p_stable"),
    "ricker": ({"species": 12, "r_max": 3}, "p_stable"),
    "biomass": ({"species": 12, "rho": 0.9}, "inv_sd"),
    "metacommunity": ({"species": 20, "habitats": 10, "self_regulation": 0.1}, "p_stable"),
    "assembly": ({"p_competition": 0.5, "p_mutualism": 0.2}, "richness"),
    "random-matrix": ({"species": 50}, "p_stable"),
}
"""For each model with a plain script, the point and the metric at which the two are compared."""

WORK_WITHOUT_A_SCRIPT = {"disordered": ({"species": 20}, "persistence")}


CORNERS = (
    ("competition", {"species": 100, "strength": 0.02}),
    ("competition", {"species": 200, "strength": 0.01}),
    ("competition", {"species": 300}),
    ("ricker", {"species": 2}),
    ("ricker", {"species": 150, "alpha_mean": 0.005, "alpha_variance": 1e-5}),
    ("metacommunity", {}),
    ("random-matrix", {"species": 200}),
)
"""Where the gain is least."""

ASSEMBLIES = 5


def both_seconds(model, parameters, name, metric=None):
    script = getattr(importlib.import_module(f"benchmarks.plain.{model.replace('-', '_')}"), name)
    point = ecostab.load(model).spec.changed(parameters).point(0)
    return against_script(script, point, runner(model, parameters, metric))


def default_row(model, parameters):
    plain, ours = both_seconds(model, parameters, "default_script")
    work = " ".join([model, written(parameters)]).strip()
    return f"`{work}`", in_units(plain), in_units(ours), f"**{times(plain / ours)}**"


def ratios():
    """Each model against its plain scripts, with its default metrics and with one."""

    def row(model, parameters, metric):
        plain, ours = both_seconds(model, parameters, "script", metric)
        return *default_row(model, parameters), f"{times(plain / ours)} (`{metric}`)"

    header = ("Default metrics of", "Script", "ecostab", "Ratio", "One metric")
    return table(header, (row(model, *work) for model, work in WORK.items() if model != "assembly"))


def corners():
    """The default metrics where LAPACK does much of the work either way."""
    header = ("Default metrics of", "Script", "ecostab", "Ratio")
    return table(header, (default_row(*corner) for corner in CORNERS))


def assembly():
    """Single replicates of `assembly`, whose times vary widely."""
    parameters, _ = WORK["assembly"]
    point = ecostab.load("assembly").spec.changed(parameters).point(0)
    runner("assembly", parameters)

    def ours(seed):
        ecostab.run("assembly", parameters, replicates=1, seed=seed, workers=1, samples=False)

    def theirs(seed):
        plain_assembly.script(point, 1, seed)

    def spread(work, count):
        seconds = [timed(functools.partial(work, seed)) for seed in range(1, count + 1)]
        words = f"{in_units(min(seconds))} to {in_units(max(seconds))}, {count} replicates"
        return statistics.mean(seconds), f"{in_units(statistics.mean(seconds))} ({words})"

    with threadpool_limits(1):
        (slow, script), (quick, own) = spread(theirs, ASSEMBLIES), spread(ours, 8 * ASSEMBLIES)
    row = f"`assembly {written(parameters)}`", script, own, f"**{times(slow / quick)}**"
    return table(("Default metrics of", "Script", "ecostab", "Ratio"), [row])


def workers():
    """Two workers against one, by the clock on the wall."""

    def ratio(model, parameters, metric):
        alone, pair = (runner(model, parameters, metric, count) for count in (1, 2))
        replicates = 2 * math.ceil(1.5 / seconds_each(alone, rounds=1)[0])
        one = timed(lambda: alone(replicates), time.perf_counter)
        return times(one / timed(lambda: pair(replicates), time.perf_counter))

    work = WORK | WORK_WITHOUT_A_SCRIPT
    return table([f"`{model}`" for model in work], [[ratio(model, *work[model]) for model in work]])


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
