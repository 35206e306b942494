"""The calls and operators in an expression: checking them, and turning each into a node."""

import difflib
import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from ecostab.base.text import counted, quoted
from ecostab.models.typed.draws import DRAWS
from ecostab.models.typed.functions import FUNCTIONS, MOST_SIZE, OPERATORS, described
from ecostab.models.typed.syntax import Term
from ecostab.numerics.graph import Node, ShapeError, constant, evaluate

SUMMARIES = ("sd", "cv")
"""Functions of a whole time series, which only an `[observe]` entry can use."""
_WRITTEN_OTHERWISE = {
    "ln": "log(x)",
    "log10": "log(x)/log(10)",
    "log2": "log(x)/log(2)",
    "pow": "x^y",
    "dot": "a @ b",
    "zeros": "0*ones(S)",
    "ifelse": "where(test, a, b)",
    "runif": "uniform(low, high, S)",
    "rnorm": "normal(mean, sd, S)",
}
"""What to write in place of some functions of R, MATLAB and NumPy."""


def argument_names(call: Term) -> list[str]:
    """The names of a function's arguments."""
    return _signature(call.word).replace("?", "").split(", ")


def check_call(call: Term, known: Collection[str]) -> None:
    """Refuse an unknown function, or the wrong number of arguments."""
    if call.word in SUMMARIES:
        raise call.error(f"{call.word}(x) is over time, so it must enclose a whole [observe] entry")
    if call.word not in known:
        raise call.error(f"unknown function {quoted(call.word)}; {_advice(call.word, known)}")
    most = len(argument_names(call))
    least = most - _signature(call.word).count("?")
    if not least <= len(call.operands) <= most:
        usage = _signature(call.word).replace("?", " (optional)")
        given = counted(len(call.operands), "argument")
        raise call.error(f"{call.word} takes {usage}, but is given {given}")


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that is most like this one, or the first of several."""

    def likeness(other: str) -> float:
        return difflib.SequenceMatcher(None, name.lower(), other.lower()).ratio()

    return max(known, key=likeness)


def node_of(term: Term, operands: Sequence[Any]) -> Node:
    """The node of a number, a list, an operator or a function that is no draw."""
    if term.kind == "number":
        return constant(float(term.word))
    if term.kind == "list":
        return _list_node(term, operands)
    apply = FUNCTIONS[term.word].apply if term.kind == "call" else OPERATORS[term.word]
    try:
        node = constant(apply(*operands))
    except ShapeError as error:
        raise term.error(f"the shapes do not fit in {term.word}: {error}") from None
    if node.shape or not all(isinstance(o, Node) and o.operation == "constant" for o in operands):
        return node
    if not math.isfinite(number := evaluate([node], {})[0].item()):
        raise term.error(f"this gives {number}, which is not a finite number")
    return constant(number)


def _advice(unknown: str, known: Collection[str]) -> str:
    if unknown in _WRITTEN_OTHERWISE:
        return f"write {_WRITTEN_OTHERWISE[unknown]}"
    if close := difflib.get_close_matches(unknown.lower(), known, n=1, cutoff=0.65):
        return f"did you mean {quoted(close[0])}?"
    return f"a product needs its *, and the functions are {', '.join(known)}"


def _signature(function: str) -> str:
    return (DRAWS[function] if function in DRAWS else FUNCTIONS[function]).arguments


def _list_node(term: Term, items: Sequence[Any]) -> Node:
    if not 1 <= len(items) <= MOST_SIZE:
        raise term.error(f"a list must have from 1 to the limit of {MOST_SIZE:,} entries")
    if items[0].ndim > 1:
        raise term.error("a list holds numbers or rows, not matrices")
    for written, item in zip(term.operands, items, strict=True):
        if item.shape != items[0].shape:
            both = f"{described(items[0].shape)} and {described(item.shape)}"
            raise written.error(f"the shapes do not fit: a list cannot hold {both}")
    if all(item.operation == "constant" for item in items):
        return constant([item.detail for item in items])
    return constant(np.stack(items))
