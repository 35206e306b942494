"""Paired differences between the points of a run."""

import csv
import io
import json

import numpy as np
import pytest
from scipy import stats

import ecostab
from ecostab import versus
from ecostab.api.questions import difference

EVERY_KIND = "p_high,mean,median,ratio,expected,halves"


@pytest.mark.filterwarnings("ignore:Recomputing")
def test_a_difference_of_shares_meets_the_independent_value():
    parameters = {"species": 7, "connectance": 0.5, "strength": "0.4,0.405"}
    run = ecostab.run("competition", parameters, replicates=50_000, samples=False)
    table = versus(run, {"strength": 0.4}).columns()
    assert table["p_stable_diff"][1] == pytest.approx(-0.01537, abs=0.002)
    assert table["p_stable_diff_se"][1] == pytest.approx(0.123 / 50_000**0.5, rel=0.06)
    assert (table["p_stable_diff"][0], table["p_stable_diff_se"][0]) == (0, 0)

    stable = ecostab.replicate_values(run)["p_stable"].reshape(2, -1)
    assert table["p_stable_diff_se"][1] == pytest.approx(stats.sem(stable[1] - stable[0]))
    assert difference(run, "p_stable", 1, 0).se == table["p_stable_diff_se"][1]


def test_every_kind_of_metric_is_compared_within_the_other_sweeps(toy):
    parameters = {"failing": "0,0.3", "centre": "0,0.1,0.2"}
    run = ecostab.run("toy", parameters, metrics=EVERY_KIND, replicates=400, samples=False)
    table = versus(run, {"centre": "0.1"}).columns()
    for name in ("p_high", "mean", "median", "ratio", "expected", "halves[0:0.5]"):
        values = table[name].reshape(2, 3)
        assert table[f"{name}_diff"] == pytest.approx((values - values[:, 1:2]).ravel())
        if name != "expected":
            assert 0 < table[f"{name}_diff_se"][0] < 2**0.5 * table[f"{name}_se"][0]
    assert np.isnan(table["expected_diff_se"]).all()


def test_the_command_gives_them_in_each_format(toy, command):
    line = "run toy centre=0,0.1 --metrics p_high --versus centre=0"
    row = list(csv.DictReader(io.StringIO(command(f"{line} --format csv").out)))[1]
    point = json.loads(command(f"{line} --format json").out)["points"][1]
    assert float(row["p_high_diff"]) == point["p_high_diff"] == pytest.approx(0.1, abs=0.03)
    assert float(row["p_high_diff_se"]) == point["p_high_diff_se"]
    assert "p_high_diff" in command(line).out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("centre=0.3", "not one of the values of centre=0,0.1"),
        ("centre=0,0.1", "not one of the values"),
        ("failing=0", "not swept"),
        ("center=0", "did you mean 'centre'"),
        ("centre", "NAME=VALUE"),
    ],
)
def test_a_bad_reference_is_refused_before_any_work(words, cause, toy, command):
    result = command(f"run toy centre=0,0.1 --versus {words}")
    assert (result.status, ecostab.list_jobs()) == (2, [])
    assert cause in result.err
