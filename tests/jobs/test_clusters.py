"""What real clusters do, played by small scripts that stand in for Slurm's commands."""

import json
import os
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import pytest

import ecostab
from ecostab.base import limits
from ecostab.jobs import record, slurm
from tests.harness import PATIENCE, eventually, numbers


class Site:
    def __init__(self, folder):
        self.folder = folder
        self.command("sbatch", "echo 17")
        self.command("squeue", "")
        self.command("scancel", "")
        self.command("scontrol", "echo 'ClusterName = north'")

    def command(self, name, script):
        path = self.folder / name
        path.write_text(f'#!/bin/sh\nprintf "%s\\n" "$*" >>"$0.calls"\n{script}\n')
        path.chmod(0o755)

    def calls(self, name):
        path = self.folder / f"{name}.calls"
        return path.read_text().splitlines() if path.exists() else []


@pytest.fixture
def site(tmp_path, monkeypatch, toy, command):
    (tmp_path / "bin").mkdir()
    monkeypatch.setattr(slurm.Queue, "seconds_to_wait", PATIENCE)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    return Site(tmp_path / "bin")


def submit(**options):
    return ecostab.start("toy", replicates=50, slurm=ecostab.Slurm(**{"tasks": 1} | options))


def run_task(job):
    """As a site that passes on no variables would."""
    variables = {"SLURM_ARRAY_TASK_ID": "1"}
    subprocess.run(["/bin/sh", job.folder / "array.sh"], env=variables, timeout=PATIENCE)


def ended(job):
    eventually(lambda: not job.is_active)
    return job.progress()


def test_a_fresh_heartbeat_means_alive_whatever_squeue_says(site, command):
    job = submit()
    record.write(job.folder / "1.beat", record.Heartbeat(task=1))
    assert job.progress().status == "running"
    assert "still running" in command("resume", job.id).err
    os.utime(job.folder / "1.beat", (0, 0))
    assert ended(job).status == "interrupted"


def test_a_job_queued_on_another_cluster_lives_until_it_is_cancelled(site, command):
    job = submit()
    site.command("scontrol", "echo 'ClusterName = south'")
    assert job.progress().status == "queued"
    eventually(lambda: len(site.calls("scontrol")) == 2)
    assert "still running" in command("resume", job.id).err
    job.cancel()
    assert command("resume", job.id).status == 0
    before = sorted(job.folder.glob("*.beat"))
    run_task(job)  # Its task starts after all, and finds nothing to do.
    assert sorted(job.folder.glob("*.beat")) == before and job.progress().status == "done"


def test_one_squeue_serves_all_jobs_for_half_a_minute(site):
    jobs = [submit() for _ in range(3)]
    site.command("squeue", "".join(f"echo ecostab-{job.id}\n" for job in jobs))
    assert {job.progress().status for job in jobs * 20} == {"queued"}
    assert len(site.calls("squeue")) == 1


def test_a_hung_controller_holds_up_nobody(site, toy, command, monkeypatch):
    monkeypatch.setattr(slurm.Queue, "seconds_to_wait", 0.1)
    job = submit()
    site.command("squeue", f'while [ -e "{toy}" ]; do sleep 0.1; done')
    assert f"{job.id}  queued" in command("jobs").out
    toy.unlink()
    assert ended(job).status == "interrupted"


@pytest.mark.parametrize(
    "script", ["exec sleep 100", "echo 'Socket timed out on send/recv operation' >&2; exit 1"]
)
def test_an_sbatch_that_times_out_may_have_queued_the_job(site, command, monkeypatch, script):
    monkeypatch.setattr(slurm, "PATIENCE_SECONDS", 1.0)
    site.command("sbatch", script)
    status, _, err = command("run toy -n 50 --slurm -o run.toml")
    assert status == 0 and "may have queued" in err
    assert len(ecostab.list_jobs()) == 1 and Path("run.toml").exists()


def test_a_task_needs_no_exported_variables(site):
    job = submit()
    run_task(job)
    assert numbers(job.run()) == numbers(ecostab.run("toy", replicates=50))


def test_tasks_that_never_start_give_a_cause(site, command, monkeypatch):
    silent = submit()
    monkeypatch.setattr("sys.executable", "/absent/python")
    broken = submit()
    run_task(broken)
    assert ended(broken).status == "failed" and "/absent/python" in broken.progress().error
    assert f"{silent.id} interrupted: no task started" in command("jobs").out


def test_any_option_reaches_sbatch(site, command):
    options = "--qos long --constraint a&b --reservation r --tasks 8 --throttle 2"
    assert (
        command(f"run toy --slurm {options} --sbatch --exclusive --sbatch", "--nice=5").status == 0
    )
    expected = "--qos=long --constraint=a&b --reservation=r --array=1-8%2 --exclusive --nice=5"
    assert set(expected.split()) <= set(site.calls("sbatch")[0].split())


@pytest.mark.parametrize("written", ["--array=1-5", "--job=x", "script.sh", "--comment='open"])
def test_an_option_that_would_lose_the_array_is_refused(site, written):
    with pytest.raises(ecostab.InputError, match="sbatch: "):
        submit(sbatch=written)
    assert not site.calls("sbatch")


def test_memory_is_checked_for_the_task_and_not_for_the_login_node(site, command, monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 1e6)
    line = "run toy -n 1e8 --metrics median --slurm"
    assert command(f"{line} --memory 16G").status == command(line).status == 0
    assert "is what --memory gives" in command(f"{line} --memory 500").err


def test_detaching_inside_an_allocation_warns(toy, command, monkeypatch):
    monkeypatch.setenv("SLURM_JOB_ID", "4711")
    assert "inside Slurm allocation 4711" in command("run toy -n 5 --detach").err


@pytest.mark.parametrize(
    "stored",
    [{"started": None}, {"started": 1e300}, {"status": "lost", "name": 3}, [1], {"host": []}, None],
)
def test_a_damaged_record_breaks_no_command(toy, command, stored):
    command("run toy -n 5")
    (job,) = ecostab.list_jobs()
    whole = replace(job.record(), status="running", started=time.time())
    damaged = vars(whole) | stored if isinstance(stored, dict) else stored
    (job.folder / "job.json").write_text(json.dumps(damaged))
    (job.folder / "1.beat").write_text('{"fraction": null}')
    assert command("jobs").status == command("run toy -n 5").status == 0


def test_a_job_that_the_first_release_queued_still_runs(site):
    job = submit()
    released = {"name": "toy", "status": "queued", "host": "login", "started": time.time()}
    released |= {"workers": 1, "samples": True, "background": True, "queues": False}
    released |= {"slurm_tasks": 1, "fraction": 0.0, "seconds": 0.0, "error": "", "to_surpass": 0}
    (job.folder / "job.json").write_text(json.dumps(released))
    run_task(job)
    assert job.progress().status == "done"
