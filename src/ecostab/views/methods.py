"""A paragraph for the methods of a paper, in Markdown: all that is needed to repeat a run."""

import math
import re
from collections.abc import Iterable

from ecostab.analysis.registry import PARAMETERS, SHARED
from ecostab.base.text import counted, printable
from ecostab.contract.community import MARGIN
from ecostab.contract.declaration import Metric, Parameter
from ecostab.ecology.simulation.plan import TOLERANCE
from ecostab.models import BUILT_IN
from ecostab.models.typed import OWN, TypedModel
from ecostab.runs import report
from ecostab.runs.labels import short_value
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.views import slices, words
from ecostab.views.references import references
from ecostab.views.scene import noise_parameter

_INTERVALS = {
    "share": "score intervals (Wilson 1927)",
    "mean": "Student's t intervals for the mean",
    "median": "distribution-free intervals between order statistics for the median",
    "ratio": "delta-method intervals for the ratio of sums over replicates",
    "histogram": "delta-method intervals for the ratio of sums over replicates",
}
_WITHOUT_SIMULATION = ("equilibrium", "domain")
_SIMULATION = "Simulations were recorded at each whole time, and the burn-in was left out."
_NOISE = "Noise multiplied every density by exp(ε) at each whole time, with ε normal."
_MOST_LISTED = 8


def paragraph(run: Run) -> str:
    """The model, its equations and parameters, the metrics, and how they were estimated."""
    spec, model = run.spec, run.spec.model
    source = f" ({_text(model.citation)})" if re.search(r"\d{4}", model.citation) else ""
    which = "a model" if model.name == OWN else f"the {_code(model.name)} model{source}"
    sentences = [
        *_parameters(spec),
        *map(_text, spec.readings()),
        *_simulation(spec),
        _replicates(run),
        *_metrics(spec),
        *_threshold(spec),
        f"Computations used ecostab {_text(run.version)} (model revision "
        f"{run.revision or model.revision}), and are repeated by "
        f"{_code(report.command_line(spec, run.path.name if run.path else 'FILE.toml'))}.",
    ]
    caveats = run.warnings()
    if run.status != "done":
        caveats.insert(0, f"The run is {run.status}, so these are partial results.")
    equations = "\n".join(f"    {printable(line)}".rstrip() for line in _equations(spec))
    parts = [f"We studied {which}, defined by", equations.strip("\n"), " ".join(sentences)]
    parts += [f"**Note.** {_text(caveat)}" for caveat in caveats]
    has_scores = any(_INTERVALS["share"] in sentence for sentence in sentences)
    if cited := references(model.citation + ("; Wilson 1927" if has_scores else "")):
        parts += ["**References**", *cited]
    return "\n\n".join(parts) + "\n"


def _equations(spec: Spec) -> list[str]:
    """With the start and the observed quantities of a typed model."""
    lines = spec.model.equations.splitlines()
    if isinstance(spec.model, TypedModel):
        source = spec.model.source_at(spec.point(0))
        for heading, table in (("At the start:", source.start), ("Observed:", source.observe)):
            if table:
                lines += ["", heading, *(f"{name} = {text}" for name, text in table.items())]
    return lines


def _parameters(spec: Spec) -> list[str]:
    declared = {parameter.name: parameter for parameter in spec.model.parameters}
    swept = [f"{_name(declared[name])} {_range(spec, name)}" for name in spec.swept]
    fixed = [
        f"{_name(parameter)} = {_value(spec, name)}"
        for name, parameter in declared.items()
        if name not in spec.swept
        and spec.values[name][0] is not None
        and (_is_simulated(spec) or not _is_shared(parameter))
    ]
    sentences = []
    if swept:
        sentences.append(f"We varied {_series(swept, '; ')}, giving {counted(spec.size, 'point')}.")
    if spec.size < math.prod(len(spec.values[name]) for name in spec.axes):
        sentences.append("Combinations that the model does not allow were left out.")
    if spec.together:
        sentences.append(f"{_series(map(_code, spec.together))} changed together.")
    if fixed:
        sentences.append(f"The {'other ' if swept else ''}parameters were {_series(fixed)}.")
    return sentences


def _name(parameter: Parameter) -> str:
    """`number of species (S)`. A choice among words keeps the name that is typed."""
    if parameter.type not in (int, float):
        return _code(parameter.name)
    phrase = words.uncapitalised(words.phrase(parameter)) or parameter.name
    symbol = parameter.symbol or parameter.name
    return _text(phrase if symbol == re.sub("[ -]", "_", phrase) else f"{phrase} ({symbol})")


def _value(spec: Spec, name: str) -> str:
    value = spec.values[name][0]
    return _text(short_value(value, 7) if isinstance(value, float) else spec.written(name))


