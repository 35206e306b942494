"""Dividing the work, storing it and merging it again."""

import random
import time
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecostab
from ecostab.compute.chunks import compute_chunk
from ecostab.compute.progress import Pace
from ecostab.compute.schedule import Schedule
from ecostab.jobs import history
from ecostab.jobs.journal import JournalReader, JournalWriter, journals
from ecostab.jobs.worker import overlap, share_of
from ecostab.runs.chunk import Task
from ecostab.runs.file import read_run
from ecostab.runs.ledger import Ledger
from ecostab.runs.run import Run
from ecostab.runs.spec import make_spec
from tests.harness import PATIENCE, eventually, numbers

EVERY_KIND = "p_high,mean,median,ratio,expected,halves"


@pytest.fixture
def spec(toy):
    return make_spec("toy", EVERY_KIND, 500, parameters={"centre": "0,1e-9,99", "failing": 0.2})


def replicates_in(tasks):
    return Counter((point, index) for point, start, stop in tasks for index in range(start, stop))


def merged(spec, chunks):
    ledger = Ledger(spec)
    for chunk in chunks:
        ledger.add(chunk)
    return ledger


@pytest.mark.parametrize("seed", range(3))
def test_results_are_the_same_to_the_last_bit_however_they_are_divided(spec, tmp_path, seed):
    whole = merged(spec, [compute_chunk(spec, Task(point, 0, 500)) for point in range(3)])
    chance, chunks = random.Random(seed), []
    for point in range(3):
        cuts = [0, *sorted(chance.sample(range(1, 500), 40)), 500]
        chunks += [compute_chunk(spec, Task(point, *cuts[i : i + 2])) for i in range(41)]
    chance.shuffle(chunks)
    writers = [JournalWriter(tmp_path, spec) for _ in range(2)]
    for chunk in chunks:
        chance.choice(writers).add(chunk)
    for writer in writers:
        writer.flush()

    expected = numbers(whole.fill(Run(spec)))
    for route in (chunks, chunks * 2, JournalReader(tmp_path).new_chunks()):
        assert numbers(merged(spec, route).fill(Run(spec))) == expected


def test_a_torn_or_damaged_checkpoint_is_passed_over(spec, tmp_path):
    writer = JournalWriter(tmp_path, spec)
    for point in range(3):
        writer.add(compute_chunk(spec, Task(point, 0, 500)))
    writer.flush()
    first, second, third = writer.path.read_bytes().splitlines(keepends=True)
    writer.path.write_bytes(first[:50] + b"\0" + first[51:] + second + third[:-20])
    reader = JournalReader(tmp_path)
    assert merged(spec, reader.new_chunks()).missing() == [Task(0, 0, 500), Task(2, 0, 500)]

    with writer.path.open("ab") as stream:  # The line was only half written when it was read.
        stream.write(third[-20:])
    assert [chunk.task for chunk in reader.new_chunks()] == [Task(2, 0, 500)]


def test_the_whole_sweep_appears_before_any_point_is_refined(spec):
    tasks = list(iter(Schedule(spec, Ledger(spec).missing()).next_task, None))
    assert [(point, start) for point, start, _ in tasks[:3]] == [(0, 0), (1, 0), (2, 0)]
    assert max(stop for *_, stop in tasks[:3]) < 100
    assert replicates_in(tasks) == replicates_in(Ledger(spec).missing())


def test_a_point_with_nothing_random_is_not_visited_pass_by_pass():
    spec = make_spec("rosenzweig-macarthur", replicates=20, parameters={"K": "1:6:0.05"})
    assert len(list(iter(Schedule(spec, Ledger(spec).missing()).next_task, None))) == spec.size


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.integers(1, 40), min_size=1, max_size=12), st.integers(1, 20))
def test_slurm_tasks_share_out_each_replicate_once(sizes, count):
    planned = [Task(point, 3, 3 + size) for point, size in enumerate(sizes)]
    shares = [share_of(planned, index, count) for index in range(1, count + 1)]
    assert replicates_in(task for share in shares for task in share) == replicates_in(planned)
    assert sum(map(bool, shares)) == min(count, sum(sizes))
    assert overlap(shares[0], planned) == shares[0]


def test_refining_computes_only_the_new_replicates(toy, command, monkeypatch):
    import toy_model

    command(f"run toy centre=0,1 --metrics {EVERY_KIND} -n 300 -o run.toml")
    asked, measure = [], toy_model.measure
    with monkeypatch.context() as patch:
        patch.setattr(
            toy_model, "measure", lambda request: asked.append(request) or measure(request)
        )
        status, _, err = command("resume run.toml -n 1000")
    assert (status, err) == (0, "")
    assert sum(request.count for request in asked) == 2 * 700
    direct = ecostab.run("toy", {"centre": [0, 1]}, metrics=EVERY_KIND, replicates=1000)
    assert numbers(ecostab.load("run.toml")) == numbers(direct)


def test_without_checkpoints_a_file_keeps_its_results_until_there_are_better(held, command):
    command("run toy hold_from=600 -n 500 -o run.toml")
    before = Path("run.toml").read_text()
    for journal in journals(history.get_job(ecostab.load("run.toml").job).folder):
        journal.unlink()

    assert "computed again" in command("resume run.toml -n 2000 --detach").err
    assert Path("run.toml").read_text() == before
    held.release()
    ecostab.list_jobs()[0].wait(PATIENCE)
    assert numbers(ecostab.load("run.toml")) == numbers(ecostab.run("toy", replicates=2000))


def test_the_file_of_a_running_job_fills_in(held, command):
    command(f"run {held.words} --detach -o run.toml")
    eventually(lambda: read_run(Path("run.toml")).replicates_done)
    assert read_run(Path("run.toml")).status == "running"


def test_the_pace_is_measured_and_withdrawn_when_results_are_overdue(monkeypatch):
    now = 0.0
    monkeypatch.setattr(time, "monotonic", lambda: now)
    pace = Pace(expected=0.5)
    assert pace.per_second == 0.5
    now = 3.0
    assert pace.per_second == 0
    pace.note(0.25)
    now = 5.0
    pace.note(0.5)
    assert pace.per_second == 0.125
