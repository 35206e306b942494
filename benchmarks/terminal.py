"""The explorer in a real pseudo-terminal, for benchmarks, tests and screenshots."""

import contextlib
import fcntl
import os
import re
import select
import struct
import subprocess
import sys
import termios
import time

import pyte

UP, DOWN, RIGHT, LEFT = (f"\x1b[{letter}" for letter in "ABCD")
ENTER = "\r"

_PATIENCE = 120
_TAKE_TERMINAL = (
    "import fcntl, os, sys, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0); "
    "os.execv(sys.executable, [sys.executable, *sys.argv[1:]])"
)


class Terminal:
    """Runs `ecostab` with these arguments while its `with` block lasts."""

    def __init__(self, *arguments, size=(80, 24), folder=None, program=("-m", "ecostab"), **env):
        self.received = b""
        self._fed = 0
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self._master, slave = os.openpty()
        self.resize(*size)
        inherited = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES")}
        usual = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LC_ALL": "C.UTF-8"}
        self.process = subprocess.Popen(
            [sys.executable, "-Sc", _TAKE_TERMINAL, *program, *arguments],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=folder,
            env=inherited | usual | env,
            start_new_session=True,
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.hang_up()
        try:
            self.process.wait(10)
        finally:
            self.process.kill()

    def hang_up(self):
        if self._master is not None:
            os.close(self._master)
            self._master = None

    def resize(self, width, height):
        self.screen.resize(height, width)
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("4H", height, width, 0, 0))

    def type(self, *keys):
        os.write(self._master, "".join(keys).encode())

    def listen(self, seconds, until=None):
        """The bytes that arrive within this time, or up to a match of the pattern `until`."""
        start, deadline = len(self.received), time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            if select.select([self._master], [], [], left)[0]:
                try:
                    self.received += os.read(self._master, 1 << 16)
                except OSError:  # The program has ended.
                    break
            if until and re.search(until, self.received[start:]):
                break
        return self.received[start:]

    def text(self, up_to=None):
        """The screen after all the bytes received, or after at least so many."""
        fresh = self.received[self._fed : up_to]
        self._stream.feed(fresh)
        self._fed += len(fresh)
        return "\n".join(self.screen.display)

    def expect(self, pattern):
        """Wait until the screen matches."""
        deadline = time.monotonic() + _PATIENCE
        while not (found := re.search(pattern, self.text())):
            over = self.process.poll() is not None or time.monotonic() > deadline
            if not self.listen(0.05) and over:
                raise AssertionError(f"{pattern!r} is not on the screen:\n{self.text()}")
        return found

    def exit_status(self):
        with contextlib.suppress(TypeError):  # After a hang-up there is nothing to read.
            self.listen(_PATIENCE)
        return self.process.wait(_PATIENCE)
