"""`ecostab compile`"""

import os
from pathlib import Path

import pytest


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
