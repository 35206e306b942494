"""The speed and the accuracy of the shared simulation, with built-in and typed models."""

import time

import numpy as np

import ecostab
from benchmarks.plain import simulations as plain
from benchmarks.timing import against_script, in_units, runner, table, timed, times, written
from ecostab.compute.replicate import rebuild
from ecostab.runs.run import Run
from ecostab.runs.spec import make_spec

RICKER_COMMUNITY = """
r = uniform(0.5, 1.5, S)
A = offdiag(bernoulli(C, S, S) * uniform(0, 2*alpha, S, S))
N' = N*exp(r*(1 - N - A @ N))
"""
SIMULATED = "richness,biomass,cv"


def ricker_community(equations=RICKER_COMMUNITY):
    parameters = {"S": 12, "C": 0.5, "alpha": 0.1}
    return Run(
        make_spec(equations=equations, start={"N": "uniform(0.1, 1, S)"}, parameters=parameters)
    )


def hastings_powell():
    """The shipped equations from random starts, so that the replicates differ."""
    shipped = ecostab.load("hastings-powell").spec
    return Run(
        make_spec(
            equations=shipped.model.equations,
            start={"x": "uniform(0.6, 0.9)", "y": 0.2, "z": 9},
            parameters=shipped.point(0) | {"steps": 2000, "burn_in": 1000},
        )
    )


def simulations():
    """Simulations against `solve_ivp`, and a map against batched NumPy."""

    def row(name, source, parameters, metrics, script):
        point = ecostab.load(source).spec.changed(parameters).point(0)
        theirs, ours = against_script(script, point, runner(source, parameters, metrics), 1)
        work = f"`{source} {written(parameters)}`" if name is None else name
        return work, in_units(theirs), in_units(ours), f"**{times(theirs / ours)}**"

    work = (
        (None, "competition", {"species": 12}, "richness,cv", plain.competition),
        (None, "disordered", {"species": 20}, SIMULATED, plain.disordered),
        (None, "disordered", {"species": 100}, SIMULATED, plain.disordered),
        (None, "food-web", {"species": 30}, SIMULATED, plain.food_web),
        ("A typed Ricker map of 12 species", ricker_community(), {}, SIMULATED, plain.ricker),
        ("Hastings–Powell, `lyapunov`", hastings_powell(), {}, "lyapunov", plain.hastings_powell),
    )
    return table(("Work", "Script", "ecostab", "Ratio"), (row(*each) for each in work))


def accuracy():
    """The largest relative error in mean biomass over 8 communities, against DOP853 at 1e-12."""

    def row(model, species):
        spec, errors = make_spec(model, parameters={"species": species}), []
        for replicate in range(8):
            ensemble = rebuild(spec, replicate).ensemble()
            (found, start), rule = ensemble.simulations, ensemble.communities.plain_rule()
            exact, theirs = (
                plain.records(
                    lambda n, rule=rule: rule(0, np.maximum(n, 0)),
                    start.state[0],
                    spec.point(0),
                    solver,
                )
                .sum(1)
                .mean()
                for solver in ({"method": "DOP853", "rtol": 1e-12, "atol": 1e-20}, plain.LSODA)
            )
            errors.append([theirs / exact - 1, found.mean[0, 0] / exact - 1])
        return f"`{model} species={species}`", *(f"{e:.0e}" for e in np.abs(errors).max(axis=0))

    work = (("disordered", 20), ("disordered", 100), ("food-web", 30))
    return table(("Work", "Script", "ecostab"), (row(*each) for each in work))


def edits():
    """From new equations to 32 replicates of them, in a process that has run a model before."""

    def seconds(edit):  # The clock's digits keep it out of the cache of compiled code.
        def work():
            edited = RICKER_COMMUNITY.replace("1 - N", f"1.{edit}{time.time_ns()} - N")
            source = ricker_community(edited)
            ecostab.run(source, replicates=32, metrics=SIMULATED, workers=1, samples=False)

        return timed(work, time.perf_counter)

    seconds(0)
    median = np.median([seconds(edit) for edit in range(1, 8)])
    yield f"From an edit of a small typed model to its first results: {in_units(median)}."
