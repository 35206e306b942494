"""Nothing replaces a file that changed since it was read, or results with fewer."""

import os
import random
import shutil
import signal
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import ecostab
from ecostab.api.sources import define
from ecostab.jobs.launch import Launch, continuation
from ecostab.runs import replacing
from ecostab.runs.file import read_run
from tests.harness import PATIENCE, eventually, finish, numbers, processes_of, spawn

FILE = Path("run.toml")


def edit(old, new):
    assert old in FILE.read_text()
    FILE.write_text(FILE.read_text().replace(old, new, 1))


def copy_another_run():
    other = replace(ecostab.run("toy", {"centre": 7}, replicates=20), title="Precious")
    shutil.copyfile(ecostab.save(other, "other.toml").path, FILE)


@pytest.mark.parametrize(
    "change",
    [
        copy_another_run,
        lambda: edit("seed = 1", "seed = 2"),
        lambda: edit("replicates = 2000", "replicates = 5000"),
        lambda: edit("seed = 1", "seed = 1  # as in the thesis"),
        lambda: edit("seed = 1", "seed = "),
        lambda: FILE.write_text(""),
    ],
)
def test_a_job_saves_beside_a_file_that_changed(held, command, change):
    changed = []

    def change_once(progress):
        if not changed:
            change()
            changed.append(FILE.read_text())
            held.release()

    run = define("toy", {"centre": "0,1,2", "failing": 0.1, "hold_from": 600}, replicates=2000)
    finished = Launch(run, FILE, samples=False).compute(report=change_once)
    beside = read_run(Path(f"run-{finished.job}.toml"))
    assert [FILE.read_text()] == changed
    assert (numbers(beside), beside.title) == (held.unbroken(), "")
    assert f"the results are in {beside.path.absolute()}" in command("jobs").out


def test_a_cancelled_run_does_not_replace_its_finished_self(held, command):
    command(f"run {held.words} --detach -o run.toml")
    held.part_way().cancel()
    opened = ecostab.load(FILE)
    held.release()
    command("resume run.toml")
    with pytest.raises(replacing.OccupiedError, match="6,000 replicates against"):
        ecostab.save(opened, FILE)
    assert numbers(read_run(FILE)) == held.unbroken()
    assert ecostab.save(opened, FILE, overwrite=True).status == read_run(FILE).status == "cancelled"


def test_an_edited_file_keeps_its_results_until_the_new_ones_are_done(held, command):
    command("run toy -n 2000 -o run.toml")
    edit("hold_from = 1000000000", "hold_from = 600")
    edited = FILE.read_text()
    process = spawn("run run.toml -o run.toml")
    eventually(lambda: len(ecostab.list_jobs()) == 2)
    job = held.part_way()
    process.send_signal(signal.SIGINT)
    err = finish(process).err
    assert "keeps its earlier results" in err and f"ecostab resume {job.id}" in err
    assert FILE.read_text() == edited

    held.release()
    assert command("resume", job.id).status == 0
    assert not read_run(FILE).stale and read_run(FILE).status == "done"
    assert list(Path().glob("*.toml")) == [FILE]


def test_stale_results_do_not_replace_those_of_the_edited_file(toy, command):
    command("run toy -n 20 -o run.toml")
    edit("seed = 1", "seed = 2")
    stale = ecostab.load(FILE)
    command("run run.toml -o run.toml")
    with pytest.raises(replacing.OccupiedError):
        ecostab.save(stale, FILE)
    assert read_run(FILE).spec.seed == 2


def test_an_edit_to_fewer_replicates_takes_force(toy, command):
    command("run toy -n 200 -o run.toml")
    edit("replicates = 200", "replicates = 20")
    status, _, err = command("run run.toml -o run.toml")
    assert status == 2 and "200 replicates against 20" in err and "--force" in err
    assert command("run run.toml -o run.toml --force").status == 0
    assert read_run(FILE).replicates_done == 20


def test_a_save_does_not_revert_an_edit_but_may_follow_its_own(toy, command):
    command("run toy -n 20 -o run.toml")
    opened = ecostab.load(FILE)
    for note in ("first", "second"):
        ecostab.save(replace(opened, note=note), FILE)
    edit("second", "third")
    with pytest.raises(replacing.OccupiedError, match="changed since it was read"):
        ecostab.save(opened, FILE)
    assert read_run(FILE).note == "third"


def test_a_writer_that_comes_between_the_check_and_the_write_is_noticed(toy, command, monkeypatch):
    run, text_of = ecostab.run("toy", replicates=20), replacing.run_text

    def slow_text(run):
        FILE.write_text("Chapter 1")
        return text_of(run)

    monkeypatch.setattr(replacing, "run_text", slow_text)
    with pytest.raises(replacing.OccupiedError):
        ecostab.save(run, FILE)
    assert FILE.read_text() == "Chapter 1"


