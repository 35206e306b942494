"""`ecostab compile`, and what `ecostab run` does before it."""

import os
import re
from pathlib import Path

import pytest

import ecostab
from benchmarks.terminal import Terminal


@pytest.fixture(autouse=True)
def settings_restored(monkeypatch):
    """The command changes its own process's cache folder and umask."""
    monkeypatch.setenv("ECOSTAB_CACHE", os.environ.get("ECOSTAB_CACHE", ""))
    before = os.umask(0o077)
    yield
    os.umask(before)


def test_a_shared_cache_is_made_readable_for_all(command, monkeypatch):
    def compile_model(name):
        (Path(os.environ["ECOSTAB_CACHE"]) / name).touch()

    monkeypatch.setattr("ecostab.compute.ahead.compile_model", compile_model)
    monkeypatch.setenv("ECOSTAB_SHARED_CACHE", "shared")
    assert "ricker: ready" in command("compile ricker --shared").out
    assert Path("shared").stat().st_mode & 0o777 == 0o755
    assert Path("shared/ricker").stat().st_mode & 0o777 == 0o644


def test_each_model_is_compiled_and_no_job_is_left(command, toy):
    status, out, _ = command("compile toy two-species")
    assert status == 0
    assert {line.split(":")[0] for line in out.splitlines()} == {"toy", "two-species"}
    assert "No jobs" in command("jobs").out


def test_a_cache_that_cannot_be_written_is_refused_before_any_work(command, monkeypatch):
    monkeypatch.setenv("ECOSTAB_SHARED_CACHE", f"{os.devnull}/cache")
    status, _, err = command("compile --shared")
    assert status == 2 and "kernels cannot be kept in /dev/null/cache" in err


def test_a_terminal_gets_a_preview_while_a_job_compiles_and_keeps_none_of_it(command, tmp_path):
    line = "run competition species=4 -n 50"
    with Terminal(*line.split(), size=(100, 60), ECOSTAB_CACHE=str(tmp_path / "empty")) as terminal:
        job = terminal.expect(r"preview in plain NumPy, while job (\w+) compiles competition")[1]
        assert terminal.exit_status() == 0
        previewed = re.search(r"leading .*\S", terminal.text())[0]
    assert [each.id for each in ecostab.list_jobs()] == [job]
    assert not ecostab.load(job).summaries
    assert previewed in command(line).out


@pytest.mark.parametrize(
    ("is_terminal", "options"), [(False, ""), (True, "--format csv"), (True, "-o saved.toml")]
)
def test_numbers_that_may_be_kept_are_never_a_preview(command, monkeypatch, is_terminal, options):
    monkeypatch.setattr("ecostab.compute.compiling.needs_stand_in", lambda spec: True)
    monkeypatch.setattr("sys.stdout.isatty", lambda: is_terminal)
    status, out, err = command(f"run competition species=4 -n 50 {options}")
    assert status == 0 and "p_stable" in out and "preview" not in err
