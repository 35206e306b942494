"""A run being computed in this process, whoever asked for it: a script, a preview or a job."""

from collections.abc import Callable, Generator

from ecostab.compute.pool import Pool
from ecostab.compute.progress import Pace, Progress
from ecostab.compute.schedule import Schedule
from ecostab.runs.chunk import Chunk, Task
from ecostab.runs.ledger import Ledger
from ecostab.runs.sample import Sample, thinned_history

_ASSEMBLIES_SHOWN = 4


class Computation:
    """Fills in what a ledger lacks, or only the given tasks."""

    def __init__(
        self,
        ledger: Ledger,
        workers: int,
        samples: bool,
        tasks: list[Task] | None = None,
        niceness: int = 0,
    ) -> None:
        spec = ledger.spec
        unsampled = ledger.unsampled() if samples else set()
        if tasks is None:
            tasks = ledger.missing()
        else:  # A point's sample falls to whoever has its first replicate.
            unsampled &= {task.point for task in tasks if task.start == 0}
        self.ledger = ledger
        self.pace = Pace(workers / spec.seconds)
        self._pool = Pool(
            spec, Schedule(spec, tasks, sorted(unsampled)), workers, samples, niceness
        )

    def chunks(
        self, should_stop: Callable[[], bool] = lambda: False
    ) -> Generator[Chunk | None, None, None]:
        """Each chunk once it is in the ledger, and None at short intervals in between."""
        with self._pool:
            for chunk in self._pool.chunks():
                if chunk:
                    self.ledger.add(chunk)
                    self.pace.note(self.ledger.fraction_done)
                yield chunk
                if should_stop():
                    return

    def progress(self) -> Progress:
        fraction, pace = self.ledger.fraction_done, self.pace.per_second
        under_way = sorted(self._pool.assembling.copy().items())[:_ASSEMBLIES_SHOWN]
        return Progress(
            "running",
            fraction,
            (1 - fraction) / pace if pace else None,
            self._pool.compiling,
            assembling=tuple(
                Sample(point, start, "assembling", assembled=True, richness=thinned_history(counts))
                for (point, start, _), counts in under_way
            ),
        )
