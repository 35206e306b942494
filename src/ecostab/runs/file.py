"""The run file: one TOML file with a run's definition at the top and its results below."""

import hashlib
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from ecostab.base import limits, toml
from ecostab.base.errors import InputError, unknown
from ecostab.base.files import write_atomically
from ecostab.base.text import printable, quoted
from ecostab.contract.declaration import Parameter
from ecostab.models import get_model
from ecostab.runs.results import computed_for, result_lines, with_results
from ecostab.runs.run import Run, Status
from ecostab.runs.spec import SETTINGS, Spec, make_spec
from ecostab.runs.values import parse_count
from ecostab.runs.view import View

FORMAT = 2

_MOST_VALUES = 2_000_000
"""Above the results, where data is embedded."""
_RESULTS_BANNER = "# ecostab writes all that follows. Edits above make these results stale."
_TABLES = ("parameters", "threshold")
_DEFINITION = (*SETTINGS, "threshold")
_KEYS = (
    "format",
    "title",
    "note",
    *_DEFINITION,
    "plots",
    "status",
    "version",
    "revision",
    "results",
)


def write_run(run: Run, path: Path) -> None:
    """Replace the file in one step."""
    write_atomically(path, run_text(run))


def read_run(path: Path) -> Run:
    """The run as its file has it. Any fault raises an `InputError` that names the file."""
    try:
        text = toml.read_text(path)
        run = _run_from(_parse(text), path.parent)
        return replace(run, path=path, headings_seen={path.resolve(): heading_digest(text)})
    except InputError as error:
        raise InputError(f"{printable(str(path))}: {error}", error.field) from error


def read_heading(path: Path) -> dict[str, Any]:
    """The top of a run file, unchecked. It is quick, for listing many."""
    return _parse(_heading(toml.read_text(path)))


def heading_digest(text: str) -> str:
    """A digest of what a user may edit in a run file. It stays the same as results come in."""
    editable = re.sub(r"(?m)^(status|version) = .*\n", "", _heading(text))
    return hashlib.sha256(editable.encode(errors="replace")).hexdigest()


def _heading(text: str) -> str:
    return text.partition(f"\n{_RESULTS_BANNER}\n")[0]


def with_annotations(run: Run, heading: dict[str, Any]) -> Run:
    """The run with the title, note and plots of this heading."""
    return replace(
        run,
        title=_typed(heading, "title", ""),
        note=_typed(heading, "note", ""),
        views=tuple(map(View.from_table, _typed(heading, "plots", []))),
    )


def run_text(run: Run) -> str:
    heading = {"format": FORMAT, "title": run.title, "note": run.note}
    provenance = {"status": run.status, "version": run.version}
    revision = run.spec.model.revision if run.revision is None else run.revision
    definition = run.definition.as_table()
    tables = {key: definition.pop(key) for key in _TABLES if key in definition}
    lines = toml.lines(heading | definition | provenance | {"revision": revision})
    for key, table in tables.items():
        lines += toml.section(key, table)
    for view in run.views:
        lines += ["", "[[plots]]", *toml.lines(view.as_table())]
    if run.summaries or run.job:
        lines += ["", _RESULTS_BANNER, *result_lines(run)]
    text = "\n".join(lines) + "\n"
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"the run would take {len(text) / 1e6:,.0f} MB, which is past the limit")
    return text


def _parse(text: str) -> dict[str, Any]:
    if (commas := text.partition("[results]")[0].count(",")) > _MOST_VALUES:
        raise InputError(f"it gives about {commas:,} values, and the limit is {_MOST_VALUES:,}")
    return toml.parse(text)


def _run_from(table: dict[str, Any], folder: Path) -> Run:
    version = parse_count("format", table.get("format", FORMAT), 1, 10**6)
    if version > FORMAT:
        raise InputError(f"format {version} is newer than this ecostab reads ({FORMAT}): upgrade")
    if "model" not in table:
        raise InputError('it names no model: a run file has a line such as model = "competition"')
    for key in table:
        if key not in _KEYS:
            raise unknown("setting", key, _KEYS)
    status = _typed(table, "status", "queued")
    if status not in get_args(Status):
        raise unknown("status", status, get_args(Status))
    run = with_annotations(Run(_spec_from(table, folder)), table)
    if "results" not in table:
        return run
    run = replace(
        run,
        status=status,
        version=_typed(table, "version", ""),
        revision=_typed(table, "revision", 0),
    )
    try:
        results = _typed(table, "results", {})
        return with_results(run, _spec_from(computed_for(results), folder), results)
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"its results are damaged ({printable(cause)[:120]}); "
            "delete everything from [results] on to run it afresh"
        ) from error


def _typed(table: dict[str, Any], key: str, default: Any) -> Any:
    value = table.get(key, default)
    if type(value) is not type(default):
        words = {str: "text in quotes", int: "a whole number", list: "a list", dict: "a table"}
        raise InputError(f"{key} must be {words[type(default)]}, not {quoted(value)}")
    return value


def _spec_from(table: dict[str, Any], folder: Path) -> Spec:
    parameters = _typed(table, "parameters", {})
    for name in parameters:
        if name in SETTINGS:
            raise InputError(f"{name} is a setting: move it above [parameters]")
    for parameter in get_model(str(table["model"])).parameters:
        if parameter.load and parameter.name in parameters:
            parameters[parameter.name] = _located(parameters[parameter.name], parameter, folder)
    return make_spec(**{key: table[key] for key in _DEFINITION if key in table})


def _located(written: Any, parameter: Parameter, folder: Path) -> Any:
    """Data files are named from where the run file is, so that they can travel with it."""

    def beside(name: Any) -> Any:
        found = isinstance(name, str) and os.path.isfile(folder / name)  # noqa: PTH113 (never raises)
        return str(folder / name) if found else name

    if isinstance(written, dict):
        return {key: beside(v) for key, v in written.items()} if "file" in written else written
    return written if written in parameter.choices else beside(written)
