"""A paper's claim as data. A model's `claims` module lists its own in `CLAIMS`."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

Need = Literal["all", "most", "some"]
Relation = Literal["<", "<=", "=", ">=", ">"]


@dataclass(frozen=True)
class Quantity:
    """One metric at one point. Quantities at the same point share one computation."""

    model: str
    metric: str
    replicates: int
    parameters: Mapping[str, Any]
    baseline: "Quantity | None" = None
    """Another quantity, which is subtracted replicate by replicate."""

    @property
    def terms(self) -> "list[tuple[float, Quantity]]":
        """The metrics at single points that it sums, each with its sign."""
        subtracted = self.baseline.terms if self.baseline else []
        return [(1.0, self), *((-sign, quantity) for sign, quantity in subtracted)]


@dataclass(frozen=True)
class Range:
    """A statement about many points, of which it `needs` all, more than half, or one."""

    name: str
    needs: Need = "all"


@dataclass(frozen=True)
class Comparison:
    """A test of the difference d = left − right, paired per replicate, by its 95% interval.

    `>` means d > tolerance, `<` means d < −tolerance, and `=` means |d| ≤ tolerance. `>=` and `<=`
    mean d ≥ −tolerance and d ≤ tolerance. It is true or false when the whole interval agrees, and
    otherwise undecided.
    """

    name: str
    left: Quantity
    relation: Relation
    right: Quantity | float
    tolerance: float = 0.0
    factor: float = 1.0
    """A multiplier of the right side: `>` with 1.5 asks for over half as much again."""
    reading: str = ""
    """The reading of the paper that it belongs to, set by `reading`. Empty for every reading."""
    range: Range | None = None
    """The range that it is a part of, set by `over`."""
    at: str = ""
    """Its point in that range. A point holds if all its comparisons do."""

    @property
    def quantities(self) -> list[Quantity]:
        """The quantities that it needs, baselines included."""
        sides = [side for side in (self.left, self.right) if isinstance(side, Quantity)]
        return [quantity for side in sides for _, quantity in side.terms]


Comparisons = Iterable[Comparison]


@dataclass(frozen=True)
class Claim:
    """What a paper says, in our words, and the comparisons that test it."""

    paper: str
    """The prefix of the paper's presets, such as `fowler2012`."""
    figure: str
    says: str
    comparisons: tuple[Comparison, ...]
    assumed: str = ""
    """What we chose where the paper is silent, if a failure could come from it. A sentence."""

    @property
    def readings(self) -> tuple[str, ...]:
        """The names of the ways to read it, or one empty name if there is only one way."""
        return tuple(dict.fromkeys(c.reading for c in self.comparisons if c.reading)) or ("",)


def joined(*parts: Comparison | Comparisons) -> tuple[Comparison, ...]:
    """Single comparisons and groups of them, as one group."""
    groups = ([part] if isinstance(part, Comparison) else part for part in parts)
    return tuple(itertools.chain.from_iterable(groups))


def reading(name: str, *parts: Comparison | Comparisons) -> tuple[Comparison, ...]:
    """The comparisons as one way to read the paper, which gets a verdict of its own."""
    return tuple(replace(comparison, reading=name) for comparison in joined(*parts))


def over(
    name: str,
    test: Callable[..., Comparison | Comparisons],
    needs: Need = "all",
    **values: Iterable[Any],
) -> tuple[Comparison, ...]:
    """The comparisons that `test` gives for each combination of the values, judged as one range.

    `over("rises", lambda kappa, rho: ..., kappa=(0, 0.9), rho=(0, 0.5))` tests four points, and
    the report names those that fail. `test` leaves a point out by returning no comparisons.
    """
    found = []
    for combination in itertools.product(*values.values()):
        point = dict(zip(values, combination, strict=True))
        at = ", ".join(f"{key} {_short(value)}" for key, value in point.items())
        found += [replace(each, range=Range(name, needs), at=at) for each in joined(test(**point))]
    return tuple(found)


def _short(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.4g}" if isinstance(value, float) else str(value)
