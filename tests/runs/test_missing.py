"""A run file whose plugin is not installed."""

import json
import re
import zlib
from pathlib import Path

import numpy as np
import pytest

import ecostab
from ecostab.runs import file, results
from ecostab.runs.file import read_run, run_text
from tests.harness import figure_plots

FORMAT_1 = Path(__file__).parent / "format-1.toml"


def of_a_missing_model(text, name, folder):
    """The same file, had the model been called `gone`."""
    text = text.replace(f'"{name}"', '"gone"')
    definition = re.search("computed_for = '(.*)'", text)[1]
    assert json.loads(definition)["model"] == "gone"
    path = folder / "gone.toml"
    path.write_text(
        re.sub(r"checksum = \d+", f"checksum = {zlib.crc32(definition.encode())}", text)
    )
    return path


def assert_same_cells(found, expected):
    pairs = zip(found.columns(True).values(), expected.columns(True).values(), strict=True)
    for ours, theirs in pairs:
        np.testing.assert_array_equal(ours, theirs)


def test_a_release_file_opens_with_its_table_and_plots(toy, tmp_path, command):
    path = of_a_missing_model(FORMAT_1.read_text(), "toy", tmp_path)
    run = read_run(path)
    assert_same_cells(run, read_run(FORMAT_1))
    assert len(figure_plots(run, everything=True)) >= 2 and not run.stale
    status, out, err = command(f"show {path}")
    assert status == 0 and "p_high" in out and "not installed" in err
    for line in ("run", "resume -n 99", "inspect"):
        status, _, err = command(f"{line} {path}")
        assert status == 2 and "not installed" in err


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize("preset", ["fowler2012-fig5", "qian2020-fig1", "mougi2016-fig2"])
def test_sweeps_shares_and_histograms_open(preset, declared, tmp_path, monkeypatch):
    original = ecostab.load(next(p.path for p in ecostab.list_presets() if preset in p.name))
    if declared:
        monkeypatch.setattr(results, "BUILT_IN", ())
    run = read_run(of_a_missing_model(run_text(original), original.spec.model.name, tmp_path))
    assert_same_cells(run, original)
    assert len(figure_plots(run)) == len(figure_plots(original))
    assert not declared or list(run.columns()) == list(original.columns())
    file.write_run(run, tmp_path / "copy.toml")
    assert_same_cells(read_run(tmp_path / "copy.toml"), original)


def test_a_misspelt_model_is_still_an_error(toy, tmp_path):
    (tmp_path / "run.toml").write_text(FORMAT_1.read_text().replace('"toy"', '"tyo"', 1))
    with pytest.raises(ecostab.InputError, match="unknown model 'tyo'"):
        read_run(tmp_path / "run.toml")
