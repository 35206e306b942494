"""The explorer's end of the pipes to its assistant."""

import contextlib
import itertools
import os
import pickle
import queue
import subprocess
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

from ecostab.base.process import ONE_BLAS_THREAD, python_module


def _ignore(_: Any) -> None:
    """Nobody needs to know."""


@dataclass(eq=False)
class Errand:
    """A task under way. Results go to `arrived`, and the reason for a failure to `failed`."""

    number: int
    arrived: Callable[[Any], None]
    failed: Callable[[str], None]
    compiling: bool = False


class Assistant:
    """The process starts at the first request, and ends when its input closes, however that is.

    `schedule` calls a function on the screen's thread. `changed` hears of compilations.
    """

    def __init__(self, schedule: Callable[..., None], changed: Callable[[], None]) -> None:
        self._schedule, self._changed = schedule, changed
        self._numbers = itertools.count()
        self._errands: dict[int, Errand] = {}
        self._outbox: queue.SimpleQueue[bytes] | None = None

    def ask(
        self,
        task: str,
        *arguments: Any,
        arrived: Callable[[Any], None] = _ignore,
        failed: Callable[[str], None] = _ignore,
    ) -> Errand:
        """Start the function of this name in `tasks`."""
        errand = Errand(next(self._numbers), arrived, failed)
        self._errands[errand.number] = errand
        self._outbox = self._outbox or self._start()
        self._outbox.put(pickle.dumps((errand.number, task, pickle.dumps(arguments))))
        return errand

    def drop(self, errand: Errand) -> None:
        """Stop it, and hear no more of it."""
        if self._errands.pop(errand.number, None) and self._outbox:
            self._outbox.put(pickle.dumps((errand.number, "", b"")))

    def close(self) -> None:
        if self._outbox:
            self._outbox.put(b"")
        self._outbox, self._errands = None, {}

    def _start(self) -> "queue.SimpleQueue[bytes]":
        process = subprocess.Popen(
            python_module("ecostab.tui.assistant"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # So that a hang-up lets it finish an export.
            env=os.environ | ONE_BLAS_THREAD,
        )
        outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=_send, args=(outbox, process.stdin), daemon=True).start()
        threading.Thread(target=self._receive, args=(process, outbox), daemon=True).start()
        return outbox

    def _receive(self, process: "subprocess.Popen[bytes]", outbox: object) -> None:
        assert process.stdout
        with process.stdout, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._schedule(self._deliver, *pickle.load(process.stdout))
        self._schedule(self._lost, process.wait(), outbox)

    def _deliver(self, number: int, kind: str, content: Any) -> None:
        if not (errand := self._errands.get(number)):
            return
        if kind == "compiling":
            errand.compiling = True
            self._changed()
        elif kind == "result":
            errand.compiling = False
            errand.arrived(content)
        else:
            del self._errands[number]
            if kind == "failure":
                errand.failed(content)

    def _lost(self, status: int, outbox: object) -> None:
        if outbox is self._outbox:
            errands = list(self._errands.values())
            self.close()
            for errand in errands:
                errand.failed(f"its process ended with status {status}, perhaps out of memory")


def _send(outbox: "queue.SimpleQueue[bytes]", pipe: IO[bytes]) -> None:
    with contextlib.suppress(OSError), pipe:
        while request := outbox.get():
            pipe.write(request)
            pipe.flush()
