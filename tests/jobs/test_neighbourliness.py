"""How much of a shared machine ecostab takes: cores, memory and disk."""

import os
import time
import tracemalloc
from dataclasses import replace

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import ecostab
from ecostab.api.sources import define
from ecostab.base import limits
from ecostab.compute import resources, trajectories
from ecostab.compute.computation import Computation
from ecostab.compute.resources import allowed_cores, choose_workers
from ecostab.jobs import history
from ecostab.jobs.journal import journals
from ecostab.jobs.launch import Launch
from ecostab.runs.ledger import Ledger
from ecostab.runs.spec import make_spec
from tests.harness import numbers


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A machine of 64 cores. The function sets a file of its cgroups."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(limits, "_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "membership")
    (tmp_path / "membership").write_text("0::/users/ann\n4:cpu,cpuacct:/batch\n")

    def set_file(name, text):
        (tmp_path / "cgroup" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "cgroup" / name).write_text(f"{text}\n")

    return set_file


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"users/ann/cpu.max": "max 100000"}, 64),
        ({"users/ann/cpu.max": "350000 100000"}, 3),
        ({"users/ann/cpu.max": "900000 100000", "users/cpu.max": "200000 100000"}, 2),
        ({"users/bob/cpu.max": "100000 100000"}, 64),
        ({"cpu.max": "20000 100000"}, 1),
        ({"cpu/batch/cpu.cfs_quota_us": 500000, "cpu/batch/cpu.cfs_period_us": 100000}, 5),
        ({"cpu/batch/cpu.cfs_quota_us": -1, "cpu/batch/cpu.cfs_period_us": 100000}, 64),
    ],
)
def test_cgroups_limit_the_cores(server, files, cores):
    for name, text in files.items():
        server(name, text)
    assert allowed_cores() == cores


def test_the_default_is_modest_and_heeds_slurm_and_affinity(server, monkeypatch):
    spec = make_spec("competition")
    assert choose_workers(spec) == 8
    assert choose_workers(spec, 40) == 40
    monkeypatch.setenv("SLURM_JOB_CPUS_PER_NODE", "6(x2),1")
    assert choose_workers(spec) == 6
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "4")
    assert choose_workers(spec) == 4
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "3")
    assert choose_workers(spec) == 3
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {4, 5})
    assert choose_workers(spec) == 2


