"""The command among other programs: signals, closed streams, odd terminals and tab completion."""

import os
import pty
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ecostab.base import folders
from tests.harness import PATIENCE, finish, spawn


def python(script):
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=PATIENCE
    )
    return done.returncode, done.stderr


def test_ctrl_c_ends_a_command_that_is_deep_in_compiled_code():
    script = """
import hashlib, os, signal, sys, threading
from ecostab.cli import main, models

def for_hours(_):
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1, 64_000)

models.main, sys.argv = for_hours, ["ecostab", "models"]
main.main()
"""
    assert python(script) == (1, "ecostab: interrupted\n")


@pytest.mark.parametrize("module", ["ecostab.base.errors", "argparse", "numpy._core.multiarray"])
def test_an_early_ctrl_c_gets_no_traceback(module):
    script = f"""
import signal, sys

def at_import(event, arguments):
    if event == "import" and arguments[0].startswith({module!r}):
        signal.raise_signal({signal.SIGINT.value})

sys.addaudithook(at_import)
sys.argv = ["ecostab", "models"]
import ecostab.__main__
"""
    assert python(script) == (1, "ecostab: interrupted\n")


@pytest.mark.parametrize("closed", [[1], [0, 1, 2]])
def test_closed_streams_get_no_traceback(closed):
    process = spawn("jobs", preexec_fn=lambda: [os.close(stream) for stream in closed])
    assert finish(process) == (0, "", "")


def test_a_dumb_terminal_gets_a_plain_message(monkeypatch):
    monkeypatch.setenv("TERM", "dumb")
    ours, theirs = pty.openpty()
    status, _, err = finish(spawn("", stdin=theirs, stdout=theirs))
    os.close(ours)
    os.close(theirs)
    assert status == 2 and "TERM is dumb" in err


def test_the_config_folder_is_the_manuals_on_macos_too(monkeypatch, tmp_path):
    native = tmp_path / "Library/Application Support/ecostab"
    (native / "jobs").mkdir(parents=True)
    monkeypatch.setattr("platformdirs.user_config_path", lambda _: native)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME")
    assert folders.config() == tmp_path / ".config/ecostab"
    (native / "config.toml").touch()
    assert folders.config() == native


def offered(shell, line):
    scripts = {
        "bash": f"source script; COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}; "
        '_shtab_ecostab; echo "${COMPREPLY[@]}"',
        "fish": f"source script; complete -C '{line}'",
    }
    return subprocess.check_output([shell, "-c", scripts[shell]], text=True).split()


@pytest.mark.parametrize("shell", ["bash", "fish"])
def test_tab_completes_commands_flags_models_presets_and_files(command, shell, monkeypatch):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    Path("script").write_text(command("completion", shell).out)
    Path("mine.toml").touch()
    Path("ecostab").touch(0o755)  # Fish completes only commands that exist.
    monkeypatch.setenv("PATH", str(Path.cwd()), prepend=os.pathsep)
    assert "resume" in offered(shell, "ecostab res")
    assert "--replicates" in offered(shell, "ecostab run --rep")
    assert "ricker" in offered(shell, "ecostab ri")
    assert "ricker" in offered(shell, "ecostab models ri")
    found = offered(shell, "ecostab run m")
    assert {"metacommunity", "may1972-transition", "mine.toml"} <= set(found)
