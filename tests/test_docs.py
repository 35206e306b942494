"""The manual's examples run, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from ecostab.cli.main import COMMANDS
from tests.markdown import PAGES, ROOT, anchors, blocks, prose


def pages_with(kind):
    pages = [page for page in PAGES if blocks(page, kind)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


@pytest.fixture
def empty_folder(command, tmp_path, monkeypatch):
    """As a new user's. `command` ends any job that an example leaves running."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.delenv("ECOSTAB_RUNS")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.slow
@pages_with("sh")
def test_shell_examples(page, empty_folder):
    script = "\n".join(blocks(page, "sh"))
    done = subprocess.run(
        ["bash", "-exc", script], stdin=subprocess.DEVNULL, capture_output=True, timeout=600
    )
    assert done.returncode == 0, done.stderr.decode()[-2000:]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Recomputing")
@pages_with("python")
def test_python_examples(page, empty_folder):
    namespace = {}
    for number, block in enumerate(blocks(page, "python"), 1):
        exec(compile(block, f"{page.name}, example {number}", "exec"), namespace)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.stem)
def test_relative_links_resolve(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_option_in_the_manual_exists(command):
    helps = "".join(command(f"{name} --help").out for name in ("", *COMMANDS))
    others = {"--all", "--write", "--with", "--nice", "--exclusive"}  # Of other programs.
    for page in [ROOT / "README.md", *PAGES]:
        options = set(re.findall(r"(?<![-!\w])--[a-z][a-z-]+", page.read_text()))
        assert not options - others - set(re.findall(r"--[a-z-]+", helps)), page.name


def test_every_command_is_documented():
    manual = prose(ROOT / "docs" / "commands.md")
    assert not [name for name in COMMANDS if f"`ecostab {name}" not in manual]