@pytest.mark.parametrize(
    "files",
    [
        ("users/memory.max", "users/memory.current", "users/memory.stat"),
        ("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "memory/memory.stat"),
    ],
)
def test_what_a_cgroup_uses_is_not_free_but_its_cache_of_files_is(server, files):
    for name, text in zip(files, (9000, 8000, "anon 5000\ninactive_file 3000"), strict=True):
        server(name, text)
    assert limits.available_memory() == 4000


@pytest.mark.parametrize(
    ("load", "said"),
    [(0.0, "about 100 s"), (12.0, "about 7 min (machine busy: load 12 on 4 cores)")],
)
def test_an_estimate_allows_for_a_busy_machine_and_says_so(toy, monkeypatch, load, said):
    monkeypatch.setattr(os, "cpu_count", lambda: 4)
    monkeypatch.setattr(resources, "load", lambda: load)
    spec = make_spec("toy", replicates=400_000)
    assert str(resources.estimate(spec, 4)) == said
    assert ("busy" in str(Computation(Ledger(spec), 4, False).progress())) == (load > 4)


@pytest.mark.parametrize(
    ("replicates", "load", "said"),
    [
        (400_000, 0.0, "about 100 s"),
        (400_000, 3.0, "3 min to 7 min (machine busy: load 3 on 4 cores, and jobs give way)"),
        (400, 12.0, "0.4 s to 11 s (machine busy: load 12 on 4 cores, and jobs give way)"),
    ],
)
def test_a_job_may_get_only_what_others_leave(toy, monkeypatch, replicates, load, said):
    monkeypatch.setattr(os, "cpu_count", lambda: 4)
    monkeypatch.setattr(resources, "load", lambda: load)
    spec = make_spec("toy", replicates=replicates)
    assert str(resources.estimate(spec, 4, is_job=True)) == said


def test_memory_limits_the_workers_and_then_the_run(server):
    spec = make_spec("random-matrix", parameters={"species": 1000})
    each = spec.model.memory(spec.point(0))
    server("users/memory.max", int(2.5 * each))
    assert choose_workers(spec) == 2
    with pytest.raises(ecostab.InputError, match="GB for its communities"):
        choose_workers(spec, 3)


@pytest.mark.parametrize(
    ("words", "estimate"),
    [
        ("competition species=1000000", "1000000 is out of range (1 to "),
        ("competition connectance=0:1:1e-12", "1,000,000,000,001 values"),
        ("competition connectance=0:1:0.001 strength=0:1:0.001", "1,002,001 points"),
        ("competition -n 1e10", "(1 to 1,000,000,000)"),
        ("biomass steps=1e9", "out of range"),
        ("biomass species=2:100 -n 1e9", "GB for the values behind its medians"),
        (
            "biomass rho=0:1:1e-4 species=2:6 --metrics pair_correlation",
            "MB, and the limit is 200 MB",
        ),
    ],
)
def test_too_much_is_refused_before_any_job_starts(command, words, estimate, monkeypatch):
    monkeypatch.delattr(history, "new_job")  # If one got through, it would take hours.
    status, _, err = command(f"run {words}")
    assert status == 2 and estimate in err


def peak_bytes(metrics, replicates):
    run = define("toy", {"cost": 1e-7}, metrics=metrics, replicates=replicates)
    tracemalloc.start()
    try:
        Launch(run, workers=1, samples=False).compute()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_is_flat_except_for_the_values_of_a_median(toy):
    ecostab.run("toy")  # Loads the modules.
    others = "p_high,mean,ratio,halves,expected"
    assert peak_bytes(others, 1_000_000) < peak_bytes(others, 100_000) + 1e6
    growth = peak_bytes("median", 1_200_000) - peak_bytes("median", 400_000)
    assert growth > 8 * 800_000
    with pytest.raises(ecostab.InputError, match="medians"):  # The check allows for all of it.
        resources.check_memory(make_spec("toy", "median", 800_000), 1, growth, "is free")


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_blas_has_one_thread_during_a_run_and_its_own_afterwards(toy, monkeypatch):
    import toy_model

    ecostab.run("toy", replicates=1)
    seen, measure = set(), toy_model.measure
    monkeypatch.setattr(toy_model, "measure", lambda r: seen.update(blas_threads()) or measure(r))
    with threadpool_limits(2):
        before = blas_threads()
        ecostab.run("toy", replicates=1)
        assert (seen, blas_threads()) == ({1}, before)


def test_so_it_has_while_trajectories_are_exported(command, monkeypatch):
    run, seen, courses = ecostab.run("two-species"), set(), trajectories._courses

    def watched(*arguments):
        seen.update(blas_threads())
        return courses(*arguments)

    monkeypatch.setattr(trajectories, "_courses", watched)
    with threadpool_limits(2), pytest.warns(match="Simulating"):
        ecostab.export(run, "courses.csv", trajectories=True)
    assert seen == {1}


def finished_job(**changes):
    job = history.get_job(Launch(define("toy", replicates=10), samples=False).compute().job)
    job.write_record(replace(job.record(), **changes))
    return job.id


def test_history_forgets_old_jobs_but_spares_costly_and_live_ones(toy, command, monkeypatch):
    monkeypatch.setattr(history, "JOBS_KEPT", 3)
    live = ecostab.start("toy", {"hold_from": 0}).id
    costly = finished_job(seconds=3600)
    finished_job(seconds=3600, started=time.time() - 100 * 86400)
    abandoned = history.new_job().folder
    os.utime(abandoned, (0, 0))
    recent = [finished_job() for _ in range(5)]
    assert set(history.job_ids()) == {live, costly, *recent[-3:]}
    assert not abandoned.exists()


def test_old_checkpoints_go_and_their_results_stay(toy, monkeypatch):
    monkeypatch.setattr(history, "CHECKPOINT_BYTES_KEPT", 1)
    old = history.get_job(finished_job())
    finished_job()
    assert not journals(old.folder)
    assert numbers(old.run()) == numbers(ecostab.run("toy", replicates=10))
