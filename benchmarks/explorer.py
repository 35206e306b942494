"""How quickly the explorer answers, and how much it sends down the link."""

import itertools
import re
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.terminal import DOWN, LEFT, RIGHT, Terminal
from benchmarks.timing import digits, in_units, table
from ecostab.models import BUILT_IN

SIZE = (120, 40)
DOTS = rb"\xe2[\xa0-\xa3\x97]"


def link():
    """The explorer in a 120×40 true-colour terminal."""
    with tempfile.TemporaryDirectory() as folder:

        def explorer(*arguments, **variables):
            """A first start, since a later one reopens what the last one left."""
            home = tempfile.mkdtemp(dir=folder)
            private = {f"XDG_{name}_HOME": f"{home}/{name}" for name in ("STATE", "CONFIG")}
            private["ECOSTAB_RUNS"] = f"{home}/runs"
            return Terminal(*arguments, size=SIZE, folder=folder, **private, **variables)

        measures = (first_frame, first_curve, idle, nudges, busy)
        rows = itertools.chain.from_iterable(
            measure(explorer, Path(folder)) for measure in measures
        )
        yield from table(("Measure", "Found", "Limit"), rows)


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
