import json

import pytest

from ecostab.cli.main import run_command


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run a command in an empty folder, and give what it prints: results, or else its error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr("ecostab.base.terminal.is_seven_bit", lambda: False)

    def run(*words, status=0):
        assert run_command([str(word) for word in words]) == status
        printed = capsys.readouterr()
        if status:
            assert (printed.out, printed.err.count("\n")) == ("", 1)
            return printed.err
        return json.loads(printed.out) if "json" in words else printed.out

    return run
