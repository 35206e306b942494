"""Undo and redo."""

from typing import Generic, TypeVar

T = TypeVar("T")

_STEPS_KEPT = 200


class History(Generic[T]):
    """The states before and after the present one."""

    def __init__(self) -> None:
        self.past: list[T] = []
        self.future: list[T] = []

    def record(self, present: T) -> None:
        """Keep a state that is about to be changed."""
        self.past = [*self.past, present][-_STEPS_KEPT:]
        self.future = []

    def undo(self, present: T) -> T:
        self.future.append(present)
        return self.past.pop()

    def redo(self, present: T) -> T:
        self.past.append(present)
        return self.future.pop()
