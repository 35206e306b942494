"""`ecostab reproduce`"""

import argparse
from collections import Counter
from typing import TYPE_CHECKING, Any

from ecostab.base.text import number
from ecostab.cli import arguments as shared
from ecostab.cli.output import Output

if TYPE_CHECKING:
    from ecostab.studies.judge import Finding, Judgement

_OUTCOMES = {True: "yes", False: "no", None: "open"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paper", nargs="?", metavar="PAPER", help="such as fowler2012; default all")
    parser.add_argument("--effort", type=float, default=1.0, help="multiplies the replicates")
    parser.add_argument("--seed", metavar="S", default="1", help="default 1")
    parser.add_argument("-w", "--workers", metavar="W", help="cores to use")
    shared.add_format(parser, "json")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.studies.judge import claims_of, judge

    out, judgements = Output(arguments.ascii), []
    for judgement in judge(
        claims_of(arguments.paper),
        arguments.effort,
        arguments.seed,
        arguments.workers,
        lambda fraction: out.bar(fraction, f"{fraction:.0%}"),
    ):
        judgements.append(judgement)
        if arguments.format == "table":
            _print(judgement, out)
    if arguments.format == "json":
        out.json([_as_dict(judgement) for judgement in judgements])
    else:
        verdicts = Counter(judgement.verdict for judgement in judgements)
        out.line("; ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common()))
    return 0


def _print(judgement: "Judgement", out: Output) -> None:
    claim = judgement.claim
    out.line(f"{claim.paper}, {claim.figure}: {judgement.verdict.upper()}")
    out.paragraph(f"The paper says: {claim.says}", "  ")
    for finding in judgement.findings:
        out.paragraph(finding.comparison.name, " " * 8, f"  {_OUTCOMES[finding.holds]:<6}")
        out.paragraph(_measured(finding), " " * 10, " " * 8)
    out.line()


def _measured(finding: "Finding") -> str:
    from ecostab.runs.report import to_precision

    comparison, difference = finding.comparison, finding.difference
    left, right = (to_precision(side.value, side.se) for side in (finding.left, finding.right))
    value, low, high = (
        to_precision(end, difference.se)
        for end in (difference.value, difference.low, difference.high)
    )
    room = "by over" if comparison.relation in ("<", ">") else "to within"
    tolerance = f" {room} {number(comparison.tolerance)}" if comparison.tolerance else ""
    failed = f", {finding.failed:,} failed" if finding.failed else ""
    return (
        f"{comparison.left.metric} {left} {comparison.relation} {right}{tolerance}? "
        f"Difference {value} (95%: {low} to {high}, n={int(difference.n):,}{failed})"
    )


def _as_dict(judgement: "Judgement") -> dict[str, Any]:
    claim = judgement.claim
    comparisons = [
        {
            "name": finding.comparison.name,
            "metric": finding.comparison.left.metric,
            "relation": finding.comparison.relation,
            "tolerance": finding.comparison.tolerance,
            "left": finding.left._asdict(),
            "right": finding.right._asdict(),
            "difference": finding.difference._asdict(),
            "failed": finding.failed,
            "holds": finding.holds,
        }
        for finding in judgement.findings
    ]
    about = {"paper": claim.paper, "figure": claim.figure, "says": claim.says}
    return about | {"verdict": judgement.verdict, "comparisons": comparisons}
