"""The run file: what it keeps, and what happens once people and accidents have changed it."""

import random
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import ecostab
from ecostab import InputError
from ecostab.base import limits
from ecostab.runs import report
from ecostab.runs.file import read_run, run_text
from tests.harness import figure_plots, numbers

FORMAT_1 = Path(__file__).parent / "format-1.toml"
"""Written by version 0.1.0. Every later version must read it, so it is never regenerated."""


@pytest.fixture
def reopen(toy, tmp_path):
    def read(contents):
        path = tmp_path / "run.toml"
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return read_run(path)

    return read


def edited(old, new):
    text = FORMAT_1.read_text()
    assert old in text
    return text.replace(old, new, 1)


def test_a_kept_file_of_format_1_opens_whole(toy):
    run = read_run(FORMAT_1)
    assert (run.status, run.stale, run.title, run.version) == ("done", False, "Kept", "0.1.0")
    again = ecostab.run(run)
    for name, column in run.columns(intervals=True).items():
        np.testing.assert_allclose(column, again.columns(intervals=True)[name], rtol=1e-12)
    assert run.summary(1).failures == again.summary(1).failures != {}
    assert [sample.verdict for sample in run.samples] == [s.verdict for s in again.samples]
    assert len(figure_plots(run, everything=True)) == 2  # The curve and the eigenvalues


def test_all_of_a_run_survives_its_file(reopen):
    note = 'Two "lines",\n\ta \\ and \x1b[31m [results] ρ'
    run = replace(ecostab.run(FORMAT_1, {"failing": "0,0.5,1"}), note=note)
    copy = reopen(run_text(run))
    assert (numbers(copy), copy.note, copy.views) == (numbers(run), note, run.views)
    assert run_text(copy) == run_text(run)
    assert tomllib.loads(run_text(run))["parameters"]["hold_from"] == 10**9


def test_a_model_and_parameters_are_a_run_to_start(reopen):
    run = reopen('model = "competition"\n[parameters]\nspecies = [4, 5]\nstrength = "0:1:0.5"')
    assert (run.status, run.spec.size, run.spec.seed, run.summaries) == ("queued", 6, 1, {})


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("centre = 0.0", "centre = 3", "centre = 0, not 3"),
        ("seed = 7", "seed = 8", "seed = 7, not 8"),
        ("replicates = 30", "replicates = 60", "replicates = 30, not 60"),
    ],
)
def test_edited_parameters_make_the_results_stale(reopen, command, old, new, said):
    run = reopen(edited(old, new))
    assert run.stale and numbers(run) == numbers(read_run(FORMAT_1))
    assert reopen(run_text(run)).stale
    assert said in command("show run.toml --format csv").err
    for line in ("resume run.toml", "inspect run.toml", "export run.toml x.csv --per-replicate"):
        status, _, err = command(line)
        assert status == 2 and "Stale" in err

    assert command("run run.toml -o run.toml").status == 0
    fresh = ecostab.load("run.toml")
    assert not fresh.stale and not fresh.spec.differences(run.definition)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('title = "Kept"', 'title = "Renamed"  # for the talk'),
        ("centre = 0.0", 'centre = "0"'),
        ("format = 1", 'format = "1"'),
        ("centre = 0.0\n", ""),
        ('failing = "0,0.25"', "failing = [0, 0.25]"),
    ],
)
def test_other_edits_do_not(reopen, old, new):
    assert not reopen(edited(old, new)).stale


def test_another_revision_opens_but_is_not_continued(reopen, command):
    assert numbers(reopen(edited("revision = 1", "revision = 0"))) == numbers(read_run(FORMAT_1))
    assert "revision 0" in command("show run.toml").err
    for line in ("resume run.toml -n 99", "inspect run.toml"):
        status, _, err = command(line)
        assert status == 2 and "Run it again" in err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_a_file_as_windows_saves_it(reopen, encoding):
    run = reopen(edited("Kept", "Akçay").replace("\n", "\r\n").encode(encoding, "replace"))
    assert run.title == "Akçay" and numbers(run) == numbers(read_run(FORMAT_1))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 3", "format 3 is newer"),
        pytest.param("= 0.0", f"= [{'1,' * 500_000}]", "500,000 values", id="array"),
        pytest.param("= 0.0", f"= [{'[1],' * 5_000_000}]", "the limit is", id="arrays"),
        pytest.param("= 0.0", f"= {'9' * 100_000}", "too many digits", id="digits"),
        pytest.param("= 0.0", f"= 0x{'f' * 100_000}", "too many digits", id="hexadecimal"),
        pytest.param("centre =", f"centre{'.a' * 990} =", "nested too deeply", id="key"),
        pytest.param("= 0.0", f"= {'[' * 5000}", "nested too deeply", id="brackets"),
        ("seed = 7", "seed = ", r"broken TOML.*line \d+"),
        ("seed = 7", "seed =\u00a07", "in 'seed =.7', at a no-break space"),
        ('"Kept"', "“Kept”", "at a left double quotation mark"),
        ("seed = 7", "sead = 7", "did you mean 'seed'"),
        ("centre = 0.0", "centre = nan", "centre: 'nan' is not a finite number"),
        ("centre = 0.0", "seed = 3", "move it above"),
        ('model = "toy"\n', "", "names no model"),
        ('title = "Kept"', "title = 3", "title must be text"),
        ('kind = "curve"', 'kind = "curv"', "did you mean 'curve'"),
        ("[0.25, 30,", "[0.0, 30,", "repeats a point"),
        ("[0.25, 30,", "[0.25, 31,", "miscounts"),
        ("[0.25, 30,", "[0.25, 29,", "marked done"),
        ("[0.25, 30,", "[0.25, 3,", "p_high_n is not a count"),
        ("[0.25, 30,", "[0.25,", "row 2 has"),
        ("cpu_seconds", "cpu", "'cpu_seconds' is missing"),
    ],
)
def test_a_fault_is_named_with_its_file(reopen, old, new, cause):
    with pytest.raises(InputError, match=f"run.toml: .*{cause}"):
        reopen(edited(old, new))


