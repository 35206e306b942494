import os
import signal
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell ignores Ctrl-C in what it starts with &, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

pytest_plugins = ["tests.harness"]


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    """Keep jobs, settings and saves out of the home folder. Compiled code stays shared."""
    for name in ("STATE", "CONFIG", "DATA"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(tmp_path / name.lower()))
    monkeypatch.setenv("ECOSTAB_RUNS", str(tmp_path / "saved"))
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("SLURM_CONF", os.devnull)  # No test may reach the user's own cluster.


@pytest.fixture(autouse=True)
def idle_machine(monkeypatch):
    """Keep the load of the machine that runs the tests out of time estimates and their words."""
    monkeypatch.setattr(os, "getloadavg", lambda: (0.0, 0.0, 0.0))


@pytest.fixture
def published_data():
    """The folder of other people's data files, which may not be redistributed.

    The tests read friedman2017_matrix.txt, friedman2017_r.txt, friedman2017_k.txt,
    stein_parameters.csv, knz_001d.csv and MayExercise.csv.
    """
    if not (folder := os.environ.get("ECOSTAB_TEST_DATA")):
        pytest.skip("set ECOSTAB_TEST_DATA to the folder of published data files")
    return Path(folder).absolute()
