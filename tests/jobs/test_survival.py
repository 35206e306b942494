"""Whatever stops a run, its file stays valid and it ends in the numbers of an unbroken one."""

import os
import pty
import random
import resource
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

import ecostab
from ecostab.jobs.history import jobs_folder
from ecostab.runs.file import read_run
from tests.harness import ECOSTAB, PATIENCE, eventually, finish, numbers, processes_of, spawn

pytestmark = pytest.mark.slow


def in_terminal(script):
    """Run a script on a new controlling terminal. Closing the descriptor hangs that up."""
    ours, theirs = pty.openpty()
    attached = f"exec <>{os.ttyname(theirs)} >&0 2>&0; {script}"
    process = subprocess.Popen(["sh", "-c", attached], start_new_session=True)
    eventually(lambda: psutil.Process(process.pid).terminal())
    os.close(theirs)
    return process, ours


def test_a_detached_job_outlives_a_hang_up(held, command, tmp_path):
    line = f"{shlex.join(ECOSTAB)} run {held.words} --detach -o run.toml"
    shell, terminal = in_terminal(f"{line}; sleep 1000")
    job = held.part_way()
    os.close(terminal)
    assert shell.wait(PATIENCE) == -signal.SIGHUP

    assert f"{job.id}  running" in command("jobs").out
    assert "The run is running" in command("show run.toml").err
    held.release()
    assert job.wait(PATIENCE).status == "done"
    assert numbers(read_run(Path("run.toml"))) == held.unbroken()
    eventually(lambda: not processes_of(tmp_path))


def test_a_hang_up_stops_a_run_in_the_foreground_in_good_order(held, command):
    process, terminal = in_terminal(f"exec {shlex.join(ECOSTAB)} run {held.words} -o run.toml")
    held.part_way()
    shown = b""
    while b"%" not in shown:  # The progress bar
        shown += os.read(terminal, 1000)
    os.close(terminal)
    assert process.wait(PATIENCE) == 1

    stopped = read_run(Path("run.toml"))
    assert stopped.status == "interrupted"
    assert 0 < stopped.replicates_done < 6000
    held.release()
    assert command("resume run.toml").status == 0
    assert numbers(ecostab.load("run.toml")) == held.unbroken()


def test_a_stalled_terminal_does_not_hold_up_the_work(held):
    process, terminal = in_terminal(f"exec {shlex.join(ECOSTAB)} run {held.words} -o run.toml")
    os.write(terminal, b"\x13")  # Ctrl+S
    held.part_way()
    eventually(lambda: read_run(Path("run.toml")).replicates_done)
    os.close(terminal)
    process.wait(PATIENCE)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_what_was_done_and_says_how_to_go_on(held, command, stop):
    process = spawn(f"run {held.words} -o run.toml")
    held.part_way()
    process.send_signal(stop)
    status, out, err = finish(process)
    assert (status, out) == (1, "")
    assert "`ecostab resume run.toml` finishes it." in err

    assert read_run(Path("run.toml")).replicates_done > 0
    held.release()
    resumed = command("resume run.toml --format csv")
    assert resumed.out == command(f"run {held.words} --format csv").out
    assert "computed again" not in resumed.err


