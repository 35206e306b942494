"""Thresholds: against closed forms and independent values, and as jobs."""

import csv
import io
import json
import math
import types

import numpy as np
import pytest
from scipy import special

import ecostab
from ecostab import Measurements, Metric, Model, Parameter
from ecostab.api.questions import threshold
from ecostab.compute.chunks import compute_chunk
from ecostab.runs.chunk import Task
from ecostab.runs.ledger import Ledger
from ecostab.runs.spec import make_spec
from ecostab.studies.thresholds import from_curve
from tests.harness import eventually

COMPETITION = "threshold competition connectance=0.5 noise=0.5 --metric p_feasible"


def formula(function, kind="mean", exact=False):
    """A model whose metric y is a function of x and of each replicate's uniform number u."""

    def measure(request):
        u = np.random.Generator(np.random.PCG64(request.seed).advance(request.start))
        y = function(request.point["x"], u.random(request.count)) + np.zeros(request.count)
        return Measurements({"y": y}, {})

    return Model(
        "formula", "", "", "",
        parameters=(Parameter("x", "x", 0.0, ""),),
        metrics=(Metric("y", kind, "", ""),),
        kernels=lambda: types.SimpleNamespace(measure=measure),
        seconds=lambda point, metrics: 1e-7,
        memory=lambda point: 1e6,
        exact=lambda point: exact,
        has_dynamics=False,
    )  # fmt: skip


def question(model, level, end=1, seed=1, **options):
    exact = model.exact({})
    scan = {"x": np.linspace(0, end, 65 if exact else 17)}
    asked = {"along": "x", "metric": "y", "level": level, **options}
    return ecostab.Run(make_spec(model, None, 1 if exact else 64, seed, None, scan, asked))


def crossings(model, level, **options):
    """The search without threads, whose start would take most of the time."""
    blank = question(model, level, **options)
    ledger = Ledger(blank.spec)
    while tasks := ledger.missing():
        for task, spec in [(task, ledger.working_spec) for task in tasks]:
            ledger.add(compute_chunk(spec, task))
    return ledger.fill(blank).crossings


def test_without_chance_every_crossing_is_found_to_a_millionth():
    found = crossings(formula(lambda x, u: math.sin(x), exact=True), 0.5, end=7)
    truths = np.array([1, 5, 13]) * math.pi / 6
    assert [row.value for row in found] == pytest.approx(truths, abs=1e-9)
    for row, truth in zip(found, truths, strict=True):
        assert row.low <= truth <= row.high <= row.low + 1e-6
    assert found[1].note == "crossing 2 of 3, where it falls"


def test_a_dip_between_the_values_of_the_scan_is_found():
    found = crossings(formula(lambda x, u: (x - 0.507) ** 2, exact=True), 1e-6)
    assert [row.value for row in found] == pytest.approx([0.506, 0.508], abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "function", "level", "truth"),
    [
        ("share", lambda x, u: u < special.expit(30 * (x - 0.37)), 0.5, 0.37),
        ("share", lambda x, u: u < np.exp(-20 * x), 0.1, math.log(10) / 20),
        ("mean", lambda x, u: 3 * x * x - np.log(u), 2.0, math.sqrt(1 / 3)),
        ("median", lambda x, u: -x * np.log(u), 0.3, 0.3 / math.log(2)),
    ],
)
def test_the_interval_covers_the_truth_and_meets_the_tolerance(kind, function, level, truth):
    model = formula(function, kind)
    found = [crossings(model, level, seed=seed, tolerance=0.01) for seed in range(80)]
    assert all(len(rows) == 1 and rows[0].high - rows[0].low <= 0.02 for rows in found)
    assert np.mean([row.low <= truth <= row.high for [row] in found]) >= 0.875
    errors = [(row.value - truth) / (row.high - row.low) * 2 * 1.96 for [row] in found]
    assert 0.7 < np.std(errors) < 1.3  # So the intervals are not needlessly wide either.


@pytest.mark.parametrize("kind", ["share", "mean", "median"])
def test_a_jump_is_bracketed_though_the_model_does_not_say_that_it_is_exact(kind):
    [row] = crossings(formula(lambda x, u: x > 1 / 3, kind), 0.25)
    assert row.low <= 1 / 3 <= row.high <= row.low + 2e-6


@pytest.mark.parametrize(
    ("function", "note"),
    [
        (lambda x, u: u + 2, "no crossing: y is above 0.5 at the 17 values tried"),
        (lambda x, u: u, "y is too near 0.5 to tell at 17 values of x from 0 to 1"),
        (lambda x, u: u + (2 if x < 0.5 else np.nan), "y is undefined at 9 values of x from 0.5"),
    ],
)
def test_no_crossing_is_a_row_with_a_note(function, note):
    [row] = crossings(formula(function), 0.5)
    assert math.isnan(row.value)
    assert note in row.note


@pytest.mark.parametrize("exact", [True, False])
def test_a_crossing_where_the_metric_is_undefined_keeps_a_wide_interval(exact):
    model = formula(lambda x, u: np.nan if 0.4 < x < 0.6 else x + u / 100, exact=exact)
    [row] = crossings(model, 0.5)
    assert (row.low, row.high) == pytest.approx((0.4, 0.6), abs=0.01)
    assert "undefined" in row.note


