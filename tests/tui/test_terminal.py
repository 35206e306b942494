"""The explorer in a real terminal."""

import termios

import psutil
import pytest

import ecostab
from benchmarks.terminal import DOWN, ENTER, UP, Terminal
from tests.harness import eventually, numbers, processes_of
from tests.tui.monkey import press_random_keys

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("command")]

LEAVE_ALTERNATE_SCREEN, SHOW_CURSOR = b"\x1b[?1049l", b"\x1b[?25h"


def test_from_a_figure_to_an_oscillation_and_a_pdf_in_ascii(tmp_path):
    with Terminal("--ascii") as terminal:
        terminal.expect("saved result")
        terminal.type("o/2009-fig2a", ENTER, "2", DOWN, DOWN, "+" * 8)  # All typed ahead.
        terminal.expect(r"2\.8:4\.3:0\.5")
        terminal.expect("preview of")
        terminal.type("iu")
        terminal.expect("unstable through a flip")
        terminal.expect("oscillates")
        terminal.type("qc", ENTER)
        terminal.expect("vs fowler2009-fig2a: r_max")
        terminal.type("e", ENTER, ENTER)
        terminal.expect("Exported to")
        terminal.type("q")
        assert terminal.exit_status() == 0
        assert terminal.received.isascii()
    assert (tmp_path / "ricker-species-r_max.pdf").read_bytes().startswith(b"%PDF")
    eventually(lambda: not processes_of(tmp_path))


def test_a_job_outlives_a_hang_up_and_the_next_start_shows_it(toy, tmp_path):
    (tmp_path / "held.toml").write_text(
        'model = "toy"\n[parameters]\nhold_from = 600\ncentre = "0:3"'
    )
    with Terminal("held.toml") as terminal:
        terminal.expect("Parameters")
        terminal.type("r")
        terminal.expect(r"[1-9]\d*%, .* left")
        terminal.hang_up()
        assert terminal.exit_status() == 0
    [worker] = eventually(lambda: len(found := processes_of(tmp_path)) == 1 and found)
    assert "ecostab.jobs" in worker.cmdline()
    with Terminal() as terminal:
        terminal.expect("toy .* 1 job running")
        toy.unlink()
        terminal.expect("done: s saves it")
        terminal.type("s", ENTER)
        terminal.expect("Saved to")
    expected = ecostab.run("held.toml")
    assert numbers(ecostab.load(tmp_path / "held.toml")) == numbers(expected)
    eventually(lambda: not processes_of(tmp_path))


def test_idle_it_writes_nothing_and_the_screen_loads_no_kernels():
    with Terminal("qian2020-fig1a") as terminal:
        terminal.expect("saved result")
        terminal.expect("(?s)1 Models.*2 Parameters.*4 Runs.*(points?, |pts, |busy)")
        terminal.type(UP)
        eventually(lambda: not terminal.listen(1.5))
        assert terminal.listen(2.5) == b""
        libraries = " ".join(m.path for m in psutil.Process(terminal.process.pid).memory_maps())
        assert "numpy" in libraries and "llvmlite" not in libraries and "/scipy/" not in libraries


def test_an_unexpected_error_leaves_a_crash_file_and_a_restored_terminal(tmp_path):
    faulty = (
        "from ecostab.cli.main import main; from ecostab.views import choice; "
        "choice.with_axes_swapped = lambda *_: 1 / 0; main()"
    )
    with Terminal(program=("-c", faulty)) as terminal:
        terminal.expect("saved result")
        terminal.type("w")
        assert terminal.exit_status() == 1
        _, left, afterwards = terminal.received.rpartition(LEAVE_ALTERNATE_SCREEN)
        assert left and SHOW_CURSOR in afterwards and b"Traceback" not in afterwards
        assert b"unexpected error (ZeroDivisionError" in afterwards
        assert termios.tcgetattr(terminal._master)[3] & termios.ECHO
    [crash] = (tmp_path / "state" / "ecostab" / "crashes").iterdir()
    assert "swap_axes" in crash.read_text()


async def test_random_keys_and_resizes_break_nothing(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("VISUAL", "true")
    seen = await press_random_keys(300, seed=2)
    assert len(seen) > 4
    assert not list(tmp_path.glob("state/ecostab/crashes/*"))
