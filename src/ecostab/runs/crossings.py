"""The crossings of a threshold's run as tables: for reading and for JSON."""

import math
from typing import Any

from ecostab.base.text import number
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec
from ecostab.runs.threshold import Crossing


def heading(run: Run) -> str:
    """The threshold's question as a heading."""
    question = run.spec.question
    return f"Where {question.metric} crosses {question.level:g} along {question.along}"


def records(run: Run) -> list[dict[str, Any]]:
    """The rows of `crossing_columns`, each with its direction and the replicates of its search."""
    table = {name: column.tolist() for name, column in run.crossing_columns().items()}
    table["direction"] = [row.direction for row in run.crossings]
    table["replicates"] = [row.replicates for row in run.crossings]
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def table(run: Run) -> tuple[list[str], list[list[str]]]:
    """A header and a row for each crossing."""
    question = run.spec.question
    others = [name for name in run.spec.swept if name != question.along]
    header = [*others, question.along, "95% interval", question.metric, "replicates", "note"]
    rows = []
    for row in run.crossings:
        point = run.spec.point(row.point)
        where = [run.spec.value_label(name, point[name]) for name in others]
        rows.append([*where, *_cells(row), row.direction, f"{row.replicates:,}", row.note])
    if any(row.note for row in run.crossings):
        return header, rows
    return header[:-1], [row[:-1] for row in rows]


def command_words(spec: Spec) -> list[str]:
    """The command and its own options. The model and the other parameters go after the first."""
    question = spec.question
    words = ["threshold", "--along", f"{question.along}={spec.written(question.along)}"]
    for name, value in question.as_table().items():
        if name != "along":
            words.append(f"--{name}={value}")
    return words


def _cells(row: Crossing) -> tuple[str, str]:
    """The crossing and its interval, to the second digit of the interval's width."""
    if math.isnan(row.value):
        return "none", ""
    size, width = max(abs(row.low), abs(row.high)), row.high - row.low
    digits = math.floor(math.log10(size)) - math.floor(math.log10(width)) + 2 if width else 7
    value, low, high = (number(x, min(max(digits, 3), 15)) for x in (row.value, row.low, row.high))
    return value, f"{low} to {high}"
