"""From the measured comparisons of a claim to its verdict, and the reason in words."""

import math
from dataclasses import dataclass
from typing import Literal

from ecostab.contract.claim import Claim, Comparison, Range
from ecostab.runs.estimates import Estimate

Verdict = Literal[
    "holds",
    "holds on one reading",
    "holds in part",
    "undecided at this sample size",
    "does not hold",
]
_BEST_FIRST: tuple[Verdict, ...] = (
    "holds",
    "undecided at this sample size",
    "holds in part",
    "does not hold",
)
_POINTS_NAMED = 6


@dataclass(frozen=True)
class Finding:
    """One comparison, measured. `holds` is None where the interval does not settle it."""

    comparison: Comparison
    left: Estimate
    right: Estimate
    difference: Estimate
    failed: int
    """The replicates behind it that could not be drawn or computed."""
    widening: float = 1.0
    """The Bonferroni factor on the interval, for an outcome that alone would decide a range."""

    @property
    def holds(self) -> bool | None:
        value, _, _, low, high = self.difference
        outcome = settle(self.comparison, low, high)
        needs = self.comparison.range.needs if self.comparison.range else None
        if (needs, outcome) in (("all", False), ("some", True)):
            low, high = (value + self.widening * (end - value) for end in (low, high))
            return settle(self.comparison, low, high)
        return outcome


@dataclass(frozen=True)
class Statement:
    """A comparison on its own, or all those of a `range`."""

    findings: tuple[Finding, ...]

    @property
    def range(self) -> Range | None:
        return self.findings[0].comparison.range

    @property
    def name(self) -> str:
        return (self.range or self.findings[0].comparison).name

    @property
    def points(self) -> dict[str, bool | None]:
        """Whether it holds at each point."""
        outcomes: dict[str, set[bool | None]] = {}
        for finding in self.findings:
            outcomes.setdefault(finding.comparison.at, set()).add(finding.holds)
        return {
            at: False if False in found else None if None in found else True
            for at, found in outcomes.items()
        }

    @property
    def holds(self) -> bool | None:
        outcomes = list(self.points.values())
        counts = {"all": len(outcomes), "most": len(outcomes) // 2 + 1, "some": 1}
        needed = counts[self.range.needs if self.range else "all"]
        if outcomes.count(True) >= needed:
            return True
        return False if len(outcomes) - outcomes.count(False) < needed else None

    def where(self, outcome: bool | None) -> str:
        """The points with an outcome, as in `at 2 of 9 points (rho 0; rho 0.5)`."""
        points = self.points
        found = [at for at, holds in points.items() if holds is outcome]
        if len(found) == len(points) > 1:
            return f"at all {len(points)} points"
        more = len(found) - _POINTS_NAMED
        named = "; ".join(found[:_POINTS_NAMED]) + (f"; and {more} more" if more > 0 else "")
        return f"at {len(found)} of {len(points)} points" + (f" ({named})" if found else "")


@dataclass(frozen=True)
class Reading:
    """One way to read a claim: the statements that test it, and their verdict."""

    name: str
    statements: tuple[Statement, ...]

    @property
    def verdict(self) -> Verdict:
        outcomes = {statement.holds for statement in self.statements}
        if False not in outcomes:
            return "undecided at this sample size" if None in outcomes else "holds"
        somewhere = any(True in statement.points.values() for statement in self.statements)
        return "holds in part" if somewhere else "does not hold"

    def shortfall(self) -> str:
        """Where it fails, or else where it is undecided, as the end of a sentence."""
        fails = any(statement.holds is False for statement in self.statements)
        outcome, verb = (False, "fails") if fails else (None, "is undecided")
        places = [
            f'for "{statement.name}"' + (f" {statement.where(outcome)}" if statement.range else "")
            for statement in self.statements
            if statement.holds is outcome
        ]
        return f"{verb} {', and '.join(places)}"


@dataclass(frozen=True)
class Judgement:
    """A `claim`, the `findings` of its comparisons, and the `verdict` that follows from them.

    Each of its `readings` has a verdict too, and the claim gets the best of them. `explanation`
    says where it fails, and whether our reading could be the cause.
    """

    claim: Claim
    findings: tuple[Finding, ...]

    @property
    def readings(self) -> tuple[Reading, ...]:
        return tuple(map(self._reading, self.claim.readings))

    @property
    def verdict(self) -> Verdict:
        verdicts = {reading.verdict for reading in self.readings}
        if "holds" in verdicts and len(verdicts) > 1:
            return "holds on one reading"
        return min(verdicts, key=_BEST_FIRST.index)

    @property
    def explanation(self) -> str:
        sentences = [
            f'Read as "{reading.name}", it {reading.shortfall()}.'
            if reading.name
            else f"It {reading.shortfall()}."
            for reading in self.readings
            if reading.verdict != "holds"
        ]
        return " ".join([*sentences, self._cause()]) if sentences else ""

    def _cause(self) -> str:
        holding = [f'"{r.name}"' for r in self.readings if r.verdict == "holds"]
        if holding:
            return f"The reading could be the cause: it holds when read as {' or '.join(holding)}."
        if self.verdict == "undecided at this sample size":
            return "More replicates may settle it." + (
                f" So may another reading. {self.claim.assumed}" if self.claim.assumed else ""
            )
        if self.claim.assumed:
            return f"Our reading could be the cause. {self.claim.assumed}"
        if len(self.readings) > 1:
            return "Our reading is unlikely to be the cause, since it fails on each."
        return "Our reading is unlikely to be the cause: we found no other."

    def _reading(self, name: str) -> Reading:
        groups: dict[object, list[Finding]] = {}
        for index, finding in enumerate(self.findings):
            if finding.comparison.reading in (name, ""):
                groups.setdefault(finding.comparison.range or index, []).append(finding)
        return Reading(name, tuple(Statement(tuple(group)) for group in groups.values()))


def settle(comparison: Comparison, low: float, high: float) -> bool | None:
    """True or False if the whole interval of the difference agrees, and otherwise None."""
    if math.isnan(low) or math.isnan(high):
        return None
    tolerance = comparison.tolerance
    always, never = {
        ">": (low > tolerance, high <= tolerance),
        "<": (high < -tolerance, low >= -tolerance),
        ">=": (low >= -tolerance, high < -tolerance),
        "<=": (high <= tolerance, low > tolerance),
        "=": (-tolerance <= low and high <= tolerance, low > tolerance or high < -tolerance),
    }[comparison.relation]
    return True if always else False if never else None
