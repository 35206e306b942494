import csv
import io
import json
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

import ecostab
from ecostab.models import BUILT_IN
from tests.harness import PATIENCE, numbers


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_version(command):
    assert command("--version") == (0, f"ecostab {ecostab.__version__}\n", "")


def test_a_commands_help_keeps_the_capitals_of_its_summary(command):
    assert "Write a run as CSV, text, PNG, SVG or PDF." in command("export --help").out


def test_jobs_as_json_say_when_they_started_in_any_time_zone(command, toy):
    before = datetime.now(UTC).replace(microsecond=0)
    assert command("run toy -n 5").status == 0
    (job,) = json.loads(command("jobs --format json").out)
    assert before <= datetime.fromisoformat(job["started"]) <= datetime.now(UTC)


def test_models_lists_every_model_and_preset(command):
    words = command("models").out.split()
    assert {*BUILT_IN, *(preset.name for preset in ecostab.list_presets())} <= set(words)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_model_is_described_in_full_and_in_ascii(command, name):
    out, model = command(f"models {name} --ascii").out, ecostab.get_model(name)
    assert out.isascii()
    assert all(f"  {parameter.name}=" in out for parameter in model.parameters)
    assert all(f"  {metric.name} " in out for metric in model.metrics)


def test_csv_has_a_row_per_point_at_full_precision(command, toy):
    from toy_model import draws

    status, out, err = command("run toy failing=0,0.3,1 -n 50 --metrics mean --format csv")
    whole, part, none = rows(out)
    assert status == 0
    assert list(whole) == ["failing", "replicates", "failed", "mean", "mean_se", "mean_n"]
    u = draws(1, 0, 50)
    assert float(whole["mean"]) == pytest.approx(u.mean(), rel=1e-15)
    assert (int(part["failed"]), int(part["mean_n"])) == (sum(u < 0.3), sum(u >= 0.3))
    assert list(none.values()) == ["1.0", "50", "50", "", "", "0"]
    assert (
        f"{50 + sum(u < 0.3)} replicates failed at failing 0.3 and 1 other point: bad luck" in err
    )


def test_json_has_null_for_what_is_undefined(command, toy):
    document = json.loads(command("run toy failing=0,1 -n 50 --seed 3 --format json").out)
    assert (document["model"], document["seed"], document["status"]) == ("toy", 3, "done")
    whole, none = document["points"]
    assert whole["mean_low"] < whole["mean"] < whole["mean_high"]
    assert (none["mean"], none["failures"]) == (None, {"bad luck": 50})


def test_a_seed_fixes_the_output_for_any_workers_sweep_or_other_metrics(command):
    line = "run competition strength=0.4 -n 5000 --format csv"
    swept = command(f"{line} species=4:12:4 -w 1").out
    assert command(f"{line} species=4:12:4 -w 2").out == swept
    assert command(f"{line} species=4:12:4 -w 2 --seed 2").out != swept
    (alone,) = rows(command(f"{line} species=8 --metrics p_stable").out)
    assert alone.items() <= rows(swept)[1].items()


@pytest.mark.parametrize("form", ["csv", "json"])
def test_show_and_resume_print_what_run_printed(command, toy, monkeypatch, form):
    printed = command(f"run toy centre=0:3 -o run.toml --format {form}").out
    monkeypatch.delattr("toy_model.measure")
    assert command(f"show run.toml --format {form}").out == printed
    assert command(f"resume run.toml --format {form}").out == printed
    assert command(f"show run --format {form}").out == printed  # By the name of a recent save


def test_show_draws_every_plot_of_a_run(command):
    command("run competition species=2:6 -n 100 -w 1 -o run.toml")
    out = command("show run.toml --ascii").out.lower()
    assert out.isascii()
    assert all(word in out for word in ("p_stable", "eigenvalues", "richness", "biomass"))


def test_a_single_point_is_printed_as_a_column(command, toy):
    lines = [line.split() for line in command("run toy centre=2 -n 9").out.splitlines()]
    assert ["p_high", "1", "±", "0.1"] in lines and ["replicates", "9"] in lines


def test_a_note_cannot_drive_the_terminal(command, toy):
    ecostab.save(replace(ecostab.run("toy"), note="[bold]\x1b]0;title\x07"), "run.toml")
    assert r"[bold]\x1b]0;title\x07" in command("show run.toml").out


def test_a_file_is_replaced_by_its_own_run_or_by_force(command, toy):
    Path("run.toml").write_text('note = "mine"\nmodel = "toy"\n[[plots]]\nkind = "eigenvalues"')
    assert command("run toy -o run.toml").status == 0
    run = ecostab.load("run.toml")
    assert (run.status, run.note, run.views[0].kind) == ("done", "mine", "eigenvalues")
    assert command("run toy centre=2 -o run.toml --force").status == 0
    assert ecostab.load("run.toml").spec.point(0)["centre"] == 2


def test_a_preset_is_changed_and_refined_without_touching_its_file(command, toy, monkeypatch):
    Path("papers").mkdir()
    monkeypatch.setattr("ecostab.runs.library.presets_folder", lambda: Path("papers").absolute())
    preset = replace(ecostab.run("toy", {"centre": "0,1"}, replicates=20), title="Fig. 1")
    before = ecostab.save(preset, "papers/fig1.toml").path.read_text()
    assert "Fig. 1" in command("run fig1 -n 30").out
    assert "Fig. 1" not in command("run fig1 failing=0.5").out
    assert rows(command("resume fig1 -n 40 --format csv").out)[1]["replicates"] == "40"
    assert Path("papers/fig1.toml").read_text() == before


def test_a_detached_job_is_listed_and_shown(command, toy):
    assert "No jobs" in command("jobs").out
    name = command("run toy centre=0,1 --detach -o run.toml").out.strip()
    finished = ecostab.list_jobs()[0].wait(PATIENCE)
    (listed,) = json.loads(command("jobs --format json").out)
    assert (listed["job"], listed["status"], listed["fraction"]) == (name, "done", 1)
    assert Path(listed["file"]).samefile("run.toml")
    assert numbers(ecostab.load(name)) == numbers(finished) == numbers(ecostab.load("run.toml"))


def test_inspect_rebuilds_the_replicate_behind_the_numbers(command):
    command("run competition species=3,6 strength=0.3 -n 8 --seed 5 -w 1 -o run.toml")
    command("export run.toml each.csv --per-replicate")
    row = rows(Path("each.csv").read_text())[8 + 4]
    found = json.loads(command("inspect run.toml species=6 --replicate 4 --format json").out)
    assert (found["replicate"], found["seed"], found["parameters"]["species"]) == (4, 5, 6)

    matrix = np.array(found["matrix"])
    equilibrium = np.linalg.solve(matrix, np.ones(6))
    leading = np.linalg.eigvals(-equilibrium[:, None] * matrix).real.max()
    assert found["equilibrium"] == pytest.approx(equilibrium)
    assert found["leading"] == pytest.approx(leading) == float(row["leading"])


def test_inspect_prints_a_verdict_and_what_follows_a_removal(command):
    out = command("inspect competition species=3 --remove 2").out
    assert "stable" in out and "Simulation without" in out and "removed" in out


def test_inspecting_a_failed_replicate_says_why(command, toy):
    assert command("inspect toy failing=1") == (1, "", "ecostab: the replicate failed: bad luck\n")