@pytest.mark.parametrize(
    ("column", "number", "cause"),
    [
        ("p_high", 7.0, "p_high is a share, but has the value 7"),
        ("p_high_low", -0.5, "is a share"),
        ("p_high_se", -0.1, "p_high_se is negative"),
        ("p_high", 0.999, "outside its own interval"),
        ("replicates", 30.5, "30.5 is not a count"),
    ],
)
def test_an_impossible_result_is_refused(reopen, column, number, cause):
    table = tomllib.loads(FORMAT_1.read_text())
    table["results"]["rows"][0][table["results"]["columns"].index(column)] = number
    with pytest.raises(InputError, match=cause):
        reopen(tomli_w.dumps(table))


def flat_arrays(value):
    inside = value.values() if isinstance(value, dict) else value
    nested = [item for item in inside if isinstance(item, list | dict)]
    if isinstance(value, list) and not nested:
        yield value
    for item in nested:
        yield from flat_arrays(item)


@pytest.mark.parametrize("source", [FORMAT_1, "fowler2009-fig4a", "fowler2012-fig3a"])
def test_no_flat_array_mixes_types_since_r_would_misread_it(reopen, source):
    run = ecostab.load(source)
    text = run_text(run)
    assert all(len(set(map(type, array))) <= 1 for array in flat_arrays(tomllib.loads(text)))
    assert numbers(reopen(text)) == numbers(run)


def test_a_file_past_the_limit_is_not_read(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(InputError, match="the limit is"):
        read_run(FORMAT_1)


def test_data_is_found_beside_its_run_file_and_then_kept_in_it(tmp_path):
    (tmp_path / "web.csv").write_text(",a,b\na,1,0.5\nb,0.25,1\n")
    (tmp_path / "run.toml").write_text('model = "community"\n[parameters]\ndata = "web.csv"')
    ecostab.save(ecostab.load(tmp_path / "run.toml"), tmp_path / "whole.toml")
    (tmp_path / "web.csv").unlink()
    assert list(ecostab.load(tmp_path / "whole.toml").spec.point(0)["data"].names) == ["a", "b"]


_TOKEN = re.compile(r'"[^"\n]*"|[\w.+-]+|\[[^][\n]*\]')
_STRANGE = [
    "nan",
    "-inf",
    "-1",
    "0",
    "1e308",
    "9" * 30,
    '""',
    '"\\u001b"',
    "[]",
    "[[]]",
    "[[1], [2]]",
]
_STRANGE += ["{}", "{a = 1}", "true", "1979-05-27", '"heat"', '"ternary"', '["log"]', '"mean"']


@pytest.mark.slow
def test_a_damaged_file_opens_and_draws_or_is_refused_in_one_line(reopen):
    text, chance, opened = FORMAT_1.read_text(), random.Random(1), 0
    tokens = list(_TOKEN.finditer(text))
    for _ in range(1200):
        start, stop = chance.choice(tokens).span()
        line = text.rfind("\n", 0, start)
        damaged = chance.choice(
            [text[:start] + chance.choice(_STRANGE) + text[stop:]] * 6
            + [text[:line] + text[text.find("\n", stop) :], text[:start], text[:line]]
        )
        try:
            run = reopen(damaged)
        except InputError as error:
            assert str(error).isprintable()
            continue
        opened += 1
        assert report.table(run) and report.json_document(run)
        if run.summaries:
            figure_plots(run, everything=True)
        assert numbers(reopen(run_text(run))) == numbers(run)
    assert opened > 100


def test_a_search_and_replace_never_passes_results_off_as_anothers(tmp_path):
    path = tmp_path / "edited.toml"
    text = ecostab.load("rozdilsky2001-fig1a").path.read_text()
    path.write_text(text.replace("strength = 0.2", "strength = 0.3"))
    run = ecostab.load(path)
    assert run.stale and run.spec.values["strength"] == (0.2,)
    path.write_text(text.replace("strength = 0.2", "strength = 0.3").replace('h": 0.2', 'h": 0.3'))
    with pytest.raises(ecostab.InputError, match="computed_for was edited"):
        ecostab.load(path)
