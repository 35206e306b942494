"""A paper's claim as data. A model's `claims` module lists its own in `CLAIMS`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Quantity:
    """One metric at one point. Quantities at the same point share one computation."""

    model: str
    metric: str
    replicates: int
    parameters: Mapping[str, Any]


@dataclass(frozen=True)
class Comparison:
    """A test of the difference d = left − right, paired per replicate, by its 95% interval.

    `>` means d > tolerance, `<` means d < −tolerance, and `=` means |d| ≤ tolerance. `>=` and `<=`
    mean d ≥ −tolerance and d ≤ tolerance. It is true or false when the whole interval agrees, and
    otherwise undecided.
    """

    name: str
    left: Quantity
    relation: Literal["<", "<=", "=", ">=", ">"]
    right: Quantity | float
    tolerance: float = 0.0


@dataclass(frozen=True)
class Claim:
    """What a paper says, in our words, and the comparisons that test it."""

    paper: str
    """The prefix of the paper's presets, such as `fowler2012`."""
    figure: str
    says: str
    comparisons: tuple[Comparison, ...]
