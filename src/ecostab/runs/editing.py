"""A typed model as one text for an editor: the equations, and then `[start]` and other sections.

In `[start]` and `[observe]` an expression needs no quotes. The other sections are TOML. A comment
that belongs to no expression is moved below the equations, where a saved run keeps it.
"""

import contextlib
import re
from pathlib import Path
from typing import Any

from ecostab.base import toml
from ecostab.base.errors import InputError
from ecostab.models.typed import OWN, TextError, TypedModel
from ecostab.models.typed.declaration import typed_parameter
from ecostab.models.typed.parsed import SHARED_PARAMETERS, ParsedModel
from ecostab.models.typed.source import Source
from ecostab.models.typed.syntax import Text
from ecostab.runs.file import offset_in_file, spec_from
from ecostab.runs.spec import Spec, make_spec
from ecostab.runs.values import parse_values

TEMPLATE = """\
# A flow is dX/dt = …, and a map X' = …. A new name becomes a parameter.
A = offdiag(uniform(0, 2*alpha, S, S))
dN/dt = r*N*(1 - N - A @ N)

[start]
N = uniform(0.1, 1, S)

[observe]
dominance = max(N)/sum(N)
"""

_HEADING = re.compile(
    r"(?m)^[ \t]*\[(start|observe|data|parameters|about(?:\.\w+)?)\][ \t]*(#.*)?$"
)
_ABIOTIC = re.compile(r"""(?m)^[ \t]*abiotic[ \t]*=[ \t]*(\[[^\]]*\]|["'].*["'])[ \t]*(?=#|$)""")
_ENTRY = re.compile(r"(?m)^[ \t]*(\w+)[ \t]*=(?!=)[ \t]*")
_QUOTED = re.compile(r"""(["'])([^"'\n]*)\1""")
_STRING_OR_COMMENT = re.compile(r'''"""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*''')
_SIZE, _CONNECTANCE, _CHANCE = 10, 0.15, 0.5


def blank_model() -> Spec:
    """A small typed model to start from."""
    values = {"S": "2:20:2", "alpha": 0.3, "r": 1}
    return make_spec(parameters=values, **_table(TEMPLATE, {}))


def editor_text(spec: Spec) -> str:
    """The text of a typed model, or for any other model a small one to start from."""
    if not (source := _source(spec)):
        return TEMPLATE
    lines = [source.equations.rstrip()]
    if source.abiotic:
        lines.append(f"abiotic = {toml.inline(source.abiotic)}")
    for part in ("start", "observe"):
        entries = (f"{name} = {text.content.strip()}" for name, text in source.texts(part).items())
        lines += ["", f"[{part}]", *entries]
    lines += toml.section("data", {name: array.source for name, array in source.data.items()})
    return "\n".join(lines) + "\n"


def accept_text(text: str, spec: Spec) -> Spec:
    """The run of an edited text, with the values and settings of `spec` that still apply.

    A new name becomes a parameter. The line and column of a `TextError` are those of `text`.
    """
    is_run_file = re.search(r"""(?m)^equations[ \t]*=[ \t]*["']""", text)
    offsets: dict[tuple[str, str], int] = {}
    try:
        if is_run_file:
            return spec_from(toml.parse(text), Path())
        return _edited(_table(text, offsets), spec if _source(spec) else blank_model())
    except TextError as error:
        if is_run_file:
            offset = offset_in_file(error, text) or 0
        elif not error.text.part:
            raise
        else:
            offset = offsets[error.text[:2]] + error.offset
        raise TextError(error.cause, Text("", "", text), offset) from None


def _source(spec: Spec) -> Source | None:
    return spec.model.source_at(spec.point(0)) if isinstance(spec.model, TypedModel) else None


