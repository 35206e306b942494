import dataclasses
import inspect
import os
import stat
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ecostab
from ecostab.base import folders
from ecostab.base.files import write_atomically
from tests.harness import PATIENCE, numbers


@pytest.mark.parametrize("name", sorted(set(ecostab.__all__) - {"__version__"}))
def test_every_public_name_has_a_docstring_of_its_own(name):
    value = getattr(ecostab, name)
    assert value.__doc__ and not value.__doc__.startswith(f"{name}(")  # As a dataclass makes up


@pytest.mark.parametrize("name", ["Run", "Job", "Slurm"])
def test_so_has_every_method_of_the_objects_that_scripts_handle(name):
    for member, value in vars(getattr(ecostab, name)).items():
        if not member.startswith("_") and (inspect.isfunction(value) or type(value) is property):
            assert value.__doc__, member


def test_results_go_straight_into_pandas():
    sweep = {"species": np.arange(1, 4), "strength": [0.1, 0.9]}
    run = ecostab.run("competition", sweep, replicates=200, workers=1)
    table = pd.DataFrame(run.columns())
    assert list(table.species) == [1, 1, 2, 2, 3, 3]
    assert (table.species.dtype.kind, table.leading_n.dtype.kind) == ("i", "i")
    assert table.leading[0] == -1  # A species alone
    assert run.estimate("leading", 5).se == table.leading_se[5]
    assert not ecostab.list_jobs()


def test_start_refine_save_and_load(toy, command):
    job = ecostab.start("toy", {"centre": "0:2"}, replicates=50, output="run.toml")
    assert job.wait(PATIENCE).status == "done"
    refined = ecostab.resume("run.toml", replicates=120).wait(PATIENCE)
    assert numbers(refined) == numbers(ecostab.run(job, replicates=120))

    ecostab.save(dataclasses.replace(refined, title="Mine"), Path("copy.toml"))
    copy = ecostab.load("copy.toml")
    assert (copy.title, numbers(copy)) == ("Mine", numbers(ecostab.load("run.toml")))
    with pytest.raises(ecostab.InputError, match="another run"):
        ecostab.save(ecostab.run("toy"), "copy.toml")


def test_progress_is_reported_and_an_exception_in_it_stops_the_run(toy):
    def impatient(progress):
        if progress.fraction > 0:
            raise KeyboardInterrupt(progress)

    with pytest.raises(KeyboardInterrupt) as stopped:
        ecostab.run("toy", {"hold_from": 500}, progress=impatient)
    assert stopped.value.args[0].fraction <= 0.5


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: ecostab.run("competition", "species=3"), "parameters must be"),
        (lambda: ecostab.run("may1972-transition", ["species"]), "parameters must be"),
        (lambda: ecostab.run("competition", replicates=2.5), "not a whole number"),
        (lambda: ecostab.load(None), "not a model, preset, file, job or run"),
        (lambda: ecostab.load("a\0.toml"), "null"),
        (lambda: ecostab.load("competition").estimate("p_stable", 1), "point"),
        (lambda: ecostab.replicate_values("competition"), "no results"),
    ],
)
def test_misuse_raises_an_input_error(call, said):
    with pytest.raises(ecostab.InputError, match=said):
        call()


def test_a_failed_write_leaves_the_old_file_and_a_good_one_its_link_and_mode(tmp_path):
    def interrupted():
        yield "half"
        raise KeyboardInterrupt

    path, link = tmp_path / "file", tmp_path / "link"
    path.write_text("old")
    path.chmod(0o600)
    link.symlink_to(path)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(link, interrupted())
    assert path.read_text() == "old"
    write_atomically(link, "new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o600)
    assert link.is_symlink() and len(list(tmp_path.iterdir())) == 2


def test_an_unwritable_state_folder_gives_way_to_a_private_one(toy, command, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("XDG_STATE_HOME", f"{os.devnull}/state")
    assert command("run toy -o run.toml").status == 0
    private = tmp_path / f"ecostab-{os.getuid()}"
    assert ecostab.list_jobs()[0].folder.is_relative_to(private)

    private.chmod(0o777)  # Others could put compiled code or jobs there.
    assert not folders.state().is_relative_to(private)
    assert "XDG_STATE_HOME" in command("run toy").err