def _range(spec: Spec, name: str) -> str:
    labels = [_text(label) for label in slices.value_labels(spec, name)]
    ends = spec.written(name).split(":")
    if len(labels) > 3 and len(ends) in (2, 3) and "," not in spec.written(name):
        step = ends[2].strip() if len(ends) == 3 else "1"
        if step.startswith("log"):
            return f"from {labels[0]} to {labels[-1]} over {len(labels):,} log-spaced values"
        return f"from {labels[0]} to {labels[-1]} in steps of {_text(step)}"
    if len(labels) > _MOST_LISTED and slices.is_numeric(spec, name):
        return f"over {len(labels):,} values from {labels[0]} to {labels[-1]}"
    return f"over {_series(labels)}"


def _simulation(spec: Spec) -> list[str]:
    if not _is_simulated(spec):
        return []
    sentences = [_SIMULATION]
    if _has_noise(spec):
        sentences.append(_NOISE)
    if "/dt" in spec.model.equations:
        sentences.append(
            "Differential equations were solved by the Dormand–Prince method, or where stiff by "
            f"LSODA, with a tolerance of {_power_of_ten(TOLERANCE)} per step."
        )
    # Assembly has its limit among the parameters, and a plugin may set one that is not declared.
    if isinstance(spec.model, TypedModel) or spec.model.name in {*BUILT_IN} - {"assembly"}:
        sentences.append(
            f"A species counted as extinct under {_power_of_ten(MARGIN)} of its usual density, "
            "as at the start or at equilibrium."
        )
    return sentences


def _power_of_ten(value: float) -> str:
    exponent = str(round(math.log10(value)))
    return "10" + exponent.translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def _replicates(run: Run) -> str:
    spec = run.spec
    if _is_exact(spec):
        return f"Nothing in the model is random, so there is no sampling error (seed {spec.seed})."
    counts = [run.summary(point).replicates for point in range(spec.size)]
    fewest = "" if min(counts) == max(counts) else f"{min(counts):,} to "
    count = fewest + counted(max(counts), "independent replicate")
    if spec.size == 1:
        return f"We drew {count}, with random seed {spec.seed}."
    return (
        f"At each point we drew {count}, with random seed {spec.seed} and the same random "
        "numbers at every point."
    )


def _is_exact(spec: Spec) -> bool:
    points = map(spec.point, range(spec.size))
    return all(spec.model.is_exact(name, point) for point in points for name in spec.metrics)


def _is_simulated(spec: Spec) -> bool:
    """Whether any of its metrics comes from the simulation that all models share."""
    shared = (name for name in spec.metrics if spec.model.metric(name).shared)
    return any(
        name not in SHARED or SHARED[name].work not in _WITHOUT_SIMULATION for name in shared
    )


def _has_noise(spec: Spec) -> bool:
    return any(spec.values.get(noise_parameter(spec.model), ()))


def _is_shared(parameter: Parameter) -> bool:
    return any((parameter.name, parameter.help) == (each.name, each.help) for each in PARAMETERS)


def _metrics(spec: Spec) -> list[str]:
    metrics = [spec.model.metric(name) for name in spec.metrics]
    sentences = [f"We measured {_series(map(_meaning, metrics), '; ')}."]
    kinds: dict[str, list[str]] = {}
    for metric in metrics:
        if metric.kind in _INTERVALS:
            kinds.setdefault(_INTERVALS[metric.kind], []).append(_code(metric.name))
    if kinds and not _is_exact(spec):
        intervals = [f"{kind} ({', '.join(names)})" for kind, names in kinds.items()]
        sentences.append(f"Uncertainty is given as 95% confidence intervals: {_series(intervals)}.")
    return sentences


def _meaning(metric: Metric) -> str:
    return f"{_code(metric.name)} ({_text(words.uncapitalised(metric.help).rstrip('.'))})"


def _threshold(spec: Spec) -> list[str]:
    if not (question := spec.threshold):
        return []
    how = (
        "by adding points near each crossing"
        if _is_exact(spec)
        else "by adding points and replicates near each crossing. A crossing's 95% interval holds "
        "the values at which the metric's own interval contains that level"
    )
    return [
        f"From that scan we located the values of {_code(question.along)} at which "
        f"{_code(question.metric)} crosses {question.level:g}, {how}."
    ]


def _series(items: Iterable[str], separator: str = ", ") -> str:
    *first, last = items
    joint = "; and " if separator == "; " and len(first) > 1 else " and "
    return separator.join(first) + joint + last if first else last


def _text(text: str) -> str:
    """Anyone's text, which Markdown will not read as markup."""
    return re.sub(r"[\\`*<>\[\]$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", printable(text))


def _code(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {printable(text)} {fence}" if "`" in text else f"`{printable(text)}`"
