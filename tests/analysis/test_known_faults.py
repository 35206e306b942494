"""Faults that users of other tools have reported, each with its right value."""

import math
from pathlib import Path

import numpy as np
import pytest

from ecostab import analyze


@pytest.fixture
def report(command):
    def run(text, *options):
        Path("a.csv").write_text(text)
        return command("analyze", "a.csv", *options, "--format", "json")

    return run


def test_rows_and_columns_are_not_mixed_up(report):
    document = report("1,0.5\n0,1\n")
    assert document["equilibrium"] == [0.5, 1]
    assert "row = affected species: species 2 harms species 1 by 0.5." in document["reading"]
    document = report("1,0.5\n0,1\n", "--transpose")
    assert document["equilibrium"] == [1, 0.5]
    assert "column = affected species: species 1 harms species 2 by 0.5." in document["reading"]


def test_an_explosion_is_unbounded_growth_and_not_nan(report):
    simulation = report("-1,2\n2,-1\n", "--growth", 1, "--start", 1)["simulation"]
    assert simulation["outcome"] == "unbounded growth near t = 0.693"
    assert simulation["duration"] == pytest.approx(math.log(2), rel=1e-4)
    assert None not in simulation["final"]


def test_an_extinct_species_neither_returns_nor_turns_negative():
    trajectory = analyze([[1, 0.5], [1.5, 1]], duration=1e6).trajectory
    loser = trajectory.populations[:, 1]
    extinction = np.argmin(loser > 0)
    assert trajectory.times[extinction] < 100 and trajectory.times[-1] == 1e6
    assert (loser[extinction:] == 0).all()
    assert trajectory.populations[-1, 0] == pytest.approx(1)


def test_a_vanishing_density_is_not_alive(report):
    simulation = report("1\n", "--dynamics", "ricker", "--growth", 10, "--start", 0.5)["simulation"]
    assert (simulation["final"], simulation["richness"]) == ([0], 0)
    assert simulation["outcome"] == "every species is extinct by t = 2"


def test_a_species_that_starts_at_zero_is_not_alive():
    result = analyze(np.eye(3), start="0.5,0,0.5")
    assert set(result.trajectory.richness) == {2}
    assert result.inspection.species_table()[1][1][-1] == "absent"


def test_a_singular_matrix_has_no_unique_equilibrium(report, command):
    document = report("1,1\n1,1\n")
    assert document["equilibrium"] is document["leading"] is None
    assert document["feasible"] is document["stable"] is False
    assert "No unique equilibrium." in command("analyze", "a.csv")


def test_constant_lone_or_absent_species_do_not_break_synchrony(command):
    samples = {
        "constant": [(1, 2, 5), (3, 1, 5), (2, 6, 5)],
        "lone": [(1, 0, 0), (3, 0, 0), (2, 0, 0)],
        "once": [(1, 2, 3)],
        "still": [(0.1, 0.2, 0)] * 3,
        "zeros": [(0, 0, 0)] * 3,
    }
    rows = [
        f"{plot},{t},{a},{b},{c}" for plot in samples for t, (a, b, c) in enumerate(samples[plot])
    ]
    Path("a.csv").write_text("\n".join(["plot,year,a,b,c", *rows]))
    groups = command("series", "a.csv", "--format", "json")["groups"]
    assert [(group["synchrony"], group["note"]) for group in groups] == [
        (pytest.approx(7 / (1 + math.sqrt(7)) ** 2), ""),
        (1, "only one species varies"),
        (None, "fewer than two times"),
        (None, "no species varies"),
        (None, "every abundance is 0"),
    ]
    assert "zeros,3,,,,,0.0,every abundance is 0" in command("series", "a.csv", "--format", "csv")


def test_a_point_that_cannot_be_drawn_is_counted_and_the_others_finish(command):
    # No community of these growth rates has eigenvalues so small.
    sweep = ["max_leading=0.01,0.95", "max_draws=200", "species=3", "--metrics", "acceptance"]
    document = command("run", "biomass", *sweep, "-n", 8, "-w", 1, "--format", "json")
    impossible, possible = document["points"]
    assert (impossible["failed"], possible["failed"], document["status"]) == (8, 0, "done")
    assert list(impossible["failures"].values()) == [8]
    assert possible["acceptance"] > 0
