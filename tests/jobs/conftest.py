import pytest

import ecostab
from tests.harness import eventually, numbers


class HeldRun:
    """A toy run that gets part of the way, and then waits until it is released."""

    words = "toy centre=0,1,2 failing=0.1 hold_from=600 -n 2000 -w 1"

    def __init__(self, gate):
        self._gate = gate

    def release(self):
        self._gate.unlink(missing_ok=True)

    def part_way(self):
        """The newest job, once it has checkpoints."""
        job = eventually(ecostab.list_jobs)[0]
        eventually(lambda: job.run().replicates_done)
        return job

    def unbroken(self):
        parameters = {"centre": "0,1,2", "failing": 0.1}
        return numbers(ecostab.run("toy", parameters, replicates=2000, samples=False))


@pytest.fixture
def held(toy, command):
    return HeldRun(toy)
