"""The run file: one TOML file with a run's definition at the top and its results below."""

import contextlib
import hashlib
import itertools
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from ecostab.base import limits, toml
from ecostab.base.errors import InputError, unknown
from ecostab.base.files import write_atomically
from ecostab.base.text import printable, quoted
from ecostab.contract.declaration import Model
from ecostab.models import get_model
from ecostab.models.typed import OWN, TextError
from ecostab.models.typed.source import PARTS
from ecostab.runs.missing import missing_model
from ecostab.runs.results import computed_for, result_lines, with_results
from ecostab.runs.run import Run, Status
from ecostab.runs.spec import SETTINGS, Spec, make_spec
from ecostab.runs.values import parse_count
from ecostab.runs.view import View

FORMAT = 2

_MOST_VALUES = 2_000_000
"""The most values above the results, where data is embedded."""
_RESULTS_BANNER = "# ecostab writes all that follows. Edits above make these results stale."
_TABLES = ("parameters", "start", "observe", "threshold", "about", "data")
_DEFINITION = (*SETTINGS, *PARTS, "threshold")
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
    """Write a run file, replacing any other in one step."""
    write_atomically(path, run_text(run))


def read_run(path: Path, given: Mapping[str, Any] | None = None) -> Run:
    """Read a run file. Any fault raises an `InputError` that names the file.

    `given` may have values for parameters of typed equations that the file leaves without one.
    """
    try:
        text = toml.read_text(path)
        run = run_from(with_missing_values(_parse(text), given or {}), path.parent)
        return replace(run, path=path, headings_seen={path.resolve(): heading_digest(text)})
    except TextError as error:
        offset = offset_in_file(error, text)
        message = error.described(None if offset is None else text.count("\n", 0, offset) + 1)
        raise InputError(f"{printable(str(path))}: {message}", error.field) from error
    except InputError as error:
        raise InputError(f"{printable(str(path))}: {error}", error.field) from error


def read_heading(path: Path) -> dict[str, Any]:
    """The top of a run file, unchecked. It is quick, for listing many."""
    heading = _parse(_heading(toml.read_text(path)))
    return {"model": OWN} | heading if "equations" in heading else heading


def heading_digest(text: str) -> str:
    """A digest of what a user may edit in a run file. It stays the same as results come in."""
    editable = re.sub(r"(?m)^(status|version) = .*\n", "", _heading(text))
    return hashlib.sha256(editable.encode(errors="replace")).hexdigest()


def _heading(text: str) -> str:
    return text.partition(f"\n{_RESULTS_BANNER}\n")[0]


def with_annotations(run: Run, heading: Mapping[str, Any]) -> Run:
    """The run with the title, note and plots of this heading."""
    return replace(
        run,
        title=_entry(heading, "title", ""),
        note=_entry(heading, "note", ""),
        views=tuple(map(View.from_table, _entry(heading, "plots", []))),
    )


def run_text(run: Run) -> str:
    """The text of a run's file."""
    heading = {"format": FORMAT, "title": run.title, "note": run.note}
    provenance = {"status": run.status, "version": run.version}
    revision = run.spec.model.revision if run.revision is None else run.revision
    definition = run.definition.as_table()
    tables = {key: definition.pop(key) for key in _TABLES if key in definition}
    lines = toml.lines(heading)
    if "equations" in definition:
        del definition["model"]
        lines.append(toml.multiline("equations", definition.pop("equations")))
    lines += toml.lines(definition | provenance | {"revision": revision})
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


def with_missing_values(table: Mapping[str, Any], given: Mapping[str, Any]) -> Mapping[str, Any]:
    """A run file's table, with values from `given` for names that its equations use and lack."""
    if not given or "equations" not in table:
        return table
    own, words = _entry(table, "parameters", {}), _words_in_expressions(table)
    missing = {name: given[name] for name in given if name in words and name not in own}
    return {**table, "parameters": own | missing}


def _words_in_expressions(table: Mapping[str, Any]) -> set[str]:
    tables = (_entry(table, part, {}).values() for part in ("start", "observe"))
    text = "\n".join(map(str, itertools.chain([table["equations"]], *tables)))
    return set(re.findall(r"\w+", re.sub("#.*", "", text)))


