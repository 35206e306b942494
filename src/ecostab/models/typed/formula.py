"""One expression of numbers, such as `sigma*sqrt(species*connectance)`, for many points at once."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ecostab.base.text import quoted
from ecostab.models.typed.operations import check_call, nearest, node_of
from ecostab.models.typed.syntax import Term, Text, parse_expression
from ecostab.numerics.graph import Node, evaluate, variable

_FUNCTIONS = ("exp", "log", "sqrt", "abs", "sin", "cos", "tanh", "where", "min", "max")


def formula_names(text: str) -> list[str]:
    """The names that a formula uses, or an `InputError` if it cannot be read."""
    names = (term.word for term in _parse(text).walk() if term.kind == "name")
    return [name for name in dict.fromkeys(names) if name != "pi"]


def evaluate_formula(text: str, values: Mapping[str, ArrayLike]) -> np.ndarray:
    """A formula's value at each point. Each name has one number, or one for each point."""
    known = {"pi": np.pi, **values}
    root = _parse(text)
    nodes: dict[Term, Node] = {}
    inputs = {}
    for term in root.walk():
        if term.kind == "list":
            raise term.error("a formula takes numbers, not lists")
        if term.kind == "call":
            check_call(term, _FUNCTIONS)
        if term.kind != "name":
            nodes[term] = node_of(term, [nodes[operand] for operand in term.operands])
            continue
        if term.word not in known:
            hint = f"did you mean {quoted(nearest(term.word, [*values, 'pi']))}?"
            raise term.error(f"unknown name {quoted(term.word)}; {hint}")
        try:
            inputs[term.word] = np.atleast_1d(np.asarray(known[term.word], float))
        except (TypeError, ValueError):
            raise term.error(f"{quoted(term.word)} is not a number") from None
        nodes[term] = variable(term.word)
    points = max(np.size(value) for value in known.values())
    return np.broadcast_to(evaluate([nodes[root]], inputs)[0], points).copy()


def _parse(text: str) -> Term:
    return parse_expression(Text("formula", "", text))
