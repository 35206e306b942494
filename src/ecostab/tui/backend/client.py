"""The explorer's end of the pipes to its backend."""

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

Outbox = queue.SimpleQueue[tuple[int, str, tuple[Any, ...]] | None]
"""Requests to send: a number, a task and its arguments. No task cancels, and None closes."""


def _ignore(_: Any) -> None:
    """The default callback, which does nothing."""


@dataclass(eq=False)
class Request:
    """A task under way. Results go to `arrived`, and the reason for a failure to `failed`."""

    number: int
    arrived: Callable[[Any], None]
    failed: Callable[[str], None]
    compiling: bool = False


class Backend:
    """The child process, which starts at the first request and ends when its input closes.

    `schedule` calls a function on the screen's thread. `changed` is called on a compilation.
    """

    def __init__(self, schedule: Callable[..., None], changed: Callable[[], None]) -> None:
        self.schedule, self._changed = schedule, changed
        self._numbers = itertools.count()
        self._requests: dict[int, Request] = {}
        self._outbox: Outbox | None = None

    def request(
        self,
        task: str,
        *arguments: Any,
        arrived: Callable[[Any], None] = _ignore,
        failed: Callable[[str], None] = _ignore,
    ) -> Request:
        """Start the function of this name in `tasks`."""
        request = Request(next(self._numbers), arrived, failed)
        self._requests[request.number] = request
        self.start().put((request.number, task, arguments))
        return request

    def start(self) -> Outbox:
        """Start the process, unless it is running."""
        self._outbox = self._outbox or self._spawn()
        return self._outbox

    def cancel(self, request: Request) -> None:
        """Stop a request. Its callbacks are not called again."""
        if self._requests.pop(request.number, None) and self._outbox:
            self._outbox.put((request.number, "", ()))

    def close(self) -> None:
        if self._outbox:
            self._outbox.put(None)
        self._outbox, self._requests = None, {}

    def _spawn(self) -> Outbox:
        process = subprocess.Popen(
            python_module("ecostab.tui.backend"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # So that a hang-up lets it finish an export.
            env=os.environ | ONE_BLAS_THREAD,
        )
        outbox: Outbox = queue.SimpleQueue()
        threading.Thread(target=_send, args=(outbox, process.stdin), daemon=True).start()
        threading.Thread(target=self._receive, args=(process, outbox), daemon=True).start()
        return outbox

    def _receive(self, process: "subprocess.Popen[bytes]", outbox: object) -> None:
        assert process.stdout
        with process.stdout, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.schedule(self._deliver, *pickle.load(process.stdout))
        self.schedule(self._lost, process.wait(), outbox)

    def _deliver(self, number: int, kind: str, content: Any) -> None:
        if not (request := self._requests.get(number)):
            return
        if kind == "compiling":
            request.compiling = True
            self._changed()
        elif kind == "result":
            request.compiling = False
            request.arrived(content)
        else:
            del self._requests[number]
            if kind == "failure":
                request.failed(content)

    def _lost(self, status: int, outbox: object) -> None:
        if outbox is self._outbox:
            requests = list(self._requests.values())
            self.close()
            for request in requests:
                request.failed(f"its process ended with status {status}, perhaps out of memory")


def _send(outbox: Outbox, pipe: IO[bytes]) -> None:
    with contextlib.suppress(OSError), pipe:
        while request := outbox.get():
            number, task, arguments = request
            pipe.write(pickle.dumps((number, task, pickle.dumps(arguments))))
            pipe.flush()
