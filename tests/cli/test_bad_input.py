"""Bad input gets one line that names it and exit status 2, before anything is computed or lost."""

import os
import re
from pathlib import Path

import pytest

import ecostab
from ecostab.cli import models
from ecostab.cli.main import COMMANDS
from tests.harness import finish, spawn

FILES = {
    "broken.toml": 'model = "competition"\n[parameters\n',
    "newer.toml": 'format = 99\nmodel = "competition"\n',
    "start.toml": 'model = "competition"\n',
    "thesis.toml": "Chapter 1\n",
}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (
            "run competiton",
            "unknown model, preset or file 'competiton'; did you mean 'competition'",
        ),
        ("run zzz", "choose from random-matrix"),
        ("models biomas", "did you mean 'biomass'"),
        ("show may1972-transiton", "did you mean 'may1972-transition'"),
        ("run competition specis=3", "parameter 'specis'; did you mean 'species'"),
        ("run competition --metrics p_stabel", "metric 'p_stabel'; did you mean 'p_stable'"),
        ("run competition connectance=1.5", r"connectance: 1.5 is out of range \(0 to 1\)"),
        ("run competition strength=nan", "strength: 'nan' is not a finite number"),
        ("run competition species=2.5", "not a whole number"),
        ("run competition species", "NAME=VALUE"),
        ("run competition species=2 species=3", "given twice"),
        ("run competition seed=2", "--seed"),
        ("run competition \x1b[2J=1", r"\\x1b\[2J"),
        ("run assembly p_competition=0.7 p_mutualism=0.4", "sum above 1"),
        ("run community data=absent.csv", "absent.csv"),
        ("run competition -n 0", "replicates: 0 is out of range"),
        ("run competition -n 10,000", "one whole number"),
        ("run competition --seed -1", "seed: -1 is out of range"),
        ("run competition -w 0", "workers: 0 is out of range"),
        ("run competition --replicats 5", "did you mean '--replicates'"),
        ("run competition --format xml", "'xml'"),
        ("run competition --partition main", "goes with --slurm"),
        ("run competition --slurm --detach", "not allowed with"),
        ("run", "required"),
        ("run broken.toml", "broken.toml: broken TOML.*line 2"),
        ("run newer.toml", "format 99 is newer"),
        ("run absent.toml", "absent.toml: No such file"),
        ("run ./", "not a regular file"),
        (f"run {'x' * 300}.toml", "too long"),
        ("run competition -o absent/run.toml", "cannot write absent/run.toml: No such file"),
        ("run competition -o thesis.toml/run.toml", "Not a directory"),
        ("run competition -o .", "cannot write .: it is not a regular file"),
        ("run competition -o loop.toml", "cannot write loop.toml"),
        ("run competition -o run.csv", "--format"),
        ("run competition -o thesis.toml", "not a run.*--force"),
        ("run competition species=3 -o start.toml", "another run.*--force"),
        ("show start.toml", "no results"),
        ("export start.toml out.csv", "no results"),
        ("export may1972-transition out.pfd", r"did you mean '\.pdf'"),
        ("export may1972-transition absent/out.csv", "cannot write"),
        ("export may1972-transition out.pdf --per-replicate", r"\.csv"),
        ("inspect competition species=2,3", "give one value"),
        ("inspect competition --replicate -1", "replicate: -1 is out of range"),
        ("inspect competition --remove 99", "unknown species '99'"),
        ("resume may1972-transition -n 1", "can only gain more"),
        ("cancel abc123", "there is no job 'abc123'"),
        ("resume abc123", "'abc123'"),
        ("shwo", "did you mean 'show'"),
        ("competition species=3", "`ecostab run` takes"),
        ("", "needs a terminal"),
    ],
)
def test_one_line_and_nothing_lost(command, line, said):
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("loop.toml").symlink_to("loop.toml")
    status, out, err = command(line)
    assert (status, out) == (2, ""), err
    assert re.fullmatch(f"ecostab: .*{said}.*\n", err)
    assert {path.name: path.read_text() for path in Path().iterdir() if path.is_file()} == FILES
    assert not ecostab.list_jobs()


def test_an_unexpected_error_leaves_a_crash_file(command, monkeypatch):
    monkeypatch.setattr(models, "main", lambda _: 1 / 0)
    status, _, err = command("models")
    assert (status, err.count("\n")) == (1, 1)
    assert "Traceback" in Path(err.split()[-1]).read_text()


def test_a_reader_that_leaves_early_gets_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    process = spawn("models", stdout=writing)
    os.close(writing)
    assert finish(process).err == ""


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(command, name):
    status, out, _ = command(f"{name} --help")
    assert status == 0 and out.startswith(f"usage: ecostab {name}")
    assert name in command("--help").out