def test_a_spent_budget_is_said_and_kept_to():
    [row] = crossings(formula(lambda x, u: u < x, "share"), 0.5, budget=20_000)
    assert 12_000 < row.replicates <= 20_000
    assert row.low < 0.5 < row.high
    assert "budget was spent" in row.note


def test_a_search_does_not_depend_on_how_its_work_is_divided():
    blank = question(formula(lambda x, u: u + x), 0.8, tolerance=0.01)
    ledger, chunks, fractions = Ledger(blank.spec), [], []
    while tasks := ledger.missing():
        point, start, stop = tasks[-1]
        chunks.append(compute_chunk(ledger.working_spec, Task(point, start, min(stop, start + 97))))
        ledger.add(chunks[-1])
        fractions.append(ledger.fraction_done)
    assert fractions == sorted(fractions)
    assert fractions[-2] < fractions[-1] == 1
    replayed = Ledger(blank.spec)
    for chunk in chunks * 2:
        replayed.add(chunk)
    whole = crossings(blank.spec.model, 0.8, tolerance=0.01)
    assert ledger.fill(blank).crossings == replayed.fill(blank).crossings == whole


def test_the_critical_strength_meets_independent_values(command):
    result = command(f"{COMPETITION} species=5,10,20,50 --along strength=0.05:1 --format csv")
    rows = list(csv.DictReader(io.StringIO(result.out)))
    assert list(rows[0]) == ["species", "strength", "strength_low", "strength_high", "note"]
    for row, truth in zip(rows, (0.4838, 0.2907, 0.1825, 0.1023), strict=True):
        half = (float(row["strength_high"]) - float(row["strength_low"])) / 2
        assert half <= 0.002 * 0.95
        assert abs(float(row["strength"]) - truth) < 2 * half
        assert row["note"] == ""


def test_enrichment_starts_the_cycles_at_the_hopf_bifurcation():
    run = threshold("rosenzweig-macarthur", along="K=2:6", metric="leading", level=0)
    assert [row.value for row in run.crossings] == pytest.approx([3], abs=1e-6)


def test_the_onset_of_chaos_is_not_lost_among_periodic_windows():
    """The scan's first value past the onset lies in a window."""
    alone = {"species": 1, "growth": "even", "sigma": 0, "steps": 5000, "burn_in": 1000}
    first = threshold("ricker", alone, along="r_max=2:3", metric="lyapunov").crossings[0]
    assert (first.value, first.direction) == (pytest.approx(2.6924, abs=1e-4), "rises")


def test_both_crossings_of_a_dip_are_rows():
    run = threshold(
        "competition", {"strength": "0.1,0.4"}, along="connectance=0:1", metric="p_feasible"
    )
    assert [row.direction for row in run.crossings] == ["", "falls", "rises"]
    assert run.crossing_columns()["strength"].tolist() == [0.1, 0.4, 0.4]


def test_a_short_sweep_is_filled_in_so_that_it_hides_no_dip():
    run = ecostab.Run(make_spec("competition", parameters={"strength": 0.4, "connectance": "0,1"}))
    assert len(from_curve(run, "connectance", "p_feasible").spec.values["connectance"]) == 17


def test_along_whole_numbers_the_crossing_is_interpolated():
    parameters = {"connectance": 0.5, "noise": 0.5, "strength": 0.28}
    [row] = threshold(
        "competition", parameters, along="species=2:40", metric="p_feasible"
    ).crossings
    assert 10 < row.low < row.value < row.high < 11
    assert "whole number" in row.note


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--along strength", "give a range"),
        ("--along strength=0.3", "give a range"),
        ("--along strength=0.3:0.3", "give a range"),
        ("--along strenght=0:1", "did you mean 'strength'"),
        ("--along noise=0:1", "given twice"),
        ("--along strength=-5:1", "out of range"),
        ("--along strength=0:1 --level 1", "between 0 and 1"),
        ("--along strength=0:1 --level nan", "level"),
        ("--along strength=0:1 --tolerance 0", "tolerance"),
        ("--along strength=0:1 --budget 0", "budget"),
        ("--along strength=0:1 --metric p_feasable", "did you mean 'p_feasible'"),
        ("species=2:4 --along strength=0.1,0.2,0.3 --together species,strength", "on its own"),
    ],
)
def test_a_bad_question_is_refused_in_one_line(words, cause, command):
    result = command(f"{COMPETITION} {words}")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert cause in result.err


def test_a_threshold_is_saved_stopped_and_resumed_like_any_run(toy, command):
    line = "threshold toy hold_from=20000 cost=1e-6 --along centre=-0.4:0.3 --metric p_high"
    job = command(f"{line} --detach -o found.toml").out.strip()
    eventually(lambda: "not finished" in str(ecostab.load(job).crossings))
    command(f"cancel {job}")
    stopped = ecostab.load("found.toml")
    assert (stopped.status, stopped.crossings[0].note) == ("cancelled", "not finished")
    toy.unlink()
    resumed = json.loads(command("resume found.toml --format json").out)["crossings"]
    assert resumed == json.loads(command(f"{line} --format json").out)["crossings"]
    assert ecostab.load("found.toml").crossings[0].value == resumed[0]["centre"]
    assert resumed[0]["centre"] == pytest.approx(0, abs=0.02)
