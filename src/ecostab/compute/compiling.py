"""Whether numba is compiling, so that a wait can be explained."""

from numba.core import event


class CompilerWatch(event.Listener):
    """Counts the compilations under way in any thread. Loading a cached kernel is not one."""

    depth = 0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1


WATCH = CompilerWatch()
event.register("numba:compile", WATCH)