def _table(text: str, offsets: dict[tuple[str, str], int]) -> dict[str, Any]:
    """The text as the keys of a run file. `offsets` gets the place of each expression."""
    whole = Text("", "", text)
    abiotic = [name for match in _ABIOTIC.finditer(text) for name in re.findall(r"\w+", match[1])]
    text = _ABIOTIC.sub(lambda match: re.sub(".", " ", match[0]), text)
    headings = list(_HEADING.finditer(text))
    ends = [*(heading.start() for heading in headings), len(text)]
    table: dict[str, Any] = {"abiotic": abiotic}
    offsets["equations", ""] = 0
    in_toml, comments = "", []
    for heading, end in zip(headings, ends[1:], strict=True):
        if (part := heading[1]) not in ("start", "observe"):
            blank_lines = text.count("\n", 0, heading.start()) - in_toml.count("\n")
            in_toml += "\n" * blank_lines + text[heading.start() : end]  # Errors keep their lines.
            comments += _comments(text[heading.start() : end])
            continue
        entries = list(_ENTRY.finditer(text, heading.end(), end))
        stops = [*(entry.start() for entry in entries), end]
        if stray := re.compile(r"(?m)^[ \t]*[^#\s]").search(text, heading.end(), stops[0]):
            raise TextError(f"a line of [{part}] is name = …", whole, stray.end() - 1)
        comments += _comments(text[heading.start() : stops[0]])
        for entry, stop in zip(entries, stops[1:], strict=True):
            if (part, entry[1]) in offsets:
                raise TextError(f"{entry[1]} is in [{part}] twice", whole, entry.start(1))
            written = text[entry.end() : stop].rstrip()
            in_quotes = _QUOTED.match(written)
            offsets[part, entry[1]] = entry.end() + (1 if in_quotes else 0)
            written = in_quotes[2] + written[in_quotes.end() :] if in_quotes else written
            table.setdefault(part, {})[entry[1]] = _number_or_text(written)
    table["equations"] = "\n".join([text[: ends[0]].rstrip(), *comments]) + "\n"
    return toml.parse(in_toml) | table


def _comments(section: str) -> list[str]:
    """The comments in some TOML. One that follows a key or a heading begins with that name."""
    found = []
    for match in _STRING_OR_COMMENT.finditer(section):
        if match[0].startswith("#"):
            before = section[: match.start()].rpartition("\n")[2].partition("=")[0].strip()
            found.append(f"# {before}: {match[0][1:].strip()}" if before else match[0].rstrip())
    return found


def _number_or_text(written: str) -> float | str:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            if abs(number := kind(written)) < 1e300 and repr(number) == written:
                return number
    return written


def _edited(table: dict[str, Any], spec: Spec) -> Spec:
    old, kept = _source(spec) or Source(""), spec.values
    for name, array in old.data.items():
        if table.get("data", {}).get(name) == array.source:  # The file may be long gone.
            table["data"][name] = array
    written = table.pop("parameters", {})
    parsed = ParsedModel(Source.from_table(table))
    about = {name: old.about[name] for name in parsed.parameters if name in old.about}
    table["about"] = about | dict(parsed.source.about)
    names = [name for name in kept if name in parsed.parameters or name in SHARED_PARAMETERS]
    names += [name for name in parsed.parameters if name not in (*names, *SHARED_PARAMETERS)]
    values = {name: _value(parsed, name, kept.get(name)) for name in names} | written
    together = [name for name in spec.together if name in names and name not in written]
    parts: dict[str, Any] = table | {"data": parsed.source.data}
    new = make_spec(
        parameters=values, seed=spec.seed, together=together if len(together) > 1 else None, **parts
    )
    usual = spec.model.name == OWN and spec.replicates == spec.model.replicates
    declared = {metric.name for metric in new.model.metrics}
    metrics = [name for name in parsed.observed if name not in old.observe]
    metrics += [name for name in spec.metrics if name in declared]
    return new.changed(replicates=None if usual else spec.replicates, metrics=metrics)


def _value(parsed: ParsedModel, name: str, kept: Any) -> Any:
    """The values that a parameter had, if it still takes them, or else one that suits its use."""
    if name in SHARED_PARAMETERS:
        return kept
    if kept is not None:
        with contextlib.suppress(InputError):
            return parse_values(typed_parameter(parsed, name), kept)
    for argument, value in (("S", _SIZE), ("C", _CONNECTANCE), ("p", _CHANCE)):
        if any(term.word == name for term in parsed.passed_as(argument)):
            return value
    return parsed.source.about.get(name, {}).get("min", 0) or 1
