"""The model of a run that gives its own equations, and the checks on the names in it."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import quoted
from ecostab.models.typed.declaration import (
    TypedModel,
    typed_model,
    typed_parameter,
    with_simulation,
)
from ecostab.models.typed.parsed import SHARED_PARAMETERS, ParsedModel
from ecostab.models.typed.source import MOST_NAMES, Source
from ecostab.runs.values import parse_values


def own_model(table: Mapping[str, Any], parameters: Mapping[str, Any]) -> TypedModel:
    """The model of `equations` and their tables. A parameter's first value is its default."""
    parsed = ParsedModel(Source.from_table(table))
    _check_names(parsed, [str(name) for name in parameters])
    defaults = {}
    for name, written in parameters.items():
        if _is_array(written):
            raise InputError(
                f"{name}: a parameter is a number, and a list sweeps it; "
                f"write a vector or a matrix in the equations, as {name} = […], or under [data]",
                name,
            )
        if name not in SHARED_PARAMETERS:
            defaults[name] = parse_values(typed_parameter(parsed, name), written)[0]
    return with_simulation(typed_model(parsed, defaults), {})


def _is_array(written: Any) -> bool:
    """Whether a parameter was given a matrix, or text in square brackets."""
    if isinstance(written, list | tuple):
        return any(isinstance(item, list | tuple) for item in written)
    if isinstance(written, np.ndarray):
        return written.ndim > 1
    return isinstance(written, str) and written.lstrip().startswith("[")


def _check_names(parsed: ParsedModel, given: list[str]) -> None:
    """Refuse names that lack a value, and values or `[about]` for what can be no parameter."""
    if len(given) > MOST_NAMES:
        raise InputError(f"[parameters] has {len(given):,} entries; the limit is {MOST_NAMES:,}")
    for name in given:
        if name in ("equations", "abiotic", "title", "note") and name not in parsed.parameters:
            raise InputError(f"{name} is a setting: move it above the first [heading]")
    parsed.check_parameters(given)
    for name in given:
        if not name.isidentifier():
            raise InputError(f"the parameter {quoted(name)} is not a name")
        unused = name not in parsed.parameters and name not in SHARED_PARAMETERS
        if unused and difflib.get_close_matches(name.lower(), SHARED_PARAMETERS, cutoff=0.75):
            raise unknown("parameter", name, SHARED_PARAMETERS)
    for name in parsed.source.about:
        if name not in given:
            raise unknown("parameter in [about]", name, given)


def check_columns(metrics: Sequence[str], swept: Sequence[str]) -> None:
    """Refuse the user's names where two would head one column of the results."""
    suffixes = ("", "_se", "_n", "_low", "_high", "_diff", "_diff_se")
    seen = {"replicates", "replicate", "failed", "failure"}
    for name in [*(metric + suffix for metric in metrics for suffix in suffixes), *swept]:
        if name in seen:
            raise InputError(
                f"two columns of the results would be named {quoted(name)}: "
                "rename the parameter or the metric",
                name if name in swept else "metrics",
            )
        seen.add(name)
