"""The public functions that compute, resume, save and inspect runs."""

import contextlib
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ecostab.api.sources import Source, define, load, load_with
from ecostab.base import limits
from ecostab.base.errors import InputError, warn
from ecostab.compute.blas import one_blas_thread
from ecostab.compute.computation import Computation
from ecostab.compute.progress import Every, Progress
from ecostab.compute.resources import check_table_size, choose_workers
from ecostab.jobs import history
from ecostab.jobs.job import Job
from ecostab.jobs.launch import Launch, check_current, check_no_other_writer, continuation
from ecostab.jobs.replicates import block_columns, replicate_blocks
from ecostab.jobs.slurm import Slurm
from ecostab.runs import library
from ecostab.runs.ledger import Ledger
from ecostab.runs.replacing import FewerResultsError, write_safely
from ecostab.runs.run import ACTIVE, Run
from ecostab.runs.values import parse_count

if TYPE_CHECKING:
    from ecostab.analysis.inspection import Inspection

File = str | os.PathLike[str]
Names = str | Iterable[str] | None


def run(
    source: Source,
    parameters: Mapping[str, Any] | None = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    metrics: Names = None,
    together: Names = None,
    workers: int | None = None,
    samples: bool = True,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Compute a model, preset or run file in this process, with any of its settings changed.

    A parameter takes a value, a list, or text such as `"0:1:0.05"`. Several sweeps form a grid,
    unless `together` pairs them. `samples=False` leaves out the single communities behind the
    plots of eigenvalues, richness and biomass. Nothing is written: `start` keeps checkpoints.
    """
    settings = {"replicates": replicates, "seed": seed, "metrics": metrics, "together": together}
    blank = define(source, parameters, **settings)
    ledger = Ledger(blank.spec)
    computation = Computation(ledger, choose_workers(blank.spec, workers), samples)
    report = Every(0.25, lambda: progress and progress(computation.progress()))
    for _ in computation.chunks():
        report.tick()
    return replace(ledger.fill(blank), status="done")


def start(
    source: Source,
    parameters: Mapping[str, Any] | None = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    metrics: Names = None,
    together: Names = None,
    workers: int | None = None,
    output: File | None = None,
    overwrite: bool = False,
    slurm: Slurm | None = None,
) -> Job:
    """Like `run`, but as a job that outlives this process, here or on Slurm.

    The job keeps the run file `output` up to date. Another run's file needs `overwrite`.
    """
    settings = {"replicates": replicates, "seed": seed, "metrics": metrics, "together": together}
    blank = define(source, parameters, **settings)
    return _hand_over(Launch(blank, Path(output) if output else None, overwrite, workers), slurm)


def resume(
    source: Source,
    *,
    replicates: int | None = None,
    workers: int | None = None,
    slurm: Slurm | None = None,
) -> Job:
    """Finish a run as a job, or refine it to more `replicates`, redoing nothing checkpointed."""
    return _hand_over(replace(continuation(load(source), replicates), workers=workers), slurm)


def _hand_over(launch: Launch, slurm: Slurm | None) -> Job:
    job = launch.submit(slurm) if slurm else launch.detach()
    if notice := job.record().notice:
        warnings.warn(notice, stacklevel=3)
    return job


def save(run: Run, path: File, *, overwrite: bool = False) -> Run:
    """Write a run as TOML, atomically. A job that is still computing it keeps the file current.

    It takes `overwrite` to replace another run, more results, or changes made since it was read.
    """

    def with_newest_results(run: Run, there: Run) -> Run:
        """The run, with the file's results if its own job has got further since it was read."""
        ahead = run.job and there.job == run.job and there.replicates_done > run.replicates_done
        return _with_results_of(there, run) if ahead and run.status in ACTIVE else run

    path, job = Path(path), history.job_behind(run)
    check_no_other_writer(path, own_job=run.job)
    saved = write_safely(run, path, overwrite, with_newest_results)
    library.remember(path)
    if job and not job.output:
        job.output = path
    if job and saved.status in ACTIVE and not job.is_active:  # It ended after this run was read.
        with contextlib.suppress(FewerResultsError):
            return write_safely(_with_results_of(job.run(), saved), path)
    return saved


def _with_results_of(newer: Run, run: Run) -> Run:
    return replace(newer.annotated_as(run), headings_seen=run.headings_seen)


def inspect(
    source: Source,
    parameters: Mapping[str, Any] | None = None,
    *,
    replicate: int = 0,
    remove: Sequence[str] = (),
    removals: bool = False,
) -> "Inspection":
    """Rebuild one replicate, counted from 0, and analyse and simulate it.

    `parameters` choose the point, and a sweep that they leave open stands at its first value. The
    simulation does without the species named in `remove`, and `removals` finds what the loss of
    each species in turn would do. Raises `ReplicateError` if it failed.
    """
    from ecostab.compute.replicate import inspect_without, rebuild, single_point

    check_current(loaded := load_with(source, parameters))
    spec = single_point(loaded.spec, parameters or {})
    index = parse_count("replicate", replicate, 0, limits.REPLICATES)
    choose_workers(spec.changed(replicates=1), 1)
    with one_blas_thread(spec):
        removed = [str(name) for name in remove]
        return inspect_without(rebuild(spec, index), removed, removals=removals)


def replicate_values(source: Source) -> dict[str, np.ndarray]:
    """The run with one row per replicate, ready for `pandas.DataFrame`.

    Values that were not kept are recomputed from the seed, with a warning.
    """
    loaded = load(source)
    require_results(loaded)
    check_table_size(loaded)
    tables = list(block_columns(loaded, replicate_blocks(loaded, warn)))
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def require_results(run: Run) -> None:
    """Raise `InputError` if nothing of the run has been computed."""
    if not run.summaries:
        raise InputError("the run has no results: run it first")
