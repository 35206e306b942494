"""The backend's process: a thread for each request, until its input closes."""

import contextlib
import os
import pickle
import sys
import threading
from typing import Any

from ecostab.base.crash import crash_message
from ecostab.base.errors import InputError, ReplicateError
from ecostab.base.process import exit_now
from ecostab.compute.compiling import WATCH
from ecostab.tui.backend import tasks

_POLL_SECONDS = 0.2

# A model's stray print must not get into the pipe.
_replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
_replying = threading.Lock()


class _Cancelled(Exception):
    """Raised by a pulse, once nobody wants the result."""


class _Request(threading.Thread):
    def __init__(self, number: int, task: str, arguments: bytes) -> None:
        super().__init__(daemon=True)
        self.task, self._number, self._arguments = task, number, arguments
        self.over = threading.Event()

    def run(self) -> None:
        threading.Thread(target=self._report_compiling, daemon=True).start()
        try:
            for result in getattr(tasks, self.task)(self._pulse, *pickle.loads(self._arguments)):
                self._reply("result", result)
            self._reply("end", None)
        except _Cancelled:
            pass
        except (InputError, ReplicateError, OSError, MemoryError) as error:
            self._reply("failure", str(error) or "out of memory")
        except Exception as error:
            self._reply("failure", crash_message(error))
        finally:
            self.over.set()

    def _pulse(self, _: object) -> None:
        if self.over.is_set():
            raise _Cancelled

    def _report_compiling(self) -> None:
        """Tell the explorer once, and not again after each pause between kernels."""
        while not self.over.wait(_POLL_SECONDS):
            if WATCH.depth:
                self._reply("compiling", None)
                return

    def _reply(self, kind: str, content: Any) -> None:
        reply = pickle.dumps((self._number, kind, content))
        with _replying, contextlib.suppress(OSError):
            _replies.write(reply)
            _replies.flush()


def main() -> None:
    requests: dict[int, _Request] = {}
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            number, task, arguments = pickle.load(sys.stdin.buffer)
            requests = {key: request for key, request in requests.items() if request.is_alive()}
            if task:
                requests[number] = _Request(number, task, arguments)
                requests[number].start()
            elif number in requests:
                requests[number].over.set()
    for request in requests.values():
        if request.task.startswith("export"):
            request.join()
    exit_now(0)


main()
