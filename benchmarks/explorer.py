"""How quickly the explorer answers, and how much it sends down the link."""

import re
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.terminal import DOWN, ENTER, LEFT, RIGHT, UP, Terminal
from benchmarks.timing import digits, in_units, table
from ecostab.models import BUILT_IN
from ecostab.runs.estimates import Estimate
from ecostab.runs.file import write_run
from ecostab.runs.run import Run, Summary
from ecostab.runs.spec import make_spec

SIZE, LARGE_SIZE = (120, 40), (160, 48)
DOTS = rb"\xe2[\xa0-\xa3\x97]"
BACKSPACE = "\x7f"

LARGE_SWEEPS = {
    "a curve of 10,000 points": {"sigma": "0.0001:1:0.0001"},
    "a map of 10,000 points": {"sigma": "0.01:1:0.01", "connectance": "0.01:1:0.01"},
    "a curve of 100,000 points": {"sigma": "0.00001:1:0.00001"},
    "a map of 100,000 points": {"sigma": "0.001:1:0.001", "connectance": "0.01:1:0.01"},
}
READOUT = r"sigma [\d.e-]+(, connectance [\d.]+)?:"
SPECIES_ROW, SIGMA_ROW = r"species +S +\d+", r"sigma +σ +[\d.:e-]+"


def link():
    """The explorer in a 120×40 true-colour terminal."""
    measures = (first_frame, first_curve, idle, nudges, busy)
    yield from table(("Measure", "Found", "Limit"), _rows(measures, SIZE))


def keys():
    """The wait for a key at the largest sizes, in a 160×48 terminal. The limit is 100 ms."""
    measures = (large_sweeps, large_job, many_runs, large_file)
    header = ("Key", "Median", "Slowest", "Median CPU", "Most CPU")
    yield from table(header, _rows(measures, LARGE_SIZE))


def _rows(measures, size):
    with tempfile.TemporaryDirectory() as folder:

        def explorer(*arguments, **variables):
            """A first start, since a later one reopens what the last one left."""
            home = tempfile.mkdtemp(dir=folder)
            private = {f"XDG_{name}_HOME": f"{home}/{name}" for name in ("STATE", "CONFIG")}
            private["ECOSTAB_RUNS"] = f"{home}/runs"
            return Terminal(*arguments, size=size, folder=folder, **private | variables)

        for measure in measures:
            yield from measure(explorer, Path(folder))


def first_frame(explorer, folder):
    times = []
    for _ in range(5):
        began = time.monotonic()
        with explorer() as terminal:
            terminal.listen(30, until=rb"saved result")
            times.append(time.monotonic() - began)
    yield "First frame, with its figure (median of 5)", in_units(statistics.median(times)), "1 s"


def first_curve(explorer, folder):
    """From starting `ecostab MODEL` with nothing compiled, to dots in the plot in front."""
    times = {}
    for model in BUILT_IN:
        empty = str(folder / f"cache-{model}")
        began = time.monotonic()
        with explorer(model, ECOSTAB_CACHE=empty, ECOSTAB_SHARED_CACHE=empty) as terminal:
            while not _dots_in_front(terminal).strip():
                if not terminal.listen(120, until=DOTS):
                    raise SystemExit(f"no curve came:\n{terminal.text()}")
                times[model] = time.monotonic() - began
            children = psutil.Process(terminal.process.pid).children(recursive=True)
        psutil.wait_procs(children, timeout=10)  # So that the next start has the cores.
    assembly, slowest = times.pop("assembly"), max(times, key=times.get)
    measure = f"First curve on an empty cache: `{slowest}`, the slowest of {len(times)} models"
    yield measure, in_units(times[slowest]), "2.5 s"
    yield "First trajectory of `assembly` on an empty cache", in_units(assembly), "none"


def idle(explorer, folder):
    with explorer() as terminal:
        terminal.expect("saved result")
        app = psutil.Process(terminal.process.pid)

        def cpu_in(seconds):
            processes = [app, *app.children()]
            before = sum(sum(process.cpu_times()[:2]) for process in processes)
            sent = len(terminal.listen(seconds))
            return sum(sum(process.cpu_times()[:2]) for process in processes) - before, sent

        while cpu_in(2)[0] > 0.2:  # The kernels are being loaded.
            pass
        cpu, sent = cpu_in(20)
    yield "Idle for 20 s: bytes sent", sent, "0"
    yield "Idle: share of a core, with the preview process", f"{cpu / 20:.2%}", "1%"


