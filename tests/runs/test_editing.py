"""A typed model as the editor's text."""

import pickle

import pytest

from ecostab import InputError
from ecostab.models import TYPED
from ecostab.models.typed import TextError
from ecostab.runs.editing import accept_text, blank_model, editor_text
from ecostab.runs.spec import make_spec

TEXT = """\
# Enrichment
dR/dt = r*(K - R) - R*sum(C)
dC/dt = C*(e*R - m)
abiotic = ["R"]

[start]
R = 1
C = uniform(0.1, 1,
            S)  # few

[observe]
top = max(C)
"""


def test_new_names_become_parameters_and_old_values_stay():
    before = blank_model().changed({"r": "0.5,1", "steps": 300}, seed=4, replicates=30)
    spec = accept_text(TEXT, before)
    assert editor_text(spec) == TEXT
    written = {name: spec.written(name) for name in ("r", "S", "K", "steps")}
    assert written == {"r": "0.5,1", "S": "2:20:2", "K": "1", "steps": "300"}
    assert "alpha" not in spec.values and "dominance" not in spec.metrics
    assert (spec.metrics[0], spec.seed, spec.replicates) == ("top", 4, 30)
    assert not pickle.loads(pickle.dumps(spec)).differences(spec)


def test_a_new_parameter_gets_a_value_that_suits_its_use():
    text = "dN/dt = -N*sum(niche(n, c)*bernoulli(p))\n[start]\nN = '1'\n[parameters]\np = 0.2"
    point = accept_text(text, make_spec("ricker")).point(0)
    assert (point["n"], point["c"], point["p"]) == (10, 0.15, 0.2)


@pytest.mark.parametrize("name", TYPED)
def test_a_shipped_model_is_copied_with_its_values(name):
    shipped = make_spec(name, parameters={"steps": 3000})
    copy = accept_text(editor_text(shipped), shipped)
    assert copy.model.name == "typed" and copy.point(0).items() <= shipped.point(0).items()
    assert not accept_text(editor_text(copy), copy).differences(copy)


def test_only_edits_that_may_matter_are_differences():
    spec = accept_text(TEXT, blank_model())
    assert not accept_text(TEXT.replace("e*R - m)", "e * R-m) # x"), spec).differences(spec)
    changed = accept_text(TEXT.replace("- m", "- m*C"), spec)
    assert spec.differences(changed) == {
        "equations": ("'dC/dt = C*(e*R - m)'", "'dC/dt = C*(e*R - m*C)'")
    }


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("e*R", "e R", (3, 14), "missing before 'R'"),
        ("R = 1\n", "", (2, 2), "has no start"),
        ("S)", "S S)", (9, 15), "missing before 'S'"),
        ("max(C)", '"2*C"', (12, 9), "must be a number"),
        ("R = 1", "R 1", (7, 1), "is name = …"),
        ("R = 1", "R = 1\nR = 2", (8, 1), "twice"),
    ],
)
def test_an_error_has_its_place_in_the_editors_text(old, new, place, cause):
    with pytest.raises(TextError, match=cause) as caught:
        accept_text(TEXT.replace(old, new), blank_model())
    assert (caught.value.line, caught.value.column) == place


def test_a_run_file_can_be_pasted():
    text = 'title = "A"\nequations = """\ndN/dt = -r*N\n"""\n[parameters]\nr = 3\n[start]\nN = 2\n'
    assert accept_text(text, blank_model()).point(0)["r"] == 3
    with pytest.raises(TextError, match="line 3, column 12"):
        accept_text(text.replace("*N", "*M"), blank_model())
    with pytest.raises(InputError, match="line 14"):
        accept_text(TEXT + "[parameters]\nr = \n", blank_model())


def test_every_comment_is_saved():
    text = """\
dR/dt = K - R*N
dN/dt = N*(R - 1)
abiotic = ["R"]  # nitrate
[start]  # day 0
# from the pilot
R = 1  # mg/l
N = 1
[parameters]
# as measured
K = 3  # supply
[about.K]
help = "flask #2"  # ask
"""
    spec = accept_text(text, blank_model())
    saved = editor_text(pickle.loads(pickle.dumps(spec)))
    comments = [line.partition("# ")[2] for line in saved.splitlines() if "#" in line]
    assert comments == [
        "nitrate", "[start]: day 0", "from the pilot", "as measured", "K: supply", "help: ask",
        "mg/l",
    ]  # fmt: skip
    assert editor_text(accept_text(saved, spec)) == saved
