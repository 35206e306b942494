"""Whether numba is compiling, so that a wait can be explained."""

from numba.core import event


class CompilerWatch(event.Listener):
    """A count of the compilations under way in any thread. Loading from the cache is none."""

    depth = 0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1


WATCH = CompilerWatch()
event.register("numba:compile", WATCH)
