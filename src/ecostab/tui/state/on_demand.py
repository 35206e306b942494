"""Results that are computed only when the screen asks for them, such as the cursor's sample."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from ecostab.tui.backend.client import Backend, Request

_RESULTS_KEPT = 200


@dataclass(eq=False)
class Outcome:
    """A result, or why there is none. It has neither while it is being computed."""

    request: Request | None = None
    value: Any = None
    failure: str = ""


class OnDemand:
    """A cache in front of the backend. For each task, only the newest request is kept going."""

    def __init__(self, backend: Backend, changed: Callable[[str], None]) -> None:
        self._backend, self._changed = backend, changed
        self._outcomes: dict[tuple[str, Hashable], Outcome] = {}

    def get(self, task: str, key: Hashable, *arguments: Any) -> Outcome:
        """The task's outcome for these arguments, which `key` stands for."""
        outcome = self._outcomes.pop((task, key), None) or self._start(task, arguments)
        self._outcomes[task, key] = outcome
        if len(self._outcomes) > _RESULTS_KEPT:
            del self._outcomes[next(iter(self._outcomes))]
        return outcome

    def results(self, task: str) -> dict[Any, Any]:
        """What the task has given so far, by key."""
        outcomes = self._outcomes.items()
        return {key: o.value for (name, key), o in outcomes if name == task and o.value is not None}

    def cancel(self, task: str) -> None:
        """Stop computing what is no longer on the screen."""
        for key, outcome in list(self._outcomes.items()):
            if key[0] == task and outcome.request:
                self._backend.cancel(outcome.request)
                del self._outcomes[key]

    def _start(self, task: str, arguments: tuple[Any, ...]) -> Outcome:
        def finish(value: Any = None, failure: str = "") -> None:
            outcome.request, outcome.value, outcome.failure = None, value, failure
            self._changed("")

        self.cancel(task)
        request = self._backend.request(
            task, *arguments, arrived=finish, failed=lambda reason: finish(failure=reason)
        )
        outcome = Outcome(request)
        return outcome
