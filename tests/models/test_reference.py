"""The values of independent implementations, in tests/reference_values.csv.

By default a point gets about two seconds, and is skipped if that buys too few replicates. With
ECOSTAB_FULL_TESTS=1 every point gets as many replicates as its reference had.
"""

import csv
import math
import os
from pathlib import Path

import pytest

import ecostab
from ecostab.runs.spec import make_spec

SECONDS = math.inf if os.environ.get("ECOSTAB_FULL_TESTS") else 2.0
LEAST_SHARE = 0.1
STANDARD_ERRORS = 4
# Which species survive a close call depends a little on the solver.
RELATIVE_ROOM = {"assembly": 0.02}
MARKS = {"assembly": pytest.mark.slow, "metacommunity": pytest.mark.slow}


def rows_by_point():
    points = {}
    with (Path(__file__).parents[1] / "reference_values.csv").open() as file:
        for row in csv.DictReader(file):
            points.setdefault((row["model"], row["parameters"]), []).append(row)
    return [
        pytest.param(*point, rows, id=" ".join(point), marks=MARKS.get(point[0], ()))
        for point, rows in points.items()
    ]


@pytest.mark.parametrize(("model", "written", "rows"), rows_by_point())
def test_the_reference_values_are_met(model, written, rows):
    parameters = dict(pair.split("=") for pair in written.split())
    metrics = [row["metric"] for row in rows]
    theirs = min(int(row["replicates"]) for row in rows)
    replicates = int(
        min(theirs, SECONDS / make_spec(model, metrics, parameters=parameters).costs[0])
    )
    if replicates < LEAST_SHARE * theirs:
        pytest.skip("this point is slow: set ECOSTAB_FULL_TESTS=1")

    run = ecostab.run(
        model, parameters, metrics=metrics, replicates=replicates, workers=1, samples=False
    )
    assert not run.summary(0).failed
    for row in rows:
        found, value = run.estimate(row["metric"]), float(row["value"])
        room = STANDARD_ERRORS * math.hypot(found.se, float(row["standard_error"]))
        room += RELATIVE_ROOM.get(model, 0) * abs(value)
        assert abs(found.value - value) < room, f"{row['metric']}: {found.value:g}, not {value:g}"
