"""The search for the crossings of one noisy curve. It asks for replicates, and computes none.

A search is a generator of rounds. Each round maps values of the parameter to the replicates wanted
there, and the caller enters their estimates in `Curve.estimates` before it takes the next.

The 95% interval of a crossing holds the values at which the metric's own 95% interval contains the
level. It is read from values that all have the same replicates, and so the same random numbers.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ecostab.runs.estimates import Estimate

Round = dict[float, int]

EXACT_TOLERANCE = 1e-6
_WIDENING = 1.6
"""The factor that widens a 95% interval to 99.8%, which must clear the level to be sure."""
_SCAN_ROUNDS = 4
_NEIGHBOURS = 3
_GROWTH = 8


@dataclass
class Bracket:
    """One crossing, as far as it is known."""

    rises: bool
    value: float
    low: float
    high: float
    remarks: list[str] = field(default_factory=list)
    finished: bool = False
    replicates_to_come: float = 0.0


@dataclass
class Curve:
    """A metric along one parameter, and the search for where it crosses `level`."""

    level: float
    tolerance: float
    budget: int
    exact: bool = False
    whole: bool = False
    """The parameter takes whole numbers only."""
    relative_tolerance: float = math.inf
    """Half the interval must also be under this share of the crossing's value."""
    estimates: dict[float, Estimate] = field(default_factory=dict)
    replicates: dict[float, int] = field(default_factory=dict)
    brackets: list[Bracket] = field(default_factory=list)
    scanned: bool = False
    unsure: list[float] = field(default_factory=list)
    """The values at which the curve may reach the level, outside the crossings found."""

    @property
    def spent(self) -> int:
        """The replicates so far."""
        return sum(self.replicates.values())

    def search(self) -> Iterator[Round]:
        """The rounds that follow the first scan."""
        for _ in range(_SCAN_ROUNDS):
            wanted = self._closer_look()
            if wanted and self.spent + self.cost(wanted) <= self.budget:
                yield wanted
        self.scanned = True
        ends = self._sign_changes()
        unsure = [x for x in self.estimates if self.side(x) == 0]
        self.unsure = [x for x in unsure if not any(a < x < b for a, b in ends)]
        self.brackets = [Bracket(self.side(b) == 1, self.root(a, b), a, b) for a, b in ends]
        allowance = (self.budget - self.spent) // max(len(ends), 1)
        yield from together(_Narrowing(self, each, allowance).rounds() for each in self.brackets)

    def side(self, x: float) -> int | None:
        """1 if surely above the level, −1 if surely below, 0 if unsure, and None if undefined."""
        value, _, _, low, high = self.estimates[x]
        if not math.isfinite(value):
            return None
        if self.exact:
            return 1 if value >= self.level else -1
        if value + _WIDENING * (low - value) > self.level:
            return 1
        return -1 if value + _WIDENING * (high - value) < self.level else 0

    def cost(self, wanted: Round) -> int:
        """The new replicates that a round takes."""
        return sum(max(count - self.replicates.get(x, 0), 0) for x, count in wanted.items())

    def root(self, a: float, b: float) -> float:
        """Where the line between two values meets the level."""
        return _zero(a, b, *(self.estimates[x].value - self.level for x in (a, b)))

    def middle(self, a: float, b: float) -> list[float]:
        """The value half way between two, or none if there is no room."""
        x = (a + b) // 2 if self.whole else a / 2 + b / 2
        return [x] if a < x < b else []

    def _sign_changes(self) -> list[tuple[float, float]]:
        sure = [x for x in sorted(self.estimates) if self.side(x)]
        return [(a, b) for a, b in itertools.pairwise(sure) if self.side(a) != self.side(b)]

    def _closer_look(self) -> Round:
        """More replicates or values wherever the scan may have missed a crossing."""
        xs = sorted(self.estimates)
        sides = {x: self.side(x) for x in xs}
        gaps = [
            (a, b) for a, b in itertools.pairwise(xs) if (sides[a] is None) != (sides[b] is None)
        ]
        doubtful = {x for x in (xs[0], xs[-1]) if sides[x] == 0}
        for a, x, b in zip(xs, xs[1:], xs[2:], strict=False):
            if sides[x] == 0 and {sides[a], sides[b]} != {-1, 1}:
                doubtful.add(x)
            elif sides[x] and sides[a] == sides[x] == sides[b]:
                left, here, right = (abs(self.estimates[at].value - self.level) for at in (a, x, b))
                if here <= min(left, right) and 2 * here < max(left, right):  # A turn near it.
                    gaps += [(a, x), (x, b)]
        if self.exact:  # Crossings may crowd together, as do the periodic windows of chaos.
            for a, b in self._sign_changes():
                near = xs[max(xs.index(a) - _NEIGHBOURS, 0) : xs.index(b) + _NEIGHBOURS + 1]
                gaps += itertools.pairwise(near)
        fewest = min(self.replicates[x] for x in xs if self.replicates[x])
        wanted = {x: fewest for gap in gaps for x in self.middle(*gap)}
        return wanted | {x: 4 * self.replicates[x] for x in sorted(doubtful)}


