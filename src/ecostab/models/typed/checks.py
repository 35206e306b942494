"""Checking the points of a typed model, and estimating their cost."""

import functools
from typing import NamedTuple

import numpy as np

from ecostab.base.text import number
from ecostab.contract.declaration import Point
from ecostab.models.typed.graphs import Requirement, graphs_at
from ecostab.models.typed.parsed import ParsedModel
from ecostab.numerics.graph import variables_of
from ecostab.numerics.graph.evaluation import evaluator


class ChecksAndCosts(NamedTuple):
    """The checks and the sizes of a model's graphs, which are far smaller to keep for a sweep."""

    checks: "list[_Check]"
    drawn_entries: int
    entries: int
    populations: int
    operations: int

    def check(self, point: Point) -> None:
        """Raise `TextError` if the parameters fail a requirement of a draw or a start."""
        for check in self.checks:
            check(point)

    def seconds(self, steps: int) -> float:
        """A rough time for the draws, and for a rule that is more work than Lotka–Volterra's."""
        extra_operations = max(self.operations - self.populations**2, 0)
        return 1e-6 + 3e-8 * self.drawn_entries + 1e-9 * steps * extra_operations


def checks_and_costs(parsed: ParsedModel, point: Point) -> ChecksAndCosts:
    """The checks and costs for the sizes at a point."""
    return _for_sizes(parsed, tuple([point[name] for name in parsed.affecting_sizes]))


@functools.lru_cache(maxsize=4096)
def _for_sizes(parsed: ParsedModel, sizes: tuple[float, ...]) -> ChecksAndCosts:
    graphs = graphs_at(parsed, dict(zip(parsed.affecting_sizes, sizes, strict=True)))
    requirements = [*(each.requirement for each in graphs.drawn), *graphs.start_requirements]
    checks = [
        _Check(requirement)
        for requirement in requirements
        if set(variables_of(requirement.values)) <= set(parsed.parameters)
    ]
    return ChecksAndCosts(
        checks,
        drawn_entries=sum(each.node.size for each in graphs.drawn),
        entries=graphs.entries,
        populations=int(graphs.system.is_living.sum()),
        operations=graphs.operations,
    )


class _Check:
    """A requirement that parameters alone decide. It remembers the values that have met it."""

    def __init__(self, requirement: Requirement) -> None:
        self._requirement = requirement
        self._names = list(variables_of(requirement.values))
        self._evaluate = evaluator(requirement.values, batch_axes=0)
        self._met: set[tuple[float, ...]] = set()

    def __call__(self, point: Point) -> None:
        values = tuple([point[name] for name in self._names])
        if values in self._met:
            return
        if not np.asarray(self._requirement.holds(*self._evaluate(point))).all():
            found = " and ".join(f"{name} is {number(point[name], 6)}" for name in self._names)
            cause = self._requirement.words + (f", but {found}" if found else "")
            error = self._requirement.term.error(cause)
            error.field = self._names[-1] if self._names else error.field
            raise error
        self._met.add(values)
