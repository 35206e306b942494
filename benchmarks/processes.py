"""Whole processes: the first run ever, a warm start, and peak memory."""

import os
import subprocess
import sys
import tempfile

import ecostab
from benchmarks.timing import in_units, table
from ecostab.models import BUILT_IN

# The process reads its own peak, since the one that its parent is told includes the parent's.
MEMORY_PROBE = """
import sys, ecostab
preset = ecostab.load(sys.argv[1])
point, replicates = map(int, sys.argv[2:])
ecostab.run(preset, preset.spec.point(point), replicates=replicates, workers=1)
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
"""
MEMORY_SECONDS = 1.0


def python(*arguments, **environment):
    """The output of a new process, whose jobs and history are thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        private = {"XDG_STATE_HOME": folder, "XDG_CONFIG_HOME": folder}
        return subprocess.run(
            [sys.executable, *map(str, arguments)],
            env=os.environ | private | environment,
            stdout=subprocess.PIPE,
            check=True,
        ).stdout


def both_clocks(*arguments, **environment):
    """The elapsed time and the CPU time of a new process."""
    before = os.times()
    python(*arguments, **environment)
    after = os.times()
    cpu = [times.children_user + times.children_system for times in (before, after)]
    return after.elapsed - before.elapsed, cpu[1] - cpu[0]


def starts():
    """A small `ecostab run` with an empty cache of compiled code, and then with a full one."""

    def row(model):
        replicates = max(min(int(0.05 / ecostab.load(model).spec.costs[0]), 1000), 1)
        command = ("-m", "ecostab", "run", model, "-n", replicates, "-w", 1)
        with tempfile.TemporaryDirectory() as cache:
            cold, *warm = (both_clocks(*command, XDG_CACHE_HOME=cache) for _ in range(3))
        return f"`ecostab run {model} -n {replicates}`", *map(in_units, (*cold, *min(warm)))

    header = ("Command", "First run ever", "Its CPU time", "A later run", "Its CPU time")
    return table(header, map(row, BUILT_IN))


def memory():
    """The peak of a process with one worker, at the slowest point of each model's presets."""

    def row(model):
        runs = [ecostab.load(entry.path) for entry in ecostab.list_presets(model)]
        run = max(runs, key=lambda run: run.spec.costs.max())
        point = int(run.spec.costs.argmax())
        replicates = min(max(int(MEMORY_SECONDS / run.spec.costs[point]), 1), run.spec.replicates)
        ecostab.run(model, replicates=1, metrics=run.spec.metrics)  # Compiling takes more.
        kilobytes = int(python("-c", MEMORY_PROBE, run.path, point, replicates))
        return f"`{run.name}`", run.spec.label(point), f"{kilobytes * 1024 / 1e6:,.0f} MB"

    models = [model for model in BUILT_IN if ecostab.list_presets(model)]
    return table(("Preset", "Point", "Peak memory"), map(row, models))


def verdicts():
    """The shortcuts against `eigvals`. A mismatch ends the benchmarks with an error."""
    yield "```text"
    for module in ("verdicts_small", "verdicts_large"):
        yield from python("-m", f"benchmarks.{module}").decode().splitlines()
    yield "```"