def together(searches: Iterable[Iterator[Round]]) -> Iterator[Round]:
    """Several searches of one curve, side by side."""
    for rounds in itertools.zip_longest(*searches, fillvalue={}):
        wanted: Round = {}
        for x, count in itertools.chain.from_iterable(each.items() for each in rounds):
            wanted[x] = max(count, wanted.get(x, 0))
        yield wanted


class _OutOfBudget(Exception):
    """The next round would take more replicates than are left."""


class _Narrowing:
    """Narrows one bracket, whose ends lie surely on either side of the level."""

    def __init__(self, curve: Curve, bracket: Bracket, allowance: int) -> None:
        self._curve, self._bracket, self._allowance = curve, bracket, allowance
        self._ends = bracket.low, bracket.high

    def rounds(self) -> Iterator[Round]:
        try:
            yield from self._bisect() if self._curve.exact else self._add_replicates()
        except _OutOfBudget:
            self._bracket.remarks.append("the budget was spent before the tolerance was met")
        self._bracket.finished, self._bracket.replicates_to_come = True, 0

    def _ask(self, xs: Iterable[float], count: int) -> Round:
        wanted = dict.fromkeys(xs, count)
        self._allowance -= self._curve.cost(wanted)
        if self._allowance < 0:
            raise _OutOfBudget
        return wanted

    def _splits(self, a: float, b: float, narrowest: float) -> list[float]:
        """The middle of a gap or, if the metric is undefined inside it, of its defined margins."""
        inside = sorted(
            x for x in self._curve.estimates if a < x < b and self._curve.side(x) is None
        )
        gaps = [(a, inside[0]), (inside[-1], b)] if inside else [(a, b)]
        return [x for a, b in gaps if b - a > narrowest for x in self._curve.middle(a, b)]

    def _bisect(self) -> Iterator[Round]:
        curve, bracket = self._curve, self._bracket
        while xs := self._splits(bracket.low, bracket.high, curve.tolerance):
            yield self._ask(xs, 1)
            for x in xs:
                if curve.side(x) and bracket.low < x < bracket.high:
                    before = curve.side(x) == curve.side(bracket.low)
                    bracket.low, bracket.high = (x, bracket.high) if before else (bracket.low, x)
            bracket.value = curve.root(bracket.low, bracket.high)

    def _add_replicates(self) -> Iterator[Round]:
        """Locate the interval with few replicates, then take more around it, and so on."""
        curve, bracket = self._curve, self._bracket
        count = max(curve.replicates[x] for x in self._ends)
        xs = {x for x in curve.estimates if self._ends[0] <= x <= self._ends[1]}
        while True:
            yield self._ask(xs, count)
            while further := self._locate(xs, count):
                yield self._ask(further, count)
                xs.update(further)
            half = (bracket.high - bracket.low) / 2
            tolerance = min(curve.tolerance, curve.relative_tolerance * (abs(bracket.value) or 1))
            if half <= tolerance or bracket.remarks:
                return
            needed = 1.1 * count * (half / tolerance) ** 2
            bracket.replicates_to_come = min(2.4 * needed, self._allowance)
            # Most of the cost is the last step, so the one before only has to aim it well.
            step = needed if needed <= _GROWTH * count else min(_GROWTH * count, needed / 5)
            step = min(step, self._allowance / 3)
            if step < 1.1 * count:
                raise _OutOfBudget
            pair = self._around(bracket.low, bracket.high)
            if step > 2 * count or len(xs) > 2:  # Otherwise it is cheaper to add to the last two.
                xs = pair
            count = math.ceil(step)

    def _around(self, low: float, high: float) -> set[float]:
        if self._curve.whole:
            low, high = math.floor(low), math.floor(high) + 1
        return {max(low, self._ends[0]), min(high, self._ends[1])}

    def _locate(self, tried: set[float], count: int) -> list[float]:
        """Read the interval from these values, or else return the values that are lacking."""
        curve, bracket = self._curve, self._bracket
        xs = [x for x in sorted(tried) if math.isfinite(curve.estimates[x].high)]
        if len(xs) < 2:
            return self._give_up(tried, "the metric is undefined near it")
        sign = 1 if bracket.rises else -1
        found = np.array([curve.estimates[x] for x in xs], float)
        values = sign * (found[:, 0] - curve.level)
        lower, upper = np.sort(sign * (found[:, 3:] - curve.level)).T
        # The interval runs from where the upper limit first reaches the level to where the lower
        # limit last leaves it.
        edges = [_edge(xs, upper, first=True), _edge(xs, values, True), _edge(xs, lower, False)]
        low, value, high = (x for x, _ in edges)

        span = xs[-1] - xs[0]
        if not xs[0] - span / 2 <= low <= value <= high <= xs[-1] + span / 2:  # Too far out.
            wider = [xs[0] - span] if not xs[0] <= low else []
            wider += [xs[-1] + span] if not high <= xs[-1] else []
            wider = [min(max(x, self._ends[0]), self._ends[1]) for x in wider]
            return sorted(set(wider) - tried) or self._give_up(
                tried, "the curve is too flat to narrow it"
            )

        # A straight line serves across a few widths of the interval, and fewer if that is wide.
        widest = (high - low) * min(max(math.sqrt(count) / 10, 1.5), 4.5)
        widest = max(widest, 1) if curve.whole else widest
        too_wide = [(a, b) for _, (a, b) in edges if b - a > widest]
        narrowest = min(curve.tolerance / 64, EXACT_TOLERANCE)
        further = {x for gap in too_wide for x in self._splits(*gap, narrowest)} - tried
        for a, b in too_wide:  # No line is to be trusted there. It may be a jump.
            low, high = min(low, a), max(high, b)
            if not further and b - a > curve.tolerance:
                bracket.remarks = ["the metric is undefined near it"]
        bracket.low, bracket.high = max(low, self._ends[0]), min(high, self._ends[1])
        bracket.value = min(max(value, bracket.low), bracket.high)
        return sorted(further)

    def _give_up(self, tried: set[float], remark: str) -> list[float]:
        """Fall back on the first bracket, once its ends too have been tried."""
        if untried := sorted(set(self._ends) - tried):
            return untried
        self._bracket.low, self._bracket.high = self._ends
        self._bracket.remarks.append(remark)
        return []


def _edge(xs: list[float], ys: np.ndarray, first: bool) -> tuple[float, tuple[float, float]]:
    """Where a rising broken line first reaches 0, or last leaves it, and the segment that says so.

    Its end segments go on outwards. The place is NaN if the one needed does not rise.
    """
    if first:
        after = int(np.argmax(ys >= 0)) if (ys >= 0).any() else len(xs)
    else:
        after = len(xs) - int(np.argmax(ys[::-1] <= 0)) if (ys <= 0).any() else 0
    right = min(max(after, 1), len(xs) - 1)
    a, b, at_a, at_b = xs[right - 1], xs[right], float(ys[right - 1]), float(ys[right])
    return (_zero(a, b, at_a, at_b) if at_b > at_a else math.nan), (a, b)


def _zero(a: float, b: float, at_a: float, at_b: float) -> float:
    return a + (b - a) * (at_a / (at_a - at_b))
