import os
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

pytest_plugins = ["tests.harness"]

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    """Keep jobs, settings and saves out of the home folder. Compiled code stays shared."""
    for name in ("STATE", "CONFIG", "DATA"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(tmp_path / name.lower()))
    monkeypatch.setenv("ECOSTAB_RUNS", str(tmp_path / "saved"))
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("SLURM_CONF", os.devnull)  # No test may reach the user's own cluster.


@pytest.fixture
def shared_data():
    """The folder of real users' files, which may not be redistributed."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the real data files in ../shared/data are not here")
    return SHARED_DATA
