"""The value of each metric for each replicate: from checkpoints where kept, else computed again."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ecostab.base.errors import Notify, ignore
from ecostab.base.text import counted
from ecostab.base.threads import map_in_threads
from ecostab.compute.blas import one_blas_thread
from ecostab.compute.chunks import measure
from ecostab.compute.resources import choose_workers, estimate
from ecostab.jobs import history
from ecostab.jobs.journal import JournalReader
from ecostab.jobs.launch import check_current
from ecostab.runs.chunk import Task
from ecostab.runs.run import Run, column_names, swept_columns


class Block(NamedTuple):
    """Some replicates at one point."""

    task: Task
    values: dict[str, np.ndarray]
    failure: np.ndarray
    """For each replicate, why it failed, or an empty text."""


def replicate_blocks(
    run: Run, notify: Notify = ignore, points: Iterable[int] | None = None
) -> Iterator[Block]:
    """The replicates in order, at all points or at these. `notify` hears of any recomputing."""
    check_current(run)
    spec, kept = run.spec, _kept_blocks(run)
    tasks = []
    for done in _finished_ranges(run, points):
        is_kept = done._replace(stop=done.start + 1) in kept  # Such replicates are kept singly.
        tasks += done.split(math.inf if is_kept else spec.costs[done.point])
    workers = choose_workers(spec)
    if lacking := [task for task in tasks if task not in kept]:
        count = counted(sum(task.size for task in lacking), "replicate")
        seconds = sum(spec.costs[task.point] * task.size for task in lacking)
        time = estimate(spec, workers, seconds)
        wait = f", which takes {time}" if time.seconds > 1 else ""
        notify(f"Recomputing {count} from the seed{wait}.")

    def block(task: Task) -> Block:
        if task in kept:
            return kept[task]
        measured = measure(spec, task)
        failure = np.full(task.size, "", object)
        for reason, mask in measured.failures.items():
            failure[mask] = reason
        return Block(task, dict(measured.values), failure)

    if not lacking:
        yield from map(block, tasks)
        return
    with one_blas_thread(spec):
        yield from map_in_threads(block, tasks, workers)


def block_columns(run: Run, blocks: Iterator[Block]) -> Iterator[dict[str, np.ndarray]]:
    """Each block as a table. A ratio comes with its numerator and denominator, to pool it."""
    swept = swept_columns(run.spec)
    names = {metric: column_names(run.spec, metric) for metric in run.spec.metrics}
    for (point, start, stop), values, failure in blocks:
        columns = {name: np.full(stop - start, column[point]) for name, column in swept.items()}
        columns |= {"replicate": np.arange(start, stop), "failed": (failure != "").astype(int)}
        for metric, array in values.items():
            if array.ndim == 1:
                columns[metric] = np.where(np.isfinite(array), array, np.nan)
                continue
            top, bottom = (array[:, part].reshape(len(array), -1).T for part in (0, 1))
            ratios = np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom != 0)
            columns |= dict.fromkeys(names[metric], np.full(len(array), np.nan))
            columns |= dict(zip(names[metric], ratios, strict=False))
            if array.ndim == 2:
                columns |= {f"{metric}_numerator": top[0], f"{metric}_denominator": bottom[0]}
        yield columns | {"failure": failure}


def _finished_ranges(run: Run, points: Iterable[int] | None) -> Iterator[Task]:
    """The replicates behind the summaries. Those of an unfinished run need not be its first."""
    job = history.job_behind(run) if run.status != "done" else None
    ledger = job.ledger() if job else None
    for point in range(run.spec.size) if points is None else sorted(points):
        count = run.summary(point).replicates
        ranges = ledger.finished(point) if ledger else []
        same = sum(task.size for task in ranges) == count
        yield from ranges if same else [Task(point, 0, count)]


def _kept_blocks(run: Run) -> dict[Task, Block]:
    job = history.job_behind(run)
    return {
        chunk.task: Block(chunk.task, chunk.values, np.array([*chunk.failures] or [""], object))
        for chunk in (JournalReader(job.folder).new_chunks() if job else ())
        if chunk.values
    }
