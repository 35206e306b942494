"""Who is computing a run, and who may write its file."""

import errno
import fcntl
import os
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import ecostab
from ecostab.jobs.record import SILENCE_SECONDS
from ecostab.runs.file import read_run
from tests.harness import PATIENCE, eventually, finish, numbers, processes_of, spawn

pytestmark = pytest.mark.slow


def killed_job(held, command, tmp_path):
    command(f"run {held.words} --detach -o run.toml")
    job = held.part_way()
    (worker,) = processes_of(tmp_path)
    worker.kill()
    eventually(lambda: not processes_of(tmp_path) and not job.is_active)
    return job


def fall_silent(job):
    long_ago = time.time() - SILENCE_SECONDS - 1
    job.write_record(replace(job.record(), started=long_ago))
    for beat in job.folder.glob("*.beat"):
        os.utime(beat, (long_ago, long_ago))


def test_a_killed_job_shows_as_interrupted_and_no_process_is_signalled(
    held, command, tmp_path, monkeypatch
):
    job = killed_job(held, command, tmp_path)
    with monkeypatch.context() as patch:
        # Whichever process has the dead worker's id by now, nothing can reach it.
        patch.delattr(os, "kill")
        patch.delattr(os, "killpg")
        patch.delattr(subprocess, "Popen")
        assert f"{job.id}  interrupted" in command("jobs").out
        assert ecostab.load("run.toml").status == "interrupted"
        assert "is not running" in command("cancel", job.id).out

    held.release()
    assert numbers(ecostab.resume(job).wait(PATIENCE)) == held.unbroken()
    assert read_run(Path("run.toml")).status == "done"


def test_a_job_on_another_host_lives_as_long_as_it_beats(held, command, tmp_path):
    job = killed_job(held, command, tmp_path)
    job.write_record(replace(job.record(), host="elsewhere", started=time.time()))
    assert job.progress().status == "running"
    assert "elsewhere" in command("jobs").out
    assert "still running" in command("resume run.toml").err

    fall_silent(job)
    assert job.progress().status == "interrupted"
    held.release()
    assert command("resume run.toml").status == 0
    assert numbers(ecostab.load("run.toml")) == held.unbroken()


def test_a_file_system_without_locks_goes_by_the_beats(held, command, tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    job = killed_job(held, command, tmp_path)
    job.write_record(replace(job.record(), started=time.time()))
    monkeypatch.setattr(fcntl, "flock", no_locks)
    assert job.progress().status == "running"
    fall_silent(job)
    assert job.progress().status == "interrupted"
    held.release()
    assert command("resume run.toml").status == 0


def test_a_live_job_keeps_other_writers_from_its_file(held, command):
    command(f"run {held.words} --detach -o run.toml")
    job = held.part_way()
    Path("link.toml").symlink_to("run.toml")
    for line in (
        "resume run.toml",
        f"resume {job.id} --detach",
        "resume run.toml -n 5000",
        "run toy -o run.toml --force",
        "run toy -o link.toml --force",
    ):
        status, _, err = command(line)
        assert status == 2 and job.id in err, line
    with pytest.raises(ecostab.InputError, match=job.id):
        ecostab.save(ecostab.run("toy"), "run.toml", overwrite=True)

    assert "cancelled at" in command("cancel", job.id).out
    assert read_run(Path("run.toml")).status == "cancelled"
    held.release()
    assert command("resume", job.id).status == 0
    assert numbers(ecostab.load("run.toml")) == held.unbroken()


def test_of_several_that_start_at_once_one_gets_the_file(held):
    rivals = [spawn(f"run {held.words} --detach -o run.toml") for _ in range(4)]
    assert sorted(finish(rival).status for rival in rivals) == [0, 2, 2, 2]
    assert len(ecostab.list_jobs()) == 1


def test_resuming_an_old_job_spares_the_run_that_has_its_file_now(held, command, tmp_path):
    job = killed_job(held, command, tmp_path)
    assert command("run toy centre=7 -o run.toml --force").status == 0
    other = Path("run.toml").read_text()
    held.release()
    assert command("resume", job.id).status == 0
    assert Path("run.toml").read_text() == other
    assert numbers(job.run()) == held.unbroken()


def test_a_note_written_during_the_job_is_kept(held, command):
    command(f"run {held.words} --detach -o run.toml")
    job = held.part_way()
    ecostab.save(replace(ecostab.load("run.toml"), note="for figure 3"), "run.toml")
    held.release()
    job.wait(PATIENCE)
    finished = read_run(Path("run.toml"))
    assert (finished.status, finished.note) == ("done", "for figure 3")


@pytest.mark.parametrize("ends_first", [False, True])
def test_a_run_saved_half_way_is_finished_in_its_file(held, command, ends_first):
    command(f"run {held.words} --detach")
    job = held.part_way()
    half_way = job.run()
    if ends_first:
        held.release()
        job.wait(PATIENCE)
    ecostab.save(half_way, "run.toml")
    held.release()
    job.wait(PATIENCE)
    assert numbers(read_run(Path("run.toml"))) == held.unbroken()


def test_a_background_job_is_niced_and_opens_no_socket(held, command, tmp_path):
    command(f"run {held.words} --detach")
    held.part_way()
    (worker,) = processes_of(tmp_path)
    assert worker.nice() == min(psutil.Process().nice() + 10, 19)
    assert worker.environ()["OPENBLAS_NUM_THREADS"] == "1"
    assert not worker.net_connections("all")


def test_long_jobs_queue_and_a_short_one_passes_them(held, command, tmp_path):
    first = ecostab.start("toy", {"hold_from": 0}, replicates=9000, workers=1)
    second = ecostab.start("toy", replicates=9000, workers=1)
    third = ecostab.start("toy", replicates=9000, workers=1)
    assert ecostab.start("toy", replicates=10).wait(PATIENCE).status == "done"
    eventually(lambda: first.progress().status == "running")
    assert second.progress().status == "queued"

    third.cancel()
    assert third.progress().status == "cancelled"
    held.release()
    assert second.wait(PATIENCE).status == "done"
    eventually(lambda: not processes_of(tmp_path))


def test_a_faulty_kernel_fails_its_job_and_says_why(held, command):
    job = ecostab.start("toy", {"broken": True})
    assert job.wait(PATIENCE).status == "failed"
    assert "the toy is broken" in command("jobs").out
