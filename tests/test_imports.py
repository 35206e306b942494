"""The layers: what starts at once loads no compiler, and only the explorer knows Textual."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import ecostab

PACKAGE = Path(ecostab.__file__).parent
HEAVY = {"numba", "llvmlite", "scipy", "matplotlib", "openpyxl"}


def packages_loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {name.partition(".")[0] for name in done.stderr.splitlines()[-1].split()}


@pytest.mark.parametrize(
    ("lines", "also_spared"),
    [
        (["--help", "--version", "run --help"], {"numpy", "rich"}),
        (["models", "models community", "jobs"], set()),
        (["show may1972-transition", "show qian2020-fig1a --format json"], set()),
    ],
)
def test_quick_commands_load_nothing_heavy(lines, also_spared):
    code = "from ecostab.cli.main import run_command\n"
    code += "\n".join(f"assert run_command({line.split()}) == 0" for line in lines)
    assert not packages_loaded_by(code) & (HEAVY | {"textual"} | also_spared)


def test_the_explorer_and_the_declarations_load_nothing_heavy():
    code = "import ecostab.tui.app\nfor name in ecostab.model_names(): ecostab.load(name)"
    assert not packages_loaded_by(code) & HEAVY


def importers_of(target):
    """The files that import a module or anything inside it, by their path in the package."""
    found = set()
    for path in PACKAGE.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if target.split(".")[-1] in source else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                base = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                if any(f"{base}{alias.name}.".startswith(f"{target}.") for alias in node.names):
                    found.add(path.relative_to(PACKAGE).as_posix())
    return found


@pytest.mark.parametrize(
    ("target", "allowed"),
    [
        ("textual", ("tui/",)),
        ("ecostab.tui", ("tui/", "cli/explore.py")),
        ("ecostab.cli", ("cli/", "__main__.py")),
        ("plotext", ("plots/text/plotext_adapter.py",)),
        ("matplotlib", ("plots/printed/",)),
    ],
)
def test_who_may_import_what(target, allowed):
    importers = importers_of(target)
    assert importers and not {path for path in importers if not path.startswith(allowed)}
