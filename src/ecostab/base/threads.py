"""The pool of threads. Kernels and LAPACK release the GIL, so threads use every core."""

import contextlib
import itertools
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_TICK_SECONDS = 0.05
_SECONDS_TO_STOP = 0.4
_BATCH_PER_THREAD = 8
_PAUSE_SECONDS = 0.0001


class _Stopped(Exception):
    """Ends a thread's work once nobody waits for its result."""


class ThreadPool:
    """Threads that work while the `with` block lasts.

    Unlike `ThreadPoolExecutor`, it does not wait at the end for a thread that is compiling or deep
    in LAPACK, so Ctrl+C and a cancel are heard at once.
    """

    def __init__(self, workers: int, niceness: int = 0) -> None:
        self._stopping = False
        self._workers, self._niceness = workers, niceness
        self._threads: list[threading.Thread] = []

    def __enter__(self) -> "ThreadPool":
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join(max(deadline - time.monotonic(), 0))

    def raise_if_stopped(self, *_: object) -> None:
        """End the calling thread's work if the `with` block has ended. It can serve as a pulse."""
        if self._stopping:
            raise _Stopped

    def results(
        self,
        function: Callable[[Item], Result],
        next_item: Callable[[Result | None], Item | None],
    ) -> Iterator[Result | None]:
        """Each result as it is finished, and None at short intervals while there is none.

        One thread at a time calls `next_item` with its last result, and ends when it gets None.
        An error in any thread is raised here.
        """
        finished: queue.SimpleQueue[Result | BaseException | None] = queue.SimpleQueue()
        handing_out = threading.Lock()

        def work() -> None:
            if self._niceness:
                with contextlib.suppress(OSError):  # On Linux this affects the one thread.
                    os.nice(self._niceness)
            result = None
            try:
                while not self._stopping:
                    with handing_out:
                        item = next_item(result)
                    if item is None:
                        break
                    finished.put(result := function(item))
                finished.put(None)
            except BaseException as error:
                finished.put(error)

        self._threads = [threading.Thread(target=work, daemon=True) for _ in range(self._workers)]
        for thread in self._threads:
            thread.start()
        working = self._workers
        while working:
            try:
                result = finished.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                yield None
                continue
            if isinstance(result, BaseException):
                raise result
            if result is None:
                working -= 1
            else:
                yield result

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[tuple[int, Result] | None]:
        """The `results` for a fixed list of items, each with the index of its item."""
        waiting = enumerate(items)
        return self.results(
            lambda pair: (pair[0], function(pair[1])), lambda _: next(waiting, None)
        )


def map_in_threads(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int
) -> Iterator[Result]:
    """Like `map`, on several threads. It takes a few items at a time, so memory stays flat."""
    waiting = iter(items)
    with ThreadPool(workers) as pool:
        while batch := list(itertools.islice(waiting, _BATCH_PER_THREAD * workers)):
            results = dict(filter(None, pool.map(function, batch)))
            yield from (results[index] for index in range(len(batch)))


def with_pauses(items: Iterable[Item]) -> Iterator[Item]:
    """The items, between which a background thread lets the main one run.

    Small NumPy calls drop the GIL and take it back so quickly that a waiting thread neither gets
    it nor times out and asks for it. Thousands of them would hold up a key for seconds.
    """
    in_background = threading.current_thread() is not threading.main_thread()
    resumed = time.monotonic()
    for item in items:
        if in_background and time.monotonic() - resumed > sys.getswitchinterval():
            time.sleep(_PAUSE_SECONDS)
            resumed = time.monotonic()
        yield item