def test_a_rewrite_keeps_the_group_and_mode(toy, command):
    groups = {4242} if os.geteuid() == 0 else set(os.getgroups()) - {os.getegid()}
    group = min(groups, default=os.getegid())
    command("run toy -n 20 -o run.toml")
    os.chown(FILE, -1, group)
    FILE.chmod(0o660)
    command("resume run.toml -n 40")
    assert read_run(FILE).replicates_done == 40
    assert (FILE.stat().st_gid, FILE.stat().st_mode & 0o777) == (group, 0o660)


class Mixture:
    """Things that people do to one run file. None of them asks to overwrite it."""

    def __init__(self, seed, gate, tmp_path):
        self.chance, self.gate, self.tmp_path = random.Random(seed), gate, tmp_path
        self.opened = []
        self.finished_jobs = []

    def some_run(self):
        centre, replicates = self.chance.choice([0, 0, 1]), self.chance.choice([100, 200, 400])
        return define("toy", {"centre": centre, "hold_from": 50}, replicates=replicates)

    def open(self):
        self.opened.append(ecostab.load(FILE))

    def save_what_was_opened(self):
        if self.opened:
            ecostab.save(self.chance.choice(self.opened), FILE)

    def edit(self):
        there = read_run(FILE).definition
        if self.chance.random() < 0.5:
            edit(
                f"replicates = {there.replicates}",
                f"replicates = {self.some_run().spec.replicates}",
            )
        else:
            edit(f"seed = {there.seed}", f"seed = {there.seed + 1}")

    def launch(self):
        if FILE.exists() and self.chance.random() < 0.85:
            run = ecostab.load(FILE)
            if run.stale or not run.summaries:
                return Launch(define(FILE), FILE)
            return continuation(run, run.spec.replicates + self.chance.choice([0, 100]))
        return Launch(self.some_run(), FILE)

    def finish(self):
        self.finished_jobs.append(replace(self.launch(), samples=False).compute())

    def interrupt(self):
        ticks = iter(range(self.chance.randrange(1, 6)))
        self.gate.touch()
        replace(self.launch(), samples=False).compute(lambda: next(ticks, None) is None)

    def kill(self):
        self.gate.touch()
        job = replace(self.launch(), samples=False).detach()
        eventually(lambda: not job.is_active or job.progress().status == "running")
        for worker in processes_of(self.tmp_path):
            worker.kill()
        eventually(lambda: not job.is_active)

    def finish_while_editing(self):
        def edit_once(_):
            if self.gate.exists():
                self.gate.unlink()
                self.edit()

        self.gate.touch()
        self.finished_jobs.append(replace(self.launch(), samples=False).compute(report=edit_once))

    def two_writers(self):
        there = read_run(FILE).definition
        whole = ecostab.run(FILE, samples=False)
        part = replace(whole, status="cancelled", summaries={})
        refused = []

        def save(run):
            try:
                ecostab.save(run, FILE)
            except replacing.OccupiedError:
                refused.append(run)

        writers = [threading.Thread(target=save, args=[run]) for run in (whole, part)]
        for writer in self.chance.sample(writers, 2):
            writer.start()
        for writer in writers:
            writer.join(PATIENCE)
        assert whole in refused or read_run(FILE).replicates_done == there.replicates


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 8])
def test_no_mixture_of_saves_edits_resumes_kills_and_writers_loses_a_finished_result(
    toy, command, tmp_path, seed
):
    mixture = Mixture(seed, toy, tmp_path)
    actions = ["open", "save_what_was_opened", "edit", "finish", "interrupt", "two_writers"] * 5
    actions += ["kill", "finish_while_editing", "finish_while_editing"]
    mixture.chance.shuffle(actions)
    toy.unlink()
    mixture.finish()
    for action in actions:
        before, jobs_before = read_run(FILE), len(mixture.finished_jobs)
        toy.unlink(missing_ok=True)
        try:
            getattr(mixture, action)()
        except replacing.OccupiedError:
            assert numbers(read_run(FILE)) == numbers(before)
        after = read_run(FILE)
        if "edit" not in action:
            assert replacing.differ_only_in_replicates(before.definition, after.definition), action
        if replacing.differ_only_in_replicates(before.spec, after.spec):
            assert after.replicates_done >= before.replicates_done, action
        else:  # Stale results gave way to finished ones for the edited file.
            assert before.stale and after.status == "done", action
        for finished in mixture.finished_jobs[jobs_before:]:
            assert numbers(read_run(finished.path)) == numbers(finished), action
