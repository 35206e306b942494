import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.parametrize(("renderer", "count"), [("terminal", 400), ("figure", 8)])
def test_no_data_can_crash_hang_or_bloat_a_renderer(renderer, count):
    command = [sys.executable, "-m", "tests.plots.hostile", renderer, "0", str(count)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.stdout.splitlines()[-1:], done.stderr) == (["survived"], "")
