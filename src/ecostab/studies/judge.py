"""Recomputing the papers' claims, and the verdict on each."""

import contextlib
import importlib
import importlib.util
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from ecostab.base.errors import InputError, unknown
from ecostab.contract.claim import Claim, Comparison
from ecostab.models import get_model, model_names
from ecostab.runs.estimates import Estimate
from ecostab.studies.evidence import Evidence

Verdict = Literal["holds", "holds in part", "does not hold", "undecided at this sample size"]


@dataclass(frozen=True)
class Finding:
    """One comparison, measured. `holds` is None where the interval does not settle it."""

    comparison: Comparison
    left: Estimate
    right: Estimate
    difference: Estimate
    failed: int
    """The replicates behind it that could not be drawn or computed."""

    @property
    def holds(self) -> bool | None:
        return settle(self.comparison, self.difference.low, self.difference.high)


@dataclass(frozen=True)
class Judgement:
    """A `claim`, the `findings` of its comparisons, and the `verdict` that follows from them."""

    claim: Claim
    findings: tuple[Finding, ...]

    @property
    def verdict(self) -> Verdict:
        outcomes = {finding.holds for finding in self.findings}
        if False in outcomes:
            return "holds in part" if True in outcomes else "does not hold"
        return "undecided at this sample size" if None in outcomes else "holds"


def reproduce(
    paper: str | None = None, *, effort: float = 1.0, seed: int = 1, workers: int | None = None
) -> list[Judgement]:
    """Recompute and judge the claims of one paper, such as `fowler2012`, or of them all.

    `effort` multiplies the replicates, which can settle a claim that is undecided.
    """
    return list(judge(claims_of(paper), effort, seed, workers))


def judge(
    claims: list[Claim],
    effort: float = 1.0,
    seed: int | str = 1,
    workers: int | str | None = None,
    report: Callable[[float], None] = lambda fraction: None,
) -> Iterator[Judgement]:
    """Each claim's judgement, as soon as its numbers are in."""
    if not 0 < effort <= 10_000:
        raise InputError(f"effort: {effort:g} is out of range (above 0, and at most 10,000)")
    evidence = Evidence(claims, effort, seed, workers)
    with contextlib.closing(evidence.gather(report)) as ready:
        for claim in ready:
            yield Judgement(claim, tuple(Finding(c, *evidence.weigh(c)) for c in claim.comparisons))


def claims_of(paper: str | None) -> list[Claim]:
    """The claims in the `claims` module beside each model's kernels."""
    claims: list[Claim] = []
    for name in model_names():
        package = get_model(name).kernels.rpartition(".")[0]
        if package and importlib.util.find_spec(f"{package}.claims"):
            claims += importlib.import_module(f"{package}.claims").CLAIMS
    papers = list(dict.fromkeys(claim.paper for claim in claims))
    if paper is None:
        return sorted(claims, key=lambda claim: papers.index(claim.paper))
    if paper not in papers:
        raise unknown("paper", paper, papers)
    return [claim for claim in claims if claim.paper == paper]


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
