"""Threads that work through a schedule. Kernels release the GIL, so threads use every core."""

import contextlib
import os
import queue
import threading
import time
from collections.abc import Callable, Iterator
from types import TracebackType

import numpy as np
from threadpoolctl import threadpool_limits

from ecostab.compute.chunks import compute_chunk, load_kernels
from ecostab.compute.schedule import Schedule
from ecostab.runs.chunk import Chunk, Task
from ecostab.runs.spec import Spec

_TICK_SECONDS = 0.05
_SECONDS_TO_STOP = 0.4


class _Stopped(Exception):
    """Raised by a pulse, to leave a long replicate."""


class Pool:
    """Computes while its `with` block lasts."""

    def __init__(
        self, spec: Spec, schedule: Schedule, workers: int, samples: bool, niceness: int = 0
    ) -> None:
        self.assembling: dict[Task, np.ndarray] = {}
        """The richness so far of each replicate that is under way and reports one."""
        self._spec, self._schedule, self._samples = spec, schedule, samples
        self._niceness = niceness
        self._handing_out = threading.Lock()
        self._stopping = False
        self._finished: queue.SimpleQueue[Chunk | BaseException | None] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(workers)]
        self._settings = contextlib.ExitStack()
        self._compilations: Callable[[], int] = lambda: 0

    def __enter__(self) -> "Pool":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        # A thread that is compiling, or deep in LAPACK, is left to notice by itself.
        self._stopping = True
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join(max(deadline - time.monotonic(), 0))
        self._settings.close()

    @property
    def compiling(self) -> bool:
        return self._compilations() > 0

    def chunks(self) -> Iterator[Chunk | None]:
        """Each chunk as it is finished, and None at short intervals while there is none."""
        yield from self._results_of([threading.Thread(target=self._load, daemon=True)])
        self._settings.enter_context(threadpool_limits(1))
        yield from self._results_of(self._threads)

    def _results_of(self, threads: list[threading.Thread]) -> Iterator[Chunk | None]:
        for thread in threads:
            thread.start()
        working = len(threads)
        while working:
            try:
                result = self._finished.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                yield None
                continue
            if isinstance(result, BaseException):
                raise result
            if result is None:
                working -= 1
            else:
                yield result

    def _load(self) -> None:
        """Import numba and the BLAS. That can take seconds, in which a cancel must be heard."""
        try:
            from ecostab.compute.compiling import WATCH

            self._compilations = lambda: WATCH.depth
            load_kernels(self._spec)
            self._finished.put(None)
        except BaseException as error:
            self._finished.put(error)

    def _work(self) -> None:
        try:
            if self._niceness:
                with contextlib.suppress(OSError):  # On Linux this affects the one thread.
                    os.nice(self._niceness)
            chunk = None
            while task := self._next_task(chunk):
                chunk = self._compute(task)
                self._finished.put(chunk)
            self._finished.put(None)
        except BaseException as error:
            self._finished.put(error)

    def _next_task(self, last: Chunk | None) -> Task | None:
        with self._handing_out:
            if last:
                self._schedule.learn(last)
            return None if self._stopping else self._schedule.next_task()

    def _compute(self, task: Task) -> Chunk:
        def pulse(richness: np.ndarray | None) -> None:
            if self._stopping:
                raise _Stopped
            if richness is not None:
                self.assembling[task] = np.array(richness)

        try:
            return compute_chunk(self._spec, task, pulse, self._samples)
        finally:
            self.assembling.pop(task, None)