def nudges(explorer, folder):
    """The parameter is the third row of each form."""
    for source, page, what in (
        ("fowler2009-fig2a", "", "curve"),
        ("fowler2012-fig3a", "", "curve"),
        ("competition", "]", "eigenvalues"),
    ):
        with explorer(source) as terminal:
            terminal.expect("Parameters")
            terminal.type("2", DOWN, DOWN, page, "+")
            terminal.expect("preview of")
            times = []
            for key in "+-+-+-+":
                terminal.listen(2.5)
                times.append(_wait_for_new_dots(terminal, key))
        measure = f"Nudge to first points: {what} of `{source}` (median of 7)"
        yield measure, in_units(statistics.median(times)), "300 ms"


def _dots_in_front(terminal):
    rows = terminal.text().splitlines()[: SIZE[1] // 2]
    return re.sub("[^⠁-⣿●]", " ", "".join(rows))


def _wait_for_new_dots(terminal, key):
    """Until the bytes have come that change the plot in front, not just paint it again."""
    before, began = _dots_in_front(terminal), time.monotonic()
    terminal.type(key)
    while terminal.listen(10, until=DOTS):
        waited = time.monotonic() - began
        if (now := _dots_in_front(terminal)) != before and now.strip():
            return waited
    raise SystemExit(f"the plot did not change:\n{terminal.text()}")


def busy(explorer, folder):
    """A job has every core, while its plots fill in and the cursor moves along them."""
    runs = {
        "curves": 'model = "biomass"\nreplicates = 1000000\nmetrics = ["cv"]\n'
        '[parameters]\nspecies = "2:12"\nrho = "0,0.9"',
        "a heat map": 'model = "ricker"\nreplicates = 10000000\nmetrics = ["p_stable"]\n'
        '[parameters]\nspecies = "2:24"\nr_max = "2:3.5:0.1"',
        "assembly": 'model = "assembly"\nreplicates = 100\n[parameters]\np_mutualism = 0.5',
    }
    for what, text in runs.items():
        (folder / "busy.toml").write_text(text)
        with explorer("busy.toml") as terminal:
            terminal.expect("Parameters")
            terminal.type("r3")
            terminal.expect(r"\d+%, .* left")
            rate = len(terminal.listen(10)) / 10
            yield f"Sent during a run: {what}", f"{digits(rate / 1000)} kB/s", "50 kB/s"
            if what != "assembly":
                waits = _key_waits(terminal)
                slow = in_units(np.percentile(waits, 95))
                yield f"Key to new cursor on {what}, cores busy (95th percentile)", slow, "50 ms"
            terminal.type("x")
            terminal.expect("cancelled")


def _key_waits(terminal):
    middle = int(terminal.expect(r"species (\d+), .*: ")[1])
    waits = []
    for key, species in [(RIGHT, middle + 1), (LEFT, middle)] * 100:
        began = time.monotonic()
        terminal.type(key)
        terminal.listen(30, until=rb"species %d, [^:]*: \d" % species)
        waits.append(time.monotonic() - began)
        terminal.listen(0.07)
    return waits


def large_sweeps(explorer, folder):
    for what, sweeps in LARGE_SWEEPS.items():
        _write_made_up_run(folder / "large.toml", sweeps)
        with explorer("large.toml") as terminal:
            terminal.expect(READOUT)
            terminal.type("3")
            yield _waits(f"Cursor on {what}", terminal, [RIGHT, LEFT] * 10, READOUT)
            terminal.type("2")
            yield _waits(f"Nudge a value of {what}", terminal, "+-" * 5, SPECIES_ROW)
            terminal.type(DOWN, DOWN)
            yield _waits(f"Nudge the sweep of {what}", terminal, "++--" * 2, SIGMA_ROW)


def large_job(explorer, folder):
    """The job has every core. The keys go on for a minute, while its results grow."""
    for what in ("a curve of 100,000 points", "a map of 100,000 points"):
        spec = make_spec("random-matrix", parameters={"species": 8, **LARGE_SWEEPS[what]})
        write_run(Run(spec), folder / "job.toml")
        with explorer("job.toml") as terminal:
            terminal.expect("Parameters")
            terminal.type("r3")
            try:
                terminal.expect(READOUT)
                yield _waits(f"Cursor during a job: {what}", terminal, [RIGHT, LEFT] * 90, READOUT)
                terminal.type("2")
                yield _waits(f"Nudge during a job: {what}", terminal, "+-" * 10, SPECIES_ROW)
            finally:
                terminal.type("x")
                terminal.expect("cancelled")


def many_runs(explorer, folder):
    runs = folder / "many"
    runs.mkdir()
    _write_made_up_run(runs / "run-0.toml", {"sigma": "0.1:1:0.1"})
    for number in range(1, 5000):
        (runs / f"run-{number}.toml").write_bytes((runs / "run-0.toml").read_bytes())
    with explorer(ECOSTAB_RUNS=str(runs)) as terminal:
        terminal.expect("saved result")
        either = r"run-\d+|Parameters"
        yield _waits("`o` with 5,000 saved runs, and `q`", terminal, "oq" * 8, either)
        terminal.type("o")
        terminal.expect(r"1 of 5,?0\d\d")
        yield _waits("Move in that list", terminal, [DOWN, UP] * 5, r"\d+ of 5,?0\d\d")
        terminal.type("/")
        typed = [*"run-123", *BACKSPACE * 6]
        yield _waits("Type in its search", terminal, typed, r"(?m)^. (r\S*|/ searches)")


def large_file(explorer, folder):
    runs = folder / "one"
    runs.mkdir()
    _write_made_up_run(runs / "large.toml", LARGE_SWEEPS["a map of 100,000 points"])
    with explorer(ECOSTAB_RUNS=str(runs)) as terminal:
        terminal.expect("saved result")
        terminal.type("3o")
        terminal.expect("large +random-matrix")
        yield _waits(
            "Open a file of 100,000 points", terminal, ENTER, r"(?m)^ (opening|a Annotate)"
        )
        terminal.type("q")
        readouts = rf"species \d+, rho 0:|{READOUT}"
        yield _waits("Cursor meanwhile, and after", terminal, [RIGHT, LEFT] * 15, readouts)
        terminal.expect(READOUT)


def _write_made_up_run(path, sweeps):
    """Its results are a formula, since computing them would take minutes."""
    spec = make_spec("random-matrix", "leading", parameters=sweeps)
    summaries = {}
    for point in range(spec.size):
        value = 3 * spec.point(point)["sigma"] - 1
        found = Estimate(value, 0.01, spec.replicates, value - 0.02, value + 0.02)
        summaries[point] = Summary(spec.replicates, {}, {"leading": found})
    write_run(Run(spec, "done", summaries), path)


def _waits(what, terminal, keys, pattern):
    """A row of the table. A key is answered once the text that matches the pattern has changed.

    The CPU time is the explorer's, in all its threads: about the wait on an idle machine.
    """
    app = psutil.Process(terminal.process.pid)
    terminal.listen(0.5)
    waits, cpu = [], []
    for key in keys:
        before = terminal.expect(pattern)[0]
        start = time.monotonic(), sum(app.cpu_times()[:2])
        terminal.type(key)
        # The bytes are timed as they come, and read afterwards, since reading them is slow.
        arrivals = []
        while not (found := re.search(pattern, terminal.text(0))) or found[0] == before:
            while not arrivals or time.monotonic() - start[0] < 0.3:
                if terminal.listen(0.3, until=rb"."):
                    clocks = time.monotonic(), sum(app.cpu_times()[:2])
                    arrivals.append((len(terminal.received), clocks))
                elif time.monotonic() - start[0] > 60:
                    raise SystemExit(f"{what}: {key!r} changed nothing:\n{terminal.text()}")
            received, end = arrivals.pop(0)
            terminal.text(received)
        waits.append(end[0] - start[0])
        cpu.append(end[1] - start[1])
    figures = (statistics.median(waits), max(waits), statistics.median(cpu), max(cpu))
    return what, *(f"{seconds * 1000:.0f} ms" for seconds in figures)
