"""Clocks, and the tables that the benchmarks print."""

import math
import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import ecostab


def timed(work, clock=time.process_time):
    began = clock()
    work()
    return clock() - began


def seconds_each(*works, seconds=0.5, rounds=7):
    """The least CPU time per replicate of each `work(replicates)`, in calls of about `seconds`.

    They take turns, since the speed of a shared machine drifts.
    """
    counts = [_replicates_for(work, seconds) for work in works]
    tries = [
        [timed(partial(work, count)) / count for work, count in zip(works, counts, strict=True)]
        for _ in range(rounds)
    ]
    return np.min(tries, axis=0)


def _replicates_for(work, seconds):
    """Each count is tried twice, since the first try may compile a kernel for large chunks."""
    count = 1
    while (spent := min(timed(partial(work, count)) for _ in range(2))) < seconds / 2:
        count = math.ceil(count * min(seconds / max(spent, 1e-6), 20))
    return count


def against_script(script, point, work, seconds=0.5):
    """The seconds per replicate of a plain script with one thread, and of ecostab's `work`."""
    with threadpool_limits(1):
        return seconds_each(lambda replicates: script(point, replicates, 1), work, seconds=seconds)


def runner(model, parameters, metrics=None, workers=1):
    """A function that runs so many replicates through the public API. It is compiled already."""

    def work(replicates):
        settings = {"metrics": metrics, "workers": workers, "samples": False}
        return ecostab.run(model, parameters, replicates=replicates, **settings)

    work(1)
    return work


def digits(value):
    """Three significant digits, and no exponent."""
    return f"{value:,.{max(2 - math.floor(math.log10(value)), 0)}f}" if value > 0 else "0"


def in_units(seconds):
    for unit, length in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= length:
            return f"{digits(seconds / length)} {unit}"
    return f"{digits(seconds * 1e9)} ns"


def times(ratio):
    return f"{digits(ratio)}×"


def written(parameters):
    return " ".join(f"{name}={value}" for name, value in parameters.items())


def table(header, rows):
    """The lines of a Markdown table, each as soon as its row is ready."""
    yield f"| {' | '.join(header)} |"
    yield f"|{'---|' * len(header)}"
    for row in rows:
        yield f"| {' | '.join(map(str, row))} |"
