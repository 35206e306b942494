"""The papers' claims by name, and the runs behind each. Nothing here computes."""

import importlib
import importlib.util
import re
from typing import Any

from ecostab.base.errors import InputError, unknown
from ecostab.contract.claim import Claim, Quantity
from ecostab.models import get_model, model_names
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec, make_spec

_NAME = re.compile(r"(?P<claim>(?P<paper>.+)-claim\d+)(-\d+)?")
_GRID_EXCESS = 2
"""A run may have this many times the points that the claim needs, to make them a grid."""


def named_claims(source: str | None = None) -> dict[str, Claim]:
    """The claims of every paper, of one such as `may1972`, or one such as `may1972-claim2`."""
    papers: dict[str, dict[str, Claim]] = {}
    for claim in _declared():
        claims = papers.setdefault(claim.paper, {})
        claims[f"{claim.paper}-claim{len(claims) + 1}"] = claim
    if source is None:
        return {name: claim for claims in papers.values() for name, claim in claims.items()}
    match = _NAME.fullmatch(source)
    paper = match["paper"] if match else source
    if paper not in papers:
        raise unknown("paper", paper, papers)
    if not match:
        return papers[paper]
    if match["claim"] not in papers[paper]:
        raise InputError(f"the claims of {paper} are numbered from 1 to {len(papers[paper])}")
    return {match["claim"]: papers[paper][match["claim"]]}


def claim_runs(name: str, claim: Claim) -> dict[str, Run]:
    """Runs without results that cover a claim's points, by the names under which they open.

    The first has the claim's name, and the others `-2`, `-3` and so on after it.
    """
    groups: dict[tuple[str, int], list[Quantity]] = {}
    for comparison in claim.comparisons:
        for quantity in comparison.quantities:
            groups.setdefault((quantity.model, quantity.replicates), []).append(quantity)
    specs = [spec for group in groups.values() for spec in _grids(group)]
    runs = {}
    for number, spec in enumerate(specs, 1):
        part = f" ({number} of {len(specs)})" if len(specs) > 1 else ""
        run = Run(spec, title=f"{claim.paper}, {claim.figure}{part}", note=claim.says)
        runs[f"{name}-{number}" if number > 1 else name] = run
    return runs


def find_claim_run(source: str) -> Run | None:
    """The run of a name such as `may1972-claim2`, or None if the name is not of that form."""
    if not _NAME.fullmatch(source):
        return None
    [(name, claim)] = named_claims(source).items()
    runs = claim_runs(name, claim)
    if source not in runs:
        raise unknown("run of this claim", source, runs)
    return runs[source]


def _declared() -> list[Claim]:
    """The claims in the `claims` module beside each model's kernels."""
    modules = []
    for name in model_names():
        kernels = get_model(name).kernels
        package = (kernels if isinstance(kernels, str) else kernels.__module__).rpartition(".")[0]
        if package and importlib.util.find_spec(f"{package}.claims"):
            modules.append(importlib.import_module(f"{package}.claims"))
    return [claim for module in dict.fromkeys(modules) for claim in module.CLAIMS]


def _grids(quantities: list[Quantity]) -> list[Spec]:
    """One grid around the points, or else several, split by the parameter with fewest values."""
    model = get_model(quantities[0].model)
    given = [{model.parameter(k).name: v for k, v in q.parameters.items()} for q in quantities]
    names = dict.fromkeys(name for point in given for name in point)
    points = [{n: point.get(n, model.parameter(n).default) for n in names} for point in given]
    values = {name: _in_order([point[name] for point in points]) for name in names}
    swept = [name for name in names if len(values[name]) > 1]
    needed = len({tuple(point.values()) for point in points})
    try:
        spec = make_spec(
            model.name,
            [quantity.metric for quantity in quantities],
            quantities[0].replicates,
            parameters={
                name: values[name] if name in swept else values[name][0]
                for name in sorted(names, key=lambda name: -len(values[name]))
            },
        )
        if spec.size <= _GRID_EXCESS * needed:
            return [spec]
    except InputError:  # A corner of the grid may be invalid though each point is valid.
        if not swept:
            raise
    split = min(swept, key=lambda name: len(values[name]))
    parts = (
        [q for q, point in zip(quantities, points, strict=True) if point[split] == value]
        for value in values[split]
    )
    return [spec for part in parts for spec in _grids(part)]


def _in_order(values: list[Any]) -> list[Any]:
    """Each value once, ascending if all are numbers."""
    distinct = list(dict.fromkeys(values))
    return sorted(distinct) if all(isinstance(v, int | float) for v in distinct) else distinct
