"""Whole processes: the first run ever, a warm start, and peak memory."""

import os
import subprocess
import sys
import tempfile
import time

import ecostab
from benchmarks.terminal import Terminal
from benchmarks.timing import in_units, table, timed
from ecostab.models import BUILT_IN, TYPED

# The process reads its own peak, since the one that its parent is told includes the parent's.
MEMORY_PROBE = """
import sys, ecostab
preset = ecostab.load(sys.argv[1])
point, replicates = map(int, sys.argv[2:])
ecostab.run(preset, preset.spec.point(point), replicates=replicates, workers=1)
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
"""
MEMORY_SECONDS = 1.0

AVX2_ONLY = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "",
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}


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


def elapsed(*arguments, **environment):
    """The time that a new process takes."""
    return timed(lambda: python(*arguments, **environment), time.perf_counter)


def avx2():
    """The ratios again, with numba, NumPy and OpenBLAS held to AVX2."""
    printed = python("-m", "benchmarks", "ratios", **AVX2_ONLY).decode()
    return [line for line in printed.splitlines() if line.startswith("|")]


def cold_in_a_terminal(*arguments):
    """The time of a command with an empty cache, where it may print a preview and leave a job."""
    with tempfile.TemporaryDirectory() as folder:
        private = {"XDG_STATE_HOME": folder, "XDG_CACHE_HOME": folder}
        with Terminal(*map(str, arguments), **private) as terminal:
            seconds = timed(terminal.exit_status, time.perf_counter)
        python("-c", "import ecostab; [job.wait() for job in ecostab.list_jobs()]", **private)
    return seconds


def starts():
    """A small `ecostab run` with an empty cache of compiled code, and then with a full one."""

    def row(model):
        replicates = max(min(int(0.05 / ecostab.load(model).spec.costs[0]), 1000), 1)
        command = ("-m", "ecostab", "run", model, "-n", replicates, "-w", 1)
        with tempfile.TemporaryDirectory() as cache:
            cold, *warm = (elapsed(*command, XDG_CACHE_HOME=cache) for _ in range(3))
        times = cold_in_a_terminal(*command[2:]), cold, min(warm)
        return f"`ecostab run {model} -n {replicates}`", *map(in_units, times)

    header = ("Command", "Empty cache", "The same, into a file", "Later")
    return table(header, map(row, [*(name for name in BUILT_IN if name not in TYPED), "food-web"]))


def memory():
    """The peak of a process with one worker, at the slowest point of each model's presets."""

    def megabytes(model):
        runs = [ecostab.load(entry.path) for entry in ecostab.list_presets(model)]
        run = max(runs, key=lambda run: run.spec.costs.max())
        point = int(run.spec.costs.argmax())
        replicates = min(max(int(MEMORY_SECONDS / run.spec.costs[point]), 1), run.spec.replicates)
        return int(python("-c", MEMORY_PROBE, run.path, point, replicates)) * 1024 / 1e6

    peaks = {model: megabytes(model) for model in BUILT_IN if ecostab.list_presets(model)}
    largest = max(peaks, key=peaks.get)
    yield (
        f"At the slowest point of each model's presets, a process with one worker peaks at "
        f"{min(peaks.values()):.0f} to {peaks[largest]:.0f} MB (`{largest}`)."
    )


def verdicts():
    """The shortcuts against `eigvals`. A mismatch ends the benchmarks with an error."""
    yield "```text"
    for module in ("verdicts_small", "verdicts_large"):
        yield from python("-m", f"benchmarks.{module}").decode().splitlines()
    yield "```"