def test_twenty_kills_at_random_moments(command):
    metrics = "inv_sd,p_stable_alone,acceptance,r_distribution"
    definition = f"biomass species=2,5,8 --metrics {metrics} -n 25000"
    assert command(f"run {definition} -w 1 -o unbroken.toml").status == 0
    unbroken = ecostab.load("unbroken.toml")
    path, moments = Path("run.toml"), random.Random(5)

    def checkpoints():
        return len(list(jobs_folder().glob("*/*.chunks")))

    def carry_on():
        return "resume run.toml" if path.exists() else f"run {definition} -o run.toml"

    def check_and_start_over():
        assert numbers(ecostab.load(path)) == numbers(unbroken)
        assert [s.as_table() for s in ecostab.load(path).samples] == [
            s.as_table() for s in unbroken.samples
        ]
        path.unlink()

    kills = done = 0
    while kills < 20:
        before = checkpoints()
        process = spawn(f"{carry_on()} -w {moments.choice([1, 2])}", stdout=subprocess.DEVNULL)
        if moments.random() < 0.6:  # Otherwise the kill falls in the start-up.
            eventually(lambda p=process, n=before: checkpoints() > n or p.poll() is not None)
        time.sleep(moments.uniform(0, 0.4))
        process.kill()
        status, _, err = finish(process)
        assert status in (0, -signal.SIGKILL), err
        kills += status != 0
        if path.exists():
            run = ecostab.load(path)
            assert run.status in ("interrupted", "done")
            assert run.replicates_done >= done
            done = run.replicates_done
            if run.status == "done":
                check_and_start_over()
                done = 0
    assert command(f"{carry_on()} -w 1").status == 0
    check_and_start_over()
    assert not list(Path().glob(".*.part"))


@pytest.mark.parametrize("room", [10, 20_000])
def test_files_that_cannot_grow(held, command, room):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    process = spawn(f"run {held.words} -o run.toml")
    held.part_way()
    process.terminate()
    finish(process)
    done = read_run(Path("run.toml")).replicates_done
    held.release()

    status, out, err = finish(spawn("resume run.toml", preexec_fn=limit_file_size))
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "File too large" in err and "ecostab resume" in err
    assert read_run(Path("run.toml")).replicates_done >= done > 0
    assert ecostab.load("run.toml").status in ("failed", "interrupted")
    assert command("resume run.toml").status == 0
    assert numbers(ecostab.load("run.toml")) == held.unbroken()


def test_a_disk_that_is_really_full(held, tmp_path):
    """The disk is a small one in memory, which only this test's processes see."""
    private = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    (tmp_path / "disk").mkdir()
    mount = "mount -t tmpfs -o size=64k tmpfs disk"
    if not shutil.which("unshare") or subprocess.run([*private, mount]).returncode:
        pytest.skip("this user may not mount a private disk")
    held.release()
    program = f"XDG_STATE_HOME={shlex.quote(str(tmp_path))}/disk {shlex.join(ECOSTAB)}"
    script = f"""
        {mount}
        {program} run {held.words} -o disk/run.toml 2>error || cp disk/run.toml stopped.toml
        mount -o remount,size=8m disk
        {program} resume disk/run.toml
        cp disk/run.toml finished.toml
    """
    subprocess.run([*private, script], check=True, timeout=PATIENCE)
    assert "No space left on device" in Path("error").read_text()
    assert read_run(Path("stopped.toml")).status != "done"
    assert numbers(ecostab.load("finished.toml")) == held.unbroken()


def test_a_job_whose_output_folder_vanishes_keeps_its_results(held, command):
    Path("results").mkdir()
    command(f"run {held.words} --detach -o results/run.toml")
    job = held.part_way()
    Path("results").rename("moved")
    held.release()
    assert job.wait(PATIENCE).status == "failed"
    assert "results/run.toml: No such file" in command("jobs").out

    assert command("resume moved/run.toml").status == 0
    assert numbers(read_run(Path("moved/run.toml"))) == held.unbroken()


def test_a_cancel_reaches_into_a_long_assembly_replicate(command):
    ecostab.run("assembly", {"max_equilibria": 30}, replicates=1, workers=1)  # Compiles.
    process = spawn("run assembly p_competition=0.1 p_mutualism=0.7 -n 1 -w 1 -o run.toml")
    job = eventually(ecostab.list_jobs)[0]
    eventually(lambda: any(s.richness[1].max() > 100 for s in job.progress().assembling))

    assert "cancelled" in command("cancel run.toml").out
    assert finish(process).status == 1
    stopped = read_run(Path("run.toml"))
    assert (stopped.status, stopped.replicates_done) == ("cancelled", 0)
