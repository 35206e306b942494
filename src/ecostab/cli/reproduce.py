"""`ecostab reproduce`"""

import argparse
from collections import Counter
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ecostab.base.text import number
from ecostab.cli import arguments as shared
from ecostab.cli.output import Output

if TYPE_CHECKING:
    from ecostab.studies.verdicts import Finding, Judgement, Statement

_OUTCOMES = {True: "yes", False: "no", None: "open"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paper", nargs="?", metavar="PAPER|CLAIM", help="fowler2012, fowler2012-claim3; default all"
    )
    parser.add_argument("--points", action="store_true", help="print every point of each range")
    parser.add_argument("--effort", type=float, default=1.0, help="multiplies the replicates")
    parser.add_argument("--seed", metavar="S", default="1", help="default 1")
    parser.add_argument("-w", "--workers", metavar="W", help="cores to use")
    shared.add_format(parser, "json")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.studies.claims import claim_runs, named_claims
    from ecostab.studies.judge import judge

    out, claims = Output(arguments.ascii), named_claims(arguments.paper)
    judgements = judge(
        list(claims.values()),
        arguments.effort,
        arguments.seed,
        arguments.workers,
        lambda fraction: out.bar(fraction, f"{fraction:.0%}"),
    )
    documents = []
    for name, judgement in zip(claims, judgements, strict=True):
        runs = list(claim_runs(name, judgement.claim))
        documents.append({"name": name, **_as_dict(judgement), "runs": runs})
        if arguments.format == "table":
            _print(judgement, runs, arguments.points, out)
    if arguments.format == "json":
        out.json(documents)
    else:
        verdicts = Counter(document["verdict"] for document in documents)
        out.line("; ".join(f"{verdict}: {count}" for verdict, count in verdicts.most_common()))
    return 0


def _print(judgement: "Judgement", runs: list[str], every_point: bool, out: Output) -> None:
    claim = judgement.claim
    out.line(f"{claim.paper}, {claim.figure}: {judgement.verdict.upper()}")
    out.paragraph(f"The paper says: {claim.says}", "  ")
    for reading in judgement.readings:
        if reading.name:
            out.paragraph(f'Read as "{reading.name}": {reading.verdict}', "  ")
        for statement in reading.statements:
            _print_statement(statement, every_point, out)
    out.paragraph(judgement.explanation, "  ")
    others = {1: "", 2: f", and {runs[-1]}"}.get(len(runs), f", and {runs[0]}-2 to -{len(runs)}")
    out.paragraph(f"To explore: ecostab {runs[0]}{others}", "  ")
    out.line()


def _print_statement(statement: "Statement", every_point: bool, out: Output) -> None:
    """Print a statement. A range gets its counts, and the numbers of one typical point."""
    outcome = f"  {_OUTCOMES[statement.holds]:<6}"
    if not statement.range:
        out.paragraph(statement.name, " " * 8, outcome)
        out.paragraph(_measured(statement.findings[0]), " " * 10, " " * 8)
        return
    points = Counter(statement.points.values())
    counts = ", ".join(f"{word} {points[key]}" for key, word in _OUTCOMES.items() if points[key])
    needs = f"needs {statement.range.needs} of {points.total()} points"
    out.paragraph(f"{statement.name} ({needs}: {counts})", " " * 8, outcome)
    alike = [finding for finding in statement.findings if finding.holds is statement.holds]
    for finding in statement.findings if every_point else alike[:1]:
        where = ", ".join(filter(None, (finding.comparison.at, finding.comparison.name)))
        lead = f"{_OUTCOMES[finding.holds]} at" if every_point else "As at"
        out.paragraph(f"{lead} {where}: {_measured(finding)}", " " * 10, " " * 8)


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
    factor = f"{number(comparison.factor)} × " if comparison.factor != 1 else ""
    failed = f", {finding.failed:,} failed" if finding.failed else ""
    interval = f"95%: {low} to {high}, n={int(difference.n):,}{failed}"
    return (
        f"{comparison.left.metric} {left} {comparison.relation} {factor}{right}{tolerance}? "
        f"Difference {value} ({'exact' if difference.low == difference.high else interval})"
    )


def _as_dict(judgement: "Judgement") -> dict[str, Any]:
    claim = judgement.claim
    comparisons = [
        {
            "name": finding.comparison.name,
            "metric": finding.comparison.left.metric,
            "relation": finding.comparison.relation,
            "tolerance": finding.comparison.tolerance,
            "factor": finding.comparison.factor,
            "reading": finding.comparison.reading,
            "range": finding.comparison.range and asdict(finding.comparison.range),
            "at": finding.comparison.at,
            "left": finding.left._asdict(),
            "right": finding.right._asdict(),
            "difference": finding.difference._asdict(),
            "failed": finding.failed,
            "holds": finding.holds,
        }
        for finding in judgement.findings
    ]
    return {
        "paper": claim.paper,
        "figure": claim.figure,
        "says": claim.says,
        "verdict": judgement.verdict,
        "explanation": judgement.explanation,
        "readings": {each.name: each.verdict for each in judgement.readings if each.name},
        "comparisons": comparisons,
    }
