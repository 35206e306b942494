"""Fixtures and helpers for using ecostab's commands and jobs as a user does."""

import contextlib
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

from ecostab import models, views
from ecostab.cli.main import run_command
from ecostab.runs import report
from ecostab.runs.view import DIAGRAM_KINDS
from ecostab.views import choice
from ecostab.views.figure import default_views, for_print

ECOSTAB = (sys.executable, "-m", "ecostab")
PATIENCE = 120
"""Seconds. Only a failing test waits this long."""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder. Text is split into words."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("COLUMNS", "100")

    def run(line, *words):
        status = run_command([*line.split(), *map(str, words)])
        return Outcome(status, *capsys.readouterr())

    yield run
    for process in processes_of(tmp_path):
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


@pytest.fixture
def install(monkeypatch):
    """Make the package in a folder visible, here and to child processes."""

    def forget_models():
        models.get_model.cache_clear()
        models._plugins.cache_clear()

    def add(folder):
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        forget_models()

    yield add
    forget_models()


@pytest.fixture
def toy(install, tmp_path, monkeypatch):
    """Install the toy model. Its replicates from `hold_from` on wait until this file is deleted."""
    install(Path(__file__).parent / "toy")
    gate = tmp_path / "gate"
    gate.touch()
    monkeypatch.setenv("TOY_GATE", str(gate))
    return gate


def spawn(line, **options):
    """Start a command as a process of its own."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*ECOSTAB, *line.split()], text=True, **streams | options)


def finish(process):
    out, err = process.communicate(timeout=PATIENCE)
    return Outcome(process.returncode, out, err)


def eventually(condition):
    """The condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.03)
    return value


def processes_of(tmp_path):
    """The processes that a test has started, known by the private state folder they inherit."""
    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            if process.environ().get("XDG_STATE_HOME") == str(tmp_path / "state"):
                found.append(process)
    return found


def numbers(run):
    """Every number of a run at full precision, as text to compare."""
    return report.csv_text(run.columns(intervals=True))


def figure_plots(run, everything=False):
    """The default plots that can be drawn from the run alone, as text has them."""
    return [
        for_print(views.draw(run, view, choice.first_cursor(run, view), medium="text"), run)
        for view in default_views(run, everything)
        if view.kind not in DIAGRAM_KINDS
    ]
