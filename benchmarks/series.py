"""`ecostab series` on large files, against pandas."""

import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.processes import python
from benchmarks.timing import in_units, table, times

SHAPES = ((100, 50, 200), (10_000, 10, 10), (100_000, 5, 2))
"""Plots, years and species, whose product is a million."""

# A small process starts the command, since a child's peak memory includes its parent's.
PROBE = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", *sys.argv[1:]], stderr=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def series():
    """The CPU time and peak memory of `ecostab series` on a million rows."""

    def row(shape):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "cover.csv")
            _write_survey(path, *shape)
            theirs, *plain = _measured("benchmarks.plain.series", path)
            ours, *own = _measured("ecostab", "series", path, "--group=plot", "--format=csv")
        np.testing.assert_allclose(np.sort(ours["cv"]), np.sort(theirs["cv"]), rtol=1e-5)
        costs = (f"{in_units(seconds)}, {size:.0f} MB" for seconds, size in (plain, own))
        return f"{shape[0]:,}", *costs, ", ".join(map(times, np.divide(own, plain)))

    return table(("Plots", "pandas", "ecostab", "ecostab over pandas"), map(row, SHAPES))


def _write_survey(path, plots, years, species):
    levels = {
        "plot": [f"plot {number}" for number in range(plots)],
        "year": range(1970, 1970 + years),
        "species": [f"Genus species{number}" for number in range(species)],
    }
    index = pd.MultiIndex.from_product(levels.values(), names=levels)
    cover = np.random.default_rng(1).lognormal(size=len(index)).round(3)
    pd.DataFrame({"cover": cover}, index).to_csv(path)


def _measured(module, *arguments):
    """The table that a new process prints, its CPU seconds, and its peak in megabytes."""
    *lines, costs = python("-c", PROBE, module, *arguments).decode().splitlines()
    seconds, kilobytes = map(float, costs.split())
    return pd.read_csv(io.StringIO("\n".join(lines))), seconds, kilobytes * 1024 / 1e6
