"""Against a real one-node cluster: `scripts/with-slurm make test`."""

import os
import subprocess
from pathlib import Path

import pytest

import ecostab
from benchmarks.terminal import ENTER, Terminal
from ecostab.base import settings
from ecostab.jobs import record, slurm
from ecostab.runs.file import read_run
from tests.harness import PATIENCE, eventually, numbers, processes_of


@pytest.fixture
def cluster(command, monkeypatch):
    if "ECOSTAB_TEST_SLURM" not in os.environ:
        pytest.skip("there is no test cluster: scripts/with-slurm starts one")
    monkeypatch.setenv("SLURM_CONF", os.environ["ECOSTAB_TEST_SLURM"])
    monkeypatch.setattr(slurm, "SECONDS_BETWEEN_SQUEUES", 2)
    monkeypatch.setattr(record, "SILENCE_SECONDS", 8)
    yield
    for job in ecostab.list_jobs():
        job.cancel()


def queue(job, fields="%i", *options):
    line = ["squeue", "-h", "-r", f"--name=ecostab-{job.id}", f"--format={fields}", *options]
    return subprocess.check_output(line, text=True).splitlines()


def configure(text):
    settings.config_file().parent.mkdir(parents=True)
    settings.config_file().write_text(text)


def test_an_array_gives_the_numbers_and_plots_of_a_local_run(cluster, command, tmp_path):
    words = "competition connectance=0:1:0.25 strength=0.4 -n 3000"
    assert command(f"run {words} -w 1 -o local.toml").status == 0
    status, out, _ = command(f"run {words} --slurm --tasks 3 -o slurm.toml")
    (job, _) = ecostab.list_jobs()
    assert (status, out.strip()) == (0, job.id)

    assert job.wait(PATIENCE).status == "done"
    local, remote = (read_run(Path(name)) for name in ("local.toml", "slurm.toml"))
    assert numbers(remote) == numbers(local)
    assert [s.verdict for s in remote.samples] == [s.verdict for s in local.samples]
    eventually(lambda: not processes_of(tmp_path))


def test_a_killed_task_is_redone_on_resume(cluster, held, command, tmp_path):
    command(f"run {held.words} --slurm --tasks 2 -o run.toml")
    job = held.part_way()
    eventually(lambda: len(queue(job, "%i", "--states=RUNNING")) == 2)
    assert f"{job.id}  running" in command("jobs").out
    assert ecostab.load("run.toml").replicates_done > 0

    subprocess.run(["scancel", "--full", "--signal=KILL", queue(job)[0]], check=True)
    eventually(lambda: len(queue(job)) == 1)
    held.release()
    assert job.wait(PATIENCE).status == "interrupted"
    assert 0 < ecostab.load("run.toml").replicates_done < 6000

    assert command("resume run.toml --slurm --tasks 2").status == 0
    assert job.wait(PATIENCE).status == "done"
    assert numbers(read_run(Path("run.toml"))) == held.unbroken()


def test_settings_reach_slurm_and_a_cancelled_array_resumes_here(cluster, held, command):
    configure('[slurm]\npartition = "main"\naccount = "lab"\ntime = "9:00"\ntasks = 6\n')
    command(f"run {held.words} -w 2 --slurm --time 7:00 -o run.toml")
    job = held.part_way()
    assert queue(job, "%P %a %l %c") == ["main lab 7:00 2"] * 6

    command("cancel", job.id)
    assert job.wait(PATIENCE).status == "cancelled"
    eventually(lambda: not queue(job))
    held.release()
    assert command("resume run.toml").status == 0
    assert numbers(ecostab.load("run.toml")) == held.unbroken()


@pytest.mark.parametrize("folder", ["100%j %a", "back\\slash"])
def test_tasks_start_in_any_folder_with_no_variables_passed_on(cluster, toy, monkeypatch, folder):
    monkeypatch.setenv("XDG_STATE_HOME", str(Path(folder).absolute()))
    monkeypatch.setenv("SBATCH_EXPORT", "NONE")
    options = ecostab.Slurm(tasks=2, throttle=1, sbatch="--nice=5 --comment='two words'")
    job = ecostab.start("toy", slurm=options)
    assert job.record().cluster == "test"
    assert numbers(job.wait(PATIENCE)) == numbers(ecostab.run("toy"))


def test_a_refusal_is_one_line_and_leaves_nothing(cluster, command):
    status, _, err = command("run competition --slurm --partition nowhere -o run.toml")
    assert (status, err.count("\n")) == (2, 1)
    assert "nowhere" in err
    assert not ecostab.list_jobs() and not Path("run.toml").exists()


def test_a_faulty_kernel_fails_the_array(cluster, toy):
    job = ecostab.start("toy", {"broken": True}, slurm=ecostab.Slurm(tasks=1))
    assert job.wait(PATIENCE).status == "failed"
    assert "the toy is broken" in job.progress().error


def test_without_slurm(command, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, _, err = command("run competition --slurm")
    assert status == 2 and "no sbatch" in err


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("[slurm]\npartiton = 'main'", "did you mean 'partition'"),
        ("[slurm]\naccount = 'a b'", "'a b' is not a valid Slurm account"),
        ("[slurm]\ntasks = 0", "tasks: 0 is out of range"),
        ("slurm = 3", "must be a table"),
        ("[slurm", "config.toml: broken TOML"),
    ],
)
def test_a_bad_config_file_is_named(text, named):
    configure(text)
    with pytest.raises(ecostab.InputError, match=named):
        ecostab.Slurm().completed()


def test_the_explorer_submits_an_array_and_shows_its_results(cluster, tmp_path):
    with Terminal("rozdilsky2001-fig1b") as terminal:
        terminal.expect("saved result")
        terminal.type("R")
        terminal.expect("Run on Slurm")
        terminal.type("\t" * 4, "2", ENTER)
        terminal.expect("an array of 2 tasks")
        terminal.expect("done: s saves it")
        terminal.expect("1,000 replicates")
    [job] = ecostab.list_jobs()
    assert job.record().slurm_tasks == 2
    assert numbers(job.run()) == numbers(ecostab.run("rozdilsky2001-fig1b"))
