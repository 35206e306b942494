"""Typed models in run files: their data, their errors, and what a colleague gets."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ecostab
from ecostab.runs.editing import accept_text, editor_text
from ecostab.runs.file import run_text
from ecostab.runs.spec import make_spec
from tests.harness import numbers

MODEL = '''\
title = "Meadow"
equations = """
# Growth "r" is measured.
dN/dt = N*(r - s*A @ N)
"""

[parameters]
s = [1, 2]

[start]
N = "uniform(0.1, 1, size(r))"

[observe]
top = "max(N)"

[data]
r = "r.csv"
A = "alpha.csv"

[about.s]
help = "Crowding"
'''


@pytest.fixture
def model(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "alpha.csv").write_text(",poa,carex\npoa,1,0.5\ncarex,0.2,1\n")
    (folder / "r.csv").write_text("species,r\ncarex,2\npoa,1.9\n")
    (folder / "model.toml").write_text(MODEL)
    return folder / "model.toml"


def test_data_is_matched_by_name_and_a_saved_run_needs_nothing_else(model, tmp_path, draw):
    run = ecostab.run(model, replicates=5)
    assert draw(run.spec).names == ["poa", "carex"]
    equilibrium = np.linalg.solve([[1, 0.5], [0.2, 1]], [1.9, 2])
    assert run.columns()["top"] == pytest.approx(equilibrium.max() / np.array([1, 2]), rel=1e-4)

    ecostab.save(run, tmp_path / "sent.toml")
    for path in model.parent.iterdir():
        path.unlink()
    sent = ecostab.load(tmp_path / "sent.toml")
    assert not sent.stale and run_text(sent) == run_text(run)
    assert sent.spec.model.parameter("s").help == "Crowding"
    assert numbers(ecostab.run(sent, workers=2)) == numbers(run)
    assert not accept_text(editor_text(sent.spec), sent.spec).differences(sent.spec)


def test_an_edit_of_the_equations_makes_results_stale_and_a_comment_is_kept(model):
    text = run_text(ecostab.run(model, replicates=2))
    model.write_text(text.replace("is measured", "was measured", 1))
    assert not ecostab.load(model).stale and "was measured" in run_text(ecostab.load(model))
    for old, new in (("r - s*A", "r - 2*s*A"), ("max(N)", "min(N)"), ("1.9", "1.8")):
        model.write_text(text.replace(old, new, 1))
        assert "Stale" in ecostab.load(model).warnings()[0]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("s*A", "s*AA", "equations, line 2, column 18 (line 4 of the file): unknown name 'AA'"),
        ("max(N)", "max(M)", "[observe] top, column 5 (line 14 of the file): unknown name 'M'"),
        ("r.csv", "gone.csv", "[data] r: "),
    ],
)
def test_bad_text_exits_with_2_and_its_line(model, command, old, new, said):
    model.write_text(MODEL.replace(old, new))
    status, _, err = command(f"run {model}")
    assert status == 2 and said in err


def test_a_web_from_a_file_has_its_rows_eaten_by_its_columns(tmp_path, draw):
    path = tmp_path / "web.csv"
    path.write_text(",grass,hare,lynx\ngrass,0,1,0\nhare,0,0,1\nlynx,0,0,0\n")
    chain = np.eye(3, k=-1)
    own = {"equations": "dN/dt = -N", "start": {"N": "trophic_level(W)"}, "data": {"W": str(path)}}
    assert_array_equal(draw(make_spec(**own)).start, [[1, 2, 3]])
    shipped = make_spec("food-web", parameters={"web": str(path)})
    path.unlink()
    assert_array_equal(draw(make_spec(**shipped.as_table())).web, [chain])
    assert_array_equal(draw(accept_text(editor_text(shipped), shipped)).web, [chain])


def test_a_list_of_links_is_a_web_and_a_square_of_numbers_is_as_written(tmp_path, draw):
    (tmp_path / "links.csv").write_text("resource,consumer\ngrass,hare\nhare,lynx\n")
    (tmp_path / "square.csv").write_text("0,1,0\n0,0,1\n0,0,0\n")
    for name, eaten in (("links", [0, 1, 1]), ("square", [1, 1, 0])):
        data = {"W": str(tmp_path / f"{name}.csv")}
        spec = make_spec(equations="dN/dt = -N", start={"N": "rowsum(W)"}, data=data)
        assert_array_equal(draw(spec).start, [eaten])


def test_models_lists_and_describes_the_users_own(model, command):
    ecostab.save(ecostab.load(model), "meadow.toml")
    assert "meadow" in command("models").out.partition("Your own equations")[2]
    described = command("models meadow").out
    assert "dN/dt = N*(r - s*A @ N)" in described and "Crowding" in described


def test_a_kept_file_of_format_2_opens_whole():
    """It was written when the format was new, and is never regenerated."""
    kept = ecostab.load(Path(__file__).parents[2] / "runs" / "format-2.toml")
    assert (kept.status, kept.stale, kept.title) == ("done", False, "Meadow") and kept.samples
    again = ecostab.run(kept).columns()
    for name in ("top", "biomass", "richness"):
        assert kept.columns()[name] == pytest.approx(again[name], rel=1e-5)


def test_rows_and_columns_are_each_matched_by_name(tmp_path, draw):
    uptake = tmp_path / "uptake.csv"
    uptake.write_text(",x,y,z\na,1,2,3\nb,4,5,6\n")
    spec = make_spec(
        equations="dN/dt = -N\ndR/dt = -R",
        start={"N": "m + C @ k", "R": "k"},
        data={
            "k": {"species": ["z", "y", "x"], "values": [100, 10, 1]},
            "m": {"species": ["b", "a"], "values": [0.5, 0]},
            "C": uptake,
        },
    )
    drawn = draw(make_spec(**spec.as_table()))
    assert_array_equal(drawn.start, [[321, 654.5, 1, 10, 100]])
    assert drawn.names == ["N a", "N b", "R x", "R y", "R z"]


def test_metrics_follow_an_edit_of_observe_in_a_finished_file(model):
    text = run_text(ecostab.run(model, replicates=2))
    model.write_text(text.replace('top = "max(N)"', 'least = "min(N)"', 1))
    edited = ecostab.load(model)
    assert edited.stale and "top" in edited.columns()
    again = ecostab.run(edited).columns()
    assert "least" in again and "top" not in again


def test_a_value_that_the_file_lacks_may_come_with_the_command(model):
    model.write_text(MODEL.replace("s = [1, 2]\n", ""))
    assert ecostab.run(model, {"s": "1,3"}, replicates=2).columns()["s"].tolist() == [1, 3]
    with pytest.raises(ecostab.InputError, match="unknown typed parameter 'measured'"):
        ecostab.run(model, {"s": 1, "measured": 2})


@pytest.mark.parametrize("kind", ["dict", "file", "file in the home folder"])
def test_so_may_it_with_an_inspection_or_a_threshold(kind, command, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("logistic.toml").write_text('equations = "dN/dt = r*N*(1 - N/K)"\n[start]\nN = 0.1\n')
    source = {
        "dict": {"equations": "dN/dt = r*N*(1 - N/K)", "start": {"N": 0.1}},
        "file": "logistic.toml",
        "file in the home folder": "~/logistic.toml",
    }[kind]
    run = ecostab.run(source, {"r": 1, "K": 2}, replicates=1)
    assert run.estimate("biomass").value == pytest.approx(2)
    assert ecostab.inspect(source, {"r": 1, "K": 2}).equilibrium == pytest.approx([2])
    found = ecostab.threshold(source, {"r": 1}, along="K=1:3", metric="biomass", level=2.1)
    assert found.crossing_columns()["K"] == pytest.approx([2.1], abs=1e-5)
    if kind != "dict":
        assert "Leading real part −3," in command("inspect", source, "r=3", "K=2").out


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"max(N)"', "max(N)", "goes in quotes"),
        ("[1, 2]", "[1, .5]", "as in 0.5"),
        ("[1, 2]", "1:2", "goes in quotes"),
        ('title = "Meadow"', "steps = 100", "goes under [parameters]"),
        ("s = [1, 2]", 's = 1\nnote = "wet"', "note is a setting"),
        pytest.param(
            "[observe]", "[observe]" + "".join(f"\nm{i} = 1" for i in range(5000)), "is 1,000",
            id="many metrics",
        ),
    ],
)  # fmt: skip
def test_a_slip_in_the_toml_is_named(model, command, old, new, said):
    model.write_text(MODEL.replace(old, new))
    status, _, err = command(f"run {model}")
    assert status == 2 and said in " ".join(err.split())
