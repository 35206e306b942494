"""Results from a model's plain NumPy kernels, which are shown while its fast ones compile.

Their rounding may differ from that of the fast kernels, so they are never saved as a run's.
"""

from dataclasses import replace

from ecostab.runs.run import Run, Summary


class StandIn(Summary):
    """The results of the plain kernels at one point."""


def has_stand_ins(run: Run) -> bool:
    return any(isinstance(summary, StandIn) for summary in run.summaries.values())


def without_stand_ins(run: Run) -> Run:
    kept = {point: each for point, each in run.summaries.items() if not isinstance(each, StandIn)}
    return run if len(kept) == len(run.summaries) else replace(run, summaries=kept)
