"""A run being computed in this process, whoever asked for it: a script, a preview or a job."""

import contextlib
import functools
from collections.abc import Callable, Generator, Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from ecostab.base.threads import ThreadPool
from ecostab.compute.chunks import compute_chunk, load_kernels
from ecostab.compute.progress import Pace, Progress
from ecostab.compute.resources import estimate, is_busy
from ecostab.compute.schedule import Schedule
from ecostab.runs.chunk import Chunk, Task
from ecostab.runs.ledger import Ledger
from ecostab.runs.sample import Sample, thinned_history
from ecostab.runs.spec import Spec

_ASSEMBLIES_SHOWN = 4


class Computation:
    """The work of filling in what a ledger lacks, or only the given tasks."""

    def __init__(
        self,
        ledger: Ledger,
        workers: int,
        samples: bool,
        tasks: list[Task] | None = None,
        niceness: int = 0,
    ) -> None:
        self.ledger = ledger
        self.pace = Pace(1 / estimate(ledger.spec, workers).seconds)
        self._samples, self._tasks = samples, tasks
        self._pool = ThreadPool(workers, niceness)
        self._compilations: Callable[[], int] = lambda: 0
        self._assembling: dict[Task, np.ndarray] = {}
        """The richness so far of each replicate that is under way and reports one."""

    def chunks(
        self, should_stop: Callable[[], bool] = lambda: False
    ) -> Generator[Chunk | None, None, None]:
        """Each chunk once it is in the ledger, and None at short intervals in between."""
        with contextlib.ExitStack() as settings, self._pool:
            # Loading can take seconds, in which a cancel must be heard.
            for _ in self._pool.map(self._load, [self.ledger.spec]):
                yield None
                if should_stop():
                    return
            settings.enter_context(threadpool_limits(1))
            for schedule in self._schedules():
                compute = functools.partial(self._compute, schedule.spec)
                for chunk in self._pool.results(compute, schedule.next_task):
                    if chunk:
                        self.ledger.add(chunk)
                        self.pace.note(self.ledger.fraction_done)
                    yield chunk
                    if should_stop():
                        return

    def progress(self) -> Progress:
        fraction, pace = self.ledger.fraction_done, self.pace.per_second
        under_way = sorted(self._assembling.copy().items())[:_ASSEMBLIES_SHOWN]
        return Progress(
            "running",
            fraction,
            (1 - fraction) / pace if pace else None,
            self._compilations() > 0,
            assembling=tuple(
                Sample(point, start, "assembling", assembled=True, richness=thinned_history(counts))
                for (point, start, _), counts in under_way
            ),
            busy=is_busy(),
        )

    def _schedules(self) -> Iterator[Schedule]:
        """One for each round. Only a threshold has several, each chosen from the results so far."""
        ledger = self.ledger
        unsampled = ledger.unsampled() if self._samples else set()
        if self._tasks is not None:  # A point's sample falls to whoever has its first replicate.
            firsts = {task.point for task in self._tasks if task.start == 0}
            yield Schedule(ledger.spec, self._tasks, sorted(unsampled & firsts))
            return
        while (tasks := ledger.missing()) or unsampled:
            yield Schedule(ledger.working_spec, tasks, sorted(unsampled))
            unsampled = set()

    def _load(self, spec: Spec) -> None:
        from ecostab.compute.compiling import WATCH  # This imports numba.

        self._compilations = lambda: WATCH.depth
        load_kernels(spec)

    def _compute(self, spec: Spec, task: Task) -> Chunk:
        def pulse(richness: np.ndarray | None) -> None:
            self._pool.raise_if_stopped()
            if richness is not None:
                self._assembling[task] = np.array(richness)

        try:
            return compute_chunk(spec, task, pulse, self._samples and spec is self.ledger.spec)
        finally:
            self._assembling.pop(task, None)