def run_from(table: Mapping[str, Any], folder: Path) -> Run:
    """The run of a file's table. Data files are looked for in `folder`."""
    version = parse_count("format", table.get("format", FORMAT), 1, 10**6)
    if version > FORMAT:
        raise InputError(f"format {version} is newer than this ecostab reads ({FORMAT}): upgrade")
    if "model" not in table and "equations" not in table:
        raise InputError(
            'it names no model: give a line such as model = "competition", or equations = "…", '
            "above the first [heading]"
        )
    for key in table:
        if key not in _KEYS:
            error = unknown("setting", str(key), _KEYS)
            raise InputError(f"{error} (a parameter goes under [parameters])")
    status = _entry(table, "status", "queued")
    if status not in get_args(Status):
        raise unknown("status", status, get_args(Status))
    if "results" not in table:
        return with_annotations(Run(spec_from(table, folder)), table)
    written_by, revision = _entry(table, "version", ""), _entry(table, "revision", 0)
    with _damage_explained():
        results = _entry(table, "results", {})
        definition = computed_for(results)
        if _is_missing(definition.get("model")):
            stand_in = {"model": missing_model(definition, results, revision)}
            if table.get("model") == definition["model"]:
                table = {**table, **stand_in}
            definition |= stand_in
        table = _with_observed_metrics(table, definition.get("observe", {}))
    run = Run(spec_from(table, folder), status, version=written_by, revision=revision)
    run = with_annotations(run, table)
    with _damage_explained():
        return with_results(run, spec_from(definition, folder), results)


def _with_observed_metrics(table: Mapping[str, Any], before: Any) -> Mapping[str, Any]:
    """The table, with `metrics` following what was added to `[observe]` or taken from it."""
    observed, metrics = table.get("observe", {}), table.get("metrics")
    if not (isinstance(observed, Mapping) and isinstance(metrics, list)):
        return table
    added = [name for name in observed if name not in before]
    gone = [name for name in before if name not in observed]
    return {**table, "metrics": [name for name in (*metrics, *added) if name not in gone]}


def spec_from(table: Mapping[str, Any], folder: Path) -> Spec:
    """The definition in a file's table."""
    definition = {key: table[key] for key in _DEFINITION if key in table}
    parameters = definition["parameters"] = dict(_entry(table, "parameters", {}))
    if "equations" in table:
        if data := _entry(table, "data", {}):
            definition["data"] = {name: _located(entry, folder) for name, entry in data.items()}
        return make_spec(**definition)
    for name in parameters:
        if name in SETTINGS:
            raise InputError(f"{name} is a setting: move it above [parameters]")
    model = table["model"] if isinstance(table["model"], Model) else get_model(str(table["model"]))
    for parameter in model.parameters:
        written = parameters.get(parameter.name)
        if parameter.load and written is not None and written not in parameter.choices:
            parameters[parameter.name] = _located(written, folder)
    return make_spec(**definition)


def offset_in_file(error: TextError, text: str) -> int | None:
    """The position in a run file of a fault in its equations, or None if escapes hide it."""
    part, name, content = error.text
    key = re.search(rf"(?m)^\W*{part}\b" + (rf"[\s\S]*?\b{name}\W?\s*=" if name else ""), text)
    found = text.find(content[: error.offset + 1], key.end()) if key else -1
    return found + error.offset if found >= 0 else None


def _is_missing(model: Any) -> bool:
    if model in (None, OWN):
        return False
    try:
        get_model(model)
    except InputError:
        return True
    return False


@contextlib.contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"its results are damaged ({printable(cause)[:120]}); "
            "delete everything from [results] on to run it afresh"
        ) from error


def _entry(table: Mapping[str, Any], key: str, default: Any) -> Any:
    """The value of a key, which must have the type of its default."""
    value = table.get(key, default)
    if type(value) is not type(default):
        words = {str: "text in quotes", int: "a whole number", list: "a list", dict: "a table"}
        raise InputError(f"{key} must be {words[type(default)]}, not {quoted(value)}")
    return value


def _located(written: Any, folder: Path) -> Any:
    """A data entry with its paths resolved from the run file's folder, where those exist."""

    def beside(name: Any) -> Any:
        paths = (name, name.rpartition(":")[0]) if isinstance(name, str) else ()  # FILE:COLUMN
        found = any(os.path.isfile(folder / path) for path in paths)  # noqa: PTH113 (never raises)
        return str(folder / name) if found else name

    if isinstance(written, dict):
        return {key: beside(v) for key, v in written.items()} if "file" in written else written
    return beside(written)
