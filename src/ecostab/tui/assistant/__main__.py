"""The assistant's process: a thread for each request, until its input closes."""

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
from ecostab.tui.assistant import tasks

_SECONDS_BETWEEN_LOOKS = 0.2

# A model's stray print must not get into the pipe.
_replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
_replying = threading.Lock()


class _Dropped(Exception):
    """Raised by a pulse, once nobody wants the result."""


class _Errand(threading.Thread):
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
        except _Dropped:
            pass
        except (InputError, ReplicateError, OSError, MemoryError) as error:
            self._reply("failure", str(error) or "out of memory")
        except Exception as error:
            self._reply("failure", crash_message(error))
        finally:
            self.over.set()

    def _pulse(self, _: object) -> None:
        if self.over.is_set():
            raise _Dropped

    def _report_compiling(self) -> None:
        """Said once, since the pauses between one kernel and the next are no news."""
        while not self.over.wait(_SECONDS_BETWEEN_LOOKS):
            if WATCH.depth:
                self._reply("compiling", None)
                return

    def _reply(self, kind: str, content: Any) -> None:
        reply = pickle.dumps((self._number, kind, content))
        with _replying, contextlib.suppress(OSError):
            _replies.write(reply)
            _replies.flush()


def main() -> None:
    errands: dict[int, _Errand] = {}
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            number, task, arguments = pickle.load(sys.stdin.buffer)
            errands = {key: errand for key, errand in errands.items() if errand.is_alive()}
            if task:
                errands[number] = _Errand(number, task, arguments)
                errands[number].start()
            elif number in errands:
                errands[number].over.set()
    for errand in errands.values():
        if errand.task.startswith("export"):
            errand.join()
    exit_now(0)


main()
