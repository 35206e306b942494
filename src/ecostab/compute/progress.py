"""How far a computation is, and how long it will still take."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from ecostab.base.text import duration
from ecostab.runs.run import Status
from ecostab.runs.sample import Sample


@dataclass(frozen=True)
class Progress:
    """A job's `status`, the `fraction` of its work that is done, and the `seconds_left`."""

    status: Status
    fraction: float = 0.0
    seconds_left: float | None = None
    compiling: bool = False
    error: str = ""
    """Why it failed."""
    assembling: tuple[Sample, ...] = field(default=(), compare=False, repr=False)
    """The richness so far of replicates that are under way."""
    busy: bool = False
    """Other work on the machine slows it down, so the time left depends on that too."""

    def __str__(self) -> str:
        if self.status in ("queued", "done"):
            return self.status
        if self.status != "running":
            return f"{self.status} at {self.percent}"
        if self.compiling:
            return "compiling kernels, once only"
        left = "" if self.seconds_left is None else f", {duration(self.seconds_left)} left"
        return self.percent + left + (" (machine busy)" if self.busy else "")

    @property
    def percent(self) -> str:
        return f"{int(100 * self.fraction + 1e-9)}%"


class Pace:
    """The fraction of the work done per second, timed from the first result to the latest."""

    def __init__(self, expected: float) -> None:
        self._per_second = expected
        self._first: tuple[float, float] | None = None
        self._latest = time.monotonic(), 0.0

    @property
    def per_second(self) -> float:
        """The pace, or 0 for unknown if the next result is so late that all should be done."""
        when, fraction = self._latest
        overdue = (time.monotonic() - when) * self._per_second > 1 - fraction
        return 0.0 if overdue else self._per_second

    def note(self, fraction: float) -> None:
        now = time.monotonic()
        self._latest = now, fraction
        self._first = began, fraction_then = self._first or (now, fraction)
        if now - began > 0.5 and fraction > fraction_then:
            self._per_second = (fraction - fraction_then) / (now - began)


class Every:
    """A function to call at intervals, which stretch so that it takes only a `share` of time."""

    def __init__(self, seconds: float, action: Callable[[], object], share: float = 0.1) -> None:
        self.seconds, self._action, self._share = seconds, action, share
        self._due = time.monotonic() + seconds

    def tick(self) -> None:
        if (began := time.monotonic()) >= self._due:
            cpu_before = time.thread_time()
            self._action()
            self._due = began + max(self.seconds, (time.thread_time() - cpu_before) / self._share)
