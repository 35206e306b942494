"""Recomputing the papers' claims."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator

from ecostab.base.errors import InputError
from ecostab.contract.claim import Claim
from ecostab.studies.claims import named_claims
from ecostab.studies.evidence import Evidence
from ecostab.studies.verdicts import Finding, Judgement


def reproduce(
    paper: str | None = None, *, effort: float = 1.0, seed: int = 1, workers: int | None = None
) -> list[Judgement]:
    """Recompute and judge the claims of every paper, of `fowler2012`, or `fowler2012-claim3`.

    `effort` multiplies the replicates, which can settle a claim that is undecided.
    """
    return list(judge(list(named_claims(paper).values()), effort, seed, workers))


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
            yield Judgement(claim, tuple(_findings(claim, evidence)))


def _findings(claim: Claim, evidence: Evidence) -> Iterator[Finding]:
    sizes = Counter((c.reading, c.range) for c in claim.comparisons)
    for comparison in claim.comparisons:
        left, right, difference, failed = evidence.compare(comparison)
        intervals = sizes[comparison.reading, comparison.range] if comparison.range else 1
        widening = _bonferroni(intervals, int(difference.n))
        yield Finding(comparison, left, right, difference, failed, widening)


def _bonferroni(intervals: int, n: int) -> float:
    """How much wider 95% intervals must be for this many to be right all at once."""
    from scipy.special import stdtrit

    if intervals < 2 or n < 2:
        return 1.0
    return float(stdtrit(n - 1, 0.025 / intervals) / stdtrit(n - 1, 0.025))
