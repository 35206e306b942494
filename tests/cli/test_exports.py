from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ecostab
from ecostab.runs.report import csv_text
from tests.harness import eventually

EVERY_KIND = "p_high,mean,median,ratio,expected,halves"


@pytest.fixture
def saved(command, toy):
    command(f"run toy centre=0,1 failing=0.2 --metrics {EVERY_KIND} -n 450 -o run.toml")
    return ecostab.load("run.toml")


def test_the_table_per_point_is_what_show_prints(saved, command):
    assert command("export run.toml out.csv").status == 0
    assert Path("out.csv").read_text() == command("show run.toml --format csv").out
    table = pd.read_csv("out.csv")
    pd.testing.assert_frame_equal(table, pd.DataFrame(saved.columns()), rtol=1e-14)


def test_the_replicates_add_up_to_the_summaries(saved, command):
    assert "Recomputing 900 replicates" in command("export run.toml out.csv --per-replicate").err
    table, summary = pd.read_csv("out.csv"), saved.columns()
    points = table.groupby("centre")
    assert list(table.replicate) == [*range(450)] * 2
    assert set(table.failure.dropna()) == {"bad luck"}
    for name, pooled in {
        "failed": points.failed.sum(),
        "p_high": points.p_high.mean(),
        "mean_se": points["mean"].sem(),
        "median": points["median"].median(),
        "ratio": points.ratio_numerator.sum() / points.ratio_denominator.sum(),
        "halves[0:0.5]": points["halves[0:0.5]"].mean(),
    }.items():
        np.testing.assert_allclose(pooled, summary[name], rtol=1e-12, err_msg=name)


def test_slow_replicates_are_exported_from_their_checkpoints(command, toy, monkeypatch):
    command("run toy cost=1 failing=0.5 -n 6 -o run.toml")
    with pytest.warns(UserWarning, match="Recomputing"):
        recomputed = ecostab.replicate_values(ecostab.run("run.toml"))
    monkeypatch.delattr("toy_model.measure")
    assert "Recomputing" not in command("export run.toml out.csv --per-replicate").err
    assert Path("out.csv").read_text() == csv_text(recomputed)


def test_an_unfinished_run_exports_what_it_has_and_says_so(command, toy):
    job = ecostab.start("toy", {"hold_from": 500}, workers=1)
    eventually(lambda: job.run().replicates_done)
    job.cancel()
    toy.unlink()
    assert "results so far" in command(f"export {job.id} out.csv --per-replicate").err
    assert pd.read_csv("out.csv")["mean"].mean() == pytest.approx(job.run().estimate("mean").value)


@pytest.mark.parametrize(
    ("name", "mark"),
    [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<svg"), ("a.txt", b"centre")],
)
def test_figures(saved, command, name, mark):
    assert command("export run.toml", name).status == 0
    assert mark in Path(name).read_bytes()


def test_text_in_a_cell_is_no_formula_and_a_negative_number_stays_one():
    columns = {"@name": np.array(["=1+1", "a,b"]), "x": np.array([-1.5, np.inf])}
    assert csv_text(columns) == "'@name,x\n'=1+1,-1.5\n\"a,b\",\n"
