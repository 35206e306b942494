"""A typed model as a run file holds it: its equations and their tables, checked for their form."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ecostab.base import toml
from ecostab.base.errors import InputError, unknown
from ecostab.base.text import quoted
from ecostab.models.typed.data import Array, load_arrays
from ecostab.models.typed.syntax import Text

_TABLES = ("start", "observe", "data", "about")
PARTS = ("equations", "abiotic", *_TABLES)
"""The keys of a run file that make a typed model."""

MOST_NAMES = 1000
"""The most entries in one table."""

_ABOUT = ("help", "min", "max", "step")


@dataclass(frozen=True, eq=False)
class Source:
    """The text and tables of a typed model, without the values of its parameters."""

    equations: str
    abiotic: tuple[str, ...] = ()
    start: Mapping[str, Any] = field(default_factory=dict)
    observe: Mapping[str, Any] = field(default_factory=dict)
    data: Mapping[str, Array] = field(default_factory=dict)
    about: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "Source":
        """Check the keys of a run file, and read the data files that they name."""
        equations, abiotic = table.get("equations"), table.get("abiotic", [])
        if not isinstance(equations, str):
            raise InputError('equations must be text, as in equations = "dN/dt = r*N*(1 - N)"')
        abiotic = [abiotic] if isinstance(abiotic, str) else abiotic
        if not isinstance(abiotic, list | tuple) or not all(isinstance(n, str) for n in abiotic):
            raise InputError('abiotic must list names, as in abiotic = ["R"]')
        start, observe, data, about = (_checked_table(table, part) for part in _TABLES)
        return cls(
            equations,
            tuple(dict.fromkeys(abiotic)),
            {name: _checked_expression("start", name, value) for name, value in start.items()},
            {name: _checked_expression("observe", name, value) for name, value in observe.items()},
            load_arrays(data, "\n".join(map(str, [equations, *start.values(), *observe.values()]))),
            {name: _checked_about(name, entry) for name, entry in about.items()},
        )

    def as_table(self) -> dict[str, Any]:
        """The source as TOML values, with the data embedded."""
        table = {
            "equations": self.equations,
            "abiotic": list(self.abiotic),
            "start": dict(self.start),
            "observe": dict(self.observe),
            "data": {name: array.as_table() for name, array in self.data.items()},
            "about": dict(self.about),
        }
        return {part: value for part, value in table.items() if value}

    def differences(self, other: "Source") -> dict[str, tuple[str, str]]:
        """The first difference that may matter in each part. Comments and spacing do not."""
        found = {}
        for part in ("equations", "abiotic", "start", "observe", "data"):
            ours, theirs = self._lines(part), other._lines(part)
            if ours.keys() != theirs.keys():
                here = next((ours[key] for key in ours if key not in theirs), "")
                there = next((theirs[key] for key in theirs if key not in ours), "")
                found[part] = (quoted(here) if here else "none", quoted(there) if there else "none")
        if "equations" not in found and [*self._lines("equations")] != [*other._lines("equations")]:
            found["equations"] = ("in one order", "another")
        return found

    def _lines(self, part: str) -> dict[str, str]:
        """A part's lines as they are shown, each under a key that ignores spacing."""
        if part == "data":
            return {
                f"{name} {each.values.shape} {hash(each.values.tobytes())}": f"{name} from {each}"
                for name, each in self.data.items()
            }
        if part in ("start", "observe"):
            lines = [f"{name} = {text.content}" for name, text in self.texts(part).items()]
        else:
            lines = list(self.abiotic) if part == "abiotic" else self.equations.split("\n")
        bare = (re.sub("#.*", "", line).strip() for line in lines)
        return {"".join(line.split()): line for line in bare if line}

    def texts(self, part: str) -> dict[str, Text]:
        """The expressions of `start` or `observe`."""
        return {name: self.text(part, name) for name in getattr(self, part)}

    def text(self, part: str, name: str) -> Text:
        """One expression of `start` or `observe`."""
        value = getattr(self, part)[name]
        return Text(part, name, value if isinstance(value, str) else toml.inline(value))


def _checked_table(table: Mapping[str, Any], part: str) -> Mapping[str, Any]:
    entries = table.get(part, {})
    if not isinstance(entries, Mapping):
        raise InputError(f"{part} must be a table, under the heading [{part}]")
    if len(entries) > MOST_NAMES:
        raise InputError(f"[{part}] has {len(entries):,} entries; the limit is {MOST_NAMES:,}")
    for name, value in entries.items():
        if not isinstance(name, str) or not name.isidentifier():
            raise InputError(f"[{part}] {quoted(name)} is not a name: use letters, digits and _")
        if name == "equations" or (name == "abiotic" and isinstance(value, list)):
            raise InputError(f"{name} is a setting: move it above the first [heading]")
    return entries


def _checked_expression(part: str, name: str, value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if not (isinstance(value, str) or _is_numeric(value)):
        raise InputError(
            f"[{part}] {name} must be a finite number, a list of them, or an expression in quotes, "
            f"not {quoted(value)}"
        )
    return value


def _is_numeric(value: Any) -> bool:
    return all(map(_is_numeric, value)) if isinstance(value, list | tuple) else _is_number(value)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _checked_about(name: str, entry: Any) -> dict[str, Any]:
    if not isinstance(entry, Mapping):
        raise InputError(f"[about.{name}] must be a table of {', '.join(_ABOUT)}")
    for key, value in entry.items():
        if key not in _ABOUT:
            raise unknown(f"key of [about.{name}]", str(key), _ABOUT)
        if not (isinstance(value, str) if key == "help" else _is_number(value)):
            wanted = "text" if key == "help" else "a finite number"
            raise InputError(f"[about.{name}] {key} must be {wanted}, not {quoted(value)}")
    if entry.get("min", -math.inf) > entry.get("max", math.inf):
        raise InputError(f"[about.{name}] min is above max")
    if entry.get("step", 1) <= 0:
        raise InputError(f"[about.{name}] step must be above 0")
    return dict(entry)
