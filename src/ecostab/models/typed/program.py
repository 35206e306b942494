"""A typed model's names: what each one is, and an order in which they can be computed."""

import difflib
import graphlib
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import Literal

from ecostab.base.errors import InputError
from ecostab.base.text import counted, quoted
from ecostab.models.typed.draws import DRAWS
from ecostab.models.typed.functions import FUNCTIONS
from ecostab.models.typed.source import Source
from ecostab.models.typed.syntax import (
    Statement,
    Term,
    Text,
    TextError,
    parse_expression,
    parse_statements,
)

MOST_OPERATIONS = 2000

KNOWN = {"t": "time", "pi": "π"}
SIMULATION = ("steps", "burn_in", "env_sd", "env_rho", "env_kappa")
"""The parameters that every model has, which equations may use too."""

_SUMMARIES = ("sd", "cv")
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
"""Functions of R, MATLAB and NumPy."""


class Program:
    """The parsed text of a model, with all that can be checked before its sizes are known."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.definitions: dict[str, Term] = {}
        self.rules: dict[str, Statement] = {}
        text = Text("equations", "", source.equations)
        for statement in parse_statements(text):
            self._enter(statement)
        if not self.rules:
            raise TextError("there is no variable: write dX/dt = … or X' = …", text, 0)
        self.starts, self.observed = (
            {name: parse_expression(text) for name, text in source.texts(part).items()}
            for part in ("start", "observe")
        )
        self.summaries = {
            name: term.word
            for name, term in self.observed.items()
            if term.kind == "call" and term.word in _SUMMARIES and len(term.operands) == 1
        }
        """The observed numbers of which the metric is the `sd` or the `cv` in time."""
        self.observed |= {name: self.observed[name].operands[0] for name in self.summaries}
        self._check_variables()
        self._check_calls()
        self.order = self._ordered()
        """The definitions and variables, each after those that its value or its start uses."""

    @property
    def time(self) -> Literal["continuous", "discrete"]:
        first = next(iter(self.rules.values()))
        return "discrete" if first.kind == "discrete" else "continuous"

    @cached_property
    def terms(self) -> list[Term]:
        """Every term, in the order of the text."""
        rules = (rule.value for rule in self.rules.values())
        written = sorted([*self.definitions.values(), *rules], key=lambda term: term.offset)
        roots = [*written, *self.starts.values(), *self.observed.values()]
        return [term for root in roots for term in root.walk()]

    @cached_property
    def parameters(self) -> dict[str, Term]:
        """Each name that nothing defines, with its first use."""
        defined = {*KNOWN, *self.definitions, *self.rules, *self.source.data}
        found: dict[str, Term] = {}
        for term in self.terms:
            if term.kind == "name" and term.word not in defined:
                found.setdefault(term.word, term)
        return found

    @cached_property
    def is_random(self) -> bool:
        draws = (DRAWS.get(term.word) for term in self.terms if term.kind == "call")
        return any(draw and draw.result != "levels" for draw in draws)

    @cached_property
    def size_parameters(self) -> frozenset[str]:
        """The parameters that are given as a size."""
        named = {term.word for term in self.arguments_named("S") if term.kind == "name"}
        return frozenset(named & set(self.parameters))

    @cached_property
    def sizing(self) -> tuple[str, ...]:
        """The parameters on which a size depends."""
        pending, seen = list(self.arguments_named("S")), set()
        while pending:
            for term in _names_in(pending.pop(), inside_size=False):
                if term.word not in seen and term.word in self.definitions:
                    pending.append(self.definitions[term.word])
                seen.add(term.word)
        return tuple(name for name in self.parameters if name in seen)

    def arguments_named(self, name: str) -> Iterator[Term]:
        """What is passed to any function for its argument of this name."""
        for term in self.terms:
            if term.kind == "call":
                for argument, operand in zip(arguments_of(term), term.operands, strict=False):
                    if argument == name:
                        yield operand

    def check_parameters(self, given: Collection[str]) -> None:
        """Refuse a name that has no value, and a value for a name that is something else."""
        for name in given:
            if meaning := self._meaning(name):
                raise InputError(f"{quoted(name)} is {meaning}, so it is no parameter", name)
        for name, term in self.parameters.items():
            if name not in given and name not in SIMULATION:
                unused = [other for other in given if other not in {*self.parameters, *SIMULATION}]
                used = [*given, *self.definitions, *self.rules, *self.source.data, *KNOWN]
                raise term.error(
                    f"unknown name {quoted(name)} (a parameter needs a value in [parameters]); "
                    f"did you mean {quoted(nearest(name, [*unused, *used]))}?"
                )

    def _meaning(self, name: str) -> str | None:
        meanings = (
            (KNOWN, KNOWN.get(name)),
            (self.rules, "already a variable"),
            (self.definitions, "already defined in the equations"),
            (self.source.data, "already in [data]"),
        )
        return next((meaning for names, meaning in meanings if name in names), None)

    def _enter(self, statement: Statement) -> None:
        kind, name, value = statement
        if meaning := self._meaning(name.word):
            raise name.error(f"{quoted(name.word)} is {meaning}, so it cannot be defined here")
        if name.word in SIMULATION:
            raise name.error(f"{name.word} belongs to the simulation: set it in [parameters]")
        if kind == "definition":
            self.definitions[name.word] = value
        elif self.rules and kind != self.time:
            raise name.error("a model cannot mix flows (dX/dt = …) with maps (X' = …)")
        else:
            self.rules[name.word] = statement

    def _check_variables(self) -> None:
        for name in (*self.starts, *self.source.abiotic):
            if name not in self.rules:
                hint = f"did you mean {quoted(nearest(name, self.rules))}?"
                if name in self.starts:
                    raise self.starts[name].error(f"there is no variable {quoted(name)}; {hint}")
                raise InputError(f"abiotic: there is no variable {quoted(name)}; {hint}", "abiotic")
        for name, rule in self.rules.items():
            if name not in self.starts:
                raise rule.name.error(
                    f"the variable {quoted(name)} has no start: add {name} = 1 under [start]"
                )
        for name in self.source.data:
            if name in KNOWN or name in SIMULATION:
                raise InputError(f"[data] {quoted(name)} has a meaning already: rename it")

    def _check_calls(self) -> None:
        operations = [term for term in self.terms if term.kind in ("call", "operator")]
        if len(operations) > MOST_OPERATIONS:
            raise operations[MOST_OPERATIONS].error(
                f"the model has more than the limit of {MOST_OPERATIONS:,} operations; "
                "vectors and matrices need fewer"
            )
        for term in operations:
            if term.kind == "call":
                check_call(term, [*FUNCTIONS, *DRAWS])

    def _ordered(self) -> list[str]:
        values = self.definitions | self.starts
        needs = {
            name: [term.word for term in _names_in(value) if term.word in values]
            for name, value in values.items()
        }
        try:
            return list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
        names = [f"the start of {name}" if name in self.starts else name for name in circle]
        path = " → ".join(names if len(names) < 9 else [*names[:4], "…", *names[-2:]])
        use = next(term for term in _names_in(values[circle[0]]) if term.word == circle[1])
        raise use.error(f"the definition is circular: {path}")


def arguments_of(call: Term) -> list[str]:
    """The names of a function's arguments."""
    return _signature(call.word).replace("?", "").split(", ")


