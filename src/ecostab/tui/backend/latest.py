"""Slow work in a thread, where only the newest request matters."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import Any, TypeVar

T = TypeVar("T")


class LatestCall:
    """Runs one call at a time. A call that is still waiting is replaced by the next.

    `schedule` calls a function on the screen's thread, and everything else is called there too.
    """

    def __init__(self, schedule: Callable[..., Any]) -> None:
        self._schedule = schedule
        self._waiting: tuple[Callable[[], Any], Callable[[Any], None]] | None = None
        self.is_busy = False

    def call(self, work: Callable[[], T], done: Callable[[T], None]) -> None:
        if self.is_busy:
            self._waiting = work, done
        else:
            self.is_busy = True
            Thread(target=self._run, args=(work, done), daemon=True).start()

    def _run(self, work: Callable[[], T], done: Callable[[T], None]) -> None:
        outcome: Future[T] = Future()
        try:
            outcome.set_result(work())
        except Exception as error:  # Raised again on the screen's thread.
            outcome.set_exception(error)
        self._schedule(self._finish, outcome, done)

    def _finish(self, outcome: Future[T], done: Callable[[T], None]) -> None:
        waiting, self._waiting, self.is_busy = self._waiting, None, False
        if waiting:
            self.call(*waiting)
        done(outcome.result())