def check_call(call: Term, known: Collection[str]) -> None:
    """Refuse an unknown function, or the wrong number of arguments."""
    if call.word in _SUMMARIES:
        raise call.error(f"{call.word}(x) is over time, so it must enclose a whole [observe] entry")
    if call.word not in known:
        raise call.error(f"unknown function {quoted(call.word)}; {_advice(call.word, known)}")
    most = len(arguments_of(call))
    least = most - _signature(call.word).count("?")
    if not least <= len(call.operands) <= most:
        usage = _signature(call.word).replace("?", " (optional)")
        given = counted(len(call.operands), "argument")
        raise call.error(f"{call.word} takes {usage}, but is given {given}")


def _advice(unknown: str, known: Collection[str]) -> str:
    if unknown in _WRITTEN_OTHERWISE:
        return f"write {_WRITTEN_OTHERWISE[unknown]}"
    if close := difflib.get_close_matches(unknown.lower(), known, n=1, cutoff=0.65):
        return f"did you mean {quoted(close[0])}?"
    return f"a product needs its *, and the functions are {', '.join(known)}"


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that is most like this one, or the first of several."""

    def likeness(other: str) -> float:
        return difflib.SequenceMatcher(None, name.lower(), other.lower()).ratio()

    return max(known, key=likeness)


def _signature(function: str) -> str:
    return (DRAWS[function] if function in DRAWS else FUNCTIONS[function]).arguments


def _names_in(root: Term, inside_size: bool = True) -> list[Term]:
    """The names in an expression, with or without those that are only passed to `size`."""
    terms = root.walk(lambda term: inside_size or term.word != "size")
    return [term for term in terms if term.kind == "name"]
